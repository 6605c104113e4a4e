"""The choice of λ by the likelihood of held-out samples. This is not part of the paper."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from mcd.core.penalty_path import BicPath, can_pass_over_binding, solve_along
from mcd.core.runtime.arrays import Floats, Folds, center_columns, gaussian_deviance
from mcd.core.tuning import TuningCurve

Average = Callable[[int, Floats, np.ndarray], Floats]
"""Returns the order average, given a fold's number, its centred rows and the variables kept."""
Finish = Callable[[Floats, Floats], Floats]
"""Turns a penalised estimate, and the rows that it was fitted to, into the estimate returned."""


class _Fold(NamedTuple):
    center: Floats
    training: Floats
    held_out: Floats


def cv_curve(
    X: Floats,
    average_of: Average,
    folds: Folds,
    path: BicPath,
    floor: float,
    tau: float,
    finish: Finish,
    patience: int | None = None,
) -> TuningCurve:
    """Score each λ of the path by log det Σ + x'Σ⁻¹x, over samples x that Σ was fitted without.

    The score is infinite where the estimate from all samples, or from a fold, is all but singular.
    With `patience`, for a `finish` that is slow, the search runs down from the largest λ and ends
    when so many in a row fail to improve; the values left untried score infinite too.
    """

    def deviances(fold: _Fold, places: np.ndarray) -> Iterator[float]:
        skip = can_pass_over_binding(fold.center, fold.training, floor)
        penalties = path.penalties[places]
        for estimate, binds in solve_along(fold.center, penalties, floor, tau, skip_binding=skip):
            if skip and binds:
                yield np.inf
            else:
                deviance = gaussian_deviance(finish(estimate, fold.training), fold.held_out)
                yield deviance * len(fold.held_out) / len(X)

    parts = _split(X, average_of, folds)
    if patience is None:
        scores = np.where(path.usable, 0.0, np.inf)
        for fold in parts:
            places = np.flatnonzero(np.isfinite(scores))
            scores[places] += list(deviances(fold, places))
    else:
        scores, places = np.full(len(path.usable), np.inf), np.flatnonzero(path.usable)[::-1]
        for place, *terms in zip(places, *(deviances(fold, places) for fold in parts), strict=True):
            scores[place] = sum(terms)
            if np.argmin(scores) - place >= patience:
                break
    best_index = int(np.argmin(scores)) if np.isfinite(scores).any() else len(scores) - 1
    return TuningCurve("penalty", "held-out deviance", path.penalties, scores, best_index)


def _split(X: Floats, average_of: Average, folds: Folds) -> Iterator[_Fold]:
    for number, (train, test) in enumerate(folds):
        # A variable that is constant in these rows has no variance to score the others by.
        kept = np.ptp(X[train], axis=0) > 0
        if kept.any():
            training = center_columns(X[train][:, kept])
            held_out = X[test][:, kept] - X[train][:, kept].mean(axis=0)
            yield _Fold(average_of(number, training, kept), training, held_out)
