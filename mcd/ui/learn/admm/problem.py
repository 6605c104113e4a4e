"""The visitor's run of ADMM on their order average."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial

import streamlit as st

from mcd.core.admm import DEFAULT_FLOOR, DEFAULT_TAU, meets_floor
from mcd.core.runtime.arrays import Floats, soft_threshold
from mcd.data.dataset import Dataset
from mcd.studies import convergence
from mcd.ui.framework import settings
from mcd.ui.framework.cache import cached_with_progress, confirmed
from mcd.ui.shared.fits import at_setting, ensemble_fit, fit_key

TAU = settings.choice("tau", DEFAULT_TAU, convergence.TAUS)
FLOOR = settings.number("nu", DEFAULT_FLOOR, 0.0, 1e15)
_QUICK_VARIABLES = 100


@dataclass(frozen=True)
class Problem:
    """What ADMM is asked to solve; `key` names it in the cache."""

    center: Floats
    penalty: float
    floor: float
    key: tuple[Hashable, ...]

    def trace(self, tau: float) -> convergence.AdmmTrace:
        key = ("admm", *self.key, tau)
        if not self._allowed(key, tau >= 1, "Iterate"):
            st.stop()
        run = partial(convergence.trace_admm, self.center, self.penalty, self.floor, tau)
        return cached_with_progress(key, "Iterating, at most", run)

    def iterations_against_tau(self) -> dict[float, int | None] | None:
        """Return the counts, or None until the visitor agrees to a long wait."""
        key = ("taus", *self.key)
        if not self._allowed(key, len(self.center) <= 2 * _QUICK_VARIABLES, "Try each τ"):
            return None
        run = partial(convergence.iterations_against_tau, self.center, self.penalty, self.floor)
        return cached_with_progress(key, "Trying each τ", run)

    def _allowed(self, key: tuple[Hashable, ...], quick_if_unbound: bool, action: str) -> bool:
        if len(self.center) <= _QUICK_VARIABLES:
            return True
        if quick_if_unbound and meets_floor(soft_threshold(self.center, self.penalty), self.floor):
            return True
        return confirmed(key, "With so many variables this can take a minute or more.", action)


def current_problem(data: Dataset) -> Problem:
    fit = at_setting(ensemble_fit(data), data)
    penalty, floor = fit.value or 0.0, FLOOR.value
    key = (*fit_key(fit.method, data), penalty, floor)
    return Problem(fit.ensemble.scaled_average_, penalty, floor, key)
