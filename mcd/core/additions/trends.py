"""Broad trends plus a sparse rest. This is not part of the paper.

Real genes share trends, such as cell type, so their covariance is not sparse. What the trends
leave is. With the standardised data Z / √(n − 1) = U S V′, and k trends,

    rest   = U min(S, s) V′,   where s is singular value k + 1
    B      = V (S² − s²)₊ V′,  so that B and the rest's covariance add up to the sample's
    C      = the rest's correlations, averaged over orders as in the paper
    Σ      ∝ weight · B  +  D (gain · soft(C, λ)) D,   where D² holds the rest's variances

and Σ is scaled to a unit diagonal. Capping a trend, unlike projecting it out, leaves the rest some
variance along it. Fan, Liao and Mincheva's POET (2013) has this form, with plain thresholding.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mcd.core.penalty_path import solve_at
from mcd.core.runtime.arrays import Floats, soft_threshold

# The largest eigenvalue of a correlation matrix without trends. The paper's models reach 3.
# Among a few variables, a quarter of all the variance is a trend already.
_LARGEST_WITHOUT_TREND, _LARGEST_SHARE = 3.0, 0.25
_ROUNDING = 1e-6


class Split(NamedTuple):
    loadings: Floats
    """p × k, with B = loadings · loadings′."""
    rest: Floats
    """n × p, scaled to unit variances."""


class Spectrum:
    """The singular values and vectors of centred data, once they are standardised."""

    def __init__(self, X: Floats) -> None:
        unit = X / np.linalg.norm(X, axis=0)
        self._left, self._values, self._right = np.linalg.svd(unit, full_matrices=False)

    @property
    def has_trend(self) -> bool:
        """Whether the first singular value is beyond what n samples without a trend would give.

        For normal samples, its expectation is at most √‖Σ‖ + √(p / n), by Chevet's inequality.
        """
        n, p = len(self._left), self._right.shape[1]
        largest = np.clip(_LARGEST_SHARE * p, 1.0, _LARGEST_WITHOUT_TREND)
        return bool(self._values[0] > np.sqrt(largest) + np.sqrt(p / n))

    @property
    def rank(self) -> int:
        return int(np.sum(self._values > _ROUNDING))

    def split(self, n_trends: int) -> Split:
        """Cap the largest singular values at the next, and return the two parts."""
        capped = np.minimum(self._values, self._values[n_trends])
        loadings = (self._right.T * np.sqrt(self._values**2 - capped**2))[:, :n_trends]
        rest = (self._left * capped) @ self._right
        # A trend's sign is arbitrary, so turn it to rise with its leading variables.
        signs = np.where(np.sum(loadings**3, axis=0) < 0, -1, 1)
        return Split(loadings * signs, rest / np.sqrt(np.mean(rest**2, axis=0)))


@dataclass(frozen=True, eq=False)
class TrendModel:
    """The estimate as a function of λ, on the scale of correlations."""

    trends: Floats
    """The loadings of B."""
    rest: Floats
    """C."""
    weight: float
    """Up to 1: new samples follow the trends less closely than those that they were found in."""
    gain: float
    """Undoes the shrinkage by the lassos and by λ, or adds to it."""

    @cached_property
    def loadings(self) -> Floats:
        variances = 1 - (1 - self.weight) * np.sum(self.trends**2, axis=1)
        return self.trends * np.sqrt(self.weight / variances)[:, None]

    def sparse(self, penalty: float) -> Floats:
        """Return the sparse part, which may not be positive definite."""
        return soft_threshold(self.rest, penalty) * self._units()

    def sparse_above_floor(self, penalty: float, floor: float, tau: float) -> Floats:
        """Return the same, or where that is below the floor, the solution of the paper's ADMM."""
        units = self._units()
        return solve_at(self.rest * units, penalty * units, floor, tau)

    def add_trends(self, sparse: Floats) -> Floats:
        return self.loadings @ self.loadings.T + sparse

    def _units(self) -> Floats:
        """Return what each entry of C is multiplied by."""
        variances = 1 - np.sum(self.loadings**2, axis=1)
        spread = np.sqrt(self.gain * variances)
        units = np.outer(spread, spread)
        np.fill_diagonal(units, variances)
        return units
