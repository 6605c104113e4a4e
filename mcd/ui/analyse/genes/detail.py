"""The samples behind the selection: a module's score, and a pair's scatter plot."""

from functools import partial

import pandas as pd
import streamlit as st

from mcd.analysis.modules.names import DISTINCT_SETS
from mcd.pipeline.stages import ENRICHMENT
from mcd.plots.genes import pair_figure
from mcd.reports import charts
from mcd.reports.view import View
from mcd.ui.analyse.genes.selection import select_pair, shown_pair
from mcd.ui.framework import settings
from mcd.ui.framework.chart import chart
from mcd.ui.framework.text import plain

_MOST_GENES, _MOST_SETS = 4, 3


def show_detail(view: View, with_score: bool = False) -> None:
    """Draw the panel beside a picture."""
    if view.is_tested:
        modules = view.modules
        for name in (view.found or view.pair)[:_MOST_GENES]:
            number = modules.labels[name]
            home = f"module {number}, membership {modules.own_membership[name]:.2f}"
            st.markdown(f"**{plain(name)}**: {home if number else 'in no module'}")
        number = view.module or max((modules.labels[name] for name in view.found[:1]), default=0)
        if number or (with_score and not view.marked and len(modules.table)):
            _module(view, int(number or 1), with_score)
            if with_score and not view.marked and not view.module:
                return
    if len(view.data.names) > 1:
        pair = shown_pair(view, view.selected_edges)
        _scatter(view, pair, "As analysed", view.data.values)
        st.markdown(_verdict(view, pair))


def show_any_pair(view: View) -> None:
    """Draw the selected pair before and after centring, with boxes that choose any other."""
    data, pair = view.data, shown_pair(view, view.selected_edges)

    def choose(place: int, name: str) -> None:
        changed = [name, pair[1]] if place == 0 else [pair[0], name]
        select_pair(pair[::-1] if changed[0] == changed[1] else changed)

    with st.container(horizontal=True):
        for place, label in enumerate(("Gene", "Against")):
            box = {"options": data.names, "filter_mode": "contains", "width": 220}
            change = partial(choose, place)
            settings.bind(st.selectbox, label, f"genes_pair{place}", pair[place], change, **box)
    panels = {"As analysed": data.values}
    if data.uncentered is not None:
        panels = {"Before centring": data.uncentered, "Centred within class": data.values}
    for column, (title, values) in zip(st.columns(2), panels.items(), strict=False):
        with column:
            _scatter(view, pair, title, values)
    st.markdown(_verdict(view, pair))


def _scatter(view: View, pair: list[str], title: str, values: pd.DataFrame) -> None:
    st.markdown(f"**{title}** · sample correlation {values[pair].corr().iloc[0, 1]:.2f}")
    figure = pair_figure(values[pair], view.data.classes)
    chart(figure, f"genes-pair-{title}", f"Each sample's two values. {title}")


def _verdict(view: View, pair: list[str]) -> str:
    sentences = ["Each point is one sample."]
    if view.is_tested:
        pairs = view.pairs
        rows = pairs[pairs["source"].isin(pair) & pairs["target"].isin(pair)]
        sentences += [
            f"The 95% interval is {row.low:.2f} to {row.high:.2f}, and q = {row.q:.1g}."
            for row in rows.itertuples()
        ] or ["This is not among the pairs found."]
    if view.estimate:
        size = view.correlation[tuple(view.data.values.columns.get_indexer(pair))]
        sentences.append(
            f"The estimated correlation of {plain(pair[0])} and {plain(pair[1])} is "
            f"**{f'{size:.3f}' if size else 'exactly zero'}**."
        )
    return " ".join(sentences)


def _module(view: View, number: int, with_score: bool) -> None:
    modules = view.modules
    members, row = modules.members(number), modules.table.loc[number]
    st.markdown(f"**Module {number}** · {len(members):,} genes · stability {row['stability']:.2f}")
    traits = modules.traits[modules.traits["module"] == number]
    if with_score and len(traits):
        best = traits.iloc[0]
        figure = charts.score(view.analysis, modules.scores[number], best["fact"])
        chart(figure, "genes-score", "The module's score in each sample")
        verdict = best["relation"] if best["q"] <= view.analysis.fdr else "no relation was found"
        st.caption(plain(f"{best['fact']}: {verdict} (q = {best['q']:.1g})."))
    if ENRICHMENT.applies(view.analysis):
        sets = view.analysis[DISTINCT_SETS]
        for hit in sets[sets["module"] == number].head(_MOST_SETS).itertuples():
            st.caption(plain(f"{hit.gene_set}: {hit.overlap} of {hit.set_size}, q = {hit.q:.1g}"))
    with st.expander("Its genes, hubs first"):
        memberships = modules.memberships.loc[members, [number]].set_axis(["Membership"], axis=1)
        st.dataframe(memberships.round(2), height=250, alt="The module's genes")
