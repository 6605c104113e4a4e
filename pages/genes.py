"""The experiments on genes of the paper's section 6."""

import streamlit as st

from mcd.ui.analyse.genes import VIEW, VIEWS
from mcd.ui.framework.text import PRESENTING, claim
from mcd.ui.shell import end_page, enter_page, link_to_analyse

enter_page()
claim("The pairs that are not zero show which genes move together")
with st.container(horizontal=True, vertical_alignment="center"):
    style = {"format_func": str.capitalize, "label_visibility": "collapsed"}
    shown = VIEW.control(st.segmented_control, "View", required=True, **style)
    if not PRESENTING.value:
        link_to_analyse()
with st.container():
    VIEWS[shown]()
end_page()
