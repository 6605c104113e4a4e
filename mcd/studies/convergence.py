"""ADMM's iterations, recorded for playing back, and their number against τ."""

import math
from dataclasses import dataclass
from itertools import islice

import numpy as np

from mcd.core import admm
from mcd.core.runtime.arrays import Floats, Progress, soft_threshold
from mcd.core.runtime.warning_log import collect_warnings

MAX_ITERATIONS = admm.FIXED_TAU_ITERATIONS
# Looser than the library's default: beyond this nothing visible changes.
TOLERANCE = 1e-4
TAUS = (0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0)
SHOWN_VARIABLES = 100


@dataclass(frozen=True)
class AdmmTrace:
    """Entry i of each sequence belongs to iteration i + 1.

    To bound memory, the matrices cover the first `SHOWN_VARIABLES` only, and an iteration that
    changes no entry visibly shares the previous one's array.
    """

    result: admm.AdmmResult
    sigmas: list[np.ndarray]
    phis: list[np.ndarray]
    sigma_eigenvalues: list[np.ndarray]
    phi_eigenvalues: list[np.ndarray]
    unconstrained_eigenvalue: float
    """The smallest eigenvalue that the solution would have without the floor."""


def trace_admm(
    center: Floats, penalty: float, floor: float, tau: float, progress: Progress | None = None
) -> AdmmTrace:
    tracks: tuple[list[np.ndarray], ...] = ([], [], [], [])

    def record(step: admm.Iterate) -> None:
        shown = slice(SHOWN_VARIABLES)
        values = (step.sigma[shown, shown], step.phi[shown, shown])
        spectra = (np.linalg.eigvalsh(step.sigma), np.linalg.eigvalsh(step.phi))
        for track, value in zip(tracks, values + spectra, strict=True):
            unchanged = track and _looks_the_same(value, track[-1])
            track.append(track[-1] if unchanged else value.astype(np.float32))
        if progress:
            progress(len(tracks[0]), MAX_ITERATIONS)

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
    sigmas, phis, sigma_eigenvalues, phi_eigenvalues = tracks
    return AdmmTrace(result, sigmas, phis, sigma_eigenvalues, phi_eigenvalues, smallest)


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


def _looks_the_same(new: np.ndarray, old: np.ndarray) -> bool:
    scale = np.abs(new).max() if new.ndim == 2 else np.abs(new)
    return bool(np.all(np.abs(new - old) <= 5e-4 * scale) and np.array_equal(new == 0, old == 0))
