"""Undoes the penalty's shrinkage, and keeps its zeros. This is not part of the paper.

    minimise  log det Σ + tr(Σ⁻¹W)   over the Σ that have the estimate's zeros

With W = S this is maximum likelihood, which overfits, and need not exist when p ≥ n. So W is a
blend of S and the penalised estimate, as if some further samples had been drawn from that.
"""

import numpy as np
from scipy import linalg

from mcd.core.admm import lift_to_floor
from mcd.core.runtime.arrays import Floats, cholesky_or_none, sample_covariance
from mcd.core.runtime.threads import warn

PENALIZED_SHARE = 0.4
VARIANCE_MARGIN = 0.08
"""No refitted variance is further than this share from the sample variance."""

_TOLERANCE = 1e-7
_MAX_ITER = 2000
_MAX_HALVINGS = 40


def refit_support(estimate: Floats, X: Floats, floor: float) -> Floats:
    """Refit the non-zero entries of a positive definite estimate to the centred data X."""
    sample = sample_covariance(X)
    blend = (1 - PENALIZED_SHARE) * sample + PENALIZED_SHARE * estimate
    scale = np.sqrt(np.diag(blend))
    units = np.outer(scale, scale)
    # A variable with no partner needs no search, and among thousands of genes most have none.
    refitted = np.diag(np.diag(blend))
    if (has_partner := np.count_nonzero(estimate, axis=0) > 1).any():
        linked = np.ix_(has_partner, has_partner)
        target, start = (blend / units)[linked], (estimate / units)[linked]
        refitted[linked] = maximize_likelihood(target, start) * units[linked]
    # Where zeros deny real correlation, the likelihood buys fit by distorting the variances.
    ratios = np.diag(refitted) / np.diag(sample)
    stretch = np.sqrt(np.clip(ratios, 1 - VARIANCE_MARGIN, 1 + VARIANCE_MARGIN) / ratios)
    return lift_to_floor(refitted * np.outer(stretch, stretch), floor)


def maximize_likelihood(target: Floats, start: Floats, tol: float = _TOLERANCE) -> Floats:
    """Minimise log det Σ + tr(Σ⁻¹ target) over the non-zeros of `start`, by conjugate gradients.

    Every iterate is positive definite, and the objective never rises.
    """
    support = start != 0
    sigma, (value, precision) = start, _deviance(start, target)
    direction = last_gradient = np.zeros_like(start)
    last_slope = np.inf
    for _ in range(_MAX_ITER):
        gradient = support * (precision - precision @ target @ precision)
        # With no zeros to keep, this scaling would lead to the minimum in one step.
        scaled = support * (sigma @ gradient @ sigma)
        slope = np.vdot(gradient, scaled)
        if slope <= tol * len(sigma):
            return sigma
        momentum = max((slope - np.vdot(last_gradient, scaled)) / last_slope, 0.0)
        direction = momentum * direction - (scaled + scaled.T) / 2
        if np.vdot(gradient, direction) >= 0:
            direction = -(scaled + scaled.T) / 2
        last_gradient, last_slope = gradient, slope
        relative = precision @ direction
        step = -np.vdot(gradient, direction) / np.vdot(relative, relative.T)  # Fisher scoring
        for _ in range(_MAX_HALVINGS):
            if (trial := _deviance(sigma + step * direction, target))[0] < value:
                break
            step /= 2
        else:  # what is left to gain is below rounding
            return sigma
        sigma, (value, precision) = sigma + step * direction, trial
    warn(
        f"The refit did not converge in {_MAX_ITER} iterations, so some shrinkage remains. "
        "Remove duplicated variables, or raise the floor of the eigenvalues.",
        stacklevel=2,
    )
    return sigma


def _deviance(sigma: Floats, target: Floats) -> tuple[float, Floats]:
    """Return the objective and Σ⁻¹; the objective is infinite unless Σ is positive definite."""
    factor = cholesky_or_none(sigma)
    if factor is None:
        return np.inf, sigma
    lower = linalg.lapack.dpotri(factor, lower=True)[0]
    precision = lower + np.tril(lower, k=-1).T
    return float(2 * np.log(np.diag(factor)).sum() + np.vdot(precision, target)), precision
