"""One order, regression by regression."""

import streamlit as st

from mcd.plots.heatmaps import colour_limit, heatmap
from mcd.plots.regressions import fit_figure, held_out_figure, path_figure
from mcd.studies.regressions import hand_example
from mcd.ui.framework.chart import chart
from mcd.ui.framework.text import aside, claim, counted, plain, prose, section
from mcd.ui.learn.cholesky import regression_steps as controls
from mcd.ui.shared.data_source import announced_data
from mcd.ui.shared.fit_settings import STANDARDIZE
from mcd.ui.shared.heatmap_tiles import Tile, colour_key, tiles
from mcd.ui.shared.sketches import contents
from mcd.ui.shared.sketches.embedding import sketch
from mcd.ui.shell import end_page, enter_page

enter_page()
claim("A covariance matrix is a chain of regressions")
by_hand = controls.CASE.value == "hand"
data = announced_data(hand_example() if by_hand else None)
controls.walk_controls(data)
walk = controls.current_walk(data)
p, lasso = len(walk.names), controls.lasso_setting().value
if by_hand:
    step = min(controls.STEP.value, p)
    sketch(contents.regressions(walk, step), on_step=controls.STEP.set)
    section("With the lasso, L D L′ departs from S" if lasso else "L D L′ multiplies back to S")
else:
    step = controls.step_controls(p)
regression = controls.current_regression(data, step)

name = plain(regression.name)
if step == 1:
    outcome = f"Nothing comes before {name}, so it is its own residual ε, with variance"
else:
    outcome = f"Of its variance, {regression.variance:.3g}, the residual ε keeps"
st.markdown(
    f"Step {step} of {p}: **{controls.equation(regression)}**. {outcome} "
    f"**{regression.residual_variance:.3g}**."
)
lower, diagonal, product = walk.after(step)
matrices = {
    "L: the coefficients": lower,
    "D: residual variances": diagonal,
    "L D L′ so far": product,
    "Sample covariance S": walk.sample,
}
limit = 1.5 * walk.sample.max() if by_hand else colour_limit([walk.sample])
tiles(
    [
        Tile(f"factor-{number}", title, heatmap(matrix, walk.names, limit))
        for number, (title, matrix) in enumerate(matrices.items())
    ]
)
colour_key(limit, "Value")
prose(
    "A **regression** predicts one variable from others, and its **residual** ε is the part that "
    "they miss. Here each variable is regressed on the residuals before it. The coefficients make "
    "one row of the lower-triangular matrix **L**, and the residual's variance one entry of the "
    "diagonal matrix **D**. Together they are the **modified Cholesky decomposition**; L′ is L "
    "transposed."
)
if by_hand:
    controls.hand_working(walk, step)
else:
    scale = "standardised, and " * STANDARDIZE.value
    aside(f"The variables are {scale}drawn in the order of the regressions.")

if len(regression.grid) and (lasso or not by_hand):
    grid = st.grid(3, min_column_width=240)
    figures = {
        f"Regressing {name}": fit_figure(regression),
        "Its lasso path": path_figure(regression),
        "Its cross-validation curve": held_out_figure(regression),
    }
    for number, (title, figure) in enumerate(figures.items()):
        with grid.cell():
            st.markdown(f"**{title}**")
            chart(figure, f"regression-{number}", title)
    zeros = (regression.coefficients == 0).sum()
    kept = f"leaves {zeros} of {counted(step - 1, 'coefficient')} at zero"
    st.markdown(
        f"Cross-validation chose η = {regression.penalty:.3g}, the upright line, which {kept}."
        if lasso
        else f"The lasso is off, so η = 0, the upright line, which {kept}."
    )
    prose(
        "The **lasso** pulls coefficients toward zero, and a larger **penalty** η sets more of "
        "them to exactly zero. **Cross-validation** fits on four fifths of the samples and "
        "measures the error on the rest, five times over. The search starts at the right, and "
        "stops once five penalties in a row bring no improvement."
    )
end_page()
