"""Orders that use what is known about the variables: the open question of the paper's section 7."""

from collections.abc import Iterable, Mapping, Sequence, Set
from typing import TypeGuard

import numpy as np
import pandas as pd

from mcd.core.ensemble import random_order
from mcd.core.runtime.arrays import Integers
from mcd.errors import DataError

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


def as_order(order: object, p: int, names: Sequence[str], label: str = "order") -> Integers:
    """Return column positions from an order given as positions or as names."""
    if isinstance(order, Set) or not _is_list(order):
        raise DataError(f"{label} must list the {p} variables by position or name; got {order!r}.")
    positions = _as_positions(order, p, names, label)
    counts = np.bincount(positions, minlength=p)
    if (counts != 1).any():
        wrong = int(np.argmax(counts != 1))
        raise DataError(
            f"{label} must be a permutation, listing each of the {p} variables once; variable "
            f"{_describe(wrong, names)} appears {counts[wrong]} times."
        )
    return positions


def as_orders(orders: object, p: int, names: Sequence[str]) -> Integers:
    """Return an order a row."""
    rows = _as_lists(orders, "orders", "each with every variable once: [[0, 1, 2], [2, 1, 0]]")
    return np.array([as_order(row, p, names, f"orders[{i}]") for i, row in enumerate(rows)])


def as_group_ranks(groups: object, p: int, names: Sequence[str]) -> Integers:
    """Return the number of each variable's group, or UNGROUPED."""
    ranks = np.full(p, UNGROUPED)
    example = 'one for each group, the earliest first: [["a", "b"], ["c"]]'
    for rank, group in enumerate(_as_lists(groups, "groups", example)):
        for position in _as_positions(group, p, names, f"groups[{rank}]").tolist():
            if ranks[position] != UNGROUPED:
                raise DataError(
                    f"groups lists variable {_describe(position, names)} twice. "
                    "Put each variable in one group at most."
                )
            ranks[position] = rank
    return ranks


def _as_lists(value: object, label: str, example: str) -> list[Sequence[object]]:
    value = value.to_numpy() if isinstance(value, pd.DataFrame) else value
    lists = list(value) if _is_list(value) and not isinstance(value, Set) else []
    if not lists or not all(map(_is_list, lists)):
        raise DataError(f"{label} must be a list of lists of names or positions, {example}.")
    return list(filter(_is_list, lists))


def _is_list(value: object) -> TypeGuard[Sequence[object]]:
    return np.iterable(value) and not isinstance(value, str | bytes | Mapping)


def _as_positions(items: Iterable[object], p: int, names: Sequence[str], label: str) -> Integers:
    by_name = {name: position for position, name in enumerate(names)}
    positions = []
    for item in items:
        position = by_name.get(item) if isinstance(item, str) else item
        if (
            type(item) is bool
            or not isinstance(position, int | np.integer)
            or not 0 <= position < p
        ):
            raise DataError(
                f"{label} holds {item!r}, which is neither a variable's name nor a position "
                f"from 0 to {p - 1}."
            )
        positions.append(position)
    return np.array(positions, dtype=np.int64)


def _describe(position: int, names: Sequence[str]) -> str:
    return repr(names[position]) if len(names) else str(position)
