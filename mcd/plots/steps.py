"""The lessons' figures on each step of the method: a regression, the orders, ADMM and BIC."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mcd.core.admm import AdmmResult
from mcd.core.penalty_path import BicPath
from mcd.core.runtime.arrays import Floats
from mcd.core.tuning import TuningCurve
from mcd.plots.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    axis,
    cursor,
    level,
    literal,
    series_line,
    series_marker,
    xy_figure,
)
from mcd.studies.convergence import MAX_ITERATIONS, AdmmTrace
from mcd.studies.orders import OrderStudy, Regression

_MOST_NAMED = 3  # a legend that wraps makes Plotly draw the figure twice
_HEIGHT = 270
_FEWEST_EIGENVALUES = 6
_PENALTY = "Penalty λ"


def fit_figure(regression: Regression) -> go.Figure:
    """The variable against its prediction; the vertical gaps to the line are the residuals."""
    span = [regression.response.min(), regression.response.max()]
    traces = [
        go.Scatter(
            x=regression.fitted,
            y=regression.response,
            name="Sample",
            mode="markers",
            marker={"color": BLUE},
        ),
        go.Scatter(
            x=span, y=span, name="No residual", mode="lines", line={"color": GREY, "dash": "dot"}
        ),
    ]
    x, y = axis("Predicted from earlier residuals"), axis(literal(regression.name))
    return xy_figure(traces, x, y, _HEIGHT)


def path_figure(regression: Regression) -> go.Figure:
    """Each coefficient along the penalty; the largest are named, and the rest share one trace."""
    by_size = np.lexsort((-np.abs(regression.path[-1]), -np.abs(regression.coefficients)))
    named, others = by_size[:_MOST_NAMED], by_size[_MOST_NAMED:]
    others = others[regression.path[:, others].any(axis=0)]
    gapped = np.vstack([regression.path[:, others], np.full(len(others), np.nan)])
    traces = [
        go.Scatter(
            x=np.tile(np.append(regression.grid, np.nan), len(others)),
            y=gapped.T.ravel(),
            mode="lines",
            line={"color": "rgba(128,128,128,0.4)", "width": 1},
            showlegend=False,
            hoverinfo="skip",
        )
    ]
    traces += [
        go.Scatter(
            x=regression.grid,
            y=regression.path[:, place],
            name=f"ε<sub>{literal(regression.predictors[place])}</sub>",
            mode="lines",
            line=series_line(number),
        )
        for number, place in enumerate(named)
    ]
    return _along_penalty(regression, traces, "Coefficient")


def held_out_figure(regression: Regression) -> go.Figure:
    trace = go.Scatter(
        x=regression.grid,
        y=regression.held_out_errors,
        name="Mean of 5 folds",
        mode="lines+markers",
        marker={"color": BLUE, "size": 4},
    )
    return _along_penalty(regression, [trace], "Held-out squared error")


def _along_penalty(regression: Regression, traces: list[go.Scatter], quantity: str) -> go.Figure:
    x = axis("Lasso penalty η", range=[-0.04 * regression.grid[0], 1.04 * regression.grid[0]])
    shapes = [cursor(regression.penalty)]
    return xy_figure(traces, x, axis(quantity), _HEIGHT, shapes=shapes, showlegend=True)


def error_spread_figure(study: OrderStudy, measure: str) -> go.Figure:
    """Each order's error, against the error of the average of all the orders so far."""
    numbers = np.arange(1, study.count + 1)
    singles = go.Scatter(
        x=numbers, y=study.single_errors, name="One order", mode="markers", marker={"color": ORANGE}
    )
    average = go.Scatter(
        x=numbers,
        y=study.average_errors,
        name="Mean so far",
        mode="lines+markers" if study.count == 1 else "lines",
        line={"color": BLUE, "width": 3},
    )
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
        line = {"color": GREY, "dash": "dash"}
        traces.append(go.Scatter(x=numbers, y=expected, name="∝ 1 / M", mode="lines", line=line))
    else:
        traces.append(level("No change", [1, max(study.count, 2)], 0))
    y = axis("Move of the mean (% of its size)", rangemode="tozero")
    return xy_figure(traces, axis("Orders averaged, M"), y)


