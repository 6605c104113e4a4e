"""The card of the selection (a module, a tight group, a gene or a list)."""

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from mcd.analysis.gene import describe_gene, gene_stage
from mcd.analysis.modules.names import module_titles
from mcd.analysis.pairs.search import FoundPairs
from mcd.analysis.pairs.stage import describe_shared, has_specific_pairs, list_stage
from mcd.analysis.study import LABELS, SYMBOLS
from mcd.api.analysis import Analysis
from mcd.data.export import as_spreadsheet_text, printable
from mcd.pipeline.findings import reworded
from mcd.pipeline.pipeline import with_choices
from mcd.pipeline.stages import MODULES, SUBMODULES
from mcd.reports import charts
from mcd.reports.summaries import (
    TIGHT_GROUPS,
    hub_symbols,
    module_panel,
    partner_overview,
    trait_to_plot,
)
from mcd.reports.view import View
from mcd.ui.analyse.controls import selectable_table
from mcd.ui.analyse.selection import pathway, select
from mcd.ui.analyse.views import VIEW
from mcd.ui.framework import settings
from mcd.ui.framework.browser import run_module
from mcd.ui.framework.drawing import chart
from mcd.ui.framework.text import plain
from mcd.ui.shared import history
from mcd.ui.shared.lesson_data import QUICK_GENES
from mcd.wording import describe_q

_MOST_PARTNERS = 200
_MOST_HUBS_NAMED = 12


def show_card(analysis: Analysis, view: View, genes: list[str]) -> None:
    if genes:
        with st.container(key="sought", gap="xsmall"):
            if len(genes) == 1:
                _gene(analysis, view, genes[0])
            else:
                _list(analysis, view, genes)
    elif view.group:
        _group(analysis, view)
    elif view.module:
        _module(analysis, view)
    else:
        st.caption(f"Find a {view.noun} above, to see its values and its partners.")


def _module(analysis: Analysis, view: View) -> None:
    panel = module_panel(analysis, view.module, with_groups=False)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        name = f": {plain(panel.name)}" if panel.name else ""
        st.header(f"Module {panel.number}{name}", anchor=False, width="stretch")
        with st.popover("Rename", type="tertiary", key="is_renaming", on_change="rerun") as box:
            if box.open:
                rename = partial(_rename, analysis, panel.number)
                settings.bind(
                    st.text_input, "Its name", "study_name", panel.name, rename, max_chars=80
                )
    st.caption(
        panel.facts,
        help="Stability is how much of the module survives resampling the samples, from 0 to 1.",
    )
    st.markdown("\n\n".join(_listed(heading, some) for heading, some in panel.lines.items()))
    _members(analysis, view, analysis[MODULES].own_membership)
    if panel.best_trait is not None:
        figure = charts.score(analysis, analysis[MODULES].scores[view.module], panel.best_trait)
        chart(figure, "study-score", "The module's score in each sample")


def _members(analysis: Analysis, view: View, membership: pd.Series) -> None:
    """List the genes of a module or a tight group, hubs first, and offer what to do with them."""
    genes = view.members
    with st.expander(f"List the {len(genes):,} {view.noun}s"):
        _gene_table(analysis, view, genes, {"r": membership[genes].tolist()})
        st.caption("Here r is the correlation with their mean.")
    onward_buttons(analysis, genes)


def _gene_table(analysis: Analysis, view: View, genes: list[str], more: dict[str, Any]) -> None:
    symbols = analysis[SYMBOLS][genes].tolist()
    table = pd.DataFrame({view.noun.capitalize(): symbols, **more, "Id": genes})
    table = table.drop(columns="Id") if symbols == genes else table
    selectable_table(table, "listed", "The selection", lambda row: select(genes=[genes[row]]))


def _listed(heading: str, lines: list[str]) -> str:
    if len(lines) == 1:
        return f"**{heading}** {plain(lines[0])}"
    return "\n- ".join([f"**{heading}**", *map(plain, lines)])


