"""One order, regression by regression."""

from itertools import permutations

import streamlit as st

from mcd.data.dataset import Dataset
from mcd.lesson.blocks import Block
from mcd.lesson.chapters import cholesky
from mcd.studies.orders import hand_example, hand_walk, nth_order
from mcd.ui.framework import settings
from mcd.ui.framework.cache import cached
from mcd.ui.framework.drawing import draw
from mcd.ui.shared.data_source import SEED
from mcd.ui.shared.fit_settings import STANDARDIZE
from mcd.ui.shared.fits import LASSO, VisitorsLab
from mcd.ui.shared.lesson_data import announced_data
from mcd.ui.shell import show_chapter

_CASES = {"hand": cholesky.BY_HAND, "data": cholesky.ON_DATA}
CASE = settings.choice("case", "hand", _CASES)
HAND_ORDER = settings.choice("hand_order", "ABC", map("".join, permutations("ABC")))
SHUFFLES = settings.integer("order", 0, 0, 10**6)
STEP = settings.integer("step", 1, 1, 10**6)


def walk_controls() -> None:
    """Offer the case, the order and the lasso."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        CASE.control(st.segmented_control, "Decompose", format_func=_CASES.get, required=True)
        if CASE.value == "hand":
            HAND_ORDER.control(st.selectbox, "Order", format_func=", ".join, width=130)
        else:
            st.button("Shuffle the order", on_click=SHUFFLES.set, args=(SHUFFLES.value + 1,))
            LASSO.control(st.toggle, "Lasso", help="Off, this is plain least squares.")


def step_controls(p: int) -> int:
    """Offer the step, and return it: the number of regressions done."""
    step = min(STEP.value, p)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Back", disabled=step == 1, on_click=STEP.set, args=(step - 1,))
        st.button("Next", type="primary", disabled=step == p, on_click=STEP.set, args=(step + 1,))
        if p > 1:
            limits = {"min_value": 1, "max_value": p, "label_visibility": "collapsed"}
            settings.bind(st.slider, "Step", f"step-{p}", step, STEP.set, **limits)
    return step


def step_view(data: Dataset) -> list[Block]:
    """Return the figures and words for the visitor's order and step."""
    if CASE.value == "hand":
        order = [data.names.index(name) for name in HAND_ORDER.value]
        return cholesky.hand_view(hand_walk(order), min(STEP.value, len(order)))
    step = step_controls(len(data.names))
    seed, lasso, standardize = SEED.value, LASSO.value, STANDARDIZE.value
    order = nth_order(len(data.names), seed, SHUFFLES.value)
    key = ("walk", data.digest, *order, seed, lasso, standardize)
    VisitorsLab().before_orders(data, 1, key)
    walk = cached(key, lambda: cholesky.walk_on(data, order, seed, lasso, standardize))
    return cholesky.data_view(walk, step, standardize)


def body() -> None:
    if CASE.value == "hand":
        data = announced_data(hand_example(), methods=None)
    else:
        data = announced_data(methods=())
    walk_controls()
    with st.container():
        blocks = step_view(data)
    draw([*blocks, *cholesky.the_lasso()], "cholesky", {"sketch-regressions": STEP.set})


show_chapter(body)
