"""The shipped tables of human and mouse genes, each loaded when it is first needed."""

import hashlib
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import pandas as pd

SPECIES = ("human", "mouse")
SOURCES = (
    "Hallmark, Reactome and WikiPathways from MSigDB 7.5.1, the Gene Ontology of 2022-07-01, "
    "cell type markers from Pegasus, and the Y chromosome"
)
SHIPPED = Path(__file__).parent / "shipped"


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
        return self._lookup("uniprot") | self._lookup("entrez") | self._lookup("ensembl")

    @cached_property
    def by_name(self) -> dict[str, str]:
        """The current symbol for a current or former one, in capitals."""
        return self._lookup("former") | self._lookup("symbol")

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
        name, names = name.upper(), self.by_name
        return names.get(name) or self.by_id.get(name) or names.get(name.replace(".", "-"))

    def _lookup(self, column: str) -> dict[str, str]:
        pairs = zip(self.table.get(column, ()), self.table["symbol"], strict=False)
        return {key: symbol for cell, symbol in pairs for key in cell.upper().split()}


@dataclass(frozen=True)
class Library:
    """Each gene set's title, its collection, such as "Hallmark", and its symbols between spaces."""

    titles: list[str]
    collections: list[str]
    genes: list[str]


@cache
def catalogue(species: str) -> Catalogue:
    """Return the genes of one of `SPECIES`."""
    return Catalogue(_read(species))


@cache
def shipped_sets() -> Library:
    """Return the sets that ship with the package."""
    table = _read("sets")
    return Library(table["title"], table["collection"], table["genes"])


@cache
def shipped_version() -> str:
    """Return a short digest of the shipped sets and id maps, for a saved analysis to record."""
    content = b"".join((SHIPPED / f"{name}.tsv.gz").read_bytes() for name in ("sets", *SPECIES))
    return hashlib.sha256(content).hexdigest()[:12]


def _read(name: str) -> dict[str, list[str]]:
    table = pd.read_csv(SHIPPED / f"{name}.tsv.gz", sep="\t", dtype=object, na_filter=False)
    return {str(header): column.tolist() for header, column in table.items()}
