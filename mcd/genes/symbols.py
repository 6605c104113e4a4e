"""Finds each variable's gene symbol, and the genes that two tables share."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import NamedTuple, Protocol, TypeVar
from weakref import WeakKeyDictionary

import pandas as pd

from mcd.genes.catalogue import SPECIES, catalogue

SYMBOL, ENSEMBL, ENTREZ, UNIPROT = "gene symbols", "Ensembl ids", "Entrez ids", "UniProt ids"

_ENSEMBL = re.compile(r"(ENS([A-Z]{0,4})G\d{6,})(?:\.\d+)?(?:_PAR_Y)?(?:_at$)?")
_ENSEMBL_SPECIES = {"": "human", "MUS": "mouse"}
_NUMBER = re.compile(r"(\d+)(?:\.0+)?")
_ACCESSION = re.compile(r"(?:(?:sp|tr)\|)?([A-Z]\d[A-Z\d]{4}(?:[A-Z\d]{4})?)(?:-\d+)?(?:[|;].*)?")
_SEVERAL = re.compile(r"\s*(?://|[|;,])")
_PLACEHOLDERS = frozenset(
    ["", "-", "--", "---", ".", "?", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "unknown"]
)
_SAMPLED = 500
_LEAST_SHARE, _LEAST_KNOWN = 0.4, 3
# Most small numbers are some gene's Entrez id, so row numbers must not pass for them.
_LEAST_NUMBER_SHARE, _WIDEST_ROW_NUMBERS, _FEWEST_NUMBERS = 0.65, 20_000, 5
# Shorter symbols, such as C2 and AR, also name items, metabolites and shares.
_SHORTEST_TELLING = 3


class Parts(NamedTuple):
    """What a name holds; each part is empty if it is absent."""

    symbol: str = ""
    """The text that would be a symbol, in a column of symbols."""
    id: str = ""
    kind: str = ""
    """The kind of id that `id` looks like."""


@dataclass(frozen=True)
class Naming:
    """How a table, or one column, names its genes."""

    species: str | None = None
    """"human", "mouse", or None for any other, and for variables that are not genes."""
    kind: str | None = None
    """Such as "gene symbols" or "Ensembl ids"; None if the names are of no known kind."""

    def __str__(self) -> str:
        if self.kind is None:
            return "names of no known kind"
        return f"{self.species} {self.kind}" if self.species else f"{self.kind} of another species"


def split_name(name: str) -> Parts:
    """Take apart a name such as "ENSG00000141510.3_TP53", "7157.0" or "DDR1 /// MIR4640"."""
    name = name.strip()
    if match := _ENSEMBL.search(name):
        rest = _first_symbol(_ENSEMBL.sub("", name).strip("_|:;,- ()"))
        return Parts(rest, match[1], ENSEMBL)
    if match := _NUMBER.fullmatch(name):
        return Parts("", match[1], ENTREZ)
    if match := _ACCESSION.fullmatch(name):  # symbols such as P2RY12 have this form too
        return Parts(_first_symbol(name), match[1], UNIPROT)
    return Parts(_first_symbol(name))


def without_repeat_mark(name: str) -> str:
    """Return "TP53" for "TP53 (2)", as the reader numbers a name that comes again."""
    return re.sub(r" \(\d+\)$", "", name) if name.endswith(")") else name


def recognise_column(names: Sequence[str], header: str = "") -> Naming:
    """Return the species and kind of id that a good share of the names are known as."""
    sample = (split_name(without_repeat_mark(name)) for name in _spread(names))
    parts = [part for part in sample if part.symbol or part.id]
    least = max(_LEAST_SHARE * len(parts), min(_LEAST_KNOWN, len(parts)), 1)
    prefixes = Counter(match[2] for part in parts if (match := _ENSEMBL.match(part.id)))
    if prefixes.total() >= _LEAST_SHARE * max(len(parts), 1):
        return Naming(_ENSEMBL_SPECIES.get(prefixes.most_common(1)[0][0]), ENSEMBL)
    for species in SPECIES:
        if _are_entrez_ids(parts, header, species):
            return Naming(species, ENTREZ)
    telling = [part.symbol for part in parts if len(part.symbol) >= _SHORTEST_TELLING]
    for species in SPECIES:
        if len(telling) >= least and _count_symbols(telling, species) >= least:
            return Naming(species, SYMBOL)
    accessions = [part.id for part in parts if part.kind == UNIPROT]
    if len(accessions) >= least and _count_ids(accessions, "human") >= least:
        return Naming("human", UNIPROT)
    return Naming()


def _spread(names: Sequence[str]) -> Sequence[str]:
    return names[:: len(names) // _SAMPLED + 1]


def _first_symbol(text: str) -> str:
    first = _SEVERAL.split(text, maxsplit=1)[0]
    return "" if first.casefold() in _PLACEHOLDERS else first


def _are_entrez_ids(parts: list[Parts], header: str, species: str) -> bool:
    numbers = [part.id for part in parts if part.kind == ENTREZ]
    if not numbers or len(numbers) < _LEAST_NUMBER_SHARE * len(parts):
        return False
    share = _count_ids(numbers, species) / len(numbers)
    if re.search(r"entrez|ncbi|locuslink", header, re.IGNORECASE):
        return share >= 0.5
    values = set(map(float, numbers))
    # Serial numbers may start anywhere, but stay close together.
    is_spread = max(values) - min(values) > _WIDEST_ROW_NUMBERS
    return len(values) >= _FEWEST_NUMBERS and is_spread and share >= _LEAST_NUMBER_SHARE


def _count_ids(ids: list[str], species: str) -> int:
    return sum(name in catalogue(species).by_id for name in ids)


def _count_symbols(names: list[str], species: str) -> int:
    """Letter case tells the species apart: TP53 and ACTB, but Trp53 and Actb."""
    return sum(name in catalogue(species).symbols for name in names)


Found = TypeVar("Found")

_SYMBOL_HEADER = re.compile(r"symbol|hugo", re.IGNORECASE)
# IDENTIFIER is where GEO's data sets keep their symbols.
_GENE_HEADER = re.compile(r"IDENTIFIER|(?i:(.*[\W_])?genes?([\W_]?names?)?)")


class Named(Protocol):
    """What is needed of a `Dataset`."""

    @property
    def names(self) -> list[str]: ...

    @property
    def aliases(self) -> pd.DataFrame | None: ...


@dataclass(frozen=True)
class _Column:
    """The variables' ids, or a column of their other names."""

    header: str
    cells: list[str]
    naming: Naming
    is_id: bool = False


