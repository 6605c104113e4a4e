"""Splits samples into folds for cross-validation."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.model_selection import GroupKFold, KFold

from mcd.core.runtime.arrays import Floats, Folds, Integers, center_columns
from mcd.errors import DataError

# A spread below this share of a variable's whole spread is what rounding leaves of a constant.
_CONSTANT = 1e-10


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


class StandardizedFold(NamedTuple):
    """Both sets of rows, centred and scaled by what the training rows alone say."""

    training: Floats
    held_out: Floats
    variances: Floats
    """Of the training rows before scaling, with divisor n − 1."""


def standardized_folds(X: Floats, folds: Folds) -> list[StandardizedFold]:
    """Split X. Each fold leaves out the variables that are constant in its training rows."""
    parts = []
    for train, test in folds:
        kept = X[:, np.ptp(X[train], axis=0) > _CONSTANT * np.ptp(X, axis=0)]
        if kept.size:
            training = center_columns(kept[train])
            scale = training.std(axis=0, ddof=1)
            held_out = kept[test] - kept[train].mean(axis=0)
            parts.append(StandardizedFold(training / scale, held_out / scale, scale**2))
    return parts
