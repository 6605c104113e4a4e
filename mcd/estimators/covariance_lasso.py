"""The covariance lasso (Bien and Tibshirani, 2011), by Wang's (2014) coordinate descent.

Fix all of Σ but column j. With β that column's covariances, A the inverse of the rest of Σ, and
b = e_j − Aβ, the objective is  log γ + b'Sb / γ + 2λ‖β‖₁,  where γ = σ_jj − β'Aβ is the variance of
variable j given the others. That is a lasso in β, and then γ = b'Sb. Keeping Ω = Σ⁻¹ and ΩSΩ up
to date makes a column cost O(p²).
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from mcd.core.runtime.arrays import (
    Floats,
    count_nonzero_pairs,
    gaussian_deviance,
    invert,
    is_positive_definite,
    largest_off_diagonal,
    sample_covariance,
    to_correlation,
)
from mcd.core.runtime.jit import helper, kernel
from mcd.core.runtime.threads import warn
from mcd.core.tuning import TuningCurve
from mcd.errors import DataError
from mcd.estimators.base import TunedEstimator, estimator_class
from mcd.estimators.tuning import Family, geometric_grid, tune_downward

_GRID_SIZE = 45
# With a singular S, much less lets the estimate fall from nearly diagonal to nearly singular.
_LARGEST_RIDGE = 0.1
# Ω and ΩSΩ are computed afresh this often, since their updates gather rounding error.
_REFRESH_EVERY = 20
# An exact lasso is wasted on a column whose neighbours are still moving.
_LASSO_PASSES = 5


@estimator_class
class CovarianceLasso(TunedEstimator):
    """Penalised likelihood with zeros in the covariance (Bien and Tibshirani, 2011).

    It minimises log det Σ + tr(Σ⁻¹S) + λ Σ_{i≠j} |σ_ij|. The problem is not convex, and the descent
    starts from the diagonal of S, so that the answer depends on λ alone.

    Parameters
    ----------
    penalty : "bic" or float, default "bic"
        λ. "bic" lowers it from where the estimate is diagonal until BIC is clearly rising.
    ridge : "auto" or float, default "auto"
        The variances in S are raised, if need be, until its correlation matrix has no eigenvalue
        below this. "auto" is 0.1 if S is singular, and otherwise 0.1 p / n.
    tol : float, default 1e-4
        Stop once no entry moves by this much on the correlation scale.
    max_sweeps : int, default 2000
        Give up after this many passes over the columns, with a `ConvergenceWarning`.

    Attributes
    ----------
    covariance_ : ndarray of shape (p, p)
        The estimate, in the data's units. It is positive definite.
    """

    penalty: float | str = "bic"
    ridge: float | str = "auto"
    tol: float = 1e-4
    max_sweeps: int = 2000
    standardize: bool = False

    _parameter = "penalty"
    _rule = "bic"

    def _ridged_sample(self, X: Floats) -> Floats:
        """With a singular S the objective has no lower bound, so raise its variances."""
        n, p = X.shape
        sample, ridge = sample_covariance(X), self.ridge
        if isinstance(ridge, str):
            ridge = _LARGEST_RIDGE * (p / n if is_positive_definite(sample) else 1)
        lacking = max(ridge - np.linalg.eigvalsh(to_correlation(sample))[0], 0.0)
        sample = sample + lacking * np.diag(np.diag(sample))
        if not is_positive_definite(sample):
            raise DataError(
                "The sample covariance is singular, so the covariance lasso has no minimum. "
                f"Raise ridge from {ridge:g}, or leave it at 'auto'."
            )
        return sample

    def _family(self, X: Floats) -> Family:
        return partial(_solve, self._ridged_sample(X), tol=self.tol, max_sweeps=self.max_sweeps)

    def _tune(self, X: Floats) -> TuningCurve:
        n, p = X.shape
        estimate_at, cost_of_entry = self._family(X), np.log(n) / n

        def bic(penalty: float) -> float:
            estimate = estimate_at(penalty)
            entries = p + count_nonzero_pairs(estimate)
            return gaussian_deviance(estimate, X) + cost_of_entry * entries

        # From this penalty on, the diagonal of S is stationary.
        variances = np.diag(sample := self._ridged_sample(X))
        largest = largest_off_diagonal(sample / np.outer(variances, variances))
        grid = geometric_grid(largest, _GRID_SIZE)
        # BIC has clearly turned once it has risen by the cost of two useless pairs a variable.
        return tune_downward(bic, "penalty", "BIC", grid, margin=2 * p * cost_of_entry)


class _Column(NamedTuple):
    """Working memory for one column."""

    beta: Floats
    old_b: Floats
    b: Floats
    old_pull: Floats
    pull: Floats  # ASb: minus half the gradient of b'Sb in β


def _solve(sample: Floats, penalty: float, tol: float, max_sweeps: int) -> Floats:
    """Return a stationary point for a positive definite S.

    It stops when no column would move by more than `tol`, in units of the standard deviations.
    """
    if penalty == 0:
        return sample.copy()
    # The same problem on the correlation scale, where rounding does not depend on units.
    scale = np.sqrt(np.diag(sample))
    units = np.outer(scale, scale)
    correlation, penalties = sample / units, penalty * units
    sigma = np.eye(len(sample))
    column = _Column(*np.zeros((len(_Column._fields), len(sample))))
    for done in range(0, max_sweeps, _REFRESH_EVERY):
        omega = np.ascontiguousarray(invert(sigma)) if done else sigma.copy()
        sandwich = omega @ correlation @ omega if done else correlation.copy()
        sweeps = min(_REFRESH_EVERY, max_sweeps - done)
        if _descend(sigma, omega, sandwich, penalties, column, float(tol), sweeps):
            break
    else:
        warn(
            f"The covariance lasso did not converge in {max_sweeps} sweeps at λ = {penalty:.3g}. "
            "Allow more sweeps, or raise the penalty or the ridge.",
            stacklevel=2,
        )
    return sigma * units


@kernel
def _descend(
    sigma: Floats,
    omega: Floats,
    sandwich: Floats,
    penalties: Floats,
    column: _Column,
    tol: float,
    sweeps: int,
) -> bool:
    """Sweep over the columns, and say whether a whole sweep left them all in place."""
    for _ in range(sweeps):
        settled = True
        for j in range(len(sigma)):
            gamma = _solve_column(sigma, omega, sandwich, penalties[j], column, j, tol)
            change = abs(gamma * omega[j, j] - 1.0)
            for k in range(len(sigma)):
                if k != j:
                    change = max(change, abs(column.beta[k] - sigma[j, k]))
            if change > tol:
                _replace_column(sigma, omega, sandwich, column, j, gamma)
                settled = False
        if settled:
            return True
    return False


@helper
def _solve_column(
    sigma: Floats,
    omega: Floats,
    sandwich: Floats,
    penalties: Floats,
    column: _Column,
    j: int,
    tol: float,
) -> float:
    """Improve β one entry at a time, and return the γ that goes with it, b'Sb."""
    beta, old_b, b, old_pull, pull = column
    p, old_gamma = len(sigma), 1.0 / omega[j, j]
    gamma = sandwich[j, j] * old_gamma**2
    for k in range(p):
        beta[k] = sigma[j, k]
        b[k] = old_b[k] = omega[j, k] * old_gamma
        pull[k] = old_pull[k] = (sandwich[j, k] - old_b[k] * sandwich[j, j]) * old_gamma
    for _ in range(_LASSO_PASSES):
        largest_step = 0.0
        for k in range(p):
            threshold = penalties[k] * gamma
            if k == j or (beta[k] == 0.0 and abs(pull[k]) <= threshold):
                continue
            # Row k of ASA is that of ΩSΩ less multiples of row j and of the old b.
            on_row, on_b = old_b[k], old_pull[k] / old_gamma
            curvature = sandwich[k, k] - on_row * sandwich[j, k] - on_b * old_b[k]
            target = pull[k] + curvature * beta[k]
            value = math.copysign(max(abs(target) - threshold, 0.0), target) / curvature
            step, beta[k] = value - beta[k], value
            gamma += step * (step * curvature - 2.0 * pull[k])
            for i in range(p):
                pull[i] -= step * (sandwich[k, i] - on_row * sandwich[j, i] - on_b * old_b[i])
            for i in range(p):
                b[i] -= step * (omega[k, i] - on_row * omega[j, i])
            largest_step = max(largest_step, abs(step))
        if largest_step <= tol:
            break
    return gamma


