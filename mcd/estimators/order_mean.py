"""The average over orders, with no sparsity step."""

from mcd.core.runtime.arrays import Floats
from mcd.estimators.base import RandomState
from mcd.estimators.order_averaged import OrderAveragedCovariance


class OrderMean(OrderAveragedCovariance):
    """Average L D L' over random orders, with no sparsity step (Zheng et al., 2017).

    With the same arguments it equals `OrderAveragedCovariance`'s `average_`.
    """

    def __init__(
        self,
        n_orders: int = 100,
        standardize: bool = True,
        n_jobs: int | None = None,
        random_state: RandomState = None,
        *,
        assume_centered: bool = False,
    ) -> None:
        super().__init__(n_orders, penalty=0.0, standardize=standardize, n_jobs=n_jobs)
        self.random_state = random_state
        self.assume_centered = assume_centered

    def _solve(self, penalty: float) -> Floats:
        # The plain average has no eigenvalue floor either.
        return self.scaled_average_ if penalty == 0 else super()._solve(penalty)
