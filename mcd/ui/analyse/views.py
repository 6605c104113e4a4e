"""The workbench's views: modules, traits, differences, replication, pairs and more."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any

import pandas as pd
import streamlit as st

from mcd.analysis.design.columns import classes_and_covariates
from mcd.analysis.pairs.stage import describe_shared, has_specific_pairs
from mcd.analysis.samples import samples_verdict, shares_explained
from mcd.analysis.traits.stage import describe_batch_modules
from mcd.api.analysis import Analysis
from mcd.pipeline.findings import findings_of_stage, reworded
from mcd.pipeline.pipeline import Stage
from mcd.pipeline.stages import (
    DIFFERENCES,
    ENRICHMENT,
    PAIRS,
    REPLICATION,
    REPLICATION_CHECK,
    SAMPLES,
    SPECIFIC_PAIRS,
    TRAITS,
)
from mcd.plots.heatmaps import Heatmap, heatmap_figure
from mcd.plots.network import Network, network_figure
from mcd.plots.samples import component_figure
from mcd.reports import charts, summaries
from mcd.reports.report import unpresented_tables
from mcd.reports.summaries import difference_overview, pair_overview, replication_overview
from mcd.reports.view import NO_TRAITS, View
from mcd.ui.analyse.controls import selectable_table, two_names_control
from mcd.ui.analyse.covariance import show_covariance
from mcd.ui.analyse.selection import select
from mcd.ui.framework import settings
from mcd.ui.framework.drawing import chart
from mcd.ui.framework.text import plain, section
from mcd.ui.shared import history

_MOST_LISTED = 1000
_MOST_SAMPLE_BUTTONS = 8


def show_map(analysis: Analysis, view: View) -> None:
    if not view.module_of.any():
        st.info(
            f"No module was found: no five or more {view.noun}s rise and fall together beyond "
            f"chance in these {len(analysis.data.values):,} samples."
            + (" Single pairs were found: see **Pairs**." if len(view.pairs) else "")
        )
        if view.is_small and len(view.found) < 2:
            _expression(View(analysis, pair=view.found))
        return
    _network(view.module_map, "map", lambda number: select(module=number))
    st.caption(
        f"Each circle is a **module**: {view.noun}s that rise and fall together. Its area shows "
        "how many, and lines join modules that are correlated. **Click one** to look inside; the "
        "selected one is a diamond."
    )
    for sentence in describe_batch_modules(analysis):
        st.markdown(f"⚠ {plain(sentence)}")
    for finding in findings_of_stage(analysis, ENRICHMENT):
        where = "" if analysis.gene_sets else " Their box is under **Correct this**."
        st.caption(plain(finding.headline) + where)


def show_traits(analysis: Analysis, view: View) -> None:
    if view.traits.cells.empty:
        st.info(NO_TRAITS if view.module_of.any() else "No module was found.")
        return
    with _at_least(250 + 26 * view.traits.cells.shape[1], "traits"):  # or the numbers collide
        _heatmap(view.traits, "traits", lambda number, _: select(module=number))
    st.caption(
        f"{view.traits.caption}. Orange rises with the trait, and blue falls. **Click a row** to "
        "select its module."
    )
    for finding in findings_of_stage(analysis, TRAITS):
        st.markdown("\n- ".join(map(plain, [finding.headline, *finding.details])))


def show_inside(view: View) -> None:
    """Draw the network and the values of the selection."""
    if not view.members and len(view.listed) < 2:
        return
    section(f"Inside {view.title}" if view.members else "Your list")
    if view.network.edges.empty:
        st.info("No pair of these was found to be correlated.")
    else:
        _network(view.network, "members", lambda name: select(genes=[name]))
        st.caption(f"{view.network.caption}. **Click a {view.noun}** for its card.")
    if view.members or view.found:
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
    else:
        own = groups["Group"].tolist()
        selectable_table(groups, "groups", "The tight groups", lambda row: select(group=own[row]))
        st.caption(f"{meaning}, as a pathway or a complex does. The selected module's come first.")
    for title, table in unpresented_tables(analysis).items():
        section(title)
        st.dataframe(table.head(_MOST_LISTED), hide_index=True, alt=title)


def _expression(view: View) -> None:
    _heatmap(view.expression, "expression", lambda name, _: select(genes=[name]))
    st.caption(f"{view.expression.caption}. **Click a row** for its {view.noun}.")


def _heatmap(shown: Heatmap, name: str, choose: Callable[[Any, Any], None]) -> None:
    """Draw a heatmap; `choose` hears the row and the column that are clicked."""
    rows, columns = shown.cells.index.tolist(), shown.cells.columns.tolist()

    def pick(place: int) -> None:
        if place < shown.cells.size:
            row, column = divmod(place, len(columns))
            choose(rows[row], columns[column])

    # Plotly cannot redraw in place if the last figure's key was taller than this whole figure.
    chart(heatmap_figure(shown), f"study-{name}-{len(shown.key())}", shown.caption, on_pick=pick)


def _network(shown: Network, name: str, choose: Callable[[Any], None]) -> None:
    """Draw a network; `choose` hears the node that is clicked."""
    nodes, figure = shown.nodes.index.tolist(), network_figure(shown)

    def pick(place: int) -> None:
        if place < len(nodes):
            choose(nodes[place])

    names_width = figure.layout.margin.l + figure.layout.margin.r
    with _at_least(names_width + 60, name):
        chart(figure, f"study-{name}", shown.caption, on_pick=pick)


def _at_least(width: float, name: str) -> AbstractContextManager[object]:
    """Return a container that scrolls sideways where the page is narrower than `width` pixels."""
    st.html(f"<style>.st-key-scrolling-{name} > * {{ min-width: {width:.0f}px }}</style>")
    return st.container(key=f"scrolling-{name}")


def _headlines(analysis: Analysis, stage: Stage[Any]) -> None:
    for finding in findings_of_stage(analysis, stage):
        st.markdown(plain(finding.headline))


def _listed_pairs(view: View, pairs: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Return the selection's pairs, or else all, and a few words that say which."""
    own = view.selected(pairs)
    if len(own) and (view.members or view.found):
        which = f"within {view.title}" if view.members else f"with a {view.noun} that you sought"
    else:
        own, which = pairs, "of the whole study"
    if len(own) > _MOST_LISTED:
        which += f", the first {_MOST_LISTED:,}"
    return own.head(_MOST_LISTED), which


