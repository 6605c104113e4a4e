"""The table of pairs, and how firm each is."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from mcd.analysis.estimate import ORDERS_PER_RESAMPLE
from mcd.errors import DataError
from mcd.estimators.fitting import describe_duration
from mcd.pipeline.pipeline import key_of, with_choices
from mcd.pipeline.stages import STABILITY
from mcd.reports.view import View
from mcd.reports.wording import EDGE_COLUMNS
from mcd.ui.analyse.genes.detail import show_any_pair
from mcd.ui.analyse.genes.estimate import say_no_pairs
from mcd.ui.analyse.genes.selection import select_pair
from mcd.ui.analyse.tables import selectable_table
from mcd.ui.framework import settings
from mcd.ui.framework.cache import confirmed
from mcd.ui.framework.internals import Container
from mcd.ui.framework.text import aside, plain
from mcd.ui.shared.fits import expected_seconds

N_RESAMPLES = settings.integer("genes_resamples", 50, 10, 1000)
QUICK_SECONDS = 4
"""Work on this page that is expected to take longer waits for a click."""
_TESTED = (
    "Click a row to plot it. Quote the **sample correlation** with its 95% interval (From, To), "
    "and **q**, the lowest false discovery rate at which the pair is found. The test is on "
    "ranks, so a wide interval with a small q means that a few samples sway the size."
)
_NONZERO = (
    "Click a heading to sort, and a row to plot it. **Stability** is the share of **bootstrap "
    "resamples** (the samples drawn again, with repeats) that keep the pair with this sign, at the "
    "same λ. Being non-zero is no test: the recommended analysis, in the sidebar, has one."
)
_MOST_LISTED = 20_000
_FORMATS = {"covariance": "%.3g", "stability": "percent", "q": "%.1e"}


def with_stability(view: View) -> View:
    return replace(view, analysis=with_choices(view.analysis, n_resamples=N_RESAMPLES.value))


def show_pairs(view: View, toolbar: Container) -> None:
    if not view.is_tested:
        with toolbar:
            N_RESAMPLES.control(st.number_input, "Resamples", step=50, width=160)
        with st.container(horizontal=True, vertical_alignment="center"):
            view = _stability_on_request(view)
    edges = view.selected_edges.head(_MOST_LISTED)
    if edges.empty:
        say_no_pairs(view)
    else:
        _table(edges.drop(columns="covariance", errors="ignore") if view.is_tested else edges)
        aside(_TESTED if view.is_tested else _NONZERO)
        if len(edges) < len(view.selected_edges):
            aside(f"The first {_MOST_LISTED:,} are listed. Search for a gene, or download all.")
    if len(view.data.names) > 1:
        show_any_pair(view)


def _stability_on_request(view: View) -> View:
    resampled = with_stability(view)
    n_orders = min(len(view.fit.ensemble.orders_), ORDERS_PER_RESAMPLE)
    seconds = expected_seconds(view.data, N_RESAMPLES.value * n_orders)
    message = f"Bootstrap stability takes {describe_duration(seconds)}."
    key = key_of(resampled.analysis, STABILITY)
    if seconds > QUICK_SECONDS and not confirmed(key, message, "Compute bootstrap stability"):
        return view
    try:
        resampled.analysis[STABILITY]
    except DataError as error:
        st.info(plain(error))
        return view
    return resampled


def _table(edges: pd.DataFrame) -> None:
    config = {}
    for column, (heading, meaning) in EDGE_COLUMNS.items():
        form = _FORMATS.get(column, "%.3f")
        config[column] = (
            st.column_config.TextColumn(heading)
            if column in ("source", "target")
            else st.column_config.NumberColumn(heading, help=meaning, format=form)
        )
    selectable_table(
        edges,
        "genes-pairs",
        "The pairs, strongest first",
        lambda row: select_pair(edges.iloc[row, :2].tolist()),
        column_config=config,
    )
