"""Rank correlations between variables, and what chance alone makes of them.

Chance is simulated by shuffling each variable by itself. Variables with many ties, as sparse
counts have, reach large correlations by chance far more often than others, so variables are put
in strata by the shape of their ranks, and each pair of strata has its own null distribution.

Subjects, time and gaps give each pair its own effective sample size. Its correlation is then
replaced by the one that is as rare in independent, complete samples, so that one null serves all.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from scipy import special

from mcd.core.additions.linear_model import basis_of, residuals, unit_columns
from mcd.core.runtime.arrays import (
    Floats,
    Integers,
    in_blocks,
    ranks_of,
    unit_rows_in_blocks,
    variable_blocks,
)
from mcd.data.adjusting import LEAST_DEGREES_OF_FREEDOM
from mcd.data.covariates import basis_for, is_grouping, residuals_where_observed, with_ties_kept
from mcd.data.dataset import Dataset
from mcd.data.dependence import Dependence, codes_of, crossed, group_means
from mcd.data.depth import normal_scores, some_samples

BLOCK = 1024
"""Variables on each side of one matrix product."""
BINS = 2**14
"""Correlations are counted in bins by their size, so that none need be kept."""
# Above single precision's error, so that a shuffle that ties with a pair counts against it.
_TIE_MARGIN = 1e-5
_UNTIED_KURTOSIS = 1.8  # that of a uniform distribution, as ranks have
TRUSTED_COUNT = 50  # shuffled pairs that a counted p-value rests on
_MOST_SHARED_NOISE = 0.5
# Allowing for all of it costs a fifth of the true pairs under heavy tails, to gain a point or two.
_ALLOWANCE = 0.7
_SIZES = np.arange(BINS) / BINS
_SAMPLES_A_DEPTH, _MOST_DEPTHS = 20, 10  # cells are shuffled within groups of like depth
# In standard errors. A bias upwards that is this small adds few false pairs, and is left in.
_HARMLESS_BIAS = 0.1
# Subjects differ in the error of their depth too, which `leaks` does not count.
_LEAK_MARGIN = 1.3
_LEVELLED_SHARE = 0.1  # of the error rate, for the test that evens out the variance
_QUIETEST = 0.1  # a smaller share of the variance is only measurement error
_TINY = np.float32(1e-12)
# Bartlett's correction: −(freedom − 1.5)·log(1 − r²) is χ² with one degree of freedom.
_BARTLETT = 1.5
# Perfect ranks are no miracle in a few samples: 1 − r² counts as at least this over freedom².
_COARSENESS = 2.5
_SAMPLES_A_SLOPE = 50  # that a group needs for a slope in depth of its own
# Modules under a common limit spread the samples' shares of gaps a little too.
_UNEVEN_GAPS = 3.0  # times the variance that chance gives those shares
_LEAST_GAPS = 0.02  # a smaller share of missing values does no harm


class Pairwise(NamedTuple):
    """A block of correlations. By chance, `r / ceiling` is a correlation with this `freedom`."""

    r: np.ndarray
    freedom: np.ndarray | int
    ceiling: np.ndarray | None = None
    """The most that two variables can correlate, given the bands that they vary in."""

    def equivalent(self, freedom: int, share: float = 1.0) -> np.ndarray:
        """Return the correlations that have the same p-values with this other freedom.

        A test that has only a `share` of the error rate has its p-values divided by that.
        """
        if isinstance(self.freedom, int):
            return self.r
        unexplained = 1 - np.square(self.r if self.ceiling is None else self.r / self.ceiling)
        least = _COARSENESS / np.maximum(np.square(self.freedom), _COARSENESS)
        logs = np.log(np.maximum(unexplained, least, out=unexplained), out=unexplained)
        logs *= (self.freedom - _BARTLETT) / (freedom - _BARTLETT)
        logs -= 2 * math.log(share) / (freedom - _BARTLETT)
        return np.copysign(np.sqrt(np.maximum(1 - np.exp(logs, out=logs), 0)), self.r)


@dataclass(frozen=True, eq=False)
class RankScores:
    """Ranks without the effects that were removed from the data, scaled to length one."""

    scores: np.ndarray
    """Variables × samples, in single precision; 0 where a value is missing."""
    basis: Floats
    """The effects that the scores are free of."""
    groups: list[Integers]
    """The samples that may trade places."""
    dependence: Dependence
    is_seen: np.ndarray | None = None
    """Like `scores`: 1 where a value was observed, else 0. None if all were."""
    leaks: Floats | None = None
    """What removing depth adds to the correlations, from `SparseCounts.leaks`."""
    parts_in_factors: np.ndarray | None = None
    """What removing hidden factors takes from them, from `Dataset.parts_in_factors`."""

    @classmethod
    def of(cls, data: Dataset) -> Self:
        """Return the scores of the observed values, free of depth and of serial correlation."""
        dependence, basis = Dependence.of(data), nuisance_basis(data)
        (n, p), parts, leaks = data.values.shape, [], None
        scores, some = np.empty((p, n), np.float32), some_samples(n)
        for block in variable_blocks(n, p):
            ranked = _ranked(data, block, dependence, basis)
            scores[block] = unit_columns(np.nan_to_num(residuals_where_observed(ranked, basis))).T
            if data.counts is not None:
                parts.append(ranked[some].copy())
        # A shuffle within batches that are confounded with the classes would keep the classes in.
        groupings = [
            effect
            for effect in filter(is_grouping, data.removed_effects)
            if not residuals(basis_for([effect], n), data.removed_basis).any()
        ]
        if data.counts is not None:  # deep samples vary more, in every variable
            depth = data.counts.depth.loc[data.values.index].rank(method="first")
            count = np.clip(len(depth) // _SAMPLES_A_DEPTH, 1, _MOST_DEPTHS)
            groupings.append((depth - 1) * count // len(depth))
            leaks = data.counts.leaks(pd.DataFrame(np.hstack(parts), *data.values[some].axes))
        is_seen = None if data.is_filled is None else (~data.is_filled.T).astype("f4", order="C")
        groups, in_factors = _exchangeable(groupings, n), data.parts_in_factors
        if in_factors is not None:
            in_factors = in_factors[data.values.columns].to_numpy(np.float32)
        return cls(scores, basis, groups, dependence, is_seen, leaks, in_factors)

    @property
    def nominal_freedom(self) -> int:
        """The degrees of freedom if the samples were independent and complete."""
        return len(self.basis) - 1 - self.basis.shape[1]

    def freedom_of_group(self, members: Integers) -> float:
        """Return the effective degrees of freedom of these variables' mean score."""
        freedom: float = self.nominal_freedom
        if not self.dependence.is_independent:
            shares = self._shares[members].mean(axis=0, dtype=float)
            freedom = min(max(1 / max(np.sum(shares**2 / self._dimensions), 1e-9), 2), freedom)
        if self.is_seen is not None:
            # The zeros already weaken a correlation, so only gaps that the members share count.
            gappy = members[self._has_gaps[members]]
            seen = self.is_seen[gappy].sum(axis=0) + (len(members) - len(gappy))
            freedom *= float(seen.sum()) ** 2 / (len(seen) * float(seen @ seen))
        return max(freedom, 1.5)

    def pairwise(self, rows: Integers, columns: Integers) -> Pairwise:
        """Return a block of rank correlations, with what chance would make of each."""
        seen = None if self.is_seen is None else (self.is_seen[rows], self.is_seen[columns])
        r, freedom = self._on_overlap(self.scores[rows], self.scores[columns], seen)
        if self.leaks is not None:
            bias = (self.leaks[:, rows].T * [1, -1]) @ self.leaks[:, columns]
            r -= bias - bias.clip(0, _HARMLESS_BIAS / np.sqrt(self.nominal_freedom))
        if self.parts_in_factors is not None:
            r += self.parts_in_factors[:, rows].T @ self.parts_in_factors[:, columns]
        if self.dependence.is_independent:
            return Pairwise(r, freedom)
        first, second = self._shares[rows], self._shares[columns]
        ceiling = np.maximum(np.sqrt(first) @ np.sqrt(second).T, _TINY)
        variance = np.maximum((first / self._dimensions) @ second.T, _TINY)
        return Pairwise(r, ceiling**2 / variance * (freedom / self.nominal_freedom), ceiling)

    def rank_correlations(self, rows: Integers, columns: Integers) -> np.ndarray:
        """Return the correlation of each of the `rows` with its one of the `columns`."""
        correlations = np.empty(len(rows))
        for part in variable_blocks(len(self.basis), len(rows)):
            first, second = (self.scores[ends[part]] for ends in (rows, columns))
            correlations[part] = np.einsum("ij,ij->i", first, second, dtype=float)
            if self.is_seen is not None:
                both = self.is_seen[rows[part]] * self.is_seen[columns[part]]
                squares = (np.einsum("ij,ij,ij->i", x, x, both) for x in (first, second))
                correlations[part] /= np.sqrt(np.maximum(math.prod(squares), _TINY))
        return correlations

    def correlations(self, rows: Integers, columns: Integers) -> np.ndarray:
        """Return a block of correlations as rare in independent, complete samples as these are."""
        freedom, pairwise = self.nominal_freedom, self.pairwise(rows, columns)
        if not self._varies_in_several_bands:
            return pairwise.equivalent(freedom)
        # Two tests share the error rate. Only the first sees a link between subjects alone; the
        # second is far more powerful for one that holds within them too.
        plain = pairwise.equivalent(freedom, 1 - _LEVELLED_SHARE)
        levelled = self._levelled.pairwise(rows, columns).equivalent(freedom, _LEVELLED_SHARE)
        return np.where(np.abs(levelled) > np.abs(plain), levelled, plain)

    def noise(self, random: np.random.Generator) -> np.ndarray:
        """Return scores like these, of unrelated variables under the same design."""
        every = np.arange(len(self.scores))
        if self.dependence.is_independent:
            return self._shuffled(every, random)[0]
        n = len(self.basis)
        # A shuffle keeps the wider spread of deep cells, but not the error in their depth.
        error = 0 if self.leaks is None else random.normal(0, _LEAK_MARGIN / np.sqrt(n), (n, 1))

        def banded(block: slice) -> Floats:
            X = self.scores[block].T.astype(float)
            if self.leaks is None:
                return self.dependence.noise_like(X, self.basis, random)
            noise = self._shuffled(every[block], random)[0].T
            noise = noise + error * _common_loadings(self.leaks)[block]
            return self.dependence.banded_like(X, self.basis, noise)

        return unit_rows_in_blocks(banded, n, len(every))

    def strata(self) -> dict[int, Integers]:
        """Return the variables at each level of kurtosis; level 0 is that of ranks without ties."""
        counts = self.scores.shape[1] if self.is_seen is None else self.is_seen.sum(axis=1)
        kurtosis = counts * np.square(np.square(self.scores)).sum(axis=1)
        levels = np.round(np.log2(np.maximum(kurtosis / _UNTIED_KURTOSIS, 1))).astype(int)
        return {int(level): np.flatnonzero(levels == level) for level in np.unique(levels)}

    def shared_noise(self, observed: Integers) -> float:
        """Return how much samples that are noisy in every variable add to a correlation's variance.

        Shuffling hides them. The answer is a share of the variance by chance: the mean covariance
        of squared scores, less what the `observed` correlations (in bins) explain of it.
        """
        p, n = self.scores.shape
        sums, own = np.zeros(n), 0.0
        for block in variable_blocks(n, p):
            squares = np.square(self.scores[block], dtype=float)
            if self.is_seen is not None:
                is_seen = self.is_seen[block]
                squares = squares * is_seen.mean(axis=1, keepdims=True) + (1 - is_seen) / n
            for samples in self.groups:
                squares[:, samples] -= squares[:, samples].mean(axis=1, keepdims=True)
            sums, own = sums + squares.sum(axis=0), own + np.square(squares).sum()
        products = np.square(sums).sum() - own
        explained = np.average(_SIZES**2, weights=observed) - 1 / self.nominal_freedom
        return float(np.clip(n * products / (p * (p - 1)) - explained, 0, _MOST_SHARED_NOISE))

    def by_chance(
        self, rows: Integers, columns: Integers, random: np.random.Generator, side: int = BLOCK
    ) -> Integers:
        """Count, in each bin, a block of correlations between shuffled variables of two strata."""
        (first, first_seen), (second, second_seen) = (
            self._shuffled(np.resize(random.permutation(among), side), random)
            for among in (rows, columns)
        )
        seen = None if self.is_seen is None else (first_seen, second_seen)
        sizes = Pairwise(*self._on_overlap(first, second, seen)).equivalent(self.nominal_freedom)
        return np.bincount(bin_of(sizes, margin=0).ravel(), minlength=BINS)

    @cached_property
    def _varies_in_several_bands(self) -> bool:
        """Whether there are patches of tissue, or subjects with more than technical replicates."""
        if self.dependence.waves:
            return True
        if not self.dependence.nests:
            return False
        subjects = self.dependence.nests[0]
        means = in_blocks(partial(group_means, codes=subjects), self.scores.T)
        between = np.bincount(subjects) @ np.square(means)
        return bool(between.mean() < 1 - _QUIETEST)

    @cached_property
    def _levelled(self) -> Self:
        """The scores with each variable's variance made equal in all bands."""
        variances = self._shares / self._dimensions
        # A band that holds next to nothing would only have its rounding errors blown up.
        weights = np.maximum(variances * self.nominal_freedom, _QUIETEST) ** -0.5

        def levelled(block: slice) -> Floats:
            X = self.dependence.scale_bands(self.scores[block].T.astype(float), weights[block])
            return residuals(X, self.basis) * (1 if self.is_seen is None else self.is_seen[block].T)

        return replace(self, scores=unit_rows_in_blocks(levelled, *self.scores.T.shape))

    @cached_property
    def _has_gaps(self) -> np.ndarray:
        assert self.is_seen is not None
        return self.is_seen.min(axis=1) == 0

    @cached_property
    def _shares(self) -> np.ndarray:
        return self.dependence.energies(self.scores.T).astype(np.float32)

    @cached_property
    def _dimensions(self) -> np.ndarray:
        return np.maximum(self.dependence.dimensions(self.basis), 1e-3).astype(np.float32)

    def _on_overlap(
        self, first: np.ndarray, second: np.ndarray, seen: tuple[np.ndarray, np.ndarray] | None
    ) -> tuple[np.ndarray, np.ndarray | int]:
        """Return the correlations over the samples that both variables have, and their freedom."""
        r = first @ second.T
        if seen is None:
            return r, self.nominal_freedom
        squares = np.square(first) @ seen[1].T
        squares *= seen[0] @ np.square(second).T
        r /= np.sqrt(np.maximum(squares, _TINY, out=squares), out=squares)
        return r, (seen[0] * np.float32(self.nominal_freedom / first.shape[1])) @ seen[1].T

    def _shuffled(self, which: Integers, random: np.random.Generator) -> tuple[np.ndarray, Any]:
        """Return the variables, each shuffled by itself, and where they were observed."""
        scores, is_seen = self.scores[which], None
        if self.is_seen is not None:
            scores[self.is_seen[which] == 0] = np.nan
        for samples in self.groups:
            scores[:, samples] = random.permuted(scores[:, samples], axis=1)
        if self.is_seen is not None:
            is_seen, scores = (~np.isnan(scores)).astype(np.float32), np.nan_to_num(scores)
        for block in variable_blocks(*scores.T.shape) if self.basis.size else ():
            rest = scores[block].astype(float)  # centred already, and shuffling keeps it so
            rest -= rest @ self.basis @ self.basis.T
            scores[block] = unit_columns((rest if is_seen is None else rest * is_seen[block]).T).T
        return scores, is_seen


