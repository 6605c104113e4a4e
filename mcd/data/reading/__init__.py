"""Read a table as people hold it into samples × variables, saying what was guessed.

The steps, a module each: `source` (bytes) → `formats` (rows of cells) → `numbers` →
`layout` and `grid` (the table among the rows) → `parts` (ids, annotations and orientation) →
`candidates`, `classes` and `covariates` → `reader` (the `Table`).
"""

from mcd.data.reading.reader import read_table
from mcd.data.reading.table import Table, UnreadTable

__all__ = ["Table", "UnreadTable", "read_table"]
