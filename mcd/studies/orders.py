"""Single orders: how their estimates differ and settle, and one order's regressions opened up."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.linalg import hadamard, solve_triangular

from mcd.core.cholesky import DEFAULT_FOLDS, Decomposition, decompose_each, decompose_with_penalty
from mcd.core.ensemble import random_order
from mcd.core.runtime.arrays import (
    Floats,
    Integers,
    Progress,
    center_columns,
    sample_covariance,
    to_correlation,
)
from mcd.core.runtime.cluster import run_each
from mcd.data.dataset import Dataset
from mcd.estimators.tuning import shuffled_folds
from mcd.studies.comparison import sample_of

LATEST_KEPT = 3
# Least squares leaves rounding error where S has an exact zero; this is far above that error.
_ROUNDING = 1e-9
_SHUFFLES = 1000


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
    single_errors: Floats
    """Each order's distance from the truth or, if that is unknown, from S."""
    average_errors: Floats
    """The same for the average of the first 1, 2, ... orders."""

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
    """Fit the orders that the paper's estimator averages for this seed, one by one.

    `start`, a shorter study with the same settings, is continued instead of being repeated.
    """
    X = center_columns(data.values.to_numpy(dtype=float))
    reference = sample_covariance(X) if data.truth is None else data.truth
    fit = partial(_fit_order, X, seed=seed, lasso=lasso, standardize=standardize)
    zeros, none = np.zeros_like(reference), np.zeros(0)
    study = start or OrderStudy((), zeros, zeros, none, none)
    for single in run_each(fit, range(study.count, count), n_jobs):
        study = _add(study, single, reference)
        if progress:
            progress(study.count, count)
    return study


def _fit_order(X: Floats, index: int, seed: int, lasso: bool, standardize: bool) -> SingleOrder:
    p = X.shape[1]
    order, scale = random_order(seed, p, index), X.std(axis=0) if standardize else np.ones(p)
    estimate = _decompose(X / scale, order, seed, lasso).covariance()
    return SingleOrder(index + 1, order, estimate * np.outer(scale, scale))


def _decompose(X: Floats, order: Integers, seed: int, lasso: bool) -> Decomposition:
    if not lasso:
        return decompose_with_penalty(X, order, 0.0)
    return next(decompose_each(X, [order], shuffled_folds(len(X), DEFAULT_FOLDS, seed)))


def _add(study: OrderStudy, single: SingleOrder, reference: Floats) -> OrderStudy:
    """Welford's update of the mean and the squared deviations."""
    estimate = single.covariance
    move = (estimate - study.average) / single.number
    average = study.average + move
    return OrderStudy(
        latest=(*study.latest, single)[-LATEST_KEPT:],
        average=average,
        squared_deviations=study.squared_deviations + move**2 * single.number * study.count,
        single_errors=np.append(study.single_errors, np.linalg.norm(estimate - reference)),
        average_errors=np.append(study.average_errors, np.linalg.norm(average - reference)),
    )


def nearest_to_a_neighbour(data: Dataset) -> int:
    """Count the variables whose strongest correlation is with the one before or after them.

    The count is 0 unless it is over half of them, and more than in 99% of shuffled tables.
    """
    p, sizes = len(data.names), np.abs(to_correlation(sample_of(data)))
    partners = np.argmax(sizes - np.eye(p), axis=1)
    own = np.arange(p)
    places = np.vstack([own, np.random.default_rng(0).permuted([own] * _SHUFFLES, axis=1)])
    count, *by_chance = np.sum(np.abs(places - places[:, partners]) == 1, axis=1)
    return int(count) if count > max(p / 2, np.quantile(by_chance, 0.99)) else 0


@dataclass(frozen=True)
class Walk:
    """A decomposition with its working. Names and columns are in the order of the regressions."""

    names: list[str]
    columns: Floats
    residuals: Floats
    decomposition: Decomposition

    @property
    def sample(self) -> Floats:
        return sample_covariance(self.columns)

    def slopes(self, step: int) -> Floats:
        """Return the coefficients of a regression, counted from 1, on the residuals before it."""
        return self.decomposition.lower[step - 1, : step - 1]

    def after(self, steps: int) -> tuple[Floats, Floats, Floats]:
        """Return L, D and L D L' after so many regressions, with NaN where they are unknown."""
        lower, diagonal = self.decomposition.lower, np.diag(self.decomposition.variances)
        known = np.arange(len(lower)) < steps
        rows, block = known[:, None], np.outer(known, known)
        product = lower @ diagonal @ lower.T
        return (
            np.where(rows, lower, np.nan),
            np.where(rows, diagonal, np.nan),
            np.where(block, product, np.nan),
        )


def hand_example() -> Dataset:
    """Eight samples of whole numbers, whose L and D are round in the order A, B, C."""
    orthogonal = hadamard(8)[:, [4, 2, 1]]
    values = orthogonal @ np.array([[2, 0, 0], [3, 1, 0], [1, -2, 1]]).T
    frame = pd.DataFrame(values.astype(float), index=range(1, 9), columns=["A", "B", "C"])
    return Dataset("Three variables, to check by hand", frame)


def hand_walk(order: list[int]) -> Walk:
    return walk_order(hand_example(), order, 0, lasso=False, standardize=False)


def nth_order(p: int, seed: int, number: int) -> list[int]:
    """Return one of the ensemble's orders, counted from 1; 0 leaves the variables as they stand."""
    return random_order(seed, p, number - 1).tolist() if number else list(range(p))


def walk_order(data: Dataset, order: list[int], seed: int, lasso: bool, standardize: bool) -> Walk:
    X = center_columns(data.values.to_numpy(dtype=float))
    X = X / X.std(axis=0) if standardize else X
    result, columns = _decompose(X, np.array(order), seed, lasso), X[:, order]
    residuals = solve_triangular(result.lower, columns.T, lower=True, unit_diagonal=True).T
    residuals[:, result.variances == 0] = 0.0
    return Walk([data.names[j] for j in order], columns, residuals, result)


def worked_columns(walk: Walk, steps: int) -> pd.DataFrame:
    """Return the variables, and the residuals known so far, a row each."""
    rows = dict(zip(walk.names, walk.columns.T, strict=True))
    rows |= {f"ε({walk.names[j]})": walk.residuals[:, j] for j in range(steps)}
    table = pd.DataFrame(rows, index=range(1, len(walk.columns) + 1))
    return table.T.round(10) + 0.0  # adding zero turns −0 into 0


def worked_sums(walk: Walk, place: int) -> list[tuple[str, float, float]]:
    """Return each earlier residual's name, its product with the variable, and its own square."""
    earlier = walk.residuals[:, :place]
    products, squares = earlier.T @ walk.columns[:, place], np.sum(earlier**2, axis=0)
    return list(zip(walk.names, products.round(10) + 0.0, squares, strict=False))
