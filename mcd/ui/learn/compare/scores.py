"""The chosen methods: their tuning and downloads."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from mcd.data.dataset import Dataset
from mcd.data.export import FORMULA_NOTE, has_guarded_names, matrix_csv
from mcd.estimators.fitting import Fit
from mcd.estimators.methods import METHODS, PAPER_METHOD
from mcd.lesson.chapters.compare import FIRST_METHODS
from mcd.plots.comparison import weights_figure
from mcd.plots.steps import tuning_figure
from mcd.ui.framework import settings
from mcd.ui.framework.chart import chart
from mcd.ui.framework.text import plain
from mcd.ui.shared.fits import hand_setting, parameter_slider

CHOSEN = settings.choices("methods", FIRST_METHODS, METHODS)
DETAILED = settings.choice("method", PAPER_METHOD, METHODS)


def method_details(fits: Sequence[Fit], data: Dataset) -> None:
    """Explain one method, with its tuning curve, its parameter and its estimate to download."""
    by_method = {fit.method: fit for fit in fits}
    fit = by_method.get(DETAILED.value, fits[0])
    method = METHODS[fit.method]
    grid = st.grid(2, min_column_width=300, gap="medium")
    with grid.cell():
        settings.bind(
            st.selectbox,
            "Method",
            DETAILED.key,
            fit.method,
            DETAILED.set,
            options=list(by_method),
            format_func=lambda name: METHODS[name].label,
        )
        st.markdown(method.explanation)
        rebuilt = " Reconstructed from the published description." if method.reconstruction else ""
        st.caption(f"{method.citation}.{rebuilt}")
        if fit.is_tuned:
            _hand_controls(fit)
        st.download_button(
            "Download this covariance (CSV)",
            partial(matrix_csv, fit.covariance, data.names),
            f"{fit.method}_covariance.csv",
            "text/csv",
            on_click="ignore",
        )
        if has_guarded_names(data.names):
            st.caption(plain(FORMULA_NOTE))
    with grid.cell():
        if hasattr(fit.estimator, "weights_"):
            _weights(fit)
        else:
            _tuning_curve(fit)


def _hand_controls(fit: Fit) -> None:
    setting, name = hand_setting(fit.method), fit.curve.parameter.replace("_", " ")
    by_hand = setting.value is not None
    label = f"{name.capitalize()}, {'by hand' if by_hand else 'as tuned'}"
    parameter_slider(fit, label, setting)
    if by_hand:
        st.button("Tune it automatically", on_click=setting.set, args=(None,))


def _weights(fit: Fit) -> None:
    labels = {name: method.label for name, method in METHODS.items()} | {"diagonal": "Diagonal"}
    weights = {labels[name]: weight for name, weight in fit.estimator.weights_.items()}
    chart(weights_figure(weights), "weights", "Each member's weight in the mix")
    st.caption("The order-averaged members are rescaled here, and λ is chosen by cross-validation.")


def _tuning_curve(fit: Fit) -> None:
    curve = fit.estimator.tuning_
    if curve is None:
        st.caption("This method has no single parameter to tune.")
        return
    value = curve.best_value if fit.value is None else fit.value
    chart(tuning_figure(curve, value), "tuning", f"The tuning curve of {fit.label}")
    for note in curve.notes:
        st.caption(note)
    if curve.on_edge:
        st.caption("The tuned value is at the edge of those tried.")
