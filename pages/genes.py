"""Which genes move together, how firmly, and whether that helps to classify."""

import streamlit as st

from mcd.analysis.cautions import Caution
from mcd.analysis.network import ZERO_MEANING
from mcd.errors import DataError
from mcd.reports import wording
from mcd.reports.results import Results
from mcd.ui.analyse.cautions import say_if_refused, show_cautions, undo_button
from mcd.ui.analyse.findings import current_findings, recommended_fit
from mcd.ui.analyse.genes import blocks, classify, downloads, estimate, pairs
from mcd.ui.framework.text import PRESENTING, claim, plain, prose, section
from mcd.ui.shared import saving
from mcd.ui.shared.data_source import announced_data
from mcd.ui.shared.fits import penalized_fit
from mcd.ui.shared.route import VIEW, is_recommended
from mcd.ui.shell import end_page, enter_page

OF_THE_ESTIMATE = {
    "heatmap": estimate.show_heatmap,
    "network": estimate.show_network,
    "pairs": pairs.show_pairs,
}
OF_THE_CLASSES = {"blocks": blocks.show_blocks, "classify": classify.show_classification}

enter_page()
with st.container(horizontal=True, vertical_alignment="center"):
    if is_recommended():
        claim("A test of every pair shows which genes move together")
    else:
        claim("The pairs that are not zero show which genes move together")
    if not PRESENTING.value:
        downloads.opener()
saving.say_how_reopening_went()
data = announced_data()
traced = saving.find_origin(data)
origin, shown = traced or saving.own_origin(data), estimate.current_view(data)
with st.container():
    if is_recommended():
        say_if_refused()
        findings = current_findings(origin, data)
        st.markdown(f"**{wording.findings_summary(findings)}** {wording.fdr_meaning(findings)}")
        notices, analysis = st.container(), saving.current_exploration(origin)
        results = Results(analysis, data, recommended_fit(data), shown, findings=findings)
        of_fit = wording.fit_cautions(results) if results.estimate else []
        with notices:
            show_cautions([*map(Caution, of_fit), *findings.cautions])
            undo_button(origin)
    else:
        fit = penalized_fit(data)
        results = Results(saving.current_analysis(origin, fit), data, fit, shown)

toolbar = st.container(horizontal=True, vertical_alignment="bottom")
with toolbar:
    view = VIEW.control(
        st.segmented_control, "View", format_func=str.capitalize, required=True, wrap=True
    )
with st.container():
    if view in OF_THE_ESTIMATE:
        with toolbar:
            estimate.search_box(results)
        OF_THE_ESTIMATE[view](results, toolbar)
        if not results.findings:
            prose(f"**{wording.summary(results)}** {ZERO_MEANING}")
    elif traced is None:
        st.info("This view starts from the whole table. Mend the problem above first.")
    elif data.classes is None:
        st.info(
            "This view needs **classes**, such as tumour and normal, and these data have none. "
            "Choose an example in the sidebar, or your table's classes on the Data page."
        )
    else:
        try:
            OF_THE_CLASSES[view](traced)
        except DataError as error:
            st.warning(plain(error))

section("Take it away")
downloads.show_downloads(results, origin.loading)
end_page()
