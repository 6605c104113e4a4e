"""Estimators that zero the small entries of S, or of what a few factors leave of it."""

from dataclasses import replace
from functools import partial

import numpy as np

from mcd.core.admm import DEFAULT_FLOOR, DEFAULT_TAU, meets_floor
from mcd.core.penalty_path import NEGLIGIBLE_FLOOR, bic_path, penalty_grid, singular_note, solve_at
from mcd.core.runtime.arrays import Floats, is_positive_definite, sample_covariance, soft_threshold
from mcd.core.tuning import TuningCurve
from mcd.errors import DataError
from mcd.estimators.base import RandomState, TunedEstimator, estimator_class
from mcd.estimators.tuning import Family, tune_by_splits

SCAD_A = 3.7
_MOST_FACTORS = 10


@estimator_class
class _Thresholding(TunedEstimator):
    """Base class for a rule that zeroes small entries. It leaves the diagonal alone.

    Parameters
    ----------
    threshold : "cv" or float, default "cv"
        Off-diagonal entries of at most this size become zero. "cv" chooses it by the squared error
        over ten random splits of the samples.
    standardize : bool, default False
        Threshold the correlations and scale back, so that units do not matter.

    Attributes
    ----------
    covariance_ : ndarray of shape (p, p)
        The estimate, in the data's units. It need not be positive definite.
    """

    threshold: float | str = "cv"
    standardize: bool = False
    random_state: RandomState = None

    _parameter = "threshold"

    def _grid(self, X: Floats) -> Floats:
        return penalty_grid(sample_covariance(X))


@estimator_class
class HardThreshold(_Thresholding):
    """Zero the small entries of the sample covariance (Bickel and Levina, 2008).

    Examples
    --------
    >>> import mcd
    >>> data = mcd.draw_sample(1, n=500, p=5)
    >>> fit = mcd.HardThreshold(threshold=0.15).fit(data)
    >>> (fit.covariance_[0] != 0).tolist()
    [True, True, True, False, False]
    """

    def _family(self, X: Floats) -> Family:
        return partial(hard_threshold, sample_covariance(X))


@estimator_class
class SoftThreshold(_Thresholding):
    """Move the sample covariances toward zero by one amount (Rothman, Levina and Zhu, 2009)."""

    def _family(self, X: Floats) -> Family:
        return partial(soft_threshold, sample_covariance(X))


@estimator_class
class ScadThreshold(_Thresholding):
    """Threshold the sample covariance by the SCAD rule (Rothman, Levina and Zhu, 2009).

    Small entries are thresholded softly, and those above 3.7 times the threshold are kept whole.
    """

    def _family(self, X: Floats) -> Family:
        return partial(scad_threshold, sample_covariance(X))


@estimator_class
class AdaptiveThreshold(_Thresholding):
    """Give each sample covariance a threshold that follows its noise (Cai and Liu, 2011).

    An entry becomes zero if it is at most δ √(θ log p / n), where θ is the variance of the products
    that it averages.

    Parameters
    ----------
    threshold : "cv" or float, default "cv"
        δ, which has no units. "cv" chooses it by the squared error over ten random splits of the
        samples.
    """

    def _family(self, X: Floats) -> Family:
        n, p = X.shape
        sample, noise = sample_covariance(X), product_spread(X) * np.sqrt(np.log(p) / n)
        return lambda threshold: hard_threshold(sample, threshold * noise)

    def _grid(self, X: Floats) -> Floats:
        return noise_multiples()


def noise_multiples() -> Floats:
    """Return Cai and Liu's range for a threshold in units of each entry's noise."""
    return np.arange(41) / 10


def hard_threshold(matrix: Floats, threshold: float | Floats) -> Floats:
    """Zero the entries whose magnitude is at most `threshold`."""
    kept = np.where(np.abs(matrix) > threshold, matrix, 0.0)
    np.fill_diagonal(kept, np.diag(matrix))
    return kept


def scad_threshold(matrix: Floats, threshold: float) -> Floats:
    """Shrink as the soft rule does up to 2 thresholds, and not at all from `SCAD_A` on."""
    shrinkage = np.clip((SCAD_A * threshold - np.abs(matrix)) / (SCAD_A - 2), 0, threshold)
    return soft_threshold(matrix, shrinkage)


