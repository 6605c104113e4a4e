"""Recognise what kind of numbers a table holds, and so which transform suits it."""

import numpy as np
import pandas as pd
from scipy import stats

from mcd.core.additions.linear_model import unit_columns
from mcd.core.runtime.arrays import Floats, center_columns, off_diagonal
from mcd.data.reading.dates import are_dates
from mcd.data.transforms import without_counts

_GENOME_WIDE, _PANEL = 50, 10
_SKEWED = 0.7
_MOST_NEGATIVE, _MOST_FLOORED = 0.05, 0.15
_WHOLES = (1, 100, 1000, 1e6)
_LONG_SERIES = 100
_VARIABLES_COMPARED = 300


def suggest_transform(values: pd.DataFrame) -> str:
    """Recognise raw counts, unlogged intensities and prices; anything else is left as it is."""
    finite = _finite(values)
    if finite.size == 0 or finite.min() < 0:
        return "none"
    if _are_dated_prices(values):
        return "returns"
    is_skewed, is_whole = _has_long_tail(finite), _are_whole(finite)
    if values.shape[1] < _GENOME_WIDE:
        # A few columns may each have their own unit, and their sum is no sequencing depth.
        return "log2" if is_whole and is_skewed and values.shape[1] >= _PANEL else "none"
    if is_whole and finite.max() > 30:
        return "log2" if len(without_counts(values)) else "log_cpm"
    return "log2" if is_skewed else "none"


def recommend_transform(values: pd.DataFrame) -> str:
    """Return the transform that leaves unrelated variables unrelated, and about symmetric."""
    finite, p = _finite(values), values.shape[1]
    if finite.size == 0 or np.mean(finite < 0) > _MOST_NEGATIVE:
        return "none"
    if _are_dated_prices(values) or _is_random_walk(values):
        return "returns"
    if _are_shares(values):
        return "log_ratio"
    is_whole, is_unlogged = _are_whole(finite), _has_long_tail(finite)
    if p >= _GENOME_WIDE and (is_unlogged or (is_whole and _are_counts(finite))):
        return "log_depth"
    # In a panel, what all variables share is depth only if they are counts, or many.
    if is_unlogged and p >= (_PANEL if is_whole else 3 * _PANEL):
        logs = np.log(values.clip(lower=finite[finite > 0].min()))
        if typical_correlation(logs) > 0.2:
            return "log_depth"
    if is_whole and is_unlogged and p >= _PANEL and finite.min() >= 0:
        return "log2"
    if _are_skewed(values) and not (is_whole and finite.max() <= 10):
        return "log2" if finite.min() > 0 else "log_floor"
    return "none"


def typical_correlation(values: pd.DataFrame) -> float:
    """Return the median correlation among a spread of the variables, or 0 if there is none."""
    correlations = some_correlations(values)
    return float(np.median(correlations)) if len(correlations) else 0.0


def some_correlations(values: pd.DataFrame) -> Floats:
    some = values.iloc[:, :: values.shape[1] // _VARIABLES_COMPARED + 1]
    some = some.where(np.isfinite(some))
    some = some.loc[:, some.max() > some.min()]
    if some.shape[1] < 2:
        return np.empty(0)
    unit = unit_columns(center_columns((some - some.mean()).fillna(0).to_numpy(dtype=float)))
    return off_diagonal(unit.T @ unit)


def _finite(values: pd.DataFrame) -> Floats:
    matrix = values.to_numpy(dtype=float)
    return matrix[np.isfinite(matrix)]


def _are_whole(finite: Floats) -> bool:
    return bool(np.all(finite == np.round(finite)))


def _has_long_tail(finite: Floats) -> bool:
    """Logged values stay under about 25, and unlogged ones have a long upper tail."""
    return bool(finite.max() > 100 and finite.mean() > 1.5 * np.median(finite))


def _are_counts(whole: Floats) -> bool:
    """Unlike genotypes and ratings, counts reach high, or are mostly zeros with a tail."""
    return bool(whole.min() >= 0 and whole.max() > (10 if np.mean(whole == 0) > 0.5 else 30))


def _are_shares(values: pd.DataFrame) -> bool:
    totals = values.sum(axis=1)
    totals, p = totals[totals != 0], values.shape[1]
    if p < 3 or len(totals) < 3 or (values < 0).any(axis=None):
        return False
    # Many parts of a million are transcripts, and are treated like counts.
    wholes = _WHOLES if p < _GENOME_WIDE else _WHOLES[:-1]
    is_whole = any(np.isclose(totals, whole, rtol=0.03).mean() > 0.9 for whole in wholes)
    is_fixed = (totals - totals.median()).abs().median() < 0.2 * np.sqrt(values.var().sum())
    return bool(is_whole and is_fixed)


def _are_skewed(values: pd.DataFrame) -> bool:
    """Whether the variables are skewed, and far less so in logarithms."""
    some = values.iloc[:, :: values.shape[1] // (10 * _VARIABLES_COMPARED) + 1]
    finite = _finite(some)
    if np.mean(finite <= 0) > _MOST_FLOORED:
        return False
    positive = some.where(np.isfinite(some) & (some > 0))
    positive = positive.loc[:, positive.max() > (1 + 1e-6) * positive.min()]
    # The fewer the values, the more easily chance skews them.
    if positive.shape[1] < 2 or positive.size < 100:
        return False
    plain, logged = (
        np.median(stats.skew(scale, nan_policy="omit")) for scale in (positive, np.log(positive))
    )
    # Values that reach well below zero were not positive before a background was subtracted.
    is_slight = finite.min() > -np.median(finite) / 2
    return bool(plain > _SKEWED and abs(logged) < plain / 2 and is_slight)


def _are_dated_prices(values: pd.DataFrame) -> bool:
    return len(values) >= 20 and are_dates(list(map(str, values.index))) and _wander(values, 0.3)


def _is_random_walk(values: pd.DataFrame) -> bool:
    """Without dates, prices show by small steps that neither repeat nor undo each other."""
    if len(values) < _LONG_SERIES or not _wander(values, 0.15):
        return False
    steps = np.log(values).diff()
    steps -= steps.mean()
    echo = ((steps * steps.shift()).mean() / steps.var()).median()
    # A sorted table rises in small steps too, but never falls.
    turns = (values.diff() < 0).sum() / values.count()
    return bool(
        abs(echo) < 0.2 and steps.std().median() < 0.15 and turns.between(0.25, 0.7).mean() > 0.7
    )


def _wander(values: pd.DataFrame, most: float) -> bool:
    """Whether positive values move little from row to row, beside their whole range."""
    return not (values <= 0).any(axis=None) and (values.diff().var() / values.var()).median() < most
