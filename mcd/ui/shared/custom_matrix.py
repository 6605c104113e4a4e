"""A small covariance matrix that the visitor edits."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import streamlit as st

from mcd.core.runtime.arrays import Floats
from mcd.data.models import draw_sample
from mcd.ui.framework import settings

_LARGEST_SIZE, _LARGEST_ENTRY = 12, 1e6


def _parse(text: str) -> Floats:
    """Read the lower triangle, row by row."""
    entries = np.array(text.split(","), dtype=float)
    size = int(np.sqrt(2 * len(entries)))
    if size > _LARGEST_SIZE or not np.all(np.abs(entries) <= _LARGEST_ENTRY):
        raise ValueError(text)
    lower = np.zeros((size, size))
    lower[np.tril_indices(size)] = entries
    return lower + np.tril(lower, -1).T


def _write(matrix: Floats) -> str:
    return ",".join(f"{entry:.6g}" for entry in matrix[np.tril_indices(len(matrix))])


@dataclass(frozen=True)
class _MatrixSetting(settings.Setting[Floats]):
    def set(self, value: Floats | None) -> None:
        """Arrays cannot be compared with the default as other values are."""
        settings.stored()[self.key] = self.write(self.default if value is None else value)


CUSTOM_MATRIX = _MatrixSetting("matrix", np.asarray(draw_sample(1, 1, 6).truth), _parse, _write)


def matrix_editor() -> None:
    matrix = CUSTOM_MATRIX.value
    settings.bind(
        st.slider, "Variables, p", "matrix-size", len(matrix), _resize, min_value=1,
        max_value=_LARGEST_SIZE, width=300,
    )  # fmt: skip
    names = [f"X{j + 1}" for j in range(len(matrix))]
    key = f"matrix-{_write(matrix)}"

    def apply_edits() -> None:
        edited = matrix.copy()
        for row, cells in st.session_state[key]["edited_rows"].items():
            for name, value in cells.items():
                edited[int(row), names.index(name)] = edited[names.index(name), int(row)] = (
                    value or 0
                )
        CUSTOM_MATRIX.set(edited)

    column = st.column_config.NumberColumn(min_value=-_LARGEST_ENTRY, max_value=_LARGEST_ENTRY)
    st.data_editor(
        pd.DataFrame(matrix, names, names),
        column_config=dict.fromkeys(names, column),
        disabled=["_index"],
        key=key,
        on_change=apply_edits,
    )
    st.caption("Edit any cell; its mirror image follows.")


def _resize(size: int) -> None:
    old, resized = CUSTOM_MATRIX.value, np.eye(size)
    kept = slice(min(size, len(old)))
    resized[kept, kept] = old[kept, kept]
    CUSTOM_MATRIX.set(resized)
