"""Estimators that zero the small entries of S. None touches the diagonal."""

from functools import partial

import numpy as np

from mcd.core.penalty_path import penalty_grid
from mcd.core.rivals.threshold_rules import hard_threshold, product_spread, scad_threshold
from mcd.core.rivals.tuning import Family
from mcd.core.runtime.arrays import Floats, sample_covariance, soft_threshold
from mcd.core.runtime.checks import check_number
from mcd.estimators.base import RandomState, TunedEstimator


class _Thresholding(TunedEstimator):
    _parameter = "threshold"

    def __init__(
        self,
        threshold: float | str = "cv",
        standardize: bool = False,
        random_state: RandomState = None,
        *,
        assume_centered: bool = False,
    ) -> None:
        self.threshold = threshold
        self.standardize = standardize
        self.random_state = random_state
        self.assume_centered = assume_centered

    @staticmethod
    def _rule(matrix: Floats, threshold: float) -> Floats:
        raise NotImplementedError

    def _family(self, X: Floats) -> Family:
        return partial(self._rule, sample_covariance(X))

    def _grid(self, X: Floats) -> Floats:
        return penalty_grid(sample_covariance(X))

    def _check_value(self, value: object, also: tuple[str, ...] = ()) -> None:
        check_number("threshold", value, also=also)


class HardThreshold(_Thresholding):
    """Zero the entries of S whose magnitude is at most `threshold` (Bickel and Levina).

    With `standardize=True` the threshold applies to correlations, so units do not matter.
    """

    @staticmethod
    def _rule(matrix: Floats, threshold: float) -> Floats:
        return hard_threshold(matrix, threshold)


class SoftThreshold(_Thresholding):
    """Move the entries of S toward zero by `threshold` (Rothman, Levina and Zhu)."""

    @staticmethod
    def _rule(matrix: Floats, threshold: float) -> Floats:
        return soft_threshold(matrix, threshold)


class ScadThreshold(_Thresholding):
    """Threshold the small entries of S softly and keep the large (Rothman, Levina and Zhu)."""

    @staticmethod
    def _rule(matrix: Floats, threshold: float) -> Floats:
        return scad_threshold(matrix, threshold)


class AdaptiveThreshold(_Thresholding):
    """Zero each entry of S that is at most `threshold` · √(θ log p / n) (Cai and Liu).

    θ is the variance of the products that the entry averages, so noisier entries must be larger
    to stay. `threshold` is the paper's δ, and has no units.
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
