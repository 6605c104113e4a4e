"""Choose among the tables of a file that has several, one under another."""

from dataclasses import replace

import numpy as np

from mcd.data.reading.cells.numbers import TEXT, Numbers
from mcd.data.reading.cells.rows import Document
from mcd.data.reading.choices import Choices
from mcd.data.reading.labels import are_mostly_distinct, keep_apart
from mcd.data.reading.notes import Notes, listed, quoted
from mcd.data.reading.structure.layout import RowSummary
from mcd.errors import DataError

_MOST_SECTIONS = 1000
_SUBSTANTIAL = 100
_LONGEST_TITLE = 80


def choose_section(
    document: Document, numbers: Numbers, choices: Choices, notes: Notes
) -> Document:
    """The document, cut down to one table with the titles above it."""
    starts = []
    if not document.is_bare and choices.header is not False:
        summary = RowSummary(document, numbers, 1)
        starts = _find_headers(summary)
    if len(starts) < 2:
        if choices.section is not None:
            notes.add("The file holds one table, so the choice of section has no effect.")
        return document
    rows = document.rows
    tops = [0, *(_top_of(summary, start) for start in starts[1:]), len(rows)]
    names = keep_apart([_title(summary, start) for start in starts])
    if choices.section is not None:
        if choices.section not in names:
            raise DataError(
                f"There is no section {quoted(str(choices.section))}. Choose among {listed(names)}."
            )
        place = names.index(choices.section)
    elif choices.first_line is not None:
        place = int(np.searchsorted(rows.lines[tops[1:-1]], choices.first_line, "right"))
    else:
        # A few settings above the results are no table of measurements.
        sizes = np.add.reduceat(summary.numeric, tops[:-1])
        place = int(np.argmax(sizes >= min(sizes.max() / 5, _SUBSTANTIAL)))
    notes.add(
        f"The file holds {len(names)} tables, and {quoted(names[place])} was read. To read "
        f"another, choose it as the section: {listed(names[:place] + names[place + 1 :], 12)}."
    )
    section = rows.between(tops[place], tops[place + 1])
    return replace(document, rows=section, section=names[place], sections=names)


def _find_headers(summary: RowSummary) -> list[int]:
    """Rows of names that follow a gap or a title, and have rows of numbers under them."""
    filled, numeric = summary.filled, summary.numeric
    is_apart = _flag_gaps_and_titles(summary)
    is_header = np.r_[True, is_apart[:-1]] & ~is_apart & (numeric == 0) & ~summary.is_prose
    rows = np.flatnonzero(filled)
    is_header = is_header[rows[:-2]] & (numeric[rows[1:-1]] > 0) & (numeric[rows[2:]] > 0)
    headers = []
    for place in np.flatnonzero(is_header)[:_MOST_SECTIONS]:
        row, below = rows[place : place + 2].tolist()
        words = (summary.row_kinds(row) == TEXT).sum()
        fits = abs(summary.rows.lengths[row] - summary.rows.lengths[below]) <= 1
        is_named = words >= max(2, 0.75 * filled[below] - 1) and words > filled[row] / 2
        if fits and is_named and are_mostly_distinct(summary.rows.row(row)):
            headers.append(row)
    return _repeats_of(summary, headers[0]) if len(headers) == 1 else headers


def _repeats_of(summary: RowSummary, header: int) -> list[int]:
    """With no gap, a header starts another table if the rows under it start again too."""

    def start(row: int) -> list[str]:
        return [*summary.rows.row(row), *summary.rows.cells(row + 1, 0)]

    is_alike = (summary.numeric == 0) & (summary.filled == summary.filled[header])
    alike = np.flatnonzero(is_alike[:-1] & (summary.numeric[1:] > 0))[:_MOST_SECTIONS].tolist()
    return [row for row in alike if start(row) == start(header)] if len(alike) > 1 else [header]


def _flag_gaps_and_titles(summary: RowSummary, rows: slice = slice(None)) -> np.ndarray:
    """Over a wide table, a title may take two cells, as "DataType:" and "Median" do."""
    most = 2 if summary.usual_filled > 4 else 1
    return (summary.filled[rows] <= most) & (summary.numeric[rows] == 0)


def _top_of(summary: RowSummary, header: int) -> int:
    top = header
    while _flag_gaps_and_titles(summary, slice(top - 1, top)).any():
        top -= 1
    return top


def _title(summary: RowSummary, header: int) -> str:
    for row in range(header - 1, max(header - 3, -1), -1):
        if summary.filled[row] and _flag_gaps_and_titles(summary, slice(row, row + 1)).any():
            return " ".join(filter(None, summary.rows.row(row)))[:_LONGEST_TITLE]
    return f"line {summary.rows.lines[header]}"
