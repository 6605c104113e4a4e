"""The shipped tables of human and mouse genes, each loaded when it is first needed."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files

import pandas as pd

SPECIES = ("human", "mouse")


@dataclass(frozen=True, eq=False)
class Catalogue:
    """One species' genes. Each look-up is built when first used, as most tables need one or two."""

    table: dict[str, list[str]]

    @cached_property
    def symbols(self) -> frozenset[str]:
        """The current symbols."""
        return frozenset(self.table["symbol"])

    @cached_property
    def by_id(self) -> dict[str, str]:
        """The symbol for an Ensembl or Entrez id, and in human for a UniProt id."""
        found: dict[str, str] = {}
        for column in ("uniprot", "entrez", "ensembl"):
            found |= _lookup(self.table.get(column, ()), self.table["symbol"])
        return found

    @cached_property
    def by_name(self) -> dict[str, str]:
        """The current symbol for a current or former one, in capitals."""
        symbols = self.table["symbol"]
        former = _lookup(map(str.upper, self.table["former"]), symbols)
        return former | {symbol.upper(): symbol for symbol in symbols}

    @cached_property
    def orthologues(self) -> dict[str, str]:
        """The human symbol for a current symbol."""
        symbols = self.table["symbol"]
        pairs = zip(symbols, self.table.get("human", symbols), strict=True)
        return {own: human for own, human in pairs if human}

    def current(self, name: str) -> str | None:
        """Return the current symbol for an id or a symbol in any letter case, if it is known.

        R writes HLA-DRA as HLA.DRA, which is understood too.
        """
        name = name.upper()
        return (
            self.by_name.get(name)
            or self.by_id.get(name)
            or self.by_name.get(name.replace(".", "-"))
        )


@cache
def catalogue(species: str) -> Catalogue:
    """Return the genes of one of `SPECIES`."""
    return Catalogue(read_shipped(f"{species}.tsv.gz"))


def read_shipped(name: str) -> dict[str, list[str]]:
    """Return the columns of a shipped table, as text."""
    with (files("mcd.genes") / "shipped" / name).open("rb") as file:
        table = pd.read_csv(file, sep="\t", dtype=object, na_filter=False, compression="gzip")
    return {str(header): column.tolist() for header, column in table.items()}


def _lookup(cells: Iterable[str], symbols: list[str]) -> dict[str, str]:
    pairs = zip(cells, symbols, strict=False)
    return {key: symbol for cell, symbol in pairs for key in cell.split()}


SOURCES = (
    "Hallmark, Reactome and WikiPathways from MSigDB 7.5.1, the Gene Ontology of 2022-07-01, "
    "cell type markers from Pegasus, and the Y chromosome"
)
_FILE = "sets.tsv.gz"


@dataclass(frozen=True)
class Library:
    """Gene sets, as three lists of one length."""

    titles: list[str]
    collections: list[str]
    """Such as "Hallmark" or "GO process"."""
    genes: list[str]
    """Each set's symbols, between spaces."""


@cache
def shipped_sets() -> Library:
    """Return the sets that ship with the package."""
    table = read_shipped(_FILE)
    return Library(table["title"], table["collection"], table["genes"])


@cache
def shipped_version() -> str:
    """Return a short digest of the shipped sets and id maps, for a saved analysis to record."""
    digest = hashlib.sha256()
    for name in (_FILE, "human.tsv.gz", "mouse.tsv.gz"):
        digest.update((files("mcd.genes") / "shipped" / name).read_bytes())
    return digest.hexdigest()[:12]
