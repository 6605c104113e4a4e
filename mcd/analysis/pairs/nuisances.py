"""The effects that are removed from the ranks before pairs are tested."""

import numpy as np

from mcd.core.additions.linear_model import basis_of
from mcd.core.runtime.arrays import Floats
from mcd.data.adjusting import LEAST_DEGREES_OF_FREEDOM
from mcd.data.covariates import basis_for, is_grouping
from mcd.data.dataset import Dataset

_SAMPLES_A_SLOPE = 50  # that a group needs for a slope in depth of its own
# Modules under a common limit spread the samples' shares of gaps a little too.
_UNEVEN_GAPS = 3.0  # times the variance that chance gives those shares
_LEAST_GAPS = 0.02  # a smaller share of missing values does no harm


def nuisance_basis(data: Dataset) -> Floats:
    """Return the basis of what was adjusted for, of depth, and of each sample's detection limit."""
    n, effects = len(data.values), data.removed_effects
    # A tied value's residual follows a quantity exactly, so its rank follows that one's rank.
    ranked = [effect.rank() for effect in effects if not is_grouping(effect)]
    basis = basis_for([*effects, *ranked], n)
    if extra := [*_depth_terms(data), *_limit_terms(data)]:
        basis = basis_of(np.column_stack([basis, *extra]))
    return basis if n - 1 - basis.shape[1] >= LEAST_DEGREES_OF_FREEDOM else data.removed_basis


def _depth_terms(data: Dataset) -> list[Floats]:
    """A marker rises with depth only in its own group, so large groups get their own slopes."""
    if data.counts is None or data.depth_basis is None:
        return []
    n, depth = len(data.values), data.counts.depth.loc[data.values.index].to_numpy()
    groups = basis_for(filter(is_grouping, data.removed_effects), n)
    if groups.shape[1] * _SAMPLES_A_SLOPE > n:
        return [data.depth_basis]
    return [data.depth_basis, groups * (depth - depth.mean())[:, None]]


def _limit_terms(data: Dataset) -> list[Floats]:
    """A sample with a high limit of detection has many gaps, and only high values left."""
    if data.gaps is None or not data.has_gaps:
        return []
    gaps = data.gaps.loc[data.values.index]
    shares, of_variables = gaps.mean(axis=1).to_numpy(), gaps.mean().to_numpy()
    by_chance = np.mean(of_variables * (1 - of_variables)) / len(of_variables)
    is_uneven = shares.mean() >= _LEAST_GAPS and shares.var() > _UNEVEN_GAPS * by_chance
    return [shares] if is_uneven else []
