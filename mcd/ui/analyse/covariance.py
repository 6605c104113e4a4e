"""The workbench's Covariance view: the estimate for a module, a pathway or a list."""

from functools import partial
from textwrap import shorten

import streamlit as st

from mcd.analysis.subsets import PATHWAYS
from mcd.api.analysis import Analysis
from mcd.api.choosing import with_genes
from mcd.errors import DataError
from mcd.estimators.fitting import FitOptions
from mcd.estimators.methods import DEFAULT_METHOD
from mcd.pipeline.pipeline import with_choices
from mcd.plots.heatmaps import heatmap_figure
from mcd.plots.network import network_figure
from mcd.reports.covariance import CovarianceView
from mcd.reports.files import every_file
from mcd.reports.view import View
from mcd.ui.analyse import cards, selection
from mcd.ui.analyse.classification import show_classification
from mcd.ui.analyse.files import download_button
from mcd.ui.framework import settings
from mcd.ui.framework.drawing import chart
from mcd.ui.framework.text import plain, section
from mcd.ui.shared import history
from mcd.ui.shared.first_start import wait_for_kernel
from mcd.ui.shared.study import run_by, run_for_download

_FILES = ("covariance.csv", "correlation.csv", "loadings.csv", "rest_pairs.csv")
_LONGEST_CAUTION = 300  # characters; a pathway may lack a hundred genes


def subset_of(analysis: Analysis, view: View) -> Analysis | None:
    """Return the analysis of the selection alone, with the default estimate."""
    genes = selection.gene_list(analysis, view)
    if len(genes.ids) < 2:
        return None
    # A saved analysis may have orders, or a penalty, that suit only its own genes.
    usual = {"method": DEFAULT_METHOD, "options": FitOptions(analysis.seed), "value": None}
    return with_choices(with_genes(analysis, genes), estimate=True, **usual)


def show_covariance(analysis: Analysis, view: View) -> None:
    _pathway_control(analysis, view)
    if (subset := subset_of(analysis, view)) is None:
        st.info(f"Choose a module or a pathway, or paste a list of {view.noun}s.")
        return
    with st.container():
        wait_for_kernel()
        shown = CovarianceView(subset)
        st.markdown(f"{plain(shown.description)} **{plain(shown.headline)}**")
    for caution in shown.cautions:
        with st.container(horizontal=True, vertical_alignment="center"):
            short = shorten(caution.text, _LONGEST_CAUTION, placeholder=" …")
            whole = None if short == caution.text else plain(caution.text)
            st.caption(f"⚠ {plain(short)}", width="stretch", help=whole)
            if caution.keywords:
                st.button(caution.action, on_click=history.change, kwargs={**caution.keywords})
    grid = st.grid(2, min_column_width=320)
    for name, heatmap in shown.heatmaps.items():
        with grid.cell():
            st.markdown(f"**{heatmap.caption}**")
            chart(heatmap_figure(heatmap), f"study-{name}", heatmap.caption, 470)
    st.caption(
        "Orange pairs rise together, and blue pairs move oppositely. A blank in the sparse part "
        "is exactly zero."
    )
    cards.onward_buttons(analysis, subset.data.names)
    with st.container(horizontal=True, gap="xsmall"):
        offline = View(run_by(run_for_download, subset))
        for name in _FILES:
            export = every_file()[name]
            download_button(export.label, name, partial(export.write, offline))
    if len(trends := shown.trends):
        section("What each trend goes with")
        st.dataframe(
            trends, hide_index=True, alt="The trends", height=min(38 + 35 * len(trends), 320)
        )
        st.caption(shown.trend_meaning)
    if len(shown.network.edges):
        section("The network of the sparse part")
        chart(network_figure(shown.network), "study-rest-network", shown.network.caption)
        st.caption(f"{shown.network.caption}. {shown.network_meaning}")
    if analysis.data.classes is not None:
        section(f"How well do these {view.noun}s tell the classes apart?")
        try:
            show_classification(analysis, subset.data.names)
        except DataError as error:
            st.caption(plain(error))


def _pathway_control(analysis: Analysis, view: View) -> None:
    if len(counts := analysis[PATHWAYS]):
        settings.bind(
            st.selectbox,
            "Pathway",
            "study_pathway",
            selection.pathway(analysis),
            lambda title: selection.select_pathway(analysis, title),
            options=counts.index.tolist(),
            format_func=lambda title: f"{title}: {counts[title]} {view.noun}s",
            placeholder="Or choose a pathway: type a part of its name",
            label_visibility="collapsed",
        )
