"""`read_table`: the steps of reading, in order."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from mcd.core.runtime.checks import check_integer
from mcd.data.reading.candidates import (
    merged_heading_candidates,
    metadata_candidates,
    table_candidates,
)
from mcd.data.reading.checks import check_cells, check_values
from mcd.data.reading.classes import (
    FROM_NAMES,
    Candidate,
    Claim,
    as_series,
    choose_classes,
    note_classes,
)
from mcd.data.reading.covariates import gather_covariates
from mcd.data.reading.formats import read_document
from mcd.data.reading.grid import Grid, build_grid
from mcd.data.reading.labels import keep_apart, note_renaming
from mcd.data.reading.layout import find_layout
from mcd.data.reading.notes import Notes, counted, listed, quoted
from mcd.data.reading.numbers import parse_numbers
from mcd.data.reading.parts import Parts, divide
from mcd.data.reading.rows import Document
from mcd.data.reading.sample_sheet import (
    find_cls_beside,
    sample_sheet_candidates,
    side_sheet_candidates,
)
from mcd.data.reading.source import PathOrFile, file_name, open_source
from mcd.data.reading.table import Table, UnreadTable
from mcd.errors import DataError


def read_table(
    path: PathOrFile,
    samples_in: str | None = None,
    *,
    sheet: str | None = None,
    header: bool | None = None,
    first_line: int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    na_values: Sequence[str] = (),
    encoding: str | None = None,
    id_column: str | Literal[False] | None = None,
    annotations: Sequence[str] | None = None,
    classes: str | Literal[False] | None = None,
    sample_sheet: PathOrFile | None = None,
) -> Table:
    """Read a file of measurements into samples × variables. Whatever is None is guessed.

    Parameters
    ----------
    path : path or binary file object
        Read from its start, in memory. The format is recognised by content.
    samples_in : "rows" or "columns"
    sheet : str
        The name of a workbook's sheet.
    header : bool
        Whether the table's first row holds names.
    first_line : int
        The line on which the table starts, counting from 1.
    separator : str
        One character; a space stands for any run of blanks.
    decimal : "." or ","
    na_values : list of str
        More spellings of a missing value, such as "<LOD" or "-999".
    encoding : str
        Any text encoding that Python knows.
    id_column : str or False
        The column that names the rows, or False for none.
    annotations : list of str
        The columns to set aside, in place of the guess. Columns of words are always set aside.
        With samples in columns, rows may be named too. Those that describe the samples become
        `Table.covariates`, and `[]` keeps a numeric field such as age among the variables.
    classes : str or False
        A column, a row or any key of `Table.class_options`, or False for none.
    sample_sheet : path or binary file object
        A second table with a row for each sample, or a CLS file.

    Raises
    ------
    DataError
        If the file cannot be read as a table of numbers, naming the cause and the remedy.
    """
    if samples_in not in (None, "rows", "columns"):
        raise DataError(f"samples_in is {samples_in!r}; give 'rows', 'columns' or None.")
    if decimal not in (None, ".", ","):
        raise DataError(f"decimal is {decimal!r}; give '.', ',' or None.")
    if header not in (None, True, False):
        raise DataError(f"header is {header!r}; give True, False or None.")
    if first_line is not None:
        check_integer("first_line", first_line, minimum=1)
    if separator is not None and not re.fullmatch(r"[^\w\"'\r\x00]", str(separator)):
        raise DataError(f"separator is {separator!r}; give one character, such as ',', or None.")
    annotations = [annotations] if isinstance(annotations, str) else annotations
    missing = [str(word) for word in np.atleast_1d(np.array(na_values, dtype=object))]
    notes = Notes()
    document, grid = None, None
    try:
        document = read_document(open_source(path), notes, sheet, encoding, separator)
        # Infinite cells are allowed, and guessing does arithmetic on them.
        with np.errstate(invalid="ignore", over="ignore"):
            numbers = parse_numbers(document, decimal, missing, notes)
            layout = find_layout(document, numbers, header, first_line, notes)
            grid, decimal = build_grid(document, numbers, layout, header, notes), numbers.decimal
            del numbers  # the grid has its own copy
            parts = divide(document, grid, samples_in, id_column, annotations, classes, notes)
            if sample_sheet is None and document.format.startswith("GCT"):
                sample_sheet = find_cls_beside(path, len(parts.data_columns), notes)
            fields = _list_fields(document, grid, parts, classes, sample_sheet, notes)
        chosen = choose_classes([field for field in fields if field.claim < Claim.NONE], classes)
        if annotations is None:
            _note_facts(grid, parts, chosen, notes)
        return _assemble(document, grid, parts, decimal, missing, fields, chosen, notes)
    except DataError as error:
        name = file_name(path)
        failure = UnreadTable(f"{name}: {error}" if name else str(error))
        if document is not None:
            line = int(document.rows.lines[grid.top]) if grid else first_line or 1
            failure.preview, failure.sheets = document.rows.preview(line), document.sheets
        if grid is not None:
            failure.columns = grid.labels
        raise failure from error.__cause__


def _list_fields(
    document: Document,
    grid: Grid,
    parts: Parts,
    classes: object,
    sample_sheet: PathOrFile | None,
    notes: Notes,
) -> list[Candidate]:
    if parts.samples_in == "rows":
        samples = [parts.ids[row] for row in parts.data_rows]
    else:
        samples = [grid.names[column] for column in parts.data_columns]
    others = [
        *merged_heading_candidates(grid, parts),
        *side_sheet_candidates(document, samples),
        *metadata_candidates(document, samples),
    ]
    if sample_sheet is not None:
        others += sample_sheet_candidates(sample_sheet, samples, classes, notes)
    found = [*table_candidates(document, grid, parts, classes), *others]
    # A second column of the samples' names says nothing more about them.
    found = [
        replace(field, describes_samples=False)
        if field.cells == samples and field.name != FROM_NAMES
        else field
        for field in found
    ]
    # Where two fields share a name, the one that could be the classes keeps it.
    order = sorted(range(len(found)), key=lambda place: found[place].claim == Claim.NONE)
    names = dict(zip(order, keep_apart([found[place].name for place in order]), strict=True))
    return [replace(field, name=names[place]) for place, field in enumerate(found)]


def _fact_labels(grid: Grid, parts: Parts, chosen: Candidate | None) -> list[str]:
    labels = grid.labels if parts.samples_in == "rows" else parts.row_labels
    taken = (chosen.row, chosen.column) if chosen else ()
    return [labels[place] for place in parts.facts if place not in taken]


def _note_facts(grid: Grid, parts: Parts, chosen: Candidate | None, notes: Notes) -> None:
    if facts := _fact_labels(grid, parts, chosen):
        notes.add(
            f"Among so many like measurements, {listed(facts, 20)} seemed to describe the samples "
            "instead. To keep one as a variable, list the annotations without it."
        )


def _assemble(
    document: Document,
    grid: Grid,
    parts: Parts,
    decimal: str,
    missing: list[str],
    fields: list[Candidate],
    chosen: Candidate | None,
    notes: Notes,
) -> Table:
    class_row, class_column = (chosen.row, chosen.column) if chosen else (None, None)
    rows = parts.data_rows[parts.data_rows != class_row]
    kept = parts.data_columns[parts.data_columns != class_column]
    in_rows = parts.samples_in == "rows"
    row_noun, column_noun = ("sample", "variable") if in_rows else ("variable", "sample")

    id_column = None if parts.id_position is None else grid.labels[parts.id_position]
    if id_column is not None:
        notes.add(f"The {row_noun}s are named by {quoted(id_column)}.")
    annotations = [grid.labels[c] for c in parts.annotations if c != class_column]
    label_rows = [parts.row_labels[row] for row in parts.label_rows if row != class_row]
    for noun, names in (("annotation column", annotations), ("annotation row", label_rows)):
        if names:
            notes.add(f"Set aside {counted(len(names), noun)}: {listed(names, 20)}.")
    check_cells(grid, rows, kept, parts.row_labels, parts.samples_in, notes)

    row_labels, column_labels = [parts.row_labels[r] for r in rows], [grid.labels[c] for c in kept]
    row_names, column_names = [parts.ids[r] for r in rows], [grid.names[c] for c in kept]
    note_renaming(row_names, row_labels, row_noun, notes)
    note_renaming(column_names, column_labels, column_noun, notes)
    numbers = grid.values[np.ix_(rows, kept)]
    if in_rows:
        values = pd.DataFrame(numbers, index=row_labels, columns=column_labels, copy=False)
    else:
        values = pd.DataFrame(numbers.T, index=column_labels, columns=row_labels, copy=False)
    check_values(values, row_names if in_rows else column_names, notes)
    first_line = int(document.rows.lines[grid.top])
    options = {f.name: as_series(f, values.index) for f in fields if f.claim < Claim.NONE}
    note_classes(chosen, options, notes)
    covariates = gather_covariates(fields, chosen, values.index, missing, notes)
    return Table(
        values=values,
        classes=options[chosen.name] if chosen else None,
        notes=notes.sentences,
        doubts=notes.doubts,
        preview=document.rows.preview(first_line),
        format=document.format,
        samples_in=parts.samples_in,
        header=grid.header,
        first_line=None if document.is_bare else first_line,
        separator=None if document.is_bare else document.separator,
        decimal=decimal,
        encoding=document.encoding,
        sheet=document.sheet,
        sheets=list(document.sheets),
        columns=grid.labels,
        id_column=id_column,
        annotations=annotations if in_rows else annotations + _fact_labels(grid, parts, chosen),
        class_name=chosen.name if chosen else None,
        class_options=options,
        covariates=covariates,
    )
