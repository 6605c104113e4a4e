"""scikit-learn's graphical lasso, behind this library's input checks."""

from typing import Self

import numpy as np
from sklearn.covariance import graphical_lasso
from sklearn.exceptions import ConvergenceWarning

from mcd.core.cholesky import DEFAULT_FOLDS
from mcd.core.runtime.arrays import (
    Floats,
    gaussian_deviance,
    invert,
    is_positive_definite,
    largest_off_diagonal,
    sample_covariance,
)
from mcd.core.runtime.threads import ignore_warnings, warn, warning_filters_lock
from mcd.core.tuning import TuningCurve
from mcd.errors import DataError
from mcd.estimators.base import RandomState, TunedEstimator, estimator_class
from mcd.estimators.tuning import Family, geometric_grid, shuffled_folds, tune_downward

_GRID_SIZE = 20
_PATIENCE = 2
# Each variable's share of the duality gap allowed.
_TOLERANCE = 1e-4
# With scikit-learn's default the inner lassos are too rough for the gap to close.
_LASSO_TOLERANCE = 1e-8
_MAX_ITER = 500


@estimator_class
class GraphicalLasso(TunedEstimator):
    """Penalised likelihood with zeros in the inverse (Friedman, Hastie and Tibshirani, 2008).

    Parameters
    ----------
    penalty : "cv" or float, default "cv"
        scikit-learn's `alpha`. "cv" lowers it until the likelihood held out in five folds stops
        improving.
    standardize : bool, default True
        Fit on variables of unit variance and scale back. Without it the solver can fail when the
        variables' units differ widely.

    Attributes
    ----------
    covariance_ : ndarray of shape (p, p)
        The inverse of `precision_`, which is usually dense.
    precision_ : ndarray of shape (p, p)
        The sparse estimate of the inverse covariance.
    """

    penalty: float | str = "cv"
    standardize: bool = True
    random_state: RandomState = None

    _parameter = "penalty"
    _samples_to_tune = DEFAULT_FOLDS

    def _family(self, X: Floats) -> Family:
        sample = sample_covariance(X)
        return lambda penalty: invert(_sparse_precision(sample, penalty))

    def _estimate(self, X: Floats) -> Floats:
        # Not the base class's route, which would lose the zeros by inverting twice.
        self._precision = _sparse_precision(sample_covariance(X), self._choose_value(X))
        return invert(self._precision)

    def _finish(self, estimate: Floats) -> Self:
        self.covariance_ = self._in_data_units(estimate)
        self.precision_ = self._precision / np.outer(self.scale_, self.scale_)
        return self

    def _tune(self, X: Floats) -> TuningCurve:
        folds = shuffled_folds(len(X), DEFAULT_FOLDS, self._seed)
        pairs = [(self._family(X[train]), X[test]) for train, test in folds]

        def held_out_deviance(penalty: float) -> float:
            try:
                return float(np.mean([gaussian_deviance(at(penalty), test) for at, test in pairs]))
            except DataError:
                return np.inf

        grid = geometric_grid(largest_off_diagonal(sample_covariance(X)), _GRID_SIZE)
        return tune_downward(
            held_out_deviance, "penalty", "held-out deviance", grid, patience=_PATIENCE
        )


def _sparse_precision(sample: Floats, penalty: float) -> Floats:
    if np.diag(sample).min() > 0 and penalty >= largest_off_diagonal(sample):
        return np.diag(1 / np.diag(sample))
    if penalty == 0 and is_positive_definite(sample):
        return invert(sample)
    precision = _run_solver(sample, penalty) if penalty > 0 else None
    if precision is None or not is_positive_definite(precision):
        raise DataError(
            f"The graphical lasso cannot fit at penalty {penalty:.3g}: the sample covariance is "
            "singular or too ill-conditioned. Raise the penalty, standardise the variables, or "
            "remove those that nearly duplicate others."
        )
    return precision


def _run_solver(sample: Floats, penalty: float) -> Floats | None:
    """Return None on failure. Only the outer loop's convergence is worth a warning."""
    tolerance = _TOLERANCE * len(sample)
    with warning_filters_lock, ignore_warnings(ConvergenceWarning), np.errstate(all="ignore"):
        try:
            _, precision, costs = graphical_lasso(
                sample,
                float(penalty),
                tol=tolerance,
                enet_tol=_LASSO_TOLERANCE,
                max_iter=_MAX_ITER,
                return_costs=True,
            )
        except (FloatingPointError, ValueError):
            return None
    if not (gap := abs(costs[-1][1])) < tolerance:
        warn(
            f"The graphical lasso did not converge in {_MAX_ITER} iterations at penalty "
            f"{penalty:.3g}: the duality gap is {gap:.2g}. Raise the penalty."
        )
    return precision
