"""The modules: their map and their table, and the inside of the one that is selected."""

import html

import streamlit as st

from mcd.analysis.heatmaps import ExpressionMap
from mcd.analysis.traits.stage import describe_leanings
from mcd.api.analysis import Analysis
from mcd.pipeline.findings import findings_of_stage, reworded
from mcd.pipeline.stages import ENRICHMENT
from mcd.plots import heatmaps, network
from mcd.plots.expression import COLOURS, LIMIT, tracks_of
from mcd.reports import charts, summaries, wording
from mcd.reports.view import View
from mcd.ui.analyse.controls import at_least, selectable_table
from mcd.ui.analyse.selection import select
from mcd.ui.framework.drawing import chart
from mcd.ui.framework.text import plain, section


def show_map(analysis: Analysis, view: View) -> None:
    if not view.module_of.any():
        st.info(
            f"No module was found: no five or more {view.noun}s rise and fall together beyond "
            "chance. With few samples only very strong modules can show."
            + (" Single pairs were found: see **Pairs**." if len(view.pairs) else "")
        )
        if view.is_small and len(view.found) < 2:
            _expression(View(analysis, pair=view.found))
        return
    numbers = view.module_map.nodes.index

    def pick(place: int) -> None:
        if 0 <= place < len(numbers):
            select(module=int(numbers[place]))

    figure = charts.module_map(view)
    with at_least(network.least_width(figure), "map"):
        chart(figure, "study-map", wording.module_map_caption(view), on_pick=pick)
    st.caption(
        f"Each circle is a **module**: {view.noun}s that rise and fall together. Its area shows "
        "how many, and lines join modules that are correlated. **Click one** to look inside; the "
        "selected one is a diamond."
    )
    for finding in findings_of_stage(analysis, ENRICHMENT):
        st.caption(plain(finding.headline))


def show_traits(analysis: Analysis, view: View) -> None:
    shown = view.trait_map
    if shown.correlations.empty:
        st.info(wording.NO_TRAITS if view.module_of.any() else "No module was found.")
        return

    def pick(place: int) -> None:
        if 0 <= place < shown.correlations.size:
            select(module=int(shown.correlations.index[place // shown.correlations.shape[1]]))

    with at_least(heatmaps.least_trait_width(shown), "traits"):
        chart(charts.traits(view), "study-traits", wording.traits_caption(view), on_pick=pick)
    st.caption(
        f"{wording.traits_caption(view)}. Orange rises with the trait, and blue falls. "
        "**Click a row** to select its module."
    )
    for sentence in describe_leanings(analysis):
        st.markdown(plain(sentence))


def show_inside(view: View) -> None:
    """Draw the network and the values of the selection."""
    if not view.members and len(view.found) < 2:
        return
    section(f"Inside {view.title}" if view.members else "Your list")
    _network(view)
    _expression(view)


def show_tables(analysis: Analysis, view: View) -> None:
    if view.module_of.any():
        section("Every module")
        overview = summaries.module_overview(analysis)
        numbers = overview["Module"].tolist()
        selectable_table(overview, "modules", "The modules", lambda row: select(numbers[row]))
        st.caption(reworded(analysis, summaries.MODULE_TERMS))
    section("Tight groups")
    groups = summaries.group_overview(analysis, view.module)
    meaning = f"A **tight group** is a few {view.noun}s that move together beyond the broad trends"
    if groups.empty:
        st.caption(f"{meaning}. None was found.")
        return
    choose = groups["Group"].tolist()
    selectable_table(groups, "groups", "The tight groups", lambda row: select(group=choose[row]))
    st.caption(f"{meaning}, as a pathway or a complex does. The selected module's come first.")


def _expression(view: View) -> None:
    shown = view.expression

    def pick(place: int) -> None:
        if 0 <= place < shown.scores.size:
            select(genes=[shown.scores.index[place // shown.scores.shape[1]]])

    caption = wording.expression_caption(view)
    chart(charts.expression(view), "study-expression", caption, on_pick=pick)
    _expression_key(shown, view.noun)
    st.caption(f"{caption}. **Click a row** for its {view.noun}.")


def _network(view: View) -> None:
    nodes, edges = view.network.nodes.index, view.network.edges
    if edges.empty:
        st.info("No pair of these was found to be correlated.")
        return

    def pick(place: int) -> None:
        if 0 <= place < len(nodes):
            select(genes=[nodes[place]])
        elif 0 <= place - len(nodes) < len(edges):
            select(genes=edges.iloc[place - len(nodes), :2].tolist())

    caption, figure = wording.network_caption(view), charts.network(view)
    with at_least(network.least_width(figure), "members"):
        chart(figure, "study-network", caption, on_pick=pick)
    st.caption(f"{caption}. **Click a {view.noun}** for its card.")


def _expression_key(shown: ExpressionMap, noun: str) -> None:
    stops = ", ".join(f"{colour} {place:.0%}" for place, colour in COLOURS)
    ramp = f'<i class="ramp" style="background: linear-gradient(to right, {stops})"></i>'
    scale = f"<span>−{LIMIT}{ramp}+{LIMIT}</span>"
    keys = [f"<span>Standard deviations from the {noun}'s mean</span>{scale}"]
    for track in tracks_of(shown.covariates):
        swatches = (
            f'<span><i style="background: {colour}"></i>{html.escape(level)}</span>'
            for level, colour in track.key.items()
        )
        keys.append(f"<b>{html.escape(track.name)}</b>{''.join(swatches)}")
    st.html("".join(f'<div class="colour-key compact">{key}</div>' for key in keys))
