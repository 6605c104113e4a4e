"""The workbench: drop a study, check what was understood, and read its findings."""

import streamlit as st

from mcd.analysis.modules.stage import MODULES
from mcd.pipeline.findings import reworded
from mcd.ui.analyse import cards, covariance, files, selection, views
from mcd.ui.analyse.understood import show_cautions, understood_analysis
from mcd.ui.framework.browser import asset
from mcd.ui.framework.text import plain
from mcd.ui.shared import history
from mcd.ui.shell import enter_page

enter_page()
st.html(f"<style>{asset('workbench.css')}</style>")
rail, main = st.columns([1, 4.3], gap="medium")
with rail, st.container(key="rail"):
    files.inputs()
    history.study_control()
    take_away = st.container()
    history.forget_control()

with main, st.container(gap="xsmall"):
    heading = st.empty()
    with st.container(gap="xsmall"):
        analysis = understood_analysis()
    if analysis is None:
        table = history.edited().files.get("table")
        title = f"{table.name} cannot be analysed yet" if table else "There is nothing to show yet"
        heading.title(plain(title), anchor=False)
        st.stop()
    title = plain(analysis.raw.title)
    heading.title(title, anchor=False)
    cautions = st.container(key="cautions")
    with st.container():
        view, genes = selection.current_view(analysis), selection.sought(analysis)
    headline = reworded(analysis, analysis[MODULES].headline("module")).removesuffix(".")
    heading.title(f"{title}: {headline[0].lower()}{headline[1:]}", anchor=False)

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        shown = views.view_control()
        selection.controls(analysis, view)
    selection.say_what_the_search_missed()
    selection.keep_in_step(shown)
    with st.container(key="findings"):
        with st.container(key="picture"):
            views.VIEWS[shown](analysis, view)
        if shown != "covariance":  # its matrices need the whole width
            with st.container(border=True, key="card", gap="xsmall"):
                cards.show_card(analysis, view, genes)
        inside = st.container(key="inside")
    with take_away:
        files.downloads(view, genes, covariance.subset_of(analysis, view))
    if shown == "modules":
        with inside:
            views.show_inside(view)
    with cautions:
        show_cautions(analysis)
    if shown == "modules":
        views.show_tables(analysis, view)
    selection.prepare_search(analysis)
