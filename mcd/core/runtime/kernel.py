"""The compiled inner loop: p cross-validated lassos, each on the residuals of those before.

Each regression minimises  ‖y − Zβ‖² / 2n + η‖β‖₁.  The solution is piecewise linear in η, so it is
followed exactly from knot to knot (the homotopy of Osborne, Presnell and Turlach, 2000): between
knots the active predictors keep correlation ±η with the residual, and at a knot one enters or
leaves. All folds go down the grid of penalties in step, so that the search can stop early.

Start reading at `regress_in_order`, near the end. The method is all in this one file because
Numba notices edits only to the file that holds a cached function. `tests/reference.py` has the
same algorithm as a plain scikit-learn loop.
"""

import math
from typing import NamedTuple

import numpy as np

from mcd.core.runtime.arrays import Floats, Folds, Integers
from mcd.core.runtime.jit import helper, kernel
from mcd.core.runtime.lanes import LANES, add_up, load, multiply_add, padded_zeros, repeat, store

GRID_SIZE = 30
GRID_RATIO = 0.01 ** (1 / (GRID_SIZE - 1))

# A predictor with less than this share of its variance outside the active ones' span adds nothing.
_COLLINEAR = 1e-11
# A correlation that runs parallel to ±η, up to rounding, never crosses it.
_PARALLEL = 1e-9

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
    train: Floats  # a residual a row, divided by √n_train so that dot products are means
    test: Floats
    gram: Floats  # rows are filled only when their predictor becomes active
    gram_length: Integers
    correlation: Floats  # of each predictor with the lasso's residual
    slope: Floats  # how fast each correlation falls with η
    eligible: Floats  # 1 for a predictor that may enter, else 0
    crossing: Floats  # the η at which each predictor would enter
    crossing_bits: Integers  # the same memory
    active: Integers
    sign: Floats
    coefficient: Floats
    direction: Floats  # how fast each active coefficient grows as η falls
    basis: Floats  # rows combine the active predictors into orthonormal ones: Gram⁻¹ = B'B
    overlap: Floats  # of an entering predictor with each active one
    projection: Floats  # of an entering predictor on each row of the basis
    grid: Floats  # the penalties to choose from, shared by the folds
    grid_errors: Floats  # their test errors, summed over the folds


def allocate_paths(n: int, p: int, folds: Folds) -> Paths:
    """Allocate all the memory that `regress_in_order` needs; it serves any number of orders."""
    splits = [*folds, (np.arange(n), np.arange(0))]
    count = len(splits)
    most_train = max(len(train) for train, _ in splits)
    most_test = max(len(test) for _, test in splits)
    most_active = min(most_train, p)
    crossing = padded_zeros(count, p)
    paths = Paths(
        state=np.zeros(count, _STATE),
        train_rows=np.zeros((count, most_train), np.int64),
        test_rows=np.zeros((count, most_test), np.int64),
        train=padded_zeros(count, p, most_train),
        test=padded_zeros(count, p, most_test),
        gram=padded_zeros(count, p, p),
        gram_length=np.zeros((count, p), np.int64),
        correlation=padded_zeros(count, p),
        slope=padded_zeros(count, p),
        eligible=padded_zeros(count, p),
        crossing=crossing,
        crossing_bits=crossing.view(np.int64),
        active=np.zeros((count, most_active), np.int64),
        sign=padded_zeros(count, most_active),
        coefficient=padded_zeros(count, most_active),
        direction=padded_zeros(count, most_active),
        basis=padded_zeros(count, most_active, most_active),
        overlap=padded_zeros(count, most_active),
        projection=padded_zeros(count, most_active),
        grid=np.zeros(GRID_SIZE),
        grid_errors=np.zeros(GRID_SIZE),
    )
    for fold, (train, test) in enumerate(splits):
        paths.state["n_train"][fold], paths.state["n_test"][fold] = len(train), len(test)
        paths.train_rows[fold, : len(train)] = train
        paths.test_rows[fold, : len(test)] = test
    return paths


@helper
def _dot(left: Floats, right: Floats, length: int) -> float:
    """One of the rows must be zero in the padding past `length`."""
    total = repeat(0.0)
    for i in range(0, length, LANES):
        total = multiply_add(load(left, i), load(right, i), total)
    return add_up(total)


@helper
def _add_multiple(target: Floats, weight: float, source: Floats, length: int) -> None:
    for i in range(0, length, LANES):
        store(target, i, multiply_add(repeat(weight), load(source, i), load(target, i)))


