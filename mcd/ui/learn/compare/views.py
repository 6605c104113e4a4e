"""The ways of looking at several estimates at once."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import streamlit as st

from mcd.core.losses import losses
from mcd.core.runtime.arrays import Floats, to_correlation
from mcd.data.dataset import Dataset
from mcd.estimators.fitting import Fit
from mcd.plots.comparison import roc_figure, spectrum_figure
from mcd.plots.heatmaps import colour_limit, heatmap, support_heatmap
from mcd.studies.comparison import RocCurve, roc_path, sample_of, support_counts, support_rates
from mcd.ui.framework import settings
from mcd.ui.framework.cache import cached_with_progress
from mcd.ui.framework.chart import chart
from mcd.ui.framework.text import aside, counted
from mcd.ui.shared.fits import fit_key
from mcd.ui.shared.heatmap_tiles import Tile, colour_key, support_key, tiles

_VIEWS = {
    "estimate": "Estimate",
    "error": "Error",
    "support": "Support",
    "eigenvalues": "Eigenvalues",
    "roc": "ROC",
}
VIEW = settings.choice("view", "estimate", _VIEWS)


def show_view(fits: Sequence[Fit], data: Dataset, layout: list[str]) -> None:
    """Draw the chosen view, with the variables in the order of the names in `layout`."""
    default_scale = "correlation" if data.truth is None else "covariance"
    scales = settings.choice("scale", default_scale, ("covariance", "correlation"))
    with st.container(horizontal=True):
        hidden = {"required": True, "label_visibility": "collapsed"}
        view = VIEW.control(
            st.segmented_control, "View", format_func=_VIEWS.get, wrap=True, **hidden
        )
        scale = scales.control(st.segmented_control, "Scale", format_func=str.capitalize, **hidden)

    places = data.values.columns.get_indexer(layout)

    def shown(matrix: Floats) -> Floats:
        return (to_correlation(matrix) if scale == "correlation" else matrix)[
            np.ix_(places, places)
        ]

    estimates = [shown(fit.covariance) for fit in fits]
    truth = None if data.truth is None else shown(data.truth)
    if view == "eigenvalues":
        labelled = {fit.label: matrix for fit, matrix in zip(fits, estimates, strict=True)}
        chart(spectrum_figure(labelled, truth), "spectra", "Each estimate's eigenvalues")
    elif view in ("estimate", "error"):
        quantity = scale.capitalize()
        if view == "error":
            reference = shown(sample_of(data)) if truth is None else truth
            estimates = [matrix - reference for matrix in estimates]
            quantity = "Estimate − sample" if truth is None else "Estimate − truth"
        _heatmaps(fits, estimates, data, truth, layout, quantity)
    elif truth is None:
        st.info("This view needs the true zeros, so choose a model as the data.")
    elif view == "support":
        _supports(fits, estimates, truth, layout)
    else:
        _roc(fits, data)


def _heatmaps(
    fits: Sequence[Fit],
    matrices: Sequence[Floats],
    data: Dataset,
    truth: Floats | None,
    names: list[str],
    quantity: str,
) -> None:
    limit = colour_limit([*matrices] if truth is None else [truth, *matrices])
    items = [] if truth is None else [Tile("truth", "Truth", heatmap(truth, names, limit))]
    for fit, matrix in zip(fits, matrices, strict=True):
        caption = counted(fit.nonzero_pairs, "pair")
        if data.truth is not None:
            caption += f" · error **{losses(fit.covariance, data.truth)['F']:.2f}**"
        figure = heatmap(matrix, names, limit)
        items.append(Tile(fit.method, fit.label, figure, caption, _flaw(fit)))
    colour_key(limit, quantity)
    tiles(items, _across(len(items)))


def _flaw(fit: Fit) -> str:
    if fit.definiteness == "indefinite":
        return f"⚠ indefinite: an eigenvalue is −{-fit.min_eigenvalue:.2g}"
    return "singular" if fit.definiteness == "singular" else ""


def _supports(
    fits: Sequence[Fit], matrices: Sequence[Floats], truth: Floats, names: list[str]
) -> None:
    items = [Tile("truth", "Truth", support_heatmap(truth, truth, names))]
    for fit, matrix in zip(fits, matrices, strict=True):
        caption = "{found} found · {missed} missed · {spurious} spurious"
        figure = support_heatmap(matrix, truth, names)
        items.append(
            Tile(fit.method, fit.label, figure, caption.format(**support_counts(matrix, truth)))
        )
    support_key()
    tiles(items, _across(len(items)))
    aside("The **support** is the set of pairs that are not zero.")


def _roc(fits: Sequence[Fit], data: Dataset) -> None:
    assert data.truth is not None
    curves = {}
    for fit in fits:
        key = ("roc", *fit_key(fit.method, data))
        path = cached_with_progress(key, fit.label, partial(roc_path, fit, data.truth))
        curves[fit.label] = RocCurve(path, support_rates(fit.covariance, data.truth))
    chart(roc_figure(curves), "roc", "True pairs found against true zeros kept, for each method")
    aside(
        "A **ROC curve** follows a method from its sparsest setting to its densest; the marker is "
        "the setting in use. The top left corner is perfect recovery."
    )


def _across(count: int) -> int:
    """One row while it fits the window, so that every method is in view at once."""
    return max(count, 4) if count <= 6 else 5
