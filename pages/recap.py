"""The whole method once more, and the lesson to take away."""

import streamlit as st

from mcd.lesson.chapters import recap
from mcd.ui.framework.blocks import draw
from mcd.ui.framework.fragments import redraws_alone
from mcd.ui.framework.text import claim
from mcd.ui.learn.recap.download import offer_lesson
from mcd.ui.shared.fits import VisitorsLab, penalized_fit
from mcd.ui.shared.lesson_data import announced_data
from mcd.ui.shell import end_page, enter_page, link_to_analyse

enter_page()
claim(recap.CLAIM)
data = announced_data()
with st.container():
    view = recap.view(VisitorsLab(), data, penalized_fit(data))
draw(view.blocks, "recap")
link_to_analyse()
redraws_alone(offer_lesson)(data)
end_page()
