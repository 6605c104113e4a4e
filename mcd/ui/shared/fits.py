"""The lessons' fits, under the visitor's settings and from the shared cache."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from mcd.core.runtime.arrays import Progress
from mcd.core.tuning import TuningCurve
from mcd.data.dataset import Dataset
from mcd.estimators.fitting import (
    Failure,
    Fit,
    describe_duration,
    fit_data,
    seconds_per_order,
    shortfall_of,
    succeeded,
    variant_of,
)
from mcd.estimators.methods import METHODS, PAPER_METHOD
from mcd.lesson.lab import Key, Lab, T
from mcd.studies.orders import OrderStudy, study_orders
from mcd.ui.framework import settings
from mcd.ui.framework.cache import (
    THREADS,
    cached,
    cached_with_progress,
    confirmed,
    is_cached,
    recall,
)
from mcd.ui.framework.text import plain
from mcd.ui.shared.data_source import SEED, choose_source, chosen_source
from mcd.ui.shared.fit_settings import (
    PENALTY,
    STANDARDIZE,
    announce_additions,
    fit_options,
    hand_setting,
    penalty_label,
)

LASSO = settings.flag("lasso", True)
CV_ORDERS = 100
"""Cross-validating λ costs about as much as fitting so many orders."""
PATIENT_SECONDS = 12
"""Work that is expected to take longer waits for a click."""


def expected_seconds(data: Dataset, n_orders: int) -> float:
    """Predict the time to fit so many orders of these data."""
    one = cached(("seconds", data.digest), lambda: seconds_per_order(data.values.to_numpy()))
    return one * n_orders / THREADS


def fit_key(method: str, data: Dataset, **changes: Any) -> tuple[Hashable, ...]:
    """Name a fit by the options that its method uses, so that the others can change freely."""
    options = replace(fit_options(), **changes)
    if METHODS[method].has_variants:
        return ("fit", method, data.digest, options)
    used = {
        "random_state": options.seed,
        "n_orders": options.n_orders,
        "standardize": options.standardize,
    }
    return (
        "fit",
        method,
        data.digest,
        *(used[name] for name in used if METHODS[method].takes(name)),
    )


def tuned_fit(method: str, data: Dataset, **changes: Any) -> Fit | Failure:
    """Fit a method under the visitor's options, with `changes` to them; ask first if it is slow.

    Cross-validation builds on the paper's fit and a refit on either, so no order is fitted twice.
    """
    options, key = replace(fit_options(), **changes), fit_key(method, data, **changes)
    if not METHODS[method].has_variants or not (options.refit or options.penalty_rule == "cv"):
        if METHODS[method].takes("n_orders"):
            own_orders = options.orders if METHODS[method].has_variants else None
            require_consent(data, len(own_orders) if own_orders else options.n_orders, key)
        label = f"Fitting: {METHODS[method].label}"
        compute = partial(fit_data, method, data, options, n_jobs=THREADS)
        return cached_with_progress(key, label, lambda progress: compute(progress=progress))
    rule = options.penalty_rule if options.refit else "bic"
    simpler = tuned_fit(method, data, penalty_rule=rule, refit=False)
    if isinstance(simpler, Failure):
        return simpler
    if not options.refit:
        require_consent(data, CV_ORDERS, key)
    vary = partial(variant_of, simpler, options.penalty_rule, options.refit)
    return cached_with_progress(key, "Refitting" if options.refit else "Cross-validating λ", vary)


def require_consent(data: Dataset, n_orders: int, key: tuple[Hashable, ...]) -> None:
    """Stop the page and ask, if so many orders would take long."""
    seconds = expected_seconds(data, n_orders)
    message = (
        f"Fitting {n_orders} orders of {data.values.shape[1]} variables will take "
        f"{describe_duration(seconds)}. Fewer variables or fewer orders are quicker."
    )
    if seconds > PATIENT_SECONDS and not confirmed(key, message, "Fit"):
        st.stop()


def ensemble_fit(data: Dataset, **changes: Any) -> Fit:
    """Return the order-averaged fit at the λ that its rule chooses."""
    return succeeded(tuned_fit(PAPER_METHOD, data, **changes))


def cross_validation_curve(data: Dataset) -> TuningCurve | None:
    """Return the curve, or None if it cannot be had or the visitor has not agreed to the wait."""
    changes = {"penalty_rule": "cv", "refit": False}
    key, seconds = fit_key(PAPER_METHOD, data, **changes), expected_seconds(data, CV_ORDERS)
    message = f"Showing the choice by cross-validation too takes {describe_duration(seconds)}."
    if seconds > PATIENT_SECONDS and not confirmed(key, message, "Cross-validate"):
        return None
    fit = tuned_fit(PAPER_METHOD, data, **changes)
    if isinstance(fit, Failure):
        st.caption(plain(fit.reason))
        return None
    return fit.estimator.tuning_


def grid_index(fit: Fit, setting: settings.Setting[float | None] = PENALTY) -> int:
    """Return the place on the fit's tuning grid that is set by hand, or else the tuned one."""
    curve, value = fit.curve, setting.value
    return curve.best_index if value is None else int(np.argmin(np.abs(curve.values - value)))


