"""ADMM, one half step at a time."""

from collections.abc import Callable

import streamlit as st

from mcd.core.admm import DEFAULT_FLOOR, DEFAULT_TAU, meets_floor
from mcd.core.runtime.arrays import soft_threshold
from mcd.estimators.fitting import Fit
from mcd.lesson import working
from mcd.lesson.chapters import admm
from mcd.studies import convergence
from mcd.studies.convergence import MAX_ITERATIONS, AdmmTrace
from mcd.ui.framework import settings
from mcd.ui.framework.cache import confirmed
from mcd.ui.framework.drawing import draw
from mcd.ui.shared.fit_settings import PENALTY, STANDARDIZE, penalty_label
from mcd.ui.shared.fits import VisitorsLab, at_setting, caution_if_misleading, parameter_slider
from mcd.ui.shared.lesson_data import announced_data
from mcd.ui.shell import show_chapter

TAU = settings.choice("tau", DEFAULT_TAU, (0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0))
FLOOR = settings.number("nu", DEFAULT_FLOOR, 0.0, 1e15)
ITERATION = settings.integer("iteration", 1, 1, MAX_ITERATIONS)
HALFWAY = settings.flag("half")
QUICK_VARIABLES = 100


def controls(tuned: Fit, binds: bool, find_binding_floor: Callable[[], float]) -> None:
    with st.grid(4, min_column_width=170, vertical_alignment="bottom"):
        parameter_slider(tuned, penalty_label())
        TAU.control(st.select_slider, "Step size τ", format_func="{:g}".format)
        FLOOR.control(st.number_input, "Eigenvalue floor ν", step=0.05, format="%g")
        if binds and FLOOR.value != DEFAULT_FLOOR:
            st.button("Back to the paper's ν", on_click=FLOOR.set, args=(None,), width="stretch")
        else:
            label = "Make the floor bind"
            st.button(label, on_click=lambda: FLOOR.set(find_binding_floor()), width="stretch")


def half_step(trace: AdmmTrace) -> int:
    """Return the place, among the trace's half steps, nearest to where the visitor stands."""
    distances = [abs(step.iteration - ITERATION.value) for step in trace.half_steps]
    return distances.index(min(distances)) + (not HALFWAY.value)


def body() -> str:
    data, lab = announced_data(), VisitorsLab()
    with st.container():
        tuned = lab.fit(data)
        if PENALTY.value is None:
            caution_if_misleading(tuned, data)
        if beside := working.beside(lab, data, tuned):
            draw(beside, "working")
    fit, floor, tau = at_setting(tuned, data), FLOOR.value, TAU.value
    center, penalty = fit.ensemble.scaled_average_, fit.value or 0.0
    binds = not meets_floor(soft_threshold(center, penalty), floor)
    controls(tuned, binds, lambda: convergence.binding_floor(center, penalty))
    with st.container():
        is_slow = len(center) > QUICK_VARIABLES and (binds or tau < 1)
        message = "With so many variables this can take a minute or more."
        if is_slow and not confirmed(
            ("admm", *lab.key(data), penalty, floor, tau), message, "Iterate"
        ):
            st.stop()
        trace = admm.run(lab, data, fit, floor, tau)

    def rest_at(place: int) -> None:
        step = trace.half_steps[min(place, len(trace.half_steps) - 1)]
        ITERATION.set(step.iteration)
        HALFWAY.set(step.moved_phi)

    view = admm.view(trace, data.names, half_step(trace), STANDARDIZE.value)
    draw(view.blocks, "admm", {"half-step": rest_at})
    return view.claim


show_chapter(body)
