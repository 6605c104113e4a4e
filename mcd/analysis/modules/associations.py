"""Tests whether columns of numbers, one row a sample, go with a fact about the samples."""

import numpy as np
from scipy import stats

from mcd.core.additions.linear_model import unit_columns
from mcd.core.runtime.arrays import Floats, center_columns

_PERMUTATIONS, _AT_ONCE = 2000, 100
_LEAST_FOR_CHI_SQUARED = 30


def association(columns: Floats, basis: Floats, random: np.random.Generator) -> Floats:
    """Return each column's share of variance that the fact's basis explains, and its p-value."""
    unit, (n, k) = unit_columns(center_columns(columns)), basis.shape
    shares, reached = np.square(basis.T @ unit).sum(axis=0), np.zeros(unit.shape[1])
    for _ in range(_PERMUTATIONS // _AT_ONCE):
        orders = random.permuted(np.tile(np.arange(n), (_AT_ONCE, 1)), axis=1)
        by_chance = np.square(basis[orders].transpose(0, 2, 1) @ unit).sum(axis=1)
        reached += (by_chance >= shares - 1e-12).sum(axis=0)
    p = (reached + 1) / (_PERMUTATIONS + 1)
    if n >= _LEAST_FOR_CHI_SQUARED:  # beyond what the permutations can resolve
        p = np.where(reached == 0, np.minimum(p, stats.chi2.sf((n - 1) * shares, k)), p)
    return np.array([shares, p])
