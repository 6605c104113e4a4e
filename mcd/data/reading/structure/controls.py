"""Find the rows that only check the method: decoys, contaminants and control probes."""

import re

import numpy as np

from mcd.data.reading import vocabulary
from mcd.data.reading.notes import Notes, counted, listed, quoted
from mcd.data.reading.structure.grid import Grid
from mcd.data.reading.vocabulary import Words

_FLAG = Words("reverse|(is)?(potential)?contaminant|(is)?decoy|iscontrol|controltype")
_PROBE_CLASS = Words("codeclass|(probe|feature|analyte|reporter)(class|type)|classname")
_CONTROL = Words(
    "pos(itive)?|neg(ative)?|(pos|neg).*control.*|control|spikein|ligation|binding|purification|blank.*"
)
_PREFIXED = re.compile(r"(?i:rev|reverse|decoy|con|cont|contam|contaminant)__?(?!\d{1,4}$)\w|##")
_PROBE = re.compile(r"(POS|NEG)_[A-H](\(.*\))?$|NegControl|NegPrb|BLANK_\d")
_COLUMNS_OF_IDS = 3


def find_control_rows(
    grid: Grid, ids: list[str], aside: list[int], rows: np.ndarray, notes: Notes
) -> list[int]:
    """Those of the `rows` that the columns set `aside`, or else their ids, mark as controls."""
    marks: dict[str, list[int]] = {}
    has_flags = False
    for column in aside:
        is_flag = grid.names[column] in _FLAG
        if is_flag or grid.names[column] in _PROBE_CLASS:
            has_flags = True
            cells = grid.column(column)
            meant = {
                cell
                for cell in set(cells)
                if (cell in ("+", "-1") or cell in vocabulary.YES if is_flag else cell in _CONTROL)
            }
            marks[f"in {quoted(grid.labels[column])}"] = [r for r in rows if cells[r] in meant]
    if not has_flags:
        # A group of proteins may list a contaminant among others, so its flag has the last word.
        named = [c for c in aside if vocabulary.is_id_name(grid.names[c])][:_COLUMNS_OF_IDS]
        marks["by name"] = [
            row
            for cells in (ids, *map(grid.column, named))
            for row in rows
            if _PREFIXED.match(cells[row]) or _PROBE.match(cells[row])
        ]
    found = sorted({int(row) for marked in marks.values() for row in marked})
    if not found or len(found) > 0.6 * len(rows):
        return []
    how = " or ".join(reason for reason, marked in marks.items() if marked)
    notes.add(
        f"Set aside {counted(len(found), 'row')} of decoys, contaminants or control probes, marked "
        f"{how}: {listed([ids[row] for row in found], 20)}. To use them, keep the controls."
    )
    return found