def product_spread(X: Floats) -> Floats:
    """Return √θ: the standard deviation of x_i·x_j over the rows, for each pair of columns."""
    variances = sample_covariance(X**2) - sample_covariance(X) ** 2
    return np.sqrt(np.maximum(variances, 0.0))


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
        return curve if usable.all() else replace(curve, notes=[singular_note(grid[~usable])])

    def _not_singular(self, sample: Floats, grid: Floats) -> np.ndarray:
        """Rule out values before ADMM is spent on them: they are the ones that cost it most."""
        floor = self.min_eigenvalue
        if floor < NEGLIGIBLE_FLOOR * np.diag(sample).max():
            usable = np.array([meets_floor(soft_threshold(sample, value), floor) for value in grid])
            if usable.any():
                return usable
        return np.ones(len(grid), bool)


@estimator_class
class Poet(TunedEstimator):
    """Keep a few principal components, and threshold the rest (Fan, Liao and Mincheva, 2013).

    Parameters
    ----------
    threshold : "cv" or float, default "cv"
        C. Each entry of the residuals' covariance moves toward zero by C √θ (√(log p / n) + 1/√p),
        where θ is the variance of the products that it averages; with no factor, 1/√p is left out.
        "cv" chooses among the values from 0 to 4 that keep the remainder positive definite.
    n_factors : "auto" or int, default "auto"
        The number of principal components kept whole. "auto" uses Bai and Ng's criterion.

    Attributes
    ----------
    n_factors_ : int
        The number of components used.
    """

    threshold: float | str = "cv"
    n_factors: int | str = "auto"
    standardize: bool = False
    random_state: RandomState = None

    _parameter = "threshold"

    def _estimate(self, X: Floats) -> Floats:
        n, p = X.shape
        self.n_factors_ = count_factors(X) if isinstance(self.n_factors, str) else self.n_factors
        if self.n_factors_ > min(n - 1, p):
            raise DataError(
                f"n_factors is {self.n_factors_}, but {n} samples of {p} variables have only "
                f"{min(n - 1, p)} principal components. Lower it, or leave it at 'auto'."
            )
        factors = np.linalg.svd(X, full_matrices=False)[0][:, : self.n_factors_]
        loadings = factors.T @ X
        self._common = loadings.T @ loadings / n
        return super()._estimate(X - factors @ loadings)

    def _family(self, X: Floats) -> Family:
        remainder_at = self._remainders(X)
        return lambda threshold: self._common + remainder_at(threshold)

    def _remainders(self, residuals: Floats) -> Family:
        n, p = residuals.shape
        rate = np.sqrt(np.log(p) / n) + (p**-0.5 if self.n_factors_ else 0.0)
        sample, noise = sample_covariance(residuals), rate * product_spread(residuals)
        return lambda threshold: soft_threshold(sample, threshold * noise)

    def _tune(self, X: Floats) -> TuningCurve:
        curve = tune_by_splits(X, self._remainders, "threshold", noise_multiples(), self._seed)
        remainder_at = self._remainders(X)
        for index in np.argsort(curve.scores, kind="stable").tolist():
            if is_positive_definite(remainder_at(curve.values[index])):
                if index == curve.best_index:
                    break
                note = (
                    f"The held-out error is lowest at {curve.best_value:g}, but the remainder is "
                    "not positive definite there. Such values were passed over."
                )
                return replace(curve, best_index=index, notes=[note])
        return curve


def count_factors(X: Floats) -> int:
    """Minimise Bai and Ng's (2002) second criterion, IC_p2.

    It always favours a count near the rank, so at most a third of min(n, p) is considered.
    """
    n, p = X.shape
    squares = np.linalg.svd(X, compute_uv=False) ** 2
    counts = np.arange(min(_MOST_FACTORS, min(n, p) // 3) + 1)
    unexplained = np.cumsum(squares[::-1])[::-1][counts] / squares.sum()
    cost = (n + p) / (n * p) * np.log(min(n, p))
    # Once the factors fit exactly, further ones only fit rounding error.
    return int(np.argmin(np.log(np.maximum(unexplained, 1e-24)) + cost * counts))
