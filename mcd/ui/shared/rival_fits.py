"""Fits several methods to the visitor's data, asking first about the slow ones."""

from collections.abc import Sequence

import streamlit as st

from mcd.data.dataset import Dataset
from mcd.estimators.fitting import Failure, Fit
from mcd.estimators.methods import METHODS, PAPER_METHOD
from mcd.ui.framework import settings
from mcd.ui.framework.cache import confirmed, is_cached
from mcd.ui.framework.text import plain
from mcd.ui.shared.fit_settings import PENALTY
from mcd.ui.shared.fits import at_setting, fit_key, tuned_fit


def hand_setting(method: str) -> settings.Setting[float | None]:
    if method == PAPER_METHOD:
        return PENALTY
    return settings.optional_number(f"set_{method}")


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
