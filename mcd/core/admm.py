"""The nearest sparse, positive definite matrix, by ADMM (Kang and Deng, Algorithm 1).

    minimise  ½‖Σ − center‖² + λ · Σ_{i≠j} |σ_ij|   subject to  Σ ⪰ νI

The algorithm keeps two copies of the answer: Φ always meets the eigenvalue floor, Σ always has
exact zeros, and the multiplier Λ pushes them together.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mcd.core.runtime.arrays import Floats, Integers, cholesky_or_none, soft_threshold
from mcd.core.runtime.checks import as_square_matrix, check_flag, check_integer, check_number
from mcd.core.runtime.threads import warn
from mcd.errors import DataError

DEFAULT_FLOOR = 1e-4
DEFAULT_TAU = 2.0
DEFAULT_TOLERANCE = 1e-8
DEFAULT_MAX_ITER = 10_000
FIXED_TAU_ITERATIONS = 1000
_ITERATIONS_BETWEEN_CHANGES = 50
_IMBALANCE = 3  # τ changes if one residual is this many times the other


class Iterate(NamedTuple):
    """The state after one iteration."""

    sigma: Floats
    phi: Floats
    multiplier: Floats
    primal_residual: float
    """‖Φ − Σ‖: how far the two copies disagree."""
    dual_residual: float
    """‖Σ − previous Σ‖ / τ: how far Σ still moves."""


@dataclass(frozen=True)
class AdmmResult:
    """The solution and its history. Entry i of each history describes Σ after iteration i + 1."""

    covariance: Floats
    """Has exact zeros and meets the floor, converged or not."""
    converged: bool
    floor_binds: bool
    """False if soft thresholding alone meets the floor, and so is the solution."""
    tolerance: float
    """What both residuals had to fall below."""
    primal_residuals: Floats
    dual_residuals: Floats
    objectives: Floats
    min_eigenvalues: Floats
    zero_counts: Integers
    iterates: tuple[Iterate, ...] | None

    @property
    def n_iter(self) -> int:
        return len(self.primal_residuals)


def iterate(
    center: Floats, penalty: float | Floats, floor: float, tau: float, start: Iterate | None = None
) -> Iterator[Iterate]:
    """Yield the paper's iterates without end, from Σ = center and Λ = 0 or from `start`."""
    sigma = center if start is None else start.sigma
    multiplier = np.zeros_like(center) if start is None else start.multiplier
    while True:
        previous = sigma
        phi = raise_eigenvalues(sigma + tau * multiplier, floor)
        sigma = soft_threshold(tau * (center - multiplier) + phi, penalty * tau) / (tau + 1)
        multiplier = multiplier - (phi - sigma) / tau
        yield Iterate(sigma, phi, multiplier, _norm(phi - sigma), _norm(sigma - previous) / tau)


def iterate_with_rescue(
    center: Floats, penalty: float | Floats, floor: float, tau: float, start: Iterate | None = None
) -> Iterator[Iterate]:
    """Yield the paper's iterates, and after `FIXED_TAU_ITERATIONS` let τ balance the residuals.

    Where many eigenvalues rest on the floor, τ = 2 can need over 30,000 iterations.
    """
    step, count = start, FIXED_TAU_ITERATIONS
    while True:
        steps = islice(iterate(center, penalty, floor, tau, step), count)
        for step in steps:
            yield step
        assert step is not None
        if step.primal_residual > _IMBALANCE * step.dual_residual:
            tau /= 2
        elif step.dual_residual > _IMBALANCE * step.primal_residual:
            tau *= 2
        count = _ITERATIONS_BETWEEN_CHANGES


def until_converged(steps: Iterator[Iterate], tolerance: float, max_iter: int) -> Iterator[Iterate]:
    """Yield the iterates up to the first that meets the tolerance, and warn if none does."""
    for step in islice(steps, max_iter):
        yield step
        if has_converged(step, tolerance):
            return
    warn(
        f"ADMM did not converge in {max_iter} iterations: the residuals are "
        f"{step.primal_residual:.2g} and {step.dual_residual:.2g}, and the tolerance is "
        f"{tolerance:.2g}. Try another step size τ, or allow more iterations.",
        stacklevel=3,
    )


