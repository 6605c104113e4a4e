"""ADMM's iterations, recorded for playing back."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mcd.core import admm
from mcd.core.runtime.arrays import Floats, Progress, count_nonzero_pairs, soft_threshold
from mcd.core.runtime.threads import collect_warnings

MAX_ITERATIONS = admm.FIXED_TAU_ITERATIONS
# Looser than the library's default: beyond this nothing visible changes.
TOLERANCE = 1e-4
SHOWN_VARIABLES = 100
"""To bound memory, a trace keeps the matrices of the first so many variables."""
_RECORDED = set(np.geomspace(1, MAX_ITERATIONS, 32).round())
"""Each of the first few iterations, then ever fewer, since late ones differ little."""


class Copy(NamedTuple):
    """Φ or Σ at one moment."""

    matrix: Floats
    smallest_eigenvalue: float
    pairs: int


class HalfStep(NamedTuple):
    """Both copies just after one of them has moved: first Φ, then Σ."""

    iteration: int
    moved_phi: bool
    phi: Copy
    sigma: Copy
    gap: float
    """‖Φ − Σ‖."""


@dataclass(frozen=True)
class AdmmTrace:
    """A problem, its solution, and both half steps of some iterations, the last among them."""

    center: Floats
    penalty: float
    floor: float
    result: admm.AdmmResult
    half_steps: list[HalfStep]
    unconstrained_eigenvalue: float
    """The smallest eigenvalue that the solution would have without the floor."""
    steadiest_mix: Floats
    """Its eigenvector."""


def trace_admm(
    center: Floats, penalty: float, floor: float, tau: float, progress: Progress | None = None
) -> AdmmTrace:
    steps: list[HalfStep] = []
    iteration, phi, before, after = 0, center, center, center

    def record() -> None:
        lifted = _copy(phi)
        for moved_phi, sigma in ((True, before), (False, after)):
            gap = float(np.linalg.norm(phi - sigma))
            steps.append(HalfStep(iteration, moved_phi, lifted, _copy(sigma), gap))

    def follow(step: admm.Iterate) -> None:
        nonlocal iteration, phi, before, after
        iteration, phi, before, after = iteration + 1, step.phi, after, step.sigma
        if iteration in _RECORDED:
            record()
        if progress:
            progress(iteration, MAX_ITERATIONS)

    with collect_warnings():  # the result says whether it converged
        result = admm.solve_admm(
            center,
            penalty,
            min_eigenvalue=floor,
            tau=tau,
            tol=TOLERANCE,
            max_iter=MAX_ITERATIONS,
            callback=follow,
        )
    if iteration not in _RECORDED:
        record()
    values, vectors = np.linalg.eigh(soft_threshold(center, penalty))
    return AdmmTrace(center, penalty, floor, result, steps, float(values[0]), vectors[:, 0].copy())


def binding_floor(center: Floats, penalty: float) -> float:
    """Return a round ν that soft thresholding alone falls short of, in a few eigenvalues."""
    eigenvalues = np.linalg.eigvalsh(soft_threshold(center, penalty))
    floor = max(np.quantile(eigenvalues, 0.15), 1.2 * eigenvalues[0], 0.05 * eigenvalues.mean())
    unit = 10.0 ** (math.floor(math.log10(floor)) - 1)
    return float(f"{math.ceil(floor / unit) * unit:.2g}")


def _copy(matrix: Floats) -> Copy:
    shown = matrix[:SHOWN_VARIABLES, :SHOWN_VARIABLES].copy()
    return Copy(shown, float(np.linalg.eigvalsh(matrix)[0]), count_nonzero_pairs(matrix))
