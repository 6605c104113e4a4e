"""The result of reading a file, and the error when that fails."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from mcd.errors import Caution, DataError


class UnreadTable(DataError):
    """A failure to read, with those of `Table`'s attributes that help to correct the guesses."""

    preview: pd.DataFrame | None = None
    sheets: Sequence[str] = ()
    columns: Sequence[str] = ()
    sections: Sequence[str] = ()
    quantities: Sequence[str] = ()
    file_columns: Sequence[str] = ()
    remedies: Sequence[Caution] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """A table of numbers, and every choice made in reading it.

    Attributes
    ----------
    values : DataFrame of float, samples × variables
        NaN where missing. Labels are unique strings.
    classes : Series of str, or None
        The class of each sample, on the index of `values`.
    notes : list of str
        What was guessed, set aside or renamed, as plain text.
    doubts : list of str
        The warnings: those of `notes` that the file itself could not settle.
    preview : DataFrame of str
        The top left corner of the table as the file has it, labelled by line and column number.
    format : str
        A short description, such as "tab-separated text (gzip)".
    samples_in, header, first_line, separator, decimal, encoding, sheet, id_column, annotations
        The choices in force, which `read_table` takes as keywords; None where the format has no
        such choice.
    class_name : str or None
        Where the classes come from; `read_table` takes it as `classes`.
    sheets, columns : list of str
        The names that `sheet`, and `id_column` or `annotations`, may take.
    class_options : dict of str to Series
        Everything that could serve as classes, by the name that `classes` takes.
    covariates : DataFrame, on the index of `values`
        What is known of the samples besides their classes. A quantity is float64, and a grouping
        is text even where it is written as numbers; both are NaN where unknown.
    aliases : DataFrame of str, on the columns of `values`
        The file's other ids and annotations of each variable, such as symbols beside probes;
        empty text where it has none.
    remedies : list of Caution
        For each warning that has one, the other reading: its `action` in words, and its `keywords`.
    section, quantity, pivot, missing_codes
        More choices in force, by the names of their keywords.
    sections, quantities, file_columns : list of str
        The names that `section`, `quantity` and `pivot` may take.
    depth : DataFrame on the index of `values`, or None
        Only where genes of a large sparse matrix were left out: each cell's `total` over all
        genes, and `root`, the sum of the values' square roots.
    classes_given : bool
        Whether the caller named or declined the classes, so that they are no guess.
    """

    values: pd.DataFrame
    classes: pd.Series | None
    notes: list[str]
    doubts: list[str]
    preview: pd.DataFrame
    format: str
    samples_in: str
    header: bool
    first_line: int | None
    separator: str | None
    decimal: str
    encoding: str | None
    sheet: str | None
    sheets: list[str]
    columns: list[str]
    id_column: str | None
    annotations: list[str]
    class_name: str | None
    class_options: dict[str, pd.Series]
    covariates: pd.DataFrame = field(default_factory=pd.DataFrame)
    aliases: pd.DataFrame = field(default_factory=pd.DataFrame)
    remedies: list[Caution] = field(default_factory=list)
    section: str | None = None
    sections: list[str] = field(default_factory=list)
    quantity: str | None = None
    quantities: list[str] = field(default_factory=list)
    pivot: list[str] | None = None
    file_columns: list[str] = field(default_factory=list)
    missing_codes: list[float] = field(default_factory=list)
    depth: pd.DataFrame | None = None
    classes_given: bool = False

    def __post_init__(self) -> None:
        for name, labels in zip(("covariates", "aliases"), self.values.axes, strict=True):
            if getattr(self, name).columns.empty:
                object.__setattr__(self, name, pd.DataFrame(index=labels))

    def __repr__(self) -> str:
        samples, variables = self.values.shape
        return f"<Table: {samples} samples × {variables} variables, from {self.format}>"
