"""The compiled inner loop: p cross-validated lassos, each on the residuals of those before.

Each regression minimises  ‖y − Zβ‖² / 2n + η‖β‖₁.  The solution is piecewise linear in η, so it is
followed exactly from knot to knot (the homotopy of Osborne, Presnell and Turlach, 2000): between
knots the active predictors keep correlation ±η with the residual, and at a knot one enters or
leaves. All folds go down the grid of penalties in step, so that the search can stop early.

Start reading at `regress_in_order`, near the end. `tests/reference.py` has the same algorithm as a
plain scikit-learn loop.
"""

import math

from mcd.core.runtime.arrays import Floats, Integers
from mcd.core.runtime.jit import (
    LANES,
    add_up,
    bits_below,
    helper,
    kernel,
    largest_of,
    load,
    lowest_bit,
    multiply,
    multiply_add,
    repeat,
    short_loop,
    store,
    where_below,
)
from mcd.core.runtime.paths import (
    GRID_SIZE,
    Paths,
    add_multiple,
    clear,
    combine,
    crossings_of,
    dot,
    is_wide,
)
from mcd.core.runtime.watching import add_predictor, next_watched_entry, start_watching

GRID_RATIO = 0.01 ** (1 / (GRID_SIZE - 1))

# A predictor with less than this share of its variance outside the active ones' span adds nothing.
_COLLINEAR = 1e-11


@helper
def _store(paths: Paths, fold: int, j: int, values: Floats) -> None:
    """Copy a column into place j of the fold's training and test rows."""
    state, column, rows = paths.state[fold], paths.column[fold], paths.train_rows[fold]
    n_train = state["n_train"]
    scale = 1.0 / math.sqrt(n_train)
    for i in range(n_train):
        column[i] = scale * values[rows[i]]
    for i in range(state["n_test"]):
        paths.test[fold, j, i] = values[paths.test_rows[fold, i]]
    if paths.train.shape[1]:
        for i in range(n_train):
            paths.train[fold, j, i] = column[i]


@helper
def _add_to_gram(paths: Paths, fold: int, j: int) -> None:
    """Make the column just stored a predictor, and find its products with the others."""
    n_train, column = paths.state[fold]["n_train"], paths.column[fold]
    samples, gram = paths.samples[fold], paths.gram[fold]
    for i in range(n_train):
        samples[i, j] = column[i]
    combine(gram[j], column, samples, n_train, j + 1)
    for k in range(j):
        gram[k, j] = gram[j, k]


@helper
def _correlate_all(paths: Paths, fold: int, j: int) -> tuple[int, float]:
    """Return the predictor that is most correlated with column j, and by how much."""
    correlation, n_train = paths.correlation[fold], paths.state[fold]["n_train"]
    combine(correlation, paths.column[fold], paths.samples[fold], n_train, j)
    clear(paths.slope[fold], j)
    strongest, largest = -1, 0.0
    for k in range(j):
        if abs(correlation[k]) > largest:
            strongest, largest = k, abs(correlation[k])
    return strongest, largest


@helper
def _start(paths: Paths, fold: int, j: int) -> None:
    """Begin the regression of column j on the j before it, with every coefficient zero."""
    state = paths.state[fold]
    clear(paths.eligible[fold], j)
    for k in range(j):
        paths.eligible[fold, k] = 1.0
    clear(paths.direction[fold], paths.active.shape[1])
    if is_wide(paths, j):
        strongest, largest = start_watching(paths, fold, j)
    else:
        strongest, largest = _correlate_all(paths, fold, j)
    state["n_active"] = 0
    state["penalty"] = state["next_knot"] = largest
    state["entering"], state["leaving"] = strongest, -1


@helper
def _project(paths: Paths, fold: int, predictor: int, j: int) -> float:
    """Find a predictor's products with the basis, and return its product with itself."""
    state, projection = paths.state[fold], paths.projection[fold]
    size = state["n_active"]
    if not is_wide(paths, j):
        for i in range(size):
            short_loop()
            projection[i] = paths.basis_products[fold, i, predictor]
        return paths.gram[fold, predictor, predictor]
    active, train, overlap = paths.active[fold], paths.train[fold], paths.overlap[fold]
    for i in range(size):
        overlap[i] = dot(train[predictor], train[active[i]], state["n_train"])
    for i in range(size):
        projection[i] = dot(paths.basis[fold, i], overlap, size)
    return dot(train[predictor], train[predictor], state["n_train"])


