"""The whole method once more, and the lesson to take away."""

import streamlit as st

from mcd.core.runtime.arrays import Progress
from mcd.data.dataset import Dataset
from mcd.lesson import offline
from mcd.lesson.chapters import recap
from mcd.ui.framework.cache import cached_with_progress, confirmed
from mcd.ui.framework.drawing import draw
from mcd.ui.framework.fragments import redraws_alone
from mcd.ui.framework.text import claim
from mcd.ui.shared.data_source import SEED
from mcd.ui.shared.fits import VisitorsLab, penalized_fit
from mcd.ui.shared.lesson_data import announced_data
from mcd.ui.shell import end_page, enter_page, link_to_analyse


@redraws_alone
def offer_lesson(data: Dataset) -> None:
    """Offer the lesson as a file that opens on these data."""
    st.header("Take the lesson with you", anchor="file")
    own, seed = offline.small_enough(data), SEED.value
    message = (
        "One HTML file under 5 MB, with every page, the exercises and the talk. It needs no server "
        "and no network, so mail it to a class of any size. It opens on the data in the sidebar, "
        "fitted with the paper's settings, and offers a few other data sets."
    )
    if own.truth is None:
        message += f" Its readers can see the names and values of {len(own.names)} variables."
    key = ("lesson", data.digest, seed)
    if not confirmed(key, message, "Make the lesson"):
        return

    def make(progress: Progress) -> str:
        return offline.make_lesson([own, *offline.usual_data(seed)], seed, progress)

    text = cached_with_progress(key, "Working out every page", make)
    label = f"Download the lesson ({len(text) / 10**6:.1f} MB)"
    st.download_button(
        label, text, offline.FILE_NAME, "text/html", type="primary", on_click="ignore"
    )


enter_page()
claim(recap.CLAIM)
data = announced_data()
with st.container():
    view = recap.view(VisitorsLab(), data, penalized_fit(data))
draw(view.blocks, "recap")
link_to_analyse()
offer_lesson(data)
end_page()
