"""Variables' values made safe to correlate, and unrelated variables to compare them with."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from mcd.analysis.pairs.rank_null import nuisance_basis
from mcd.core.additions.linear_model import residuals, unit_columns
from mcd.core.runtime.arrays import Floats, center_columns, in_blocks, unit_rows_in_blocks
from mcd.data.covariates import residuals_where_observed
from mcd.data.dataset import Dataset
from mcd.data.dependence import Dependence

_TOLERATED_SPREAD = 1.1  # times the typical sample's; a noisier sample is scaled down to this
# With few variables a sample's spread says much about its modules, so more of it is tolerated.
_FEW_VARIABLES, _TOLERATED_OF_FEW = 100, 2.0
_NEARLY_ALL = 0.85  # of the variables


def standardized(values: pd.DataFrame | Floats) -> Floats:
    """Return columns with mean zero and length one, whose products are correlations."""
    return in_blocks(lambda X: unit_columns(center_columns(X)), np.asarray(values, dtype=float))


@dataclass(frozen=True, eq=False)
class Profiles:
    """Values that keep more of a pattern than ranks do, but that no single sample can dominate."""

    clipped: Floats
    """Samples × variables, with lone extremes pulled in, and the mean at gaps."""
    basis: Floats
    """The effects to remove: those adjusted for, depth, and limits of detection."""
    dependence: Dependence

    @classmethod
    def of(cls, data: Dataset) -> Self:
        dependence, basis = Dependence.of(data), nuisance_basis(data)

        def prepared(X: Floats) -> Floats:
            return standardized(
                np.nan_to_num(residuals_where_observed(dependence.whiten(X), basis))
            )

        unit = _with_noisy_samples_damped(in_blocks(prepared, data.observed_values.to_numpy()))
        return cls(in_blocks(_without_lone_extremes, unit), basis, dependence)

    @property
    def freedom(self) -> int:
        return len(self.basis) - 1 - self.basis.shape[1]

    @property
    def scores(self) -> np.ndarray:
        """Variables × samples in single precision, each row of length one."""
        return self._as_rows(lambda X: X)

    def noise(self, random: np.random.Generator) -> np.ndarray:
        """Return scores like these, of unrelated variables under the same design."""
        if self.dependence.is_independent:
            return self._as_rows(lambda X: random.permuted(X, axis=0))
        like = self.dependence.noise_like
        return self._as_rows(lambda X: like(residuals(X, self.basis), self.basis, random))

    def _as_rows(self, change: Callable[[Floats], Floats]) -> np.ndarray:
        return unit_rows_in_blocks(
            lambda block: residuals(change(self.clipped[:, block]), self.basis), *self.clipped.shape
        )


def _with_noisy_samples_damped(unit: Floats) -> Floats:
    """A few samples that are noisy in every variable would make variables agree by chance."""
    centered = in_blocks(lambda X: X - np.median(X, axis=0), unit)
    spreads = in_blocks(lambda X: np.median(np.abs(X), axis=0, keepdims=True), centered.T).T
    if (usual := np.median(spreads)) <= 0:
        return unit
    excess = np.maximum(spreads / usual / _TOLERATED_SPREAD, 1)
    if unit.shape[1] < _FEW_VARIABLES:
        excess[spreads < _TOLERATED_OF_FEW * usual] = 1
    else:  # a sample that is low or high throughout is levelled too
        shares_low = np.mean(centered < 0, axis=1)
        is_shifted = (excess[:, 0] > 1) & (np.abs(shares_low - 0.5) > _NEARLY_ALL - 0.5)
        centered[is_shifted] -= np.median(centered[is_shifted], axis=1, keepdims=True)
    return np.divide(centered, excess, out=centered)


def _without_lone_extremes(values: Floats) -> Floats:
    """Keep each variable's highest and lowest value within a standard deviation of the next."""
    low, high = np.sort(values, axis=0)[[1, -2]]
    spread = np.clip(values, low, high).std(axis=0)
    return np.clip(values, low - spread, high + spread)
