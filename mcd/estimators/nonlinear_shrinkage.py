"""Ledoit and Wolf's nonlinear shrinkage."""

from mcd.core.rivals.quadratic_inverse import quadratic_inverse_shrinkage
from mcd.core.runtime.arrays import Floats
from mcd.estimators.base import CovarianceEstimator


class NonlinearShrinkage(CovarianceEstimator):
    """The sample eigenvectors, each with its own corrected eigenvalue (quadratic-inverse).

    There is nothing to tune. As in the authors' formula, the divisor is n − 1.

    Parameters
    ----------
    standardize : bool
        Shrink the eigenvalues of the correlation matrix and scale back, so that units do not
        matter.
    """

    def __init__(self, standardize: bool = False, *, assume_centered: bool = False) -> None:
        self.standardize = standardize
        self.assume_centered = assume_centered

    def _min_samples(self) -> int:
        return 3

    def _estimate(self, X: Floats) -> Floats:
        return quadratic_inverse_shrinkage(X)
