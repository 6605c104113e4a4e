"""Estimators that zero the small entries of S. None touches the diagonal."""

from functools import partial

import numpy as np

from mcd.core.penalty_path import penalty_grid
from mcd.core.runtime.arrays import Floats, sample_covariance, soft_threshold
from mcd.estimators.base import RandomState, TunedEstimator, estimator_class
from mcd.estimators.tuning import Family

SCAD_A = 3.7


@estimator_class
class _Thresholding(TunedEstimator):
    """Base class for a rule that zeroes small entries.

    Parameters
    ----------
    threshold : "cv" or float, default "cv"
        Off-diagonal entries of at most this size become zero. "cv" chooses it by the squared error
        over ten random splits of the samples.
    standardize : bool, default False
        Threshold the correlations and scale back, so that units do not matter.

    Attributes
    ----------
    covariance_ : ndarray of shape (p, p)
        The estimate, in the data's units. It need not be positive definite.
    """

    threshold: float | str = "cv"
    standardize: bool = False
    random_state: RandomState = None

    _parameter = "threshold"

    def _grid(self, X: Floats) -> Floats:
        return penalty_grid(sample_covariance(X))


@estimator_class
class HardThreshold(_Thresholding):
    """Zero the small entries of the sample covariance (Bickel and Levina, 2008).

    Examples
    --------
    >>> import mcd
    >>> data = mcd.draw_sample(1, n=500, p=5)
    >>> fit = mcd.HardThreshold(threshold=0.15).fit(data)
    >>> (fit.covariance_[0] != 0).tolist()
    [True, True, True, False, False]
    """

    def _family(self, X: Floats) -> Family:
        return partial(hard_threshold, sample_covariance(X))


@estimator_class
class SoftThreshold(_Thresholding):
    """Move the sample covariances toward zero by one amount (Rothman, Levina and Zhu, 2009)."""

    def _family(self, X: Floats) -> Family:
        return partial(soft_threshold, sample_covariance(X))


@estimator_class
class ScadThreshold(_Thresholding):
    """Threshold the sample covariance by the SCAD rule (Rothman, Levina and Zhu, 2009).

    Small entries are thresholded softly, and those above 3.7 times the threshold are kept whole.
    """

    def _family(self, X: Floats) -> Family:
        return partial(scad_threshold, sample_covariance(X))


@estimator_class
class AdaptiveThreshold(_Thresholding):
    """Give each sample covariance a threshold that follows its noise (Cai and Liu, 2011).

    An entry becomes zero if it is at most δ √(θ log p / n), where θ is the variance of the products
    that it averages.

    Parameters
    ----------
    threshold : "cv" or float, default "cv"
        δ, which has no units. "cv" chooses it by the squared error over ten random splits of the
        samples.
    """

    def _family(self, X: Floats) -> Family:
        n, p = X.shape
        sample, noise = sample_covariance(X), product_spread(X) * np.sqrt(np.log(p) / n)
        return lambda threshold: hard_threshold(sample, threshold * noise)

    def _grid(self, X: Floats) -> Floats:
        return noise_multiples()


def noise_multiples() -> Floats:
    """Return Cai and Liu's range for a threshold in units of each entry's noise."""
    return np.arange(41) / 10


def hard_threshold(matrix: Floats, threshold: float | Floats) -> Floats:
    """Zero the entries whose magnitude is at most `threshold`."""
    kept = np.where(np.abs(matrix) > threshold, matrix, 0.0)
    np.fill_diagonal(kept, np.diag(matrix))
    return kept


def scad_threshold(matrix: Floats, threshold: float) -> Floats:
    """Shrink as the soft rule does up to 2 thresholds, and not at all from `SCAD_A` on."""
    shrinkage = np.clip((SCAD_A * threshold - np.abs(matrix)) / (SCAD_A - 2), 0, threshold)
    return soft_threshold(matrix, shrinkage)


def product_spread(X: Floats) -> Floats:
    """Return √θ: the standard deviation of x_i·x_j over the rows, for each pair of columns."""
    variances = sample_covariance(X**2) - sample_covariance(X) ** 2
    return np.sqrt(np.maximum(variances, 0.0))
