"""A zero in the covariance and a zero in its inverse, and an estimator for each."""

import streamlit as st

from mcd.lesson.chapters import inverse
from mcd.ui.framework import settings
from mcd.ui.framework.drawing import draw
from mcd.ui.shared.data_source import seed_in_force
from mcd.ui.shared.fits import VisitorsLab
from mcd.ui.shell import show_chapter

SIZE = settings.choice("inverse_n", inverse.USUAL_SIZE, inverse.SIZES)


def body() -> None:
    draw(inverse.the_chain(), "chain")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        SIZE.control(st.segmented_control, "Samples", required=True)
        seed = seed_in_force()
        st.button("Draw new data", on_click=seed.set, args=(seed.value + 1,))
    with st.container():
        blocks = inverse.view(VisitorsLab(), SIZE.value)
    draw(blocks, "inverse")


show_chapter(body)
