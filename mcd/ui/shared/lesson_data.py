"""The data of the lessons."""

import streamlit as st

from mcd.data.dataset import Dataset
from mcd.ui.framework.text import PRESENTING, plain
from mcd.ui.shared.data_source import current_data


def announced_data(instead: Dataset | None = None, whole: bool = False) -> Dataset:
    """Return the data to analyse, under a line that says what they are."""
    with st.container():
        data = instead or current_data(whole)
        n, p = data.values.shape
        line = f"{plain(data.title)} · {n} samples · {p:,} variable{'s' * (p != 1)}"
        if data.uncentered is not None:
            line += " · centred within class"
        if data.adjusted_for:
            line += f" · adjusted for {plain(', '.join(data.adjusted_for))}"
        if data.cautions and not PRESENTING.value:
            line += f" · ⚠ {plain(' '.join(data.cautions))}"
        st.caption(line)
    return data