def _ranked(data: Dataset, block: slice, dependence: Dependence, basis: Floats) -> Floats:
    """Return samples × a block of variables: the ranks that are tested, NaN where missing."""
    if data.counts is not None:
        # Ranks of counts over depth still follow depth, in a way that no curve removes.
        counts = data.counts.values if data.counts.amounts is None else data.counts.amounts
        counts = counts[data.values.columns[block]].loc[data.values.index]
        scores = normal_scores(counts.to_numpy(dtype=float))
        if dependence.is_whitened:
            return dependence.whiten(residuals_where_observed(scores, basis))
        return scores
    X = observed_block(data, block)
    if data.removed_effects:
        X = with_ties_kept(residuals_where_observed(X, data.removed_basis))
    return ranks_of(dependence.whiten(X))


def _common_loadings(leaks: Floats) -> Floats:
    """Return the loadings of the one positive factor in the correlations uu − vv."""
    axes, coordinates = np.linalg.qr(leaks.T)
    strengths, directions = np.linalg.eigh((coordinates * [1, -1]) @ coordinates.T)
    return axes @ directions[:, -1] * np.sqrt(max(strengths[-1], 0))


def observed_block(data: Dataset, block: slice) -> Floats:
    """Return samples × a block of variables, with NaN where a value was filled in."""
    X = data.values.iloc[:, block].to_numpy(dtype=float)
    return X if data.is_filled is None else np.where(data.is_filled[:, block], np.nan, X)


