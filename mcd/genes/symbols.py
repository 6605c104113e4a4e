"""Finds each variable's gene symbol, and the species."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import pandas as pd

from mcd.genes.catalogue import SPECIES, catalogue
from mcd.genes.measured import NAME_HEADER, Named, declared_noun
from mcd.reading.vocabulary import GENE_AS_DATE

SYMBOL, ENSEMBL, ENTREZ, UNIPROT = "gene symbols", "Ensembl ids", "Entrez ids", "UniProt ids"

_ENSEMBL = re.compile(r"(ENS([A-Z]{0,4})G\d{6,})(?:\.\d+)?(?:_PAR_Y)?(?:_at$)?")
_ENSEMBL_SPECIES = {"": "human", "MUS": "mouse"}
# Ensembl takes the ids of fly, worm, yeasts and plants from their own databases.
_OF_A_SPECIES = re.compile(
    r"(?m)ENS([A-Z]{0,4})[GTP]\d{6}|^(FBgn\d{7}|WBGene\d{8}|Y[A-P][LR]\d{3}[WC]"
    r"|SP[ABC][CP]\w+\.\d\d|AT[1-5]G\d{5}|Os\d\dg\d{7}|Zm\d{5}[a-z]+\d+)"
)
_OF_ORTHOLOGUES = re.compile(r"(?i)ortholog|homolog")
_SPELLINGS = {"homo sapiens": "human", "mus musculus": "mouse"}
_NUMBER = re.compile(r"(\d+)(?:\.0+)?")
_ACCESSION = re.compile(r"(?:(?:sp|tr)\|)?([A-Z]\d[A-Z\d]{4}(?:[A-Z\d]{4})?)(?:-\d+)?(?:[|;].*)?")
_SEVERAL = re.compile(r"\s*(?://|[|;,])")
_PLACEHOLDER = re.compile(r"-{1,3}|[.?]|na|#?n/a|<na>|nan|null|none|unknown", re.IGNORECASE)
_SYMBOL_HEADER = re.compile(r"symbol|hugo", re.IGNORECASE)
# IDENTIFIER is where GEO's data sets keep their symbols.
_GENE_HEADER = re.compile(r"IDENTIFIER|(?i:(.*[\W_])?genes?([\W_]?names?)?)")
_ENTREZ_HEADER = re.compile(r"(?i)entrez|locus.?link|ncbi.?(gene|id|$)")
_GENE_ID_HEADER = re.compile(r"(?i)(.*[\W_])?genes?([\W_]?ids?)?")
_SAMPLED = 500  # names enough to judge a column by
_KNOWN_SHARE = 0.4  # low, as many rows are unnamed transcripts or have old symbols
_KNOWN_NUMBERS = 0.65  # higher, as most small numbers are some gene's Entrez id


class Parts(NamedTuple):
    """The symbol in a name, its id and the kind of that id; each is empty if absent."""

    symbol: str = ""
    id: str = ""
    kind: str = ""


class Naming(NamedTuple):
    """The species, if human or mouse, and the kind of name, such as "Ensembl ids", if known."""

    species: str | None = None
    kind: str | None = None
    other_species: str = ""
    """What the user calls it, or "another species" if only the ids show that it is neither."""

    def __str__(self) -> str:
        if self.kind is None:
            return "names of no known kind"
        if self.species is None:
            return f"{self.kind} of {self.other_species or 'another species'}"
        return f"{self.species} {self.kind}"


class _Column(NamedTuple):
    """The variables' ids, or a column of their other names."""

    header: str
    cells: list[str]
    naming: Naming


# Many stages ask for a table's symbols, so they are kept for as long as it lives.
_IDENTIFIED: WeakKeyDictionary[Named, tuple[Naming, list[str]]] = WeakKeyDictionary()


def split_name(name: str) -> Parts:
    """Take apart a name such as "ENSG00000141510.3_TP53", "7157.0" or "DDR1 /// MIR4640"."""
    name = name.strip()
    if match := _ENSEMBL.search(name):
        return Parts(_first_symbol(_ENSEMBL.sub("", name).strip("_|:;,- ()")), match[1], ENSEMBL)
    if match := _NUMBER.fullmatch(name):
        return Parts("", match[1], ENTREZ)
    if match := _ACCESSION.fullmatch(name):  # symbols such as P2RY12 have this form too
        return Parts(_first_symbol(name), match[1], UNIPROT)
    return Parts(_first_symbol(name))


