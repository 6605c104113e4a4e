"""The average of L D L' over many orders (Kang and Deng, section 3)."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from mcd.core.cholesky import Decomposition, decompose_each
from mcd.core.runtime.arrays import Floats, Folds, Integers, Progress
from mcd.core.runtime.cluster import run_each
from mcd.core.runtime.compilation import compile_kernel
from mcd.core.runtime.seeds import Stream, generator

OrderAt = Callable[[int], Integers]
"""Returns the order with a given number."""
Decompose = Callable[[Floats, Iterable[Integers], Folds], Iterable[Decomposition]]

# Batches have a fixed size and are added in sequence, so rounding does not depend on n_jobs.
_BATCH = 5


def random_order(seed: int, p: int, index: int) -> Integers:
    """Return order number `index`; it does not depend on how many orders are drawn."""
    return generator(seed, Stream.ORDER, index).permutation(p)


def order_among(order_at: OrderAt, kept: np.ndarray, index: int) -> Integers:
    """Return an order of the kept variables alone, numbered among themselves."""
    order = order_at(index)
    return (np.cumsum(kept) - 1)[order[kept[order]]]


def average_over_orders(
    X: Floats,
    order_at: OrderAt,
    n_orders: int,
    folds: Folds,
    n_jobs: int | None = None,
    progress: Progress | None = None,
    decompose: Decompose = decompose_each,
) -> Floats:
    """Average the estimates from orders `order_at(0)` to `order_at(n_orders − 1)`.

    All orders share the folds, so their estimates differ through the order alone. Only a running
    sum is kept: memory does not grow with the number of orders.
    """
    compile_kernel()  # before the threads start, while Ctrl-C can still stop it
    batches = [range(n_orders)[start : start + _BATCH] for start in range(0, n_orders, _BATCH)]
    sums = run_each(partial(_sum_over_orders, decompose, X, folds, order_at), batches, n_jobs)
    total = np.zeros((X.shape[1], X.shape[1]))
    for batch, partial_sum in zip(batches, sums, strict=True):
        total += partial_sum
        if progress:
            progress(batch.stop, n_orders)
    return total / n_orders


def _sum_over_orders(
    decompose: Decompose, X: Floats, folds: Folds, order_at: OrderAt, indices: range
) -> Floats:
    total = np.zeros((X.shape[1], X.shape[1]))
    for decomposition in decompose(X, [order_at(index) for index in indices], folds):
        decomposition.add_to(total)
    return total
