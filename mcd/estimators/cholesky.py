"""The lasso decomposition in one order, which is given or is chosen from the data."""

from collections.abc import Sequence
from dataclasses import field

import numpy as np
from sklearn.model_selection import BaseCrossValidator

from mcd.core.additions.meaningful_orders import as_order
from mcd.core.cholesky import decompose_each, decompose_with_penalty
from mcd.core.runtime.arrays import (
    Floats,
    Folds,
    Integers,
    invert,
    is_positive_definite,
    sample_covariance,
)
from mcd.core.runtime.checks import check_integer
from mcd.errors import DataError
from mcd.estimators.base import CovarianceEstimator, RandomState, estimator_class
from mcd.estimators.tuning import shuffled_folds

# Closer scores count as tied, so that rounding does not decide the order.
_TIE = 1e-9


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


@estimator_class
class BicOrderCholesky(ModifiedCholesky):
    """`ModifiedCholesky` in an order chosen by BIC (Dellaportas and Pourahmadi, 2012).

    Places are filled last to first, each with the variable that the remaining ones predict best.
    This is a reconstruction from the published description.
    """

    order: None = field(default=None, init=False)

    def _choose_order(self, X: Floats) -> Integers:
        return backward_order(X)


@estimator_class
class BestPermutationCholesky(ModifiedCholesky):
    """`ModifiedCholesky` in an order of least residual variance (Rajaratnam and Salzman, 2013).

    Places are filled first to last, each with the variable that those before predict best. This is
    a reconstruction from the published description.
    """

    order: None = field(default=None, init=False)

    def _choose_order(self, X: Floats) -> Integers:
        return forward_order(X)


def backward_order(X: Floats) -> Integers:
    """Fill the places last to first, each with the variable that the unplaced ones fit best.

    The regressions that compete for a place are all of one size, so the least BIC is the least
    residual variance, which is the reciprocal of a diagonal entry of the precision matrix.
    """
    precision = invert(_regularized_covariance(X))
    unplaced, placed = np.arange(X.shape[1]), []
    while len(unplaced):
        best = _tied_for_least(1 / np.diag(precision))[-1]
        placed.append(unplaced[best])
        precision, unplaced = _eliminate(precision, best), np.delete(unplaced, best)
    return np.array(placed[::-1])


def forward_order(X: Floats) -> Integers:
    """Fill the places first to last, each with the variable that the placed ones fit best.

    A tie, as among all standardised variables for the first place, goes to the variable that
    explains most of the others.
    """
    unexplained = _regularized_covariance(X)
    unplaced, placed = np.arange(X.shape[1]), []
    while len(unplaced):
        tied = _tied_for_least(np.diag(unexplained))
        best = tied[_tied_for_least(-np.square(unexplained[tied]).sum(axis=1))[0]]
        placed.append(unplaced[best])
        unexplained, unplaced = _eliminate(unexplained, best), np.delete(unplaced, best)
    return np.array(placed)


def _regularized_covariance(X: Floats) -> Floats:
    """Return S, with each variance raised by the share p / n if least squares would fit exactly."""
    n, p = X.shape
    sample = sample_covariance(X)
    return sample if is_positive_definite(sample) else sample + p / n * np.diag(np.diag(sample))


def _tied_for_least(scores: Floats) -> Integers:
    least = scores.min()
    return np.flatnonzero(scores <= least + _TIE * abs(least))


def _eliminate(matrix: Floats, index: int) -> Floats:
    """Return the Schur complement: it conditions a covariance, and marginalises a precision."""
    column = np.delete(matrix[index], index)
    rest = np.delete(np.delete(matrix, index, axis=0), index, axis=1)
    return rest - np.outer(column, column / matrix[index, index])
