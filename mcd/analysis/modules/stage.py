"""Finds signed modules, with their hubs, memberships, scores and stability.

In a few samples, thousands of genes leave no pattern without chance followers. Those can hide a
small module, or draw it round by round into a broad trend. So the search is then repeated on the
most variable quarter of the genes, and on a quarter of those, and the lost modules are added.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from mcd.analysis.modules.linkage import average_linkage
from mcd.analysis.modules.profiles import Profiles, standardized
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
from mcd.analysis.study import DATA
from mcd.core.additions.linear_model import unit_columns
from mcd.core.runtime.arrays import Floats, Integers, Progress
from mcd.core.runtime.cluster import run_each
from mcd.core.runtime.seeds import Stream, generator
from mcd.core.runtime.threads import one_blas_thread
from mcd.data.dataset import Dataset
from mcd.data.dependence import resample, sampling_units
from mcd.data.selection import excess_variation, rank_descending
from mcd.errors import Caution, DataError
from mcd.pipeline.pipeline import Pipeline, Stage
from mcd.reading.notes import counted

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
N_HUBS = 5
# With fewer variables the time goes to Python, which threads would only pass back and forth.
_WORTH_THREADS = 1000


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
    """Return each variable's module, and each module's mean overlap with bootstrap resamples."""
    searches = [whole := _search(data, seed, n_jobs)]
    labels, n_found = whole.labels.copy(), int(whole.labels.max())
    for count in counts_of_repeats(data):
        variation = excess_variation(data.observed_values).fillna(0).to_numpy()
        kept = np.sort(rank_descending(variation)[:count])
        searches.append(_search(data.after("", data.values.iloc[:, kept]), seed, n_jobs))
        for group in groups_of(searches[-1].labels):
            n_found += 1
            labels[_members_if_lost(whole.scores, labels, kept[group])] = n_found
    groups = [group for group in groups_of(labels) if len(group) >= LEAST_SIZE]
    numbered = numbered_by_size(groups, len(labels))
    if not groups:
        return numbered, np.empty(0)
    # Each module is looked for again by the search that found it.
    again = run_each(partial(_overlaps, searches, seed), range(N_RESAMPLES), n_jobs, progress)
    origins = [labels[group[0]] - 1 for group in groups_of(numbered)]
    return numbered, np.mean(list(again), axis=0)[origins]


def _overlaps(searches: list[Search], seed: int, index: int) -> Floats:
    return np.concatenate([each.overlaps(seed, index) for each in searches])


def _search(data: Dataset, seed: int, n_jobs: int | None) -> Search:
    """Find modules with more evidence than the same search finds among unrelated variables."""
    ranks, units, are_counts = RankScores.of(data), sampling_units(data), data.counts is not None
    source = ranks if uses_ranks(data) else Profiles.of(data)
    scores, (p, n) = source.scores, ranks.scores.shape
    criteria = Criteria(p, ranks.freedom_of_group, are_counts, _excess_kurtosis(scores))
    count = int(np.clip(_NOISE_WORK / (p * p * n), _LEAST_NOISES, _MOST_NOISES))
    by_chance = run_each(partial(_evidence_by_chance, source, criteria, seed), range(count), n_jobs)
    least_bar = _LEAST_BAR_OF_DONORS_CELLS if are_counts and ranks.dependence.nests else 1
    criteria = replace(criteria, bar=max(least_bar, _MARGIN * max(by_chance)))
    labels, random = _first_modules(scores, criteria), generator(seed, Stream.MODULES, _SEARCH)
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


def _evidence_by_chance(
    source: RankScores | Profiles, criteria: Criteria, seed: int, index: int
) -> float:
    noise = source.noise(generator(seed, Stream.MODULES, _NOISE, index))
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


@dataclass(frozen=True, eq=False)
class Grouping:
    """Variables in groups: modules, or tight groups."""

    labels: pd.Series
    """Each variable's group, numbered from the largest; 0 is none."""
    table: pd.DataFrame
    """A row a group: `size`, `hubs` and `mean_correlation`, and for a module its `stability`."""
    scores: pd.DataFrame
    """Samples × groups: the standardised mean of the standardised members."""
    own_membership: pd.Series
    """Each variable's correlation with its group's mean; 0 without a group."""

    def members(self, number: int) -> list[str]:
        """Return the group's variables, its hubs first."""
        own = self.own_membership[self.labels == number]
        return own.sort_values(ascending=False, kind="stable").index.tolist()

    def checked(self, number: int, kind: str = "module") -> int:
        """Return a number that a user gave, or raise DataError if no group has it."""
        if isinstance(number, bool) or number not in self.table.index.tolist():
            choice = (
                "None was found." if self.table.empty else f"Choose from 1 to {len(self.table)}."
            )
            raise DataError(f"There is no {kind} {number!r}. {choice}")
        return int(number)

    def member_table(self) -> pd.DataFrame:
        return self.labels.to_frame().assign(membership=self.own_membership)

    def headline(self, kind: str) -> str:
        count, held = len(self.table), (self.labels > 0).sum()
        if not count:
            return f"No {kind} was found."
        hold = "holds" if count == 1 else "hold"
        return f"{counted(count, kind)} {hold} {held:,} of the {len(self.labels):,} variables."


