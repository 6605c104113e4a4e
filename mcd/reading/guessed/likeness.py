"""Find the rows or columns that were taken for samples, but are unlike the other samples.

An id, a position or a statistic that was taken for a sample differs from the rest in its values,
whatever it is called. So does a failed sample, which must stay, but that is named like the others.
"""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from mcd.core.runtime.threads import ignore_warnings
from mcd.reading.guessed.derived import may_name_probability

_VARIABLES_EXAMINED, _SAMPLES_COMPARED = 1000, 40
_MOST_ODD_NAMES, _AT_AN_END = 200, 10
_FEWEST_VALUES, _FEWEST_CORRELATED = 8, 20
_SCALE_RATIO = 30
_RELATED, _UNRELATED = 0.7, 0.3
_REPLICATE = re.compile(r"\d+|(?<=[\W_])[^\W_]$")

_EMPTY = "is empty"
_WHOLE = "holds whole numbers and the samples do not"
_FRACTIONAL = "holds fractions and the samples do not"
_NEGATIVE = "holds negative numbers and the samples do not"
_SORTED = "rises or falls steadily, as a position does"
_LARGER = "is on a far larger scale than the samples"
_CONSTANT = "is constant"
_PROBABILITIES = "lies between 0 and 1 and the samples do not"
_SMALLER = "is on a far smaller scale than the samples"
_UNRELATED_TO_THEM = "does not follow the samples, which follow each other"
_SIGNS_OF_FAILURE = {_EMPTY, _CONSTANT, _PROBABILITIES, _SMALLER, _UNRELATED_TO_THEM}


class Misfit(NamedTuple):
    """A would-be sample that is unlike the rest: how, and what to do about it."""

    place: int
    reason: str
    is_set_aside: bool
    is_certain: bool


def flag_odd_names(names: Sequence[str]) -> np.ndarray:
    """Flag the names that belong to no series, if most do: "Length" beside wt_1, wt_2 and ko_1."""
    in_series = _flag_series(names)
    has_series = in_series.sum() >= max(2, len(names) / 3)
    return ~in_series if has_series else np.zeros(len(names), dtype=bool)


def _flag_series(names: Sequence[str]) -> np.ndarray:
    """Flag the names that share a stem, or a pattern of letters and digits, with another."""
    stems = [_REPLICATE.sub("", name[:200]) for name in names]
    shapes = [re.sub(r"\d+", "0", re.sub(r"[^\W\d_]+", "a", name[:200])) for name in names]
    stem_counts, shape_counts = Counter(stems), Counter(shapes)
    return np.array(
        [
            stem_counts[stem] > 1 or ("0" in shape and shape_counts[shape] > 1)
            for stem, shape in zip(stems, shapes, strict=True)
        ]
    )


