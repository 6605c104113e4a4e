"""What changes between classes, and what holds in a second table."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from mcd.analysis.differences import class_cautions
from mcd.analysis.traits.stage import possible_classes
from mcd.api.analysis import Analysis
from mcd.pipeline.findings import findings_of_stage, reworded
from mcd.pipeline.stages import DIFFERENCES, REPLICATION, REPLICATION_CHECK
from mcd.plots.genes import by_class_figure
from mcd.reports import charts
from mcd.reports.summaries import difference_overview, replication_overview
from mcd.reports.view import View
from mcd.ui.analyse.tables import selectable_table
from mcd.ui.analyse.workbench import study
from mcd.ui.analyse.workbench.scrolling import at_least
from mcd.ui.analyse.workbench.selection import select
from mcd.ui.framework import settings
from mcd.ui.framework.chart import chart
from mcd.ui.framework.text import plain

_MOST_LISTED, _MOST_PANELS, _MOST_OFFERED = 1000, 12, 3


def show_differences(analysis: Analysis, view: View) -> None:
    classes = analysis.data.classes
    if classes is None:
        st.info(
            "Nothing can be compared, as the samples have no classes. Add a sample sheet, or name "
            "the column of classes under **Correct this**."
        )
        with st.container(horizontal=True):
            for name in possible_classes(analysis)[:_MOST_OFFERED]:
                label = f"Take '{plain(name)}' as the classes"
                st.button(label, on_click=study.change, kwargs={"classes": name})
        return
    _class_controls(analysis, classes.astype(object).dropna().map(str).value_counts().to_dict())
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
        table, numbers = (
            difference_overview(analysis, changed, differences.classes),
            changed["module"],
        )
        choose = lambda row: select(module=int(numbers.iloc[row]))  # noqa: E731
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
    figure = by_class_figure(values.rename(columns=view.labels), view.data.classes, shown)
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
        reworded(
            analysis,
            "A module replicates if its variables move together in the second table, more than "
            "others of that table do. Here r is their mean rank correlation.",
        )
    )


def _class_controls(analysis: Analysis, sizes: dict[str, int]) -> None:
    labels = {name: f"{name} (n = {size:,})" for name, size in sizes.items()}
    if len(sizes) <= 2:
        st.markdown(plain(" against ".join(labels.values())))
        return
    first, second = analysis.compare or ("", "")

    def compare(one: str, other: str) -> None:
        others = [name for name in sizes if name != one]
        study.change(compare=[one, other if other in others else others[0]] if one else [])

    with st.container(horizontal=True):
        options = {"": f"All {len(sizes)} classes", **labels}
        box = {"options": list(options), "format_func": options.get, "width": 260}
        settings.bind(
            st.selectbox, "Compare", "study_first", first, lambda n: compare(n, second), **box
        )
        if first:
            box["options"] = [name for name in labels if name != first]
            settings.bind(
                st.selectbox, "With", "study_second", second, lambda n: compare(first, n), **box
            )