@helper
def _extend_basis(paths: Paths, fold: int, scale: float, lag: float) -> None:
    """Add the part of the projected predictor that is orthogonal to the rest (Gram-Schmidt).

    Moving along it changes that predictor's slope alone, so `direction` gains as much of it as
    makes up the slope's `lag` behind ±1.
    """
    size, basis, direction = paths.state[fold]["n_active"], paths.basis[fold], paths.direction[fold]
    row, projection = basis[size], paths.projection[fold]
    clear(row, len(row))
    for k in range(0, size, LANES):
        total = repeat(0.0)
        for i in range(size):
            total = multiply_add(repeat(projection[i]), load(basis[i], k), total)
        total = multiply(repeat(-scale), total)
        store(row, k, total)
        store(direction, k, multiply_add(repeat(lag * scale), total, load(direction, k)))
    row[size], direction[size] = scale, lag * scale * scale


@helper
def _extend_products(
    paths: Paths, fold: int, predictor: int, j: int, scale: float, lag: float
) -> None:
    """Take the same step for the basis's products with every predictor, and so for the slopes."""
    size, products = paths.state[fold]["n_active"], paths.basis_products[fold]
    row, own, slope = products[size], paths.gram[fold, predictor], paths.slope[fold]
    combine(row, paths.projection[fold], products, size, j)
    for k in range(0, j, LANES):
        new = multiply(repeat(scale), multiply_add(repeat(-1.0), load(row, k), load(own, k)))
        store(row, k, new)
        store(slope, k, multiply_add(repeat(lag * scale), new, load(slope, k)))


@helper
def _enter(paths: Paths, fold: int, predictor: int, j: int) -> None:
    """Make a predictor active, unless those that are active already span it."""
    size = paths.state[fold]["n_active"]
    paths.eligible[fold, predictor] = 0.0
    if size == paths.active.shape[1]:
        return
    unexplained = variance = _project(paths, fold, predictor, j)
    for i in range(size):
        short_loop()
        unexplained -= paths.projection[fold, i] ** 2
    if unexplained <= _COLLINEAR * variance:
        return
    sign = math.copysign(1.0, paths.correlation[fold, predictor])
    scale, lag = 1.0 / math.sqrt(unexplained), sign - paths.slope[fold, predictor]
    _extend_basis(paths, fold, scale, lag)
    if not is_wide(paths, j):
        _extend_products(paths, fold, predictor, j, scale, lag)
    paths.active[fold, size] = predictor
    paths.sign[fold, size] = sign
    paths.coefficient[fold, size] = 0.0
    paths.state[fold]["n_active"] = size + 1


@helper
def _rotate(first: Floats, second: Floats, cos: float, sin: float, length: int) -> None:
    """Apply a Givens rotation to two rows."""
    for k in range(0, length, LANES):
        a, b = load(first, k), load(second, k)
        store(first, k, multiply_add(repeat(cos), a, multiply(repeat(-sin), b)))
        store(second, k, multiply_add(repeat(cos), b, multiply(repeat(sin), a)))


@helper
def _shrink_basis(basis: Floats, products: Floats, place: int, last: int, n_products: int) -> None:
    """Rotate rows until only the last involves column `place`, then move column `last` there."""
    for i in range(last):
        if basis[i, place] != 0.0:
            length = math.sqrt(basis[i, place] ** 2 + basis[last, place] ** 2)
            cos, sin = basis[last, place] / length, basis[i, place] / length
            _rotate(basis[i], basis[last], cos, sin, last + 1)
            _rotate(products[i], products[last], cos, sin, n_products)
        basis[i, place] = basis[i, last]
        basis[i, last] = 0.0


@helper
def _leave(paths: Paths, fold: int, place: int, j: int) -> None:
    """Drop an active predictor; the last one takes its place."""
    size = paths.state[fold]["n_active"] - 1
    basis, sign, direction = paths.basis[fold], paths.sign[fold], paths.direction[fold]
    products, weights = paths.basis_products[fold], paths.projection[fold]
    n_products = 0 if is_wide(paths, j) else j
    _shrink_basis(basis, products, place, size, n_products)
    paths.active[fold, place] = paths.active[fold, size]
    paths.coefficient[fold, place] = paths.coefficient[fold, size]
    sign[place] = sign[size]
    paths.state[fold]["n_active"] = size
    clear(direction, size + 1)
    for i in range(size):  # direction = Gram⁻¹ · sign = B'B · sign
        weights[i] = dot(basis[i], sign, size)
        add_multiple(direction, weights[i], basis[i], size)
    combine(paths.slope[fold], weights, products, size, n_products)
    # Predictors that were collinear with the old active set may matter again.
    for k in range(j):
        paths.eligible[fold, k] = 1.0
    for i in range(size):
        paths.eligible[fold, paths.active[fold, i]] = 0.0