def solve_admm(
    center: ArrayLike,
    penalty: float,
    *,
    min_eigenvalue: float = DEFAULT_FLOOR,
    tau: float = DEFAULT_TAU,
    tol: float = DEFAULT_TOLERANCE,
    max_iter: int = DEFAULT_MAX_ITER,
    keep_iterates: bool = False,
    callback: Callable[[Iterate], None] | None = None,
) -> AdmmResult:
    """Find the sparse matrix nearest to `center` with no eigenvalue below a floor.

    It minimises ½‖Σ − center‖² + λ Σ_{i≠j} |σ_ij| by Kang and Deng's Algorithm 1.

    Parameters
    ----------
    center : array or DataFrame of shape (p, p), or a fitted estimator
        A symmetric matrix, such as a sample covariance.
    penalty : float
        λ, the weight on the off-diagonal entries' absolute values.
    min_eigenvalue : float, default 1e-4
        ν, the floor under the eigenvalues.
    tau : float, default 2.0
        τ, the step size. It changes the number of iterations, not the solution. If 1000 iterations
        do not suffice, it is halved or doubled from then on to balance the residuals.
    tol : float, default 1e-8
        Stop once both residuals are below `tol` times the Frobenius norm of `center`.
    max_iter : int, default 10000
        Give up after this many iterations, with a `ConvergenceWarning`.
    keep_iterates : bool, default False
        Keep Σ, Φ and Λ from every iteration in the result's `iterates`.
    callback : callable or None, default None
        Called with each iterate as it is made.

    Returns
    -------
    AdmmResult
        `covariance` is the solution, with exact zeros. `converged`, `n_iter` and `floor_binds`
        describe the run. `primal_residuals`, `dual_residuals`, `objectives`, `min_eigenvalues` and
        `zero_counts` have an entry for each iteration.

    Examples
    --------
    >>> import mcd
    >>> result = mcd.solve_admm([[1, 0.5, 0.1], [0.5, 1, 0], [0.1, 0, 1]], penalty=0.25)
    >>> result.covariance[0].tolist()
    [1.0, 0.25, 0.0]
    """
    matrix = _as_symmetric(center)
    check_number("penalty", penalty)
    check_number("min_eigenvalue", min_eigenvalue)
    check_number("tau", tau, positive=True)
    check_number("tol", tol, positive=True)
    check_integer("max_iter", max_iter, minimum=1)
    check_flag("keep_iterates", keep_iterates)

    tolerance = absolute_tolerance(matrix, min_eigenvalue, tol)
    history, kept = [], []
    steps = iterate_with_rescue(matrix, penalty, min_eigenvalue, tau)
    for step in until_converged(steps, tolerance, max_iter):
        history.append(_summarize(step, matrix, penalty))
        if keep_iterates:
            kept.append(step)
        if callback:
            callback(step)

    converged = has_converged(step, tolerance)
    thresholded = soft_threshold(matrix, penalty)
    floor_binds = not meets_floor(thresholded, min_eigenvalue)
    # An entry that equals λ only tends to zero, so give the limit itself where it is known.
    exact = converged and not floor_binds
    primal, dual, objectives, smallest, zeros = np.array(history).T
    return AdmmResult(
        covariance=thresholded if exact else lift_to_floor(step.sigma, min_eigenvalue),
        converged=converged,
        floor_binds=floor_binds,
        tolerance=tolerance,
        primal_residuals=primal,
        dual_residuals=dual,
        objectives=objectives,
        min_eigenvalues=smallest,
        zero_counts=zeros.astype(np.int64),
        iterates=tuple(kept) if keep_iterates else None,
    )


def raise_eigenvalues(matrix: Floats, floor: float) -> Floats:
    """Return the nearest matrix with no eigenvalue below the floor: the paper's (·)₊."""
    if meets_floor(matrix, floor):
        return matrix
    values, vectors = np.linalg.eigh(matrix)
    low = values < floor
    lift = vectors[:, low] * np.sqrt(floor - values[low])
    return matrix + lift @ lift.T


def meets_floor(matrix: Floats, floor: float) -> bool:
    shifted = matrix.copy()
    shifted.flat[:: len(matrix) + 1] -= floor
    return cholesky_or_none(shifted) is not None


def lift_to_floor(sigma: Floats, floor: float) -> Floats:
    """Add to the diagonal what Σ still lacks at a finite tolerance; its zeros stay."""
    if meets_floor(sigma, floor):
        return sigma
    values = np.linalg.eigvalsh(sigma)
    rounding = 4 * len(sigma) * np.finfo(float).eps * max(np.abs(values).max(), floor)
    return sigma + (max(floor - values[0], 0.0) + rounding) * np.eye(len(sigma))


def absolute_tolerance(center: Floats, floor: float, tol: float) -> float:
    return tol * max(_norm(center), floor * len(center) ** 0.5)


def has_converged(step: Iterate, tolerance: float) -> bool:
    return max(step.primal_residual, step.dual_residual) <= tolerance


def _summarize(step: Iterate, center: Floats, penalty: float) -> tuple[float, ...]:
    sigma = step.sigma
    off_diagonal_sum = np.abs(sigma).sum() - np.abs(np.diag(sigma)).sum()
    objective = _norm(sigma - center) ** 2 / 2 + penalty * off_diagonal_sum
    smallest, zeros = np.linalg.eigvalsh(sigma)[0], int(np.sum(sigma == 0))
    return step.primal_residual, step.dual_residual, objective, smallest, zeros


def _norm(matrix: Floats) -> float:
    return float(np.linalg.norm(matrix))


def _as_symmetric(center: ArrayLike) -> Floats:
    matrix = as_square_matrix("center", center)
    if np.abs(matrix - matrix.T).max() > 1e-6 * np.abs(matrix).max():
        raise DataError("center must be symmetric. Pass (center + center.T) / 2 if that is meant.")
    return (matrix + matrix.T) / 2
