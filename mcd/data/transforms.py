"""Changes of scale that make covariances meaningful: logarithms for counts, returns for prices."""

import numpy as np
import pandas as pd
from scipy import stats

from mcd.data.dataset import Dataset
from mcd.data.reading.vocabulary import DATE
from mcd.data.validation import list_names
from mcd.errors import DataError

TRANSFORMS = {
    "none": "None",
    "log2": "log2",
    "log_cpm": "log2 counts per million",
    "returns": "Returns, for prices",
}
_GENOME_WIDE = 50
_SKEWED = 0.7


def transform(data: Dataset, name: str) -> Dataset:
    values = data.values
    if name == "none":
        return data
    if name == "returns":
        _refuse(values, values <= 0, "Returns need positive prices")
        step = "Replaced prices by log returns from each row to the next; the first row has none."
        return data.after(step, np.log(values).diff().iloc[1:])
    _refuse(values, values < 0, "A logarithm needs values of at least zero")
    if name == "log2":
        offset = int((values == 0).any(axis=None))
        step = "Took log2(x + 1), as there are zeros." if offset else "Took log2 of every value."
        return data.after(step, np.log2(values + offset))
    if len(empty := _without_counts(values)):
        raise DataError(
            f"Counts per million are undefined for {list_names(empty)}, where "
            "every count is zero. Remove such samples, or choose log2."
        )
    step = "Divided each sample by its total count, then took log2(counts per million + 1)."
    return data.after(step, np.log2(values.div(values.sum(axis=1), axis=0) * 1e6 + 1))


def suggest_transform(values: pd.DataFrame) -> str:
    """Recognise raw counts, unlogged intensities and prices; anything else is left as it is."""
    matrix = values.to_numpy()
    finite = matrix[np.isfinite(matrix)]
    if finite.size == 0 or finite.min() < 0:
        return "none"
    if finite.min() > 0 and _is_dated(values.index) and _wanders(values):
        return "returns"
    # Logged values stay under about 25, and unlogged ones have a long upper tail.
    is_skewed = finite.max() > 100 and finite.mean() > 1.5 * np.median(finite)
    is_whole = np.all(finite == np.round(finite))
    if values.shape[1] < _GENOME_WIDE:
        # A few columns may each have their own unit, and their sum is no sequencing depth.
        return "log2" if is_whole and is_skewed and values.shape[1] >= 10 else "none"
    if is_whole and finite.max() > 30:
        return "log2" if len(_without_counts(values)) else "log_cpm"
    return "log2" if is_skewed else "none"


def looks_like_ratios(values: pd.DataFrame) -> bool:
    """Whether many positive variables are skewed, and far less so in logarithms."""
    matrix = values.to_numpy()
    if matrix.size == 0:
        return False
    varying = matrix[:, np.isfinite(matrix).all(axis=0)]
    varying = varying[:, np.ptp(varying, axis=0) > 1e-6 * np.abs(varying).max(axis=0)]
    if varying.shape[1] < _GENOME_WIDE or np.nanmin(matrix) <= 0:
        return False
    plain, logged = (np.median(stats.skew(scale)) for scale in (varying, np.log(varying)))
    return bool(plain > _SKEWED and abs(logged) < plain / 2)


def _without_counts(values: pd.DataFrame) -> pd.Index:
    return values.index[values.sum(axis=1, min_count=1) == 0]


def _is_dated(index: pd.Index) -> bool:
    labels = index.astype(str)
    return all(DATE.fullmatch(label) for label in labels)


def _wanders(values: pd.DataFrame) -> bool:
    """Whether steps from row to row are small beside the whole range, as in a random walk."""
    return len(values) >= 20 and bool((values.diff().var() / values.var()).median() < 0.3)


def _refuse(values: pd.DataFrame, bad: pd.DataFrame, requirement: str) -> None:
    if (affected := bad.any()).any():
        raise DataError(
            f"{requirement}, but there are others in {list_names(values.columns[affected])}. "
            "The data may be transformed already: choose no transform."
        )