def show_pairs(analysis: Analysis, view: View) -> None:
    _headlines(analysis, SPECIFIC_PAIRS)
    _headlines(analysis, PAIRS)
    own = view.own_pairs if len(view.listed) > 2 else None  # a clicked pair keeps its table
    every, specific = own or (analysis[PAIRS], analysis[SPECIFIC_PAIRS])
    if has_specific_pairs(analysis) and specific.n_found:
        meaning = f"They hold beyond {describe_shared(analysis)}, so read these first."
        _pair_table(view, specific.table, bool(own), "Specific pairs", meaning)
    if every.n_found:
        meaning = "These include the pairs that only share a class or a trend." * (
            specific is not every
        )
        _pair_table(view, every.table, bool(own), "Pairs", meaning)
    elif own:
        st.info("No pair of these was found to be correlated.")
    if view.module_of.any() or (len(view.pairs) and view.is_small):
        hubs = View(analysis, pair=view.found).heatmap
        _heatmap(hubs, "heatmap", lambda *pair: select(genes=list(dict.fromkeys(pair))))
        st.caption(f"{hubs.caption}. Orange pairs rise together. **Click a cell** to plot it.")


def _pair_table(view: View, pairs: pd.DataFrame, are_own: bool, title: str, meaning: str) -> None:
    pairs, which = _listed_pairs(view, pairs)
    if are_own:
        which = "among your list, with q over its own tests"
    choose = lambda row: select(genes=pairs.iloc[row, :2].tolist())  # noqa: E731
    st.markdown(f"**{title} {which}.** {meaning}")
    selectable_table(pair_overview(view.analysis, pairs), title.lower(), title, choose, 250)
    st.caption("The best supported come first. **Click a row** to plot it.")


def show_differences(analysis: Analysis, view: View) -> None:
    classes = analysis.data.classes
    if classes is None:
        st.info(
            "Nothing can be compared, as the samples have no classes. Add a sample sheet, or name "
            "the column of classes under **Correct this**."
        )
        return
    sizes = classes.astype(object).dropna().map(str).value_counts()
    labels = {str(name): f"{name} (n = {size:,})" for name, size in sizes.items()}
    if len(labels) > 2:
        style = {"format_func": labels.get, "placeholder": "All of them", "max_selections": 2}
        two_names_control("compare", analysis.compare, list(labels), none=(), **style)
    else:
        st.markdown(plain(" against ".join(labels.values())))
    differences = analysis[DIFFERENCES]
    if differences is None or not differences.classes:
        st.info(plain(findings_of_stage(analysis, DIFFERENCES)[0].headline))
        st.caption("Whether a module is higher in one class is another question: see **Traits**.")
        return
    _headlines(analysis, DIFFERENCES)
    changed = differences.modules[differences.modules["q"] <= analysis.fdr]
    if len(changed):
        table = difference_overview(analysis, changed, differences.classes)
        choose = lambda row: select(module=int(changed["module"].iloc[row]))  # noqa: E731
        selectable_table(table, "module-differences", "The modules that differ", choose)
        st.caption(f"Here r is the mean rank correlation among a module's {view.noun}s.")
    if differences.pairs.empty:
        st.caption("This compares how things move together. For higher or lower, see **Traits**.")
        return
    pairs, which = _listed_pairs(view, differences.pairs)
    is_chosen = pairs[["source", "target"]].isin(view.found).all(axis=1)
    _show_pair(view, (pairs[is_chosen] if is_chosen.any() else pairs).iloc[0], differences.classes)
    table = difference_overview(analysis, pairs, differences.classes)
    choose = lambda row: select(genes=pairs.iloc[row, :2].tolist())  # noqa: E731
    selectable_table(table, "differences", "The pairs that differ", choose)
    st.caption(f"Pairs {which}. **Click a row** to plot it.")


