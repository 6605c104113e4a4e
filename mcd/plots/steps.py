"""The lessons' figures on each step of the method: a regression, the orders, ADMM and BIC."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mcd.core.admm import AdmmResult
from mcd.core.penalty_path import BicPath
from mcd.core.runtime.arrays import Floats
from mcd.core.tuning import TuningCurve
from mcd.plots import style
from mcd.plots.style import BLUE, GREY, ORANGE, axis, cursor, level, line, points, xy_figure
from mcd.studies.convergence import MAX_ITERATIONS, AdmmTrace
from mcd.studies.orders import OrderStudy, Regression

_MOST_NAMED = 3  # a legend that wraps makes Plotly draw the figure twice
_HEIGHT = 270
_FEWEST_EIGENVALUES = 6
_PENALTY = "Penalty λ"
_BOTH = "lines+markers"


def fit_figure(regression: Regression) -> go.Figure:
    """The variable against its prediction; the vertical gaps to the line are the residuals."""
    span = [regression.response.min(), regression.response.max()]
    traces = [
        points(regression.fitted, regression.response, "Sample", color=BLUE),
        line(span, span, "No residual", color=GREY, dash="dot"),
    ]
    x, y = axis("Predicted from earlier residuals"), axis(style.literal(regression.name))
    return xy_figure(traces, x, y, _HEIGHT)


def path_figure(regression: Regression) -> go.Figure:
    """Each coefficient along the penalty; the largest are named, and the rest share one trace."""
    grid, path = regression.grid, regression.path
    by_size = np.lexsort((-np.abs(path[-1]), -np.abs(regression.coefficients)))
    named, others = by_size[:_MOST_NAMED], by_size[_MOST_NAMED:]
    others = others[path[:, others].any(axis=0)]
    gapped = np.vstack([path[:, others], np.full(len(others), np.nan)])
    grids = np.tile(np.append(grid, np.nan), len(others))
    faint = line(grids, gapped.T.ravel(), color="rgba(128,128,128,0.4)", width=1)
    traces = [faint.update(hoverinfo="skip")]
    for number, place in enumerate(named):
        name = f"ε<sub>{style.literal(regression.predictors[place])}</sub>"
        traces.append(line(grid, path[:, place], name, **style.series_line(number)))
    return _along_penalty(regression, traces, "Coefficient")


def held_out_figure(regression: Regression) -> go.Figure:
    trace = points(regression.grid, regression.held_out_errors, "Mean of 5 folds", size=4)
    return _along_penalty(regression, [trace.update(mode=_BOTH)], "Held-out squared error")


def _along_penalty(regression: Regression, traces: list[go.Scatter], quantity: str) -> go.Figure:
    x = axis("Lasso penalty η", range=[-0.04 * regression.grid[0], 1.04 * regression.grid[0]])
    shapes = [cursor(regression.penalty)]
    return xy_figure(traces, x, axis(quantity), _HEIGHT, shapes=shapes, showlegend=True)


def error_spread_figure(study: OrderStudy, measure: str) -> go.Figure:
    """Each order's error, against the error of the average of all the orders so far."""
    numbers = np.arange(1, study.count + 1)
    singles = points(numbers, study.single_errors, "One order", color=ORANGE)
    average = line(numbers, study.average_errors, "Mean so far", color=BLUE, width=3)
    average.mode = _BOTH if study.count == 1 else "lines"
    # Without the lasso the errors differ by rounding alone, which an automatic axis would magnify.
    flat = np.ptp(study.single_errors) < 1e-9 * max(study.single_errors[0], 1)
    span = {"range": [-0.05, max(2 * study.single_errors[0], 1)]} if flat else {}
    return xy_figure([singles, average], axis("Order number"), axis(measure, **span))


def settling_figure(study: OrderStudy) -> go.Figure:
    """How far each new order moves the average."""
    numbers, size = np.arange(2, study.count + 1), float(np.linalg.norm(study.average))
    moves = np.round(100 * study.average_moves / size, 9)
    traces = [go.Scatter(x=numbers, y=moves, name="Move", marker={"color": BLUE, "size": 4})]
    if moves.any():
        expected = np.mean(moves * numbers) / numbers
        traces.append(line(numbers, expected, "∝ 1 / M", color=GREY, dash="dash"))
    else:
        traces.append(level("No change", [1, max(study.count, 2)], 0))
    y = axis("Move of the mean (% of its size)", rangemode="tozero")
    return xy_figure(traces, axis("Orders averaged, M"), y)


def residual_figure(result: AdmmResult, index: int) -> go.Figure:
    iterations = np.arange(1, result.n_iter + 1)
    residuals = {"Gap (primal)": result.primal_residuals, "Move (dual)": result.dual_residuals}
    least = result.tolerance / 100  # a log axis has no place for a residual of exactly zero
    traces = [
        line(iterations, np.maximum(values, least), name, **style.series_line(number))
        for number, (name, values) in enumerate(residuals.items())
    ]
    if result.n_iter == 1:
        traces = [trace.update(mode="markers") for trace in traces]
    traces.append(level("Tolerance", [0, result.n_iter + 1], result.tolerance))
    y = axis("Residual", type="log")
    return xy_figure(traces, axis("Iteration"), y, height=260, shapes=[cursor(index + 1)])


