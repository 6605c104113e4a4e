"""Labelled tables for other programs."""

import codecs
import io
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow
import pyarrow.csv

from mcd.core.runtime.arrays import Floats

_UNPRINTABLE = re.compile("[\\x00-\\x1f\\x7f\\ufffe\\uffff]")
_MANY_ROWS = 2000  # from which Arrow writes: it is ten times as fast, but quotes every text
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
FORMULA_NOTE = (
    "In CSV files, a name that starts with =, +, -, @ or an apostrophe has an apostrophe put "
    "before it, so that a spreadsheet does not run it as a formula."
)


def as_spreadsheet_text(name: str) -> str:
    """Guard a name against being run as a formula; distinct names stay distinct."""
    return f"'{name}" if name.startswith(_FORMULA_STARTS) else name


def has_guarded_names(names: Sequence[str]) -> bool:
    return any(name.startswith(_FORMULA_STARTS) for name in names)


def matrix_csv(matrix: Floats, names: Sequence[str]) -> bytes:
    """Return CSV at full precision; the byte-order mark makes Excel read it as UTF-8."""
    labels = [as_spreadsheet_text(name) for name in names]
    text = pd.DataFrame(matrix, index=labels, columns=labels).to_csv(index_label="variable")
    return text.encode("utf-8-sig")


def table_csv(table: pd.DataFrame) -> bytes:
    """Write a table as `matrix_csv` does, where some of its columns hold text."""
    texts = table.select_dtypes(exclude="number")
    table = table.assign(**{name: _guarded(column) for name, column in texts.items()})
    if len(table) < _MANY_ROWS:
        return table.to_csv(index=False).encode("utf-8-sig")
    rows = pyarrow.Table.from_pandas(table.rename(columns=str), preserve_index=False)
    pyarrow.csv.write_csv(rows, stream := io.BytesIO())
    return codecs.BOM_UTF8 + stream.getvalue()


def with_significant_digits(table: pd.DataFrame, digits: int) -> pd.DataFrame:
    """Round the columns of floats, which halves the size of a file."""
    values = table.select_dtypes("float")
    with np.errstate(all="ignore"):
        places = digits - 1 - np.floor(np.log10(values.abs()))
        rounded = (values * 10**places).round() / 10**places
    return table.assign(**rounded.where(np.isfinite(rounded), values))


def _guarded(column: pd.Series) -> pd.Series:
    codes, distinct = column.factorize()
    names = [as_spreadsheet_text(str(each)) for each in distinct]
    return pd.Series(np.array([*names, None], object)[codes], column.index)


def printable(name: str) -> str:
    """Spell out control characters, which XML cannot hold and a figure cannot show."""
    return _UNPRINTABLE.sub(lambda match: code_point(match[0]), name)


def code_point(character: str) -> str:
    return f"[U+{ord(character):04X}]"
