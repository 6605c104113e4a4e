"""Keeps the modules of the most variable genes when more genes are analysed.

In a few samples, thousands of genes leave no pattern without chance followers. Those can hide a
small module, or draw it round by round into a broad trend. So the search is repeated on the most
variable quarter of the genes, and on a quarter of those, and the modules that were lost are added.
"""

from dataclasses import dataclass

import numpy as np

from mcd.analysis.modules.criteria import LEAST_SIZE
from mcd.analysis.modules.refining import SAME_PATTERN, Groups
from mcd.analysis.modules.scoring import groups_of, numbered_by_size
from mcd.analysis.modules.search import Search, search_from_linkage, uses_ranks
from mcd.core.runtime.arrays import Floats, Integers
from mcd.data.dataset import Dataset
from mcd.data.selection import excess_variation, rank_descending

_FEWEST_VARIABLES = 200


@dataclass(frozen=True, eq=False)
class NestedSearch:
    """The modules of several searches together."""

    labels: Integers
    searches: list[Search]
    origins: Integers
    """Each module's place among those of all the searches, one search after another."""

    def overlaps(self, seed: int, index: int) -> Floats:
        """Return each module's overlap in a resample, by the search that found it."""
        return np.concatenate([each.overlaps(seed, index) for each in self.searches])[self.origins]


def search_nested(data: Dataset, seed: int, n_jobs: int | None) -> Search | NestedSearch:
    whole = search_from_linkage(data, seed, n_jobs)
    if uses_ranks(data):
        return whole
    searches, labels, n_found = [whole], whole.labels.copy(), int(whole.labels.max())
    ranking = rank_descending(excess_variation(data.observed_values).fillna(0).to_numpy())
    for count in counts_of_repeats(len(ranking)):
        kept = np.sort(ranking[:count])
        fewer = data.after("Kept the most variable.", data.values.iloc[:, kept])
        searches.append(search_from_linkage(fewer, seed, n_jobs))
        for group in groups_of(searches[-1].labels):
            n_found += 1
            labels[_members_if_lost(whole.scores, labels, kept[group])] = n_found
    groups = [group for group in groups_of(labels) if len(group) >= LEAST_SIZE]
    numbered = numbered_by_size(groups, len(labels))
    origins = np.array([labels[group[0]] - 1 for group in groups_of(numbered)], np.int64)
    return NestedSearch(numbered, searches, origins)


def counts_of_repeats(n_variables: int) -> list[int]:
    """Return how many variables each repeat keeps. The fewest come first, as they blur least."""
    quarter = n_variables // 4
    return [*counts_of_repeats(quarter), quarter] if quarter >= _FEWEST_VARIABLES else []


def _members_if_lost(scores: Floats, labels: Integers, group: Integers) -> Integers:
    """Return no variable if a module has the group's pattern and most of the group are placed.

    Otherwise return the group, and the free variables that follow it as its closer half do.
    """
    together = Groups.of(scores, [group, *groups_of(labels)])
    if together.likeness[0, 1:].max(initial=0) >= SAME_PATTERN and np.mean(labels[group] > 0) > 0.5:
        return group[:0]
    memberships = together.memberships(scores)[:, 0]
    is_close = (labels == 0) & (memberships >= np.median(memberships[group]))
    return np.union1d(group, np.flatnonzero(is_close))
