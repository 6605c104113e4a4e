"""The average over orders, with no sparsity step."""

from dataclasses import field

from mcd.core.admm import DEFAULT_FLOOR, DEFAULT_TAU
from mcd.core.runtime.arrays import Floats
from mcd.estimators.base import estimator_class
from mcd.estimators.order_averaged import OrderAveragedCovariance


@estimator_class
class OrderMean(OrderAveragedCovariance):
    """Average L D L' over random orders, with no sparsity step (Zheng et al., 2017).

    With the same arguments it equals the `average_` of `OrderAveragedCovariance(penalty="bic")`.
    """

    # The parent's other parameters are fixed.
    penalty: float = field(default=0.0, init=False)
    refit: bool = field(default=False, init=False)
    min_eigenvalue: float = field(default=DEFAULT_FLOOR, init=False)
    tau: float = field(default=DEFAULT_TAU, init=False)
    orders: None = field(default=None, init=False)
    groups: None = field(default=None, init=False)
    rescale: bool = field(default=False, init=False)

    def _sparse(self, penalty: float) -> Floats:
        # The plain average has no eigenvalue floor either.
        return self.scaled_average_ if penalty == 0 else super()._sparse(penalty)
