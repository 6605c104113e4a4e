"""Turns whatever a user passes as data into a Dataset."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mcd.analysis.design.columns import class_name
from mcd.data import examples
from mcd.data.dataset import Dataset
from mcd.data.validation import as_numbers, list_names
from mcd.errors import DataError
from mcd.reading import Table, read_table

EXAMPLES: dict[str, Callable[[], Dataset]] = {
    "pbmc": examples.load_pbmc,
    "srbct": examples.load_srbct,
    "prostate": examples.fetch_prostate,
}
_ALSO_FOR_READ = {"classes", "keep_controls", "include"}
"""The keywords for reading that the design or the preparation takes too."""


def take_in(data: Any, reading: Mapping[str, Any]) -> tuple[Dataset, Table | None]:
    """Return the data, and the table that they were read as, unless they came as a Dataset."""
    if isinstance(data, str | os.PathLike) and str(data) in EXAMPLES and not os.path.isfile(data):
        data = EXAMPLES[str(data)]()
    if isinstance(data, Dataset | Table) and (unused := reading.keys() - _ALSO_FOR_READ):
        raise DataError(
            f"These data are read already, so {list_names(sorted(unused))} cannot apply. Give the "
            "file itself, or leave out the options for reading."
        )
    if isinstance(data, Dataset):
        return _with_text_labels(data), None
    table = data if isinstance(data, Table) else read_table(data, **reading)
    raw, classes = from_table(table, _title_of(data)), reading.get("classes")
    if table is data and classes in table.class_options and classes != table.class_name:
        raw = _with_classes(raw, table.class_options[classes].rename(classes))
    return raw, table


def from_table(table: Table, title: str) -> Dataset:
    data = Dataset(title, table.values, table.classes, cautions=tuple(table.doubts))
    return replace(data, covariates=table.covariates, aliases=table.aliases, depth=table.depth)


def _with_classes(raw: Dataset, classes: pd.Series) -> Dataset:
    """Return the data with other classes; the former ones become a covariate."""
    covariates = raw.covariate_table.drop(columns=classes.name, errors="ignore")
    if raw.classes is not None:
        covariates = covariates.assign(**{class_name(raw): raw.classes})
    return replace(raw, classes=classes, covariates=covariates)


def _title_of(data: object) -> str:
    if not isinstance(data, str | os.PathLike):
        return "AnnData" if hasattr(data, "obs_names") else "Table"
    # A file's name may hold bytes that are not text.
    return Path(data).name.encode(errors="replace").decode()


def _with_text_labels(data: Dataset) -> Dataset:
    """Results name variables by text, and every later step expects floats."""
    _refuse_repeats(data.values)
    frame = data.values
    is_ready = (frame.dtypes == np.float64).all() and frame.columns.inferred_type == "string"
    if is_ready:
        return data
    values = pd.DataFrame(as_numbers(frame), frame.index, data.names)
    uncentered = None if data.uncentered is None else data.uncentered.rename(columns=str)
    return replace(data, values=values, uncentered=uncentered)


def _refuse_repeats(frame: pd.DataFrame) -> None:
    for kind, labels in (("samples", frame.index), ("variables", frame.columns)):
        names = pd.Index(map(str, labels))
        if names.has_duplicates:
            raise DataError(
                f"Several {kind} have the same name: "
                f"{list_names(names[names.duplicated()].unique())}. Give each its own."
            )
