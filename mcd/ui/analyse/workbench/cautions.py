"""The gravest caution in view, and the others one click away."""

import streamlit as st

from mcd.api.analysis import Analysis
from mcd.errors import Caution
from mcd.pipeline.findings import checked_cautions
from mcd.ui.analyse.workbench import study
from mcd.ui.framework.text import plain

_LONGEST_IN_VIEW = 260


def show_cautions(analysis: Analysis) -> None:
    of_reading = set(analysis.raw.cautions)  # those stand beside the corner of the file
    of_data = (Caution(text) for text in analysis.data.cautions if text not in of_reading)
    cautions = [*checked_cautions(analysis), *of_data]
    if not cautions:
        return
    first = cautions[0]
    text = _first_sentences(first.text)
    with st.container(horizontal=True, vertical_alignment="center", key="caution-study"):
        st.markdown(f"⚠ {plain(text)}", width="stretch")
        _remedy(first, "first")
        if len(cautions) > 1 or text != first.text:
            with st.popover(f"All {len(cautions)} cautions" if len(cautions) > 1 else "More"):
                for number, caution in enumerate(cautions, start=1):
                    st.markdown(f"**{number}.** {plain(caution.text)}")
                    _remedy(caution, str(number))


def _remedy(caution: Caution, place: str) -> None:
    if caution.keywords:
        label = caution.action.partition(",")[0] if place == "first" else caution.action
        changes = dict(caution.keywords)
        st.button(
            plain(label),
            key=f"remedy-{place}",
            help=plain(caution.action),
            on_click=study.change,
            kwargs=changes,
        )


def _first_sentences(text: str) -> str:
    """Cut a long caution at the end of a sentence, so that the figure stays on the screen."""
    if len(text) <= _LONGEST_IN_VIEW:
        return text
    end = text.rfind(". ", 0, _LONGEST_IN_VIEW)
    return text[: end + 1] if end > 0 else f"{text[:_LONGEST_IN_VIEW]}…"
