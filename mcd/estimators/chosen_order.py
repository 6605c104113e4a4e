"""The lasso decomposition in one order that is chosen from the data."""

from dataclasses import field

import numpy as np

from mcd.core.runtime.arrays import (
    Floats,
    Integers,
    invert,
    is_positive_definite,
    sample_covariance,
)
from mcd.estimators.base import estimator_class
from mcd.estimators.cholesky import ModifiedCholesky

# Closer scores count as tied, so that rounding does not decide the order.
_TIE = 1e-9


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
