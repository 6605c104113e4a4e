"""ADMM's iterations, recorded for playing back, and their number against τ."""

import math
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from mcd.core import admm
from mcd.core.runtime.arrays import Floats, Progress, count_nonzero_pairs, soft_threshold
from mcd.core.runtime.threads import collect_warnings

MAX_ITERATIONS = admm.FIXED_TAU_ITERATIONS
# Looser than the library's default: beyond this nothing visible changes.
TOLERANCE = 1e-4
TAUS = (0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0)
SHOWN_VARIABLES = 100


class HalfStep(NamedTuple):
    """Both copies just after one of them has moved: first Φ, then Σ."""

    iteration: int
    moved_phi: bool
    phi: np.ndarray
    sigma: np.ndarray
    phi_eigenvalues: np.ndarray
    sigma_eigenvalues: np.ndarray
    phi_pairs: int
    sigma_pairs: int
    gap: float
    """‖Φ − Σ‖."""

    def rests_on(self, floor: float) -> bool:
        """Whether Φ's smallest eigenvalue is the floor, to the precision that is kept."""
        return bool(self.phi_eigenvalues[0] <= 1.001 * floor + 1e-9 * self.phi_eigenvalues[-1])


@dataclass(frozen=True)
class AdmmTrace:
    """A run of ADMM, kept for playing back.

    To bound memory, the matrices cover the first `SHOWN_VARIABLES` only, and a step that
    changes no entry visibly shares the previous one's array.
    """

    result: admm.AdmmResult
    unconstrained_eigenvalue: float
    """The smallest eigenvalue that the solution would have without the floor."""
    half_steps: list[HalfStep]
    """Two for each iteration."""


def trace_admm(
    center: Floats, penalty: float, floor: float, tau: float, progress: Progress | None = None
) -> AdmmTrace:
    steps: list[HalfStep] = []
    shown = (slice(SHOWN_VARIABLES),) * 2
    previous_sigma = center
    sigma, sigma_eigenvalues = _compact(center[shown]), _compact(np.linalg.eigvalsh(center))
    pairs = count_nonzero_pairs(center)
    start = HalfStep(0, False, sigma, sigma, sigma_eigenvalues, sigma_eigenvalues, pairs, pairs, 0)

    def record(step: admm.Iterate) -> None:
        nonlocal previous_sigma
        last = steps[-1] if steps else start
        first = last._replace(
            iteration=last.iteration + 1,
            moved_phi=True,
            phi=_compact(step.phi[shown], last.phi),
            phi_eigenvalues=_compact(np.linalg.eigvalsh(step.phi), last.phi_eigenvalues),
            phi_pairs=count_nonzero_pairs(step.phi),
            gap=float(np.linalg.norm(step.phi - previous_sigma)),
        )
        second = first._replace(
            moved_phi=False,
            sigma=_compact(step.sigma[shown], last.sigma),
            sigma_eigenvalues=_compact(np.linalg.eigvalsh(step.sigma), last.sigma_eigenvalues),
            sigma_pairs=count_nonzero_pairs(step.sigma),
            gap=step.primal_residual,
        )
        steps.extend([first, second])
        previous_sigma = step.sigma
        if progress:
            progress(second.iteration, MAX_ITERATIONS)

    with collect_warnings():  # the result says whether it converged
        result = admm.solve_admm(
            center,
            penalty,
            min_eigenvalue=floor,
            tau=tau,
            tol=TOLERANCE,
            max_iter=MAX_ITERATIONS,
            callback=record,
        )
    smallest = float(np.linalg.eigvalsh(soft_threshold(center, penalty))[0])
    return AdmmTrace(result, smallest, steps)


def iterations_against_tau(
    center: Floats, penalty: float, floor: float, progress: Progress | None = None
) -> dict[float, int | None]:
    """Count the iterations at each of `TAUS`; None where `MAX_ITERATIONS` do not suffice."""
    tolerance = admm.absolute_tolerance(center, floor, TOLERANCE)
    counts: dict[float, int | None] = dict.fromkeys(TAUS)
    for done, tau in enumerate(TAUS):
        steps = islice(admm.iterate(center, penalty, floor, tau), MAX_ITERATIONS)
        for count, step in enumerate(steps, start=1):
            if admm.has_converged(step, tolerance):
                counts[tau] = count
                break
            if progress:
                progress(done, len(TAUS))
    return counts


def binding_floor(center: Floats, penalty: float) -> float:
    """Return a round ν that soft thresholding alone falls short of, in a few eigenvalues."""
    eigenvalues = np.linalg.eigvalsh(soft_threshold(center, penalty))
    floor = max(np.quantile(eigenvalues, 0.15), 1.2 * eigenvalues[0], 0.05 * eigenvalues.mean())
    unit = 10.0 ** (math.floor(math.log10(floor)) - 1)
    return float(f"{math.ceil(floor / unit) * unit:.2g}")


def _compact(new: np.ndarray, old: np.ndarray | None = None) -> np.ndarray:
    return old if old is not None and _looks_the_same(new, old) else new.astype(np.float32)


def _looks_the_same(new: np.ndarray, old: np.ndarray) -> bool:
    scale = np.abs(new).max() if new.ndim == 2 else np.abs(new)
    return bool(np.all(np.abs(new - old) <= 5e-4 * scale) and np.array_equal(new == 0, old == 0))
