"""Ledoit and Wolf's (2022) quadratic-inverse shrinkage of the sample eigenvalues."""

import numpy as np

from mcd.core.runtime.arrays import Floats
from mcd.estimators.base import CovarianceEstimator, estimator_class

_BANDWIDTH_EXPONENT = 0.35
# Singular values below this share of the largest are what rounding leaves of a zero.
_RANK_TOLERANCE = 1e-7


@estimator_class
class NonlinearShrinkage(CovarianceEstimator):
    """Keep the sample eigenvectors, and correct each eigenvalue (Ledoit and Wolf, 2022).

    This is quadratic-inverse shrinkage, which has nothing to tune. Variances have divisor n − 1.

    Parameters
    ----------
    standardize : bool, default False
        Shrink the correlation matrix and scale back, so that units do not matter.
    """

    standardize: bool = False

    def _min_samples(self) -> int:
        return 3

    def _estimate(self, X: Floats) -> Floats:
        return quadratic_inverse_shrinkage(X)


def quadratic_inverse_shrinkage(X: Floats) -> Floats:
    """Keep the eigenvectors u of centred X's covariance, and estimate each u'Σu.

    The trace stays that of the sample covariance with divisor n − 1.
    """
    n, p = X.shape
    rank = int(np.linalg.matrix_rank(X / X.std(axis=0), rtol=_RANK_TOLERANCE))
    _, singular_values, axes = np.linalg.svd(X, full_matrices=False)
    axes, largest = axes[:rank], singular_values[0]
    eigenvalues = np.maximum(singular_values[:rank] / largest, np.finfo(float).eps) ** 2
    if p < n:
        # Samples are enough, so a lower rank is an exact relation among the variables: it stays.
        shrunk, null = shrink_eigenvalues(eigenvalues, rank, n - 1)
    else:
        # Repeated samples, or centring within classes, leave fewer than n − 1 degrees of freedom.
        shrunk, null = shrink_eigenvalues(eigenvalues, p, rank)
    estimate = (axes.T * (shrunk - null)) @ axes + null * np.eye(p)
    return (estimate + estimate.T) / 2 * (largest**2 / (n - 1))


def shrink_eigenvalues(eigenvalues: Floats, p: int, freedom: int) -> tuple[Floats, float]:
    """Return the shrunk positive eigenvalues, and the value that each zero one becomes."""
    ratio = p / freedom
    bandwidth = (min(ratio, 1 / ratio) ** 2 / p) ** _BANDWIDTH_EXPONENT
    # The paper's smoothed Stein shrinker θ and its conjugate, as one complex number.
    relative = eigenvalues / eigenvalues[:, None]
    shrinker = np.mean(1 / (1 - relative - 1j * bandwidth), axis=1)
    if p <= freedom:
        shrunk, null = eigenvalues / np.abs(1 - ratio + ratio * shrinker) ** 2, 0.0
    else:
        shrunk = eigenvalues / np.abs(shrinker) ** 2
        null = 1 / ((ratio - 1) * np.mean(1 / eigenvalues))
    to_trace = eigenvalues.sum() / (shrunk.sum() + (p - len(shrunk)) * null)
    return shrunk * to_trace, float(null * to_trace)
