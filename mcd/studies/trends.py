"""Takes the trends out of real genes one at a time, and says what is left."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from mcd.core.additions.trends import Spectrum
from mcd.core.runtime.arrays import Floats, center_columns, sample_covariance
from mcd.data.dataset import Dataset
from mcd.genes.catalogue import shipped_sets
from mcd.genes.symbols import find_symbols, human_genes

_LEAST_SHOWN = 0.3  # a correlation, unless the samples are so few that chance passes it
_LARGEST_COMPLEX = 40  # genes


@dataclass(frozen=True)
class Group:
    symbols: list[str]
    complex: str
    """A known complex or small pathway that holds most of them, or nothing."""


@dataclass(frozen=True)
class Step:
    trends: Floats
    """What the trends so far add to each correlation."""
    rest: Floats
    """The correlations that are left, with zeros for those under `least_shown`."""
    groups: list[Group]
    """The variables that positive correlations of `rest` join, the largest group first."""


def least_shown(n: int) -> float:
    return max(_LEAST_SHOWN, round(3 / np.sqrt(n + 6), 1))


def take_out_trends(data: Dataset, count: int) -> list[Step]:
    """Return the steps with no trend taken out, then one, and so on up to `count`."""
    spectrum, steps = Spectrum(center_columns(data.values.to_numpy(dtype=float))), []
    symbols, human = find_symbols(data), human_genes(data)
    for k in range(count + 1):
        loadings, values = spectrum.split(k)
        rest = sample_covariance(values)
        rest[np.abs(rest) < least_shown(len(values))] = 0
        members = symbols.groupby(connected_components(rest > 0)[1])
        groups = [
            Group(each.tolist(), _complex_of(human.reindex(each.index)))
            for _, each in members
            if len(each) > 1
        ]
        groups.sort(key=lambda group: -len(group.symbols))
        steps.append(Step(loadings @ loadings.T, rest, groups))
    return steps


def _complex_of(genes: pd.Series) -> str:
    """Return the smallest of the sets that hold the most of these genes, if that is over half."""
    own = set(genes.dropna())
    counts = {title: len(own & members) for title, members in _complexes().items()} if own else {}
    best = max(counts, key=counts.__getitem__, default="")
    return best if best and counts[best] > len(genes) / 2 else ""


@cache
def _complexes() -> dict[str, set[str]]:
    """Return the small sets of genes whose products work together, the smallest first."""
    sets = shipped_sets().query("collection in ['GO component', 'Reactome']")
    members = zip(sets["title"], map(str.split, sets["genes"]), strict=True)
    by_size = sorted(members, key=lambda each: len(each[1]))
    return {title: set(genes) for title, genes in by_size if len(genes) <= _LARGEST_COMPLEX}
