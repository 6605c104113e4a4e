"""ADMM, one half step at a time."""

import streamlit as st

from mcd.core.admm import DEFAULT_FLOOR
from mcd.plots.convergence import tau_figure
from mcd.studies import convergence
from mcd.ui.framework.chart import chart
from mcd.ui.framework.text import aside, claim, counted, prose, section
from mcd.ui.learn.admm.playback import play_half_steps, show_residuals
from mcd.ui.learn.admm.problem import FLOOR, TAU, current_problem
from mcd.ui.shared.data_source import announced_data
from mcd.ui.shared.fit_settings import PENALTY, penalty_label
from mcd.ui.shared.fits import caution_if_misleading, ensemble_fit, parameter_slider
from mcd.ui.shell import end_page, enter_page

enter_page()
restate = claim("Two copies negotiate: one has the zeros, the other meets the floor")
data = announced_data()
problem = current_problem(data)
center, penalty = problem.center, problem.penalty

with st.container():
    tuned = ensemble_fit(data)
    if PENALTY.value is None:
        caution_if_misleading(tuned, data)
controls = st.grid(4, min_column_width=170, vertical_alignment="bottom")
with controls:
    parameter_slider(tuned, penalty_label())
    tau = TAU.control(st.select_slider, "Step size τ", format_func="{:g}".format)
    floor = FLOOR.control(st.number_input, "Eigenvalue floor ν", step=0.05, format="%g")

trace = problem.trace(tau)
result = trace.result
if result.floor_binds and floor != DEFAULT_FLOOR:
    controls.button("Back to the paper's ν", on_click=FLOOR.set, args=(None,), width="stretch")
else:
    controls.button(
        "Make the floor bind",
        on_click=lambda: FLOOR.set(convergence.binding_floor(center, penalty)),
        width="stretch",
    )

play_half_steps(problem, trace, data.names)

lowest = f"Thresholding alone leaves a smallest eigenvalue of {trace.unconstrained_eigenvalue:.3g}"
if result.floor_binds:
    if not penalty or len(center) == 1:
        restate("With nothing to set to zero, the copies need only meet the floor")
    st.markdown(
        f"**The floor binds.** {lowest}, below ν = {floor:g}, so the steps must compromise."
    )
else:
    restate("Here thresholding alone meets the floor, so there is no conflict")
    st.markdown(
        f"**The floor does not bind.** {lowest}, above ν = {floor:g}, so that is the answer, and "
        "the iterations merely walk to it."
    )
if not result.converged:
    st.warning(
        f"Not converged after {counted(result.n_iter, 'iteration')}. Try a τ from the curve below."
    )
prose(
    "A matrix is **positive definite**, and so a usable covariance, when all its **eigenvalues** "
    "are above zero. **ADMM**, the alternating direction method of multipliers, keeps two copies: "
    "Φ has its eigenvalues raised to the floor ν, and Σ has its entries shrunk toward zero. It "
    "stops when they agree (the *primal* residual) and have stopped moving (the *dual* residual)."
)
aside(
    "ν and τ apply to this page; the others use the paper's values, 0.0001 and 2. A mean of orders "
    "seldom comes near so low a floor, which is there as a guarantee."
)

grid = st.grid(2, min_column_width=300)
with grid.cell():
    section("The gap closes" if result.converged else "The gap has not closed yet")
    show_residuals(trace)
with grid.cell():
    section("τ changes the speed, not the answer")
    if counts := problem.iterations_against_tau():
        chart(tau_figure(counts, tau), "taus", "Iterations to converge against the step size")
end_page()
