"""How single-order estimates differ, and how their average settles."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from mcd.core.cholesky import DEFAULT_FOLDS, decompose_each, decompose_with_penalty
from mcd.core.ensemble import random_order
from mcd.core.runtime.arrays import (
    Floats,
    Integers,
    Progress,
    center_columns,
    off_diagonal,
    sample_covariance,
)
from mcd.core.runtime.cluster import run_each
from mcd.data.dataset import Dataset
from mcd.estimators.base import shuffled_folds

LATEST_KEPT = 3
# Least squares leaves rounding error where S has an exact zero; this is far above that error.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class SingleOrder:
    number: int
    order: Integers
    covariance: Floats


@dataclass(frozen=True)
class OrderStudy:
    """The first `count` orders of the ensemble. Errors are Frobenius distances."""

    latest: tuple[SingleOrder, ...]
    average: Floats
    squared_deviations: Floats
    zero_counts: Floats
    single_errors: Floats
    """Each order's distance from the truth or, if that is unknown, from S."""
    average_errors: Floats
    """The same for the average of the first 1, 2, ... orders."""
    average_moves: Floats
    """How far the average moved when order 2, 3, ... joined it."""

    @property
    def count(self) -> int:
        return len(self.single_errors)

    @property
    def spread(self) -> Floats:
        """Each entry's standard deviation across the orders."""
        spread, scale = np.sqrt(self.squared_deviations / self.count), np.diag(self.average) ** 0.5
        return np.where(spread > _ROUNDING * np.outer(scale, scale), spread, 0.0)

    @property
    def orders_differ(self) -> bool:
        return bool(self.spread.any())

    @property
    def zero_disagreement(self) -> Floats:
        """For each entry, the share of orders in the minority on whether it is zero."""
        return np.minimum(self.zero_counts, self.count - self.zero_counts) / self.count

    @property
    def share_of_pairs_in_dispute(self) -> float:
        pairs = off_diagonal(self.zero_disagreement)
        return np.count_nonzero(pairs) / max(len(pairs), 1)

    @property
    def orders_beaten(self) -> int:
        """How many single orders are further off than their average."""
        return int(np.sum(self.single_errors > self.average_errors[-1] * (1 + _ROUNDING)))


def study_orders(
    data: Dataset,
    count: int,
    seed: int,
    *,
    lasso: bool = True,
    standardize: bool = True,
    start: OrderStudy | None = None,
    n_jobs: int | None = None,
    progress: Progress | None = None,
) -> OrderStudy:
    """Fit the orders that `OrderAveragedCovariance` averages for this seed, one by one.

    `start`, a shorter study with the same settings, is continued instead of being repeated.
    """
    X = center_columns(data.values.to_numpy(dtype=float))
    reference = sample_covariance(X) if data.truth is None else data.truth
    fit = partial(_fit_order, X, seed=seed, lasso=lasso, standardize=standardize)
    zeros, none = np.zeros_like(reference), np.zeros(0)
    study = start or OrderStudy((), zeros, zeros, zeros, none, none, none)
    for single in run_each(fit, range(study.count, count), n_jobs):
        study = _add(study, single, reference)
        if progress:
            progress(study.count, count)
    return study


def _fit_order(X: Floats, index: int, seed: int, lasso: bool, standardize: bool) -> SingleOrder:
    n, p = X.shape
    order, scale = random_order(seed, p, index), X.std(axis=0) if standardize else np.ones(p)
    if lasso:
        result = next(decompose_each(X / scale, [order], shuffled_folds(n, DEFAULT_FOLDS, seed)))
    else:
        result = decompose_with_penalty(X / scale, order, 0.0)
    return SingleOrder(index + 1, order, result.covariance() * np.outer(scale, scale))


def _add(study: OrderStudy, single: SingleOrder, reference: Floats) -> OrderStudy:
    """Welford's update of the mean and the squared deviations."""
    estimate = single.covariance
    move = (estimate - study.average) / single.number
    average = study.average + move
    moves = np.append(study.average_moves, np.linalg.norm(move)) if study.count else np.zeros(0)
    return OrderStudy(
        latest=(*study.latest, single)[-LATEST_KEPT:],
        average=average,
        squared_deviations=study.squared_deviations + move**2 * single.number * study.count,
        zero_counts=study.zero_counts + (estimate == 0),
        single_errors=np.append(study.single_errors, np.linalg.norm(estimate - reference)),
        average_errors=np.append(study.average_errors, np.linalg.norm(average - reference)),
        average_moves=moves,
    )
