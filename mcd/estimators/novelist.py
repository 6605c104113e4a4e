"""Huang and Fryzlewicz's NOVELIST."""

import numpy as np

from mcd.core.admm import DEFAULT_FLOOR, meets_floor
from mcd.core.cholesky import DEFAULT_FOLDS
from mcd.core.runtime.arrays import (
    Floats,
    gaussian_deviance,
    largest_off_diagonal,
    sample_covariance,
    soft_threshold,
    to_correlation,
)
from mcd.core.tuning import TuningCurve
from mcd.estimators.base import RandomState, TunedEstimator, estimator_class
from mcd.estimators.schafer_strimmer import toward_identity
from mcd.estimators.tuning import Family, held_out_curve, shuffled_folds, split

_GRID_SIZE = 20
# Close together near zero, where strongly correlated data with many samples have their best.
WEIGHTS = np.array([0.001, 0.003, 0.01, 0.02, 0.05, *np.arange(1, 11) / 10])


@estimator_class
class Novelist(TunedEstimator):
    """Blend the sample correlations with a thresholded copy (Huang and Fryzlewicz, 2018).

    The estimate is (1 − δ) R + δ soft(R, λ), with the sample variances put back, so units do not
    matter.

    Parameters
    ----------
    threshold : "cv" or float, default "cv"
        λ, on the scale of the correlations. "cv" chooses it by held-out likelihood in five folds.
    weight : "cv" or float, default "cv"
        δ, from 0 to 1. "cv" chooses it in the same way.

    Attributes
    ----------
    covariance_ : ndarray of shape (p, p)
        The estimate, in the data's units. It is positive definite.
    weight_ : float
        The δ used.
    tuning_ : TuningCurve or None
        The held-out deviance along λ, each at its best δ; None if λ was given.
    """

    threshold: float | str = "cv"
    weight: float | str = "cv"
    random_state: RandomState = None

    _parameter = "threshold"
    standardize = True

    def _min_samples(self) -> int:
        return DEFAULT_FOLDS if "cv" in (self.threshold, self.weight) else 2

    def _estimate(self, X: Floats) -> Floats:
        threshold = self._choose_value(X)
        self.weight_ = self._weight_at(X, threshold)
        return self._family(X)(threshold)

    def _family(self, X: Floats) -> Family:
        correlation = sample_covariance(X)

        def estimate_at(threshold: float) -> Floats:
            weight = self._weight_at(X, threshold)
            blend = _blend(correlation, soft_threshold(correlation, threshold), weight)
            if meets_floor(blend, DEFAULT_FLOOR):
                return blend
            smallest = np.linalg.eigvalsh(blend)[0]
            return toward_identity(blend, (DEFAULT_FLOOR - smallest) / (1 - smallest))

        return estimate_at

    def _tune(self, X: Floats) -> TuningCurve:
        # A fold's correlations can exceed those of all samples; only λ = 1 is sure to clear them.
        largest = largest_off_diagonal(sample_covariance(X))
        grid = np.union1d(np.linspace(0, min(largest, 1), _GRID_SIZE), 1.0)
        scores = np.array([self._cross_validate(X, threshold)[1] for threshold in grid])
        return held_out_curve("threshold", grid, scores)

    def _weight_at(self, X: Floats, threshold: float) -> float:
        return self._cross_validate(X, threshold)[0] if self.weight == "cv" else float(self.weight)

    def _cross_validate(self, X: Floats, threshold: float) -> tuple[float, float]:
        """Return the δ of least held-out deviance at this λ, and that deviance.

        A δ is passed over if its blend is below the floor on all samples, or is not positive
        definite in a fold. If every δ is, the deviance is infinite.
        """
        folds = split(X, shuffled_folds(len(X), DEFAULT_FOLDS, self._seed), standardize=True)
        weights = WEIGHTS if self.weight == "cv" else np.array([float(self.weight)])
        sample = sample_covariance(X)
        target = soft_threshold(sample, threshold)
        usable = [meets_floor(_blend(sample, target, weight), DEFAULT_FLOOR) for weight in weights]
        scores = np.where(usable, 0.0, np.inf)
        n_held_out = sum(len(fold.held_out) for fold in folds)
        for fold in folds:
            sample = to_correlation(sample_covariance(fold.training))
            target = soft_threshold(sample, threshold)
            for place in np.flatnonzero(np.isfinite(scores)):
                deviance = gaussian_deviance(_blend(sample, target, weights[place]), fold.held_out)
                scores[place] += deviance * len(fold.held_out) / n_held_out
        return float(weights[np.argmin(scores)]), float(scores.min())


def _blend(correlation: Floats, thresholded: Floats, weight: float) -> Floats:
    return (1 - weight) * correlation + weight * thresholded
