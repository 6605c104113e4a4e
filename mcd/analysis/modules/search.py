"""Searches for signed modules, and measures how well each survives resampling.

In a few samples, thousands of genes leave no pattern without chance followers. Those can hide a
small module, or draw it round by round into a broad trend. So the search is then repeated on the
most variable quarter of the genes, and on a quarter of those, and the lost modules are added.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mcd.analysis.modules.linkage import average_linkage
from mcd.analysis.modules.profiles import Profiles
from mcd.analysis.modules.refining import (
    LEAST_SIZE,
    SAME_PATTERN,
    Criteria,
    Groups,
    groups_of,
    numbered_by_size,
    rescored,
    settle,
    split,
)
from mcd.analysis.pairs.rank_null import RankScores
from mcd.core.runtime.arrays import Floats, Integers, Progress, in_blocks, ranks_of
from mcd.core.runtime.cluster import run_each
from mcd.core.runtime.seeds import Stream, generator
from mcd.data.dataset import Dataset
from mcd.data.dependence import resample, sampling_units
from mcd.data.selection import excess_variation, rank_descending

N_RESAMPLES = 30
_SEARCH, _RESAMPLE, _NOISE = 0, 1, 3  # random streams; 2 is that of the traits
_FEW_SAMPLES = 30  # up to this many, values are correlated and not ranks
_FEWEST_VARIABLES = 200  # in a repeat of the search
_DEVIATIONS = 2.0  # the first clusters correlate by this many standard errors
_SEEDS_AT_ONCE = 20  # clusters that are settled together
_LEAST_NOISES, _MOST_NOISES = 2, 8  # searches among unrelated variables
_NOISE_WORK = 4e9  # the multiplications that those may take in all
_MARGIN = 1.05  # a module needs this many times the most evidence that they gave
# Among many genes, some share their pattern across a few donors by chance, with evidence to 1.4.
_LEAST_BAR_OF_DONORS_CELLS = 1.5
_RESAMPLE_ROUNDS = 3  # a resample starts from the modules found, and so settles quickly
# With fewer values a resample's time goes to Python, which threads only pass back and forth.
_WORTH_THREADS = 2_000_000


@dataclass(frozen=True, eq=False)
class Search:
    """The modules found, and what it takes to find them again in a resample."""

    labels: Integers
    scores: Floats
    criteria: Criteria
    units: Integers | None

    def overlaps(self, seed: int, index: int) -> Floats:
        """Return each module's best Jaccard overlap with those of one bootstrap resample."""
        random = generator(seed, Stream.MODULES, _RESAMPLE, index)
        members = np.flatnonzero(self.labels)  # no other variable may join
        labels, criteria = self.labels[members], self.criteria.among(members)
        rows = resample(self.units, self.scores.shape[1], random)
        scores = np.ascontiguousarray(rescored(self.scores[members].take(rows, axis=1)))
        again = settle(scores, labels, criteria, _RESAMPLE_ROUNDS)
        shared = np.zeros((labels.max(initial=0) + 1, again.max(initial=0) + 1))
        np.add.at(shared, (labels, again), 1)
        either = shared.sum(axis=1, keepdims=True) + shared.sum(axis=0) - shared
        return (shared / np.maximum(either, 1))[1:, 1:].max(axis=1, initial=0)


def search_modules(
    data: Dataset, seed: int, n_jobs: int | None, progress: Progress | None
) -> tuple[Integers, Floats]:
    """Return each variable's module, and each module's mean overlap with bootstrap resamples.

    The search makes the same draws on the table in one fixed order, so that neither the seed nor
    the file's layout can tip a close decision. The seed only draws the resamples.
    """
    rows = np.argsort(in_blocks(ranks_of, data.values.to_numpy()).sum(axis=1), kind="stable")
    columns = np.argsort(data.names)
    ordered = data.after("", data.values.iloc[rows, columns])
    labels, stability = _search_in_order(ordered, seed, n_jobs, progress)
    labels = labels[np.argsort(columns)]
    groups = [group for group in groups_of(labels) if len(group) >= LEAST_SIZE]
    numbered = numbered_by_size(groups, len(labels))
    return numbered, stability[[labels[group[0]] - 1 for group in groups_of(numbered)]]


