"""The pairs and modules whose correlation differs between the classes."""

import streamlit as st

from mcd.analysis.differences import differences_headline
from mcd.pipeline.stages import DIFFERENCES
from mcd.plots.genes import by_class_figure
from mcd.reports.summaries import difference_overview
from mcd.reports.view import View
from mcd.ui.analyse.genes.selection import select, select_pair, shown_pair
from mcd.ui.analyse.tables import selectable_table
from mcd.ui.framework.chart import chart
from mcd.ui.framework.internals import Container
from mcd.ui.framework.text import aside, plain, section

_MOST_LISTED, _MOST_PANELS = 5000, 24


def show_differences(view: View, toolbar: Container) -> None:
    data, differences = view.data, view.analysis[DIFFERENCES]
    assert differences is not None
    st.markdown(f"**{differences_headline(view.analysis)}**")
    if not differences.classes:
        return
    pairs = view.selected(differences.pairs).head(_MOST_LISTED)
    if len(pairs):
        selectable_table(
            difference_overview(view.analysis, pairs, differences.classes),
            "differences",
            "The pairs that differ",
            lambda row: select_pair(pairs.iloc[row, :2].tolist()),
        )
        aside(
            "Click a row to plot it. A gene may be higher or more variable in one class without "
            "being listed: only how it moves with its partner counts."
            + f" The first {_MOST_LISTED:,} are listed."
            * (len(pairs) == _MOST_LISTED)
        )
    elif differences.n_found:
        st.info("No pair of the selection differs. Clear it to see the others.")
    pair = shown_pair(view, pairs if len(pairs) else view.selected_edges)
    is_listed = differences.pairs[["source", "target"]].isin(pair).all(axis=1).any()
    verdict = "differs between the classes" if is_listed else "was not found to differ"
    st.markdown(f"**{plain(pair[0])} and {plain(pair[1])}**: their correlation {verdict}.")
    values = (data.values if data.uncentered is None else data.uncentered)[pair]
    figure = by_class_figure(values, data.classes, differences.classes[:_MOST_PANELS])
    chart(figure, "genes-by-class", "The pair's values in each class")

    if len(modules := differences.modules):
        section("How tightly each module holds together, by class")
        selectable_table(
            difference_overview(view.analysis, modules, differences.classes),
            "module-differences",
            "The modules' mean correlations",
            lambda row: select(module=int(modules["module"].iloc[row])),
        )
        aside("Here r is the mean rank correlation of two of the module's genes.")
