"""Sequencing depth: how much of everything a sample has, which is no property of any gene."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from mcd.core.additions.linear_model import basis_of, residuals, unit_columns
from mcd.core.runtime.arrays import Floats, center_columns, ranks_of
from mcd.data.validation import list_names
from mcd.errors import DataError

MANY_CELLS = 100  # fewer samples than this are not taken for single cells
LARGEST_PANEL = 500  # up to this many variables, each was chosen for a reason
DEPTH_DEGREE = 3  # a cubic follows how a count's rank rises with depth
LOW_COUNT = 3  # counts up to this are mostly ties, however they are scaled
UNEVEN_DEPTH = 0.15  # the standard deviation of log depth from which it matters
_SPARSE = 0.25  # the share of zeros from which no scaling removes depth
_MANY_VARIABLES = 50  # for a sample's share of zeros to mean something
_EXCESS_BY_CHANCE = 0.0058  # the mean of max(z − 2, 0)² for a standard normal z


@dataclass(frozen=True, eq=False)
class SparseCounts:
    """Counts with many zeros, as of single cells or microbes.

    Whether such a count is zero follows its sample's depth, however it is scaled afterwards.
    """

    values: pd.DataFrame
    roots: pd.Series | None = None
    """Each sample's sum of square roots over the whole table, if `values` is only a part."""
    amounts: pd.DataFrame | None = None
    """What is tested, if the counts are lost and `values` only says what was detected."""
    removed: pd.DataFrame | None = None
    """The basis of the effects that the tests allow for, which therefore link no variables."""

    @cached_property
    def depth(self) -> pd.Series:
        """Each sample's log depth: the sum of the square roots of its counts.

        Variables that are strongly linked are left out, or their pattern would pass for depth.
        """
        rest = self._all_roots - _sum_of_roots(self.values.to_numpy(float), self._is_linked)
        return pd.Series(np.log1p(np.maximum(rest, 0)), self.values.index, name="depth")

    def leaks(self, scores: pd.DataFrame) -> Floats | None:
        """Return rows u and v: removing depth gives unrelated variables a correlation of uu − vv.

        Depth is measured on the variables themselves. Its error goes into every residual, and a
        variable's own part in that error comes out. In a small panel of many cells that is enough
        to pass for a finding. `scores` are some samples × variables, before depth is removed. None
        if there are so many variables that the effect is negligible.
        """
        if self.roots is not None or self.values.shape[1] > 2000:
            return None
        depth = self.depth.loc[scores.index].to_numpy()
        terms = depth_terms(depth)
        basis = basis_of(terms)
        roots = np.sqrt(self.values.loc[scores.index].fillna(0).to_numpy()) * ~self._is_linked
        errors = np.square(residuals(roots, basis) / np.exp(depth)[:, None])
        if not (errors.any() and depth.std()):
            return None
        own = np.sqrt(errors.sum(axis=0) / errors.sum())
        own = own[self.values.columns.get_indexer(scores.columns)]
        Z = center_columns(scores.fillna(0).to_numpy())
        curves = np.linalg.lstsq(center_columns(terms), Z, rcond=None)[0]
        slopes = np.column_stack([np.ones(len(Z)), 2 * terms[:, 0], 3 * terms[:, 1]]) @ curves
        left = np.maximum(np.square(residuals(Z, basis)).sum(axis=0), 1e-12)
        leaked = np.sqrt(errors.sum(axis=1) @ slopes**2 / left) / depth.std()
        # In few samples most of a curve is noise, and leaks nothing.
        explained = np.maximum(np.square(basis.T @ Z).sum(axis=0), 1e-12)
        by_chance = DEPTH_DEGREE * left / max(len(Z) - 1 - basis.shape[1], 1)
        leaked *= np.sqrt(np.maximum(1 - by_chance / explained, 0))
        # Both are capped, as the approximation fails where depth is mostly error.
        unreliability = min(errors.sum(axis=1).mean() / depth.var(), 0.7)
        return np.array([np.minimum((leaked - own) / np.sqrt(1 - unreliability), 0.4), own])

    @cached_property
    def _all_roots(self) -> Floats:
        if self.roots is None:
            return _sum_of_roots(self.values.to_numpy(float), np.ones(self.values.shape[1]))
        return self.roots.loc[self.values.index].to_numpy(dtype=float)

    @cached_property
    def _is_linked(self) -> np.ndarray:
        """Which of the heaviest variables have strong partners; at most half of them."""
        rows = some_samples(len(self.values))
        X = self.values.to_numpy(float)[rows]
        heaviest = np.argsort(-np.nansum(np.sqrt(X), axis=0), kind="stable")[:LARGEST_PANEL]
        scores, is_linked = normal_scores(np.nan_to_num(X[:, heaviest])), np.zeros(X.shape[1], bool)
        removed = pd.DataFrame(self.removed, self.values.index).fillna(0).to_numpy(float)[rows]
        # Depth hides part of a link until the linked variables are out of it, so look again.
        for _ in range(3):
            depth = np.log1p(np.maximum(self._all_roots[rows] - _sum_of_roots(X, is_linked), 0))
            known = basis_of(np.column_stack([depth_terms(depth), removed]))
            unit = unit_columns(residuals(scores, known))
            links = np.sqrt(len(unit)) * (unit.T @ unit - np.eye(len(heaviest)))
            strengths = np.square(np.maximum(links - 2, 0)).sum(axis=0)
            by_chance = len(heaviest) * _EXCESS_BY_CHANCE
            is_linked[heaviest] = strengths > max(2 * by_chance + 0.5, np.median(strengths))
        return is_linked


