"""The modules: their table, their genes in every sample, and the gene sets that they hold."""

from functools import partial

import streamlit as st

from mcd.analysis.modules.names import enrichment_headline
from mcd.analysis.modules.stage import modules_headline
from mcd.pipeline.stages import ENRICHMENT
from mcd.reports import charts, summaries
from mcd.reports.view import View
from mcd.reports.wording import expression_caption
from mcd.ui.analyse.expression import expression_key
from mcd.ui.analyse.genes.detail import show_detail
from mcd.ui.analyse.genes.selection import select
from mcd.ui.analyse.tables import selectable_table
from mcd.ui.framework.chart import chart
from mcd.ui.framework.internals import Container
from mcd.ui.framework.text import aside, plain, prose, section
from mcd.ui.shared import upload


def show_modules(view: View, toolbar: Container) -> None:
    analysis = view.analysis
    picture, beside = st.columns([1.9, 1], gap="medium")
    with picture:
        _expression(view)
    with beside:
        show_detail(view, with_score=True)
    if view.modules.table.empty:
        return
    overview = summaries.module_overview(analysis)
    section(modules_headline(view.modules).removesuffix("."))
    choose = partial(_select_module_at, overview["Module"].tolist())
    selectable_table(overview, "modules", "The modules", choose)
    aside(f"{summaries.MODULE_TERMS} Click a row to select its module.")

    section("Gene sets say what a module is")
    if ENRICHMENT.applies(analysis):
        prose(enrichment_headline(analysis))
        table = summaries.enrichment_overview(analysis)
        table = table[table["Module"] == view.module] if view.module else table
        if len(table):
            choose = partial(_select_module_at, table["Module"].tolist())
            selectable_table(table, "sets", "The gene sets found", choose)
    _gene_set_control()


def _expression(view: View) -> None:
    shown = view.expression

    def pick(place: int) -> None:
        if place < 0:
            select(module=-place)
        elif place < shown.scores.size:
            select([shown.scores.index[place // shown.scores.shape[1]]])

    figure = charts.expression(view)
    chart(figure, "genes-expression", expression_caption(view), on_pick=pick)
    expression_key(shown)
    aside(
        f"{expression_caption(view)}. Rows are genes and columns are samples, each clustered. "
        "**Click a row** to select its gene, or a numbered stripe for its module."
    )


def _select_module_at(numbers: list[int], row: int) -> None:
    select(module=numbers[row])


def _gene_set_control() -> None:
    if problem := st.session_state.pop("gene_set_problem", None):
        st.error(plain(problem))
    if file := upload.gene_set_file():
        st.button(f"Stop using {plain(file.name)}", on_click=upload.use_gene_sets, args=(None,))
    label = "A GMT file, such as one of MSigDB's or Reactome's. It is sent nowhere else"
    upload.uploader(label, "gene-set-uploader", upload.use_gene_sets)
