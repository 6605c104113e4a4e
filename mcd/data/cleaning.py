"""Removes what cannot be fitted, and names everything that it removes or fills in."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

from mcd.core.runtime.arrays import Floats
from mcd.data.dataset import Dataset
from mcd.data.depth import find_failed, find_failed_logs, normal_scores
from mcd.data.validation import list_names
from mcd.errors import DataError
from mcd.wording import counted

MISSING_RULES = {
    "auto": "Drop the emptiest, impute the rest",
    "drop_variables": "Drop incomplete variables",
    "drop_samples": "Drop incomplete samples",
    "impute": "Impute each variable's mean",
    "keep": "Keep all that can be tested",
}
ROBUST_RULES = {"none": "Leave them", "cells": "Replace outlying cells", "ranks": "Use ranks"}
# The shares of gaps above which a variable, and then a sample, is dropped.
_MOST_GAPS = {"auto": (0.2, 0.5), "keep": (0.6, 0.8)}
_FALSE_ALARMS = 1e-3  # the share of normal values that would be called outlying
_EFFICIENCY = 0.37  # the precision of the median absolute deviation, beside a standard deviation's
_MOST_OF_A_GROUP = 0.75  # a variable that this share of a group shows is that group's own
_FEWEST_ZEROS = 5  # in a batch, for a variable that the other batches show to be absent from it
_MOST_OUTLYING = 0.2  # more far values are a group of samples, as for a gene on the Y chromosome


def exclude_samples(data: Dataset, names: Sequence[str]) -> Dataset:
    if not names:
        return data
    samples = data.values.index.astype(str)
    if absent := [name for name in names if name not in samples]:
        raise DataError(
            f"There is no sample {list_names(absent)} to leave out. Name samples as the table has "
            f"them: {list_names(samples)}."
        )
    if (excluded := samples.isin(names)).all():
        raise DataError("Too few samples: every one is excluded. Bring some back.")
    step = f"Excluded {counted(excluded.sum(), 'sample')}: {list_names(names, most=50)}."
    return data.after(step, data.values.loc[~excluded], caution=True)


def resolve_infinite(data: Dataset, as_missing: bool) -> Dataset:
    infinite = np.isinf(data.values)
    if not infinite.any(axis=None):
        return data
    what = f"{counted(infinite.sum().sum(), 'infinite value')} in {_affected(infinite)}"
    if not as_missing:
        raise DataError(f"Found {what}. Correct the file, or treat infinite values as missing.")
    return data.after(f"Treated as missing: {what}.", data.values.mask(infinite), caution=True)


def drop_failed(data: Dataset) -> Dataset:
    is_low, undo = find_failed_logs(data.values), {"drop_failed": False}
    failed = find_failed(data.values) | is_low
    for groups in data.comparisons:  # a whole group that is low is a finding
        failed &= ~is_low.groupby(groups, dropna=False).transform(lambda g: len(g) > 1 and g.all())
    return _drop(data, failed, "sample", "that failed, with far less than the others", 50, undo)


def mark_absent(data: Dataset, undo: Mapping[str, object]) -> Dataset:
    """Take for missing the zeros with which joining data sets fills a variable that one lacks."""
    if not (data.design and data.design.batches):
        return data
    is_zero, is_absent = data.values.to_numpy() == 0, np.zeros(data.values.shape, bool)
    for name in data.design.batches:
        batches = data.covariate_table[name]
        if any(
            batches.groupby(each, dropna=False).nunique().max() < 2 for each in data.comparisons
        ):
            continue  # each group has one batch, so the zeros may be the group's
        for rows in batches.groupby(batches).indices.values():
            is_absent[rows] |= is_zero[rows].all(axis=0) & (len(rows) >= _FEWEST_ZEROS)
    is_absent &= (~is_zero).sum(axis=0) > _MOST_OF_A_GROUP * (~is_absent).sum(axis=0)
    is_absent &= ~is_absent.all(axis=0)
    if not is_absent.any():
        return data
    step = (
        "Took for missing the zeros of variables that one batch lacks wholly and the others show: "
        f"{list_names(data.values.columns[is_absent.any(axis=0)])}."
    )
    return data.after(step, data.values.mask(is_absent), caution=True, undo=undo)


def drop_undetected(data: Dataset, least_share: float, raw: pd.DataFrame) -> Dataset:
    """Drop the variables that few samples detect; `raw` holds the values before any transform."""
    is_detected = raw.loc[data.values.index] > 0
    is_rare = (is_detected.mean() < least_share) & ~marks_a_group(is_detected.to_numpy(), data)
    if is_rare.all():
        raise DataError(
            f"No variable is above zero in {least_share:.0%} of the samples. Ask for a lower share."
        )
    reason = f"detected in under {100 * least_share:g}% of the samples"
    return _drop(data, is_rare, "variable", reason)


def marks_a_group(is_on: np.ndarray, data: Dataset) -> np.ndarray:
    """Flag the variables that are on in most samples of some class or time point, however small."""
    marks = np.zeros(is_on.shape[1], bool)
    for groups in data.comparisons:
        for rows in groups.groupby(groups, sort=False).indices.values():
            marks |= is_on[rows].sum(axis=0) >= max(_MOST_OF_A_GROUP * len(rows), 2)
    return marks


def resolve_missing(data: Dataset, rule: str) -> Dataset:
    missing = data.values.isna()
    if not missing.any(axis=None):
        return data
    if rule == "drop_variables":
        return _drop(data, missing.any(), "variable", "with missing values")
    if rule == "drop_samples":
        return _drop(data, missing.any(axis=1), "sample", "with missing values")
    data = _drop(data, missing.all(axis=1), "sample", "with every value missing")
    if rule in _MOST_GAPS:
        data = _drop_emptiest(data, *_MOST_GAPS[rule])
    data = _drop(data, data.values.isna().all(), "variable", "with every value missing")
    missing = data.values.isna()
    if not missing.any(axis=None):
        return data
    step = (
        f"Filled {counted(missing.sum().sum(), 'missing value')} with the variable's mean, in "
        f"{_affected(missing)}. The tests and the estimate use the observed values alone."
    )
    # Rounding must not make a constant variable's mean differ from its one value.
    means = data.values.mean().clip(data.values.min(), data.values.max())
    filled = np.where(missing, means.to_numpy(), data.values)
    data = replace(data, gaps=missing)
    return data.after(step, pd.DataFrame(filled, missing.index, missing.columns), caution=True)


def drop_constant(data: Dataset, reason: str = "constant across samples") -> Dataset:
    return _drop(data, data.values.max() == data.values.min(), "variable", reason)


def _drop_emptiest(data: Dataset, of_variable: float, of_sample: float) -> Dataset:
    """Drop gappy variables, then gappy samples, unless that would leave too little."""
    gappy = data.values.isna().mean() > of_variable
    if (~gappy).sum() >= max(2, min(0.1 * len(gappy), 100)):
        data = _drop(data, gappy, "variable", f"with over {of_variable:.0%} of values missing")
    gappy = data.values.isna().mean(axis=1) > of_sample
    if gappy.mean() < 0.5:
        share = "half" if of_sample == 0.5 else f"{of_sample:.0%}"
        data = _drop(data, gappy, "sample", f"with over {share} of their values missing")
    return data


def _drop(
    data: Dataset,
    unwanted: pd.Series,
    kind: str,
    reason: str,
    most: int = 5,
    undo: Mapping[str, object] | None = None,
) -> Dataset:
    if not unwanted.any():
        return data
    names = list_names(unwanted.index[unwanted], most)
    if unwanted.all():
        raise DataError(
            f"No {kind} is left after removing those {reason} ({names}). Check the table's "
            "orientation and classes, or choose another rule for missing values."
        )
    kept = data.values.loc[:, ~unwanted] if kind == "variable" else data.values.loc[~unwanted]
    step = f"Removed {counted(unwanted.sum(), kind)} {reason}: {names}."
    return data.after(step, kept, caution=True, undo=undo)


def _affected(cells: pd.DataFrame) -> str:
    return list_names(cells.columns[cells.any()])


def make_robust(data: Dataset, rule: str, groupings: Sequence[pd.Series]) -> Dataset:
    if rule == "none":
        return data
    X, labels = data.values.to_numpy(dtype=float), data.values.axes
    if rule == "ranks":
        step = (
            "Replaced each variable by the normal scores of its ranks, with the same median and "
            "the same spread in its central half."
        )
        return data.after(step, pd.DataFrame(_scores_on_own_scale(X), *labels))
    replaced = without_outlying_cells(X, groupings)
    if not (changed := replaced != X).any():
        return data.after("Looked for outlying cells, and found none.", data.values)
    step = (
        f"Replaced {counted(changed.sum(), 'outlying cell')} ({changed.mean():.1%}) by the "
        f"variable's median, in {list_names(data.values.columns[changed.any(axis=0)])}."
    )
    return data.after(step, pd.DataFrame(replaced, *labels), caution=True)


def without_outlying_cells(X: Floats, groupings: Sequence[pd.Series] = ()) -> Floats:
    """Put the median in place of each outlying cell."""
    return np.where(outlying_cells(X, groupings), np.median(X, axis=0), X)


def outlying_cells(X: Floats, groupings: Sequence[pd.Series] = ()) -> np.ndarray:
    """Mark each cell that is far from its variable's others. NaN is passed over.

    A cell that is usual within one of its groups is not: a class's marker gene is no mistake.
    """
    distance, spread = _from_median(X)
    cutoff = stats.t.isf(_FALSE_ALARMS / 2, max(_EFFICIENCY * len(X), 2))
    outlying = (distance > cutoff * spread) & (spread > 0)
    outlying &= outlying.mean(axis=0) <= _MOST_OUTLYING
    for grouping in groupings:
        codes = pd.factorize(grouping)[0]
        for rows in (codes == code for code in range(codes.max() + 1)):
            distance, own_spread = _from_median(X[rows])
            outlying[rows] &= distance > cutoff * np.maximum(spread, own_spread)
    return outlying


def _from_median(X: Floats) -> tuple[Floats, Floats]:
    """Return each cell's distance from its column's median, and `robust_spread` without NaN."""
    cells = pd.DataFrame(X)
    distance = (cells - cells.median()).abs()
    return distance.to_numpy(), distance.median().to_numpy() / stats.norm.ppf(0.75)


def robust_spread(X: Floats) -> Floats:
    """Return each column's standard deviation as its median absolute deviation estimates it."""
    return stats.median_abs_deviation(X, axis=0, scale="normal")


def _scores_on_own_scale(X: Floats) -> Floats:
    scores = normal_scores(X)
    scores -= np.median(scores, axis=0)
    central = stats.iqr(scores, axis=0)
    # Where the central half is tied, as in sparse counts, only the whole has a spread to keep.
    units = X.std(axis=0) / scores.std(axis=0)
    np.divide(stats.iqr(X, axis=0), central, out=units, where=central > 0)
    return np.median(X, axis=0) + scores * units