def eigenvalue_figure(trace: AdmmTrace, index: int, floor: float) -> go.Figure:
    """The low end of both spectra, on axes that stay still from one half step to the next."""
    steps = trace.half_steps
    sigma, phi = steps[index].sigma_eigenvalues, steps[index].phi_eigenvalues
    ranks = np.arange(1, len(sigma) + 1)
    traces = [
        points(ranks, sigma, "Σ", color=style.PURPLE, size=5),
        points(ranks, phi, "Φ", color=style.GREEN, symbol="circle-open", size=8),
        level("", [0, len(sigma) + 1], floor),
    ]
    # The large eigenvalues would flatten the ones that meet the floor.
    shown = min(len(sigma), max(len(sigma) // 2, _FEWEST_EIGENVALUES))
    lowest = min(floor, *(float(step.sigma_eigenvalues[0]) for step in steps))
    highest = max(float(step.phi_eigenvalues[shown - 1]) for step in steps)
    room = (highest - lowest) or highest or 1.0
    x = axis("Steadiest mixes", range=[0.3, shown + 0.5])
    y = axis("Variance", range=[lowest - 0.22 * room, highest + 0.08 * room])
    label = {"text": "floor ν", "showarrow": False, "xref": "paper", "x": 1, "y": floor}
    label |= {"yanchor": "top", "yshift": -3}
    return xy_figure(traces, x, y, annotations=[label], margin={"l": 52, "r": 2, "t": 26, "b": 42})


def tau_figure(counts: dict[float, int | None], tau: float) -> go.Figure:
    finished = {value: count for value, count in counts.items() if count is not None}
    cut_short = [value for value in counts if value not in finished]
    limits = [MAX_ITERATIONS] * len(cut_short)
    traces = [
        line(list(finished), list(finished.values()), "Converged", color=BLUE).update(mode=_BOTH),
        points(cut_short, limits, f"Not within {MAX_ITERATIONS}", color=GREY, symbol="x", size=9),
    ]
    x = axis("Step size τ", type="log", tickvals=list(counts))
    y = axis("Iterations to converge", rangemode="tozero")
    return xy_figure(traces, x, y, height=260, shapes=[cursor(tau)])


def tuning_figure(curve: TuningCurve, value: float) -> go.Figure:
    """The score at each value tried, its minimum, and a line at the value in use."""
    scores = np.where(np.isfinite(curve.scores), curve.scores, np.nan)
    best = curve.best_index
    traces = [
        go.Scatter(x=curve.values, y=scores, name=curve.criterion, line={"color": BLUE}),
        _marker("Tuned choice", curve.values[best], scores[best], 1),
    ]
    x = axis(curve.parameter.replace("_", " ").capitalize())
    return xy_figure(traces, x, _score_axis(scores), shapes=[cursor(value)])


def bic_figure(path: BicPath, penalty: float, choices: Mapping[str, int]) -> go.Figure:
    """BIC and its two terms, with each named choice (a place on the grid) marked on BIC."""
    terms = {"BIC": path.bic, "Misfit": path.misfit, "Complexity": path.complexity}
    traces = [
        line(path.penalties, values, name, **style.series_line(number), width=2 if number else 3)
        for number, (name, values) in enumerate(terms.items())
    ]
    traces += [
        _marker(name, path.penalties[index], path.bic[index], number)
        for number, (name, index) in enumerate(choices.items())
    ]
    y = _score_axis(np.concatenate(list(terms.values())))
    return xy_figure(traces, axis(_PENALTY), y, height=340, shapes=[cursor(penalty)])


def loss_path_figure(table: pd.DataFrame, penalty: float) -> go.Figure:
    """Each loss along λ, divided by its own minimum so that all five share an axis."""
    traces = []
    for number, (name, values) in enumerate(table.items()):
        relative, hover = values / values[values > 0].min(), "λ = %{x:.3f}<br>%{customdata:.3g}"
        trace = line(table.index, relative, name, **style.series_line(number))
        traces.append(trace.update(customdata=values, hovertemplate=hover))
    y = axis("Loss ÷ its lowest value", range=[0.95, 2.5])
    return xy_figure(traces, axis(_PENALTY), y, shapes=[cursor(penalty)])


def nonzero_figure(path: BicPath, penalty: float) -> go.Figure:
    trace = line(path.penalties, path.nonzero_pairs, color=ORANGE)
    y = axis("Non-zero pairs", rangemode="tozero")
    return xy_figure([trace], axis(_PENALTY), y, shapes=[cursor(penalty)])


def _marker(name: str, x: float, y: float, number: int) -> go.Scatter:
    """Mark a choice. Sizes differ, so that two choices at one place both show."""
    return points([x], [y], name, **style.series_marker(number), size=13 - 2 * number % 6)


def _score_axis(scores: Floats) -> dict[str, object]:
    """Crop the huge scores of nearly singular estimates, which would flatten the rest."""
    finite = scores[np.isfinite(scores)]
    if finite.size:
        lowest = finite.min()
        span = 8 * (np.quantile(finite, 0.75) - lowest)
        if 0 < 3 * span < finite.max() - lowest:
            return axis("Score", range=[lowest - 0.05 * span, lowest + span])
    return axis("Score")
