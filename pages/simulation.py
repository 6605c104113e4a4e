"""The paper's simulation study, rerun, and a lab for the visitor's own."""

from functools import partial

import streamlit as st

from mcd.core.losses import LOSS_MEANINGS
from mcd.lesson.chapters import simulation
from mcd.studies.simulation.store import shipped_results
from mcd.ui.framework import settings
from mcd.ui.framework.blocks import draw
from mcd.ui.framework.fragments import redraws_alone
from mcd.ui.framework.text import PRESENTING, claim, prose
from mcd.ui.learn.simulation import views
from mcd.ui.learn.simulation.own_run import own_simulation
from mcd.ui.shell import end_page, enter_page

paper = shipped_results("paper")
MODEL = settings.choice("sim_model", "1", paper.design.models)
P = settings.choice("sim_table_p", 30, paper.design.p)
MEASURE = settings.choice("sim_measure", "F", LOSS_MEANINGS)


@redraws_alone
def shipped_study() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        model = MODEL.control(st.selectbox, "True matrix", format_func=views.model_label, width=270)
        p = P.control(st.segmented_control, "Variables, p", required=True)
        st.markdown("[The theorem at work ↓](#theorem) · [Run your own ↓](#own)")
    draw(simulation.the_tables(model, p, PRESENTING.value), "tables")
    views.explain_methods(paper.design.methods)
    views.offer_downloads(paper, "paper")
    measures = partial(MEASURE.control, st.segmented_control, "Error", required=True)
    draw(simulation.the_trends(model, p, MEASURE.value), "trends", controls=measures)


enter_page()
claim(simulation.CLAIM)
shipped_study()
st.header("Run your own", anchor="own")
prose(
    "Every method gets the same samples. **Stop** keeps what is finished, and so does adding a "
    "method or a size. Methods marked *ours* are this project's additions to the paper's."
)
own_simulation()
end_page()
