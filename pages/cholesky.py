"""One order, regression by regression."""

from itertools import permutations

import streamlit as st

from mcd.data.dataset import Dataset
from mcd.lesson.blocks import Block
from mcd.lesson.chapters import cholesky
from mcd.studies.orders import arrange, hand_example, regression_at, walk_order
from mcd.ui.framework import settings
from mcd.ui.framework.cache import cached
from mcd.ui.framework.drawing import draw
from mcd.ui.framework.fragments import redraws_alone
from mcd.ui.shared.data_source import SEED
from mcd.ui.shared.fit_settings import STANDARDIZE
from mcd.ui.shared.fits import LASSO, VisitorsLab
from mcd.ui.shared.lesson_data import announced_data
from mcd.ui.shell import show_chapter

_CASES = {"hand": cholesky.BY_HAND, "data": cholesky.ON_DATA}
CASE = settings.choice("case", "hand", _CASES)
HAND_ORDER = settings.choice("hand_order", "ABC", map("".join, permutations("ABC")))
HAND_LASSO = settings.flag("hand_lasso")
SHUFFLES = settings.integer("order", 0, 0, 10**6)
STEP = settings.integer("step", 2, 1, 10**6)


def walk_controls(data: Dataset) -> None:
    """Offer the case, the order and the lasso."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        CASE.control(st.segmented_control, "Decompose", format_func=_CASES.get, required=True)
        if CASE.value == "hand":
            HAND_ORDER.control(st.selectbox, "Order", format_func=", ".join, width=130)
        else:
            _first(data).control(
                st.multiselect,
                "Order: put these first",
                format_func=data.names.__getitem__,
                width=300,
            )
            st.button("Shuffle the rest", on_click=SHUFFLES.set, args=(SHUFFLES.value + 1,))
        lasso_setting().control(st.toggle, "Lasso", help="Off, this is plain least squares.")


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


def lasso_setting() -> settings.Setting[bool]:
    return HAND_LASSO if CASE.value == "hand" else LASSO


def step_view(data: Dataset, step: int) -> list[Block]:
    """Return the figures and words for the visitor's order, after this many regressions."""
    by_hand, seed, lasso = CASE.value == "hand", SEED.value, lasso_setting().value
    standardize = STANDARDIZE.value and not by_hand
    if by_hand:
        order = [data.names.index(name) for name in HAND_ORDER.value]
    else:
        order = arrange(len(data.names), _first(data).value, seed, SHUFFLES.value)
    key = ("walk", data.digest, *order, seed, lasso, standardize)

    def view() -> list[Block]:
        VisitorsLab().before_orders(data, 1, key)
        walk = cached(key, lambda: walk_order(data, order, seed, lasso, standardize))
        regression = regression_at(walk, step - 1)
        if by_hand:
            return cholesky.hand_view(walk, regression, lasso)
        return cholesky.data_view(walk, regression, lasso, standardize)

    return cached((*key, step), view)


def _first(data: Dataset) -> settings.Setting[list[int]]:
    return settings.choices("first", [], range(len(data.names)))


@redraws_alone
def steps(data: Dataset, by_hand: bool) -> None:
    p = len(data.names)
    with st.container():
        step = min(STEP.value, p) if by_hand else step_controls(p)
        blocks = step_view(data, step)
    draw([*blocks, *cholesky.the_lasso()], "cholesky", {"sketch-regressions": STEP.set})


def body() -> None:
    by_hand = CASE.value == "hand"
    data = announced_data(hand_example() if by_hand else None)
    walk_controls(data)
    steps(data, by_hand)


show_chapter(body)
