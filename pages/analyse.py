"""The workbench: drop a study, check what was understood, and read its findings."""

import streamlit as st

from mcd.analysis.modules.stage import modules_headline
from mcd.errors import DataError
from mcd.pipeline.findings import reworded
from mcd.ui.analyse.cautions import say_if_refused
from mcd.ui.analyse.workbench import estimate, files, frame, modules, pairs, selection, study
from mcd.ui.analyse.workbench.cards import show_card
from mcd.ui.analyse.workbench.cautions import show_cautions
from mcd.ui.analyse.workbench.understood import show_understood
from mcd.ui.framework.text import plain
from mcd.ui.shared import saving, upload
from mcd.ui.shared.keeping import forget_control
from mcd.ui.shell import enter_page

enter_page()
if st.session_state.pop("opens_elsewhere", False):
    st.switch_page("pages/genes.py")
frame.add_style()
rail, main = st.columns([1, 4.3], gap="medium")
with rail:
    files.inputs()
    take_away = st.container()
    forget_control()

with main, st.container(gap="xsmall"):
    heading = st.empty()
    say_if_refused()
    saving.say_how_reopening_went()
    try:
        with st.container(), st.spinner("Reading"):
            analysis = study.current_analysis()
    except DataError as error:
        if study.is_upload():
            upload.record_outcome(works=False)
        frame.show_failure(error)
        st.stop()
    if study.is_upload():
        upload.record_outcome(works=True)
    title = plain(analysis.raw.title)
    heading.title(title, anchor=False)
    with st.container(gap="xsmall"):
        show_understood(analysis)
        try:
            analysis = study.with_second_table(analysis)
        except DataError as error:
            st.error(f"The second table cannot be used. {plain(error)}")
    cautions = st.container(key="cautions")
    with st.container():
        view, genes = selection.current_view(analysis), selection.sought(analysis)
    headline = reworded(analysis, modules_headline(view.modules)).removesuffix(".")
    heading.title(f"{title}: {headline[0].lower()}{headline[1:]}", anchor=False)

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        shown = frame.view_control()
        selection.controls(view)
    selection.say_what_the_search_missed()
    picture, card = st.columns([1.8, 1], gap="medium")
    with picture:
        selected = genes if len(genes) > 1 else view.members
        if estimate.IS_SHOWN.value and selected:
            estimate.show_estimate(analysis, selected)
        else:
            frame.VIEWS[shown](analysis, view)
    with card, st.container(border=True, key="card", gap="xsmall"):
        show_card(analysis, view, genes)
    with take_away:
        files.downloads(view, genes)
    if shown == "modules":
        with picture:
            modules.show_inside(analysis, view)
    with cautions:
        show_cautions(analysis)
    if shown == "modules":
        modules.show_tables(analysis, view)
        pairs.show_other_tables(analysis)
    selection.prepare_search(analysis)
