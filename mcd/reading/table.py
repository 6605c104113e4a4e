"""The result of reading a file, and the error when that fails."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from mcd.errors import Caution, DataError


class UnreadTable(DataError):
    """A failure to read, with those of `Table`'s attributes that help to correct the guesses."""

    preview: pd.DataFrame | None = None
    roles: pd.DataFrame | None = None
    sheets: Sequence[str] = ()
    sections = quantities = columns = sheets


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """A table of numbers, and every choice made in reading it.

    Attributes
    ----------
    values : DataFrame of float, samples × variables
        NaN where missing. Labels are unique strings.
    classes : Series of str, or None
        The class of each sample, on the index of `values`.
    notes, doubts : list of str
        What was guessed, set aside or renamed; and those guesses that the file could not settle.
    remedies : list of Caution
        For each doubt that has one, the other reading: its `action` in words, and its `keywords`.
    covariates : DataFrame, on the index of `values`
        What is known of the samples besides their classes. A quantity is float64, and a grouping
        is text even where it is written as numbers; both are NaN where unknown.
    aliases : DataFrame of str, on the columns of `values`
        Each variable's other ids and names, such as symbols beside probes; empty where it has none.
    depth : DataFrame on the index of `values`, or None
        Only where genes of a large sparse matrix were left out: each cell's `total` over all
        genes, and `root`, the sum of the values' square roots.
    name, format, preamble : str
        The file's name; a description such as "tab-separated text"; the titles above the table.
    preview : DataFrame of str
        The first and last rows and columns as the file has them, by line and column number.
    roles : DataFrame, or None if the format has no cells
        The `name` and `role` of each "row" and "column" of the table, by axis and number. A role is
        "names", "measurements", "annotation" or "unused".
    samples_in, header, first_line, separator, decimal, encoding, id_column, annotations
        The choices in force, which `read_table` takes as keywords; None where there is no choice.
    sheet, section, quantity, pivot, missing_codes, class_name
        More of them. The keyword for `class_name` is `classes`.
    sheets, sections, quantities, columns : list of str
        The names that `sheet`, `section`, `quantity`, `id_column` and `pivot` may take.
    class_options : dict of str to Series
        Everything that could serve as classes, by the name that `classes` takes.
    """

    values: pd.DataFrame
    classes: pd.Series | None
    notes: list[str]
    doubts: list[str]
    remedies: list[Caution]
    preview: pd.DataFrame
    format: str
    samples_in: str
    columns: list[str]
    id_column: str | None
    annotations: list[str]
    missing_codes: list[float]
    class_name: str | None
    class_options: dict[str, pd.Series]
    covariates: pd.DataFrame
    aliases: pd.DataFrame
    depth: pd.DataFrame | None
    roles: pd.DataFrame | None = None
    name: str = ""
    preamble: str = ""
    header: bool = True
    first_line: int | None = None
    separator: str | None = None
    decimal: str = "."
    encoding: str | None = None
    sheet: str | None = None
    sheets: list[str] = field(default_factory=list)
    section: str | None = None
    sections: list[str] = field(default_factory=list)
    quantity: str | None = None
    quantities: list[str] = field(default_factory=list)
    pivot: list[str] | None = None

    def __repr__(self) -> str:
        samples, variables = self.values.shape
        return f"<Table: {samples} samples × {variables} variables, from {self.format}>"
