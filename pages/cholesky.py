"""One order, regression by regression."""

import streamlit as st

from mcd.data.dataset import Dataset
from mcd.lesson.chapters import cholesky
from mcd.studies.regressions import hand_example
from mcd.ui.framework.blocks import draw
from mcd.ui.framework.fragments import redraws_alone
from mcd.ui.framework.text import claim
from mcd.ui.learn.cholesky import controls
from mcd.ui.shared.lesson_data import announced_data
from mcd.ui.shell import end_page, enter_page


@redraws_alone
def steps(data: Dataset, by_hand: bool) -> None:
    p = len(data.names)
    with st.container():
        step = min(controls.STEP.value, p) if by_hand else controls.step_controls(p)
        blocks = controls.step_view(data, step)
    draw([*blocks, *cholesky.the_lasso()], "cholesky", {"sketch-regressions": controls.STEP.set})


@redraws_alone
def body() -> None:
    by_hand = controls.CASE.value == "hand"
    data = announced_data(hand_example() if by_hand else None)
    controls.walk_controls(data)
    steps(data, by_hand)


enter_page()
claim(cholesky.CLAIM)
body()
end_page()