def set_grid_index(fit: Fit, index: int, setting: settings.Setting[float | None] = PENALTY) -> None:
    curve = fit.curve
    index = min(index, len(curve.values) - 1)  # a browser may report a place on an earlier grid
    setting.set(None if index == curve.best_index else float(f"{curve.values[index]:.6g}"))


def at_setting(fit: Fit, data: Dataset, setting: settings.Setting[float | None] = PENALTY) -> Fit:
    """Return the fit with its parameter where the visitor has put it; no order is refitted."""
    if not fit.is_tuned or setting.value is None:
        return fit
    value = fit.curve.values[grid_index(fit, setting)].item()
    return cached((*fit_key(fit.method, data), value), lambda: fit.at(value))


def parameter_slider(
    fit: Fit, label: str, setting: settings.Setting[float | None] = PENALTY, place: str = "page"
) -> None:
    """Draw a slider over the fit's tuning grid."""
    values = fit.curve.values.tolist()
    if len(values) > 1:
        settings.bind(
            st.select_slider,
            label,
            f"{setting.key}-{place}-{hash(tuple(values))}",
            values[grid_index(fit, setting)],
            lambda value: set_grid_index(fit, values.index(value), setting),
            options=values,
            format_func=lambda value: f"{value:.3g}",
        )


def penalized_fit(data: Dataset, in_sidebar: bool = True) -> Fit:
    """Return the order-averaged fit at the visitor's λ, and offer λ in the sidebar if asked."""
    announce_additions()
    tuned = ensemble_fit(data)
    if in_sidebar:
        with st.session_state["sidebar_slot"]:
            parameter_slider(tuned, penalty_label(), place="sidebar")
            if PENALTY.value is not None:
                st.button("Choose λ automatically", on_click=PENALTY.set, args=(None,))
    fit = at_setting(tuned, data)
    for warning in fit.warnings:
        st.warning(plain(warning))
    # Elsewhere, a λ set by hand is there to show what the extremes do.
    if PENALTY.value is None or st.session_state["page"] == "genes":
        caution_if_misleading(fit, data)
    return fit


def caution_if_misleading(fit: Fit, data: Dataset) -> None:
    if shortfall := shortfall_of(fit, data):
        with st.container(horizontal=True, vertical_alignment="center", key="caution-paper"):
            which = f"**{fit.label}.** " if st.session_state["page"] == "compare" else ""
            st.markdown(f"⚠ {which}{plain(shortfall)}", width="stretch")
            if st.button("Test the pairs in Analyse", key=f"analyse-{fit.method}", type="primary"):
                choose_source(chosen_source())  # or Analyse would open on its own example
                st.switch_page("pages/analyse.py")


def fit_methods(methods: Sequence[str], data: Dataset) -> list[Fit]:
    """Return the fits that succeed, after saying why any other is absent."""
    fits = []
    for method in _agreed(methods, data):
        label = METHODS[method].label
        result = tuned_fit(method, data)
        if isinstance(result, Failure):
            st.error(plain(f"{label} failed. {result.reason}"))
            continue
        fits.append(at_setting(result, data, hand_setting(method)))
        for warning in fits[-1].warnings[:1]:
            st.warning(plain(f"{label}: {warning}"))
    return fits


def _agreed(methods: Sequence[str], data: Dataset) -> Sequence[str]:
    """Hold back the methods that are slow on so many variables, until the visitor asks."""
    p = len(data.names)
    slow = {
        method: key
        for method in methods
        if p > METHODS[method].quick_up_to and not is_cached(key := fit_key(method, data))
    }
    labels = ", ".join(METHODS[method].label for method in slow)
    message = f"With {p} variables these can take minutes: {labels}."
    if not slow or confirmed(("slow methods", data.digest), message, "Fit them too"):
        return methods
    return [method for method in methods if method not in slow]


def order_study(data: Dataset, count: int, lasso: bool = True) -> OrderStudy:
    """Return the study of the first `count` orders, continuing the longest shorter one."""
    seed, standardize = SEED.value, STANDARDIZE.value
    key = ("orders", data.digest, seed, standardize, lasso)
    start = next(filter(None, (recall((*key, fewer)) for fewer in range(count, 0, -1))), None)
    require_consent(data, count - (start.count if start else 0), (*key, count))
    return cached_with_progress(
        (*key, count),
        "Fitting orders",
        lambda progress: study_orders(
            data,
            count,
            seed,
            lasso=lasso,
            standardize=standardize,
            start=start,
            n_jobs=THREADS if count > 1 else None,
            progress=progress,
        ),
    )


class VisitorsLab(Lab):
    """Slow work draws a progress bar, or a question, at the current place on the page."""

    def __init__(self) -> None:
        super().__init__(SEED.value)

    def remember(self, key: Key, label: str, compute: Callable[[Progress | None], T]) -> T:
        known = recall(key)
        return cached_with_progress(key, label, compute) if known is None else known

    def key(self, data: Dataset, method: str = PAPER_METHOD, **changes: Any) -> Key:
        return fit_key(method, data, **changes)

    def fit(self, data: Dataset, method: str = PAPER_METHOD, **changes: Any) -> Fit:
        known = recall(self.key(data, method, **changes))
        return succeeded(known or tuned_fit(method, data, **changes))

    def orders(self, data: Dataset, count: int, lasso: bool = True) -> OrderStudy:
        return order_study(data, count, lasso)
