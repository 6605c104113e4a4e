"""Finds the columns of survival: a time, and whether it ended in the event or was cut short."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from mcd.data.dataset import Dataset

_ENDPOINTS = "os|dss|dfs|dfi|pfs|pfi|rfs|efs|dmfs|mfs|bcr"
_EVENT = re.compile(
    rf"status|event|dead|death|died|deceased|cens|cnsr|vital|relapse|recurrence|progression|fustat"
    rf"|surviv|\b({_ENDPOINTS}|e)\b"
)
_TIME = re.compile(rf"time|days|months|years|follow|surv|duration|\b({_ENDPOINTS}|t)\b")
_SURELY_SURVIVAL = re.compile(rf"surv|follow|death|futime|\b({_ENDPOINTS})\b")
# Without these words, the headings of a time and of its event are the same.
_GENERAL = re.compile(
    r"time|days?|months?|years?|duration|status|event|indicator|cens[a-z]*|cnsr|overall|surv[a-z]*"
    r"|vital|death|dead|died|deceased|follow|\b(os|t|e|to|of|in|at|last|up|fu|fustat|free)\b|\s"
)
_SYNONYMS = re.compile(r"relapse|recurrence|progression|disease|rfs|dfs|pfs")
_NO_EVENT = re.compile(r"(?i)0|alive|living|censor|no\b|n$|false|.*free")
_CENSORED = re.compile(r"censored|cnsr")  # under such a heading, 1 is no event
_FEWEST_TIMES = 8


class Survival(NamedTuple):
    columns: list[str]
    """The headings: the time's first, and the event's last."""
    times: pd.Series
    """NaN where the time or the event is unknown."""
    events: pd.Series


def survival_in(data: Dataset) -> dict[str, Survival]:
    """Return each outcome of the data by the heading of its time. A design's time is none."""
    time = data.design.time if data.design else None
    columns = {str(name): column for name, column in data.covariate_table.items() if name != time}
    if data.classes is not None:
        columns[str(data.classes.name)] = data.classes
    return find_survival(columns)


def find_survival(columns: Mapping[str, pd.Series]) -> dict[str, Survival]:
    """Pair each column of events with the times that are headed like it."""
    words = {name: _words(name) for name in columns}
    times = [name for name in columns if _is_follow_up(words[name], columns[name])]
    marked = ((name, _as_events(words[name], columns[name])) for name in columns if times)
    events = {name: marks for name, marks in marked if marks is not None}
    found = {}
    for name, marks in events.items():
        own = [time for time in times if _stem(words[time]) == _stem(words[name])]
        if not own and len(events) == 1:
            own = [t for t in times if not _stem(words[t]) or _SURELY_SURVIVAL.search(words[t])][:1]
        if own:
            # The days to death and to the last visit often stand in two columns.
            own.sort(key=lambda time: -columns[time].count())
            longest = pd.concat([columns[time] for time in own], axis=1).max(axis=1).astype(float)
            found[own[0]] = Survival([*own, name], longest.where(marks.notna()), marks == 1)
    return found


def _words(heading: str) -> str:
    return re.sub(r"[\W_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)).lower()


def _stem(words: str) -> str:
    return _SYNONYMS.sub("relapse", _GENERAL.sub("", words))


def _is_follow_up(words: str, column: pd.Series) -> bool:
    if column.dtype.kind not in "iuf" or not _TIME.search(words) or np.isinf(column).any():
        return False
    # A time course has few times, which many samples share.
    fewest = _FEWEST_TIMES if _SURELY_SURVIVAL.search(words) else column.count() / 3
    return bool(column.min() >= 0 and column.nunique() >= max(fewest, _FEWEST_TIMES))


def _as_events(words: str, column: pd.Series) -> pd.Series | None:
    """Return 1 for an event and 0 for none; None if the column does not say that."""
    if not _EVENT.search(words) or len(levels := column.dropna().unique()) != 2:
        return None
    numbers = pd.to_numeric(pd.Series(levels), errors="coerce").astype(float)
    if sorted(numbers) in ([0, 1], [1, 2]):
        is_event = (numbers == numbers.max()).to_numpy()
    else:
        is_event = np.array([not _NO_EVENT.match(str(level)) for level in levels])
    if is_event.sum() != 1:
        return None
    if _CENSORED.search(words) and not re.search(r"(?i)alive|living|censor", str(levels)):
        is_event = ~is_event
    return (column == levels[is_event.argmax()]).astype(float).where(column.notna())
