"""Estimators with one parameter to tune: over random splits, or downward along a grid."""

from collections.abc import Callable
from typing import ClassVar

import numpy as np
from sklearn.utils.validation import check_is_fitted

from mcd.core.runtime.arrays import Floats, Folds, sample_covariance
from mcd.core.runtime.checks import check_number
from mcd.core.runtime.seeds import Stream, generator
from mcd.core.tuning import TuningCurve
from mcd.estimators.base import CovarianceEstimator

N_SPLITS = 10

Family = Callable[[float], Floats]
"""The estimates from one set of data, as a function of the tuning parameter."""


class TunedEstimator(CovarianceEstimator):
    """Base class for a family of estimates with one parameter, given by hand or by a rule.

    The value used is kept under the parameter's name with a trailing underscore.

    Attributes
    ----------
    tuning_ : TuningCurve or None
        The `values` tried and their `scores`; None if the value was given.
    """

    _parameter: ClassVar[str]
    _rule: ClassVar[str] = "cv"

    def covariance_at(self, value: float) -> Floats:
        """Return the estimate at another value of the parameter, without tuning again.

        Parameters
        ----------
        value : float
            The threshold, bandwidth, penalty or shrinkage that this estimator tunes.

        Returns
        -------
        ndarray of shape (p, p)
            The covariance in the data's units. The fitted estimator is unchanged.
        """
        check_is_fitted(self)
        self._check_value(value)
        return self._in_data_units(self._family(self._training_data)(value))

    def _family(self, X: Floats) -> Family:
        """Return the estimate from X as a function of the parameter."""
        raise NotImplementedError

    def _grid(self, X: Floats) -> Floats:
        raise NotImplementedError

    def _check_value(self, value: object, also: tuple[str, ...] = ()) -> None:
        check_number(self._parameter, value, also=also)

    def _tune(self, X: Floats) -> TuningCurve:
        return tune_by_splits(X, self._family, self._parameter, self._grid(X), self._seed)

    def _check_parameters(self) -> None:
        self._check_value(getattr(self, self._parameter), also=(self._rule,))

    def _min_samples(self) -> int:
        return 4 if isinstance(getattr(self, self._parameter), str) else 2

    def _estimate(self, X: Floats) -> Floats:
        return self._family(X)(self._choose_value(X))

    def _choose_value(self, X: Floats) -> float:
        self._training_data = X
        value = getattr(self, self._parameter)
        if isinstance(value, str):
            self.tuning_ = self._tune(X)
            value = self.tuning_.best_value
        setattr(self, f"{self._parameter}_", value)
        return value


def random_splits(n: int, seed: int) -> Folds:
    """Return Bickel and Levina's splits: n(1 − 1/log n) rows to train, and the rest to test."""
    n_train = int(np.clip(round(n * (1 - 1 / np.log(n))), 2, n - 2))
    shuffles = (generator(seed, Stream.SPLITS, index).permutation(n) for index in range(N_SPLITS))
    return [(rows[:n_train], rows[n_train:]) for rows in shuffles]


def tune_by_splits(
    X: Floats, family_of: Callable[[Floats], Family], parameter: str, values: Floats, seed: int
) -> TuningCurve:
    """Choose the value whose estimates lie nearest to the held-out rows' sample covariance."""
    scores = np.zeros(len(values))
    for train, test in random_splits(len(X), seed):
        estimate_at, held_out = family_of(X[train]), sample_covariance(X[test])
        scores += [np.sum((estimate_at(value) - held_out) ** 2) for value in values.tolist()]
    return TuningCurve(
        parameter, "held-out squared error", values, scores / N_SPLITS, int(np.argmin(scores))
    )


def tune_downward(
    score_at: Callable[[float], float],
    parameter: str,
    criterion: str,
    values: Floats,
    margin: float = np.inf,
    patience: float = np.inf,
) -> TuningCurve:
    """Score ascending `values` from the last down, for a penalty whose small values cost most.

    The search ends at a score more than `margin` above the best, after `patience` scores in a row
    fail to beat the best, or before one that is not finite. The curve holds the values scored.
    """
    scores: list[float] = []
    for value in values[::-1].tolist():
        score = score_at(value)
        if scores and not np.isfinite(score):
            break
        scores.append(score)
        if score > min(scores) + margin or len(scores) - 1 - np.argmin(scores) >= patience:
            break
    best_index = len(scores) - 1 - int(np.argmin(scores))
    return TuningCurve(
        parameter, criterion, values[-len(scores) :], np.array(scores[::-1]), best_index
    )


def geometric_grid(largest: float, size: int) -> Floats:
    """Rise in equal ratios from a hundredth of the largest useful penalty to that penalty."""
    return largest * np.geomspace(0.01, 1, size) if largest > 0 else np.zeros(1)
