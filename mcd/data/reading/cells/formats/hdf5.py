"""HDF5 files of AnnData (.h5ad) and of 10x Genomics. Only what lies in the file itself is read."""

import io
import math
from typing import TypeAlias

import h5py
import numpy as np
import pandas as pd

from mcd.data.reading import limits
from mcd.data.reading.cells.formats.annotated import annotated_document
from mcd.data.reading.cells.formats.triplet import feature_document
from mcd.data.reading.cells.matrices import expand_sparse
from mcd.data.reading.cells.rows import Document
from mcd.data.reading.cells.source import refusing_damage
from mcd.data.reading.choices import Choices, choose_among
from mcd.data.reading.notes import Notes, quoted
from mcd.errors import DataError

Node: TypeAlias = h5py.Group | h5py.Dataset


def is_hdf5(content: bytes) -> bool:
    return content.startswith(b"\x89HDF")


def read_hdf5(content: bytes, choices: Choices, notes: Notes) -> Document:
    with refusing_damage("HDF5 file"), h5py.File(io.BytesIO(content), "r") as file:
        if {"obs", "var"} <= set(file):
            return _read_h5ad(file, choices, notes)
        groups = {name: _child(file, name) for name in file}
        found = [n for n, g in groups.items() if isinstance(g, h5py.Group) and "barcodes" in set(g)]
        if not found:
            raise DataError(
                "The file is an HDF5 file, but neither AnnData nor a 10x Genomics matrix. "
                "Export the table as .h5ad, CSV or Parquet."
            )
        name = choose_among(found, choices.sheet, "matrix", notes)
        return _read_10x(groups[name], name, found)


def _child(group: h5py.Group, *path: str) -> Node:
    for name in path:
        is_inside = "/" not in name and isinstance(group.get(name, getlink=True), h5py.HardLink)
        if not is_inside and name not in set(group):
            raise KeyError(name)
        node = group[name] if is_inside else None
        if node is None or (isinstance(node, h5py.Dataset) and (node.is_virtual or node.external)):
            raise DataError(
                f"In this file, {quoted(name)} is a link to data elsewhere, and links are not "
                "followed. Save a copy that holds all of its data."
            )
        group = node
    return group


class _Arrays:
    """Reads arrays, each only after its declared size has been added to the bill."""

    def __init__(self) -> None:
        self.size = 0

    def read(self, node: h5py.Dataset) -> np.ndarray:
        limits.check_cells(node.size)
        self.size += max(node.size, math.prod(node.chunks or ())) * node.dtype.itemsize
        limits.check_unpacked_size(self.size)
        return _decoded(node[()])

    def matrix(self, node: Node, layout: str = "") -> np.ndarray:
        if isinstance(node, h5py.Dataset):
            limits.check_shape(*node.shape)
            return self.read(node)
        attributes = node.attrs
        if layout:
            shape = self.read(_child(node, "shape"))
        else:
            shape = attributes.get("shape", attributes.get("h5sparse_shape"))
            layout = _text(attributes.get("encoding-type", attributes.get("h5sparse_format")))[:3]
        limits.check_shape(*map(int, shape))
        data, indices, starts = (self.read(_child(node, n)) for n in ("data", "indices", "indptr"))
        return expand_sparse(layout, shape, data, indices, starts)

    def frame(self, node: Node) -> pd.DataFrame:
        if isinstance(node, h5py.Dataset):  # as before AnnData 0.7
            records = self.read(node)
            fields = {name: _decoded(records[name]) for name in records.dtype.names or ()}
            return pd.DataFrame(fields).set_index(next(iter(fields)))
        index = self.column(node, _text(node.attrs["_index"]))
        names = map(_text, node.attrs.get("column-order", ()))
        return pd.DataFrame(
            {name: self.column(node, name) for name in names}, index.index
        ).set_axis(index)

    def column(self, frame: h5py.Group, name: str) -> pd.Series:
        node = _child(frame, *name.split("/"))
        if isinstance(node, h5py.Dataset):
            if "categories" not in node.attrs:
                return pd.Series(self.read(node))
            codes, levels = self.read(node), self.column(_child(frame, "__categories"), name)
        elif "codes" in set(node):
            codes, levels = self.read(_child(node, "codes")), self.column(node, "categories")
        else:
            values, mask = (self.read(_child(node, part)) for part in ("values", "mask"))
            return pd.Series(values).mask(mask)
        return pd.Series(pd.Categorical.from_codes(codes, levels))


def _text(value: object) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _decoded(array: np.ndarray) -> np.ndarray:
    if array.dtype.kind in "SO":
        return np.array([_text(cell) for cell in array], dtype=object)
    return array.astype(array.dtype.newbyteorder("="), copy=False)


def _read_h5ad(file: h5py.File, choices: Choices, notes: Notes) -> Document:
    members = set(file)
    paths = {"X": ["X"]} if "X" in members else {}
    if "layers" in members:
        paths |= {name: ["layers", name] for name in _child(file, "layers")}
    if "raw" in members and isinstance(_child(file, "raw"), h5py.Group):
        paths["raw"] = ["raw", "X"]
    name, arrays = choose_among(list(paths), choices.sheet, "matrix", notes), _Arrays()
    matrix = arrays.matrix(_child(file, *paths[name]))
    obs = arrays.frame(_child(file, "obs"))
    var = arrays.frame(_child(file, "raw", "var") if name == "raw" else _child(file, "var"))
    return annotated_document(matrix, obs, var, name, list(paths), notes)


def _read_10x(group: h5py.Group, name: str, names: list[str]) -> Document:
    arrays = _Arrays()
    matrix = arrays.matrix(group, "csc")
    if "features" in set(group):
        paths = [["features", part] for part in ("id", "name", "feature_type")]
    else:  # as before Cell Ranger 3
        paths = [["genes"], ["gene_names"]]
    features = [arrays.read(_child(group, *path)).tolist() for path in paths]
    barcodes = arrays.read(_child(group, "barcodes")).tolist()
    return feature_document(matrix, features, barcodes, "10x Genomics HDF5", name, names)
