"""From a selection to the paper's sparse estimate of it, and to the lessons."""

from dataclasses import replace
from functools import partial

import streamlit as st

from mcd.analysis.estimate import estimate_headline
from mcd.api.analysis import Analysis
from mcd.pipeline.stages import ESTIMATE_CHECK
from mcd.reports import charts
from mcd.reports.files import FILES
from mcd.reports.view import View
from mcd.ui.analyse.workbench import study
from mcd.ui.framework import settings
from mcd.ui.framework.chart import chart
from mcd.ui.framework.text import plain
from mcd.ui.shared import data_source
from mcd.ui.shared.first_start import wait_for_kernel

IS_SHOWN = settings.flag("study_estimate")
_MOST_GENES = 100  # so that the fit takes a moment, here and in the lessons


def onward_buttons(analysis: Analysis, genes: list[str]) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        meaning = "Kang and Deng's sparse estimate of how these move together."
        st.button("Sparse estimate", on_click=IS_SHOWN.set, args=(True,), help=meaning)
        if st.button("Open in Learn", help="See how that estimate is made, on these same data."):
            _carry_to_lessons(_subset(analysis, genes))
            st.switch_page("pages/home.py")


def show_estimate(analysis: Analysis, genes: list[str]) -> None:
    view = View(_subset(analysis, genes))
    kept = len(view.data.names)
    which = (
        f"these {kept} {view.noun}s"
        if kept == len(genes)
        else f"the first {kept} of these {len(genes):,} {view.noun}s"
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**The sparse estimate of {which}**", width="stretch")
        st.button("Close", on_click=IS_SHOWN.set, args=(False,), icon=":material/close:")
    wait_for_kernel()
    headline = estimate_headline(view.fit)
    figure = charts.heatmap(view, with_modules=False)
    chart(figure, "study-estimate", "The estimated correlations", min(300 + 7 * kept, 640))
    st.caption(
        f"{headline} Orange pairs rise together, blue pairs move oppositely, and a blank is "
        "exactly zero: estimated to be uncorrelated. Being non-zero is no test."
    )
    for caution in view.analysis[ESTIMATE_CHECK]:
        st.caption(f"⚠ {plain(caution.text)}")
    with st.expander("Its files"):
        for name in ("covariance.csv", "correlation.csv", "heatmap.svg"):
            write = partial(FILES[name].write, view)
            st.download_button(FILES[name].label, write, name, on_click="ignore")


def _subset(analysis: Analysis, genes: list[str]) -> Analysis:
    return analysis.subset(genes=genes[:_MOST_GENES])


def _carry_to_lessons(subset: Analysis) -> None:
    """Make these genes, prepared as they are here, the data of every other page."""
    data_source.SOURCE.set("upload" if study.is_upload() else "example")
    if not study.is_upload():
        data_source.EXAMPLE.set(study.EXAMPLE.value)
    recipe, controls = subset.recipe, subset.design.controls if subset.design else ()
    recipe = replace(recipe, exclude=(*recipe.exclude, *controls))
    data_source.recipe_settings(subset.raw).set(recipe)