def bin_of(correlations: np.ndarray, margin: float = _TIE_MARGIN) -> np.ndarray:
    places = (np.abs(correlations) - np.float32(margin)) * np.float32(BINS)
    return np.minimum(places, BINS - 1).astype(np.int16)


@lru_cache(maxsize=8)
def normal_p_values(degrees_of_freedom: int) -> Floats:
    """Return, for each bin, the p-value that normal variables would have."""
    return np.maximum(special.betainc((degrees_of_freedom - 1) / 2, 0.5, 1 - _SIZES**2), 1e-300)


def p_values(
    by_chance: Integers, degrees_of_freedom: int, is_untied: bool, shared_noise: float = 0.0
) -> Floats:
    """Return, for each bin, the chance of a correlation at least as large."""
    p = tail_chances(by_chance, normal_p_values(degrees_of_freedom), power=1 + is_untied)
    discounted = np.tanh(np.arctanh(_SIZES) / np.sqrt(1 + _ALLOWANCE * shared_noise))
    return p[np.round(discounted * BINS).astype(int)]


def tail_chances(counts: Integers, least: Floats, power: int = 1) -> Floats:
    """Return the share of the counts in or beyond each bin.

    Past the last well-counted bin it stays above `least`, and its logarithm continues along its
    chord from zero: in the size to the `power` 2, as for a normal tail, or 1. Both are cautious.
    """
    beyond, bins = np.cumsum(counts[::-1])[::-1], np.arange(len(counts))
    counted = beyond / beyond[0]
    last = max(int(np.flatnonzero(beyond >= TRUSTED_COUNT)[-1]), 1)
    chord = max(counted[last], 1 / beyond[0]) ** ((bins / last) ** power)
    tail = np.maximum.reduce([counted, chord, least])
    return np.minimum.accumulate(np.where(bins <= last, counted, tail))


