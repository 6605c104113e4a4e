"""Shows how an upload was read, with a control that corrects each guess."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from mcd.reading import Table, UnreadTable
from mcd.reading.cells.delimited import NO_SEPARATOR, SEPARATORS
from mcd.ui.framework import settings
from mcd.ui.framework.text import aside, plain
from mcd.ui.shared import upload

_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "mac_roman", "shift_jis", "gb18030")
_MISSING_CODES = ("0", "-999", "<LOD", "Filtered")
_MOST_LISTED_COLUMNS = 3000
_MOST_REMEDIES = 8


def reading_controls(reading: Table | UnreadTable, with_classes: bool = True) -> None:
    """Draw the remedies, the guesses, the file's first cells and the notes."""
    _remedy_buttons(reading)
    _main_guesses(reading, with_classes)
    _preview(reading)
    if isinstance(reading, Table):
        list_notes(reading.notes)
        if reading.doubts and not {"samples_in", "decimal"} <= upload.overrides().keys():
            st.button("These guesses are right", on_click=upload.confirm_guesses, args=(reading,))
    with st.expander("More corrections", expanded=isinstance(reading, UnreadTable)):
        _annotation_control(reading)
        _pivot_control(reading)
        _spelling_guesses(reading)
        _switches(reading)
    if upload.overrides():
        st.button("Undo my corrections", on_click=upload.clear_overrides)


def _preview(reading: Table | UnreadTable) -> None:
    """Show the first cells; a click on one offers to mark what its row or column is."""
    if (cells := reading.preview) is None:
        return
    event = st.dataframe(
        cells,
        height=220,
        row_height=26,
        column_config=dict.fromkeys(cells.columns, st.column_config.TextColumn(width=85)),
        alt="The first cells of the file, by line and column",
        key="reading-preview",
        on_select="rerun",
        selection_mode="single-cell",
    )
    chosen = [(r, c) for r, c in event.selection.cells if r < len(cells) and c in cells.columns]
    marks = marks_for(reading, *chosen[0]) if chosen else {}
    if not marks:
        aside("Click a cell to say what its row or column is.")
    with st.container(horizontal=True):
        for place, (action, keywords) in enumerate(marks.items()):
            st.button(
                plain(action), key=f"reading-mark-{place}", on_click=_accept, args=(keywords,)
            )


def marks_for(reading: Table | UnreadTable, row: int, column: str) -> dict[str, dict[str, object]]:
    """Return what may be said of a preview cell's column and row, as keywords by their wording."""
    assert reading.preview is not None
    cells, chosen = reading.preview, upload.overrides()
    marks: dict[str, dict[str, object]] = {}
    table = reading if isinstance(reading, Table) else None
    used = {*table.values.index, *table.values.columns} if table else set()
    described = {*table.annotations, *table.covariates} if table else set()

    def mark(name: str) -> None:
        if table is None or name in used:
            names = [*chosen.get("set_aside", ()), name]
            marks[f"'{name}' is not a measurement"] = {"set_aside": names}
        elif name in described:
            names = [*chosen.get("measurements", ()), name]
            marks[f"'{name}' is a measurement"] = {"measurements": names}

    headings = set(reading.columns)
    heading = next((cell for cell in cells[column] if cell in headings), None)
    if heading and not (table and heading == table.id_column):
        marks[f"'{heading}' names the rows"] = {"id_column": heading}
        mark(heading)
    row_names = (used | described) - headings
    if name := next((cell for cell in cells.iloc[row, :3] if cell in row_names), None):
        mark(name)
    line = int(cells.index[row])
    if table is None or (table.first_line and not (table.header and line == table.first_line)):
        marks[f"Line {line} holds the headings"] = {"first_line": line, "header": True}
    return marks


def _accept(keywords: Mapping[str, object]) -> None:
    for argument, value in keywords.items():
        upload.override(argument, value)


def list_notes(notes: Iterable[str]) -> None:
    st.markdown("\n".join(f"- {plain(note)}" for note in notes))


def _remedy_buttons(reading: Table | UnreadTable) -> None:
    if reading.remedies:
        with st.container(horizontal=True):
            for place, remedy in enumerate(reading.remedies[:_MOST_REMEDIES]):
                st.button(
                    plain(remedy.action),
                    key=f"reading-remedy-{place}",
                    help=plain(remedy.text),
                    on_click=_accept,
                    args=(remedy.keywords,),
                )


