"""Shows how an upload was read, with a control that corrects each guess."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import streamlit as st

from mcd.api.choosing import notes_beside_a_design
from mcd.reading import Table, UnreadTable
from mcd.reading.cells.text import NO_SEPARATOR, SEPARATORS
from mcd.ui.analyse.controls import choice_control, remedy_button, two_names_control
from mcd.ui.analyse.preview import show_preview
from mcd.ui.framework import settings
from mcd.ui.framework.text import plain
from mcd.ui.shared import history
from mcd.ui.shared.study import Study

_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "mac_roman", "shift_jis", "gb18030")
_MISSING_CODES = ("0", "-999", "<LOD", "Filtered")
_LAYOUT = {"samples_in", "header", "id_column", "annotations", "first_line"}
_MOST_LISTED_COLUMNS = 3000
_MOST_REMEDIES = 8


@dataclass(frozen=True)
class Reading:
    """How one of the study's two tables was read, or failed to be."""

    role: str
    outcome: Table | UnreadTable

    @property
    def study(self) -> Study:
        return history.edited(self.role).part(self.role)

    def in_force(self, name: str) -> Any:
        """Return what the reader settled on or, if it failed, what it was told."""
        is_read = isinstance(self.outcome, Table)
        return getattr(self.outcome, name) if is_read else self.study.corrections.get(name)

    def guess_control(self, name: str, options: Mapping[Any, str] | Iterable[str] = ()) -> None:
        value = self.in_force(name)
        if value is None and isinstance(self.outcome, Table):
            if name not in ("id_column", "quantity"):
                return  # this format has no such thing
            value = False
        choice_control(name, value, options, role=self.role)

    def names_control(self, name: str, options: Iterable[str]) -> None:
        """Draw a list that adds to the guesses, and whose names may be typed."""
        given = self.study.corrections.get(name, ())
        choice_control(name, given, options, role=self.role, accept_new_options=True)


def show_reading(reading: Reading, is_wanted: bool) -> None:
    """Show the corner of the file and its controls, if they are wanted or a guess is uncertain."""
    role, outcome, given = reading.role, reading.outcome, reading.study.corrections
    is_confirmed = given.keys() >= {"samples_in", "decimal"}
    doubts = outcome.doubts if isinstance(outcome, Table) and not is_confirmed else []
    if not (is_wanted or doubts):
        return
    name = plain(reading.study.title)
    label = f"⚠ Check how {name} was read. {plain(doubts[0])}" if doubts else ""
    is_layout_unsure = any(_LAYOUT & remedy.keywords.keys() for remedy in outcome.remedies)
    panel = st.container(key=f"reading-{role}")
    with panel.expander(label or f"How {name} was read", expanded=is_wanted or is_layout_unsure):
        with st.container(horizontal=True):
            for place, remedy in enumerate(outcome.remedies[:_MOST_REMEDIES]):
                remedy_button(remedy, remedy.action, f"reading-{place}", role)
        _layout_controls(reading)
        show_preview(outcome, role, given)
        if isinstance(outcome, Table):
            st.markdown("\n".join(f"- {plain(note)}" for note in notes_beside_a_design(outcome)))
            if doubts:
                confirm = partial(_confirm_guesses, outcome, role)
                st.button("These guesses are right", f"confirm-{role}", on_click=confirm)
        may_be_mended = isinstance(outcome, UnreadTable) and outcome.preview is not None
        with st.expander("More corrections", expanded=may_be_mended):
            _column_controls(reading)
            _spelling_controls(reading)
        if given:
            reset = partial(history.change, role, **dict.fromkeys(given))
            st.button("Go back to the guesses", f"reset-{role}", on_click=reset)


def _layout_controls(reading: Reading) -> None:
    outcome = reading.outcome
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if len(outcome.sheets) > 1:
            reading.guess_control("sheet", outcome.sheets)
        if outcome.sections:
            reading.guess_control("section", outcome.sections)
        if len(outcome.quantities) > 1:
            reading.guess_control("quantity", outcome.quantities)
        reading.guess_control("samples_in")
        reading.guess_control("header", {True: "Names", False: "None"})
        if columns := outcome.columns:
            described = [name for name in reading.in_force("annotations") or () if name in columns]
            reading.guess_control("id_column", [*columns[:50], *described, *columns[-5:]])


def _column_controls(reading: Reading) -> None:
    role, columns = reading.role, reading.outcome.columns
    if listed := columns[:_MOST_LISTED_COLUMNS]:
        choice_control("annotations", reading.in_force("annotations") or (), listed, role=role)
    reading.names_control("set_aside", listed)
    reading.names_control("measurements", listed)
    if 2 < len(columns) <= _MOST_LISTED_COLUMNS:
        two_names_control("pivot", reading.in_force("pivot") or (), columns, none=False, role=role)


def _spelling_controls(reading: Reading) -> None:
    role, given = reading.role, reading.study.corrections
    reading.names_control("na_values", _MISSING_CODES)
    with st.container(horizontal=True):
        reading.guess_control("first_line", {line: str(line) for line in range(1, 201)})
        separators = {mark: name.capitalize() for mark, name in SEPARATORS.items()}
        reading.guess_control("separator", {**separators, ":": "Colon", NO_SEPARATOR: "None"})
        reading.guess_control("decimal")
        reading.guess_control("encoding", _ENCODINGS)
    with st.container(horizontal=True):
        for name in ("keep_controls", "exact_labels"):
            choice_control(name, given.get(name, False), role=role)
        if (are_kept := given.get("missing_codes") == []) or reading.in_force("missing_codes"):
            settings.bind(
                st.toggle,
                "Keep zeros and codes such as -999 as numbers",
                f"{role}_missing_codes",
                are_kept,
                lambda is_on: history.change(role, missing_codes=[] if is_on else None),
            )


def _confirm_guesses(table: Table, role: str) -> None:
    """Give the reader its uncertain guesses back as choices, which ends their warnings."""
    doubted = {name for remedy in table.remedies for name in remedy.keywords}
    names = ["samples_in", "header", "decimal", "annotations"]
    names += ["encoding"] if table.encoding not in (None, "utf-8") else []
    names += sorted(doubted & {"quantity", "missing_codes", "pivot"})
    confirmed = {name: getattr(table, name) for name in names}
    confirmed |= {"cls_order": "codes"} if "cls_order" in doubted else {}

    def confirm(study: Study) -> Study:
        # The table stays as it is, so these outdate no other choice.
        part = study.part(role)
        return study.with_part(role, replace(part, choices={**part.choices, **confirmed}))

    history.edit(confirm, role)
