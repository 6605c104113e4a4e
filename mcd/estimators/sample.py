"""The sample covariance."""

from mcd.core.runtime.arrays import Floats, sample_covariance
from mcd.estimators.base import CovarianceEstimator


class SampleCovariance(CovarianceEstimator):
    """S = X'X / n for centred X: singular when p ≥ n. R's `cov` divides by n − 1 instead."""

    def _estimate(self, X: Floats) -> Floats:
        return sample_covariance(X)
