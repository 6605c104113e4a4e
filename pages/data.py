"""Choose the study, and see what the lessons take of it."""

import streamlit as st

from mcd.ui.analyse import files
from mcd.ui.analyse.data import introduce, show_lesson_data
from mcd.ui.analyse.understood import understood_analysis
from mcd.ui.framework.text import claim, plain
from mcd.ui.shared import history
from mcd.ui.shared.data_source import UPLOADED, source_controls
from mcd.ui.shared.lesson_data import current_data
from mcd.ui.shell import end_page, enter_page

enter_page()
claim("The lessons and the workbench use the study that you choose here")
source_controls(across=True)
study = history.edited()
if study.source == UPLOADED:
    boxes, result = st.columns([1, 3], gap="medium")
    with boxes:
        files.inputs()
        files.paste_box()
else:
    introduce(study.source)
    result = st.container()

with result:
    if study.is_as_drawn:
        show_lesson_data(current_data())
    elif analysis := understood_analysis():
        if analysis.notice:
            st.info(plain(analysis.notice))
        st.page_link("pages/analyse.py", label="**See the findings →** Modules, traits, a report")
        show_lesson_data(current_data())
end_page()
