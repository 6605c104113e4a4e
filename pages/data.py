"""Choose the study, and see what the lessons take of it."""

import numpy as np
import pandas as pd
import streamlit as st

from mcd.core.runtime.arrays import to_correlation
from mcd.data import examples
from mcd.data.dataset import Dataset
from mcd.data.models import MODELS
from mcd.errors import DataError
from mcd.lesson import blocks, matrices
from mcd.plots.heatmaps import colour_limit
from mcd.studies.comparison import sample_of
from mcd.ui.analyse import files
from mcd.ui.analyse.understood import understood_analysis
from mcd.ui.framework import settings
from mcd.ui.framework.drawing import draw
from mcd.ui.framework.text import aside, claim, plain, prose
from mcd.ui.shared import history
from mcd.ui.shared.data_source import (
    LARGEST_ENTRY,
    LARGEST_MATRIX,
    MATRIX,
    MODEL,
    SIMULATED,
    UPLOADED,
    source_controls,
)
from mcd.ui.shared.lesson_data import current_data
from mcd.ui.shell import end_page, enter_page

_DESCRIPTIONS = {
    "srbct": examples.SRBCT_DESCRIPTION,
    "prostate": examples.PROSTATE_DESCRIPTION,
    "pbmc": examples.PBMC_DESCRIPTION,
}
_MOST_ROWS = 200


def introduce(source: str) -> None:
    """Describe a model or an example, with what it needs: a matrix to edit, or a download."""
    if source == SIMULATED and MODEL.value == "custom":
        _matrix_editor()
        return
    prose(MODELS[MODEL.value].description if source == SIMULATED else _DESCRIPTIONS[source])
    if source == "prostate" and not examples.prostate_is_cached():
        slot = st.empty()
        if slot.button("Download (3.5 MB)", type="primary"):
            try:
                with st.spinner("Downloading"):
                    examples.fetch_prostate()
                slot.empty()
            except DataError as error:
                st.warning(str(error))  # not `plain`, which would break the address in it


def show_matrices(data: Dataset) -> None:
    n, p = data.values.shape
    st.markdown(f"**The lessons take {n} samples of {p} variable{'s' * (p != 1)}**")
    sample = sample_of(data)
    if data.truth is None:
        shown = {"Sample correlation": to_correlation(sample)}
    else:
        shown = {"Truth": data.truth, "Sample covariance S": sample}
    limit = colour_limit(shown.values())
    tiles = (
        matrices.heatmap(f"data-{number}", title, matrix, data.names, limit)
        for number, (title, matrix) in enumerate(shown.items())
    )
    key = matrices.colour_key(limit, "Correlation" if data.truth is None else "Covariance")
    draw([blocks.row(tiles), key], "data")


def describe(data: Dataset) -> None:
    n, p = data.values.shape
    for caution in data.cautions:
        st.warning(plain(caution))
    few = ", too few for the sample covariance to have an inverse" if p >= n else ""
    st.markdown(f"Covariances to estimate: {p * (p + 1) // 2:,}, from {n} samples{few}.")
    aside("Variances have divisor n, as in scikit-learn. R's `cov` divides by n − 1.")


def show_values(data: Dataset) -> None:
    steps = "\n".join(f"1. {plain(step)}" for step in data.steps)
    st.markdown(f"**{plain(data.title)}**\n\n{steps or 'No value was changed.'}")
    with st.expander(f"The values as they are fitted, in up to {_MOST_ROWS} samples"):
        st.dataframe(data.values.head(_MOST_ROWS), alt="The prepared values")


def _matrix_editor() -> None:
    matrix = MATRIX.value
    # With a key that followed the values, each edit would make a new editor, without the keyboard.
    names, key = [f"X{j + 1}" for j in range(len(matrix))], f"matrix-{history.moves()}"

    def resize(size: int) -> None:
        resized, kept = np.eye(size), slice(min(size, len(matrix)))
        resized[kept, kept] = matrix[kept, kept]
        settings.stored()[MATRIX.key] = MATRIX.write(resized)

    def apply_edits() -> None:
        edited = matrix.copy()
        for row, cells in st.session_state[key]["edited_rows"].items():
            for name, value in cells.items():
                i, j = int(row), names.index(name)
                if value != matrix[i, j]:
                    edited[i, j] = edited[j, i] = value or 0
        settings.stored()[MATRIX.key] = MATRIX.write(edited)

    limits = {"min_value": 1, "max_value": LARGEST_MATRIX, "width": 300}
    settings.bind(st.slider, "Variables, p", "matrix-size", len(matrix), resize, **limits)
    column = st.column_config.NumberColumn(
        width=56, min_value=-LARGEST_ENTRY, max_value=LARGEST_ENTRY
    )
    st.data_editor(
        pd.DataFrame(matrix, names, names),
        column_config=dict.fromkeys(names, column),
        disabled=["_index"],
        key=key,
        row_height=28,
        on_change=apply_edits,
    )
    st.caption("Edit any cell; its mirror image follows.")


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
    result = st.container()
# The matrices have a column to themselves, so that no words can push them off the screen.
shares = [4, 3] if study.is_as_drawn else [4, 5] if study.source == UPLOADED else [1, 2]
pictures, words = result.columns(shares, gap="medium")
below = result.container()
with words:
    if study.source != UPLOADED:
        introduce(study.source)
    analysis = None if study.is_as_drawn else understood_analysis(below)
    if analysis:
        if analysis.notice:
            st.info(plain(analysis.notice))
        st.page_link("pages/analyse.py", label="**See the findings →** Modules, traits, a report")
if analysis or study.is_as_drawn:
    with pictures:
        show_matrices(data := current_data())
    with words:
        describe(data)
    with below:
        show_values(data)
if study.is_as_drawn:
    with words.container(horizontal=True):
        history.undo_controls()
        history.show_note()
end_page()
