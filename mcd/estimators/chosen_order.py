"""The lasso decomposition in one order that is chosen from the data."""

from sklearn.model_selection import BaseCrossValidator

from mcd.core.rivals.order_search import backward_order, forward_order
from mcd.core.runtime.arrays import Floats, Integers
from mcd.estimators.base import RandomState
from mcd.estimators.cholesky import ModifiedCholesky


class _ChosenOrder(ModifiedCholesky):
    def __init__(
        self,
        cv: int | BaseCrossValidator = 5,
        patience: int | None = 5,
        standardize: bool = True,
        random_state: RandomState = None,
        lasso_penalty: float | str = "cv",
        *,
        assume_centered: bool = False,
    ) -> None:
        super().__init__(
            cv=cv,
            patience=patience,
            standardize=standardize,
            random_state=random_state,
            lasso_penalty=lasso_penalty,
        )
        self.assume_centered = assume_centered


class BicOrderCholesky(_ChosenOrder):
    """`ModifiedCholesky` in an order built last to first by BIC (Dellaportas and Pourahmadi).

    The order found is `order_`.
    """

    def _choose_order(self, X: Floats) -> Integers:
        return backward_order(X)


class BestPermutationCholesky(_ChosenOrder):
    """`ModifiedCholesky` in an order built by least residual variance (Rajaratnam and Salzman).

    The order found is `order_`.
    """

    def _choose_order(self, X: Floats) -> Integers:
        return forward_order(X)
