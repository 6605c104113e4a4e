"""Relates values to survival, where some times are cut short before the event."""

import numpy as np
import pandas as pd
from scipy import stats

from mcd.core.runtime.arrays import Floats


def score_test(X: Floats, times: Floats, events: np.ndarray) -> Floats:
    """Return each column's z in Cox's score test; it is positive if high values mean early events.

    Each sample with an event is compared with those still followed at that time, so values that
    only mark a shorter follow-up show nothing. Ties are Breslow's.
    """
    order = np.argsort(-times, kind="stable")
    at_risk = np.searchsorted(-times[order], -times[events], side="right")
    means, squares = (
        np.cumsum(x[order], axis=0)[at_risk - 1] / at_risk[:, None] for x in (X, X**2)
    )
    variances = np.maximum((squares - means**2).sum(axis=0), 1e-12)
    return (X[events] - means).sum(axis=0) / np.sqrt(variances)


def spared_events(times: pd.Series, events: pd.Series) -> Floats:
    """Return the events expected by each sample's time, less its own: high for long survivors."""
    ends = np.sort(times[events].dropna())
    hazards = np.cumsum(1 / (times.count() - np.searchsorted(np.sort(times.dropna()), ends)))
    expected = np.append(0, hazards)[np.searchsorted(ends, times, side="right")]
    return np.where(times.notna(), expected - events, np.nan)


def survival_curves(values: pd.Series, times: pd.Series, events: pd.Series) -> dict[str, Floats]:
    """Return Kaplan and Meier's times and shares, for the samples above and below the median."""
    is_known = values.notna() & times.notna()
    is_high, curves = values > values[is_known].median(), {}
    for name, rows in (("High", is_known & is_high), ("Low", is_known & ~is_high)):
        if rows.any():
            curve = stats.ecdf(stats.CensoredData.right_censored(times[rows], ~events[rows])).sf
            points = [[0, *curve.quantiles], [1, *curve.probabilities]]
            curves[f"{name} ({rows.sum():,})"] = np.array(points)
    return curves
