"""Look at the samples first: groups, batches, outliers and twins."""

import streamlit as st

from mcd.pipeline.stages import DRIVERS, SAMPLES, WHOLE
from mcd.ui.analyse.cautions import can_change_recipe, say_if_refused, show_cautions
from mcd.ui.analyse.samples import views
from mcd.ui.framework.text import claim, section
from mcd.ui.shared import saving
from mcd.ui.shared.lesson_data import announced_data
from mcd.ui.shell import end_page, enter_page

enter_page()
claim("A map of the samples shows their groups, outliers and twins")
data = announced_data(whole=True)
analysis = saving.with_tests(saving.traced_analysis(data) or saving.untraced_analysis(data))
check, whole = analysis[SAMPLES], analysis[WHOLE]
say_if_refused()
views.show_pictures(check, whole, analysis.recipe)
if can_change_recipe():
    views.exclusion_control(analysis)
views.show_flags(check, analysis)

section("What the main patterns go with")
if len(data.names) > 1:
    show_cautions(analysis[DRIVERS])
views.show_covariates(check, whole, analysis)
with st.expander("Every sample"):
    st.dataframe(check.table, alt="Each sample's flag, distances and principal components")
    st.caption("Distances are multiples of the typical one: to its neighbours, and to the nearest.")
end_page()
