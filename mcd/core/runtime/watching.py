"""Finds the next predictor to enter a long lasso path, while looking at few of them.

Let θ be the lasso's residual divided by η. A predictor z enters when |z·θ| reaches one, and z·θ
changes by at most ‖z‖ for each unit that θ travels. So one look at z says how far θ can travel
before z needs another. The knots are the same as those found by looking at all.
"""

import math

import numpy as np

from mcd.core.runtime.arrays import Floats
from mcd.core.runtime.jit import (
    LANES,
    add_up,
    bits_below,
    helper,
    load,
    lowest_bit,
    multiply_add,
    repeat,
    store,
)
from mcd.core.runtime.paths import Paths, add_multiple, clear, crossing_of, dot

# How far ahead to look at first, in units of an active predictor's reach.
_STRIDE = 0.2
# θ is not followed to below this share of the present η, where rounding would swamp it.
_FARTHEST = 1e-6
_SINGLE_PRECISION = float(np.finfo(np.float32).eps)


@helper
def _set_heading(heading: np.ndarray, vector: Floats) -> float:
    """Scale a vector to length one, so that any units fit single precision. Return its length."""
    length = math.sqrt(dot(vector, vector, len(vector)))
    scale = 1.0 / length if length else 0.0
    for i in range(len(vector)):
        heading[i] = scale * vector[i]
    return length


@helper
def _bound_products(paths: Paths, fold: int, count: int, vector: Floats) -> None:
    """Bound |z·vector| / ‖z‖ from above for each due predictor z, four at a time."""
    due, bound, headings, heading = paths.due, paths.bound, paths.heading[fold], paths.ahead_heading
    length = _set_heading(heading, vector)
    rounding = len(heading) * _SINGLE_PRECISION
    for place in range(0, count, 4):
        a, b = headings[due[place]], headings[due[place + 1]]
        c, d = headings[due[place + 2]], headings[due[place + 3]]
        sum_a = sum_b = sum_c = sum_d = repeat(np.float32(0.0))
        for i in range(0, len(heading), LANES):
            part = load(heading, i)
            sum_a = multiply_add(load(a, i), part, sum_a)
            sum_b = multiply_add(load(b, i), part, sum_b)
            sum_c = multiply_add(load(c, i), part, sum_c)
            sum_d = multiply_add(load(d, i), part, sum_d)
        bound[place], bound[place + 1] = add_up(sum_a), add_up(sum_b)
        bound[place + 2], bound[place + 3] = add_up(sum_c), add_up(sum_d)
    for place in range(count):
        bound[place] = length * (abs(bound[place]) + rounding)


@helper
def add_predictor(paths: Paths, fold: int, j: int) -> None:
    length = _set_heading(paths.heading[fold, j], paths.train[fold, j])
    paths.reach[fold, j] = 1.0 / length if length else math.inf


@helper
def start_watching(paths: Paths, fold: int, j: int) -> tuple[int, float]:
    """Set every alarm. Return the predictor most correlated with column j, and by how much."""
    state, train, reach = paths.state[fold], paths.train[fold], paths.reach[fold]
    alarm, n = paths.alarm[fold], state["n_train"]
    state["travelled"] = 0.0
    clear(paths.residual[fold], n)
    add_multiple(paths.residual[fold], 1.0, train[j], n)
    for k in range(j):
        paths.due[k] = k
    _bound_products(paths, fold, j, train[j])
    strongest, largest = -1, 0.0
    for k in range(j):
        if paths.bound[k] > largest * reach[k] or strongest < 0:
            correlation = dot(train[k], train[j], n)
            paths.correlation[fold, k], paths.slope[fold, k] = correlation, 0.0
            if abs(correlation) > largest:
                strongest, largest = k, abs(correlation)
    scale = 1.0 / largest if largest else 0.0
    for k in range(j):
        alarm[k] = reach[k] - scale * paths.bound[k]
    for k in range(j, j + 4 * LANES):
        alarm[k] = math.inf
    return strongest, largest


@helper
def _update_fit_slope(paths: Paths, fold: int) -> float:
    """Also return how far θ travels for each unit of 1/η, until the next knot."""
    state, train = paths.state[fold], paths.train[fold]
    for i in range(0, state["n_train"], LANES):
        total = repeat(0.0)
        for place in range(state["n_active"]):
            weight = repeat(paths.direction[fold, place])
            total = multiply_add(weight, load(train[paths.active[fold, place]], i), total)
        store(paths.fit_slope[fold], i, total)
        at_zero = multiply_add(repeat(-state["penalty"]), total, load(paths.residual[fold], i))
        store(paths.ahead, i, at_zero)
    return math.sqrt(dot(paths.ahead, paths.ahead, state["n_train"]))


