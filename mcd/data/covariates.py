"""Covariates of the samples, as terms of a linear model."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mcd.core.additions.linear_model import basis_of, residuals
from mcd.core.runtime.arrays import Floats, center_columns

_MOST_CODES = 10  # integers with more values than this are a quantity


def is_grouping(covariate: pd.Series) -> bool:
    """Text names groups, and so do a few integers that repeat; other numbers are quantities."""
    if covariate.dtype.kind in "iu":
        return bool(covariate.nunique() <= min(_MOST_CODES, len(covariate) / 2))
    return covariate.dtype.kind != "f"


def as_groups(covariate: pd.Series) -> pd.Series:
    """Mark classes as groups, however they are coded."""
    return covariate.astype(object)


def basis_for(covariates: Iterable[pd.Series], n: int) -> Floats:
    """Return the basis of a mean for each group and a slope for each quantity.

    Samples of unknown group count as one more group, and an unknown quantity as the mean.
    """
    return basis_of(np.column_stack([np.empty((n, 0)), *map(_terms, covariates)]))


def residuals_where_observed(X: Floats, basis: Floats) -> Floats:
    """Return what the mean and the basis leave of each column, fitted to its values but NaN."""
    is_seen = ~np.isnan(X)
    rest = residuals(np.nan_to_num(X), basis)
    terms = np.column_stack([np.full(len(X), len(X) ** -0.5), basis])
    gappy, k = np.flatnonzero(~is_seen.all(axis=0)), terms.shape[1]
    for some in np.array_split(gappy, len(gappy) * terms.size // 2**22 + 1):
        seen_terms = is_seen[:, some].T[:, :, None] * terms
        # The ridge stands in for the groups in which a variable was never seen.
        grams = terms.T @ seen_terms + 1e-12 * np.eye(k)
        values = np.nan_to_num(X[:, some])
        slopes = np.linalg.solve(grams, (values.T @ terms)[:, :, None])[:, :, 0]
        left = (values - terms @ slopes.T) * is_seen[:, some]
        left[:, np.linalg.norm(left, axis=0) <= 1e-7 * np.linalg.norm(values, axis=0)] = 0
        rest[:, some] = left
    return np.where(is_seen, rest, np.nan)


def center_within_classes(X: Floats, classes: ArrayLike) -> Floats:
    """Subtract each class's own means; a variable constant within a class is exactly 0 there."""
    labels = np.unique(np.asarray(classes), return_inverse=True)[1]
    centered = np.empty_like(X)
    for label in range(labels.max() + 1):
        rows = X[labels == label]
        centered[labels == label] = center_columns(rows - rows[0])
    return centered


def _terms(covariate: pd.Series) -> Floats:
    if is_grouping(covariate):
        codes, levels = pd.factorize(covariate, use_na_sentinel=False)
        return np.equal.outer(codes, np.arange(len(levels))).astype(float)
    numbers = covariate.to_numpy(dtype=float, na_value=np.nan)
    known = np.isfinite(numbers)
    return np.where(known, numbers, numbers[known].mean() if known.any() else 0.0)
