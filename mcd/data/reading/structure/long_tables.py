"""Pivot a table that has a row for each sample and variable."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from mcd.data.reading import limits, quantities, vocabulary
from mcd.data.reading.cells.matrices import matrix_rows
from mcd.data.reading.cells.numbers import MALFORMED, TEXT, are_whole, counts_rows, parse_numbers
from mcd.data.reading.cells.rows import Document
from mcd.data.reading.choices import Choices
from mcd.data.reading.dates import orders_in_time
from mcd.data.reading.labels import keep_apart
from mcd.data.reading.notes import Notes, counted, listed, quoted
from mcd.data.reading.structure.blocks import choose_quantity
from mcd.data.reading.structure.grid import Grid, build_grid
from mcd.data.reading.structure.missing_codes import blank_codes
from mcd.data.reading.vocabulary import Words
from mcd.errors import DataError

_VARIABLE = Words(
    "(target|detector|assay|analyte|compound|marker|parameter|taxon|item|series|indicator)(name|id)?",
    "ticker|tic|stock|asset|security|instrument|permno|isin|cytokine|lipid|molecule|measure|metric",
)
_VAGUE = Words("name|key|test|species|code|company")
_REPLICATE = Words("well(position|id|no)?|pos|position|(tech|technical)?rep(licate)?(no|id)?|plate")
_OCCASION = Words("visit|timepoint|hours?|dose|(bio|biological)rep(licate)?")
_OMITTED = Words("omit|omitted|exclude|excluded")
_TASK, _BLANK = Words("task|content"), Words(r"ntc\d*|notemplate(control)?|nrt\d*")
_WIDEST = 100
_SPARSEST = 0.2
_MOST_REPLICATES = 12


@dataclass(frozen=True)
class Key:
    """A column as codes into its `levels`, in order of appearance; -1 where it is empty."""

    codes: np.ndarray
    levels: list[str]

    @classmethod
    def of(cls, cells: list[str]) -> "Key":
        codes, levels = pd.factorize(np.array([cell or None for cell in cells], dtype=object))
        return cls(codes, levels.tolist())

    def pair_with(self, other: "Key") -> np.ndarray:
        return self.codes * (len(other.levels) + 1) + other.codes

    def fixes(self, other: "Key") -> bool:
        """Whether `other` has one value for each of these levels."""
        return len(pd.unique(self.pair_with(other))) == len(self.levels)

    def values_of(self, other: "Key") -> list[str]:
        _, first = np.unique(self.codes, return_index=True)
        return [other.levels[code] if code >= 0 else "" for code in other.codes[first]]


def pivot_if_long(grid: Grid, choices: Choices, notes: Notes) -> Grid | None:
    if choices.pivot:
        *of_sample, of_variable = (
            grid.find(label, "a key of the pivot") for label in choices.pivot
        )
    elif choices.pivot is None and (keys := _guess_keys(grid)):
        *of_sample, of_variable = keys
    else:
        return None
    rows = _rows_to_use(grid, of_sample, of_variable, notes)
    parts = zip(*(grid.column(column, rows) for column in of_sample), strict=True)
    samples = Key.of([" ".join(filter(None, names)) for names in parts])
    variables = Key.of(grid.column(of_variable, rows))
    limits.check_shape(len(samples.levels), len(variables.levels))
    pivot = [grid.labels[column] for column in (*of_sample, of_variable)]
    notes.add(
        f"The table is long, and was pivoted: samples from {listed(pivot[:-1])}, and variables "
        f"from {quoted(pivot[-1])}."
    )

    measured = _measured_columns(grid, [*of_sample, of_variable])
    if not measured:
        raise DataError("No column of numbers is left to pivot. Choose other columns, or no pivot.")
    best = min(measured, key=lambda column: quantities.rank(grid.names[column]))
    facts, aliases, offered = {}, {}, {}
    for column, label in enumerate(grid.labels):
        if label == pivot[-1] or [label] == pivot[:-1]:
            continue
        key = Key.of(grid.column(column, rows))
        if column != best and samples.fixes(key):
            facts[label] = dict(zip(samples.levels, samples.values_of(key), strict=True))
        elif column in measured:
            offered[label] = column
        elif variables.fixes(key):
            aliases[label] = ["", *variables.values_of(key)]
    if unused := [n for n in grid.labels if n not in {*pivot, *facts, *aliases, *offered}]:
        notes.add(f"Left out {counted(len(unused), 'other column')}: {listed(unused, 20)}.")
    names = sorted(offered, key=quantities.rank)
    quantity = choose_quantity(
        names, choices, quantities.rank(names[0]) < quantities.UNKNOWN, notes
    )

    values = _read_values(grid, rows, offered[quantity])
    codes = blank_codes(values, replace(grid, quantity=quantity), choices, notes)
    has_wells = any(name in _REPLICATE for name in grid.names)
    matrix = _average(values, samples, variables, has_wells, notes)
    order = _order_samples(samples.levels, pivot[0], notes)
    corner = keep_apart([*variables.levels, " and ".join(pivot[:-1])])[-1]
    numeric = grid.flag_numeric_columns()
    document = Document(
        matrix_rows({corner: [samples.levels[s] for s in order]}, variables.levels, matrix[order]),
        "pivoted table",
        is_bare=True,
        header=True,
        samples_in="rows",
        id_position=0,
        annotation_positions=(),
        metadata=facts,
        numeric_fields={label for label in facts if numeric[grid.labels.index(label)]},
        aliases=aliases,
        side_sheets=grid.document.side_sheets,
    )
    wide = build_grid(document, parse_numbers(document, Choices(), Notes()), Choices(), Notes())
    return replace(wide, pivot=pivot, quantity=quantity, quantities=names, missing_codes=codes)


def _measured_columns(grid: Grid, keys: list[int]) -> list[int]:
    def is_measured(column: int) -> bool:
        name, values = grid.names[column], grid.values[:, column]
        is_key = name in _REPLICATE or vocabulary.is_id_name(name) or counts_rows(values)
        return column not in keys and (not is_key or name in _VARIABLE)

    is_named = np.array([quantities.rank(name) < quantities.UNKNOWN for name in grid.names])
    has_numbers = grid.flag_numeric_columns() | (is_named & np.isfinite(grid.values).any(axis=0))
    return list(filter(is_measured, np.flatnonzero(has_numbers).tolist()))


def _guess_keys(grid: Grid) -> list[int]:
    """The columns that name the sample, then that of the variable; none if the table is wide."""
    names, is_declared = grid.names, grid.document.id_position is not None
    if not grid.header or is_declared or not 3 <= len(names) <= _WIDEST:
        return []
    is_numeric = grid.flag_numeric_columns()
    usable = [c for c in range(len(names)) if not is_numeric[c] or are_whole(grid.values[:, c])]
    of_variables = [c for c in usable if names[c] in _VARIABLE or names[c] in vocabulary.GENE_ID]
    of_variables += [c for c in usable if names[c] in _VAGUE and not is_numeric[c]]
    of_samples = [c for c in usable if names[c] in vocabulary.SAMPLE_ID]
    of_samples += [c for c in usable if names[c] in vocabulary.TIME]
    of_samples += [c for c in usable if names[c] in vocabulary.ANY_ID or names[c] in _OCCASION]
    measured = _measured_columns(grid, [*of_samples, *of_variables])
    has_value = any(quantities.rank(names[column]) < quantities.UNKNOWN for column in measured)
    if not measured or (len(measured) > 1 and not has_value):
        return []
    words = [c for c in usable if not is_numeric[c] and c not in (*of_samples, *of_variables)]
    words = [c for c in words if names[c] not in _REPLICATE]
    # With one column of numbers, there is no other way to make a table of several variables.
    are_guessed = len(measured) == 1
    keys = {c: Key.of(grid.column(c)) for c in {*of_samples, *of_variables, *words}}
    words.sort(key=lambda column: -len(keys[column].levels))
    for variable, sample in product(
        of_variables or words[::-1] * are_guessed, of_samples or words * (are_guessed or has_value)
    ):
        is_named = variable in of_variables and sample in of_samples
        most = _MOST_REPLICATES if is_named else 1
        if sample != variable and (repeats := _crossing(keys[sample], keys[variable])):
            occasions = _find_occasions(grid, keys[sample], keys[variable]) if repeats > 1 else []
            if repeats <= most or (is_named and occasions):
                return [sample, *occasions, variable]
    return []


def _crossing(samples: Key, variables: Key) -> float:
    """The mean number of rows for a sample and variable; 0 if they do not span a table."""
    is_named = (samples.codes >= 0) & (variables.codes >= 0)
    pairs = len(pd.unique(samples.pair_with(variables)[is_named]))
    n, p = len(samples.levels), len(variables.levels)
    is_table = min(n, p) > 1 and pairs >= max(1.5 * max(n, p), _SPARSEST * n * p)
    return float(is_named.sum() / pairs) if is_table else 0


def _find_occasions(grid: Grid, samples: Key, variables: Key) -> list[int]:
    """The columns, such as a visit or a tissue, that part a subject's rows into several samples."""
    is_named = (samples.codes >= 0) & (variables.codes >= 0)
    cells = Key(*pd.factorize(samples.pair_with(variables)[is_named]))
    found = []
    for column, name in enumerate(grid.names):
        if name in _OCCASION or name in vocabulary.TIME or vocabulary.is_class_name(name):
            key = Key.of(grid.column(column, is_named))
            if not cells.fixes(key):
                found.append(column)
                cells = Key(*pd.factorize(cells.pair_with(key)))
    return found


