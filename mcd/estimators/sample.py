"""The sample covariance."""

from mcd.core.runtime.arrays import Floats, sample_covariance
from mcd.estimators.base import CovarianceEstimator, estimator_class


@estimator_class
class SampleCovariance(CovarianceEstimator):
    """The sample covariance S = X'X / n of centred X.

    It is singular when p ≥ n. R's `cov` divides by n − 1 instead.

    Examples
    --------
    >>> import mcd
    >>> mcd.SampleCovariance().fit([[0, 0], [2, 4]]).covariance_.tolist()
    [[1.0, 2.0], [2.0, 4.0]]
    """

    def _estimate(self, X: Floats) -> Floats:
        return sample_covariance(X)
