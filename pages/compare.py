"""The methods side by side."""

import streamlit as st

from mcd.estimators.methods import METHODS
from mcd.ui.framework import settings
from mcd.ui.framework.text import aside, claim, prose, section
from mcd.ui.learn.compare import scores, verdicts
from mcd.ui.learn.compare.ranking import held_out_ranking
from mcd.ui.learn.compare.views import show_view
from mcd.ui.shared.data_source import SEED, announced_data
from mcd.ui.shared.fit_settings import announce_additions
from mcd.ui.shared.fits import caution_if_misleading
from mcd.ui.shared.rival_fits import fit_methods
from mcd.ui.shell import end_page, enter_page

SHUFFLED = settings.flag("shuffle")

enter_page()
restate = claim(verdicts.BETS)
data = announced_data()
with st.container(horizontal=True, vertical_alignment="bottom"):
    methods = scores.CHOSEN.control(
        st.multiselect, "Methods", format_func=lambda name: METHODS[name].label, wrap=True
    )
    shuffled = SHUFFLED.control(
        st.toggle,
        "Shuffle the variables",
        help="The methods get the columns in a random order. Their estimates are then put back "
        "in the original layout.",
    )
if not methods:
    st.info("Choose at least one method.")
    st.stop()

given = data.shuffled(SEED.value) if shuffled else data
with st.container():
    announce_additions()
    fits = fit_methods(methods, given)
    for fit in fits:
        caution_if_misleading(fit, given)
if not fits:
    st.stop()
restate(verdicts.heading(fits))
with st.container():  # its parts come and go, which would have all that follows drawn anew
    show_view(fits, given, data.names)
    if given.truth is not None:
        st.markdown(verdicts.account(fits, given.truth))
    if shuffled:
        aside("The methods saw the variables shuffled, so any band they keep is scattered here.")

section("The scores")
scores.score_table(fits, given)
prose(
    "An **indefinite** matrix has a negative eigenvalue: it gives some combination of the "
    "variables a negative variance, so it cannot be a covariance. A **singular** one gives some "
    "combination no variance at all, and has no inverse."
)
if data.truth is None:
    section("Which method predicts unseen samples best?")
    held_out_ranking(fits, given)

section("One method at a time")
scores.method_details(fits, given)
end_page()
