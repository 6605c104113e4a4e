"""Single-order estimates, how they differ, and their average."""

import streamlit as st

from mcd.lesson.chapters import orders
from mcd.ui.framework import settings
from mcd.ui.framework.drawing import draw
from mcd.ui.shared.fits import LASSO, VisitorsLab
from mcd.ui.shared.lesson_data import announced_data
from mcd.ui.shell import show_chapter

MOST_SHUFFLES = 500
SHUFFLES = settings.integer("shuffles", orders.SHUFFLES, 1, MOST_SHUFFLES)


def body() -> str:
    data, count = announced_data(methods=()), SHUFFLES.value
    with st.container(horizontal=True, vertical_alignment="center"):
        for label, more in (("Shuffle once", 1), ("Shuffle 100 times", 100)):
            st.button(
                label,
                type="primary" if more == 1 else "secondary",
                disabled=count == MOST_SHUFFLES,
                on_click=SHUFFLES.set,
                args=(min(count + more, MOST_SHUFFLES),),
            )
        st.button("Start again", on_click=SHUFFLES.set, args=(1,))
        lasso = LASSO.control(st.toggle, "Lasso", help="Off, each regression is least squares.")
    with st.container():
        view = orders.view(data, VisitorsLab().orders(data, count, lasso), lasso)
    draw(view.blocks, "orders")
    return view.claim


show_chapter(body)
