"""Opens the workbench on its view of the samples."""

import streamlit as st

from mcd.ui.analyse.views import VIEW
from mcd.ui.shell import enter_page

enter_page()
VIEW.set("samples")
st.switch_page("pages/analyse.py")
