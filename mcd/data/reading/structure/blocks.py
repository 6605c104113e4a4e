"""Keep one quantity where a table has several for each sample: counts beside CPM, say.

The columns may come in blocks or interleaved, and be told apart by their names or by a second row
of headings.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from mcd.data.reading import quantities, vocabulary
from mcd.data.reading.cells.numbers import EMPTY, MALFORMED, NUMBER, are_whole
from mcd.data.reading.choices import Choices
from mcd.data.reading.labels import make_labels, spread_right
from mcd.data.reading.notes import Notes, counted, listed, quoted
from mcd.data.reading.structure.grid import Grid
from mcd.data.reading.structure.parts import survey
from mcd.errors import DataError

PLAIN = "plain names"
_MOST_WORDS = 16
_WORD = re.compile(r"[^\W_]+")


@dataclass(frozen=True)
class Blocks:
    """For each quantity, the column of each owner. `heading_rows` of the grid were headings."""

    columns: dict[str, dict[str, int]]
    heading_rows: int = 0
    is_sure: bool = True


def keep_one_quantity(grid: Grid, choices: Choices, notes: Notes) -> Grid:
    if not grid.header or grid.document.annotation_positions is not None:
        return grid
    is_numeric = grid.flag_numeric_columns()
    blocks = _under_two_headings(grid, is_numeric) or _in_names(grid, is_numeric, choices)
    if blocks is None:
        return grid
    ranks = {
        name: _rank(grid, name, list(columns.values()))
        for name, columns in blocks.columns.items()
        if is_numeric[list(columns.values())].any()
    }
    offered = sorted(ranks, key=ranks.__getitem__)
    if choices.quantity is False or not offered:
        return replace(grid, quantities=offered)
    chosen = choose_quantity(offered, choices, blocks.is_sure, notes)
    kept = blocks.columns[chosen]
    if len(blocks.columns) == 1 and not blocks.heading_rows:
        return replace(grid, quantity=chosen, quantities=offered, measured=set(kept.values()))

    names = list(grid.names)
    for owner, column in kept.items():
        names[column] = owner
    others = {c for name, block in blocks.columns.items() if name != chosen for c in block.values()}
    top = blocks.heading_rows
    if top:
        # The corner names the rows of headings; pandas names the index on a row of its own.
        has_index_row = len(grid.kinds) > top and (grid.kinds[top, 1:] == EMPTY).all()
        top += int(has_index_row)
        if 0 not in kept.values():
            corner = [names[0], *grid.column(0, slice(top))]
            names[0] = corner[-1] if has_index_row else max(corner, key=_names_rows)
    if top >= len(grid.kinds):
        raise DataError("The table has a header but no rows. Choose a file with data in it.")
    columns = np.setdiff1d(np.arange(len(names)), list(others))
    names = [names[column] for column in columns]
    notes.add(
        f"The {counted(len(kept), 'column')} of {quoted(chosen)} are named {listed([*kept], 3)}."
    )
    return replace(
        grid,
        row_places=grid.row_places[top:],
        column_places=grid.column_places[columns],
        values=grid.values[top:, columns],
        kinds=grid.kinds[top:, columns],
        names=names,
        labels=make_labels(names, "column"),
        quantity=chosen,
        quantities=offered,
        measured=set(np.searchsorted(columns, list(kept.values())).tolist()),
    )


def choose_quantity(offered: list[str], choices: Choices, is_sure: bool, notes: Notes) -> str:
    """The quantity that was asked for, or else the first."""
    if choices.quantity:
        if choices.quantity not in offered:
            raise DataError(
                f"There is no quantity {quoted(str(choices.quantity))}. "
                f"Choose among {listed(offered, 12)}."
            )
        return choices.quantity
    best, *others = offered
    if others:
        sentence = (
            f"The table holds several quantities, and {quoted(best)} was taken. "
            f"To take another, choose it as the quantity: {listed(others, 12)}."
        )
        if is_sure:
            notes.add(sentence)
        else:
            notes.doubt(sentence, f"Take {quoted(others[0])}", quantity=others[0])
    return best


def _names_rows(heading: str) -> bool:
    return heading in vocabulary.TIME or vocabulary.is_id_name(heading)


def _rank(grid: Grid, quantity: str, columns: list[int]) -> float:
    if quantity != PLAIN:
        return quantities.rank(quantity)
    values = grid.values[:, columns]
    return quantities.COUNTS + 0.5 if are_whole(values) else quantities.UNKNOWN - 0.5


def _under_two_headings(grid: Grid, is_numeric: np.ndarray) -> Blocks | None:
    columns = np.flatnonzero(is_numeric)
    if len(columns) < 2 or len(grid.kinds) < 2 or grid.header_place is None:
        return None
    header = [grid.names[column] for column in columns]
    readings = []
    if not np.isin(grid.kinds[0, columns], (NUMBER, MALFORMED)).any():
        readings.append((spread_right(header), grid.row(0, columns), 1))
    if grid.header_place > 0:
        above = grid.rows.cells(grid.header_place - 1, grid.column_places[columns])
        readings.append((spread_right(above), header, 0))
    for upper, lower, heading_rows in readings:
        for kinds, owners in ((upper, lower), (lower, upper)):
            if blocks := _cross(kinds, owners, columns):
                return Blocks(blocks, heading_rows)
    return None


def _cross(kinds: list[str], owners: list[str], columns: np.ndarray) -> dict[str, dict[str, int]]:
    """The blocks, if `kinds` are quantities and each has one column for each of the owners."""
    names = set(kinds) - {""}
    if not 0 < len(names) <= 20 or not any(map(quantities.CORE.search, names)):
        return {}
    if sum(quantities.rank(name) < quantities.UNKNOWN for name in names) < len(names) / 2:
        return {}
    blocks: dict[str, dict[str, int]] = defaultdict(dict)
    for kind, owner, column in zip(kinds, owners, columns.tolist(), strict=True):
        if kind and owner and blocks[kind].setdefault(owner, column) != column:
            return {}
    everyone = {owner for block in blocks.values() for owner in block}
    are_full = all(len(block) > len(everyone) / 2 for block in blocks.values())
    return dict(blocks) if are_full else {}


def _in_names(grid: Grid, is_numeric: np.ndarray, choices: Choices) -> Blocks | None:
    named: dict[str, set[str]] = defaultdict(set)
    for column in np.flatnonzero(is_numeric):
        if parts := quantities.split_heading(grid.names[column]):
            named[parts[0]].add(parts[1])
    named = {name: owners for name, owners in named.items() if len(owners) > 1}
    if not named:
        return None
    anchor = min(named, key=lambda name: (quantities.rank(name), -len(named[name])))
    blocks = _gather(grid.names, named[anchor])
    known = [name for name in blocks if quantities.rank(name) < quantities.UNKNOWN]
    share = (
        sum(is_numeric[list(block.values())].sum() for block in blocks.values()) / is_numeric.sum()
    )
    if len(known) > 1 and (share > 0.9 or anchor in quantities.PRICE):
        return Blocks(blocks)
    # With samples in rows, "platelet count" is a variable like any other.
    if not blocks or survey(grid, Choices(choices.samples_in), Notes()).samples_in == "rows":
        return None
    if not quantities.CERTAIN.search(anchor):
        is_paired = len(blocks) > 1 and not all(map(str.isdigit, named[anchor]))
        return Blocks(blocks, is_sure=False) if is_paired and share > 0.9 else None
    if len(blocks) > 1:
        if all(map(str.isdigit, named[anchor])) and len(known) < 2:
            return None
        return Blocks(blocks, is_sure=len(known) > 1 or PLAIN in blocks)
    [(name, block)] = blocks.items()
    # R tells repeats of "Reads" apart as "Reads.1", "Reads.2".
    if name in grid.names and all(map(str.isdigit, block)):
        block = {**block, name: grid.names.index(name)}
    return Blocks({name: block}) if share > 0.5 and len(block) > 2 else None


def _gather(names: list[str], owners: set[str]) -> dict[str, dict[str, int]]:
    """Group the columns that name an owner by what else their names say."""
    spelled = {tuple(_WORD.findall(owner)): owner for owner in sorted(owners)}
    if len(spelled) < len(owners):  # as with CD4+ and CD4-
        word = re.compile(r"[^\W_]+[+-]?(?![^\W_])|[^\W_]+")
        spelled = {tuple(word.findall(owner)): owner for owner in sorted(owners)}
    else:
        word = _WORD
    lengths = sorted(set(map(len, spelled)) - {0}, reverse=True)
    blocks: dict[str, dict[str, int]] = defaultdict(dict)
    for column, name in enumerate(names):
        words = tuple(word.findall(name)[:_MOST_WORDS])
        spans = ((at, at + size) for size in lengths for at in range(len(words) - size + 1))
        if span := next((span for span in spans if words[span[0] : span[1]] in spelled), None):
            block = blocks[" ".join(words[: span[0]] + words[span[1] :]) or PLAIN]
            owner = spelled[words[span[0] : span[1]]]
            while owner in block:
                owner += " (again)"
                if len(owner) > len(name) + 80:
                    return {}
            block[owner] = column
    return {name: block for name, block in blocks.items() if len(block) > max(len(owners) / 2, 1)}
