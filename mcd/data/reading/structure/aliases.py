"""Gather the other names that a table gives its variables."""

import numpy as np
import pandas as pd

from mcd.data.reading import vocabulary
from mcd.data.reading.cells.numbers import MISSING, TEXT
from mcd.data.reading.structure.grid import Grid
from mcd.data.reading.structure.parts import Parts


def gather_aliases(grid: Grid, parts: Parts, rows: np.ndarray, variables: pd.Index) -> pd.DataFrame:
    """The ids and words beside those `rows`, if they are variables."""
    aliases = {}
    for column in parts.annotations if parts.samples_in == "columns" else ():
        kinds = grid.kinds[rows, column]
        if TEXT in kinds or vocabulary.is_id_name(grid.names[column]):
            cells = np.array(grid.column(column, rows), dtype=object)
            aliases[grid.labels[column]] = np.where(kinds == MISSING, "", cells)
    return pd.DataFrame(aliases, index=variables, dtype=str)
