"""ADMM, one half step at a time."""

import streamlit as st

from mcd.core.admm import DEFAULT_FLOOR, DEFAULT_TAU, meets_floor
from mcd.core.runtime.arrays import soft_threshold
from mcd.estimators.fitting import Fit
from mcd.lesson.chapters import admm
from mcd.lesson.lab import labels_of
from mcd.studies.convergence import MAX_ITERATIONS, AdmmTrace
from mcd.ui.framework import settings
from mcd.ui.framework.cache import confirmed
from mcd.ui.framework.drawing import draw
from mcd.ui.shared.fit_settings import PENALTY, STANDARDIZE
from mcd.ui.shared.fits import VisitorsLab, at_setting, parameter_slider
from mcd.ui.shared.lesson_data import announced_data
from mcd.ui.shell import show_chapter

TAU = settings.choice("tau", DEFAULT_TAU, (0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0))
_HIGHEST_FLOOR = 1e15
FLOOR = settings.optional_number("nu", _HIGHEST_FLOOR)
"""Left open, it is a floor that binds."""
ITERATION = settings.integer("iteration", 1, 1, MAX_ITERATIONS)
HALFWAY = settings.flag("half")
QUICK_VARIABLES = 100


def controls(fit: Fit, floor: float) -> None:
    with st.grid(4, min_column_width=170, vertical_alignment="bottom"):
        parameter_slider(fit, "Penalty λ")
        TAU.control(st.select_slider, "Step size τ", format_func="{:g}".format)
        options = {"min_value": 0.0, "max_value": _HIGHEST_FLOOR, "step": 0.05, "format": "%g"}
        settings.bind(st.number_input, "Eigenvalue floor ν", FLOOR.key, floor, FLOOR.set, **options)
        label, other = "Use the paper's ν", DEFAULT_FLOOR
        if floor == DEFAULT_FLOOR:
            label, other = "Make the floor bind", admm.binding_floor(fit)
        st.button(label, on_click=FLOOR.set, args=(other,), width="stretch")


def half_step(trace: AdmmTrace) -> int:
    """Return the place, among the trace's half steps, nearest to where the visitor stands."""
    distances = [abs(step.iteration - ITERATION.value) for step in trace.half_steps]
    return distances.index(min(distances)) + (not HALFWAY.value)


def body() -> str:
    data, lab = announced_data(), VisitorsLab()
    with st.container():
        tuned = lab.fit(data)
    opening, reason = admm.opening(tuned)
    fit, tau = opening if PENALTY.value is None else at_setting(tuned, data), TAU.value
    floor = admm.binding_floor(opening) if FLOOR.value is None else FLOOR.value
    center, penalty = fit.ensemble.scaled_average_, fit.value or 0.0
    binds = not meets_floor(soft_threshold(center, penalty), floor)
    controls(fit, floor)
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

    view = admm.view(trace, labels_of(data), half_step(trace), STANDARDIZE.value)
    draw([*(reason if fit is opening else []), *view.blocks], "admm", {"half-step": rest_at})
    return view.claim


show_chapter(body)
