"""Facts about the samples, as terms of a linear model."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from mcd.core.additions.linear_model import basis_of
from mcd.core.runtime.arrays import Floats

_MOST_CODES = 10


def is_grouping(fact: pd.Series) -> bool:
    """Text names groups, and so do a few integers that repeat; other numbers are quantities."""
    if fact.dtype.kind in "iu":
        return bool(fact.nunique() <= min(_MOST_CODES, len(fact) / 2))
    return fact.dtype.kind != "f"


def as_groups(fact: pd.Series) -> pd.Series:
    """Mark classes as groups, however they are coded."""
    return fact.astype(object)


def basis_for(facts: Iterable[pd.Series], n: int) -> Floats:
    """Return the basis of a mean for each group and a slope for each quantity.

    Samples of unknown group count as one more group, and an unknown quantity as the mean.
    """
    return basis_of(np.column_stack([np.empty((n, 0)), *map(_terms, facts)]))


def _terms(fact: pd.Series) -> Floats:
    if is_grouping(fact):
        codes, levels = pd.factorize(fact, use_na_sentinel=False)
        return np.equal.outer(codes, np.arange(len(levels))).astype(float)
    numbers = fact.to_numpy(dtype=float, na_value=np.nan)
    known = np.isfinite(numbers)
    return np.where(known, numbers, numbers[known].mean() if known.any() else 0.0)