@helper
def _clear(target: Floats, length: int) -> None:
    for i in range(0, length, LANES):
        store(target, i, repeat(0.0))


@helper
def _store(paths: Paths, fold: int, j: int, values: Floats) -> None:
    """Copy a column into place j of the fold's training and test rows."""
    state = paths.state[fold]
    scale = 1.0 / math.sqrt(state["n_train"])
    for i in range(state["n_train"]):
        paths.train[fold, j, i] = scale * values[paths.train_rows[fold, i]]
    for i in range(state["n_test"]):
        paths.test[fold, j, i] = values[paths.test_rows[fold, i]]


@helper
def _start(paths: Paths, fold: int, j: int) -> None:
    """Begin the regression of column j on the j before it, with every coefficient zero."""
    state, train = paths.state[fold], paths.train[fold]
    _clear(paths.correlation[fold], j)
    _clear(paths.slope[fold], j)
    _clear(paths.eligible[fold], j)
    _clear(paths.direction[fold], paths.active.shape[1])
    largest, strongest = 0.0, -1
    for k in range(j):
        correlation = _dot(train[k], train[j], state["n_train"])
        paths.correlation[fold, k] = correlation
        paths.eligible[fold, k] = 1.0
        if abs(correlation) > largest:
            largest, strongest = abs(correlation), k
    state["n_active"] = 0
    state["penalty"] = state["next_knot"] = largest
    state["entering"], state["leaving"] = strongest, -1


@helper
def _extend_gram_row(paths: Paths, fold: int, row: int, j: int) -> None:
    train, n_train = paths.train[fold], paths.state[fold]["n_train"]
    for k in range(paths.gram_length[fold, row], j):
        paths.gram[fold, row, k] = _dot(train[row], train[k], n_train)
    paths.gram_length[fold, row] = j


@helper
def _project(paths: Paths, fold: int, predictor: int) -> float:
    """Project a predictor on the basis, and return the variance that this leaves unexplained."""
    size, gram = paths.state[fold]["n_active"], paths.gram[fold, predictor]
    overlap, projection = paths.overlap[fold], paths.projection[fold]
    for i in range(size):
        overlap[i] = gram[paths.active[fold, i]]
    unexplained = gram[predictor]
    for i in range(size):
        projection[i] = _dot(paths.basis[fold, i], overlap, size)
        unexplained -= projection[i] ** 2
    return unexplained


@helper
def _extend_basis(paths: Paths, fold: int, unexplained: float, lag: float) -> None:
    """Add the part of the projected predictor that is orthogonal to the rest (Gram-Schmidt).

    Moving along it changes that predictor's slope alone, so `direction` gains as much of it as
    makes up the slope's `lag` behind ±1.
    """
    size, basis, direction = paths.state[fold]["n_active"], paths.basis[fold], paths.direction[fold]
    row, scale = basis[size], 1.0 / math.sqrt(unexplained)
    _clear(row, len(row))
    for k in range(0, size, LANES):
        total = repeat(0.0)
        for i in range(size):
            weight = -scale * paths.projection[fold, i]
            total = multiply_add(repeat(weight), load(basis[i], k), total)
        store(row, k, total)
        store(direction, k, multiply_add(repeat(lag * scale), total, load(direction, k)))
    row[size], direction[size] = scale, lag / unexplained


@helper
def _enter(paths: Paths, fold: int, predictor: int, j: int) -> None:
    """Make a predictor active, unless those that are active already span it."""
    size = paths.state[fold]["n_active"]
    paths.eligible[fold, predictor] = 0.0
    if size == paths.active.shape[1]:
        return
    _extend_gram_row(paths, fold, predictor, j)
    unexplained = _project(paths, fold, predictor)
    if unexplained <= _COLLINEAR * paths.gram[fold, predictor, predictor]:
        return
    sign = math.copysign(1.0, paths.correlation[fold, predictor])
    _extend_basis(paths, fold, unexplained, sign - paths.slope[fold, predictor])
    paths.active[fold, size] = predictor
    paths.sign[fold, size] = sign
    paths.coefficient[fold, size] = 0.0
    paths.state[fold]["n_active"] = size + 1