def recognise(data: Named) -> Naming:
    """Return the species of the variables, and the kind of name that shows it."""
    return _naming(_columns(data))


def find_symbols(data: Named) -> pd.Series:
    """Return each variable's gene symbol, on the variables' ids.

    The table's own symbols come first, from a column or from ids such as "ENSG00000141510_TP53".
    Other Ensembl, Entrez and UniProt ids are looked up. A variable with no symbol keeps its id.
    """
    return _series(data, _symbols(data), "symbol")


def current_symbols(data: Named) -> pd.Series:
    """Return `find_symbols`, with former symbols replaced by today's in human and mouse."""
    return _series(data, _current(data), "symbol")


def human_genes(data: Named) -> pd.Series:
    """Return the current human symbol of each variable or its orthologue, if it has one."""
    species = recognise(data).species
    orthologues = catalogue(species).orthologues if species else {}
    genes = _series(data, [orthologues.get(symbol, "") for symbol in _current(data)], "symbol")
    return genes[genes != ""]


def match_genes(first: Named, second: Named) -> pd.Series:
    """Return the variable of `second` for each variable of `first` that has one, on `first`'s ids.

    Variables match by id, then by id without its version, then by symbol in any letter case, and
    between human and mouse by orthologue. No variable is used twice: of several rows of one gene,
    the first is taken.
    """
    tables = (first, second)
    ids = [_series(data, data.names, "id") for data in tables]
    keys = [
        ids,
        [each.map(_bare_id) for each in ids],
        [find_symbols(data).str.upper() for data in tables],
        [current_symbols(data).str.upper() for data in tables],
    ]
    if {recognise(data).species for data in tables} == {"human", "mouse"}:
        keys.append([human_genes(data) for data in tables])
    matches: dict[str, str] = {}
    for own, other in keys:
        taken = set(matches.values())
        partners = {key: name for name, key in reversed(_items(other)) if name not in taken}
        for name, key in _items(own):
            if name not in matches and key in partners:
                matches[name] = partners.pop(key)
    found = [name for name in first.names if name in matches]
    return pd.Series(map(matches.get, found), pd.Index(found, name="variable"), object, "match")


def _items(keys: pd.Series) -> list[tuple[str, str]]:
    return list(zip(keys.index.tolist(), keys.tolist(), strict=True))


def _bare_id(name: str) -> str:
    parts = split_name(name)
    return parts.id if parts.kind == ENSEMBL or (parts.id and not parts.symbol) else name


