"""Ranks variables, so that a few can be chosen from thousands."""

import numpy as np
from numpy.typing import ArrayLike

from mcd.core.runtime.arrays import Floats, Integers, center_columns
from mcd.errors import DataError


def center_within_classes(X: Floats, classes: ArrayLike) -> Floats:
    """Subtract each class's own means; a variable constant within a class is exactly 0 there."""
    labels = np.unique(np.asarray(classes), return_inverse=True)[1]
    centered = np.empty_like(X)
    for label in range(labels.max() + 1):
        rows = X[labels == label]
        centered[labels == label] = center_columns(rows - rows[0])
    return centered


def f_statistics(X: Floats, classes: ArrayLike) -> Floats:
    """Return each variable's one-way F statistic; for two classes it is the pooled t, squared.

    scikit-learn's `f_classif` loses all precision on variables with large means.
    """
    n, n_classes = len(X), len(np.unique(np.asarray(classes)))
    if not 2 <= n_classes < n:
        raise DataError(
            "Ranking by class needs at least two classes, and more samples than classes; there "
            f"are {n_classes} among {n} samples. Choose other classes, or rank by variance."
        )
    within = center_within_classes(X, classes)
    between = np.sum((center_columns(X) - within) ** 2, axis=0) / (n_classes - 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.nan_to_num(between / (np.sum(within**2, axis=0) / (n - n_classes)))


def rank_descending(scores: Floats) -> Integers:
    """Return positions from the highest score to the lowest; ties keep their order."""
    return np.argsort(-scores, kind="stable")
