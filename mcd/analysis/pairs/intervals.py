"""Pearson's correlation of chosen pairs, with an interval that outliers and dependence widen."""

import numpy as np
from scipy import stats

from mcd.analysis.pairs.rank_null import observed_block
from mcd.core.additions.linear_model import basis_of, unit_columns
from mcd.core.runtime.arrays import Floats, Integers, fisher_z, variable_blocks
from mcd.data.covariates import residuals_where_observed
from mcd.data.dataset import Dataset
from mcd.data.dependence import Dependence

CONFIDENCE = 0.95
_CELLS_AT_ONCE = 2**15
_NEARLY_ONE = 1 - 1e-12


def correlations_with_intervals(data: Dataset, rows: Integers, columns: Integers) -> Floats:
    """Return three rows: the correlations, and the low and high ends of their intervals.

    A correlation is over the samples in which both variables were observed, within batches, and
    for sparse counts at equal depth. The interval is for Fisher's z. Its standard error is the
    normal theory's, or the jackknife's where that is larger, as it is when a few samples carry the
    correlation. Both count the pair's effective degrees of freedom.
    """
    (n, p), basis = data.values.shape, data.removed_basis
    if data.depth_basis is not None:
        basis = basis_of(np.column_stack([basis, data.depth_basis]))
    unit, is_seen = np.empty((p, n)), np.empty((p, n), bool)
    for block in variable_blocks(n, p):
        X = residuals_where_observed(observed_block(data, block), basis)
        unit[block], is_seen[block] = unit_columns(np.nan_to_num(X)).T, ~np.isnan(X).T

    is_complete = is_seen.sum(axis=1) == n
    correlations, spreads, counts = np.full((3, len(rows)), float(n))
    are_complete = is_complete[rows] & is_complete[columns]
    for part in _in_parts(np.flatnonzero(are_complete), n):
        correlations[part], spreads[part] = _jackknife(unit[rows[part]], unit[columns[part]], n)
    for part in _in_parts(np.flatnonzero(~are_complete), n):
        both = is_seen[rows[part]] & is_seen[columns[part]]
        counts[part] = np.maximum(both.sum(axis=1), 2)
        first, second = (on_overlap(unit[ends[part]], both) for ends in (rows, columns))
        correlations[part], spreads[part] = _jackknife(first, second, counts[part, None])

    freedom = np.full(len(rows), n - 1.0 - basis.shape[1])
    if not (dependence := Dependence.of(data)).is_independent:
        shares, dimensions = dependence.energies(unit.T), dependence.dimensions(basis)
        variances = (shares[rows] * shares[columns]) @ (1 / np.maximum(dimensions, 1e-3))
        freedom = np.minimum(freedom, 1 / np.maximum(variances, 1e-12))
    freedom = np.maximum(freedom * counts / n, 1)
    variances = np.maximum(spreads * (counts - 1) ** 2 / freedom, 1 / np.maximum(freedom - 2, 1))
    reach = stats.norm.isf((1 - CONFIDENCE) / 2) * np.sqrt(variances)
    r = np.clip(correlations, -1, 1)
    low, high = np.tanh(_fisher(r) - reach), np.tanh(_fisher(r) + reach)
    return np.array([r, np.minimum(low, r), np.maximum(high, r)])


def _in_parts(pairs: Integers, n: int) -> list[Integers]:
    step = max(_CELLS_AT_ONCE // n, 1)
    return np.split(pairs, range(step, len(pairs), step))


def on_overlap(values: Floats, both: np.ndarray) -> Floats:
    """Centre and scale each row on the samples that `both` marks; the others become 0."""
    values = values * both
    values -= both * (values.sum(axis=1) / np.maximum(both.sum(axis=1), 1))[:, None]
    return unit_columns(values.T).T


def _jackknife(first: Floats, second: Floats, n: Floats | int) -> tuple[Floats, Floats]:
    """Return the rows' correlations, and the variance of Fisher's z as each sample is left out.

    The rows are centred and have length one. Their cells beyond the `n` observed are 0.
    """
    weight, products = n / (n - 1), first * second
    r = products.sum(axis=1)
    without = r[:, None] - weight * products
    without /= np.sqrt(
        np.maximum(1 - weight * first**2, 1e-12) * np.maximum(1 - weight * second**2, 1e-12)
    )
    # Where leaving one sample out gives exactly 1, z is infinite; its tangent is not.
    slope = 1 / np.maximum(1 - r**2, 1e-12)
    spread = np.minimum(_fisher(without).var(axis=1), without.var(axis=1) * slope**2)
    return r, spread * first.shape[1] / np.ravel(n)


def _fisher(correlations: Floats) -> Floats:
    return fisher_z(np.clip(correlations, -_NEARLY_ONE, _NEARLY_ONE))