def _main_guesses(reading: Table | UnreadTable, with_classes: bool) -> None:
    guess = partial(_guess, reading)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if len(reading.sheets) > 1:
            guess("Sheet", "sheet", _as_labels(reading.sheets))
        if reading.sections:
            guess("Table", "section", _as_labels(reading.sections))
        if len(reading.quantities) > 1:
            all_of_them = {} if _pivot_of(reading) else {False: "All of them"}
            guess("Quantity", "quantity", {**_as_labels(reading.quantities), **all_of_them})
        guess("Samples are in", "samples_in", {"rows": "Rows", "columns": "Columns"})
        guess("First row", "header", {True: "Names", False: "Values"})
        if columns := reading.columns:
            described = reading.annotations if isinstance(reading, Table) else []
            described = [name for name in described if name in columns]
            names = _as_labels([*columns[:50], *described, *columns[-5:]])
            guess("Row names from", "id_column", {False: "No column", **names})
        if isinstance(reading, Table) and with_classes:
            guess("Classes from", "classes", {False: "None", **_as_labels(reading.class_options)})


def _spelling_guesses(reading: Table | UnreadTable) -> None:
    guess = partial(_guess, reading)
    settings.bind(
        st.multiselect,
        "More spellings of missing",
        "reading-na_values",
        missing := upload.overrides().get("na_values", []),
        lambda words: upload.override("na_values", words or None),
        options=list(dict.fromkeys([*_MISSING_CODES, *missing])),
        accept_new_options=True,
        placeholder="Choose or type",
    )
    with st.container(horizontal=True):
        guess("Table starts on line", "first_line", {line: str(line) for line in range(1, 201)})
        separators = {mark: name.capitalize() for mark, name in SEPARATORS.items()}
        guess("Separator", "separator", {**separators, ":": "Colon", NO_SEPARATOR: "None"})
        guess("Decimal mark", "decimal", {".": "Point: 1.5", ",": "Comma: 1,5"})
        guess("Encoding", "encoding", _as_labels(_ENCODINGS))


def _guess(
    reading: Table | UnreadTable, label: str, argument: str, labels: Mapping[Any, str]
) -> None:
    """Show what the reader settled on, in a box that overrides it."""
    value = upload.overrides().get(argument)
    if isinstance(reading, Table):
        value = getattr(reading, "class_name" if argument == "classes" else argument)
        if value is None and argument not in ("id_column", "classes", "quantity"):
            return  # this format has no such thing
        value = value or False
    if value is not None and value not in labels:
        labels = {value: str(value), **labels}
    settings.bind(
        st.selectbox,
        label,
        f"reading-{argument}",
        value,
        partial(upload.override, argument),
        options=list(labels),
        format_func=labels.get,
        placeholder="Guess",
        width=170,
    )


def _annotation_control(reading: Table | UnreadTable) -> None:
    if not reading.columns:
        return
    chosen = upload.overrides().get("annotations", [])
    if isinstance(reading, Table):
        chosen = reading.annotations
    settings.bind(
        st.multiselect,
        "Columns or rows to set aside, as they are not measurements",
        "reading-annotations",
        list(chosen),
        partial(upload.override, "annotations"),
        options=list(dict.fromkeys([*reading.columns[:_MOST_LISTED_COLUMNS], *chosen])),
    )


def _pivot_of(reading: Table | UnreadTable) -> list[str]:
    in_force = reading.pivot if isinstance(reading, Table) else upload.overrides().get("pivot")
    return list(in_force or ())


def _pivot_control(reading: Table | UnreadTable) -> None:
    if not 2 < len(reading.file_columns) <= _MOST_LISTED_COLUMNS:
        return

    def choose(labels: list[str]) -> None:
        # One column is half of a choice, which waits for the other.
        st.session_state["half_pivot"] = (reading.file_columns, labels if len(labels) == 1 else [])
        upload.override("pivot", labels if len(labels) > 1 else False)

    columns, half = st.session_state.get("half_pivot", (None, []))
    settings.bind(
        st.multiselect,
        "For a long table: the column that names the samples, then that of the variables",
        "reading-pivot",
        _pivot_of(reading) or (half if columns == reading.file_columns else []),
        choose,
        options=list(reading.file_columns),
        placeholder="Not a long table",
        select_all=False,
    )


def _switches(reading: Table | UnreadTable) -> None:
    chosen = upload.overrides()

    def switch(label: str, argument: str, is_on: bool, when_on: object = True) -> None:
        def turn(on: bool) -> None:
            upload.override(argument, when_on if on else None)

        settings.bind(st.toggle, label, f"reading-{argument}", is_on, turn)

    with st.container(horizontal=True):
        switch("Keep decoys and control probes", "keep_controls", "keep_controls" in chosen)
        switch("Tell classes apart by case and spaces", "exact_labels", "exact_labels" in chosen)
        is_kept = chosen.get("missing_codes") == []
        if is_kept or (isinstance(reading, Table) and reading.missing_codes):
            switch("Keep zeros and codes such as -999 as numbers", "missing_codes", is_kept, [])


def _as_labels(names: Iterable[str]) -> dict[Any, str]:
    return {name: name for name in names}
