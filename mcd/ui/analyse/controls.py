"""Controls that the views share: one for any choice, and a table to click."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from mcd.choice import Kind
from mcd.errors import Caution
from mcd.pipeline.choices import CHOICES
from mcd.ui.framework import settings
from mcd.ui.framework.text import plain
from mcd.ui.shared import history
from mcd.ui.shared.study import FIRST

_FORMATS = {"q": "%.1e", "Fold": "%.1f"}
_WIDEST_COLUMN = 260  # pixels
_WIDGETS: dict[Kind, tuple[Callable[..., object], dict[str, object]]] = {
    Kind.SWITCH: (st.toggle, {}),
    Kind.COUNT: (st.number_input, {"min_value": 2, "step": 100, "width": 170}),
    Kind.SHARE: (st.number_input, {"min_value": 0.0, "max_value": 1.0, "step": 0.05, "width": 170}),
    Kind.LINES: (st.text_area, {}),
    Kind.NAMES: (st.multiselect, {"placeholder": "None", "select_all": False}),
}


def choice_control(
    name: str,
    value: Any,
    options: Mapping[Any, str] | Iterable[str] = (),
    on_change: Callable[[Any], None] | None = None,
    role: str = FIRST,
    **style: object,
) -> None:
    """Draw the control that `CHOICES` describes, which changes that choice in the study.

    `options` are the values to offer, with their labels if those differ. The value "" leaves the
    choice to the engine again. `role` is that of the table which the choice is about.
    """

    def change(new: object) -> None:
        history.change(role, **{name: None if new == "" else new})

    choice = CHOICES[name]
    labels: dict[Any, str] = (
        dict(options) if isinstance(options, Mapping) else {each: each for each in options}
    )
    if choice.kind is Kind.NAMES:
        value = list(value)
        style["options"] = list(dict.fromkeys([*labels, *value]))
    if choice.kind is Kind.NAMES or (choice.kind in _WIDGETS and not labels):
        widget, usual = _WIDGETS[choice.kind]
    else:
        none: dict[Any, str] = {False: "None"} if choice.or_false else {}
        labels = {**none, **(labels or choice.options)}
        if value is not None:
            labels.setdefault(value, str(value))
        widget = st.selectbox
        usual = {"options": list(labels), "format_func": labels.get, "placeholder": "Guess"}
        usual["width"] = 170 if max(map(len, labels.values())) < 20 else 260
    style = {"help": plain(choice.tooltip), **usual, **style}
    settings.bind(widget, choice.label, f"{role}_{name}", value, on_change or change, **style)


def two_names_control(
    name: str, value: Iterable[str], options: Sequence[str], none: object, **style: Any
) -> None:
    """Draw a choice that needs at least two names. With fewer it is `none`, and one name waits."""
    role = style.get("role", FIRST)
    key = f"half_of_{role}_{name}"

    def change(names: list[str]) -> None:
        st.session_state[key] = names if len(names) == 1 else []
        if len(names) > 1 or value:
            history.change(role, **{name: names if len(names) > 1 else none})

    half = [each for each in st.session_state.get(key, ()) if each in options]
    choice_control(name, value or half, options, change, **style)


def remedy_button(caution: Caution, label: str, place: str, role: str = FIRST) -> None:
    """Draw a button that makes the changes which a caution suggests, if there are any."""
    if caution.keywords:
        key, meaning = f"remedy-{role}-{place}", plain(caution.action)
        change = partial(history.change, role, **caution.keywords)
        st.button(plain(label), key=key, help=meaning, on_click=change)


def selectable_table(
    table: pd.DataFrame, name: str, alt: str, choose: Callable[[int], None], height: int = 300
) -> None:
    """Draw a table; `choose` hears the place of a row in which a cell is clicked."""
    # A selection is a row number, so it must outlive neither these rows nor its own click.
    rows, clicks = pd.util.hash_pandas_object(table.iloc[:, :2]).sum(), f"{name}-clicks"
    key = f"{name}-{rows}-{st.session_state.get(clicks, 0)}"

    def report() -> None:
        for row, _ in st.session_state[key].selection.cells:
            st.session_state[clicks] = st.session_state.get(clicks, 0) + 1
            choose(row)

    formats = {
        heading: st.column_config.NumberColumn(format=_FORMATS.get(heading, "%.2f"))
        for heading in table.select_dtypes("float")
    }
    # Streamlit sizes a column by its usual cell, and so cuts off the longest names.
    texts = table.select_dtypes(exclude="number").columns
    for heading in texts.intersection(["Name", "Module", "Goes most with"]):
        longest = max(map(len, [heading, *table[heading]]))
        formats[heading] = st.column_config.TextColumn(width=min(20 + 7 * longest, _WIDEST_COLUMN))
    st.dataframe(
        table,
        height=min(height, 38 + 35 * len(table)),
        hide_index=True,
        key=key,
        on_select=report,
        selection_mode="single-cell",
        alt=alt,
        column_config=formats,
    )