@helper
def _next_entry(paths: Paths, fold: int, j: int) -> tuple[int, float]:
    """Return the predictor whose correlation first meets ±η as η falls, and that η."""
    penalty = repeat(paths.state[fold]["penalty"])
    correlation, slope, eligible = paths.correlation[fold], paths.slope[fold], paths.eligible[fold]
    # Each lane keeps its highest crossing, and minus the number of the first predictor to have it.
    zero = highest = minus_best = repeat(0.0)
    for k in range(0, j, LANES):
        meets_at = crossings_of(load(correlation, k), load(slope, k), penalty)
        meets_at = where_below(zero, load(eligible, k), meets_at, zero)
        minus_best = where_below(highest, meets_at, load(paths.minus_index, k), minus_best)
        highest = where_below(highest, meets_at, meets_at, highest)
    enters_at = largest_of(highest)
    tied = where_below(highest, repeat(enters_at), repeat(-math.inf), minus_best)
    return int(-largest_of(tied)), enters_at


@helper
def _next_exit(paths: Paths, fold: int) -> tuple[int, float]:
    """Return the place of the coefficient that first returns to zero as η falls, and that η."""
    size, penalty = paths.state[fold]["n_active"], paths.state[fold]["penalty"]
    direction, sign = paths.direction[fold], paths.sign[fold]
    first, leaves_at = -1, 0.0
    for start in range(0, size, LANES):  # `direction` is zero past the active ones
        shrinking = bits_below(multiply(load(direction, start), load(sign, start)), repeat(0.0))
        while shrinking:
            place = start + lowest_bit(shrinking)
            shrinking &= shrinking - 1
            vanishes_at = penalty + paths.coefficient[fold, place] / direction[place]
            if vanishes_at > leaves_at:
                first, leaves_at = place, vanishes_at
    return first, leaves_at


@helper
def _find_next_knot(paths: Paths, fold: int, j: int) -> None:
    """Find the largest η below the present one at which a predictor enters or leaves."""
    state = paths.state[fold]
    leaving, leaves_at = _next_exit(paths, fold)
    if is_wide(paths, j):
        entering, enters_at = next_watched_entry(paths, fold, j, leaves_at)
    else:
        entering, enters_at = _next_entry(paths, fold, j)
    state["next_knot"] = min(max(leaves_at, enters_at), state["penalty"])
    state["entering"], state["leaving"] = (-1, leaving) if leaves_at > enters_at else (entering, -1)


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
        add_multiple(paths.coefficient[fold], step, paths.direction[fold], state["n_active"])
        if is_wide(paths, j):
            add_multiple(paths.residual[fold], -step, paths.fit_slope[fold], state["n_train"])
        else:
            add_multiple(paths.correlation[fold], -step, paths.slope[fold], j)
        state["penalty"] = state["next_knot"]
        if state["leaving"] >= 0:
            _leave(paths, fold, state["leaving"], j)
        else:
            _enter(paths, fold, state["entering"], j)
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
    paths: Paths,
    columns: Floats,
    predictors: Floats,
    penalties: Floats,
    patience: int,
    lower: Floats,
) -> None:
    """Regress row j of `columns` (p × n) on the rows of `predictors` before j, for each j.

    `columns` become the residuals, and the identity matrix `lower` receives the coefficients. Pass
    `columns` itself as `predictors` to regress on the residuals, as the paper does, or a copy to
    regress on the variables. If `paths` has folds, `penalties` receives each regression's choice;
    otherwise it supplies them.
    """
    p, n = columns.shape
    everything = len(paths.state) - 1
    for j in range(p):
        for fold in range(everything + 1):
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
                columns[j, i] -= lower[j, k] * predictors[k, i]
        for fold in range(everything + 1):
            _store(paths, fold, j, predictors[j])
            if not is_wide(paths, j):
                _add_to_gram(paths, fold, j)
            if is_wide(paths, p - 1):
                add_predictor(paths, fold, j)


@kernel
def add_product(
    lower: Floats, upper: Floats, variances: Floats, order: Integers, total: Floats, row: Floats
) -> None:
    """Add L D L', mapped back from `order` to the variables' own places, to `total`.

    `upper` is L', and `row` is scratch. Only the non-zeros of L cost anything.
    """
    for i in range(len(order)):
        for j in range(i + 1):
            row[j] = 0.0
        for k in range(i + 1):
            if lower[i, k] != 0.0:
                weight, source, target = lower[i, k] * variances[k], upper[k, k:], row[k:]
                for j in range(i + 1 - k):
                    target[j] += weight * source[j]
        for j in range(i + 1):
            if row[j] != 0.0:
                total[order[i], order[j]] += row[j]
                total[order[j], order[i]] = total[order[i], order[j]]