def _search_in_order(
    data: Dataset, seed: int, n_jobs: int | None, progress: Progress | None
) -> tuple[Integers, Floats]:
    searches = [whole := _search(data, n_jobs)]
    labels, n_found = whole.labels.copy(), int(whole.labels.max())
    for count in counts_of_repeats(data):
        variation = excess_variation(data).fillna(0).to_numpy()
        kept = np.sort(rank_descending(variation)[:count])
        searches.append(_search(data.after("", data.values.iloc[:, kept]), n_jobs))
        for group in groups_of(searches[-1].labels):
            n_found += 1
            labels[_members_if_lost(whole.scores, labels, kept[group])] = n_found
    if not n_found:
        return labels, np.empty(0)
    # Each module is looked for again by the search that found it.
    n_jobs = n_jobs if whole.scores.size >= _WORTH_THREADS else 1
    again = run_each(partial(_overlaps, searches, seed), range(N_RESAMPLES), n_jobs, progress)
    return labels, np.mean(list(again), axis=0)


def _overlaps(searches: list[Search], seed: int, index: int) -> Floats:
    return np.concatenate([each.overlaps(seed, index) for each in searches])


def _search(data: Dataset, n_jobs: int | None) -> Search:
    """Find modules with more evidence than the same search finds among unrelated variables."""
    ranks, units, are_counts = RankScores.of(data), sampling_units(data), data.counts is not None
    source = ranks if uses_ranks(data) else Profiles.of(data)
    scores, (p, n) = source.scores, ranks.scores.shape
    criteria = Criteria(p, ranks.freedom_of_group, are_counts, _excess_kurtosis(scores))
    count = int(np.clip(_NOISE_WORK / (p * p * n), _LEAST_NOISES, _MOST_NOISES))
    by_chance = run_each(partial(_evidence_by_chance, source, criteria), range(count), n_jobs)
    least_bar = _LEAST_BAR_OF_DONORS_CELLS if are_counts and ranks.dependence.nests else 1
    criteria = replace(criteria, bar=max(least_bar, _MARGIN * max(by_chance)))
    labels, random = _first_modules(scores, criteria), generator(0, Stream.MODULES, _SEARCH)
    parts = [part for group in groups_of(labels) for part in split(scores, group, units, random)]
    for number, members in enumerate(parts, start=1):
        labels[members] = number
    return Search(settle(scores, labels, criteria), scores, criteria, units)


def uses_ranks(data: Dataset) -> bool:
    """In a few samples ranks lose too much: they cannot tell a switch from a slight shift."""
    return len(data.values) > _FEW_SAMPLES or data.counts is not None


def _first_modules(scores: Floats, criteria: Criteria) -> Integers:
    """Settle the best clusters of average linkage, then those that the modules left free.

    All at once, they would cut a broad trend into many slices.
    """
    freedom = criteria.freedom_of(np.arange(len(scores)))
    cut = np.tanh(_DEVIATIONS / np.sqrt(freedom))
    clusters = groups_of(average_linkage(scores, cut, LEAST_SIZE).labels + 1)
    evidence = Groups.of(scores, clusters).evidence(criteria)
    waiting = [clusters[k] for k in np.argsort(-evidence) if evidence[k] > 0]
    labels = np.zeros(len(scores), np.int64)
    while waiting:
        modules, seeds = groups_of(labels), waiting[:_SEEDS_AT_ONCE]
        labels = settle(scores, numbered_by_size([*modules, *seeds], len(scores)), criteria)
        if labels.max() <= len(modules):
            break
        free = (cluster[labels[cluster] == 0] for cluster in waiting[_SEEDS_AT_ONCE:])
        rests = zip(free, waiting[_SEEDS_AT_ONCE:], strict=True)
        waiting = [rest for rest, whole in rests if len(rest) >= max(LEAST_SIZE, len(whole) / 2)]
    return labels


def _evidence_by_chance(source: RankScores | Profiles, criteria: Criteria, index: int) -> float:
    noise = source.noise(generator(0, Stream.MODULES, _NOISE, index))
    criteria = replace(criteria, kurtosis=_excess_kurtosis(noise), bar=1 / _MARGIN)
    groups = Groups.of(noise, groups_of(_first_modules(noise, criteria)))
    return float(groups.evidence(criteria).max(initial=0)) * criteria.bar


def _excess_kurtosis(scores: Floats) -> Floats:
    return np.maximum(scores.shape[1] * np.square(np.square(scores)).sum(axis=1) - 3, 0)


def counts_of_repeats(data: Dataset) -> list[int]:
    """Return how many variables each repeat keeps. The fewest come first, as they blur least."""
    p = 0 if uses_ranks(data) else len(data.names)
    quarters = (p // 4**times for times in range(p.bit_length(), 0, -1))
    return [count for count in quarters if count >= _FEWEST_VARIABLES]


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
