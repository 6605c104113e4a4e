"""The methods side by side."""

from functools import partial

import streamlit as st

from mcd.data.dataset import Dataset
from mcd.estimators.fitting import Fit
from mcd.estimators.methods import METHODS
from mcd.lesson.chapters import compare
from mcd.ui.framework import scenes, settings
from mcd.ui.framework.blocks import draw
from mcd.ui.framework.fragments import redraws_alone
from mcd.ui.framework.text import claim, section
from mcd.ui.learn.compare import scores
from mcd.ui.learn.compare.ranking import held_out_ranking
from mcd.ui.shared.data_source import N_VARIABLES, SEED, set_number
from mcd.ui.shared.fit_settings import announce_additions
from mcd.ui.shared.fits import VisitorsLab, caution_if_misleading, fit_methods
from mcd.ui.shared.lesson_data import announced_data
from mcd.ui.shell import end_page, enter_page

SHUFFLED = settings.flag("shuffle")
VIEW = settings.choice("view", "estimate", compare.VIEWS)


def explain_scene() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            f"This page opens on {N_VARIABLES.value} variables, not {N_VARIABLES.default}: with "
            "that many, hard thresholding breaks the matrix for nearly every seed.",
            width="content",
        )
        st.button(f"Use {N_VARIABLES.default}", on_click=set_number, args=(N_VARIABLES, None))


@redraws_alone
def pictures(fits: list[Fit], given: Dataset, layout: list[str]) -> None:
    usual = "correlation" if given.truth is None else "covariance"
    scales = settings.choice("scale", usual, ("covariance", "correlation"))
    with st.container(horizontal=True):
        buttons = partial(st.segmented_control, required=True, label_visibility="collapsed")
        view = VIEW.control(buttons, "View", format_func=compare.VIEWS.get, wrap=True)
        scale = scales.control(buttons, "Scale", format_func=str.capitalize)
    with st.container():
        blocks = compare.view(VisitorsLab(), fits, given, layout, view, scale)
    draw(blocks, "compare")


@redraws_alone
def body() -> None:
    restate = claim(compare.CLAIM)
    data = announced_data()
    with st.container():
        if scenes.has_set(N_VARIABLES.key):
            explain_scene()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        methods = scores.CHOSEN.control(
            st.multiselect, "Methods", format_func=lambda name: METHODS[name].label, wrap=True
        )
        shuffled = SHUFFLED.control(
            st.toggle,
            "Shuffle the variables",
            help="The methods get the columns in a random order. Their estimates are then put "
            "back in the original layout.",
        )
    if not methods:
        st.info("Choose at least one method.")
        return

    given = data.shuffled(SEED.value) if shuffled else data
    with st.container():
        announce_additions()
        fits = fit_methods(methods, given)
        for fit in fits:
            caution_if_misleading(fit, given)
    if not fits:
        return
    restate(compare.heading(fits))
    pictures(fits, given, data.names)

    notes = compare.score_notes(data.truth is not None)
    draw([*compare.scores(fits, given, with_seconds=True), *notes], "scores")
    if data.truth is None:
        section("Which method predicts unseen samples best?")
        held_out_ranking(fits, given)
    section("One method at a time")
    scores.method_details(fits, given)


enter_page()
body()
end_page()
