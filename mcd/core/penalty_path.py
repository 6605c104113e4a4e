"""The sparse, positive definite estimate along a grid of λ, and the choice of λ by BIC."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mcd.core import admm
from mcd.core.runtime.arrays import (
    Floats,
    Integers,
    count_nonzero_pairs,
    gaussian_deviance,
    is_positive_definite,
    largest_off_diagonal,
    sample_covariance,
    soft_threshold,
)
from mcd.core.tuning import TuningCurve

GRID_SIZE = 50
# Ample for ranking values of λ; the chosen one is solved again in full.
_SWEEP_TOLERANCE = 1e-5
# A floor below this share of the largest variance leaves a matrix that rests on it singular
# for all practical purposes.
NEGLIGIBLE_FLOOR = 1e-2
# Such estimates are never chosen, and are solved only to be shown. With more variables than this,
# their eigendecompositions would take longer than all the orders.
_MOST_VARIABLES_TO_SHOW = 150


class Solution(NamedTuple):
    covariance: Floats
    floor_binds: bool


@dataclass(frozen=True)
class BicPath:
    """BIC and its two terms at each λ of the grid."""

    penalties: Floats
    misfit: Floats
    """log det Σ + tr(Σ⁻¹S); infinite where a large, singular estimate was left unsolved."""
    complexity: Floats
    """log n / n for each variance and each non-zero pair."""
    nonzero_pairs: Integers
    """Where the estimate was left unsolved, those of the soft-thresholded centre."""
    singular: np.ndarray
    """Where S is singular and so, but for the floor, is the estimate: BIC rewards this falsely."""

    @property
    def bic(self) -> Floats:
        return self.misfit + self.complexity

    @property
    def usable(self) -> np.ndarray:
        """The values that may be chosen: those that are not singular, if there are any."""
        return ~self.singular | self.singular.all()

    @property
    def best_index(self) -> int:
        return int(np.argmin(np.where(self.usable, self.bic, np.inf)))

    def as_curve(self) -> TuningCurve:
        passed_over = ~self.usable
        matters = passed_over[np.argmin(self.bic)] or np.isinf(self.misfit[passed_over]).any()
        notes = [singular_note(self.penalties[passed_over])] if matters else []
        return TuningCurve("penalty", "BIC", self.penalties, self.bic, self.best_index, notes)


def singular_note(penalties: Floats) -> str:
    return (
        f"For λ from {penalties[0]:.3g} to {penalties[-1]:.3g} the estimate can rest on the "
        "eigenvalue floor and be all but singular, which BIC rewards falsely. Such values of λ "
        "were passed over."
    )


def penalty_grid(center: Floats) -> Floats:
    """Go from no penalty to the smallest that leaves a diagonal matrix."""
    largest = largest_off_diagonal(center)
    return np.linspace(0.0, largest, GRID_SIZE if largest > 0 else 1)


def solve_along(
    center: Floats,
    penalties: Iterable[float | Floats],
    floor: float,
    tau: float,
    tol: float = _SWEEP_TOLERANCE,
    skip_binding: bool = False,
) -> Iterator[Solution]:
    """Solve for each λ in turn, keeping no history.

    The floor seldom binds, and the solution is then the soft-thresholded centre. Where it does,
    ADMM starts from the previous solution; `skip_binding` yields the thresholded centre there too.
    """
    tolerance = admm.absolute_tolerance(center, floor, tol)
    step = None
    for penalty in penalties:
        thresholded = soft_threshold(center, penalty)
        floor_binds = not admm.meets_floor(thresholded, floor)
        if skip_binding or not floor_binds:
            yield Solution(thresholded, floor_binds)
            continue
        steps = admm.iterate_with_rescue(center, penalty, floor, tau, start=step)
        step = deque(admm.until_converged(steps, tolerance, admm.DEFAULT_MAX_ITER), maxlen=1).pop()
        yield Solution(admm.lift_to_floor(step.sigma, floor), floor_binds=True)


def solve_at(center: Floats, penalty: float | Floats, floor: float, tau: float) -> Floats:
    """Return what `solve_admm` returns, without iterating where the floor does not bind.

    The penalty may be a matrix, with a λ for each pair.
    """
    return next(solve_along(center, [penalty], floor, tau, admm.DEFAULT_TOLERANCE)).covariance


def bic_path(center: Floats, X: Floats, penalties: Floats, floor: float, tau: float) -> BicPath:
    """Score the estimate at each λ against the centred data X."""
    n, p = X.shape
    # With more samples than variables, p rows that have the same S are cheaper to score.
    rows = np.linalg.qr(X, mode="r") * np.sqrt(p / n) if n > p else X
    skip = p > _MOST_VARIABLES_TO_SHOW and can_pass_over_binding(center, X, floor)
    misfit, pairs, binds = [], [], []
    for covariance, floor_binds in solve_along(center, penalties, floor, tau, skip_binding=skip):
        misfit.append(np.inf if skip and floor_binds else gaussian_deviance(covariance, rows))
        pairs.append(count_nonzero_pairs(covariance))
        binds.append(floor_binds)
    return BicPath(
        penalties=penalties,
        misfit=np.array(misfit),
        complexity=np.log(n) / n * (p + np.array(pairs)),
        nonzero_pairs=np.array(pairs),
        singular=np.array(binds) & _can_collapse(center, X, floor),
    )


def can_pass_over_binding(center: Floats, X: Floats, floor: float) -> bool:
    """Whether estimates that rest on the floor are singular, and a large λ avoids them."""
    return _can_collapse(center, X, floor) and np.diag(center).min() > floor


def _can_collapse(center: Floats, X: Floats, floor: float) -> bool:
    return floor < NEGLIGIBLE_FLOOR * np.diag(center).max() and (
        len(X) <= X.shape[1] or not is_positive_definite(sample_covariance(X))
    )
