"""The search for signed modules, from a first guess by average linkage."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mcd.analysis.modules.linkage import average_linkage
from mcd.analysis.modules.profiles import Profiles
from mcd.analysis.modules.refining import (
    LEAST_MEMBERSHIP,
    LEAST_SIZE,
    SAME_PATTERN,
    CalibratedCriteria,
    Criteria,
    Freedom,
    Groups,
    Splitter,
    rescored,
    settle,
)
from mcd.analysis.modules.scoring import groups_of, numbered_by_size
from mcd.analysis.pairs.rank_null import RankScores
from mcd.core.additions.linear_model import unit_columns
from mcd.core.runtime.arrays import Floats, Integers
from mcd.core.runtime.cluster import run_each
from mcd.core.runtime.seeds import Stream, generator
from mcd.data.dataset import Dataset
from mcd.data.dependence import resample, sampling_units
from mcd.data.selection import excess_variation, rank_descending

# The third stream is that of the traits.
_SEARCH, _RESAMPLE, _NOISE = 0, 1, 3
# The noise of counting weakens every correlation of sparse counts.
_LEAST_MEMBERSHIP_OF_COUNTS = 0.15
_FEW_SAMPLES = 30
_DEVIATIONS, _SEEDS_AT_ONCE = 2.0, 20
_LEAST_NOISES, _MOST_NOISES, _NOISE_WORK = 2, 8, 4e9
_MARGIN = 1.05
# Among many genes, some share their pattern across a few donors by chance, with evidence to 1.4.
_LEAST_BAR_OF_DONORS_CELLS = 1.5
_RESAMPLE_ROUNDS, _POWER_STEPS = 3, 12
_FEWEST_VARIABLES = 200


@dataclass(frozen=True, eq=False)
class Search:
    """The modules found, and what it takes to find them again in a resample."""

    labels: Integers
    scores: Floats
    criteria: Criteria
    units: Integers | None
    rounds: int

    def overlaps(self, seed: int, index: int) -> Floats:
        """Return each module's best Jaccard overlap with those of one bootstrap resample."""
        random = generator(seed, Stream.MODULES, _RESAMPLE, index)
        members = np.flatnonzero(self.labels)  # no other variable may join
        labels, criteria = self.labels[members], self.criteria.among(members)
        rows = resample(self.units, self.scores.shape[1], random)
        scores = np.ascontiguousarray(rescored(self.scores[members].take(rows, axis=1)))
        again = settle(scores, labels, criteria, self.rounds)
        shared = np.zeros((labels.max(initial=0) + 1, again.max(initial=0) + 1))
        np.add.at(shared, (labels, again), 1)
        either = shared.sum(axis=1, keepdims=True) + shared.sum(axis=0) - shared
        return (shared / np.maximum(either, 1))[1:, 1:].max(axis=1, initial=0)


def search_from_linkage(data: Dataset, seed: int, n_jobs: int | None) -> Search:
    """Find modules with more evidence than the same search finds among unrelated variables."""
    ranks, units = RankScores.of(data), sampling_units(data)
    source: RankScores | Profiles = ranks
    scores, (p, n) = ranks.scores, ranks.scores.shape
    if not uses_ranks(data):
        source = Profiles.of(data)
        scores = source.scores()
    least = LEAST_MEMBERSHIP if data.counts is None else _LEAST_MEMBERSHIP_OF_COUNTS
    criteria = CalibratedCriteria(p, Freedom.of(ranks), least, _excess_kurtosis(scores))
    count = int(np.clip(_NOISE_WORK / (p * p * n), _LEAST_NOISES, _MOST_NOISES))
    by_chance = run_each(partial(_evidence_by_chance, source, criteria, seed), range(count), n_jobs)
    least_bar = (
        _LEAST_BAR_OF_DONORS_CELLS if data.counts is not None and ranks.dependence.nests else 1
    )
    criteria = replace(criteria, bar=max(least_bar, _MARGIN * max(by_chance)))
    splitter = Splitter(units, generator(seed, Stream.MODULES, _SEARCH), _by_power_iteration)
    labels = settle(scores, splitter.split_all(scores, _first_modules(scores, criteria)), criteria)
    return Search(labels, scores, criteria, units, _RESAMPLE_ROUNDS)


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


def _evidence_by_chance(
    source: RankScores | Profiles, criteria: CalibratedCriteria, seed: int, index: int
) -> float:
    noise = source.noise(generator(seed, Stream.MODULES, _NOISE, index))
    criteria = replace(criteria, kurtosis=_excess_kurtosis(noise), bar=1 / _MARGIN)
    groups = Groups.of(noise, groups_of(_first_modules(noise, criteria)))
    return float(groups.evidence(criteria).max(initial=0)) * criteria.bar


def _excess_kurtosis(scores: Floats) -> Floats:
    return np.maximum(scores.shape[1] * np.square(np.square(scores)).sum(axis=1) - 3, 0)


def _by_power_iteration(members: Floats) -> np.ndarray:
    """Return about the same sides as `_by_svd`, without a full decomposition."""
    common = unit_columns(members.sum(axis=0)[:, None])[:, 0]
    rest = members - np.outer(members @ common, common)
    loadings = rest @ rest[np.einsum("ij,ij->i", rest, rest).argmax()]
    for _ in range(_POWER_STEPS):
        loadings = rest @ (loadings @ rest)
        loadings /= max(np.abs(loadings).max(), 1e-30)
    return loadings > 0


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
