"""Orders that use what is known about the variables: the open question of the paper's section 7."""

import numpy as np

from mcd.core.ensemble import random_order
from mcd.core.runtime.arrays import Integers

UNGROUPED = -1


def grouped_order(seed: int, ranks: Integers, index: int) -> Integers:
    """Return a random order in which every variable follows those of the groups ranked before it.

    Variables whose rank is UNGROUPED fall anywhere. All such orders are equally likely.
    """
    order = random_order(seed, len(ranks), index)
    places = np.flatnonzero(ranks[order] != UNGROUPED)
    grouped = order[places]
    order[places] = grouped[np.argsort(ranks[grouped], kind="stable")]
    return order
