"""Why a pair that is not zero is no discovery."""

import streamlit as st

from mcd.lesson.chapters import discoveries
from mcd.lesson.lab import SAMPLES
from mcd.ui.framework import settings
from mcd.ui.framework.drawing import draw
from mcd.ui.shared.fits import VisitorsLab
from mcd.ui.shell import link_to_analyse, show_chapter

SIZE = settings.choice("repeat_n", SAMPLES, discoveries.SIZES)
STUDY = settings.integer("repeat", 1, 1, discoveries.REPEATS)
# Not the visitor's seed, so that a whole class shares the first batch of studies.
BATCH = settings.integer("repeat_batch", 0, 0, 10**6)


def body() -> str:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        n = SIZE.control(st.segmented_control, "Samples in a study", required=True)
        st.button("Run new studies", on_click=BATCH.set, args=(BATCH.value + 1,))
    with st.container():
        view = discoveries.view(VisitorsLab(), n, BATCH.value, STUDY.value - 1)
    draw(view.blocks, "discoveries", {"study": lambda place: STUDY.set(place + 1)})
    link_to_analyse()
    return view.claim


show_chapter(body)
