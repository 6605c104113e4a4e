"""Finds variables by the names that people type or paste."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from mcd.data.dataset import Dataset
from mcd.data.validation import list_names
from mcd.errors import DataError
from mcd.genes.catalogue import catalogue
from mcd.genes.symbols import ENSEMBL, current_symbols, recognise, split_name, without_repeat_mark

_VERSION = re.compile(r"^(ens[a-z]*\d{6,}|[nx][mrp]_\d+)\.\d+(_par_y)?$")
_WHOLE_DECIMAL = re.compile(r"^(\d+)\.0$")
# Between the names in a cell such as "DDR1 /// MIR4640" or "TP53|7157".
_BETWEEN = re.compile(r"\s*(?:///|[|;])\s*")
_BYTE_ORDER_MARK = "\ufeff"


class NameIndex:
    """Matches in any letter case, with or without an id's version, and by any column of names.

    A human or mouse gene that the table names in another way is found through the shipped maps.
    """

    def __init__(self, data: Dataset) -> None:
        self._data = data
        self._variables: dict[str, dict[str, None]] = {}
        for name in data.names:
            self._add(name, [name, without_repeat_mark(name)])
        if data.aliases is not None:
            for _, column in data.aliases.reindex(data.values.columns).items():
                for name, cell in column.dropna().items():
                    self._add(str(name), [str(cell)])

    def find(self, name: str) -> list[str]:
        """Return the variables that go by this name, or else those of the gene that it names."""
        return self.find_as_written(name) or self._find_gene(name)

    def find_as_written(self, name: str) -> list[str]:
        """Return the variables that the table itself gives this name."""
        return list(self._variables.get(_key(name), ()))

    def find_all(self, names: Iterable[str]) -> tuple[list[str], list[str]]:
        """Return the variables named, and the names that match none."""
        matches = {name: self.find(name) for name in names}
        found = dict.fromkeys(variable for some in matches.values() for variable in some)
        return list(found), [name for name, some in matches.items() if not some]

    def split(self, text: str) -> list[str]:
        """Split at line ends, then commas, then spaces, but never within a name that is known."""
        items = [text.replace(_BYTE_ORDER_MARK, "")]
        for separator in (r"[\r\n\t]+", r"[,;]", r"\s+"):
            items = [
                piece.strip()
                for item in items
                for piece in ([item] if self.find_as_written(item) else re.split(separator, item))
            ]
        return [item if self.find_as_written(item) else item.strip("\"'") for item in items if item]

    def _add(self, variable: str, names: list[str]) -> None:
        pieces = _BETWEEN.split(names[-1])
        if "ENS" in names[-1] and (parts := split_name(names[-1])).kind == ENSEMBL:
            pieces += [parts.id, parts.symbol]
        for name in (*names, *pieces):
            if name:
                self._variables.setdefault(_key(name), {})[variable] = None

    def _find_gene(self, name: str) -> list[str]:
        species = recognise(self._data).species
        symbol = species and catalogue(species).current(_key(name))
        return list(self._by_symbol.get(symbol, ())) if symbol else []

    @cached_property
    def _by_symbol(self) -> dict[str, list[str]]:
        variables: dict[str, list[str]] = {}
        for name, symbol in current_symbols(self._data).items():
            variables.setdefault(symbol, []).append(str(name))
        return variables


class GeneList(NamedTuple):
    """Just these variables, in this order. A plain list would match their other rows too."""

    ids: list[str]
    absent: list[str]
    """The genes that were asked for, and that the table lacks."""
    title: str = "the list"

    def as_names(self) -> str:
        """Return the list as text for `Recipe.names`."""
        return json.dumps(self._asdict(), ensure_ascii=False)


def keep_listed(data: Dataset, text: str) -> Dataset:
    """Keep the variables that the text names, in its order, and say which names match none."""
    renamed, title = [], "the list"
    if (exact := _exact_list(text)) is not None:
        found = [name for name in exact.ids if name in data.values.columns]
        absent = [*(name for name in exact.ids if name not in data.values.columns), *exact.absent]
        title = exact.title
    else:
        index = NameIndex(data)
        listed = index.split(text)
        found, absent = index.find_all(listed)
        renamed = [name for name in listed if not index.find_as_written(name) and index.find(name)]
    if not found:
        problem = f"Not found: {list_names(absent)}" if absent else "The list is empty"
        raise DataError(f"{problem}. List names as the table has them: {list_names(data.names)}.")
    step = f"Kept the variables of {title}: {len(found):,} of {len(data.names):,}."
    if renamed:
        step += f" Found under another id or a former symbol: {list_names(renamed)}."
    return _say_absent(data.after(step, data.values[found]), absent)


def keep_also(screened: Dataset, whole: Dataset, names: Iterable[str]) -> Dataset:
    """Add the named variables of `whole` to those that screening kept."""
    if not names:
        return screened
    found, absent = NameIndex(whole).find_all(names)
    if added := [name for name in found if name not in screened.values.columns]:
        values = whole.values[[*screened.values.columns, *added]]
        step = f"Also kept, on request: {list_names(added, most=20)}."
        screened = replace(screened, uncentered=whole.uncentered).after(step, values)
    return _say_absent(screened, absent)


def _exact_list(text: str) -> GeneList | None:
    if not text.lstrip().startswith(('["', '{"')):
        return None
    try:
        record = json.loads(text)
        # Earlier formats of saved analysis hold the ids alone.
        ids, absent, title = (
            GeneList(**record) if isinstance(record, dict) else GeneList(record, [])
        )
        return GeneList(list(dict.fromkeys(map(str, ids))), list(map(str, absent)), str(title))
    except (ValueError, TypeError, RecursionError):
        return None


def describe_absent(absent: list[str]) -> str:
    return f"Not found, or removed by an earlier step: {list_names(absent, most=200)}."


def _say_absent(data: Dataset, absent: list[str]) -> Dataset:
    return data.cautioned(describe_absent(absent)) if absent else data


def _key(name: str) -> str:
    key = name.replace(_BYTE_ORDER_MARK, "").strip().casefold()
    return _WHOLE_DECIMAL.sub(r"\1", _VERSION.sub(r"\1", key)) if "." in key else key


def parse_name_lists(text: str, names: Sequence[str]) -> tuple[tuple[str, ...], ...]:
    """Read a list from each line: names between commas or tabs, and `first..last` for a run."""
    places = {name.casefold(): place for place, name in enumerate(names)}
    places |= {name: place for place, name in enumerate(names)}

    def place_of(item: str) -> int:
        place = places.get(item, places.get(item.casefold()))
        if place is None:
            raise DataError(
                f"There is no variable '{item[:60]}'. Separate names by commas, and write them as "
                f"the data have them: {list_names(names)}."
            )
        return place

    def expand(item: str) -> list[str]:
        if ".." not in item or item.casefold() in places:
            return [names[place_of(item)]] if item else []
        first, last = (place_of(end.strip()) for end in item.split("..", 1))
        step = 1 if first <= last else -1
        return [names[place] for place in range(first, last + step, step)]

    lines = (line.split("\t" if "\t" in line else ",") for line in text.splitlines())
    lists = (tuple(name for item in line for name in expand(item.strip())) for line in lines)
    return tuple(filter(None, lists))
