"""How the rivals choose their parameter: over random splits, or downward along a grid."""

from collections.abc import Callable

import numpy as np

from mcd.core.runtime.arrays import Floats, Folds, sample_covariance
from mcd.core.runtime.seeds import Stream, generator
from mcd.core.tuning import TuningCurve

N_SPLITS = 10

Family = Callable[[float], Floats]
"""The estimates from one set of data, as a function of the tuning parameter."""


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
