"""Turns a first guess into modules, by merging, reassigning, dissolving and splitting.

Scores are variables × samples, with rows of length one. Labels count from 1, and 0 is no module.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse, special

from mcd.analysis.modules.scoring import groups_of, numbered_by_size
from mcd.analysis.pairs.rank_null import RankScores
from mcd.core.additions.linear_model import unit_columns
from mcd.core.runtime.arrays import Floats, Integers
from mcd.data.dependence import halves

# Two groups are one module if the patterns behind them correlate more than this.
SAME_PATTERN = 0.75
MOST_ROUNDS = 30
_HALVINGS = 3
LEAST_SIZE = 5
LEAST_MEMBERSHIP, _SHARE_OF_HUB = 0.3, 0.5
# The share of unrelated variables that may join a module by chance.
_STRAYS = 0.01
# The share of a module's members that may be such strays.
_STRAY_MEMBERS = 0.2


@dataclass(frozen=True, eq=False)
class Freedom:
    """The effective degrees of freedom of a set of variables, whose scores are 0 at gaps."""

    as_complete: RankScores
    is_seen: np.ndarray | None

    @classmethod
    def of(cls, ranks: RankScores) -> Self:
        return cls(replace(ranks, is_seen=None), ranks.is_seen)

    def __call__(self, members: Integers) -> float:
        freedom = self.as_complete.freedom_of(members)
        if self.is_seen is not None:
            # The zeros already weaken a correlation, so only gaps that the members share count.
            seen = self.is_seen[members].mean(axis=0)
            freedom *= float(seen.mean() ** 2 / np.mean(seen**2))
        return max(freedom, 1.5)


@dataclass(frozen=True, eq=False)
class Criteria:
    """The criteria of `mcd.explore`."""

    n_variables: int
    """How many were searched."""
    freedom_of: Callable[[Integers], float]
    least_membership: float

    def among(self, kept: Integers) -> Self:
        """Return the same criteria for these variables alone, numbered afresh."""
        return replace(self, freedom_of=lambda group: self.freedom_of(kept[group]))

    def labels(self, memberships: Floats, groups: list[Integers]) -> Integers:
        """Return the group that each variable follows best, or 0 if chance could explain that."""
        best = memberships.argmax(axis=1)
        own = np.take_along_axis(memberships, best[:, None], axis=1)[:, 0]
        freedoms = np.array([self.freedom_of(group) for group in groups])
        by_chance = np.sqrt(special.betainccinv(0.5, (freedoms - 1) / 2, 2 * _STRAYS / len(groups)))
        least = np.maximum(by_chance, self.least_membership)
        return np.where(own >= least[best], best + 1, 0)

    def evidence(self, group: Integers, correlation: float) -> float:
        """Return the log likelihood ratio of the group's mean correlation, over what it needs.

        Above 1, no set of this size among as many unrelated variables is likely to reach it.
        """
        m, r, p = len(group), min(correlation, 1 - 1e-9), self.n_variables
        if m < LEAST_SIZE or r <= 0:
            return 0.0
        log_ratio = -self.freedom_of(group) / 2 * ((m - 1) * np.log1p(-r) + np.log1p((m - 1) * r))
        log_sets = -np.log(p + 1) - special.betaln(p - m + 1, m + 1)
        return float(log_ratio / (log_sets - np.log(_STRAYS)))


@dataclass(frozen=True, eq=False)
class CalibratedCriteria(Criteria):
    """The criteria of `mcd.analyse`, which hold without a start from significant pairs."""

    kurtosis: Floats
    """Each variable's excess kurtosis, or 0 if that is negative."""
    bar: float = 1.0
    """The evidence that a module needs."""

    def among(self, kept: Integers) -> Self:
        return replace(super().among(kept), kurtosis=self.kurtosis[kept])

    def labels(self, memberships: Floats, groups: list[Integers]) -> Integers:
        """Also keep strays to a share of each module: many variables would otherwise drown it."""
        labels = super().labels(memberships, groups)
        for place, group in enumerate(groups):
            members = np.flatnonzero(labels == place + 1)
            members = members[np.argsort(-memberships[members, place], kind="stable")]
            own = memberships[members, place]
            # A lower bar is for weak modules; a strong one would gather a long, loose fringe.
            least = min(_SHARE_OF_HUB * own.max(initial=0), LEAST_MEMBERSHIP)
            squares = np.minimum(np.square(own[own >= least], dtype=float), 1)
            labels[members[self._count_clean(squares, self.freedom_of(group)) :]] = 0
        return labels

    def _count_clean(self, squares: Floats, freedom: float) -> int:
        """Return how many members, the closest first, would hold few enough strays."""
        counts = np.arange(1, len(squares) + 1)
        for tried in (counts[-1:], counts):  # usually all of them do, which one test shows
            chances = special.betainc((freedom - 1) / 2, 0.5, 1 - squares[tried - 1]) / 2
            if len(clean := tried[chances * self.n_variables <= _STRAY_MEMBERS * tried]):
                return int(clean[-1])
        return 0

    def evidence(self, group: Integers, correlation: float) -> float:
        """Discount sparse variables: their chance correlations have a Poisson tail (Bennett's)."""
        x = max(correlation * float(self.kurtosis[group].mean()), 1e-3)
        discount = 2 * ((1 + x) * np.log1p(x) - x) / x**2
        return super().evidence(group, correlation * discount) / self.bar


