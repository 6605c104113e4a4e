"""Folds for scoring an estimate of the correlations by the likelihood of unseen samples."""

from typing import NamedTuple

import numpy as np

from mcd.core.runtime.arrays import Floats, Folds, center_columns

# A spread below this share of a variable's whole spread is what rounding leaves of a constant.
_CONSTANT = 1e-10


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
