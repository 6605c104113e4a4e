"""Finds variables by their names as people hold them."""

import re
from collections.abc import Iterable
from dataclasses import replace

from mcd.data.dataset import Dataset
from mcd.data.validation import list_names
from mcd.errors import DataError

_VERSION = re.compile(r"^(ens[a-z]*\d{6,}|[nx][mrp]_\d+)\.\d+(_par_y)?$")
# Between the names in a cell such as "DDR1 /// MIR4640" or "TP53|7157".
_BETWEEN = re.compile(r"\s*(?:///|[|;])\s*")


def without_repeat_mark(name: str) -> str:
    """A gene with several probes was read as "TP53", "TP53 (2)", …"""
    return re.sub(r" \(\d+\)$", "", name)


class NameIndex:
    """Matches in any letter case, with or without an id's version, and by any column of names."""

    def __init__(self, data: Dataset) -> None:
        self._variables: dict[str, dict[str, None]] = {}
        for name in data.names:
            self._add(name, [name, without_repeat_mark(name)])
        if data.aliases is not None:
            for _, column in data.aliases.reindex(data.values.columns).items():
                for name, cell in column.dropna().items():
                    self._add(str(name), [str(cell)])

    def find(self, name: str) -> list[str]:
        return list(self._variables.get(_key(name), ()))

    def find_all(self, names: Iterable[str]) -> tuple[list[str], list[str]]:
        """Return the variables named, and the names that match none."""
        matches = {name: self.find(name) for name in names}
        found = dict.fromkeys(variable for some in matches.values() for variable in some)
        return list(found), [name for name, some in matches.items() if not some]

    def split(self, text: str) -> list[str]:
        """Split at line ends, then commas, then spaces, but never within a name that is known."""
        items = [text]
        for separator in (r"[\r\n\t]+", r"[,;]", r"\s+"):
            items = [
                piece.strip()
                for item in items
                for piece in ([item] if self.find(item) else re.split(separator, item))
            ]
        return [item if self.find(item) else item.strip("\"'") for item in items if item]

    def _add(self, variable: str, names: list[str]) -> None:
        for name in (*names, *_BETWEEN.split(names[-1])):
            if name:
                self._variables.setdefault(_key(name), {})[variable] = None


def keep_listed(data: Dataset, text: str) -> Dataset:
    index = NameIndex(data)
    found, absent = index.find_all(index.split(text))
    if not found:
        problem = f"Not found: {list_names(absent)}" if absent else "The list is empty"
        raise DataError(f"{problem}. List names as the table has them: {list_names(data.names)}.")
    step = f"Kept the listed variables: {len(found):,} of {len(data.names):,}."
    return _say_absent(data.after(step, data.values[found]), absent)


def keep_also(screened: Dataset, whole: Dataset, names: Iterable[str]) -> Dataset:
    """Add the named variables of `whole` to those that screening kept."""
    if not names:
        return screened
    found, absent = NameIndex(whole).find_all(names)
    if added := [name for name in found if name not in screened.values.columns]:
        values = whole.values[[*screened.values.columns, *added]]
        kept = whole.after(f"Also kept, on request: {list_names(added, most=20)}.", values)
        steps = (*screened.steps, kept.steps[-1])
        screened = replace(kept, steps=steps, cautions=screened.cautions)
    return _say_absent(screened, absent)


def _say_absent(data: Dataset, absent: list[str]) -> Dataset:
    caution = f"Not found, or removed by an earlier step: {list_names(absent, most=200)}."
    return data.cautioned(caution) if absent else data


def _key(name: str) -> str:
    return _VERSION.sub(r"\1", name.strip().casefold())
