"""The experiments on genes of the paper's section 6."""

from functools import partial

import streamlit as st

from mcd.ui.analyse.genes import VIEW, VIEWS
from mcd.ui.framework.text import PRESENTING, claim
from mcd.ui.shell import end_page, enter_page, link_to_analyse

enter_page()
claim("The pairs that are not zero show which genes move together")
with st.container(horizontal=True, vertical_alignment="center"):
    control = partial(st.segmented_control, required=True, label_visibility="collapsed")
    shown = VIEW.control(control, "View", format_func=str.capitalize)
    if not PRESENTING.value:
        link_to_analyse()
with st.container():
    VIEWS[shown]()
end_page()