def without_repeat_mark(name: str) -> str:
    """Return "TP53" for "TP53 (2)", as the reader numbers a name that comes again."""
    base = re.sub(r" \(\d+\)$", "", name) if name.endswith(")") else name
    # A spreadsheet makes 1-Mar of both MARC1 and MARCH1.
    return name if base != name and GENE_AS_DATE.fullmatch(base) else base


def recognise_column(names: Sequence[str], header: str = "", are_own_ids: bool = True) -> Naming:
    """Return the species and kind of id that a good share of the names are known as.

    Numbers are gene ids only under a `header` that says so, or as a table's own ids.
    """
    sample = map(without_repeat_mark, names[:: len(names) // _SAMPLED + 1])
    parts = [part for part in map(split_name, sample) if part.symbol or part.id]
    prefixes = Counter(match[2] for part in parts if (match := _ENSEMBL.match(part.id)))
    if prefixes.total() >= _KNOWN_SHARE * max(len(parts), 1):
        return Naming(_ENSEMBL_SPECIES.get(prefixes.most_common(1)[0][0]), ENSEMBL)
    for species in SPECIES:
        if _are_entrez_ids(parts, header, are_own_ids, species):
            return Naming(species, ENTREZ)
    least = max(_KNOWN_SHARE * len(parts), min(3, len(parts)), 1)  # one or two may be chance
    # Shorter symbols, such as C2 and AR, also name items, metabolites and shares.
    telling = [part.symbol for part in parts if len(part.symbol) >= 3]
    for species in SPECIES:  # letter case tells them apart: TP53 and ACTB, but Trp53 and Actb
        if sum(symbol in catalogue(species).symbols for symbol in telling) >= least:
            return Naming(species, SYMBOL)
    if sum(part.kind == UNIPROT and part.id in catalogue("human").by_id for part in parts) >= least:
        return Naming("human", UNIPROT)
    return Naming()


def recognise(data: Named) -> Naming:
    """Return the species of the variables, and the kind of name that shows it."""
    return _identify(data)[0]


def find_symbols(data: Named) -> pd.Series:
    """Return each variable's gene symbol, on the variables' ids.

    The table's own symbols come first, from a column or from ids such as "ENSG00000141510_TP53".
    Other Ensembl, Entrez and UniProt ids are looked up. A variable with no symbol keeps its id.
    """
    return pd.Series(_identify(data)[1], pd.Index(data.names, name="variable"), name="symbol")


def with_id(label: str, name: object) -> str:
    """Return a label with its variable's id, as in "TP53 (7157)", unless one holds the other."""
    if not isinstance(name, str) or label.endswith(f"({name})"):
        return label
    return name if label in name else f"{label} ({name})"


def figure_labels(symbols: pd.Series) -> dict[str, str]:
    """Return what a figure calls each id: its symbol, with the id only if several share that."""
    shared = symbols[symbols.duplicated(keep=False)]
    return symbols.to_dict() | {name: with_id(symbol, name) for name, symbol in shared.items()}


def current_symbols(data: Named) -> pd.Series:
    """Return `find_symbols`, with former symbols replaced by today's in human and mouse."""
    if (species := recognise(data).species) is None:
        return find_symbols(data)
    current = catalogue(species).current
    # A number that is left was not taken for an Entrez id.
    return find_symbols(data).map(lambda name: name if name.isdigit() else current(name) or name)


def human_genes(data: Named) -> pd.Series:
    """Return the current human symbol of each variable or its orthologue, if it has one."""
    species = recognise(data).species
    orthologues = catalogue(species).orthologues if species else {}
    genes = current_symbols(data).map(lambda symbol: orthologues.get(symbol, ""))
    return genes[genes != ""]


def _first_symbol(text: str) -> str:
    first = _SEVERAL.split(text, maxsplit=1)[0]
    return "" if _PLACEHOLDER.fullmatch(first) else first


def _are_entrez_ids(parts: list[Parts], header: str, are_own_ids: bool, species: str) -> bool:
    numbers = [part.id for part in parts if part.kind == ENTREZ]
    if not numbers or len(numbers) < _KNOWN_NUMBERS * len(parts):
        return False
    share = sum(number in catalogue(species).entrez_ids for number in numbers) / len(numbers)
    if _ENTREZ_HEADER.search(header):
        return share >= 0.5
    if not (are_own_ids or _GENE_ID_HEADER.fullmatch(header)):
        return False
    values = set(map(float, numbers))
    # Row numbers and serial numbers may start anywhere, but stay close together.
    return len(values) >= 5 and max(values) - min(values) > 20_000 and share >= _KNOWN_NUMBERS


def _identify(data: Named) -> tuple[Naming, list[str]]:
    if data not in _IDENTIFIED:
        columns = _columns(data)
        known = [column.naming for column in columns if column.naming.kind]
        # An Ensembl id settles the species, as a rat's symbols are a mouse's too.
        naming = min(known, key=lambda naming: naming.kind != ENSEMBL, default=Naming())
        kind = naming.kind or (SYMBOL if _may_be_genes(data) else None)
        if kind and (species := _declared_species(data)):
            naming = Naming(species, kind) if species in SPECIES else Naming(None, kind, species)
        symbols = _symbols(columns)
        _IDENTIFIED[data] = naming, symbols if naming.kind else _readable(symbols, columns)
    return _IDENTIFIED[data]


def _may_be_genes(data: Named) -> bool:
    return declared_noun(data) not in ("metabolite", "feature")


def _declared_species(data: Named) -> str | None:
    """Return the species that the user names, or "another species" if any ids are of one."""
    if name := (data.species or "").strip().lower():
        return _SPELLINGS.get(name, name if name in SPECIES else data.species)
    aliases = pd.DataFrame(index=data.names) if data.aliases is None else data.aliases
    own = (column for name, column in aliases.items() if not _OF_ORTHOLOGUES.search(str(name)))
    for names in (aliases.index, *own):
        found = Counter(map("".join, _OF_A_SPECIES.findall("\n".join(map(str, names.tolist())))))
        if found:  # Among a human's or a mouse's ids, a few others are transgenes.
            is_shipped = sum(found[code] for code in _ENSEMBL_SPECIES) > found.total() / 2
            return None if is_shipped else "another species"
    return None


def _columns(data: Named) -> list[_Column]:
    """Return the ids, then each column of aliases.

    `aliases` still has the rows that preparation removed, so a few genes are read as their table.
    """
    names = data.names
    aliases = pd.DataFrame(index=names) if data.aliases is None else data.aliases
    ids = list(map(str, aliases.index.tolist()))
    every_id = ids if set(names) <= set(ids) else names
    header = data.headings.variables or str(aliases.index.name)
    columns = [_Column("", names, recognise_column(every_id, header, _may_be_genes(data)))]
    for header, column in aliases.items():
        text = [str(cell) for cell in column.astype(object).where(column.notna(), "").tolist()]
        naming = recognise_column([cell for cell in text if cell], str(header), are_own_ids=False)
        if naming.kind == ENSEMBL and _OF_ORTHOLOGUES.search(str(header)):
            continue
        by_id = dict(zip(ids, text, strict=True))
        columns.append(_Column(str(header), [by_id.get(name, "") for name in names], naming))
    return columns


def _readable(symbols: list[str], columns: list[_Column]) -> list[str]:
    """Replace serial numbers such as M48 with the table's names for them, if those differ."""
    named = [column.cells for column in columns if NAME_HEADER.search(column.header)]
    if not named or len({re.sub(r"\d+", "", symbol) for symbol in symbols}) > 3:
        return symbols
    counts = Counter(named[0])
    pairs = zip(named[0], symbols, strict=True)
    return [name if name and counts[name] == 1 else symbol for name, symbol in pairs]


def _symbol_column(columns: list[_Column]) -> _Column | None:
    def holds_words(column: _Column) -> bool:
        some = [split_name(without_repeat_mark(cell)).symbol for cell in column.cells[:_SAMPLED]]
        written = [symbol for symbol in some if symbol]
        return sum(" " not in symbol for symbol in written) > len(written) / 2

    unknown = [column for column in columns if column.naming.kind is None]
    candidates = (
        *(column for column in columns if _SYMBOL_HEADER.search(column.header)),
        *(column for column in columns if column.naming.kind == SYMBOL),
        *(column for column in unknown if _GENE_HEADER.fullmatch(column.header)),
    )
    return next(filter(holds_words, candidates), None)


def _symbols(columns: list[_Column]) -> list[str]:
    names, own = columns[0].cells, _symbol_column(columns)
    if own is columns[0] and own.naming.species:
        symbols = [split_name(without_repeat_mark(name)).symbol for name in names]
        symbols = _without_copy_numbers(symbols, own.naming.species)
    else:
        symbols = [split_name(cell).symbol for cell in own.cells] if own else [""] * len(names)
    for _, cells, (species, kind, _) in columns:
        if kind in (None, SYMBOL):
            continue
        by_id = catalogue(species).by_id if species else {}
        for place, cell in enumerate(cells):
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