@helper
def _replace_column(
    sigma: Floats, omega: Floats, sandwich: Floats, column: _Column, j: int, gamma: float
) -> None:
    """Write β into Σ, and swap the old b for the new in Ω = A + bb'/γ and in ΩSΩ."""
    beta, old_b, b, old_pull, pull = column
    p, old_precision = len(sigma), omega[j, j]
    old_half = sandwich[j, j] / 2.0
    variance = gamma
    for k in range(p):
        if k != j:
            sigma[j, k] = sigma[k, j] = beta[k]
            variance -= beta[k] * b[k]
        # Rescaled so that ΩSΩ = ASA + pull·b' + b·pull'.
        old_pull[k] = old_pull[k] * old_precision + old_b[k] * old_half
        pull[k] = (pull[k] + b[k] / 2.0) / gamma
    sigma[j, j] = variance
    for k in range(p):
        new, old, new_pull, former_pull = b[k], old_b[k], pull[k], old_pull[k]
        row = sandwich[k]
        for i in range(p):
            row[i] += new_pull * b[i] + new * pull[i] - former_pull * old_b[i] - old * old_pull[i]
        if new != 0.0 or old != 0.0:
            new, old, row = new / gamma, old * old_precision, omega[k]
            for i in range(p):
                row[i] += new * b[i] - old * old_b[i]