def _series(data: Named, values: list[str], name: str) -> pd.Series:
    return pd.Series(values, pd.Index(data.names, name="variable"), name=name)


def _once_a_table(find: Callable[[Named], Found]) -> Callable[[Named], Found]:
    """Remember the result for as long as the table lives, as many stages ask for it."""
    known: WeakKeyDictionary[Named, Found] = WeakKeyDictionary()

    @wraps(find)
    def remembered(data: Named) -> Found:
        if data not in known:
            known[data] = find(data)
        return known[data]

    return remembered


@_once_a_table
def _columns(data: Named) -> list[_Column]:
    """Return the ids, then each column of aliases.

    `aliases` still has the rows that preparation removed, so a few genes are read as their table.
    """
    names, aliases = data.names, data.aliases
    if aliases is None:
        return [_Column("", names, recognise_column(names), is_id=True)]
    rows = {str(name): row for row, name in enumerate(aliases.index.tolist())}
    places = [rows.get(name, -1) for name in names]
    every_id = names if -1 in places else list(rows)
    columns = [_Column("", names, recognise_column(every_id, str(aliases.index.name)), is_id=True)]
    for header, column in aliases.items():
        text = [str(cell) for cell in column.astype(object).where(column.notna(), "").tolist()]
        naming = recognise_column([cell for cell in text if cell], str(header))
        cells = [text[place] if place >= 0 else "" for place in places]
        columns.append(_Column(str(header), cells, naming))
    return columns


def _naming(columns: list[_Column]) -> Naming:
    """An Ensembl id settles the species, as a rat's symbols are a mouse's too."""
    known = [column.naming for column in columns if column.naming.kind]
    return min(known, key=lambda naming: naming.kind != ENSEMBL, default=Naming())


def _symbol_column(columns: list[_Column]) -> _Column | None:
    def holds_words(column: _Column) -> bool:
        some = [split_name(without_repeat_mark(cell)).symbol for cell in column.cells[:500]]
        written = [symbol for symbol in some if symbol]
        return sum(" " not in symbol for symbol in written) > len(written) / 2

    unknown = [column for column in columns if column.naming.kind is None]
    candidates = (
        *(column for column in columns if _SYMBOL_HEADER.search(column.header)),
        *(column for column in columns if column.naming.kind == SYMBOL),
        *(column for column in unknown if _GENE_HEADER.fullmatch(column.header)),
    )
    return next(filter(holds_words, candidates), None)


@_once_a_table
def _current(data: Named) -> list[str]:
    species = recognise(data).species
    if species is None:
        return _symbols(data)
    known = catalogue(species)
    # A number that is left was not taken for an Entrez id.
    return [name if name.isdigit() else known.current(name) or name for name in _symbols(data)]


@_once_a_table
def _symbols(data: Named) -> list[str]:
    columns = _columns(data)
    names = columns[0].cells
    symbols = [""] * len(names)
    if own := _symbol_column(columns):
        cells = map(without_repeat_mark, own.cells) if own.is_id else own.cells
        symbols = [split_name(cell).symbol for cell in cells]
        if own.is_id and own.naming.species:
            symbols = _without_copy_numbers(symbols, own.naming.species)
    for column in columns:
        if column.naming.kind in (None, SYMBOL):
            continue
        by_id = catalogue(column.naming.species).by_id if column.naming.species else {}
        for place, cell in enumerate(column.cells):
            if not symbols[place]:
                parts = split_name(without_repeat_mark(cell))
                written = parts.symbol if parts.kind == ENSEMBL else ""
                symbols[place] = written or by_id.get(parts.id, "")
    present = set(names)
    return [symbol or _unmarked(name, present) for symbol, name in zip(symbols, names, strict=True)]


def _without_copy_numbers(symbols: list[str], species: str) -> list[str]:
    """R, pandas and Scanpy name a gene's second row "TP53.1" or "TP53-1"."""
    known, present = catalogue(species), set(symbols)

    def original(symbol: str) -> str:
        base = re.sub(r"[.-]\d\d?$", "", symbol)
        is_copy = base != symbol and base in present and not known.current(symbol)
        return base if is_copy and known.current(base) else symbol

    return list(map(original, symbols))


def _unmarked(name: str, present: set[str]) -> str:
    """Take "Item (2)" for a second row of "Item" only if the table has that one too."""
    base = without_repeat_mark(name)
    return base if base != name and base in present and split_name(base).symbol else name