def _group(analysis: Analysis, view: View) -> None:
    row = analysis[TIGHT_GROUPS].loc[view.group]
    name = f": {plain(row['name'])}" if row["name"] else ""
    st.header(f"Tight group {view.group}{name}", anchor=False)
    home = f"mostly of module {row['module']}" if row["module"] else "mostly of no module"
    st.caption(f"{row['size']:,} {view.noun}s, {home}")
    st.markdown(_listed("Hubs", [hub_symbols(analysis, view.members, _MOST_HUBS_NAMED)]))
    _members(analysis, view, analysis[SUBMODULES].own_membership)
    if analysis.data.classes is not None:
        figure = charts.score(analysis, analysis[SUBMODULES].scores[view.group], None)
        chart(figure, "study-score", "The group's score in each sample")


def _gene(analysis: Analysis, view: View, name: str) -> None:
    gene = analysis[gene_stage(name)]
    st.header(plain(analysis[LABELS][name]), anchor=False)
    st.markdown(plain(reworded(analysis, " ".join(describe_gene(analysis, name)))))
    figure = charts.gene(analysis, name, trait_to_plot(analysis, name))
    chart(figure, "study-gene", "Its value in each sample")
    if len(partners := gene.partners.head(_MOST_PARTNERS)):
        selectable_table(
            partner_overview(analysis, partners).drop(columns="95% interval"),
            "partners",
            "Its partners, best supported first",
            lambda row: select(genes=[name, partners["target"].iloc[row]]),
            height=215,
        )
        st.caption("Click a partner to plot the two.")


def _list(analysis: Analysis, view: View, genes: list[str]) -> None:
    labels, modules, titles = analysis[LABELS], view.module_of, module_titles(analysis)
    if len(genes) == 2:
        st.header(plain(" and ".join(labels[name] for name in genes)), anchor=False)
        st.markdown(_pair_verdict(analysis, genes))
        st.caption(
            "This pair is tested alone. If you picked it from a table, quote that table's q."
        )
        chart(charts.pair(analysis, genes), "study-pair", "The two values in each sample")
    else:
        st.header(plain(pathway(analysis) or f"Your {len(genes):,} {view.noun}s"), anchor=False)
    homes = [
        titles.get(modules[name], "None") if name in modules.index else "Not analysed"
        for name in genes
    ]
    _gene_table(analysis, view, genes, {"Module": homes})
    onward_buttons(analysis, genes)


def _pair_verdict(analysis: Analysis, genes: list[str]) -> str:
    def verdict(pairs: FoundPairs) -> str:
        if pairs.table.empty:
            return "too few samples to tell."
        row = pairs.table.iloc[0]
        interval = f"95% interval {row.low:.2f} to {row.high:.2f}"
        doubt = " That may be chance." if row.q > analysis.fdr else ""
        return f"**{row.sample_correlation:z.2f}** ({interval}), {describe_q(row.q)}.{doubt}"

    every, specific = with_choices(analysis, fdr=1.0)[list_stage(genes)]  # whatever its q
    text = f"Correlation: {verdict(every)}"
    if has_specific_pairs(analysis):
        text += f"\n\nBeyond {describe_shared(analysis)}: {verdict(specific)}"
    return text


def _rename(analysis: Analysis, number: int, name: str) -> None:
    select(module=number)  # the default selection depends on the names
    history.change(module_names=dict(analysis.rename_modules({number: name}).module_names))


def onward_buttons(analysis: Analysis, genes: list[str]) -> None:
    """Offer to copy the genes, to estimate their covariance, and to open them in the lessons."""
    symbols = list(dict.fromkeys(analysis[SYMBOLS][genes]))
    lists = {"names": genes} if symbols == genes else {"symbols": symbols, "ids": genes}
    lines = {
        kind: [as_spreadsheet_text(printable(n)) for n in some] for kind, some in lists.items()
    }
    run_module("copy", "copy", lines, '<div class="copy"></div>')
    with st.container(horizontal=True, gap="xsmall"):
        meaning = "Estimate how these move together: broad trends, plus a sparse rest."
        if VIEW.value != "covariance":
            st.button("Covariance", on_click=VIEW.set, args=("covariance",), help=meaning)
        if st.button("Open in Learn", help="See how that estimate is made, on these same data."):
            history.propose(replace(history.current(), lesson_genes=tuple(genes[:QUICK_GENES])))
            # Without them, Streamlit would leave a bare address for Back to return to.
            st.switch_page("pages/home.py", query_params=settings.linked())
