"""The ends of an uploaded table, with each row's and column's role, which a click corrects."""

import hashlib
from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from mcd.reading import Table, UnreadTable
from mcd.ui.shared import history

_STYLES = {
    "unused": "color: #8a8a8a",
    "names": "background-color: #0072b22e",
    "annotation": "background-color: #e69f0038",
    "measurements": "",
}
"""A cell takes the look of its row or of its column, whichever role comes first here."""
_LEGEND = (
    "**Blue** cells are names, **orange** ones annotations, **grey** ones unused, and the rest are "
    "measurements. To correct that, tick a row or click a column's number."
)


def show_preview(reading: Table | UnreadTable, table: str, given: Mapping[str, Any]) -> None:
    """`table` is the role of the file in the study, and `given` its corrections so far."""
    if (cells := reading.preview) is None:
        return
    layout: dict[str, Any] = {
        "height": 220,
        "row_height": 26,
        "column_config": dict.fromkeys(cells.columns, st.column_config.TextColumn(width=85)),
        "alt": "The first and last cells of the file, by line and column",
    }
    if (roles := reading.roles) is None:
        st.dataframe(cells, **layout)
        return
    rows, columns = _at(roles.loc["row"], cells.index), _at(roles.loc["column"], cells.columns)
    styles = [[_style(row, column) for column in columns["role"]] for row in rows["role"]]
    # A selection is a place, so it must not outlive the reading that it was made in.
    state = repr((table, given, cells.to_numpy().tolist()))
    selected = st.dataframe(
        cells.style.apply(lambda _: pd.DataFrame(styles, *cells.axes), axis=None),
        key=f"preview-{hashlib.sha256(state.encode()).hexdigest()[:12]}",
        on_select="rerun",
        selection_mode=["multi-row", "multi-column"],
        **layout,
    ).selection
    if not (offers := _offers(rows.iloc[selected.rows], columns.loc[selected.columns], given)):
        st.caption(_LEGEND)
    with st.container(horizontal=True):
        for label, changes in offers.items():
            st.button(label, f"{table}-{label}", on_click=partial(history.change, table, **changes))


def _at(roles: pd.DataFrame, numbers: pd.Index) -> pd.DataFrame:
    """Return the `name` and `role` at these numbers; what lies outside the table is unused."""
    found = roles.astype(object).reindex(numbers.astype(int))
    return found.fillna({"name": "", "role": "unused"}).set_axis(numbers)


def _style(*roles: str) -> str:
    return next(style for role, style in _STYLES.items() if role in roles)


def _offers(
    rows: pd.DataFrame, columns: pd.DataFrame, given: Mapping[str, Any]
) -> dict[str, dict[str, object]]:
    """Return what the selected rows and columns can become, each with its corrections."""
    offers = dict[str, dict[str, object]]()
    if names := [name for name in (*rows["name"], *columns["name"]) if name]:
        lists = ("set_aside", "measurements")
        others = {each: [n for n in given.get(each, ()) if n not in names] for each in lists}
        for label, keyword in zip(("Set aside", "Use as measurements"), lists, strict=True):
            offers[label] = {**others, keyword: [*others[keyword], *names]}
    if len(columns) == 1 and rows.empty and names:
        offers["Use as the rows' names"] = {"id_column": names[0]}
    if len(rows) == 1 and columns.empty:
        offers["Start the table here"] = {"first_line": int(rows.index[0])}
    return offers
