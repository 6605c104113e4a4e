"""Finds the variables that a user lists."""

import re
from collections.abc import Container

from mcd.data.dataset import Dataset
from mcd.data.validation import list_names
from mcd.errors import DataError


def keep_listed(data: Dataset, text: str) -> Dataset:
    matches: dict[str, list[str]] = {}
    for name in data.names:
        # A gene with several probes was read as "TP53", "TP53 (2)", …: its name asks for them all.
        for alias in {name, re.sub(r" \(\d+\)$", "", name)}:
            matches.setdefault(alias.casefold(), []).append(name)
    wanted = _split_names(text, matches)
    found = list(
        dict.fromkeys(name for item in wanted for name in matches.get(item.casefold(), []))
    )
    absent = [item for item in dict.fromkeys(wanted) if item.casefold() not in matches]
    if not found:
        problem = f"Not found: {list_names(absent)}" if absent else "The list is empty"
        raise DataError(f"{problem}. List names as the table has them: {list_names(data.names)}.")
    data = data.after(
        f"Kept the listed variables: {len(found):,} of {len(data.names):,}.", data.values[found]
    )
    if absent:
        names = list_names(absent, most=200)
        data = data.cautioned(f"Not found, or removed by an earlier step: {names}.")
    return data


def _split_names(text: str, known: Container[str]) -> list[str]:
    """Split at line ends, then commas, then spaces, but never within a name that is known."""
    items = [text]
    for separator in (r"[\r\n\t]+", r"[,;]", r"\s+"):
        items = [
            piece.strip()
            for item in items
            for piece in ([item] if item.casefold() in known else re.split(separator, item))
        ]
    return [item if item.casefold() in known else item.strip("\"'") for item in items if item]
