"""Linear shrinkage of correlations toward zero, and of variances toward their median.

Each weight is the sampling variance of what is shrunk, over its squared distance from the target
(Schäfer and Strimmer 2005; Opgen-Rhein and Strimmer 2007).
"""

import numpy as np

from mcd.core.runtime.arrays import Floats, off_diagonal, sample_covariance, to_correlation
from mcd.core.tuning import TuningCurve
from mcd.estimators.base import estimator_class
from mcd.estimators.ledoit_wolf import LedoitWolfShrinkage, risk_curve
from mcd.estimators.tuning import Family


@estimator_class
class SchaferStrimmerShrinkage(LedoitWolfShrinkage):
    """Shrink correlations to zero and variances to their median (Schäfer and Strimmer, 2005).

    It equals `cov.shrink` in R's corpcor. As there, variances have divisor n − 1.

    Parameters
    ----------
    shrinkage : "auto" or float, default "auto"
        corpcor's `lambda`, the weight on the identity. "auto" has a closed form.
    standardize : bool, default False
        Leave the variances as they are, which suits variables in different units.

    Attributes
    ----------
    variance_shrinkage_ : float
        corpcor's `lambda.var`.
    """

    def _min_samples(self) -> int:
        return 3

    def _estimate(self, X: Floats) -> Floats:
        self.variance_shrinkage_ = 0.0 if self.standardize else variance_shrinkage(X)
        return super()._estimate(X)

    def _family(self, X: Floats) -> Family:
        correlation = to_correlation(sample_covariance(X))
        scale = np.sqrt(toward_median(self._spread(X, ddof=1) ** 2, self.variance_shrinkage_))
        return lambda weight: toward_identity(correlation, weight) * np.outer(scale, scale)

    def _tune(self, X: Floats) -> TuningCurve:
        distance = np.sum((to_correlation(sample_covariance(X)) - np.eye(X.shape[1])) ** 2)
        return risk_curve(correlation_shrinkage(X), distance)


def correlation_shrinkage(X: Floats) -> float:
    """Return the weight on the identity that has the least estimated squared error."""
    standardized = X / np.sqrt(np.mean(X**2, axis=0))
    squared = off_diagonal(sample_covariance(standardized)) ** 2
    product_variances = off_diagonal(sample_covariance(standardized**2)) - squared
    return _share(product_variances.sum() / (len(X) - 1), squared.sum())


def variance_shrinkage(X: Floats) -> float:
    """Return the weight on the median variance that has the least estimated squared error."""
    squares = (X / np.abs(X).max()) ** 2  # fourth powers of large units would overflow
    variances = squares.mean(axis=0)
    distance = np.sum((variances - np.median(variances)) ** 2)
    return _share(squares.var(axis=0).sum() / (len(X) - 1), distance)


def toward_identity(correlation: Floats, weight: float) -> Floats:
    return (1 - weight) * correlation + weight * np.eye(len(correlation))


def toward_median(variances: Floats, weight: float) -> Floats:
    return (1 - weight) * variances + weight * np.median(variances)


def _share(noise: float, distance: float) -> float:
    return 1.0 if noise >= distance else float(max(noise, 0) / distance)
