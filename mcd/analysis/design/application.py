"""Puts a design on a Dataset, where every later test finds it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from mcd.analysis.design import columns as looks
from mcd.analysis.design.likeness import find_groups, find_specimens, places_in_table, profiles_of
from mcd.data.covariates import as_groups
from mcd.data.dataset import Dataset, Design
from mcd.data.dependence import codes_of, crossed
from mcd.data.validation import list_names
from mcd.errors import DataError


def apply_design(raw: Dataset, design: Design) -> Dataset:
    """Return the data with the design's classes, subjects and times, and without its controls."""
    parts = {part: getattr(design, part) for part in ("classes", "subject", "time", "specimen")}
    named = {name: column_named(raw, name, part) for part, name in parts.items() if name}
    columns = looks.described_by(raw) | named
    ignored = [name for name in design.ignored if name in columns]
    covariates = {name: columns[name] for name in columns if name not in (design.classes, *ignored)}
    data = replace(
        raw,
        design=design,
        classes=_as_classes(raw, design.classes, columns),
        covariates=pd.DataFrame(covariates, raw.values.index) if columns else raw.covariates,
        subjects=columns[design.subject] if design.subject else None,
        specimens=columns[design.specimen] if design.specimen else None,
        times=looks.as_times(columns[design.time]) if design.time else None,
    )
    if moved := [name for name in named if name not in looks.described_by(raw)]:
        step = f"Took as part of the design, and not as measurements: {list_names(moved)}."
        data = data.after(step, data.values.drop(columns=moved))
    if ignored:
        step = f"Left out of the covariates, as row numbers, ids or remarks: {list_names(ignored)}."
        data = data.after(step, data.values)
    if (is_control := data.values.index.astype(str).isin(design.controls)).any():
        step = (
            f"Set aside {is_control.sum():,} of the samples, marked as blanks, pools or negative "
            f"controls: {list_names(data.values.index[is_control], most=50)}."
        )
        data = data.after(step, data.values[~is_control], caution=True)
    if design.infer_groups:
        data = _with_inferred_groups(data, columns, design)
    if design.infer_courses and data.time_values is not None:
        classes = codes_of(np.zeros(len(data.values)) if data.classes is None else data.classes)
        courses = crossed(classes, places_in_table(classes, data.time_values))
        data = replace(data, subjects=pd.Series(courses + 1, data.values.index, name="course"))
    if design.rows_in_order:
        order = pd.Series(np.arange(len(data.values), dtype=float), data.values.index)
        data = replace(data, times=order)
    return replace(data, design_steps=raw.design_steps + len(data.steps) - len(raw.steps))


def column_named(raw: Dataset, name: object, part: str) -> pd.Series:
    """Return the classes, covariate or variable of this name, to serve as `part` of the design."""
    if not isinstance(name, str):
        raise DataError(f"{part} must be a column's name, False or None; got {name!r}.")
    columns = looks.described_by(raw)
    if name in columns:
        return columns[name].rename(name)
    if name in raw.values.columns:
        column = raw.values[name]
        return column if part == "time" else _as_labels(column)
    choice = "These data have none: add a sample sheet, or columns that describe the samples."
    if columns:
        choice = f"Choose from {list_names(list(columns), most=20)}."
    problem = (
        f"There is no column '{name}' to take the {part} from; one that has the same label in "
        f"every sample, or another in each, is not kept, as it groups nothing. {choice}"
    )
    if part == "subject":
        problem += (
            " If there is only one subject, nothing can be tested about subjects in general. Add "
            "subjects, or leave the subject out to describe this one alone."
        )
    raise DataError(problem)


def known_groups(columns: Mapping[str, pd.Series], design: Design) -> list[pd.Series]:
    """Return the groups that make samples alike without making them replicates."""
    names = [name for name in (design.classes, design.time, *design.batches) if name]
    groups = [as_groups(columns[name]) for name in names if name in columns]
    return [each for each in groups if looks.repeats(each)]


def _as_classes(
    raw: Dataset, name: str | None, columns: Mapping[str, pd.Series]
) -> pd.Series | None:
    if name is None:
        return None
    if raw.classes is not None and name == looks.class_name(raw):
        return raw.classes.where(columns[name].notna())
    return _as_labels(columns[name]).rename(name)


def _as_labels(column: pd.Series) -> pd.Series:
    write = "{:.15g}".format if column.dtype.kind == "f" else str
    return column.astype(object).map(write, na_action="ignore")


def _with_inferred_groups(
    data: Dataset, columns: Mapping[str, pd.Series], design: Design
) -> Dataset:
    """Take near-identical samples for one subject, or for one specimen if subjects are known."""
    samples = data.values.index
    columns = {name: column.loc[samples] for name, column in columns.items()}
    if design.subject:
        cells = looks.cells_of(columns, [design.subject, design.classes, design.time])
        codes = find_specimens(data, cells)
    else:
        profiles = profiles_of(data, known_groups(columns, design))
        codes = None if profiles is None else find_groups(profiles)
    groups = None if codes is None else pd.Series(codes + 1, samples, name="inferred group")
    return replace(data, specimens=groups) if design.subject else replace(data, subjects=groups)
