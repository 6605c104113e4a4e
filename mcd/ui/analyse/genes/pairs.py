"""The table of pairs, how firm each is, and the samples behind one."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from mcd.analysis.network import edges_of
from mcd.analysis.stability import ORDERS_PER_RESAMPLE, SignCounts, bootstrap_stability
from mcd.errors import DataError
from mcd.estimators.timing import describe_duration
from mcd.plots.genes import pair_figure
from mcd.reports.results import Results
from mcd.reports.wording import EDGE_COLUMNS
from mcd.ui.analyse.genes.estimate import names_setting, say_no_pairs
from mcd.ui.framework import settings
from mcd.ui.framework.cache import THREADS, cached_with_progress, confirmed
from mcd.ui.framework.chart import chart
from mcd.ui.framework.internals import Container
from mcd.ui.framework.text import aside, plain
from mcd.ui.shared.fits import expected_seconds, fit_key

N_RESAMPLES = settings.integer("genes_resamples", 50, 10, 1000)
QUICK_SECONDS = 4
"""Work on this page that is expected to take longer waits for a click."""
_TESTED = (
    "Tick a row to plot it. Quote the **sample correlation** with its 95% interval (From, To), and "
    "**q**, the lowest false discovery rate at which the pair is found. The test is on ranks, so "
    "a wide interval with a small q means that a few samples sway the size."
)
_NONZERO = (
    "Click a heading to sort, and tick a row to plot it. **Stability** is the share of **bootstrap "
    "resamples** (the samples drawn again, with repeats) that keep the pair with this sign, at the "
    "same λ. Being non-zero is no test: the recommended analysis, in the sidebar, has one."
)
_FORMATS = {"covariance": "%.3g", "stability": "percent", "q": "%.1e"}


def stability_key(results: Results) -> Hashable:
    fit = results.fit
    return ("stability", *fit_key(fit.method, results.data), fit.value, N_RESAMPLES.value)


def show_pairs(results: Results, toolbar: Container) -> None:
    if not results.findings:
        with toolbar:
            N_RESAMPLES.control(st.number_input, "Resamples", step=50, width=160)
        with st.container(horizontal=True, vertical_alignment="center"):
            results = replace(results, stability=_stability_on_request(results))
    edges = edges_of(results.edges, results.view.found)
    if edges.empty:
        say_no_pairs(results)
    else:
        _table(edges.drop(columns="covariance", errors="ignore") if results.findings else edges)
        aside(_TESTED if results.findings else _NONZERO)
    if len(results.data.names) > 1:
        _scatter(results, edges)


def _stability_on_request(results: Results) -> SignCounts | None:
    fit, data, resamples = results.fit, results.data, N_RESAMPLES.value
    n_orders = min(len(fit.ensemble.orders_), ORDERS_PER_RESAMPLE)
    key, seconds = stability_key(results), expected_seconds(data, resamples * n_orders)
    message = f"Bootstrap stability takes {describe_duration(seconds)}."
    if seconds > QUICK_SECONDS and not confirmed(key, message, "Compute bootstrap stability"):
        return None
    compute = partial(bootstrap_stability, fit, data, resamples, THREADS)
    try:
        return cached_with_progress(key, "Bootstrap stability", compute)
    except DataError as error:
        st.info(plain(error))
        return None


def _table(edges: pd.DataFrame) -> None:
    config = {}
    for column, (heading, meaning) in EDGE_COLUMNS.items():
        form = _FORMATS.get(column, "%.3f")
        config[column] = (
            st.column_config.TextColumn(heading)
            if column in ("source", "target")
            else st.column_config.NumberColumn(heading, help=meaning, format=form)
        )
    ends, chosen = edges[["source", "target"]], names_setting("pair")
    # A selection is a row number, so it must not outlive these rows.
    key = f"genes-pairs-{pd.util.hash_pandas_object(ends).sum()}"

    def choose() -> None:
        for row in st.session_state[key].selection.rows:
            chosen.set(tuple(ends.iloc[row]))

    st.dataframe(
        edges,
        height=min(300, 38 + 35 * len(edges)),
        hide_index=True,
        column_config=config,
        key=key,
        on_select=choose,
        selection_mode="single-row",
        alt="The pairs, strongest first",
    )


def _scatter(results: Results, edges: pd.DataFrame) -> None:
    data, chosen = results.data, names_setting("pair")
    pair = [name for name in chosen.value if name in data.values.columns]
    if len(pair) != 2:
        pair = data.names[:2] if edges.empty else edges.iloc[0, :2].tolist()

    def choose(place: int, name: str) -> None:
        changed = [name, pair[1]] if place == 0 else [pair[0], name]
        chosen.set(tuple(pair[::-1] if changed[0] == changed[1] else changed))

    with st.container(horizontal=True):
        for place, label in enumerate(("Gene", "Against")):
            box = {"options": data.names, "filter_mode": "contains", "width": 220}
            change = partial(choose, place)
            settings.bind(st.selectbox, label, f"genes_pair{place}", pair[place], change, **box)
    panels = {"As fitted": data.values}
    if data.uncentered is not None:
        panels = {
            "Before centring": data.uncentered,
            "Centred within class, as fitted": data.values,
        }
    for column, (title, values) in zip(st.columns(2), panels.items(), strict=False):
        with column:
            st.markdown(f"**{title}** · sample correlation {values[pair].corr().iloc[0, 1]:.2f}")
            figure = pair_figure(values[pair], data.classes)
            chart(figure, f"genes-pair-{title}", f"Each sample's two values. {title}")
    if results.estimate is None:
        return
    first, second = data.values.columns.get_indexer(pair)
    estimate = results.correlation[first, second]
    st.markdown(
        f"The estimated correlation of {plain(pair[0])} and {plain(pair[1])} is "
        f"**{f'{estimate:.3f}' if estimate else 'exactly zero'}**. Each point is one sample."
    )
