"""Why a pair that is not zero is no discovery."""

import streamlit as st

from mcd.lesson.chapters import discoveries
from mcd.lesson.lab import SAMPLES
from mcd.ui.framework import settings
from mcd.ui.framework.drawing import draw
from mcd.ui.framework.fragments import redraws_alone
from mcd.ui.framework.text import claim
from mcd.ui.shared.fits import VisitorsLab
from mcd.ui.shell import end_page, enter_page, link_to_analyse

SIZE = settings.choice("repeat_n", SAMPLES, discoveries.SIZES)
STUDY = settings.integer("repeat", 1, 1, discoveries.REPEATS)
# Not the visitor's seed, so that a whole class shares the first batch of studies.
BATCH = settings.integer("repeat_batch", 0, 0, 10**6)


@redraws_alone
def body() -> None:
    restate = claim(discoveries.CLAIM)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        n = SIZE.control(st.segmented_control, "Samples in a study", required=True)
        st.button("Run new studies", on_click=BATCH.set, args=(BATCH.value + 1,))
    with st.container():
        view = discoveries.view(VisitorsLab(), n, BATCH.value, STUDY.value - 1)
    restate(view.claim)
    draw(view.blocks, "discoveries", {"study": lambda place: STUDY.set(place + 1)})


enter_page()
body()
link_to_analyse()
end_page()
