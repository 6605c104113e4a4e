"""The kernel's working memory, and the small steps that its parts share."""

import math
from typing import NamedTuple

import numpy as np

from mcd.core.runtime.arrays import Floats, Folds, Integers
from mcd.core.runtime.jit import (
    LANES,
    add_up,
    divide,
    helper,
    load,
    multiply,
    multiply_add,
    padded_zeros,
    repeat,
    store,
    where_below,
)

GRID_SIZE = 30
# With more predictors than both of these, watching them is quicker than keeping their Gram matrix.
_WIDE, _WIDE_PER_SAMPLE = 350, 4
# A correlation that runs parallel to ±η, up to rounding, never crosses it.
_PARALLEL = 1e-9
# `combine` works on two loads at a time, which is enough to keep the processor's adders busy.
_TILE = 2 * LANES

_STATE = np.dtype(
    [
        ("n_train", np.int64),
        ("n_test", np.int64),
        ("n_active", np.int64),
        ("penalty", np.float64),  # the knot last reached
        ("next_knot", np.float64),
        ("entering", np.int64),  # the predictor that enters at the next knot, or -1
        ("leaving", np.int64),  # the place in `active` that empties at the next knot, or -1
        ("stalls", np.int64),
        ("travelled", np.float64),  # by θ; see watching.py
    ],
    align=True,
)


class Paths(NamedTuple):
    """Working memory for one lasso path a fold. An array's first axis is the fold.

    The last "fold" trains on all rows and gives the coefficients that are kept. Rows of floats
    are padded to a multiple of LANES.
    """

    state: np.ndarray
    train_rows: Integers
    test_rows: Integers
    column: Floats  # the training rows of one column, over √n_train so that dot products are means
    samples: Floats  # such columns side by side, a training sample a row
    test: Floats  # a predictor a row
    gram: Floats
    correlation: Floats  # of each predictor with the lasso's residual
    slope: Floats  # how fast each correlation falls with η
    eligible: Floats  # 1 for a predictor that may enter, else 0
    minus_index: Floats  # 0, −1, −2, …: among tied predictors, the largest of these is the first
    active: Integers
    sign: Floats
    coefficient: Floats
    direction: Floats  # how fast each active coefficient grows as η falls
    basis: Floats  # rows combine the active predictors into orthonormal ones: Gram⁻¹ = B'B
    basis_products: Floats  # of each of those orthonormal ones with every predictor
    projection: Floats  # of an entering predictor on each row of the basis
    grid: Floats  # the penalties to choose from, shared by the folds
    grid_errors: Floats  # their test errors, summed over the folds
    # For wide problems; see watching.py.
    train: Floats  # a predictor a row, scaled as `column` is
    overlap: Floats  # of an entering predictor with each active one
    reach: Floats  # 1 / each predictor's length
    heading: np.ndarray  # each predictor at length one, in single precision
    alarm: Floats  # how far θ can travel before each predictor must be looked at
    due: Integers  # the predictors being looked at
    bound: Floats  # what a rough look says of each
    residual: Floats  # of the lasso, at the knot last reached
    fit_slope: Floats  # how fast that residual falls with η
    ahead: Floats  # θ a little further on
    ahead_heading: np.ndarray