def _rows_to_use(grid: Grid, of_sample: list[int], of_variable: int, notes: Notes) -> np.ndarray:
    def flag(column: int, words: Words) -> np.ndarray:
        key = Key.of(grid.column(column))
        return np.array([*(level in words for level in key.levels), False])[key.codes]

    unnamed = [Key.of(grid.column(column)).codes < 0 for column in (of_sample[0], of_variable)]
    reasons = [("with no sample or no variable", unnamed[0] | unnamed[1])]
    for column, name in enumerate(grid.names):
        if name in _OMITTED:
            reasons.append((f"marked in {quoted(name)}", flag(column, vocabulary.YES)))
        elif name in _TASK or column == of_sample[0]:
            reasons.append(("of controls without template", flag(column, _BLANK)))
    is_used = np.ones(len(grid.values), dtype=bool)
    for reason, flags in reasons:
        if len(rows := np.flatnonzero(flags & is_used)):
            line = grid.line(rows[0])
            notes.add(f"Set aside {counted(len(rows), 'row')} {reason}, first on line {line}.")
        is_used &= ~flags
    if not is_used.any():
        raise DataError("No row names both a sample and a variable. Pivot by other columns.")
    return np.flatnonzero(is_used)


def _read_values(grid: Grid, rows: np.ndarray, column: int) -> np.ndarray:
    if len(bad := rows[np.isin(grid.kinds[rows, column], (MALFORMED, TEXT))]):
        raise DataError(
            f"Line {grid.line(bad[0])} has {quoted(grid.column(column, bad[:1])[0])} under "
            f"{quoted(grid.labels[column])}, which is not a real number. Correct the cell, or add "
            "it to the spellings of missing."
        )
    return grid.values[rows, column]


