"""A few factors plus a sparse remainder."""

from dataclasses import replace

import numpy as np

from mcd.core.runtime.arrays import Floats, is_positive_definite, sample_covariance, soft_threshold
from mcd.core.tuning import TuningCurve
from mcd.errors import DataError
from mcd.estimators.base import RandomState, TunedEstimator, estimator_class
from mcd.estimators.thresholding import noise_multiples, product_spread
from mcd.estimators.tuning import Family, tune_by_splits

_MOST_FACTORS = 10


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
