"""Pivot a table that has a row for each sample and variable."""

from typing import Any

import numpy as np
import pandas as pd

from mcd.errors import DataError
from mcd.reading import limits, quantities
from mcd.reading.cells.numbers import AMOUNT
from mcd.reading.cells.sheet import Sheet
from mcd.reading.dates import orders_in_time
from mcd.reading.labels import folded, keep_apart, labelled
from mcd.reading.layout import ANNOTATION, MEASURED, NAMES, UNUSED, Layout
from mcd.reading.layout.long import WELL, Key, find_report, measured_columns
from mcd.reading.matrix import Matrix
from mcd.reading.matrix.missing_codes import blank_codes, refuse_words
from mcd.reading.samples.classes import Field
from mcd.reading.state import Reading
from mcd.reading.vocabulary import TIME, YES, Words
from mcd.wording import counted, listed, quoted

_OMITTED = Words("omit|omitted|exclude|excluded")
_TASK, _BLANK = Words("task|content"), Words(r"ntc\d*|notemplate(control)?|nrt\d*")
# What tells a peptide's or a molecule's ions apart.
_ION = Words(
    "(precursor|product|fg?)?(charge|adduct)|fragmention|ffrg(ion|losstype)|isotopelabeltype"
)


def pivot(layout: Layout, reading: Reading) -> Matrix:
    """Make a matrix by the layout's keys, and give its other rows and columns their roles."""
    (*of_sample, of_variable), columns = layout.keys, layout.columns
    labels, keys = columns.labels, columns.labels_at(layout.keys)
    reading.settle(pivot=keys)
    reading.note(f"Pivoted the long table: {listed(keys[:-1])} by {quoted(keys[-1])}.")
    cells = layout.cells.take(_rows_to_use(layout, reading))
    parts = zip(*map(cells.column, of_sample), strict=True)
    samples = Key.of([" ".join(filter(None, names)) for names in parts])
    variables, report = Key.of(cells.column(of_variable)), find_report(layout)[1]
    if is_olink := keys[-1] in Words("olinkid"):  # It runs its controls again on each plate.
        pairs = pd.Series(samples.crossed(variables).codes)
        runs = samples.crossed(Key.of(pairs.groupby(pairs).cumcount().to_numpy()))
        samples = Key(runs.codes, _values_of(samples, runs))
    if is_report := of_variable in report.values():
        measured = sorted(report, key=lambda column: report[column] != of_variable)
        taken = next((c for c in measured if labels[c] == reading.given.quantity), measured[0])
        for ion in (c for c, name in enumerate(columns.names) if name in _ION):
            both, values = samples.crossed(variables), Key.of(cells.numbers[:, taken])
            if not both.fixes(values) and not both.fixes(Key.of(ions := cells.column(ion))):
                named = zip(variables.codes, ions, strict=True)
                variables = Key.of([f"{variables.levels[n]} {each}".strip() for n, each in named])
                reading.note(f"Variables of one name are told apart by {quoted(labels[ion])}.")
    else:
        measured = measured_columns(layout, layout.keys)
        measured.sort(key=lambda column: quantities.rank(labels[column]))
        for key in (samples, variables):  # Instruments do not misspell, but people do.
            sizes = np.bincount(key.codes)
            if np.median(sizes) > 3 and (lone := np.compress(sizes == 1, key.levels).tolist()):
                reading.doubt(f"Found on one row only: {listed(lone)}. Correct any misspelt name.")
    if not measured:
        raise DataError("These keys leave no column of numbers. Choose other keys, or none.")
    limits.check_matrix(len(samples.levels), len(variables.levels))

    fields, annotations = _sort_columns(layout, cells, measured, samples, variables)
    offered = [labels[column] for column in measured if columns.roles[column] == UNUSED]
    unknown = [name for name in offered if not (is_report or quantities.is_known(name))]
    column = labels.index(reading.choose("quantity", offered, is_sure=offered[0] not in unknown))
    columns.roles[list(layout.keys)], columns.roles[column] = NAMES, MEASURED
    has_wells = any(name in WELL for c, name in enumerate(columns.names) if c not in layout.keys)
    if len(unknown) > 3 and not (has_wells or reading.given.pivot or reading.given.quantity):
        sentence = (
            "The table has many columns of numbers. If those are the variables, it is not long."
        )
        reading.doubt(sentence, "Read it as it stands", pivot=False)
    if len(bad := np.flatnonzero(cells.kinds[:, column] >= AMOUNT)):
        place = f"Line {cells.lines[bad[0]]} has {{}} under {quoted(labels[column])}"
        refuse_words(cells.column(column, bad), place, reading)
    blank_codes(numbers := cells.numbers[:, column].copy(), reading)
    names = variables.levels
    if is_olink and (assay := next((n for n in annotations if n.lower() == "assay"), None)):
        names, annotations[keys[-1]] = annotations.pop(assay), names
    wells = pd.Series(numbers).groupby([samples.codes, variables.codes])
    axes = labelled(samples.levels, "row"), labelled(names, "column")
    id_column = keep_apart([*names, " and ".join(keys[:-1])])[-1]
    matrix = Matrix(
        _average(wells, has_wells, reading), *axes, "rows", fields, annotations, id_column
    )
    return matrix.keep_samples(_order_in_time(samples.levels, keys[0], reading))


