"""The lasso decomposition in one order."""

from collections.abc import Sequence

import numpy as np
from sklearn.model_selection import BaseCrossValidator

from mcd.core.additions.meaningful_orders import as_order
from mcd.core.cholesky import decompose_each, decompose_with_penalty
from mcd.core.runtime.arrays import Floats, Folds, Integers
from mcd.core.runtime.checks import check_integer
from mcd.errors import DataError
from mcd.estimators.base import CovarianceEstimator, RandomState, estimator_class
from mcd.estimators.tuning import shuffled_folds


@estimator_class
class ModifiedCholesky(CovarianceEstimator):
    """Estimate a covariance as L D L', from lasso regressions in one order.

    Each variable is regressed on the residuals of those before it. The coefficients are L, and the
    residual variances D. The result depends on the order.

    Parameters
    ----------
    order : sequence of column positions or names, or None, default None
        The order of the regressions; None takes the columns as they stand.
    cv : int or scikit-learn splitter, default 5
        The folds that choose each regression's penalty. A count gives shuffled folds.
    patience : int or None, default 5
        Stop searching the 30 penalties once this many in a row fail to lower the held-out error.
        None searches them all, as `LassoCV` does.
    lasso_penalty : "cv" or float, default "cv"
        A number is used for every regression, on the scale of scikit-learn's `alpha`. Zero switches
        the lasso off, and every order then gives the sample covariance.

    Attributes
    ----------
    covariance_ : ndarray of shape (p, p)
        The estimate, in the data's units and the columns' own order.
    order_ : ndarray of shape (p,)
        The column positions, in the order of the regressions.
    lower_ : ndarray of shape (p, p)
        L, in the data's units and in `order_`.
    residual_variances_ : ndarray of shape (p,)
        The diagonal of D, in the data's units and in `order_`.
    lasso_penalties_ : ndarray of shape (p,)
        Each regression's penalty, in `order_`.

    Examples
    --------
    >>> import mcd
    >>> import numpy as np
    >>> fit = mcd.ModifiedCholesky(random_state=0).fit(mcd.draw_sample(1, n=50, p=10))
    >>> np.allclose(fit.lower_ * fit.residual_variances_ @ fit.lower_.T, fit.covariance_)
    True
    """

    order: Sequence[int] | Sequence[str] | Integers | None = None
    cv: int | BaseCrossValidator = 5
    patience: int | None = 5
    standardize: bool = True
    random_state: RandomState = None
    lasso_penalty: float | str = "cv"

    def _check_parameters(self) -> None:
        if not self._has_splitter():
            check_integer("cv (unless it is a scikit-learn splitter)", self.cv, minimum=2)

    def _has_splitter(self) -> bool:
        return hasattr(self.cv, "get_n_splits")

    def _min_samples(self) -> int:
        return self.cv if self.lasso_penalty == "cv" and not self._has_splitter() else 2

    def _estimate(self, X: Floats) -> Floats:
        order = self._choose_order(X)
        if isinstance(self.lasso_penalty, str):
            result = next(decompose_each(X, [order], self._folds(X), self.patience))
        else:
            result = decompose_with_penalty(X, order, self.lasso_penalty)
        scale = self.scale_[order]
        self.order_ = order
        self.lower_ = result.lower * scale[:, None] / scale
        self.residual_variances_ = result.variances * scale**2
        self.lasso_penalties_ = result.penalties
        return result.covariance()

    def _choose_order(self, X: Floats) -> Integers:
        if self.order is None:
            return np.arange(X.shape[1])
        return as_order(self.order, X.shape[1], getattr(self, "feature_names_in_", ()))

    def _folds(self, X: Floats) -> Folds:
        if isinstance(self.cv, int | np.integer):
            return shuffled_folds(len(X), int(self.cv), self._seed)
        rows = np.arange(len(X))
        try:
            folds = [(rows[train], rows[test]) for train, test in self.cv.split(X)]
        except (TypeError, ValueError, IndexError) as error:
            raise DataError(f"cv cannot split these {len(X)} samples: {error}") from None
        if not folds or any(len(train) == 0 or len(test) == 0 for train, test in folds):
            raise DataError("cv must give at least one split, each with training and test rows.")
        return folds
