"""Look at the samples first: groups, batches, outliers and twins."""

import streamlit as st

from mcd.ui import take_away
from mcd.ui.analyse import samples
from mcd.ui.analyse.cautions import can_change_recipe, say_if_refused, show_cautions
from mcd.ui.analyse.findings import current_findings, sample_check, unscreened
from mcd.ui.data_source import announced_data
from mcd.ui.shell import end_page, enter_page
from mcd.ui.text import claim, section

enter_page()
claim("A map of the samples shows their groups, outliers and twins")
data = announced_data()
origin = take_away.find_origin(data) or take_away.own_origin(data)
check, whole = sample_check(origin), unscreened(origin)
say_if_refused()
samples.show_pictures(check, whole, origin.recipe)
if can_change_recipe():
    samples.exclusion_control(origin)
samples.show_flags(check, origin)

section("What the main patterns go with")
if len(data.names) > 1:
    show_cautions(current_findings(origin, data).drivers)
samples.show_facts(check, whole, origin)
with st.expander("Every sample"):
    st.dataframe(check.table, alt="Each sample's flag, distances and principal components")
    st.caption("Distances are multiples of the typical one: to its neighbours, and to the nearest.")
end_page()