def _sort_columns(
    layout: Layout, cells: Sheet, measured: list[int], samples: Key, variables: Key
) -> tuple[list[Field], dict[str, list[str]]]:
    """Return the columns that have one value for each sample, and for each variable."""
    fields, annotations, roles = [], {}, layout.columns.roles
    roles[:] = UNUSED
    for column, label in enumerate(layout.columns.labels):
        if column in (measured[0], layout.keys[-1]) or [column] == layout.keys[:-1]:
            continue
        key = Key.of(cells.column(column))
        if samples.fixes(Key.of(np.array([*map(folded, key.levels), ""])[key.codes])):
            fields.append(Field(label, _values_of(key, samples)))
            roles[column] = ANNOTATION
        elif column not in measured and variables.fixes(key):
            annotations[label], roles[column] = _values_of(key, variables), ANNOTATION
    return fields, annotations


def _values_of(key: Key, owners: Key) -> list[str]:
    _, first = np.unique(owners.codes, return_index=True)
    return [key.levels[code] if code >= 0 else "" for code in key.codes[first]]


def _rows_to_use(layout: Layout, reading: Reading) -> np.ndarray:
    cells, rows, keys = layout.cells, layout.rows, [layout.keys[0], layout.keys[-1]]
    reasons = [("with no sample or no variable", ~cells.kinds[:, keys].all(axis=1))]
    for column, name in enumerate(layout.columns.names):
        if name in _OMITTED or name in _TASK or column == keys[0]:
            key, marks = Key.of(cells.column(column)), YES if name in _OMITTED else _BLANK
            flags = np.array([*(level in marks for level in key.levels), False])[key.codes]
            reasons.append((f"marked in {quoted(name)} as omitted or without template", flags))
    for reason, flags in reasons:
        if unused := rows.guess(UNUSED, np.flatnonzero(flags)):
            line = cells.lines[unused[0]]
            reading.note(f"Set aside {counted(len(unused), 'row')} {reason}, first on line {line}.")
    if not len(rows.data):
        raise DataError("No row names both a sample and a variable. Pivot by other columns.")
    rows.roles[rows.data] = MEASURED
    return rows.data


def _average(cells: Any, has_wells: bool, reading: Reading) -> np.ndarray:
    sizes, known = cells.size(), cells.count()
    # A report repeats a protein's quantity on the row of each of its peptides.
    if (sizes > 1).any() and (has_wells or (cells.max() > cells.min()).any()):
        sentence = f"Averaged up to {sizes.max()} replicate rows for each sample and variable."
        if partly := int(((known > 0) & (known < sizes)).sum()):
            sentence += f" For {counted(partly, 'value')}, only some replicates have a number."
        if has_wells:
            reading.note(sentence)
        else:
            reading.doubt(f"{sentence} If they are different samples, add their column as a key.")
    return cells.mean().unstack().to_numpy(copy=True)


def _order_in_time(samples: list[str], heading: str, reading: Reading) -> np.ndarray:
    orders = orders_in_time(samples) if heading in TIME else []
    if not orders or any((np.diff(order) == 1).all() for order in orders):
        return np.arange(len(samples))
    reading.note("The samples were sorted by date.")
    if len(orders) > 1:
        taken = f"Dates such as {quoted(samples[0])} were taken to start with the month."
        reading.doubt(f"{taken} If they start with the day, write them year first.")
    return orders[0]