def find_misfits(
    names: Sequence[str], values: np.ndarray, places: np.ndarray, in_columns: bool, has_tests: bool
) -> list[Misfit]:
    """Check the samples at these `places` of `names`, and of `values`, samples × variables.

    `has_tests` says that the table has test statistics, so that more of them are likely.
    """
    if len(places) < 3:
        return []
    values = values[:, :: values.shape[1] // _VARIABLES_EXAMINED + 1]
    is_odd = flag_odd_names([names[place] for place in places])
    regular, odd = places[~is_odd], places[is_odd][:_MOST_ODD_NAMES].tolist()
    in_series = set(places[_flag_series([names[place] for place in places])].tolist())
    # A table's rows are more often diverse than its columns, so there only odd names are suspect.
    suspects = {*odd, *places[:_AT_AN_END], *places[-_AT_AN_END:]} if in_columns else {*odd}
    whole = _find_whole_among_fractions(values, places) if in_columns else set()
    found: list[Misfit] = []
    with ignore_warnings(RuntimeWarning):  # Any sample or variable may be blank.
        usual = _Samples(values[regular[:: len(regular) // _SAMPLES_COMPARED + 1]])
        for place in sorted(map(int, suspects | whole)):
            signs = [_WHOLE] if place in whole else []
            signs += [sign for sign in usual.differences(values[place]) if sign not in signs]
            if not signs:
                continue
            may_have_failed = _may_have_failed(values[place], signs)
            # Where the names form no series, annotations are known by standing before the samples.
            is_leading = in_columns and place == places[len(found)] and place not in in_series
            is_probability = _PROBABILITIES in signs and may_name_probability(
                names[place], has_tests
            )
            if place in odd or is_probability or (is_leading and not may_have_failed):
                # A pool or a shallow sample is on another scale too, but follows the others.
                is_pool = signs in ([_LARGER], [_SMALLER]) and usual.may_include(values[place])
                if in_columns:
                    is_certain = signs == [_EMPTY] or has_tests
                    found.append(Misfit(place, signs[0], has_tests or not is_pool, is_certain))
                elif signs != [_EMPTY]:
                    found.append(Misfit(place, signs[0], len(signs) > 1, False))
            elif not _SIGNS_OF_FAILURE.issuperset(signs):
                found.append(Misfit(place, signs[0], _WHOLE in signs or len(signs) > 1, False))
            elif is_leading or not (may_have_failed or place in in_series):
                found.append(Misfit(place, signs[0], signs == [_EMPTY], False))
    return found if len(found) <= len(places) - 2 else []


def _may_have_failed(values: np.ndarray, signs: list[str]) -> bool:
    """Whether the values could be a failed sample's: blank, constant, or often zero."""
    is_void = np.isnan(values) | (values == 0)
    return _SIGNS_OF_FAILURE.issuperset(signs) and (_CONSTANT in signs or is_void.mean() > 0.2)


def _share_of_fractions(values: np.ndarray) -> float:
    known = values[np.isfinite(values) & (values != 0)]  # Any sample may be mostly zeros.
    return float(np.mean(known != np.round(known))) if len(known) >= _FEWEST_VALUES else np.nan


def _find_whole_among_fractions(values: np.ndarray, places: np.ndarray) -> set[int]:
    some = values[places, : _VARIABLES_EXAMINED * _VARIABLES_EXAMINED // len(places) + 50]
    known = np.isfinite(some) & (some != 0)
    counts, fractions = known.sum(axis=1), (known & (some != np.round(some))).sum(axis=1)
    is_whole = (counts >= _FEWEST_VALUES) & (fractions == 0)
    if is_whole.mean() > 1 / 3 or fractions.sum() < 0.8 * counts[~is_whole].sum():
        return set()
    return set(places[is_whole].tolist())


class _Samples:
    """Some of the samples, as samples × variables, to compare a suspect with."""

    def __init__(self, values: np.ndarray) -> None:
        values = np.where(np.isfinite(values), values, np.nan)
        self.typical = np.nanmedian(values, axis=0)
        self.fractions = np.nanmedian([_share_of_fractions(row) for row in values])
        self.scales = np.nanquantile([_scale(row) for row in values], [0.25, 0.75])
        self.are_positive = np.median((values < 0).any(axis=1)) == 0
        self.exceed_one = np.median((np.abs(values) > 1).any(axis=1)) == 1
        self.are_related = np.nanmedian([self._correlation(row) for row in values]) > _RELATED

    def differences(self, values: np.ndarray) -> list[str]:
        """List the ways in which these values are unlike the samples', most telling first."""
        known = values[np.isfinite(values)]
        if np.isnan(values).all():
            return [_EMPTY]
        if len(known) < _FEWEST_VALUES:
            return []
        if np.ptp(known) == 0:
            return [_CONSTANT]
        fractions, scale, steps = _share_of_fractions(values), _scale(values), np.diff(known)
        is_unit = known.min() >= 0 and known.max() <= 1 and self.exceed_one
        is_sorted = ((steps > 0).all() or (steps < 0).all()) and fractions == 0
        tests = {
            _WHOLE: fractions == 0 and self.fractions > 0.8 and np.ptp(known) > 0,
            _PROBABILITIES: is_unit and fractions > 0,
            _NEGATIVE: self.are_positive and np.mean(known < 0) > 0.2,
            _FRACTIONAL: fractions > 0.5 and self.fractions == 0 and not is_unit,
            _SORTED: is_sorted and not abs(self._correlation(values)) > _RELATED,
            _LARGER: scale > _SCALE_RATIO * self.scales[1],
            _SMALLER: scale < self.scales[0] / _SCALE_RATIO and not is_unit,
            _UNRELATED_TO_THEM: self.are_related and self._correlation(values) < _UNRELATED,
        }
        return [sign for sign, holds in tests.items() if holds]

    def may_include(self, values: np.ndarray) -> bool:
        """Whether the values could be a sample's on another scale: of like sign, and related."""
        is_signed_alike = self.are_positive or bool((values < 0).any())
        return is_signed_alike and not (self.are_related and self._correlation(values) < _RELATED)

    def _correlation(self, values: np.ndarray) -> float:
        """Return the rank correlation with the typical sample; NaN if there are too few values."""
        both = pd.DataFrame({"own": values, "typical": self.typical})
        return float(both.corr("spearman", min_periods=_FEWEST_CORRELATED).to_numpy()[0, 1])


def is_second_quantity(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether `first` are related samples, and none of `second` is like them or follows them."""
    with ignore_warnings(RuntimeWarning):
        usual = _Samples(first[:_SAMPLES_COMPARED])
        return bool(usual.are_related) and all(
            _UNRELATED_TO_THEM in signs and not _may_have_failed(values, signs)
            for values in second[:_SAMPLES_COMPARED]
            for signs in [usual.differences(values)]
        )


def _scale(values: np.ndarray) -> float:
    return float(np.nanmedian(np.abs(np.where(values == 0, np.nan, values))))


def compare_axes(values: np.ndarray) -> int:
    """Return 1 if the rows differ in level as variables do, -1 if the columns do, or else 0."""
    # Levels mean little in values that are centred.
    if min(values.shape) < 2 or np.nanmin(values, initial=0) < 0:
        return 0
    logs = pd.DataFrame(np.log1p(np.where(np.isfinite(values), values, np.nan)))
    row_levels, column_levels = logs.mean(axis=1), logs.mean(axis=0)
    noise = logs.sub(row_levels, axis=0).sub(column_levels, axis=1).stack().std()
    rows, columns = row_levels.std(), column_levels.std()
    if len(logs) > 3 and rows > 2 * columns + noise:
        return 1
    return -1 if logs.shape[1] > 3 and columns > 2 * rows + noise else 0
