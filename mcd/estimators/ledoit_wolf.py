"""scikit-learn's linear shrinkage, behind this library's input checks."""

import numpy as np
from sklearn.covariance import ledoit_wolf_shrinkage

from mcd.core.runtime.arrays import Floats, sample_covariance
from mcd.core.runtime.checks import check_share
from mcd.core.runtime.threads import warning_filters_lock
from mcd.core.tuning import TuningCurve
from mcd.estimators.base import TunedEstimator, estimator_class
from mcd.estimators.tuning import Family


@estimator_class
class LedoitWolfShrinkage(TunedEstimator):
    """Blend the sample covariance with a multiple of the identity (Ledoit and Wolf, 2004).

    The estimate is (1 − s) S + s (mean variance) I. It is stable, but has no zeros.

    Parameters
    ----------
    shrinkage : "auto" or float, default "auto"
        s, from 0 to 1. "auto" takes the weight of least estimated risk, as scikit-learn does.
    """

    shrinkage: float | str = "auto"
    standardize: bool = False

    _parameter = "shrinkage"
    _rule = "auto"
    _samples_to_tune = 2

    def _check_value(self, value: object, also: tuple[str, ...] = ()) -> None:
        check_share("shrinkage", value, also)

    def _family(self, X: Floats) -> Family:
        sample = sample_covariance(X)
        target = np.trace(sample) / len(sample) * np.eye(len(sample))
        return lambda shrinkage: (1 - shrinkage) * sample + shrinkage * target

    def _tune(self, X: Floats) -> TuningCurve:
        with warning_filters_lock:
            best = float(np.clip(ledoit_wolf_shrinkage(X, assume_centered=True), 0, 1))
        estimate_at = self._family(X)
        return risk_curve(best, np.sum((estimate_at(0.0) - estimate_at(1.0)) ** 2))


def risk_curve(best: float, distance: float) -> TuningCurve:
    """Of the squared distance from S to the target, the share `best` is noise and the rest bias."""
    weights = np.union1d(np.arange(51) / 50, best)
    risks = distance * ((1 - weights) ** 2 * best + weights**2 * (1 - best))
    best_index = int(np.searchsorted(weights, best))
    return TuningCurve("shrinkage", "estimated squared error", weights, risks, best_index)
