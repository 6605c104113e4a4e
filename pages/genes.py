"""The paper's estimate on real genes and its classification, or `explore`'s findings."""

import streamlit as st

from mcd.errors import DataError
from mcd.pipeline.stages import WHOLE
from mcd.reports.script import from_values
from mcd.ui.analyse.genes import blocks, classify, differences, downloads, estimate, modules, pairs
from mcd.ui.analyse.genes.headline import paper_view, recommended_view, say_what_a_zero_means
from mcd.ui.analyse.genes.selection import say_what_the_search_missed, selection_controls
from mcd.ui.framework.text import PRESENTING, claim, plain
from mcd.ui.shared import saving
from mcd.ui.shared.lesson_data import announced_data
from mcd.ui.shared.route import is_recommended, view_setting
from mcd.ui.shell import end_page, enter_page, link_to_analyse

OF_THE_SELECTION = {
    "modules": modules.show_modules,
    "heatmap": estimate.show_heatmap,
    "network": estimate.show_network,
    "pairs": pairs.show_pairs,
    "differences": differences.show_differences,
}
OF_THE_PAPER = {"blocks": blocks.show_blocks, "classify": classify.show_classification}

enter_page()
with st.container(horizontal=True, vertical_alignment="center"):
    if is_recommended():
        claim("Genes that move together form modules")
    else:
        claim("The pairs that are not zero show which genes move together")
    if not PRESENTING.value:
        downloads.opener()
if not PRESENTING.value:
    link_to_analyse()
saving.say_how_reopening_went()
data = announced_data(whole=is_recommended())
traced = saving.traced_analysis(data)
start = traced or saving.untraced_analysis(data)
with st.container():
    view = (recommended_view if is_recommended() else paper_view)(start)

toolbar = st.container(horizontal=True, vertical_alignment="bottom")
with toolbar:
    shown = view_setting().control(
        st.segmented_control, "View", format_func=str.capitalize, required=True, wrap=True
    )
with st.container():
    if data.classes is None and shown in ("differences", *OF_THE_PAPER):
        st.info(
            "This view needs **classes**, such as tumour and normal, and these data have none. "
            "Choose an example in the sidebar, or your table's classes on the Data page."
        )
    elif shown in OF_THE_SELECTION:
        with toolbar:
            selection_controls(view, start[WHOLE])
        with st.container():
            say_what_the_search_missed(view, start[WHOLE], start.recipe.include)
        OF_THE_SELECTION[shown](view, toolbar)
        say_what_a_zero_means(view)
    elif traced is None:
        st.info("This view starts from the whole table. Mend the problem above first.")
    else:
        try:
            OF_THE_PAPER[shown](traced)
        except DataError as error:
            st.warning(plain(error))

with st.expander("Take it away: the files of this estimate"):
    downloads.show_downloads(view, saving.loading_code(start.raw) if traced else from_values(data))
end_page()
