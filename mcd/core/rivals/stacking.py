"""The convex mix of several estimates under which held-out samples are most likely."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize

from mcd.core.rivals.schafer_strimmer import toward_median
from mcd.core.runtime.arrays import Floats, gaussian_deviance
from mcd.core.runtime.threads import ignore_warnings, warn, warning_filters_lock

LEAST_DIAGONAL_WEIGHT = 1e-4
"""Keeps the mix positive definite, whichever of the other members are singular."""
_POOLING_SHARES = np.array([0, 0.01, 0.02, 0.05, *np.arange(1, 11) / 10])
_NEGLIGIBLE_WEIGHT = 1e-8
_MAX_ITER = 500


class FoldEstimates(NamedTuple):
    members: Floats
    """Of shape (k, p, p), fitted to standardised training rows. The last is the identity."""
    held_out: Floats
    """On the members' scale."""
    variances: Floats
    """What the training rows were standardised by."""


def mix(members: Floats, weights: Floats) -> Floats:
    return np.tensordot(weights, members, axes=1)


def stack_weights(folds: Sequence[FoldEstimates], pooling: float = 0.0) -> Floats:
    """Minimise the held-out log det Σ + x'Σ⁻¹x over weights that are ≥ 0 and sum to one.

    The deviance is not convex in the weights: this is the minimum reached from equal ones.
    """
    k = len(folds[0].members)
    rows = [fold.held_out / _pooled_scale(fold, pooling) for fold in folds]
    n_cells = sum(each.size for each in rows)

    def deviance_and_gradient(weights: Floats) -> tuple[float, Floats]:
        deviance, gradient = 0.0, np.zeros(k)
        for fold, held_out in zip(folds, rows, strict=True):
            factor = linalg.cho_factor(mix(fold.members, weights))
            precision = linalg.cho_solve(factor, np.eye(held_out.shape[1]))
            solved = held_out @ precision
            log_det = 2 * np.log(np.diag(factor[0])).sum()
            deviance += len(held_out) * log_det + np.sum(solved * held_out)
            gradient += np.tensordot(fold.members, len(held_out) * precision - solved.T @ solved)
        return deviance / n_cells, gradient / n_cells

    # Older SciPy warns when it rounds past a bound.
    with warning_filters_lock, ignore_warnings(RuntimeWarning):
        result = optimize.minimize(
            deviance_and_gradient,
            np.full(k, 1 / k),
            jac=True,
            method="SLSQP",
            bounds=[(0, 1)] * (k - 1) + [(LEAST_DIAGONAL_WEIGHT, 1)],
            constraints=optimize.LinearConstraint(np.ones(k), 1, 1),
            options={"ftol": 1e-12, "maxiter": _MAX_ITER},
        )
    if result.nit >= _MAX_ITER:
        warn(
            f"The weights of the stack had not settled after {_MAX_ITER} iterations. The mix is "
            "a valid covariance, but another may predict better.",
            stacklevel=2,
        )
    weights = np.where(result.x > _NEGLIGIBLE_WEIGHT, result.x, 0.0)
    return weights / weights.sum()


def best_pooling(folds: Sequence[FoldEstimates], weights: Floats) -> float:
    """Return how far to move the variances toward their median, for the mix to predict best."""
    scores = np.zeros(len(_POOLING_SHARES))
    for fold in folds:
        mixed = mix(fold.members, weights)
        for place, share in enumerate(_POOLING_SHARES):
            scale = _pooled_scale(fold, share)
            deviance = gaussian_deviance(mixed * np.outer(scale, scale), fold.held_out)
            scores[place] += len(fold.held_out) * deviance
    return float(_POOLING_SHARES[np.argmin(scores)])


def _pooled_scale(fold: FoldEstimates, share: float) -> Floats:
    return np.sqrt(toward_median(fold.variances, share) / fold.variances)