def _average(
    values: np.ndarray, samples: Key, variables: Key, has_wells: bool, notes: Notes
) -> np.ndarray:
    n, p = len(samples.levels), len(variables.levels)
    cells = pd.Series(values).groupby(samples.codes * p + variables.codes)
    means, sizes, known = cells.mean(), cells.size(), cells.count()
    if (sizes > 1).any():
        sentence = f"Averaged up to {sizes.max()} replicate rows for each sample and variable."
        if partly := int(((known > 0) & (known < sizes)).sum()):
            sentence += f" For {counted(partly, 'value')}, only some replicates have a number."
        if has_wells:
            notes.add(sentence)
        else:
            notes.doubt(sentence + " If they are different samples, add their column to the pivot.")
    matrix = np.full(n * p, np.nan)
    matrix[means.index] = means
    return matrix.reshape(n, p)


def _order_samples(samples: list[str], heading: str, notes: Notes) -> np.ndarray:
    as_written = np.arange(len(samples))
    orders = orders_in_time(samples) if heading in vocabulary.TIME else []
    if not orders or any(np.array_equal(order, as_written) for order in orders):
        return as_written
    if len(orders) > 1:
        notes.doubt(
            f"Cannot tell whether dates such as {quoted(samples[0])} start with the day or the "
            "month; they were sorted as if with the month. If that is wrong, write them year first."
        )
    else:
        notes.add("The samples were sorted by date.")
    return orders[0]
