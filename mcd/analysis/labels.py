"""Checks labels against values: a sample that looks like another class, or of the other sex."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from mcd.analysis.design.columns import described_by
from mcd.analysis.design.description import is_paired
from mcd.core.additions.linear_model import residuals
from mcd.core.runtime.arrays import Floats, Integers
from mcd.data.covariates import as_groups, basis_for
from mcd.data.dataset import Dataset
from mcd.data.selection import f_statistics, rank_descending
from mcd.genes.symbols import find_symbols
from mcd.reading.vocabulary import Words

_SMALLEST_CLASS = 3
_MOST_WRONG = 1 / 3  # with more of a class on the wrong side, it is the classes that overlap
_APART = 6  # standard deviations between two classes, for a sample to be plainly in one
_MOST_CLASS_RELATED = 50  # variables, on which the classes are compared too
_MARKERS = 10  # the first of those
_MOST_COMPARED = 200  # members of a class
_SEX = Words("(characteristics|reported|patient|donor|subject|sample)?(sex|gender)")
_MALE, _FEMALE = re.compile(r"(?i)m|male|man|boy|xy"), re.compile(r"(?i)f|w|female|woman|girl|xx")
_Y_GENES = ("RPS4Y1", "DDX3Y", "KDM5D", "JARID1D", "UTY", "EIF1AY", "USP9Y", "ZFY", "EIF2S3Y")


def contradicted_labels(data: Dataset, X: Floats) -> dict[str, str]:
    """Say how each sample contradicts its class or its sex. `X` holds the most variable genes.

    Single cells are not checked, as their labels come from their values.
    """
    if data.are_cells:
        return {}
    found = dict([*_like_another_class(data, X), *_of_the_other_sex(data)])
    return {str(data.values.index[row]): found[row] for row in sorted(found)}


def _like_another_class(data: Dataset, X: Floats) -> Iterator[tuple[int, str]]:
    if data.classes is None:
        return
    subjects = [as_groups(pd.Series(data.subject_codes))] if is_paired(data) else []
    times = [] if data.design and data.design.time == data.classes.name else data.time_points
    sizes = data.classes.map(data.classes.value_counts()).astype(float)
    rows = np.flatnonzero(sizes >= _SMALLEST_CLASS)
    X = residuals(X, basis_for([*subjects, *times], len(X)))[rows]
    codes, names = pd.factorize(data.classes.iloc[rows])
    if len(names) < 2:
        return
    related, corrected = rank_descending(f_statistics(X, codes))[:_MOST_CLASS_RELATED], codes.copy()
    for some in (X[:, related], X):
        nearest = _nearest_classes(some, codes)
        for own, other in set(zip(codes[nearest != codes], nearest[nearest != codes], strict=True)):
            corrected[_plainly_in_other(some, codes, nearest, own, other)] = other
    # The classes' markers must agree. In very few samples a swap hides them, and undoing it tells.
    before, after = (f_statistics(X, labels) for labels in (codes, corrected))
    markers = related[:_MARKERS]
    if np.median(after[markers] - before[markers]) > 0 or after.max() > 2 * before.max():
        for row in np.flatnonzero(corrected != codes):
            own, other = names[codes[row]], names[corrected[row]]
            yield rows[row], f"is labelled '{own}' but looks like '{other}'"


def _nearest_classes(X: Floats, codes: Integers) -> Integers:
    """Return the class whose other members are nearest to each sample, by their median."""
    nearest = np.empty((len(X), codes.max() + 1))
    squares = np.square(X).sum(axis=1)
    for code in range(codes.max() + 1):
        members = np.flatnonzero(codes == code)[:_MOST_COMPARED]
        distances = squares[:, None] + squares[members] - 2 * X @ X[members].T
        distances[members, np.arange(len(members))] = np.inf
        # The lower median, since in a class of three one of the others may be the wrong one.
        places = (len(members) - 1 - (codes == code)) // 2
        nearest[:, code] = np.sort(distances, axis=1)[np.arange(len(X)), places]
    return nearest.argmin(axis=1)


def _plainly_in_other(
    X: Floats, codes: Integers, nearest: Integers, own: int, other: int
) -> Integers:
    """Return the samples of `own` that lie among those of `other`, if the two stand well apart."""
    sure = [np.flatnonzero((codes == code) & (nearest == code)) for code in (own, other)]
    shares = [
        len(rows) / np.sum(codes == code) for rows, code in zip(sure, (own, other), strict=True)
    ]
    if min(shares) < 1 - _MOST_WRONG - 1e-9:
        return np.empty(0, np.int64)
    start, end = (X[rows].mean(axis=0) for rows in sure)
    # Each place on the line between the classes, from −1 to 1; a member's leaves itself out.
    places = []
    for rows, mean, far in ((sure[0], start, end), (sure[1], end, start)):
        without = (mean * len(rows) - X[rows]) / (len(rows) - 1)
        places.append(np.sum((X[rows] - (without + far) / 2) * (without - far), axis=1))
    suspects = np.flatnonzero((codes == own) & (nearest == other))
    first, second = (float(np.median(each)) for each in places)
    spread = max(np.std(each, ddof=1) for each in places)
    if first + second < _APART * spread:
        return np.empty(0, np.int64)
    return suspects[(X[suspects] - (start + end) / 2) @ (end - start) > second / 4]


def _of_the_other_sex(data: Dataset) -> Iterator[tuple[int, str]]:
    columns = [column for name, column in described_by(data).items() if name in _SEX]
    if not columns:
        return
    symbols, values = find_symbols(data).str.upper(), data.observed_values
    by_y, by_xist = (
        _are_high(values.loc[:, symbols.isin(genes).to_numpy()]) for genes in (_Y_GENES, ["XIST"])
    )
    # A tumour may lose either, so where both were measured they must agree.
    if by_y is None and (by_xist is None or symbols.isin(_Y_GENES).any()):
        return
    signs = [sign * calls for sign, calls in ((1, by_y), (-1, by_xist)) if calls is not None]
    is_male = np.mean(signs, axis=0)
    labels = columns[0].map(str, na_action="ignore").to_numpy()
    for label in pd.Series(labels).dropna().unique():
        said = bool(_MALE.fullmatch(label)) - bool(_FEMALE.fullmatch(label))
        if not said and columns[0].nunique() == 2:  # a code means what most of its samples show
            said = np.sign(np.median(is_male[labels == label]))
        for row in np.flatnonzero((labels == label) & (is_male * said == -1)).tolist():
            sex = "male" if is_male[row] > 0 else "female"
            yield row, f"has the sex '{label}' but is {sex} by {_told_by(by_y, by_xist)}"


def _told_by(by_y: Floats | None, by_xist: Floats | None) -> str:
    calls = {"XIST": by_xist, "the Y genes": by_y}
    return " and ".join(name for name, each in calls.items() if each is not None)


def _are_high(genes: pd.DataFrame) -> Floats | None:
    """Return 1, −1 or 0 for unknown, if the genes' mean puts the samples in two distinct groups."""
    if genes.empty or len(known := np.sort(genes.mean(axis=1).dropna())) < 2 * _SMALLEST_CLASS:
        return None
    # Two-means: the cut that leaves the most variance between the groups.
    below = np.arange(1, len(known))
    cut = 1 + np.argmax(np.cumsum(known - known.mean())[:-1] ** 2 / (below * below[::-1]))
    low, high = np.median(known[:cut]), np.median(known[cut:])
    spread = np.sqrt(np.mean(np.square(np.r_[known[:cut] - low, known[cut:] - high])))
    if high - low < _APART * spread:
        return None
    places = ((genes.mean(axis=1) - low) / (high - low)).to_numpy()
    return (places > 2 / 3) * 1.0 - (places < 1 / 3)
