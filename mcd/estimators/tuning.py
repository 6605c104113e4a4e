"""Splits the samples for cross-validation, and searches a grid for a parameter's best value."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.model_selection import GroupKFold, KFold

from mcd.core.runtime.arrays import Floats, Folds, Integers, center_columns, sample_covariance
from mcd.core.runtime.seeds import Stream, generator
from mcd.core.tuning import TuningCurve
from mcd.errors import DataError

# A spread below this share of a variable's whole spread is what rounding leaves of a constant.
_CONSTANT = 1e-10
N_SPLITS = 10

Family = Callable[[float], Floats]
"""The estimates from one set of data, as a function of the tuning parameter."""


def shuffled_folds(n: int, n_folds: int, seed: int, groups: Integers | None = None) -> Folds:
    """Return up to K folds, shuffled because samples often arrive sorted by class.

    Samples that share a number in `groups` stay in one fold, unless all of them do.
    """
    rows, seed = np.arange(n), seed % 2**32
    if groups is None or (n_groups := len(np.unique(groups))) < 2:
        return list(KFold(min(n_folds, n), shuffle=True, random_state=seed).split(rows))
    splitter = GroupKFold(min(n_folds, n_groups), shuffle=True, random_state=seed)
    return list(splitter.split(rows, groups=groups))


def as_sample_groups(labels: ArrayLike | None, n: int) -> Integers | None:
    """Check a user's `sample_groups`, and number them in order of appearance."""
    if labels is None:
        return None
    array = np.asarray(labels, dtype=object)
    if array.shape != (n,):
        raise DataError(
            f"sample_groups must hold one label for each of the {n} samples; got shape "
            f"{array.shape}."
        )
    numbers, distinct = pd.factorize(array)
    if (numbers < 0).any():
        raise DataError(
            f"sample_groups has no label at position {np.argmax(numbers < 0)}. Give a sample "
            "that belongs to no group a label of its own."
        )
    if len(distinct) < 2:
        raise DataError(
            "sample_groups puts all samples in one group, so none can be held out. Give at least "
            "two groups, or leave it out."
        )
    return numbers.astype(np.int64)


class Fold(NamedTuple):
    """Training and held-out rows, centred and scaled by what the training rows alone say."""

    training: Floats
    held_out: Floats
    variances: Floats
    """Of the training rows before scaling, with divisor n − 1."""
    rows: Integers
    """The training rows' places in the data."""
    kept: np.ndarray
    """Marks the variables kept: one that is constant in the training rows cannot be scored."""


def split(X: Floats, folds: Folds, standardize: bool) -> list[Fold]:
    parts = []
    for train, test in folds:
        kept = np.ptp(X[train], axis=0) > _CONSTANT * np.ptp(X, axis=0)
        if kept.any():
            training, held_out = X[train][:, kept], X[test][:, kept]
            training, held_out = center_columns(training), held_out - training.mean(axis=0)
            spread = training.std(axis=0, ddof=1)
            scale = spread if standardize else 1.0
            parts.append(Fold(training / scale, held_out / scale, spread**2, train, kept))
    return parts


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


def held_out_curve(parameter: str, values: Floats, deviances: Floats) -> TuningCurve:
    """Choose the least deviance; if none is finite, the last value, which shrinks the most."""
    best_index = int(np.argmin(deviances)) if np.isfinite(deviances).any() else len(values) - 1
    return TuningCurve(parameter, "held-out deviance", values, deviances, best_index)


def geometric_grid(largest: float, size: int) -> Floats:
    """Rise in equal ratios from a hundredth of the largest useful penalty to that penalty."""
    return largest * np.geomspace(0.01, 1, size) if largest > 0 else np.zeros(1)
