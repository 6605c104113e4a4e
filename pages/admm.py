"""ADMM, one half step at a time."""

import streamlit as st

from mcd.core.admm import DEFAULT_FLOOR, DEFAULT_TAU, meets_floor
from mcd.core.runtime.arrays import soft_threshold
from mcd.estimators.fitting import Fit
from mcd.lesson.chapters import admm
from mcd.lesson.chapters.admm import Problem
from mcd.studies import convergence
from mcd.studies.convergence import MAX_ITERATIONS, AdmmTrace
from mcd.ui.framework import settings
from mcd.ui.framework.cache import confirmed
from mcd.ui.framework.drawing import draw
from mcd.ui.framework.lesson import TRIED
from mcd.ui.shared.fit_settings import PENALTY, STANDARDIZE, penalty_label
from mcd.ui.shared.fits import VisitorsLab, at_setting, caution_if_misleading, parameter_slider
from mcd.ui.shared.lesson_data import announced_data
from mcd.ui.shell import show_chapter

TAU = settings.choice("tau", DEFAULT_TAU, convergence.TAUS)
FLOOR = settings.number("nu", DEFAULT_FLOOR, 0.0, 1e15)
ITERATION = settings.integer("iteration", 1, 1, MAX_ITERATIONS)
HALFWAY = settings.flag("half")
QUICK_VARIABLES = 100


def controls(tuned: Fit, problem: Problem) -> None:
    with st.grid(4, min_column_width=170, vertical_alignment="bottom"):
        parameter_slider(tuned, penalty_label())
        TAU.control(st.select_slider, "Step size τ", format_func="{:g}".format)
        FLOOR.control(st.number_input, "Eigenvalue floor ν", step=0.05, format="%g")
        if _binds(problem) and problem.floor != DEFAULT_FLOOR:
            st.button("Back to the paper's ν", on_click=FLOOR.set, args=(None,), width="stretch")
        else:
            floor = convergence.binding_floor(problem.center, problem.penalty)
            st.button("Make the floor bind", on_click=FLOOR.set, args=(floor,), width="stretch")


def agreed_trace(problem: Problem) -> AdmmTrace:
    """Run ADMM at the visitor's τ; if that may be slow, stop the page and ask first."""
    is_quick = len(problem.center) <= QUICK_VARIABLES or (TAU.value >= 1 and not _binds(problem))
    message = "With so many variables this can take a minute or more."
    if not is_quick and not confirmed(("admm", *problem.key, TAU.value), message, "Iterate"):
        st.stop()
    return problem.trace(TAU.value)


def half_step(trace: AdmmTrace) -> int:
    """Return the place, among the trace's half steps, at which the visitor stands."""
    return 2 * min(ITERATION.value, trace.result.n_iter) - 1 - HALFWAY.value


def rest_at(place: int) -> None:
    ITERATION.set(min(place // 2 + 1, MAX_ITERATIONS))
    HALFWAY.set(place % 2 == 0)


def _binds(problem: Problem) -> bool:
    return not meets_floor(soft_threshold(problem.center, problem.penalty), problem.floor)


def body() -> str:
    data, lab = announced_data(), VisitorsLab()
    with st.container():
        tuned = lab.fit(data)
        if PENALTY.value is None:
            caution_if_misleading(tuned, data)
    problem = Problem.of(lab, data, at_setting(tuned, data), FLOOR.value)
    controls(tuned, problem)
    with st.container():
        trace = agreed_trace(problem)
    view = admm.view(problem, trace, data.names, half_step(trace), STANDARDIZE.value)
    draw(view.blocks, "admm", {"half-step": rest_at})

    # Eight more runs would be most of this page's work, so they wait until they are wanted.
    is_in_experiment = bool(TRIED.value) and len(data.names) <= QUICK_VARIABLES
    message = "Solve the same problem at each of eight step sizes, and count the iterations."
    if is_in_experiment or confirmed(("taus", *problem.key), message, "Try each τ"):
        draw([admm.speeds(problem, TAU.value)], "speeds")
    return view.claim


show_chapter(body)
