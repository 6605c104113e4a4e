"""Take currency and percent signs off the numbers of the columns or rows that carry them."""

import numpy as np
import pyarrow.compute as pc

from mcd.data.reading.cells.numbers import MALFORMED, NUMBER, SIGN, matches, parse_signed
from mcd.data.reading.notes import Notes, counted, quoted
from mcd.data.reading.structure.grid import Grid


def read_signed_numbers(grid: Grid, notes: Notes) -> None:
    """Fill them in, in the grid. A lone 5% among plain numbers is left to be refused."""
    rows, columns = np.nonzero(grid.kinds == MALFORMED)
    if not len(rows):
        return
    cells = grid.rows.text.take(
        grid.rows.starts[grid.row_places[rows]] + grid.column_places[columns]
    )
    values = parse_signed(cells, grid.decimal)
    is_signed = matches(cells, SIGN) & ~np.isnan(values)
    is_plain = (grid.kinds == NUMBER) & (grid.values != 0)
    height, width = is_plain.shape
    in_column = np.bincount(columns[is_signed], minlength=width) > is_plain.sum(axis=0)
    in_row = np.bincount(rows[is_signed], minlength=height) > np.maximum(is_plain.sum(axis=1), 1)
    is_read = is_signed & (in_column[columns] | in_row[rows])
    grid.values[rows[is_read], columns[is_read]] = values[is_read]
    grid.kinds[rows[is_read], columns[is_read]] = NUMBER
    is_percent = pc.match_substring(cells, "%").to_numpy(zero_copy_only=False)
    for kind, flags in (("percent", is_read & is_percent), ("currency", is_read & ~is_percent)):
        if flags.any():
            first = int(flags.argmax())
            notes.add(
                f"Took the {kind} sign off {counted(int(flags.sum()), 'number')}: "
                f"{quoted(cells[first].as_py())} was read as {values[first]:.10g}."
            )