@dataclass(eq=False)
class Groups:
    """Sets of variables, with the sums that all their correlations follow from."""

    members: list[Integers]
    sums: Floats
    """Groups × samples."""
    squares: Floats
    """The sum of the members' squared lengths: their number, less the constant ones."""

    @classmethod
    def of(cls, scores: Floats, members: list[Integers]) -> Self:
        starts = np.cumsum([0, *map(len, members)])
        columns = np.concatenate([np.empty(0, np.int64), *members])
        ones = np.ones(len(columns), scores.dtype)
        holds = sparse.csr_array((ones, columns, starts), (len(members), len(scores)))
        squares = holds @ np.einsum("ij,ij->i", scores, scores)
        return cls(list(members), (holds @ scores).astype(float), squares.astype(float))

    @property
    def sizes(self) -> Integers:
        return np.array([len(each) for each in self.members], np.int64)

    @property
    def correlations(self) -> Floats:
        """Each group's mean correlation between two members."""
        sizes = self.sizes
        return (np.square(self.sums).sum(axis=1) - self.squares) / (sizes * (sizes - 1))

    @property
    def likeness(self) -> Floats:
        """The correlations between the groups' patterns, free of their members' own noise."""
        patterns = self.sums / (self.sizes * np.sqrt(np.maximum(self.correlations, 1e-3)))[:, None]
        return patterns @ patterns.T

    def evidence(self, criteria: Criteria) -> Floats:
        return np.array(list(map(criteria.evidence, self.members, self.correlations)))

    def merge_alike(self) -> None:
        while len(self.members) > 1:
            likeness = np.triu(self.likeness, k=1)
            first, second = np.unravel_index(np.argmax(likeness), likeness.shape)
            if likeness[first, second] < SAME_PATTERN:
                break
            self.members[first] = np.concatenate([self.members[first], self.members.pop(second)])
            self.sums[first] += self.sums[second]
            self.squares[first] += self.squares[second]
            self.sums = np.delete(self.sums, second, axis=0)
            self.squares = np.delete(self.squares, second)

    def memberships(self, scores: Floats) -> Floats:
        """Return variables × groups: the correlation with the group's other members."""
        squares = np.square(self.sums).sum(axis=1)
        products = scores @ self.sums.T.astype(scores.dtype)
        memberships = products / np.sqrt(np.maximum(squares, 1e-12))
        for place, group in enumerate(self.members):
            own = products[group, place]
            others = np.sqrt(np.maximum(squares[place] - 2 * own + 1, 1e-12))
            memberships[group, place] = (own - 1) / others
        return memberships


def settle(
    scores: Floats, labels: Integers, criteria: Criteria, rounds: int = MOST_ROUNDS
) -> Integers:
    """Merge, reassign and dissolve until nothing changes; number the modules from the largest."""
    history: list[Integers] = []
    for _ in range(rounds):
        history.append(labels)
        groups = Groups.of(scores, groups_of(labels))
        if not groups.members:
            return np.zeros_like(labels)
        groups.merge_alike()
        reassigned = criteria.labels(groups.memberships(scores), groups.members)
        groups = Groups.of(scores, groups_of(reassigned))
        real = [groups.members[place] for place in np.flatnonzero(groups.evidence(criteria) > 1)]
        labels = numbered_by_size(real, len(labels))
        for start, earlier in enumerate(history):
            if np.array_equal(labels, earlier):  # it repeats from here, so the last round is known
                cycle = history[start:]
                return cycle[(rounds - start) % len(cycle)]
    return labels


@dataclass(frozen=True, eq=False)
class Splitter:
    """Splits modules while the parts differ in samples that did not choose them."""

    units: Integers | None
    """Each sample's subject or stretch of time, which no half may share with the other."""
    random: np.random.Generator
    first_sides: Callable[[Floats], np.ndarray]
    """Guesses a module's two parts, as a mask of its members."""

    def split_all(self, scores: Floats, labels: Integers) -> Integers:
        parts = [part for group in groups_of(labels) for part in self._split(scores, group)]
        labels = labels.copy()
        for number, members in enumerate(parts, start=1):
            labels[members] = number
        return labels

    def _split(self, scores: Floats, group: Integers) -> list[Integers]:
        members = scores[group]
        if len(group) < 2 * LEAST_SIZE:
            return [group]
        likenesses = []
        for _ in range(_HALVINGS):
            rows = halves(self.units, members.shape[1], self.random)
            first, second = (rescored(members[:, half]) for half in rows)
            for choosing, judging in ((first, second), (second, first)):
                parts = self._two_parts(choosing)
                likenesses.append(Groups.of(judging, parts).likeness[0, 1] if parts else 1.0)
        if np.median(likenesses) >= SAME_PATTERN or not (parts := self._two_parts(members)):
            return [group]
        return [piece for part in parts for piece in self._split(scores, group[part])]

    def _two_parts(self, members: Floats) -> list[Integers]:
        """Return the parts that two-means ends on; none if one has under two members."""
        side = self.first_sides(members)
        for _ in range(MOST_ROUNDS):
            if min(side.sum(), (~side).sum()) < 2:
                return []
            means = unit_columns(members.T @ np.column_stack([side, ~side]))
            before, side = side, members @ (means[:, 0] - means[:, 1]) > 0
            if np.array_equal(side, before):
                break
        return [np.flatnonzero(before), np.flatnonzero(~before)]


def rescored(scores: Floats) -> Floats:
    """Centre and scale rows again, after samples were left out or repeated."""
    return unit_columns((scores - scores.mean(axis=1, keepdims=True)).T).T
