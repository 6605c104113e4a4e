"""BIC along λ, with the estimate following."""

import streamlit as st

from mcd.lesson.chapters import bic
from mcd.ui.framework.cache import confirmed
from mcd.ui.framework.drawing import draw
from mcd.ui.shared.fit_settings import REFIT
from mcd.ui.shared.fits import VisitorsLab, penalized_fit, set_grid_index
from mcd.ui.shared.lesson_data import announced_data
from mcd.ui.shell import show_chapter


def body() -> str:
    data, lab = announced_data(), VisitorsLab()
    with st.container():
        fit = penalized_fit(data, in_sidebar=False)
        if REFIT.value and len(data.names) > bic.MOST_DRAGGED:
            message = "A refit at each of 50 values of λ takes a while with so many variables."
            if not confirmed(("stops", *lab.key(data)), message, "Sweep λ"):
                st.stop()
        view = bic.view(lab, data, fit)
    draw(view.blocks, "bic-page", {"penalty": lambda place: set_grid_index(fit, place)})
    return view.claim


show_chapter(body)
