"""The results on each route, under the words that lead them."""

import streamlit as st

from mcd.analysis.modules.stage import modules_headline
from mcd.analysis.network import ZERO_MEANING
from mcd.analysis.pairs.stage import pairs_headline
from mcd.api.analysis import Analysis
from mcd.pipeline.findings import checked_cautions
from mcd.pipeline.pipeline import with_choices
from mcd.pipeline.stages import ESTIMATE, ESTIMATE_CHECK, MODULES, PAIRS
from mcd.reports import wording
from mcd.reports.view import View
from mcd.ui.analyse.cautions import say_if_refused, show_cautions, undo_button
from mcd.ui.analyse.estimating import is_estimate_at_hand, offer_estimate
from mcd.ui.analyse.genes.selection import current_view
from mcd.ui.framework.text import prose
from mcd.ui.shared import saving
from mcd.ui.shared.fits import penalized_fit
from mcd.ui.shared.route import view_setting


def recommended_view(start: Analysis) -> View:
    say_if_refused()
    analysis = saving.with_tests(start)
    st.markdown(f"**{pairs_headline(analysis[PAIRS])} {modules_headline(analysis[MODULES])}**")
    notices = st.container()
    if (shown := view_setting().value) == "heatmap":
        is_estimated = offer_estimate(analysis)
    else:
        is_estimated = shown == "pairs" and is_estimate_at_hand(analysis)
    analysis = with_choices(analysis, estimate=is_estimated)
    of_estimate = analysis[ESTIMATE_CHECK] if ESTIMATE.applies(analysis) else ()
    others = checked_cautions(analysis, without=(ESTIMATE_CHECK,))
    with notices:
        show_cautions([*of_estimate, *others])
        undo_button(analysis)
    return current_view(analysis)


def paper_view(start: Analysis) -> View:
    return current_view(saving.with_papers_estimate(start, penalized_fit(start.data)))


def say_what_a_zero_means(view: View) -> None:
    if not view.is_tested:
        prose(f"**{wording.headline(view)}** {ZERO_MEANING}")