def allocate_paths(n: int, p: int, folds: Folds) -> Paths:
    """Allocate all the memory that `regress_in_order` needs; it serves any number of orders."""
    splits = [*folds, (np.arange(n), np.arange(0))]
    count = len(splits)
    most_train = max(len(train) for train, _ in splits)
    most_test = max(len(test) for _, test in splits)
    most_active = min(most_train, p)
    narrow = min(p, max(_WIDE, _WIDE_PER_SAMPLE * n))
    watched = p if p > narrow else 0
    # Whole tiles, and some more: rows a power of two apart would crowd each other out of the cache.
    width, whole_width = (-(-size // _TILE) * _TILE + LANES for size in (narrow, p))
    paths = Paths(
        state=np.zeros(count, _STATE),
        train_rows=np.zeros((count, most_train), np.int64),
        test_rows=np.zeros((count, most_test), np.int64),
        column=padded_zeros(count, most_train),
        samples=padded_zeros(count, most_train, width),
        test=padded_zeros(count, p, most_test),
        gram=padded_zeros(count, narrow, width),
        correlation=padded_zeros(count, whole_width),
        slope=padded_zeros(count, whole_width),
        eligible=padded_zeros(count, p),
        minus_index=-np.arange(width, dtype=np.float64),
        active=np.zeros((count, most_active), np.int64),
        sign=padded_zeros(count, most_active),
        coefficient=padded_zeros(count, most_active),
        direction=padded_zeros(count, most_active),
        basis=padded_zeros(count, most_active, most_active),
        basis_products=padded_zeros(count, most_active, width),
        projection=padded_zeros(count, most_active),
        grid=np.zeros(GRID_SIZE),
        grid_errors=np.zeros(GRID_SIZE),
        train=padded_zeros(count, watched, most_train),
        overlap=padded_zeros(count, most_active),
        reach=padded_zeros(count, p),
        heading=padded_zeros(count, watched, most_train, dtype=np.float32),
        alarm=padded_zeros(count, p + 4 * LANES),
        due=np.zeros(p + 4, np.int64),
        bound=padded_zeros(p + 4),
        residual=padded_zeros(count, most_train),
        fit_slope=padded_zeros(count, most_train),
        ahead=padded_zeros(most_train),
        ahead_heading=padded_zeros(most_train, dtype=np.float32),
    )
    for fold, (train, test) in enumerate(splits):
        paths.state["n_train"][fold], paths.state["n_test"][fold] = len(train), len(test)
        paths.train_rows[fold, : len(train)] = train
        paths.test_rows[fold, : len(test)] = test
    return paths


@helper
def dot(left: Floats, right: Floats, length: int) -> float:
    """One of the rows must be zero in the padding past `length`."""
    total = repeat(0.0)
    for i in range(0, length, LANES):
        total = multiply_add(load(left, i), load(right, i), total)
    return add_up(total)


@helper
def add_multiple(target: Floats, weight: float, source: Floats, length: int) -> None:
    for i in range(0, length, LANES):
        store(target, i, multiply_add(repeat(weight), load(source, i), load(target, i)))


@helper
def combine(target: Floats, weights: Floats, rows: Floats, count: int, length: int) -> None:
    """Set `target` to the weighted sum of the first `count` rows: the kernel's hottest loop.

    It writes whole tiles, so entries past `length` hold nothing of use.
    """
    for k in range(0, length, _TILE):
        left = right = repeat(0.0)
        for i in range(count):
            row, weight = rows[i], repeat(weights[i])
            left = multiply_add(weight, load(row, k), left)
            right = multiply_add(weight, load(row, k + LANES), right)
        store(target, k, left)
        store(target, k + LANES, right)


@helper
def clear(target: Floats, length: int) -> None:
    for i in range(0, length, LANES):
        store(target, i, repeat(0.0))


@helper
def crossing_of(correlation: float, slope: float, penalty: float) -> float:
    """Return the η below `penalty` at which a correlation meets ±η, or zero."""
    # The correlation is at_zero + η·slope, and meets ±η on the side of at_zero's sign.
    at_zero = correlation - penalty * slope
    closing = 1.0 - math.copysign(1.0, at_zero) * slope
    return abs(at_zero) / closing if closing > _PARALLEL else 0.0


@helper
def crossings_of(correlations: Floats, slopes: Floats, penalty: Floats) -> Floats:
    """Return `crossing_of` for LANES predictors at once."""
    zero, minus = repeat(0.0), repeat(-1.0)
    at_zero = multiply_add(multiply(minus, penalty), slopes, correlations)
    side = where_below(at_zero, zero, minus, repeat(1.0))
    closing = multiply_add(multiply(minus, side), slopes, repeat(1.0))
    return where_below(repeat(_PARALLEL), closing, divide(multiply(side, at_zero), closing), zero)


@helper
def is_wide(paths: Paths, j: int) -> bool:
    return j >= paths.gram.shape[1]
