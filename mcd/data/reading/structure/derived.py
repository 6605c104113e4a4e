"""Find what was computed from the samples: test statistics, group means and their spreads."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from mcd.data.reading.vocabulary import Words

_STATISTIC = re.compile(
    r"(?i)(?<![a-z])(?:(?:adj\W?)?[pq][\W_]?val(?:ue)?s?|p[\W_]?adj(?:ust(?:ed)?)?|adj[\W_]?p|fdr|fwer"
    r"|log[\W_]?(?:2|10)?[\W_]?(?:fc|fold[\W_]?change|ratio)|fold[\W_]?change|lfc(?:se)?|base[\W_]?mean"
    r"|ave[\W_]?expr|[tfz][\W_]?(?:stat(?:istic)?|test|score)|bonferroni)(?![a-z])"
    r"|log2?\W.+/"
)
# These name statistics only in the company of others.
_TERSE = Words(
    "t|b|f|z|p|q|lr|se|df|fc|ratio|score|stat(istic)?|dispersion|significant|ci[lr]|diff(erence)?"
)
_CONTRAST = re.compile(r"(?i)[\W_]vs[\W_]")
_CENTRE = re.compile(r"(?<![A-Za-z])(?i:mean|avg|average|median)(?![a-z])|[a-z](?:Mean|Avg)")
_SPREAD = re.compile(
    r"(?<![A-Za-z])(?i:sd|se|sem|std|stdev|stderr|cv|var|variance|iqr)(?![a-z])|[a-z](?:SD|SEM)$"
)
_REPLICATE = re.compile(r"(?i)(?:rep(?:licate)?[\W_]?)?\d+(?=\D*$)|[\W_][a-z]$")
_PUNCTUATION = re.compile(r"[\W_]+")
_MOST_COMPARED = 5000
_VARIABLES_EXAMINED = 500


def is_statistic(name: str) -> bool:
    return _STATISTIC.search(name) is not None


def find_derived(names: Sequence[str], values: np.ndarray, places: Sequence[int]) -> set[int]:
    """Those of the `places`, in `names` and the rows of `values`, that are no samples."""
    statistics = {place for place in places if is_statistic(names[place])}
    summaries = {place for place in places if _CENTRE.search(names[place])}
    if summaries:  # Alone, SD may be a strain of rat.
        summaries |= {place for place in places if _SPREAD.search(names[place])}
    found: set[int] = set()
    # Where nothing else is left, they are the data: a fold change for each patient, say.
    for more in (statistics, summaries):
        if len(places) - len(found | more) >= 2:
            found |= more
    tests = list(filter(is_statistic, names[:_MOST_COMPARED]))
    if found or tests:
        # In "A-B.t" beside "A-B.logFC", the last word is a statistic too.
        contrasts = {name[: match.start()] for name in tests if (match := _STATISTIC.search(name))}
        rest = [place for place in places if place not in found]
        terse = {place for place in rest if _is_terse(names[place], contrasts)}
        is_lettered = sum(len(names[place]) == 1 for place in rest) > len(rest) / 2
        if len(rest) - len(terse) >= 2 and not is_lettered:
            found |= terse
    rest = [place for place in places if place not in found]
    if len(rest) <= _MOST_COMPARED:
        found |= _unnamed_means(names, values, rest, is_tested=len(tests) > 1)
    return found


def _is_terse(name: str, contrasts: set[str]) -> bool:
    last = _PUNCTUATION.split(name)[-1]
    is_of_contrast = name.removesuffix(last) in contrasts and last in _TERSE
    return name in _TERSE or is_of_contrast or _CONTRAST.search(name) is not None


def _unnamed_means(
    names: Sequence[str], values: np.ndarray, places: list[int], is_tested: bool
) -> set[int]:
    """Those named as a group, as "KO" is beside "KO1" and "KO2", that hold its mean or sum.

    Beside a test, the mean may be of normalised values, so it need only lie among theirs.
    """
    groups = defaultdict(list)
    for place in places:
        if (stem := _REPLICATE.sub("", names[place][:200])) != names[place]:
            groups[_PUNCTUATION.sub("", stem)].append(place)
    found = set()
    for place in places:
        if len(members := groups.get(_PUNCTUATION.sub("", names[place]), [])) > 1:
            own, theirs = values[place, :_VARIABLES_EXAMINED], values[members, :_VARIABLES_EXAMINED]
            if (
                is_tested
                and np.mean((own >= theirs.min(axis=0)) & (own <= theirs.max(axis=0))) > 0.8
            ):
                found.add(place)
            for summary in (np.mean, np.median, np.sum):
                agrees = np.isclose(own, summary(theirs, axis=0), rtol=0.002, atol=0.011)
                if (is_told := np.isfinite(own) & (own != 0)).any() and agrees[
                    is_told
                ].mean() > 0.9:
                    found.add(place)
    return found
