"""The lessons' fits, under the visitor's settings and from the shared cache."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from mcd.core.runtime.arrays import Progress
from mcd.data.dataset import Dataset
from mcd.errors import DataError
from mcd.estimators.fitting import Fit, FitOptions
from mcd.estimators.methods import METHODS
from mcd.lesson.lab import Key, Lab, T, nearest_value, place_of
from mcd.ui.framework import cache, settings
from mcd.ui.framework.cache import THREADS, confirmed
from mcd.ui.framework.text import plain
from mcd.ui.shared.data_source import seed_in_force
from mcd.ui.shared.fit_settings import (
    PENALTY,
    fit_options,
    hand_setting,
    penalty_label,
)

LASSO = settings.flag("lasso", True)
_MOST_WORK_UNASKED = 3 * 10**9
"""In orders × samples × variables². This much takes about ten seconds on two cores."""


class VisitorsLab(Lab):
    """Slow work draws a progress bar, or a question, at the current place on the page."""

    n_jobs = THREADS

    def __init__(self, as_published: bool = False) -> None:
        """`as_published` ignores the visitor's settings of the estimator."""
        super().__init__(seed_in_force().value)
        self._as_published = as_published

    def options(self) -> FitOptions:
        return super().options() if self._as_published else fit_options()

    def recall(self, key: Key) -> Any:
        return cache.recall(key)

    def remember(self, key: Key, label: str, compute: Callable[[Progress | None], T]) -> T:
        known = cache.recall(key)
        return cache.cached_with_progress(key, label, compute) if known is None else known

    def before_orders(self, data: Dataset, count: int, key: Key) -> None:
        n, p = data.values.shape
        message = (
            f"Fitting {count} orders of {p} variables will take a while. Fewer "
            "variables or fewer orders are quicker."
        )
        if count * n * p**2 > _MOST_WORK_UNASKED and not confirmed(key, message, "Fit"):
            st.stop()


def set_grid_index(fit: Fit, index: int) -> None:
    """Put λ at a player's place; at the tuned one, it is tuned again."""
    curve = fit.curve
    index = min(index, len(curve.values) - 1)  # a browser may report a place on an earlier grid
    PENALTY.set(None if index == curve.best_index else float(f"{curve.values[index]:.6g}"))


def at_setting(fit: Fit, data: Dataset, setting: settings.Setting[float | None] = PENALTY) -> Fit:
    """Return the fit with its parameter where the visitor has put it; no order is refitted."""
    if not fit.is_tuned or setting.value is None:
        return fit
    value = nearest_value(fit, setting.value)
    return cache.cached((*VisitorsLab().key(data, fit.method), value), lambda: fit.at(value))


def parameter_slider(
    fit: Fit, label: str, setting: settings.Setting[float | None] = PENALTY, place: str = "page"
) -> None:
    """Draw a slider over the fit's tuning grid, at the fit's own value."""
    values = fit.curve.values.tolist()
    if len(values) > 1:
        settings.bind(
            st.select_slider,
            label,
            f"{setting.key}-{place}-{hash(tuple(values))}",
            values[place_of(fit)],
            lambda value: setting.set(float(f"{value:.6g}")),
            options=values,
            format_func=lambda value: f"{value:.3g}",
        )


def penalized_fit(data: Dataset, in_sidebar: bool = True) -> Fit:
    """Return the order-averaged fit at the visitor's λ, and offer λ in the sidebar if asked."""
    with st.container():  # so that what follows keeps its place, with a progress bar or without
        tuned = VisitorsLab().fit(data)
    fit = at_setting(tuned, data)
    if in_sidebar:
        with st.session_state["sidebar_slot"]:
            parameter_slider(fit, penalty_label(), place="sidebar")
    for warning in fit.warnings:
        st.warning(plain(warning))
    return fit


def fit_methods(methods: Sequence[str], data: Dataset) -> list[Fit]:
    """Return the fits that succeed, after saying why any other is absent."""
    fits = []
    for method in _agreed(methods, data):
        label = METHODS[method].label
        try:
            fits.append(at_setting(VisitorsLab().fit(data, method), data, hand_setting(method)))
        except DataError as error:
            st.error(plain(f"{label} failed. {error}"))
            continue
        for warning in fits[-1].warnings[:1]:
            st.warning(plain(f"{label}: {warning}"))
    return fits


def _agreed(methods: Sequence[str], data: Dataset) -> Sequence[str]:
    """Hold back the methods that are slow on so many variables, until the visitor asks."""
    p = len(data.names)
    lab, slow = VisitorsLab(), [method for method in methods if p > METHODS[method].quick_up_to]
    slow = [method for method in slow if not cache.is_cached(lab.key(data, method))]
    labels = ", ".join(METHODS[method].label for method in slow)
    message = f"With {p} variables these can take minutes: {labels}."
    if not slow or confirmed(("slow methods", data.digest), message, "Fit them too"):
        return methods
    return [method for method in methods if method not in slow]
