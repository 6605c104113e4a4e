"""Sequencing depth: how much of everything a sample has, which is no property of any gene."""

import numpy as np
import pandas as pd

from mcd.core.runtime.arrays import Floats
from mcd.data.validation import list_names
from mcd.errors import DataError

_FEWEST_REFERENCES = 10
_LEAST_REFERENCE_COUNT = 5
_DOMINANT_SHARE = 0.05
_FAILED_SHARE, _SUSPECT_SHARE, _FAR = 0.01, 0.05, 4
_MAD_TO_SD = 1.4826


def size_factors(values: pd.DataFrame) -> tuple[pd.Series, str]:
    """Return each sample's depth against the typical one, and in words how it was measured.

    It is the median ratio to the variables' geometric means (Anders and Huber, 2010). Sparse counts
    have too few variables that every sample shows, so there it is a total without the dominant.
    """
    X = values.to_numpy(dtype=float)
    # A missing cell says less against a variable than a zero does.
    is_common = ((X <= 0).mean(axis=0) <= 0.1) & ((X > 0).mean(axis=0) >= 0.7)
    logs = np.log(np.where(X[:, is_common] > 0, X[:, is_common], np.nan))
    levels = np.nanmean(logs, axis=0)
    # Ratios of small counts are too coarse.
    are_counts = np.array_equal(X, np.round(X), equal_nan=True)
    ratios = (logs - levels)[:, (levels >= np.log(_LEAST_REFERENCE_COUNT)) | (not are_counts)]
    depths = np.exp(pd.DataFrame(ratios).median(axis=1).to_numpy())
    how = f"its median ratio to the typical sample, over {ratios.shape[1]:,} variables"
    if ratios.shape[1] < min(_FEWEST_REFERENCES, X.shape[1] / 2) or np.isnan(depths).any():
        depths, how = _totals_without_dominant(X), "its total without the dominant variables"
    is_blank = np.isnan(X).all(axis=1)
    if (is_empty := (depths <= 0) & ~is_blank).any():
        raise DataError(
            f"Depth is undefined for {list_names(values.index[is_empty])}, where nothing was "
            "detected. Set failed samples aside, or choose log2."
        )
    depths = pd.Series(depths, values.index).mask(is_blank)
    return depths / depths.median(), how


def _totals_without_dominant(X: Floats) -> Floats:
    X = np.nan_to_num(X).clip(min=0)
    is_dominant = X.sum(axis=0) > max(_DOMINANT_SHARE, 3 / X.shape[1]) * X.sum()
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
    spread = _MAD_TO_SD * np.log(shares[shares > 0]).abs().median()
    return shares < max(_FAILED_SHARE, min(_SUSPECT_SHARE, np.exp(-_FAR * spread)))
