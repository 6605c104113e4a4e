"""The estimate as a heatmap and as a network, and the search that narrows both."""

import streamlit as st

from mcd.analysis.network import ORDERINGS, node_positions
from mcd.data.dataset import Dataset
from mcd.plots.genes import MOST_NODE_LABELS, correlation_figure, network_figure
from mcd.reports.results import Results, View
from mcd.reports.wording import heatmap_caption, network_caption
from mcd.ui.framework import settings
from mcd.ui.framework.chart import chart
from mcd.ui.framework.internals import Container
from mcd.ui.framework.text import PRESENTING, aside
from mcd.ui.shared.data_source import SOURCE

ORDERING = settings.choice("genes_order", "clustered", ORDERINGS)
N_EDGES = settings.integer("genes_edges", 100, 1, 1000)


def names_setting(name: str) -> settings.Setting[tuple[str, ...]]:
    """Some of the variables' names; those of an upload stay out of links."""
    prefix = settings.UPLOAD_PREFIX * (SOURCE.value == "upload")
    return settings.names(f"{prefix}genes_{name}")


def current_view(data: Dataset) -> View:
    found = tuple(name for name in names_setting("find").value if name in data.values.columns)
    return View(ORDERING.value, N_EDGES.value, found)


def search_box(results: Results) -> None:
    settings.bind(
        st.multiselect,
        "Find genes",
        "genes_find",
        list(results.view.found),
        lambda names: names_setting("find").set(tuple(names)),
        options=results.data.names,
        filter_mode="contains",
        placeholder="Type a name",
        help="Shows these genes and their partners. Only genes kept on the Data page are listed.",
        width=300,
    )


def show_heatmap(results: Results, toolbar: Container) -> None:
    with toolbar:
        ORDERING.control(st.selectbox, "Order", format_func=ORDERINGS.get, width=160)
    shown = results.drawn_correlation
    figure = correlation_figure(shown.to_numpy(), list(shown.columns), results.view.found)
    for_names = 7 * max(map(len, shown.columns))
    side = min(for_names + max(210 + 14 * len(shown), 380), 480 if PRESENTING.value else 720)
    with st.container(key="square-genes", width=side):  # the style sheet makes it square
        chart(figure, "genes-heatmap", heatmap_caption(results), height="stretch")
    blank = "exactly zero" if results.estimate else "a pair that was not found"
    is_untested = bool(results.findings and results.estimate)
    aside(
        f"{heatmap_caption(results)}. A **correlation**, r, runs from −1 to 1: orange pairs rise "
        f"together, blue pairs move apart, and a blank is {blank}. Hover for a value, and drag "
        "to zoom in on every name. **Clustered** order puts correlated genes side by side."
        + " Colour is no test: the Pairs view lists what was found."
        * is_untested
    )


def show_network(results: Results, toolbar: Container) -> None:
    with toolbar:
        N_EDGES.control(st.number_input, "Strongest pairs", step=25, width=160)
    edges = results.drawn_edges
    if edges.empty:
        say_no_pairs(results)
        return
    positions = node_positions(edges)
    height, name_size = (435, 15) if PRESENTING.value else (620, 11)
    figure = network_figure(edges, positions, results.view.found, name_size)
    chart(figure, "genes-network", network_caption(results), height=height)
    crowded = len(positions) > MOST_NODE_LABELS
    aside(
        f"{network_caption(results)}. A line joins two correlated genes, and is thicker where they "
        "are more so. Genes with no line are left out, and distances mean nothing."
        + f" The {MOST_NODE_LABELS} best connected are named; hover for the others."
        * crowded
    )


def say_no_pairs(results: Results) -> None:
    which = " of the genes sought" * bool(results.view.found)
    if results.findings:
        st.info(f"No pair{which} was found at this false discovery rate.")
        return
    st.info(f"Every pair{which} is zero at this λ. A lower λ, in the sidebar, keeps more pairs.")