@helper
def _shrink_basis(basis: Floats, place: int, last: int) -> None:
    """Rotate rows until only the last involves column `place`, then move column `last` there."""
    for i in range(last):
        if basis[i, place] != 0.0:
            length = math.sqrt(basis[i, place] ** 2 + basis[last, place] ** 2)
            cos, sin = basis[last, place] / length, basis[i, place] / length
            for k in range(last + 1):
                kept, dropped = basis[i, k], basis[last, k]
                basis[i, k], basis[last, k] = cos * kept - sin * dropped, cos * dropped + sin * kept
        basis[i, place] = basis[i, last]
        basis[i, last] = 0.0


@helper
def _leave(paths: Paths, fold: int, place: int, j: int) -> None:
    """Drop an active predictor; the last one takes its place."""
    size = paths.state[fold]["n_active"] - 1
    basis, sign, direction = paths.basis[fold], paths.sign[fold], paths.direction[fold]
    _shrink_basis(basis, place, size)
    paths.active[fold, place] = paths.active[fold, size]
    paths.coefficient[fold, place] = paths.coefficient[fold, size]
    sign[place] = sign[size]
    paths.state[fold]["n_active"] = size
    _clear(direction, size + 1)
    for i in range(size):  # direction = Gram⁻¹ · sign = B'B · sign
        _add_multiple(direction, _dot(basis[i], sign, size), basis[i], size)
    # Predictors that were collinear with the old active set may matter again.
    for k in range(j):
        paths.eligible[fold, k] = 1.0
    for i in range(size):
        paths.eligible[fold, paths.active[fold, i]] = 0.0


@helper
def _update_slopes(paths: Paths, fold: int, j: int) -> None:
    """Set slope = Gram · direction, four rows at a time: this is the kernel's hottest loop."""
    size, slope, gram = paths.state[fold]["n_active"], paths.slope[fold], paths.gram[fold]
    active, direction = paths.active[fold], paths.direction[fold]
    _clear(slope, j)
    whole = size - size % 4
    for i in range(0, whole, 4):
        a, b, c, d = gram[active[i]], gram[active[i + 1]], gram[active[i + 2]], gram[active[i + 3]]
        wa, wb, wc, wd = direction[i], direction[i + 1], direction[i + 2], direction[i + 3]
        for k in range(0, j, LANES):
            total = multiply_add(repeat(wa), load(a, k), load(slope, k))
            total = multiply_add(repeat(wb), load(b, k), total)
            total = multiply_add(repeat(wc), load(c, k), total)
            store(slope, k, multiply_add(repeat(wd), load(d, k), total))
    for i in range(whole, size):
        _add_multiple(slope, direction[i], gram[active[i]], j)


@helper
def _next_entry(paths: Paths, fold: int, j: int) -> int:
    """Return the predictor whose correlation first meets ±η as η falls."""
    penalty, length = paths.state[fold]["penalty"], (j + LANES - 1) // LANES * LANES
    correlation, slope = paths.correlation[fold], paths.slope[fold]
    crossing, eligible = paths.crossing[fold], paths.eligible[fold]
    for k in range(length):
        # The correlation is at_zero + η·slope, and meets ±η on the side of at_zero's sign.
        at_zero = correlation[k] - penalty * slope[k]
        closing = 1.0 - math.copysign(1.0, at_zero) * slope[k]
        crosses = (eligible[k] > 0.0) & (closing > _PARALLEL)
        crossing[k] = abs(at_zero) / closing if crosses else 0.0
    # Non-negative floats sort as their bits do, and only integer maxima vectorise.
    bits = paths.crossing_bits[fold]
    largest = 0
    for k in range(length):
        largest = max(largest, bits[k])
    first = length
    for k in range(length):
        first = min(first, k if bits[k] == largest else length)
    return first


@helper
def _find_next_knot(paths: Paths, fold: int, j: int) -> None:
    """Find the largest η below the present one at which a predictor enters or leaves."""
    state = paths.state[fold]
    penalty = state["penalty"]
    entering, leaving = _next_entry(paths, fold, j), -1
    knot = paths.crossing[fold, entering]
    for i in range(state["n_active"]):
        direction = paths.direction[fold, i]
        if direction * paths.sign[fold, i] < 0.0:
            vanishes_at = penalty + paths.coefficient[fold, i] / direction
            if vanishes_at > knot:
                knot, entering, leaving = vanishes_at, -1, i
    state["next_knot"] = min(knot, penalty)
    state["entering"], state["leaving"] = entering, leaving


