"""Turns a first guess into modules, by merging, reassigning, dissolving and splitting.

Scores are variables × samples, with rows of length one. Labels count from 1, and 0 is no module.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse, special

from mcd.core.additions.linear_model import unit_columns
from mcd.core.runtime.arrays import Floats, Integers
from mcd.data.dependence import halves

LEAST_SIZE = 5  # fewer variables make no module
SAME_PATTERN = 0.75  # two groups are one module if the patterns behind them correlate more
_MOST_ROUNDS = 30  # of reassigning variables, which usually settles in a few
_HALVINGS = 3  # random halvings of the samples, on which a split is judged
_POWER_STEPS = 12  # enough for a first guess at a module's two parts
_LEAST_MEMBERSHIP = 0.3  # the correlation with its module that a member needs
_LEAST_MEMBERSHIP_OF_COUNTS = 0.15  # the noise of counting weakens every correlation
_SHARE_OF_HUB = 0.5  # of the best member's correlation, which a looser member needs
_STRAYS = 0.01  # the share of unrelated variables that may join a module by chance
_STRAY_MEMBERS = 0.2  # the share of a module's members that may be such strays


def groups_of(labels: Integers) -> list[Integers]:
    """Return the members of each label above 0, passing over labels with a single member."""
    numbers, sizes = np.unique(labels[labels > 0], return_counts=True)
    return [np.flatnonzero(labels == number) for number in numbers[sizes > 1]]


def numbered_by_size(groups: list[Integers], n_variables: int) -> Integers:
    """Return each variable's group, numbered from the largest, or 0 for none."""
    labels = np.zeros(n_variables, np.int64)
    for number, members in enumerate(sorted(groups, key=lambda g: (-len(g), g[0])), start=1):
        labels[members] = number
    return labels


@dataclass(frozen=True, eq=False)
class Criteria:
    """When a variable belongs to a module, and when a module is more than chance."""

    n_variables: int
    """How many were searched."""
    freedom_of: Callable[[Integers], float]
    """Gives the effective degrees of freedom of a set of variables."""
    are_counts: bool
    kurtosis: Floats
    """Each variable's excess kurtosis, or 0 if that is negative."""
    bar: float = 1.0
    """The evidence that a module needs."""

    def among(self, kept: Integers) -> Self:
        """Return the same criteria for these variables alone, numbered afresh."""
        return replace(
            self, freedom_of=lambda g: self.freedom_of(kept[g]), kurtosis=self.kurtosis[kept]
        )

    def labels(self, memberships: Floats, groups: list[Integers]) -> Integers:
        """Return the group that each variable follows best, or 0 if chance could explain that."""
        best = memberships.argmax(axis=1)
        own = memberships[np.arange(len(best)), best]
        labels = np.zeros(len(best), np.int64)
        floor = _LEAST_MEMBERSHIP_OF_COUNTS if self.are_counts else _LEAST_MEMBERSHIP
        for place, freedom in enumerate(map(self.freedom_of, groups)):
            by_chance = special.betainccinv(0.5, (freedom - 1) / 2, 2 * _STRAYS / len(groups))
            members = np.flatnonzero(best == place)
            # The floor of counts is for weak modules; a strong one would gather a loose fringe.
            of_hub = min(_SHARE_OF_HUB * own[members].max(initial=0), _LEAST_MEMBERSHIP)
            members = members[own[members] >= max(np.sqrt(by_chance), floor, of_hub)]
            members = members[np.argsort(-own[members], kind="stable")]
            labels[members[: self._count_clean(own[members], freedom)]] = place + 1
        return labels

    def _count_clean(self, memberships: Floats, freedom: float) -> int:
        """Return how many members, the closest first, hold few enough strays not to drown them."""
        squares = np.minimum(np.square(memberships, dtype=float), 1)
        counts = np.arange(1, len(squares) + 1)
        for tried in (counts[-1:], counts):  # usually all of them do, which one test shows
            chances = special.betainc((freedom - 1) / 2, 0.5, 1 - squares[tried - 1]) / 2
            if len(clean := tried[chances * self.n_variables <= _STRAY_MEMBERS * tried]):
                return int(clean[-1])
        return 0

    def evidence(self, group: Integers, correlation: float) -> float:
        """Return the log likelihood ratio of the group's mean correlation, over what it needs.

        Above 1, no set of this size among as many unrelated variables is likely to reach it. Sparse
        variables are discounted, as their chance correlations have a Poisson tail (Bennett's).
        """
        x = max(correlation * float(self.kurtosis[group].mean()), 1e-3)
        discount = 2 * ((1 + x) * np.log1p(x) - x) / x**2
        m, r, p = len(group), min(correlation * discount, 1 - 1e-9), self.n_variables
        if m < LEAST_SIZE or r <= 0:
            return 0.0
        log_ratio = -self.freedom_of(group) / 2 * ((m - 1) * np.log1p(-r) + np.log1p((m - 1) * r))
        log_sets = -np.log(p + 1) - special.betaln(p - m + 1, m + 1)
        return float(log_ratio / (log_sets - np.log(_STRAYS))) / self.bar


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
        memberships = products / np.sqrt(np.maximum(squares, 1e-12)).astype(scores.dtype)
        for place, group in enumerate(self.members):
            own = products[group, place]
            others = np.sqrt(np.maximum(squares[place] - 2 * own + 1, 1e-12))
            memberships[group, place] = (own - 1) / others
        return memberships


def settle(
    scores: Floats, labels: Integers, criteria: Criteria, rounds: int = _MOST_ROUNDS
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


def split(
    scores: Floats, group: Integers, units: Integers | None, random: np.random.Generator
) -> list[Integers]:
    """Split a module for as long as its parts differ in samples that did not choose them.

    `units` are each sample's subject or stretch of time, which is kept within one half.
    """
    members, likenesses = scores[group], []
    if len(group) < 2 * LEAST_SIZE:
        return [group]
    for _ in range(_HALVINGS):
        first, second = (rescored(members[:, h]) for h in halves(units, members.shape[1], random))
        for choosing, judging in ((first, second), (second, first)):
            parts = _two_parts(choosing)
            likenesses.append(Groups.of(judging, parts).likeness[0, 1] if parts else 1.0)
    if np.median(likenesses) >= SAME_PATTERN or not (parts := _two_parts(members)):
        return [group]
    return [piece for part in parts for piece in split(scores, group[part], units, random)]


def _two_parts(members: Floats) -> list[Integers]:
    """Return the parts that two-means ends on; none if one has under two members.

    It starts from the two sides of the second principal component, found by power iteration.
    """
    common = unit_columns(members.sum(axis=0)[:, None])[:, 0]
    rest = members - np.outer(members @ common, common)
    loadings = rest @ rest[np.einsum("ij,ij->i", rest, rest).argmax()]
    for _ in range(_POWER_STEPS):
        loadings = rest @ (loadings @ rest)
        loadings /= max(np.abs(loadings).max(), 1e-30)
    side = loadings > 0
    for _ in range(_MOST_ROUNDS):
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
