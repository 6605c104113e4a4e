"""AnnData: cells or samples in rows, with a table about them and one about the variables."""

from collections.abc import Iterable, Mapping
from typing import Any, Protocol, runtime_checkable

import numpy as np
import pandas as pd
from scipy import sparse

from mcd.reading import limits
from mcd.reading.cells.typed import as_text
from mcd.reading.choices import Choices, choose_among
from mcd.reading.labels import Names
from mcd.reading.matrix import Matrix
from mcd.reading.matrix.expansion import from_dense
from mcd.reading.notes import Notes
from mcd.reading.samples.classes import describe


@runtime_checkable
class AnnData(Protocol):
    """What is used of `anndata.AnnData`, which need not be installed."""

    obs: pd.DataFrame
    var: pd.DataFrame
    layers: Mapping[str | None, Any]


def read_anndata(data: Any, choices: Choices, notes: Notes) -> Matrix:
    """Read an AnnData in memory, or one that is backed by a file."""
    raw = getattr(data, "raw", None)
    main = getattr(data, "X", None)
    paths = name_matrices(main is not None, filter(None, data.layers), raw is not None)
    path = paths[choose_among(list(paths), choices.sheet, "matrix", notes)]
    if path == "raw/X" and raw is not None:
        values, var = raw.X, raw.var
    else:
        values, var = main if path == "X" else data.layers[path.partition("/")[2]], data.var
    if hasattr(values, "to_memory"):  # a sparse matrix that was left on disk
        values = values.to_memory()
    notes.settle(format="AnnData")
    samples = with_positions(data.obs, getattr(data, "obsm", {}).get("spatial"))
    return annotated_matrix(in_memory(values), samples, var)


def with_positions(samples: pd.DataFrame, spatial: Any) -> pd.DataFrame:
    """Add the first two columns of `obsm["spatial"]`, where Scanpy keeps the spots' positions."""
    if np.ndim(spatial) != 2 or len(spatial) != len(samples):
        return samples
    columns = zip(("spatial_x", "spatial_y"), np.asarray(spatial).T, strict=False)
    return samples.assign(**{name: each for name, each in columns if name not in samples})


def name_matrices(has_main: bool, layers: Iterable[str], has_raw: bool) -> dict[str, str]:
    """Map each name that `sheet` takes to the matrix's path in an .h5ad file."""
    main, raw = {"X": "X"} if has_main else {}, {"raw": "raw/X"} if has_raw else {}
    taken = {*main, *raw}
    paths = {f"layers/{name}" if name in taken else name: f"layers/{name}" for name in layers}
    return main | paths | raw


def in_memory(values: Any) -> Any:
    """Copy a dense array. Share a sparse one, as CSR or CSC, since it is never changed."""
    if not sparse.issparse(values):
        return from_dense(values)
    limits.check_matrix(values.shape[0], values.shape[1], stored=0)  # They are held already.
    return sparse.csc_array(values) if values.format == "csc" else sparse.csr_array(values)


def annotated_matrix(
    values: Any, samples: pd.DataFrame, variables: pd.DataFrame, samples_in: str = "rows"
) -> Matrix:
    """Join samples × variables with a typed frame about each, whose index holds the names."""
    fields = []
    for name, column in samples.items():
        is_numeric = column.dtype.kind in "iuf"
        fields.append(describe(str(name), as_text(column), is_numeric, is_text=not is_numeric))
    annotations = {
        str(name): as_text(column)
        for name, column in variables.items()
        if column.dtype.kind in "OSUT"
    }
    axes = ("row", "column") if samples_in == "rows" else ("column", "row")
    return Matrix(
        values,
        Names.of(list(map(str, samples.index)), axes[0]),
        Names.of(list(map(str, variables.index)), axes[1]),
        samples_in,
        fields,
        annotations,
        list(annotations),
        "sample" if samples_in == "rows" else "column 1",
    )
