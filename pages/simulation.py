"""The paper's simulation study, rerun, and a lab for the visitor's own."""

import streamlit as st

from mcd.core.losses import LOSS_MEANINGS
from mcd.data.models import MODELS
from mcd.studies.simulation.shipped import shipped_results
from mcd.ui.framework import settings
from mcd.ui.framework.text import aside, claim, prose, section
from mcd.ui.learn.simulation import views
from mcd.ui.learn.simulation.own_run import own_simulation
from mcd.ui.shell import end_page, enter_page

paper = shipped_results("paper")
MODEL = settings.choice("sim_model", "1", paper.design.models)
P = settings.choice("sim_table_p", 30, paper.design.p)
MEASURE = settings.choice("sim_measure", "F", LOSS_MEANINGS)

enter_page()
claim("The paper's tables can be rerun, and most of their rows hold")
with st.container(horizontal=True, vertical_alignment="bottom"):
    model = MODEL.control(st.selectbox, "True matrix", format_func=views.model_label, width=270)
    p = P.control(st.segmented_control, "Variables, p", required=True)
    st.markdown("[Run your own ↓](#own)")
aside(MODELS[model].description)
case = views.Case(model, paper.design.n[0], p)
views.show_table(paper, case)
aside(" ".join(f"**{name}** · {meaning}." for name, meaning in LOSS_MEANINGS.items()))
prose(
    "A **replicate** draws fresh samples from a known matrix, and scores every method's estimate "
    "against it. The **standard error** is about how far a mean would move in another such study. "
    "The grey columns are Kang and Deng's; the others come with the app, from this command:"
)
views.show_command(paper)
views.explain_methods(paper.design.methods)
views.offer_downloads(paper, "paper")

section("A mean hides the spread")
measure = MEASURE.control(st.segmented_control, "Error", required=True)
views.show_distributions(paper, case, measure, "spread")
aside("Each dot is one replicate. A box holds the middle half of them, and its line is the median.")

grid = st.grid(2, min_column_width=340)
with grid.cell():
    section("More samples bring the error down")
    by_n = shipped_results("against_n")
    views.show_trend(by_n, case._replace(p=by_n.design.p[0]), measure, "n", "against-n")
    prose("The paper's Theorem 2 says that F tends to zero as n grows, if λ shrinks suitably.")
    views.show_command(by_n)
with grid.cell():
    section("A few dozen orders are enough")
    by_m = shipped_results("against_orders")
    views.show_trend(by_m, case._replace(p=by_m.design.p[0]), measure, "orders", "against-m")
    prose("More orders remove the chance of the order, and leave the chance of the sample.")
    views.show_command(by_m)

st.header("Run your own", anchor="own")
prose(
    "Every method gets the same samples. **Stop** keeps what is finished, and so does adding a "
    "method or a size. Methods marked *ours* are this project's additions to the paper's."
)
own_simulation()
end_page()