def are_sparse_counts(values: pd.DataFrame) -> bool:
    """Whether the values are whole, often zero or nearly so, and of uneven depth."""
    seen = uneven_counts(values)
    return len(seen) > 0 and bool(
        np.mean(seen == 0) >= _SPARSE or np.mean(seen <= LOW_COUNT) >= 0.5
    )


def are_low_counts_of_a_panel(values: pd.DataFrame) -> bool:
    """Whether these are a few variables' counts of uneven depth, and 5% of them are very low.

    So few variables give a poor median ratio, which costs a microbiome table many true pairs.
    """
    if values.shape[1] > LARGEST_PANEL:
        return False
    counts = uneven_counts(values.iloc[some_samples(len(values))])
    return len(counts) > 0 and bool(np.mean(counts <= LOW_COUNT) >= 0.05)


def uneven_detection(values: pd.DataFrame) -> SparseCounts | None:
    """Return what was detected, if many values lie at a floor and samples differ in how many.

    Such are cells as TPM or as z-scores, whose depth shows in nothing else.
    """
    X = values.to_numpy(dtype=float)
    some = X[some_samples(len(X))]
    if X.shape[1] < _MANY_VARIABLES or are_whole(some):
        return None
    floors = X.min(axis=0)
    detected = uneven_counts(pd.DataFrame(some > floors, dtype=float))
    if not len(detected) or detected.mean() > 1 - _SPARSE:
        return None
    # Scaling has raised all that a shallow sample detects, so that is levelled again.
    amounts = pd.DataFrame(normal_scores(np.where(floors < X, X, np.nan)), *values.axes)
    amounts = amounts.sub(amounts.mean(axis=1), axis=0)
    return SparseCounts(amounts.notna().astype(float), amounts=amounts.fillna(-np.inf))


def are_many_sparse_samples(values: pd.DataFrame) -> bool:
    """Whether, as in single cells, there are many samples and most of their values are zero."""
    if len(values) < MANY_CELLS:
        return False
    zeros = (values.iloc[some_samples(len(values))] == 0).mean()
    return bool(zeros[zeros < 1].mean() > 0.5)


def uneven_counts(values: pd.DataFrame) -> Floats:
    """Return the known values if they are counts of 20 or more samples of uneven depth."""
    X = values.fillna(0).to_numpy(dtype=float)
    if len(X) < 20 or not X.size or X.min() < 0 or not are_whole(X):
        return np.empty(0)
    is_uneven = np.log1p(X.sum(axis=1, where=np.isfinite(X))).std() > UNEVEN_DEPTH
    return X[values.notna().to_numpy() & is_uneven]


def are_whole(X: Floats) -> bool:
    """Whether every known value is a whole number."""
    return np.array_equal(X, np.round(X), equal_nan=True)


