"""ADMM, one half step at a time."""

import streamlit as st

from mcd.lesson.chapters import admm
from mcd.ui.framework.blocks import draw
from mcd.ui.framework.cache import confirmed
from mcd.ui.framework.fragments import redraws_alone
from mcd.ui.framework.lesson import TRIED
from mcd.ui.framework.text import claim
from mcd.ui.learn.admm import problem as visitor
from mcd.ui.shared.fit_settings import PENALTY, STANDARDIZE
from mcd.ui.shared.fits import VisitorsLab, at_setting, caution_if_misleading
from mcd.ui.shared.lesson_data import announced_data
from mcd.ui.shell import end_page, enter_page


@redraws_alone
def body() -> None:
    restate = claim(admm.CLAIM)
    data, lab = announced_data(), VisitorsLab()
    with st.container():
        tuned = lab.fit(data)
        if PENALTY.value is None:
            caution_if_misleading(tuned, data)
    problem = admm.Problem.of(lab, data, at_setting(tuned, data), visitor.FLOOR.value)
    visitor.controls(tuned, problem)
    with st.container():
        trace = visitor.agreed_trace(problem)
    view = admm.view(problem, trace, data.names, visitor.half_step(trace), STANDARDIZE.value)
    restate(view.claim)
    draw(view.blocks, "admm", {"half-step": visitor.rest_at})

    # Eight more runs would be most of this page's work, so they wait until they are wanted.
    is_in_experiment = bool(TRIED.value) and len(data.names) <= visitor.QUICK_VARIABLES
    message = "Solve the same problem at each of eight step sizes, and count the iterations."
    if is_in_experiment or confirmed(("taus", *problem.key), message, "Try each τ"):
        draw([admm.speeds(problem, visitor.TAU.value)], "speeds")


enter_page()
body()
end_page()
