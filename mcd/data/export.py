"""Labelled tables for other programs."""

import re
from collections.abc import Sequence

import pandas as pd

from mcd.core.runtime.arrays import Floats

_UNPRINTABLE = re.compile("[\\x00-\\x1f\\x7f\\ufffe\\uffff]")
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
    """As `matrix_csv`, for a table with text in some of its columns."""
    texts = table.select_dtypes(exclude="number")
    guarded = {
        name: texts[name].map(str, "ignore").map(as_spreadsheet_text, "ignore") for name in texts
    }
    return table.assign(**guarded).to_csv(index=False).encode("utf-8-sig")


def printable(name: str) -> str:
    """Spell out control characters, which XML cannot hold and a figure cannot show."""
    return _UNPRINTABLE.sub(lambda match: code_point(match[0]), name)


def code_point(character: str) -> str:
    return f"[U+{ord(character):04X}]"