def _exchangeable(groupings: list[pd.Series], n: int) -> list[Integers]:
    """Groups may differ in spread, so shuffle within them: as finely as leaves room to shuffle."""
    codes = np.zeros(n, np.int64)
    for number, grouping in enumerate(sorted(groupings, key=pd.Series.nunique, reverse=True)):
        finer = crossed(codes, codes_of(grouping))
        if number == 0 or finer.max() < n / 4:
            codes = finer
    return [np.flatnonzero(codes == code) for code in range(codes.max() + 1)]


def nuisance_basis(data: Dataset) -> Floats:
    """Return the basis of what was adjusted for, of depth, and of each sample's detection limit."""
    n, effects = len(data.values), data.removed_effects
    # A tied value's residual follows a quantity exactly, so its rank follows that one's rank.
    ranked = [effect.rank() for effect in effects if not is_grouping(effect)]
    extra = [basis_for(ranked, n), *_depth_terms(data), *_limit_terms(data)]
    basis = basis_of(np.column_stack([data.removed_basis, *extra]))
    return basis if n - 1 - basis.shape[1] >= LEAST_DEGREES_OF_FREEDOM else data.removed_basis


def _depth_terms(data: Dataset) -> list[Floats]:
    """A marker rises with depth only in its own group, so large groups get their own slopes."""
    if data.counts is None or data.depth_basis is None:
        return []
    n, depth = len(data.values), data.counts.depth.loc[data.values.index].to_numpy()
    groups = basis_for(filter(is_grouping, data.removed_effects), n)
    if groups.shape[1] * _SAMPLES_A_SLOPE > n:
        return [data.depth_basis]
    return [data.depth_basis, groups * (depth - depth.mean())[:, None]]


def _limit_terms(data: Dataset) -> list[Floats]:
    """A sample with a high limit of detection has many gaps, and only high values left."""
    if data.gaps is None or not data.has_gaps:
        return []
    gaps = data.gaps.loc[data.values.index]
    shares, of_variables = gaps.mean(axis=1).to_numpy(), gaps.mean().to_numpy()
    by_chance = np.mean(of_variables * (1 - of_variables)) / len(of_variables)
    is_uneven = shares.mean() >= _LEAST_GAPS and shares.var() > _UNEVEN_GAPS * by_chance
    return [shares] if is_uneven else []
