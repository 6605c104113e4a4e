"""Average linkage on correlations, without a matrix of distances.

The mean correlation between two clusters is the product of their mean rows. So memory grows with
the number of variables, not with its square. SciPy's linkage gives the same clusters, but needs
all the distances: with it the search took 2 to 4 times the CPU, and 3 times the memory.
"""

from typing import NamedTuple

import numpy as np

from mcd.core.runtime.arrays import Integers

_BLOCK = 512  # rows in one matrix product
_LEAST_BATCH = 32  # outdated neighbours that are looked up in one round


class Clusters(NamedTuple):
    labels: Integers
    """For each row, a number that it shares with the rest of its cluster."""
    tightest: float
    """The highest level at which a cluster of the size asked about forms; else the cut."""


def average_linkage(rows: np.ndarray, cut: float, size: int) -> Clusters:
    """Merge clusters of `rows`, each of length one, while their mean correlation exceeds `cut`.

    A merger never brings a cluster nearer to a third. So all mutual nearest neighbours can merge at
    once, a cluster with no neighbour above the cut is final, and an outdated correlation with the
    nearest neighbour is an upper bound, which need only be updated once it is among the highest.
    """
    means, ids = rows.astype(np.float32), np.arange(len(rows))
    labels, sizes = ids.copy(), np.ones(len(rows), np.float32)
    nearest, levels = ids.copy(), np.full(len(rows), np.inf)
    is_outdated, batch, tightest = np.ones(len(rows), bool), len(rows), cut
    while len(ids) > 1:
        outdated = np.flatnonzero(is_outdated)
        due = outdated[np.argsort(-levels[outdated], kind="stable")[:batch]]
        nearest[due], levels[due] = _nearest(means, due)
        is_outdated[due] = False

        first, second = _ready_to_merge(nearest, levels, ~is_outdated & (levels > cut))
        total = sizes[first] + sizes[second]
        means[first] += (means[second] - means[first]) * (sizes[second] / total)[:, None]
        sizes[first] = total
        tightest = levels[first][total >= size].max(initial=tightest)
        renamed = np.arange(len(rows))
        renamed[ids[second]] = ids[first]
        labels = renamed[labels]
        batch = max(4 * len(first), _LEAST_BATCH) if len(first) else min(2 * batch, len(rows))

        is_open = levels > cut
        is_open[second] = False
        has_changed = ~is_open
        has_changed[first] = True
        is_outdated |= has_changed | has_changed[nearest]
        nearest = (np.cumsum(is_open) - 1)[nearest]
        means, ids, sizes = means[is_open], ids[is_open], sizes[is_open]
        nearest, levels, is_outdated = nearest[is_open], levels[is_open], is_outdated[is_open]
    return Clusters(labels, float(tightest))


def _nearest(means: np.ndarray, among: Integers) -> tuple[Integers, np.ndarray]:
    """Return the nearest neighbour of some clusters, and their mean correlation with it."""
    nearest, levels = np.empty(len(among), np.int64), np.empty(len(among))
    for start in range(0, len(among), _BLOCK):
        part = slice(start, start + _BLOCK)
        block = means[among[part]] @ means.T
        places = np.arange(len(block))
        block[places, among[part]] = -np.inf
        nearest[part] = block.argmax(axis=1)
        levels[part] = block[places, nearest[part]]
    return nearest, levels


def _ready_to_merge(
    nearest: Integers, levels: np.ndarray, is_current: np.ndarray
) -> tuple[Integers, Integers]:
    places = np.arange(len(nearest))
    is_mutual = (nearest[nearest] == places) & is_current & is_current[nearest]
    first = np.flatnonzero(is_mutual & (places < nearest))
    if not len(first) and is_current[best := levels.argmax()]:  # ties can leave no mutual pair
        first = np.array([best])
    return first, nearest[first]
