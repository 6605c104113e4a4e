"""Look at the samples first: groups, batches, outliers and twins."""

import streamlit as st

from mcd.ui.analyse.cautions import can_change_recipe, say_if_refused, show_cautions
from mcd.ui.analyse.findings import current_findings, sample_check, unscreened
from mcd.ui.analyse.samples import views
from mcd.ui.framework.text import claim, section
from mcd.ui.shared import saving
from mcd.ui.shared.data_source import announced_data
from mcd.ui.shell import end_page, enter_page

enter_page()
claim("A map of the samples shows their groups, outliers and twins")
data = announced_data(whole=True)
origin = saving.find_origin(data) or saving.own_origin(data)
check, whole = sample_check(origin), unscreened(origin)
say_if_refused()
views.show_pictures(check, whole, origin.recipe)
if can_change_recipe():
    views.exclusion_control(origin)
views.show_flags(check, origin)

section("What the main patterns go with")
if len(data.names) > 1:
    show_cautions(current_findings(origin, data).drivers)
views.show_facts(check, whole, origin)
with st.expander("Every sample"):
    st.dataframe(check.table, alt="Each sample's flag, distances and principal components")
    st.caption("Distances are multiples of the typical one: to its neighbours, and to the nearest.")
end_page()