@dataclass(frozen=True, eq=False)
class Modules(Grouping):
    memberships: pd.DataFrame
    """Variables × modules: the correlation with the module's score."""


@one_blas_thread()
def find_modules(
    data: Dataset, seed: int = 0, n_jobs: int | None = None, progress: Progress | None = None
) -> Modules:
    n_jobs = n_jobs if len(data.names) >= _WORTH_THREADS else 1
    labels, stability = search_modules(data, seed, n_jobs, progress)
    found, unit = describe_groups(data, labels, "module"), standardized(data.values)
    found.table["stability"] = stability
    correlations = unit.T @ _mean_profiles(unit, groups_of(labels))
    memberships = pd.DataFrame(correlations, found.labels.index, found.table.index)
    return Modules(**vars(found), memberships=memberships)


def describe_groups(data: Dataset, labels: Integers, heading: str) -> Grouping:
    groups, names = groups_of(labels), pd.Index(data.names, name="variable")
    numbers = pd.RangeIndex(1, len(groups) + 1, name=heading)
    scores, unit = sample_scores(data, groups, numbers), standardized(data.values)
    membership, hubs, correlations = np.zeros(len(names)), [], []
    for group, profile in zip(groups, _mean_profiles(unit, groups).T, strict=True):
        membership[group] = profile @ (members := unit[:, group])
        hubs.append(", ".join(names[group[rank_descending(membership[group])[:N_HUBS]]]))
        correlations.append(Groups.of(members.T, [np.arange(len(group))]).correlations[0])
    columns = {"size": np.bincount(labels)[1:], "hubs": hubs, "mean_correlation": correlations}
    table, numbered = pd.DataFrame(columns, numbers), pd.Series(labels, names, name=heading)
    return Grouping(numbered, table, scores, pd.Series(membership, names))


def sample_scores(data: Dataset, groups: list[Integers], numbers: pd.Index) -> pd.DataFrame:
    """Return samples × groups: the standardised mean of the standardised members."""
    # Centring within class would hide how the classes differ, which is what a score is for.
    unit = standardized(data.values if data.uncentered is None else data.uncentered)
    scores = _mean_profiles(unit, groups) * np.sqrt(len(unit))
    return pd.DataFrame(scores, data.values.index, numbers)


def _mean_profiles(unit: Floats, groups: list[Integers]) -> Floats:
    """Return samples × groups: the mean of each group's columns, scaled to length one."""
    sums = [unit[:, group].sum(axis=1) for group in groups]
    return unit_columns(np.reshape(sums, (len(groups), len(unit))).T)


def score_table(scores: pd.DataFrame) -> pd.DataFrame:
    return scores.add_prefix("module_").rename_axis("sample").reset_index()


def _methods(run: Pipeline) -> Iterator[str]:
    modules = run[MODULES]
    measure = "rank correlations" if uses_ranks(run[DATA]) else "winsorised correlations"
    yield (
        f"Signed modules were started from average linkage on {measure}, and were split or merged "
        f"by whether their underlying patterns correlate at {SAME_PATTERN}. Each variable then "
        "joined the module whose other members it followed best, if it did so beyond chance. "
        "A module was kept if it had more evidence than any that the search found among "
        "unrelated variables under the same design."
    )
    if counts_of_repeats(run[DATA]):
        yield "A repeat of the search among the most variable added any module that was lost."
    yield modules.headline("module")
    if len(modules.table):
        yield (
            "A module's score is the standardised mean of its standardised members, membership is "
            "the correlation with it, and stability is the mean Jaccard overlap over "
            f"{N_RESAMPLES} bootstrap resamples, each started from the modules found."
        )


def _membership_table(modules: Modules) -> pd.DataFrame:
    return modules.member_table().join(modules.memberships.add_prefix("membership_")).reset_index()


MODULES = Stage(
    "modules",
    find_modules,
    (DATA, "seed"),
    activity="Finding modules",
    tables={
        "modules": _membership_table,
        "module_summary": lambda modules: modules.table.reset_index(),
        "scores": lambda modules: score_table(modules.scores),
    },
    methods=_methods,
)


def module_cautions(modules: Modules) -> Iterator[Caution]:
    if modules.table.empty:
        yield Caution(
            f"No module was found: no group of {LEAST_SIZE} or more variables rises and falls "
            "together beyond chance. Look at single pairs, keep more variables, or add samples."
        )
