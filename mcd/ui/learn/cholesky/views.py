"""One regression: its fit, its lasso path and the choice of its penalty."""

import streamlit as st

from mcd.plots.regressions import fit_figure, held_out_figure, path_figure
from mcd.studies.regressions import Regression
from mcd.ui.framework.chart import chart
from mcd.ui.framework.text import counted, plain, prose


def show_regression(regression: Regression, lasso: bool) -> None:
    grid = st.grid(3, min_column_width=240)
    figures = {
        f"Regressing {plain(regression.name)}": fit_figure(regression),
        "Its lasso path": path_figure(regression),
        "Its cross-validation curve": held_out_figure(regression),
    }
    for number, (title, figure) in enumerate(figures.items()):
        with grid.cell():
            st.markdown(f"**{title}**")
            chart(figure, f"regression-{number}", title)
    zeros = (regression.coefficients == 0).sum()
    kept = f"leaves {zeros} of {counted(len(regression.predictors), 'coefficient')} at zero"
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
