"""ADMM, one iteration at a time."""

import streamlit as st

from mcd.core.admm import DEFAULT_FLOOR
from mcd.plots.convergence import eigenvalue_figure, residual_figure, tau_figure
from mcd.plots.heatmaps import colour_limit, heatmap
from mcd.studies import convergence
from mcd.ui.framework import settings
from mcd.ui.framework.chart import chart
from mcd.ui.framework.player import array_track, cursor_track, player
from mcd.ui.framework.text import aside, claim, prose, section
from mcd.ui.learn.admm.problem import FLOOR, TAU, current_problem
from mcd.ui.shared.data_source import announced_data
from mcd.ui.shared.fit_settings import PENALTY, STANDARDIZE, penalty_label
from mcd.ui.shared.fits import caution_if_misleading, ensemble_fit, parameter_slider
from mcd.ui.shared.heatmap_tiles import Tile, colour_key, tiles
from mcd.ui.shell import end_page, enter_page

ITERATION = settings.integer("iteration", 1, 1, convergence.MAX_ITERATIONS)

enter_page()
claim("Two steps alternate until one matrix is sparse and positive definite")
data = announced_data()
problem = current_problem(data)
center, penalty = problem.center, problem.penalty

with st.container():
    if PENALTY.value is None:
        caution_if_misleading(ensemble_fit(data), data)
controls = st.grid(4, min_column_width=170, vertical_alignment="bottom")
with controls.cell():
    parameter_slider(ensemble_fit(data), penalty_label())
with controls.cell():
    tau = TAU.control(st.select_slider, "Step size τ", format_func="{:g}".format)
with controls.cell():
    floor = FLOOR.control(st.number_input, "Eigenvalue floor ν", step=0.05, format="%g")

trace = problem.trace(tau)
result = trace.result
with controls.cell():
    if result.floor_binds and floor != DEFAULT_FLOOR:
        st.button("Back to the paper's ν", on_click=FLOOR.set, args=(None,), width="stretch")
    else:
        st.button(
            "Make the floor bind",
            on_click=lambda: FLOOR.set(convergence.binding_floor(center, penalty)),
            width="stretch",
        )

index, iterations = min(ITERATION.value, result.n_iter) - 1, range(1, result.n_iter + 1)
player(
    "Iteration",
    [
        f"Iteration {i} of {result.n_iter} · Σ has {result.zero_counts[i - 1]:,} zeros and "
        f"smallest eigenvalue {result.min_eigenvalues[i - 1]:.4g} · objective "
        f"{result.objectives[i - 1]:.5g}"
        for i in iterations
    ],
    index,
    [
        array_track("sigma", trace.sigmas),
        array_track("phi", trace.phis),
        array_track("eigenvalues", trace.sigma_eigenvalues, trace=0),
        array_track("eigenvalues", trace.phi_eigenvalues, trace=1),
        cursor_track("residuals", iterations),
    ],
    on_rest=lambda frame: ITERATION.set(frame + 1),
)
limit = colour_limit([center])
halves = st.grid(2, min_column_width=420)
with halves.cell():
    phi, sigma = (heatmap(each[index], data.names, limit) for each in (trace.phis, trace.sigmas))
    tiles([Tile("phi", "Φ meets the floor", phi), Tile("sigma", "Σ has exact zeros", sigma)], 2)
    colour_key(limit, "Standardised" if STANDARDIZE.value else "Covariance")
curves = halves.cell().grid(2, min_column_width=200)
with curves.cell():
    chart(eigenvalue_figure(trace, index, floor), "eigenvalues", "Eigenvalues against the floor")
with curves.cell():
    chart(residual_figure(result, index), "residuals", "Residuals against the tolerance")
if len(center) > convergence.SHOWN_VARIABLES:
    st.caption(f"The heatmaps show the first {convergence.SHOWN_VARIABLES} variables.")

lowest = f"Thresholding alone leaves a smallest eigenvalue of {trace.unconstrained_eigenvalue:.3g}"
if result.floor_binds:
    st.markdown(
        f"**The floor binds.** {lowest}, below ν = {floor:g}, so the steps must compromise."
    )
else:
    st.markdown(
        f"**The floor does not bind.** {lowest}, above ν = {floor:g}, so that is the answer, and "
        "the iterations merely walk to it."
    )
if not result.converged:
    st.warning(f"Not converged after {result.n_iter} iterations. Try a τ from the curve below.")
prose(
    "A matrix is **positive definite**, and so a usable covariance, when all its **eigenvalues** "
    "are above zero. **ADMM**, the alternating direction method of multipliers, keeps two copies: "
    "Φ has its eigenvalues raised to the floor ν, and Σ has its entries shrunk toward zero. It "
    "stops when they agree (the *primal* residual) and have stopped moving (the *dual* residual)."
)
aside("ν and τ apply to this page; the others use the paper's values, 0.0001 and 2.")

section("τ changes the speed, not the answer")
if counts := problem.iterations_against_tau():
    chart(tau_figure(counts, tau), "taus", "Iterations to converge against the step size")
end_page()
