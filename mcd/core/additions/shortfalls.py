"""Ways in which a correctly computed estimate can mislead, in plain words."""

import numpy as np
from scipy import stats

from mcd.core.runtime.arrays import (
    Floats,
    center_columns,
    off_diagonal,
    sample_covariance,
    to_correlation,
)

N_STRONGEST = 20
# The paper's own models lose less than these, so the caution marks data unlike them.
_FAR_SMALLER_BY = 0.35
_FAR_SMALLER_SHARE = 0.4
_NEARLY_FULL = 0.9
# Among fewer variables, every pair may well be real.
_LEAST_VARIABLES_FOR_FULL = 10


def shortfall(covariance: Floats, X: Floats) -> str | None:
    """Say if the estimate from X is empty, far smaller than the sample's, or nearly full."""
    sample = off_diagonal(to_correlation(sample_covariance(center_columns(X))))
    estimate = off_diagonal(to_correlation(covariance))
    if not len(sample):
        return None
    sizes = np.abs(sample)
    # Normal noise exceeds this correlation, in any pair, once in twenty tables.
    chance = np.sqrt(stats.beta.isf(0.05 / len(sample), 0.5, max(len(X) - 2, 1) / 2))
    if not estimate.any():
        return (
            "The estimate is empty: every pair is exactly zero, which is no evidence that the "
            f"variables are uncorrelated. The sample's correlations reach {sizes.max():.2f}, "
            f"{'more' if sizes.max() > chance else 'no more'} than chance could give with "
            f"{len(X)} independent samples."
        )
    top = np.argsort(-sizes, kind="stable")[:N_STRONGEST]
    if len(top := top[sizes[top] >= chance]):
        before, after = sizes[top].mean(), np.mean(estimate[top] * np.sign(sample[top]))
        if after < max(before - _FAR_SMALLER_BY, _FAR_SMALLER_SHARE * before):
            return (
                f"The estimate is shrunken: the strongest correlations average {before:.2f} in the "
                f"sample, and only {after:.2f} in the estimate."
            )
    is_full = len(covariance) >= _LEAST_VARIABLES_FOR_FULL and np.mean(estimate != 0) > _NEARLY_FULL
    if is_full:
        return (
            f"The estimate is nearly full: {np.count_nonzero(estimate):,} of {len(estimate):,} "
            "pairs are non-zero, so being non-zero says nothing about a pair."
        )
    return None
