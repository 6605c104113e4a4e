"""Soft thresholding under an eigenvalue floor."""

from dataclasses import replace
from functools import partial

import numpy as np

from mcd.core.admm import DEFAULT_FLOOR, DEFAULT_TAU, meets_floor
from mcd.core.penalty_path import NEGLIGIBLE_FLOOR, bic_path, penalty_grid, solve_at
from mcd.core.runtime.arrays import Floats, sample_covariance, soft_threshold
from mcd.core.tuning import TuningCurve
from mcd.estimators.base import TunedEstimator, estimator_class
from mcd.estimators.tuning import Family


@estimator_class
class PositiveDefiniteThreshold(TunedEstimator):
    """Soft-threshold the sample covariance under an eigenvalue floor (Xue, Ma and Zou, 2012).

    This is the last step of `OrderAveragedCovariance`, with S in place of the average.

    Parameters
    ----------
    penalty : "bic" or float, default "bic"
        λ, the weight on sparsity. "bic" chooses it from 50 values.
    min_eigenvalue : float, default 1e-4
        ν, the floor under the eigenvalues.
    tau : float, default 2.0
        ADMM's step size. It does not change the answer.
    standardize : bool, default True
        Fit on variables of unit variance and scale back, so that units do not matter. λ and ν then
        refer to that scale.

    Attributes
    ----------
    covariance_ : ndarray of shape (p, p)
        The estimate, in the data's units. It is positive definite.
    """

    penalty: float | str = "bic"
    min_eigenvalue: float = DEFAULT_FLOOR
    tau: float = DEFAULT_TAU
    standardize: bool = True

    _parameter = "penalty"
    _rule = "bic"

    def _family(self, X: Floats) -> Family:
        return partial(solve_at, sample_covariance(X), floor=self.min_eigenvalue, tau=self.tau)

    def _tune(self, X: Floats) -> TuningCurve:
        sample = sample_covariance(X)
        grid = penalty_grid(sample)
        usable = self._not_singular(sample, grid)
        curve = bic_path(sample, X, grid[usable], self.min_eigenvalue, self.tau).as_curve()
        if usable.all():
            return curve
        note = (
            f"At λ = {grid[~usable].max():.3g} and below, the estimate rests on the eigenvalue "
            "floor and is all but singular, which BIC can reward falsely. Such values of λ were "
            "passed over."
        )
        return replace(curve, notes=[*curve.notes, note])

    def _not_singular(self, sample: Floats, grid: Floats) -> np.ndarray:
        """Rule out values before ADMM is spent on them: they are the ones that cost it most."""
        floor = self.min_eigenvalue
        if floor < NEGLIGIBLE_FLOOR * np.diag(sample).max():
            usable = np.array([meets_floor(soft_threshold(sample, value), floor) for value in grid])
            if usable.any():
                return usable
        return np.ones(len(grid), bool)