@helper
def _descend(paths: Paths, fold: int, j: int, penalty: float) -> None:
    """Pass every knot above `penalty`."""
    state = paths.state[fold]
    knots_left = 50 * (paths.active.shape[1] + 10)
    while state["next_knot"] > penalty:
        if knots_left == 0:
            # Exact ties could make the path cycle; the caller warns that it was cut short.
            state["stalls"] += 1
            state["next_knot"] = 0.0
            return
        knots_left -= 1
        step = state["penalty"] - state["next_knot"]
        _add_multiple(paths.coefficient[fold], step, paths.direction[fold], state["n_active"])
        _add_multiple(paths.correlation[fold], -step, paths.slope[fold], j)
        state["penalty"] = state["next_knot"]
        if state["leaving"] >= 0:
            _leave(paths, fold, state["leaving"], j)
        else:
            _enter(paths, fold, state["entering"], j)
        _update_slopes(paths, fold, j)
        _find_next_knot(paths, fold, j)


@helper
def _coefficient_at(paths: Paths, fold: int, place: int, penalty: float) -> float:
    step = paths.state[fold]["penalty"] - penalty
    return paths.coefficient[fold, place] + step * paths.direction[fold, place]


@helper
def _test_error(paths: Paths, fold: int, j: int, penalty: float) -> float:
    """Return the mean squared error on the fold's test rows."""
    state, test = paths.state[fold], paths.test[fold]
    squares = repeat(0.0)
    for i in range(0, state["n_test"], LANES):
        error = load(test[j], i)
        for place in range(state["n_active"]):
            weight = repeat(-_coefficient_at(paths, fold, place, penalty))
            error = multiply_add(weight, load(test[paths.active[fold, place]], i), error)
        squares = multiply_add(error, error, squares)
    return add_up(squares) / state["n_test"]


@helper
def _cross_validate(paths: Paths, j: int, largest: float, patience: int) -> float:
    """Return the grid's penalty of least test error, giving up after `patience` worse ones."""
    grid, errors = paths.grid, paths.grid_errors
    for index in range(GRID_SIZE):
        grid[index] = grid[index - 1] * GRID_RATIO if index else largest
        errors[index] = 0.0
    best, scored, needed = 0, 0, min(patience + 1, GRID_SIZE)
    while scored < needed:
        # A fold goes as far as is sure to be needed while its rows are in the processor's cache.
        for fold in range(len(paths.state) - 1):
            for index in range(scored, needed):
                _descend(paths, fold, j, grid[index])
                errors[index] += _test_error(paths, fold, j, grid[index])
        for index in range(scored, needed):
            if errors[index] < errors[best]:
                best = index
        scored, needed = needed, min(best + patience + 1, GRID_SIZE)
    return grid[best]


@kernel
def regress_in_order(
    paths: Paths, columns: Floats, penalties: Floats, patience: int, lower: Floats
) -> None:
    """Regress each column on the residuals of those before it.

    `columns` (p × n) become the residuals, and the identity matrix `lower` becomes L. If `paths`
    has folds, `penalties` receives each regression's choice; otherwise it supplies them.
    """
    p, n = columns.shape
    everything = len(paths.state) - 1
    for j in range(p):
        for fold in range(everything + 1):
            paths.gram_length[fold, j] = 0
            _store(paths, fold, j, columns[j])
            _start(paths, fold, j)
        largest = paths.state[everything]["penalty"]
        if everything > 0:
            penalties[j] = _cross_validate(paths, j, largest, patience) if largest > 0.0 else 0.0
        _descend(paths, everything, j, penalties[j])
        for place in range(paths.state[everything]["n_active"]):
            k = paths.active[everything, place]
            lower[j, k] = _coefficient_at(paths, everything, place, penalties[j])
            for i in range(n):
                columns[j, i] -= lower[j, k] * columns[k, i]
        for fold in range(everything + 1):
            _store(paths, fold, j, columns[j])


@kernel
def add_product(
    lower: Floats, variances: Floats, order: Integers, total: Floats, rows: Integers
) -> None:
    """Add L D L', mapped back from `order` to the variables' own places, to `total`.

    Only the non-zeros of L are visited, listed a column at a time in the scratch array `rows`.
    """
    p = len(order)
    for k in range(p):
        count = 0
        for i in range(k, p):
            rows[count] = i
            count += lower[i, k] != 0.0
        for a in range(count):
            i = rows[a]
            total[order[i], order[i]] += lower[i, k] * variances[k] * lower[i, k]
            for b in range(a):
                j = rows[b]
                total[order[i], order[j]] += lower[i, k] * variances[k] * lower[j, k]
                total[order[j], order[i]] = total[order[i], order[j]]
