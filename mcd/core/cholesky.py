"""The modified Cholesky decomposition Σ = L D L' in one order (Kang and Deng, section 2)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from mcd.core.runtime import kernel
from mcd.core.runtime.arrays import Floats, Folds, Integers
from mcd.core.runtime.paths import GRID_SIZE, Paths, allocate_paths
from mcd.core.runtime.threads import warn

DEFAULT_FOLDS = 5
DEFAULT_PATIENCE = 5


@dataclass(frozen=True)
class Decomposition:
    """One order's regressions. Place j of each array belongs to variable `order[j]`."""

    order: Integers
    lower: Floats
    """L: row j holds the coefficients on the residuals before it, then a one."""
    variances: Floats
    """The diagonal of D: each regression's residual variance."""
    penalties: Floats
    """Each regression's lasso penalty η."""

    def add_to(self, total: Floats) -> None:
        """Add L D L' to `total`, whose variables are in their original places."""
        upper, row = self.lower.T.copy(), np.empty_like(self.variances)
        kernel.add_product(self.lower, upper, self.variances, self.order, total, row)

    def covariance(self) -> Floats:
        """Return L D L' with the variables back in their original places."""
        total = np.zeros_like(self.lower)
        self.add_to(total)
        return total


def decompose_each(
    X: Floats,
    orders: Iterable[Integers],
    folds: Folds,
    patience: int | None = DEFAULT_PATIENCE,
    *,
    on_variables: bool = False,
) -> Iterator[Decomposition]:
    """Decompose in each order, choosing every regression's penalty by cross-validation.

    The grid has 30 log-spaced penalties, from the smallest that zeroes every coefficient to 1/100
    of it. The search stops after `patience` in a row fail to improve; None searches them all.
    `on_variables` regresses on the earlier variables instead of their residuals, which
    `OrderAveragedPrecision` turns into an estimate of the inverse.
    """
    paths = allocate_paths(len(X), X.shape[1], folds)
    for order in orders:
        yield _run_kernel(X, order, paths, np.zeros(len(order)), patience, on_variables)


def decompose_with_penalty(X: Floats, order: Integers, penalty: float) -> Decomposition:
    """Decompose with one lasso penalty for all regressions; zero is least squares and gives S."""
    if penalty == 0:
        return _least_squares(X, order)
    paths = allocate_paths(len(X), X.shape[1], folds=[])
    return _run_kernel(X, order, paths, np.full(len(order), float(penalty)), patience=None)


def _run_kernel(
    X: Floats,
    order: Integers,
    paths: Paths,
    penalties: Floats,
    patience: int | None,
    on_variables: bool = False,
) -> Decomposition:
    order = np.array(order, dtype=np.int64)
    columns = np.ascontiguousarray(X.T[order], dtype=np.float64)
    lower = np.eye(len(order))
    patience = GRID_SIZE if patience is None else min(int(patience), GRID_SIZE)
    predictors = columns.copy() if on_variables else columns
    kernel.regress_in_order(paths, columns, predictors, penalties, patience, lower)
    if paths.state["stalls"].any():
        paths.state["stalls"] = 0
        warn(
            "A lasso path cycled on exactly tied variables and was cut short, so one regression "
            "is approximate. Remove duplicated variables or samples to avoid this.",
            stacklevel=2,
        )
    return Decomposition(order, lower, np.mean(columns**2, axis=1), penalties)


def _least_squares(X: Floats, order: Integers) -> Decomposition:
    """Without a penalty the residuals are orthogonal, and the regressions are Gram-Schmidt."""
    residuals = X.T[order]
    negligible = 1e-20 * np.sum(residuals**2, axis=1)
    lower = np.eye(len(order))
    for k, residual in enumerate(residuals):
        size = residual @ residual
        if size <= negligible[k]:  # fitted exactly, as every variable past the (n − 1)th is
            residual[:] = 0.0
            continue
        lower[k + 1 :, k] = residuals[k + 1 :] @ residual / size
        residuals[k + 1 :] -= np.outer(lower[k + 1 :, k], residual)
    variances = np.mean(residuals**2, axis=1)
    return Decomposition(np.array(order, np.int64), lower, variances, np.zeros(len(order)))
