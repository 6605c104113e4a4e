"""The correlations as a heatmap and as a network; a click in either selects."""

import streamlit as st

from mcd.analysis.network import ORDERINGS
from mcd.reports import charts
from mcd.reports.view import View
from mcd.reports.wording import heatmap_caption, network_caption, white_means
from mcd.ui.analyse.genes.detail import show_detail
from mcd.ui.analyse.genes.selection import N_EDGES, ORDERING, select, select_pair
from mcd.ui.framework.chart import chart
from mcd.ui.framework.internals import Container
from mcd.ui.framework.text import PRESENTING, aside


def show_heatmap(view: View, toolbar: Container) -> None:
    with toolbar:
        ORDERING.control(st.selectbox, "Order", format_func=ORDERINGS.get, width=140)
    shown = view.drawn_correlation
    names = list(shown.columns)

    def pick(place: int) -> None:
        if 0 <= place < shown.size:
            pair = [names[each] for each in divmod(place, len(names))]
            if pair[0] == pair[1]:
                select(pair[:1])
            else:
                select_pair(pair)

    figure = charts.heatmap(view)
    for_names = 7 * max(map(len, names))
    side = min(for_names + max(210 + 14 * len(shown), 380), 480 if PRESENTING.value else 720)
    picture, beside = st.columns([1.9, 1], gap="medium")
    with picture:
        with st.container(key="square-genes", width=side):  # the style sheet makes it square
            chart(figure, "genes-heatmap", heatmap_caption(view), None, pick)
        boxes = "" if view.drawn_modules is None else "Numbered boxes are modules. "
        aside(
            f"{heatmap_caption(view)}. A **correlation**, r, runs from −1 to 1: orange pairs "
            f"rise together, blue pairs move apart, and a blank is {white_means(view)}. "
            f"{boxes}**Click a cell** to "
            "plot its pair, or the diagonal to select a gene. Drag to zoom in on every name."
        )
    _show_beside(beside, view)


def show_network(view: View, toolbar: Container) -> None:
    with toolbar:
        N_EDGES.control(st.number_input, "Strongest pairs", step=25, width=140)
    edges = view.network.edges
    if edges.empty:
        say_no_pairs(view)
        return
    nodes = list(view.network.nodes.index)

    def pick(place: int) -> None:
        if 0 <= place < len(nodes):
            select([nodes[place]])
        elif 0 <= place - len(nodes) < len(edges):
            select_pair(edges.iloc[place - len(nodes), :2].tolist())

    picture, beside = st.columns([1.9, 1], gap="medium")
    with picture:
        figure = charts.network(view)
        with st.container(key="scrolling-network"):
            chart(figure, "genes-network", network_caption(view), on_pick=pick)
        aside(
            f"{network_caption(view)}. A line joins two correlated genes, and is thicker where "
            "they are more so. **Click a gene** to see its partners, or "
            "the middle of a line to plot its pair."
        )
    _show_beside(beside, view)


def say_no_pairs(view: View) -> None:
    which = " of the selection" * bool(view.found or view.module)
    if view.is_tested:
        st.info(f"No pair{which} was found at this false discovery rate.")
    else:
        st.info(f"Every pair{which} is zero at this λ. A lower λ, in the sidebar, keeps more.")


def _show_beside(place: Container, view: View) -> None:
    if view.is_tested or view.marked:
        with place:
            show_detail(view)