def some_samples(n: int) -> slice:
    """Return an even spread of up to 4,000 samples, which is enough to judge what depth does."""
    return slice(None, None, n // 4000 + 1)


def depth_terms(depth: Floats) -> Floats:
    """Return the columns of a cubic in depth."""
    standard = (depth - depth.mean()) / (depth.std() or 1.0)
    return standard[:, None] ** np.arange(1, DEPTH_DEGREE + 1)


def normal_scores(X: Floats) -> Floats:
    """Replace each column by the normal quantiles of its ranks; NaN stays."""
    ranks = ranks_of(X)
    return special.ndtri((ranks - 0.5) / np.maximum((~np.isnan(X)).sum(axis=0), 1))


def _sum_of_roots(X: Floats, weights: np.ndarray) -> Floats:
    pieces = np.array_split(X, len(X) // 1000 + 1)
    return np.concatenate([np.sqrt(np.nan_to_num(piece)) @ weights for piece in pieces])


def size_factors(values: pd.DataFrame) -> tuple[pd.Series, str]:
    """Return each sample's depth against the typical one, and in words how it was measured.

    It is the median ratio to the variables' geometric means (Anders and Huber, 2010). Sparse counts
    have too few variables that every sample shows, so there it is a total without the dominant.
    """
    X = values.to_numpy(dtype=float)
    ratios = _log_ratios(X)
    depths = np.exp(pd.DataFrame(ratios).median(axis=1).to_numpy())
    how = f"its median ratio to the typical sample, over {ratios.shape[1]:,} variables"
    # Cells need more, as the few genes that every cell shows may well be one module.
    are_cells = are_many_sparse_samples(values) and are_sparse_counts(values[some_samples(len(X))])
    if ratios.shape[1] < min(100 if are_cells else 10, X.shape[1] / 2) or np.isnan(depths).any():
        depths, how = _totals_without_dominant(X), "its total without the dominant variables"
    is_blank = np.isnan(X).all(axis=1)
    if (is_empty := (depths <= 0) & ~is_blank).any():
        raise DataError(
            f"Depth is undefined for {list_names(values.index[is_empty])}, where nothing was "
            "detected. Set failed samples aside, or choose log2."
        )
    depths = pd.Series(depths, values.index).mask(is_blank)
    return depths / depths.median(), how


def _log_ratios(X: Floats) -> Floats:
    """Return the log ratios to their geometric means of the variables that nearly all show."""
    # A missing cell says less against a variable than a zero does.
    is_common = ((X <= 0).mean(axis=0) <= 0.1) & ((X > 0).mean(axis=0) >= 0.7)
    logs = np.log(np.where(X[:, is_common] > 0, X[:, is_common], np.nan))
    levels = np.nanmean(logs, axis=0)
    # Ratios of counts under 5 are too coarse.
    return (logs - levels)[:, (levels >= np.log(5)) | (not are_whole(X)) | (X < 0).any()]


def _totals_without_dominant(X: Floats) -> Floats:
    """Sum the variables but those with over 5% of the whole, and three times an even share."""
    X = np.nan_to_num(X).clip(min=0)
    is_dominant = X.sum(axis=0) > max(0.05, 3 / X.shape[1]) * X.sum()
    rest = X @ ~is_dominant
    if not rest.any():
        return X.sum(axis=1)
    # A sample with only the dominant variables is given the rest in the usual proportion.
    return np.where(rest > 0, rest, X.sum(axis=1) * rest.sum() / X.sum())


def find_failed(values: pd.DataFrame) -> pd.Series:
    """Flag the samples with next to nothing in them; a blank one is for the missing values."""
    totals = values.where(np.isfinite(values)).clip(lower=0).sum(axis=1, min_count=1)
    if not (totals > 0).any():
        return totals > 0
    shares = totals / totals[totals > 0].median()
    # Under 1% of the usual total, or up to 5% if that is four robust standard deviations below it.
    spread = 1.4826 * np.log(shares[shares > 0]).abs().median()
    return shares < max(0.01, min(0.05, np.exp(-4 * spread)))


def find_failed_logs(values: pd.DataFrame) -> pd.Series:
    """Flag, among logged values, the samples that lie far below the others in every variable.

    One that is only shallow keeps the variables' pattern and most of their height.
    """
    some = values.iloc[:, :: values.shape[1] // LARGEST_PANEL + 1]
    some = some.where(np.isfinite(some))
    heights = some.median()
    levels = (some - heights).median(axis=1)
    spreads = 1.4826 * (some - heights).sub(levels, axis=0).abs().median(axis=1)
    height, spread = heights.median(), spreads.median()
    if not height > 2 * spread > 0 or are_unlogged(some):  # as with returns, or sparse values
        return levels > np.inf
    is_far = -levels > max(5 * 1.4826 * levels.abs().median(), 3 * spread)
    return is_far & ((spreads > 1.5 * spread) | (-levels > height / 3))


def are_unlogged(values: pd.DataFrame) -> bool:
    """Whether, in any unit, the values have a long upper tail and a spread that follows level."""
    some = values.iloc[some_samples(len(values)), :: values.shape[1] // 2000 + 1]
    X = some.to_numpy(dtype=float)
    positive = X[np.isfinite(X) & (X > 0)]
    has_tail = positive.size > 0 and positive.mean() > 1.5 * np.median(positive)
    return bool(has_tail and spread_follows_level(some))


def spread_follows_level(values: pd.DataFrame) -> bool:
    """Whether the brighter variables vary more, in proportion; a logarithm evens that out."""
    values = values.where(np.isfinite(values))
    means, spreads = values.mean(), values.std()
    means = means[(means > 0) & (spreads > 0)]
    bright = means.index[means >= means.median()]
    if means[bright].nunique() < 3:
        return False
    covariance = np.cov(np.log(means[bright]), np.log(spreads[bright]))
    least = max(0.5 * covariance[0, 0], 0.3 * np.sqrt(covariance.diagonal().prod()))
    return bool(covariance[0, 1] > least)  # a slope over 0.5, and a correlation over 0.3


def one_per_million(X: Floats) -> float:
    """Return a millionth of the typical sample's total: a TPM of 1, in the values' own unit."""
    return float(np.median(np.nansum(X, axis=1)) / 1e6)