def residual_figure(result: AdmmResult, index: int) -> go.Figure:
    iterations = np.arange(1, result.n_iter + 1)
    residuals = {"Gap (primal)": result.primal_residuals, "Move (dual)": result.dual_residuals}
    traces = [
        go.Scatter(
            x=iterations,
            # A log axis has no place for a residual of exactly zero.
            y=np.maximum(values, result.tolerance / 100),
            name=name,
            mode="lines" if result.n_iter > 1 else "markers",
            line=series_line(number),
        )
        for number, (name, values) in enumerate(residuals.items())
    ]
    traces.append(level("Tolerance", [0, result.n_iter + 1], result.tolerance))
    y = axis("Residual", type="log")
    return xy_figure(traces, axis("Iteration"), y, height=260, shapes=[cursor(index + 1)])


def eigenvalue_figure(trace: AdmmTrace, index: int, floor: float) -> go.Figure:
    """The low end of both spectra, on axes that stay still from one half step to the next."""
    steps = trace.half_steps
    sigma, phi = steps[index].sigma_eigenvalues, steps[index].phi_eigenvalues
    ranks = np.arange(1, len(sigma) + 1)
    ring = {"color": GREEN, "symbol": "circle-open", "size": 8}
    traces = [
        go.Scatter(x=ranks, y=sigma, name="Σ", mode="markers", marker={"color": PURPLE, "size": 5}),
        go.Scatter(x=ranks, y=phi, name="Φ", mode="markers", marker=ring),
        level("Floor ν", [0, len(sigma) + 1], floor).update(showlegend=False),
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
    traces = [
        go.Scatter(
            x=list(finished), y=list(finished.values()), name="Converged", line={"color": BLUE}
        ),
        go.Scatter(
            x=cut_short,
            y=[MAX_ITERATIONS] * len(cut_short),
            name=f"Not within {MAX_ITERATIONS}",
            mode="markers",
            marker={"color": GREY, "symbol": "x", "size": 9},
        ),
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
    return xy_figure(
        traces, x, axis("Score", **_range_without_spikes(scores)), shapes=[cursor(value)]
    )


def bic_figure(path: BicPath, penalty: float, choices: Mapping[str, int]) -> go.Figure:
    """BIC and its two terms, with each named choice (a place on the grid) marked on BIC."""
    terms = {"BIC": path.bic, "Misfit": path.misfit, "Complexity": path.complexity}
    traces = [
        go.Scatter(
            x=path.penalties,
            y=values,
            name=name,
            mode="lines",
            line={**series_line(number), "width": 2 if number else 3},
        )
        for number, (name, values) in enumerate(terms.items())
    ]
    traces += [
        _marker(name, path.penalties[index], path.bic[index], number)
        for number, (name, index) in enumerate(choices.items())
    ]
    y = axis("Score", **_range_without_spikes(np.concatenate(list(terms.values()))))
    return xy_figure(traces, axis(_PENALTY), y, height=340, shapes=[cursor(penalty)])


def loss_path_figure(table: pd.DataFrame, penalty: float) -> go.Figure:
    """Each loss along λ, divided by its own minimum so that all five share an axis."""
    traces = []
    for number, (name, values) in enumerate(table.items()):
        lowest = values[values > 0].min()
        traces.append(
            go.Scatter(
                x=table.index,
                y=values / lowest,
                customdata=values,
                name=name,
                mode="lines",
                line=series_line(number),
                hovertemplate="λ = %{x:.3f}<br>%{customdata:.3g}",
            )
        )
    y = axis("Loss ÷ its lowest value", range=[0.95, 2.5])
    return xy_figure(traces, axis(_PENALTY), y, shapes=[cursor(penalty)])


def nonzero_figure(path: BicPath, penalty: float) -> go.Figure:
    trace = go.Scatter(x=path.penalties, y=path.nonzero_pairs, mode="lines", line={"color": ORANGE})
    y = axis("Non-zero pairs", rangemode="tozero")
    return xy_figure([trace], axis(_PENALTY), y, shapes=[cursor(penalty)])


def _marker(name: str, x: float, y: float, number: int) -> go.Scatter:
    marker = {**series_marker(number), "size": 13 - 2 * number % 6}
    return go.Scatter(x=[x], y=[y], name=name, mode="markers", marker=marker)


def _range_without_spikes(scores: Floats) -> dict[str, list[float]]:
    """Crop the huge scores of nearly singular estimates, which would flatten the rest."""
    finite = scores[np.isfinite(scores)]
    if finite.size == 0:
        return {}
    lowest, usual = finite.min(), np.quantile(finite, 0.75)
    ceiling = lowest + 8 * (usual - lowest)
    if finite.max() <= 3 * ceiling - 2 * lowest or usual == lowest:
        return {}
    return {"range": [lowest - 0.05 * (ceiling - lowest), ceiling]}
