"""The workbench's views: modules, traits, differences, replication, pairs and samples."""

import html
from collections.abc import Callable, Sequence
from functools import partial

import pandas as pd
import streamlit as st

from mcd.analysis.design.columns import classes_and_covariates
from mcd.analysis.differences import class_cautions
from mcd.analysis.heatmaps import ExpressionMap
from mcd.analysis.samples import samples_verdict, shares_explained
from mcd.analysis.traits.stage import describe_leanings, possible_classes
from mcd.api.analysis import Analysis
from mcd.pipeline.findings import findings_of_stage, reworded
from mcd.pipeline.stages import (
    DATA,
    DIFFERENCES,
    ENRICHMENT,
    PAIRS,
    REPLICATION,
    REPLICATION_CHECK,
    SAMPLES,
)
from mcd.plots import heatmaps, network
from mcd.plots.expression import COLOURS, LIMIT, tracks_of
from mcd.plots.samples import by_class_figure, component_figure
from mcd.reports import charts, summaries, wording
from mcd.reports.report import unpresented_tables
from mcd.reports.summaries import difference_overview, pair_overview, replication_overview
from mcd.reports.view import View
from mcd.ui.analyse.cards import SHOWS_ESTIMATE
from mcd.ui.analyse.controls import at_least, selectable_table, two_names_control
from mcd.ui.analyse.selection import select
from mcd.ui.framework import settings
from mcd.ui.framework.drawing import chart
from mcd.ui.framework.text import plain, section
from mcd.ui.shared import history

_MOST_LISTED = 1000
_MOST_PANELS = 12
_MOST_CLASS_BUTTONS = 3
_MOST_SAMPLE_BUTTONS = 8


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
    _module_tables(analysis, view)
    for title, table in unpresented_tables(analysis).items():
        section(title)
        st.dataframe(table.head(_MOST_LISTED), hide_index=True, alt=title)


def _module_tables(analysis: Analysis, view: View) -> None:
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


def show_pairs(analysis: Analysis, view: View) -> None:
    for finding in findings_of_stage(analysis, PAIRS):
        st.markdown(plain(finding.headline))
    hubs = View(analysis, pair=view.found)
    names = list(hubs.heatmap[0])

    def pick(place: int) -> None:
        if 0 <= place < len(names) ** 2:
            select(genes=list(dict.fromkeys(names[each] for each in divmod(place, len(names)))))

    if view.module_of.any() or (len(view.pairs) and view.is_small):
        caption = wording.heatmap_caption(hubs)
        chart(charts.heatmap(hubs), "study-heatmap", caption, 560, pick)
        boxes = " Numbered boxes are modules." if view.module_of.any() else ""
        st.caption(
            f"{caption}.{boxes} Orange pairs rise together, blue pairs move "
            f"oppositely, and white (dark, on a dark page) is {wording.white_means(hubs)}. "
            "**Click a cell** to plot its pair."
        )
    own = view.selected(view.pairs)
    if len(pairs := (own if len(own) else view.pairs).head(_MOST_LISTED)):
        table = pair_overview(analysis, pairs)
        choose = lambda row: select(genes=pairs.iloc[row, :2].tolist())  # noqa: E731
        selectable_table(table, "pairs", "The pairs, best supported first", choose)
        which = "The selection's" if len(own) and (view.members or view.found) else "The"
        st.caption(f"{which} best supported pairs. **Click a row** to plot it.")


def show_differences(analysis: Analysis, view: View) -> None:
    classes = analysis.data.classes
    if classes is None:
        st.info(
            "Nothing can be compared, as the samples have no classes. Add a sample sheet, or name "
            "the column of classes under **Correct this**."
        )
        with st.container(horizontal=True):
            for name in possible_classes(analysis)[:_MOST_CLASS_BUTTONS]:
                label = f"Take '{plain(name)}' as the classes"
                st.button(label, on_click=history.change, kwargs={"classes": name})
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
        reasons = " ".join(caution.text for caution in class_cautions(analysis.data))
        st.info(plain(reasons or "These classes have too few samples to compare correlations."))
        st.caption("Whether a module is higher in one class is another question: see **Traits**.")
        return
    for finding in findings_of_stage(analysis, DIFFERENCES):
        st.markdown(plain(finding.headline))
    changed = differences.modules[differences.modules["q"] <= analysis.fdr]
    if len(changed):
        table = difference_overview(analysis, changed, differences.classes)
        choose = lambda row: select(module=int(changed["module"].iloc[row]))  # noqa: E731
        selectable_table(table, "module-differences", "The modules that differ", choose)
        st.caption(f"Here r is the mean rank correlation among a module's {view.noun}s.")
    if differences.pairs.empty:
        st.caption("This compares how things move together. For higher or lower, see **Traits**.")
        return
    own = view.selected(differences.pairs)
    pairs = (own if len(own) else differences.pairs).head(_MOST_LISTED)
    is_chosen = pairs[["source", "target"]].isin(view.found).all(axis=1)
    _show_pair(view, (pairs[is_chosen] if is_chosen.any() else pairs).iloc[0], differences.classes)
    table = difference_overview(analysis, pairs, differences.classes)
    choose = lambda row: select(genes=pairs.iloc[row, :2].tolist())  # noqa: E731
    selectable_table(table, "differences", "The pairs that differ", choose)
    which = "The selection's pairs that differ" if len(own) else "None is in the selection, so all"
    st.caption(f"{which}, best supported first. **Click a row** to plot it.")


def _show_pair(view: View, row: pd.Series, compared: Sequence[str]) -> None:
    """Plot a pair in the classes where it was tested, from the highest correlation down."""
    within = pd.Series({name: row[f"in {name}"] for name in compared}).dropna()
    ranked = within.sort_values(ascending=False).index.tolist()
    half = _MOST_PANELS // 2
    shown = ranked if len(ranked) <= _MOST_PANELS else [*ranked[:half], *ranked[-half:]]
    values = charts.values_of(view.analysis, [row["source"], row["target"]])
    figure = by_class_figure(values, view.analysis[DATA].classes, shown)
    with at_least(160 * min(len(shown), 4), "classes"):
        chart(figure, "study-by-class", "A pair that differs, in each class")
    if untested := len(compared) - len(ranked):
        st.caption(f"In {untested} of the classes these two vary in too few samples to be tested.")


def show_replication(analysis: Analysis, view: View) -> None:
    if analysis.second is None:
        st.info(
            "Do the modules hold elsewhere? Drop a **second table** of the same kind, such as "
            f"another cohort's. Its {view.noun}s are matched by id or symbol."
        )
        return
    for finding in findings_of_stage(analysis, REPLICATION):
        st.markdown(plain(finding.headline))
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
    "samples": show_samples,
}
_VIEW = settings.choice("study_view", "modules", VIEWS)


def show_view(name: str) -> None:
    _VIEW.set(name)
    SHOWS_ESTIMATE.set(False)


def view_control() -> str:
    style = {"format_func": str.capitalize, "wrap": True, "label_visibility": "collapsed"}
    close_estimate = partial(SHOWS_ESTIMATE.set, False)
    return _VIEW.control(st.segmented_control, "View", close_estimate, required=True, **style)