@helper
def _list_due(paths: Paths, fold: int, j: int, travelled: float) -> int:
    """List the predictors whose alarm comes before θ has travelled so far."""
    alarm, limit, count = paths.alarm[fold], repeat(travelled), 0
    for start in range(0, j, 4 * LANES):
        bits = 0
        for part in range(4):
            bits |= bits_below(load(alarm, start + part * LANES), limit) << part * LANES
        while bits:
            paths.due[count] = start + lowest_bit(bits)
            count += 1
            bits &= bits - 1
    return count


@helper
def _exact_crossing(paths: Paths, fold: int, k: int) -> float:
    """Return the η at which predictor k would enter, and note its correlation there."""
    if not paths.eligible[fold, k]:
        return 0.0
    state, predictor = paths.state[fold], paths.train[fold, k]
    correlation = dot(predictor, paths.residual[fold], state["n_train"])
    slope = dot(predictor, paths.fit_slope[fold], state["n_train"])
    crossing = crossing_of(correlation, slope, state["penalty"])
    paths.correlation[fold, k] = correlation - (state["penalty"] - crossing) * slope
    paths.slope[fold, k] = slope
    return crossing


@helper
def _look_ahead(
    paths: Paths, fold: int, count: int, at: float, travelled: float
) -> tuple[int, float]:
    """Look at the due predictors at η = `at`. Return the first to enter before then, and its η."""
    state, alarm = paths.state[fold], paths.alarm[fold]
    n, residual, fit_slope = state["n_train"], paths.residual[fold], paths.fit_slope[fold]
    clear(paths.ahead, len(paths.ahead))
    add_multiple(paths.ahead, 1.0 / at, residual, n)
    add_multiple(paths.ahead, 1.0 - state["penalty"] / at, fit_slope, n)
    _bound_products(paths, fold, count, paths.ahead)
    first, enters_at = -1, 0.0
    for place in range(count):
        k = paths.due[place]
        slack = paths.reach[fold, k] - paths.bound[place]
        alarm[k] = travelled + slack
        crossing = _exact_crossing(paths, fold, k) if slack < 0.0 else 0.0
        if crossing > enters_at:
            first, enters_at = k, crossing
    return first, enters_at


@helper
def _look_at_all(paths: Paths, fold: int, j: int) -> tuple[int, float]:
    """Look without alarms, and leave every predictor due."""
    first, enters_at = -1, 0.0
    for k in range(j):
        paths.alarm[fold, k] = -math.inf
        crossing = _exact_crossing(paths, fold, k)
        if crossing > enters_at:
            first, enters_at = k, crossing
    return first, enters_at


@helper
def next_watched_entry(paths: Paths, fold: int, j: int, leaves_at: float) -> tuple[int, float]:
    """Return the next predictor to enter and its η; which may be zero if below `leaves_at`."""
    state = paths.state[fold]
    penalty, speed = state["penalty"], _update_fit_slope(paths, fold)
    lowest = min(max(leaves_at, _FARTHEST * penalty), penalty)
    stride = _STRIDE * paths.reach[fold, paths.active[fold, 0]]
    for place in range(state["n_active"]):
        paths.alarm[fold, paths.active[fold, place]] = math.inf
    while True:
        at = max(penalty * speed / (speed + penalty * stride), lowest)
        looked = speed * (1.0 / at - 1.0 / penalty)
        count = _list_due(paths, fold, j, state["travelled"] + looked)
        first, enters_at = _look_ahead(paths, fold, count, at, state["travelled"] + looked)
        if enters_at >= at or at == lowest:
            break
        stride *= 2.0
    if enters_at < at and leaves_at < at:
        return _look_at_all(paths, fold, j)
    moved = speed * (1.0 / min(max(enters_at, at), penalty) - 1.0 / penalty)
    # The path turns before the point that was looked from, which counts as a trip there and back.
    for place in range(count):
        paths.alarm[fold, paths.due[place]] -= 2.0 * (looked - moved)
    for place in range(state["n_active"]):  # due as soon as it leaves
        paths.alarm[fold, paths.active[fold, place]] = -math.inf
    state["travelled"] += moved
    return first, enters_at if enters_at >= at else 0.0
