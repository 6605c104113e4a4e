"""The truth and the method's stages side by side, then what a covariance matrix is."""

import streamlit as st

from mcd.lesson import blocks
from mcd.lesson.chapters import home
from mcd.ui.framework.drawing import draw
from mcd.ui.shared.data_source import SEED, set_number
from mcd.ui.shared.fit_settings import REFIT, switch_refit
from mcd.ui.shared.fits import VisitorsLab, penalized_fit, set_grid_index
from mcd.ui.shared.lesson_data import announced_data
from mcd.ui.shell import link_to_routes, show_chapter


def body() -> str:
    link_to_routes()
    with st.container(horizontal=True, vertical_alignment="center"):
        data = announced_data()
        again = "Draw new orders" if data.truth is None else "Draw new data"
        st.button(again, type="primary", on_click=set_number, args=(SEED, SEED.value + 1))
        refit = "Back to the paper's estimate" if REFIT.value else home.REFIT
        st.button(refit, key="switch-refit", on_click=switch_refit)
    with st.container():
        fit = penalized_fit(data, in_sidebar=False)
        view = home.view(VisitorsLab(), data, fit)
    listeners = {"penalty": lambda place: set_grid_index(fit, place)}
    draw([blocks.title(view.claim), *view.blocks, *home.basics()], "home", listeners)
    return view.claim


show_chapter(body)
