"""The genes of a pathway, as a table has them."""

import re
from difflib import get_close_matches
from functools import cache

import pandas as pd

from mcd.analysis.study import EXPRESSED
from mcd.data.dataset import Dataset
from mcd.data.gene_lists import GeneList, NameIndex
from mcd.data.validation import list_names
from mcd.errors import DataError
from mcd.genes.catalogue import full_titles, shipped_sets
from mcd.genes.sets import GeneSets
from mcd.genes.symbols import human_genes
from mcd.pipeline.pipeline import Pipeline, Stage

_OFFERED = ("Hallmark", "Reactome", "WikiPathways")
_LEAST_OFFERED = 5  # genes in the table


def find_pathway(name: str, own_sets: GeneSets | None = None) -> tuple[str, list[str]]:
    """Return the title and the genes of one of the user's sets, or else of a shipped one.

    Case and punctuation do not matter, and a collection may stand before or after the title.
    """
    wanted = _plain(name)
    for title, genes in (own_sets or {}).items():
        if _plain(title) == wanted:
            return title, list(genes)
    sets, spellings = shipped_sets(), _spellings()
    titles = spellings["alone"]
    if len(found := sets[(spellings == wanted).any(axis=1)]):
        return full_titles(found).iloc[0], found["genes"].iloc[0].split()
    close = sets[titles.str.contains(wanted, regex=False)] if wanted else sets[:0]
    close = close if len(close) else sets[titles.isin(get_close_matches(wanted, titles))]
    hint = f"Did you mean {list_names(full_titles(close).tolist())}?"
    raise DataError(
        f"There is no pathway '{name}'. "
        + (hint if len(close) else "Name one by its title, such as 'Oxidative phosphorylation'.")
    )


def pathway_genes(run: Pipeline, name: str) -> GeneList:
    """Return the expressed genes of a pathway, in one row each, and those that the table lacks."""
    (title, genes), data = find_pathway(name, run.gene_sets), run[EXPRESSED]
    if title in (run.gene_sets or {}):
        ids, absent = NameIndex(data).find_all(genes)
    else:
        human = human_genes(data)
        human = human[human.isin(genes)].drop_duplicates()
        ids, absent = human.index.tolist(), sorted(set(genes) - set(human))
    if not ids:
        raise DataError(
            f"None of the {len(genes):,} genes of '{title}' is among the table's expressed ones, "
            f"which are named like {list_names(data.names, 3)}. The shipped pathways are for "
            "human and mouse; for another species, give gene sets of your own."
        )
    return GeneList(ids, absent, f"the pathway '{title}'")


def _count_members(data: Dataset, own_sets: GeneSets | None) -> pd.Series:
    if own_sets:
        index = NameIndex(data)
        counts = pd.Series({name: len(index.find_all(own_sets[name])[0]) for name in own_sets})
    else:
        present, sets = set(human_genes(data)), shipped_sets()
        sets = sets[sets["collection"].isin(_OFFERED)]
        sizes = [len(present.intersection(genes.split())) for genes in sets["genes"]]
        counts = pd.Series(sizes, full_titles(sets))
    return counts[(counts >= _LEAST_OFFERED) & ~counts.index.duplicated()]


PATHWAYS = Stage("pathways", _count_members, (EXPRESSED, "gene_sets"))
"""The pathways worth offering, by title, and how many of each one's genes the table has."""


@cache
def _spellings() -> pd.DataFrame:
    """Return each shipped set's plain title, alone and with its collection after or before it."""
    titles, collections = (shipped_sets()[column].map(_plain) for column in ("title", "collection"))
    return pd.DataFrame(
        {"alone": titles, "after": titles + collections, "before": collections + titles}
    )


def _plain(title: str) -> str:
    return re.sub(r"[\W_]+", "", title.casefold())
