"""`read_table`: the steps of reading, in order."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from mcd.data.reading.cells.formats import read_document
from mcd.data.reading.cells.numbers import parse_numbers
from mcd.data.reading.cells.source import PathOrFile, file_name, open_source
from mcd.data.reading.choices import Choices
from mcd.data.reading.labels import note_renaming
from mcd.data.reading.notes import Notes, counted, listed, quoted
from mcd.data.reading.samples.candidates import list_candidates
from mcd.data.reading.samples.classes import (
    Candidate,
    Claim,
    as_series,
    choose_classes,
    note_classes,
)
from mcd.data.reading.samples.covariates import gather_covariates
from mcd.data.reading.samples.sample_sheet import find_cls_beside
from mcd.data.reading.structure.aliases import gather_aliases
from mcd.data.reading.structure.checks import check_cells, check_values
from mcd.data.reading.structure.grid import Grid, build_grid
from mcd.data.reading.structure.parts import Parts, divide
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
    choices = Choices(
        samples_in=samples_in,
        sheet=sheet,
        header=header,
        first_line=first_line,
        separator=separator,
        decimal=decimal,
        na_values=[str(word) for word in np.atleast_1d(np.array(na_values, dtype=object))],
        encoding=encoding,
        id_column=id_column,
        annotations=[annotations] if isinstance(annotations, str) else annotations,
        classes=classes,
    )
    document, grid, notes = None, None, Notes()
    try:
        document = read_document(open_source(path), choices, notes)
        # Infinite cells are allowed, and guessing does arithmetic on them.
        with np.errstate(invalid="ignore", over="ignore"):
            grid = build_grid(document, parse_numbers(document, choices, notes), choices, notes)
            parts = divide(grid, choices, notes)
            if sample_sheet is None and document.format.startswith("GCT"):
                sample_sheet = find_cls_beside(path, len(parts.data_columns), notes)
            fields = list_candidates(grid, parts, classes, sample_sheet, notes)
        return _assemble(grid, parts, fields, choices, notes)
    except DataError as error:
        name = file_name(path)
        failure = UnreadTable(f"{name}: {error}" if name else str(error))
        if document is not None:
            line = int(document.rows.lines[grid.top]) if grid else first_line or 1
            failure.preview, failure.sheets = document.rows.preview(line), document.sheets
        if grid is not None:
            failure.columns = grid.labels
        raise failure from error.__cause__


def _assemble(
    grid: Grid, parts: Parts, fields: list[Candidate], choices: Choices, notes: Notes
) -> Table:
    document = grid.document
    chosen = choose_classes([f for f in fields if f.claim < Claim.NONE], choices.classes)
    class_row, class_column = (chosen.row, chosen.column) if chosen else (None, None)
    rows = parts.data_rows[parts.data_rows != class_row]
    kept = parts.data_columns[parts.data_columns != class_column]
    in_rows = parts.samples_in == "rows"
    row_noun, column_noun = ("sample", "variable") if in_rows else ("variable", "sample")

    labels = grid.labels if in_rows else parts.row_labels
    facts = [labels[place] for place in parts.facts if place not in (class_row, class_column)]
    if facts and choices.annotations is None:
        notes.add(
            f"Among so many like measurements, {listed(facts, 20)} seemed to describe the samples "
            "instead. To keep one as a variable, list the annotations without it."
        )
    id_column = None if parts.id_position is None else grid.labels[parts.id_position]
    if id_column is not None:
        notes.add(f"The {row_noun}s are named by {quoted(id_column)}.")
    annotations = [grid.labels[c] for c in parts.annotations if c != class_column]
    label_rows = [parts.row_labels[row] for row in parts.label_rows if row != class_row]
    for noun, names in (("annotation column", annotations), ("annotation row", label_rows)):
        if names:
            notes.add(f"Set aside {counted(len(names), noun)}: {listed(names, 20)}.")
    check_cells(grid, parts, rows, kept, notes)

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
    covariates = gather_covariates(fields, chosen, values.index, choices.na_values, notes)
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
        decimal=grid.decimal,
        encoding=document.encoding,
        sheet=document.sheet,
        sheets=list(document.sheets),
        columns=grid.labels,
        id_column=id_column,
        annotations=annotations if in_rows else annotations + facts,
        class_name=chosen.name if chosen else None,
        class_options=options,
        covariates=covariates,
        aliases=gather_aliases(grid, parts, rows, values.columns),
    )
