"""Changes of scale that make covariances meaningful: logarithms for counts, returns for prices."""

import numpy as np
import pandas as pd

from mcd.data.dataset import Dataset
from mcd.data.depth import size_factors
from mcd.data.validation import list_names
from mcd.errors import DataError

TRANSFORMS = {
    "none": "None",
    "log2": "log2",
    "log_floor": "log2, with a floor for zeros",
    "log_depth": "log2, scaled for depth",
    "log_cpm": "log2 counts per million",
    "log_ratio": "Log-ratios, for shares",
    "center_samples": "Level the samples, for logged values",
    "returns": "Returns, for prices",
}


def transform(data: Dataset, name: str) -> Dataset:
    values = data.values
    if name == "none":
        return data
    if name == "returns":
        _refuse(values, values <= 0, "Returns need positive prices")
        step = "Replaced prices by log returns from each row to the next; the first row has none."
        return data.after(step, np.log(values).diff().iloc[1:])
    if name == "center_samples":
        levels = (values - values.median()).median(axis=1)
        step = "Subtracted each sample's level: its median distance from the variables' medians."
        return data.after(step, values.sub(levels, axis=0))
    if name == "log_floor":
        data = _floored(data, values <= 0, "at or below zero")
        return data.after("Took log2 of every value.", np.log2(data.values))
    if name == "log_depth":
        return _log_by_depth(_floored(data, values < 0, "below zero"))
    _refuse(values, values < 0, "A logarithm needs values of at least zero")
    if name == "log_ratio":
        logs = np.log2((data := _floored(data, values == 0, "of zero")).values)
        # Against each variable's own mean, a missing cell does not shift its sample.
        levels = (logs - logs.mean()).mean(axis=1) + logs.mean().mean()
        step = "Took centred log-ratios: log2 of each value over its sample's geometric mean."
        return data.after(step, logs.sub(levels, axis=0))
    if name == "log2":
        offset = int((values == 0).any(axis=None))
        step = "Took log2(x + 1), as there are zeros." if offset else "Took log2 of every value."
        return data.after(step, np.log2(values + offset))
    if len(empty := without_counts(values)):
        raise DataError(
            f"Counts per million are undefined for {list_names(empty)}, where "
            "every count is zero. Remove such samples, or choose log2."
        )
    step = "Divided each sample by its total count, then took log2(counts per million + 1)."
    return data.after(step, np.log2(values.div(values.sum(axis=1), axis=0) * 1e6 + 1))


def _floored(data: Dataset, is_low: pd.DataFrame, where: str) -> Dataset:
    """Raise values to half of their variable's least positive one, as under a detection limit."""
    if not (count := int(is_low.to_numpy().sum())):
        return data
    values = data.values
    if (is_positive := values > 0).to_numpy().sum() < (values < 0).to_numpy().sum() * 2:
        _refuse(values, values < 0, "A logarithm needs mostly positive values")
    floors = values.where(is_positive).min() / 2
    floors = floors.fillna(floors.min() if floors.notna().any() else 1).to_numpy()
    step = (
        f"Raised {count:,} value{'s' * (count != 1)} {where} to half of the variable's least "
        f"positive value, in {list_names(values.columns[is_low.any()])}."
    )
    return data.after(
        step, pd.DataFrame(np.where(is_low, floors, values), *values.axes), caution=True
    )


def _log_by_depth(data: Dataset) -> Dataset:
    depths, how = size_factors(data.values)
    offset = int((data.values == 0).any(axis=None))
    step = f"Divided each sample by its depth ({how}), then took log2{'(x + 1)' * offset}."
    return data.after(step, np.log2(data.values.div(depths, axis=0) + offset))


def without_counts(values: pd.DataFrame) -> pd.Index:
    return values.index[values.sum(axis=1, min_count=1) == 0]


def _refuse(values: pd.DataFrame, bad: pd.DataFrame, requirement: str) -> None:
    if (affected := bad.any()).any():
        raise DataError(
            f"{requirement}, but there are others in {list_names(values.columns[affected])}. "
            "The data may be transformed already: choose no transform."
        )
