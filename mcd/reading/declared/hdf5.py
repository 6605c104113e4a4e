"""HDF5 files of AnnData (.h5ad) and of 10x Genomics."""

from pathlib import Path
from typing import Any

import pandas as pd

from mcd.errors import DataError
from mcd.reading import limits
from mcd.reading.cells.source import HDF5_SIGNATURE, refusing_damage
from mcd.reading.choices import Choices, choose_among
from mcd.reading.declared.anndata import annotated_matrix, name_matrices, with_positions
from mcd.reading.declared.hdf5_file import Node, open_hdf5
from mcd.reading.declared.tenx import feature_matrix
from mcd.reading.matrix import Matrix
from mcd.reading.matrix.expansion import compressed, from_dense
from mcd.reading.notes import Notes
from mcd.reading.unread_formats import refuse_unread_container


def is_hdf5(content: bytes) -> bool:
    return content.startswith(HDF5_SIGNATURE)


def read_hdf5(source: bytes | Path, choices: Choices, notes: Notes) -> Matrix:
    with refusing_damage("HDF5 file"), open_hdf5(source) as file:
        refuse_unread_container(file.members)
        if {"obs", "var"} <= set(file.members):
            notes.settle(format="AnnData")
            return _read_h5ad(file, choices, notes)
        if found := [name for name in file.members if "barcodes" in file[name].members]:
            notes.settle(format="10x Genomics HDF5")
            return _read_10x(file[choose_among(found, choices.sheet, "matrix", notes)])
    raise DataError(
        "The file is an HDF5 file, but neither AnnData nor a 10x Genomics matrix. "
        "Export the table as .h5ad, CSV or Parquet."
    )


def _read_h5ad(file: Node, choices: Choices, notes: Notes) -> Matrix:
    layers = file["layers"].members if "layers" in file.members else ()
    is_old = "raw.X" in file.members  # as before AnnData 0.7
    has_raw = is_old or ("raw" in file.members and "X" in file["raw"].members)
    paths = name_matrices("X" in file.members, layers, has_raw)
    path, var = paths[choose_among(list(paths), choices.sheet, "matrix", notes)], "var"
    if path == "raw/X":
        path, var = ("raw.X", "raw.var") if is_old else ("raw/X", "raw/var")
    node = file[path]
    if node.shape is not None:
        values = from_dense(_Rows(node))
    else:
        said = node.attributes
        [layout] = said.get("encoding-type") or said["h5sparse_format"]
        height, width = map(int, said.get("shape") or said["h5sparse_shape"])
        values = _read_sparse(node, layout.removesuffix("_matrix"), height, width)
    samples = _read_frame(file["obs"])
    if "obsm" in file.members and "spatial" in file["obsm"].members and file["obsm/spatial"].shape:
        samples = with_positions(samples, file["obsm/spatial"].read(slice(len(samples))))
    return annotated_matrix(values, samples, _read_frame(file[var]))


class _Rows:
    """A dense matrix in the file, which is read as its rows are sliced."""

    def __init__(self, node: Node) -> None:
        self.node, self.shape = node, node.shape

    def __getitem__(self, rows: slice) -> Any:
        return self.node.read(rows)


def _read_10x(group: Node) -> Matrix:
    genes, cells = group["shape"].read().tolist()
    values = _read_sparse(group, "csr", cells, genes)  # It is stored one cell after another.
    paths = ["genes", "gene_names"]  # as before Cell Ranger 3
    if "features" in group.members:
        paths = ["features/id", "features/name", "features/feature_type"]
    barcodes, *features = (group[path].read().tolist() for path in ["barcodes", *paths])
    return feature_matrix(values, features, barcodes)


def _read_sparse(group: Node, layout: str, height: int, width: int) -> Any:
    parts = [group[name] for name in ("data", "indices", "indptr")]
    limits.check_matrix(height, width, stored=max(parts[0].shape or [0]))
    return compressed(layout, (height, width), [part.read(slice(None)) for part in parts])


def _read_frame(node: Node) -> pd.DataFrame:
    if node.shape is not None:  # as before AnnData 0.7
        fields = node.fields()
        return pd.DataFrame(fields).set_index(next(iter(fields)))
    index = _read_column(node, node.attributes["_index"][0])
    columns = {name: _read_column(node, name) for name in node.attributes.get("column-order", ())}
    return pd.DataFrame(columns, index.index).set_axis(index)


def _read_column(frame: Node, name: str) -> pd.Series:
    node = frame[name]
    if "codes" in node.members:
        codes, levels = node["codes"].read(), _read_column(node, "categories")
    elif "categories" in node.attributes:  # as in AnnData 0.7
        codes, levels = node.read(), _read_column(frame["__categories"], name)
    elif "mask" in node.members:
        return pd.Series(node["values"].read()).mask(node["mask"].read())
    else:
        return pd.Series(node.read())
    return pd.Series(pd.Categorical.from_codes(codes, levels))