def _show_pair(view: View, row: pd.Series, compared: Sequence[str]) -> None:
    """Plot a pair in the two classes where its correlation is highest and lowest."""
    within = pd.Series({name: row[f"in {name}"] for name in compared}).dropna()
    names = {n: f"{n}, r = {within[n]:z.2f}" for n in (within.idxmax(), within.idxmin())}
    classes = charts.trait_column(view.analysis).astype(str).map(names).dropna()
    figure = charts.pair(view.analysis, [row["source"], row["target"]], classes)
    chart(figure, "study-by-class", "A pair that differs, in two classes")


def show_replication(analysis: Analysis, view: View) -> None:
    if analysis.second is None:
        st.info(
            "Do the modules hold elsewhere? Drop a **second table** of the same kind, such as "
            f"another cohort's. Its {view.noun}s are matched by id or symbol."
        )
        return
    _headlines(analysis, REPLICATION)
    for caution in analysis[REPLICATION_CHECK]:
        st.caption(f"⚠ {plain(reworded(analysis, caution.text))}")
    if len(table := replication_overview(analysis)):
        numbers = analysis[REPLICATION].table["module"].tolist()
        choose = lambda row: select(module=numbers[row])  # noqa: E731
        selectable_table(table, "replication", "Each module in the second table", choose, 430)
    st.caption(
        f"A module replicates if its {view.noun}s move together in the second table, more than "
        "others of that table do. Here r is their mean rank correlation."
    )


def show_samples(analysis: Analysis, view: View) -> None:
    check, columns = analysis[SAMPLES], classes_and_covariates(analysis.data)
    colour = settings.text(history.key_of("colour"))
    name = colour.value if colour.value in columns else next(iter(columns), None)
    with st.container(horizontal=True, vertical_alignment="center"):
        if columns.shape[1] > 1:
            box = {"options": list(columns), "label_visibility": "collapsed", "width": 190}
            box["format_func"] = "Colour by {}".format
            settings.bind(st.selectbox, "Colour by", colour.key, name, colour.set, **box)
        st.markdown(f"**{samples_verdict(check)}**", width="stretch")
    figure = component_figure(check, None if name is None else columns[name])
    chart(figure, "study-samples", "The samples' first two principal components", 400)
    st.caption(
        "Each point is a sample, and alike samples lie together. A ring is a flag: a reason to "
        "look at the lab book, as an unusual sample may be the finding."
    )
    for sample, flag in list(check.flags.items())[:_MOST_SAMPLE_BUTTONS]:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{plain(sample)}**: {plain(flag)}", width="stretch")
            changes = {"exclude": [*analysis.recipe.exclude, sample]}
            st.button("Leave out", key=f"leave-{sample}", on_click=history.change, kwargs=changes)
    if len(check.flags) > _MOST_SAMPLE_BUTTONS:
        st.caption(f"The first {_MOST_SAMPLE_BUTTONS} are shown; samples.csv has all.")
    if not columns.empty:
        shares = shares_explained(check, columns).rename_axis("Covariate")
        bar = st.column_config.ProgressColumn(format="%.0f%%", min_value=0, max_value=100)
        config = dict.fromkeys(shares.columns, bar)
        st.dataframe(100 * shares, column_config=config, alt="What each covariate explains")
        st.caption("The share of each principal component that it explains, beyond chance.")


VIEWS: dict[str, Callable[[Analysis, View], None]] = {
    "modules": show_map,
    "traits": show_traits,
    "differences": show_differences,
    "replication": show_replication,
    "pairs": show_pairs,
    "covariance": show_covariance,
    "samples": show_samples,
}
VIEW = settings.choice("study_view", "modules", VIEWS)


def view_control() -> str:
    style = {"format_func": str.capitalize, "wrap": True, "label_visibility": "collapsed"}
    return VIEW.control(st.segmented_control, "View", None, required=True, **style)
