"""Recognise a summary of the samples by its values, whatever it is called and in any language."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from mcd.core.runtime.threads import ignore_warnings

_REPLICATE = re.compile(r"(?i)(?:rep(?:licate)?[\W_]?)?\d+(?=\D*$)|[\W_][a-z]$")
_PUNCTUATION = re.compile(r"[\W_]+")
_VERSUS = re.compile(r"(?<=\w)(?: ?/ ?| - | vs\.? )(?=\w)")
_VARIABLES_EXAMINED = 60
_MOST_AT_AN_END = 8
_MOST_CANDIDATES = 40
_FEWEST_DISTINCT = 4


def find_summaries(
    names: Sequence[str], values: np.ndarray, places: list[int], is_tested: bool
) -> set[int]:
    """Find the `places` whose `values` are the mean, sum or spread of all others or a group.

    Beside a test, a mean may be of normalised values, so one that is named as its group, as "KO"
    is beside "KO1" and "KO2", need only lie among theirs. "KO/WT" compares two groups.
    """
    groups = defaultdict(list)
    for place in places:
        groups[_PUNCTUATION.sub("", _REPLICATE.sub("", names[place][:200]))].append(place)
    # A summary is not numbered, as samples are, or else it is the only one of its name.
    namesakes = {
        place: members
        for stem, members in groups.items()
        for place in members
        if len(members) == 1 or _PUNCTUATION.sub("", names[place]) == stem
    }
    if not namesakes:
        return set()
    some = values[:, _best_filled(values, places)]
    candidates, found = list(namesakes)[-_MOST_CANDIDATES:], set()
    for place in candidates:
        own_group = [member for member in namesakes[place] if member not in namesakes]
        is_mean = is_tested and len(own_group) > 1 and _lies_among(some[place], some[own_group])
        sides = [groups.get(_PUNCTUATION.sub("", side), []) for side in _VERSUS.split(names[place])]
        if is_mean or (len(sides) == 2 and all(len(side) > 1 for side in sides)):
            found.add(place)
    numbered = [[m for m in members if m not in namesakes] for members in groups.values()]
    trials = [(members, candidates) for members in numbered if len(members) > 1]
    for members, others in [*trials[:_MOST_CANDIDATES], *_cuts(places, set(namesakes))]:
        found.update(np.compress(_are_summaries(some[others], some[members]), others).tolist())
    return found


def _best_filled(values: np.ndarray, places: list[int]) -> np.ndarray:
    corner = values[places[:200], : 20 * _VARIABLES_EXAMINED]
    filled = (np.isfinite(corner) & (corner != 0)).sum(axis=0)
    return np.argsort(-filled, kind="stable")[:_VARIABLES_EXAMINED]


def _lies_among(own: np.ndarray, theirs: np.ndarray) -> bool:
    return bool(np.mean((own >= theirs.min(axis=0)) & (own <= theirs.max(axis=0))) > 0.8)


def _cuts(places: list[int], candidates: set[int]) -> Iterator[tuple[list[int], list[int]]]:
    """Yield each way to part the samples from a few candidates at one end."""
    for order in (places[::-1], places):
        for size in range(1, min(_MOST_AT_AN_END, len(order) - 3) + 1):
            if order[size - 1] not in candidates:
                break
            yield order[size:], order[:size]


def _are_summaries(candidates: np.ndarray, samples: np.ndarray) -> np.ndarray:
    with ignore_warnings(RuntimeWarning):  # A variable may be blank.
        mean, sd = np.nanmean(samples, axis=0), np.nanstd(samples, axis=0, ddof=1)
        ordered, count = np.sort(samples, axis=0), (~np.isnan(samples)).sum(axis=0)
        low, *middle, high = (
            ordered[rank, np.arange(len(mean))]
            for rank in (0, (count - 1) // 2, count // 2, count - 1)
        )
        spreads = [sd, np.nanstd(samples, axis=0), sd**2, sd / np.sqrt(count), high - low]
        centres = [mean, np.mean(middle, axis=0), mean * count, low, high]
        summaries = np.array([*centres, *spreads, sd / mean, 100 * sd / mean])

    def agreement(rows: np.ndarray) -> np.ndarray:
        """Return, for each summary and row, the share of values that agree within rounding."""
        tolerances = _half_steps(rows)[:, None] + 1e-4 * np.abs(summaries[:, None])
        # Where the rounding is coarse beside the spread, any sample would pass.
        is_told = np.isfinite(rows) & (rows != 0) & (tolerances < 0.1 * sd)
        agrees = is_told & (np.abs(rows - summaries[:, None]) <= tolerances)
        return agrees.sum(axis=2) / np.maximum(is_told.sum(axis=2), _FEWEST_DISTINCT)

    agrees = agreement(candidates) > 0.9
    # In a copy of a sample, or among few distinct values, agreement says nothing.
    if agrees.any():
        agrees[agreement(samples).max(axis=1) > 0.8] = False
    distinct = np.array([len(np.unique(row)) for row in candidates])
    return agrees.any(axis=0) & (distinct >= _FEWEST_DISTINCT)


def _half_steps(rows: np.ndarray) -> np.ndarray:
    """Return how far rounding may have moved each row's values."""
    known = np.where(np.isfinite(rows), rows, 0)
    are_rounded = [(known == known.round(digits)).all(axis=1) for digits in (0, 1, 2)]
    return np.select(are_rounded, [0.51, 0.06, 0.011], 0.002)
