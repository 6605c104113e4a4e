"""The lessons' charts: of each step of the method, and of methods side by side."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mcd.core.admm import AdmmResult
from mcd.core.penalty_path import BicPath
from mcd.core.runtime.arrays import Floats
from mcd.core.tuning import TuningCurve
from mcd.estimators.methods import PAPER_METHOD
from mcd.plots import style
from mcd.plots.style import BLUE, GREY, ORANGE, axis, cursor, level, line, points, xy_figure
from mcd.studies.orders import OrderStudy
from mcd.studies.simulation.design import Design
from mcd.studies.simulation.tables import method_label

_AXIS_TITLES = {"n": "Samples, n", "orders": "Orders averaged, M"}


def error_spread_figure(study: OrderStudy, measure: str) -> go.Figure:
    """Each order's error, against the error of the average of all the orders so far."""
    numbers = np.arange(1, study.count + 1)
    singles = points(numbers, study.single_errors, "One order", color=ORANGE)
    average = line(numbers, study.average_errors, "Mean so far", color=BLUE, width=3)
    # Without the lasso the errors differ by rounding alone, which an automatic axis would magnify.
    flat = np.ptp(study.single_errors) < 1e-9 * max(study.single_errors[0], 1)
    span = {"range": [-0.05, max(2 * study.single_errors[0], 1)]} if flat else {}
    return xy_figure([singles, average], axis("Order number"), axis(measure, **span))


def residual_figure(result: AdmmResult, iteration: int) -> go.Figure:
    iterations = np.arange(1, result.n_iter + 1)
    residuals = {"Gap (primal)": result.primal_residuals, "Move (dual)": result.dual_residuals}
    least = result.tolerance / 100  # a log axis has no place for a residual of exactly zero
    traces = []
    for number, (name, values) in enumerate(residuals.items()):
        heights = np.maximum(values, least).tolist()
        curve = partial(line, iterations, heights, name, **style.series_line(number))
        # A player draws the curve over its faint self, as far as it has come.
        traces.append(curve().update(opacity=0.3, showlegend=False))
        traces.append(curve(width=3).update(meta="up to the cursor", hoverinfo="skip"))
    if result.n_iter == 1:
        traces = [trace.update(mode="markers") for trace in traces]
    traces.append(level("Tolerance", [1, result.n_iter + 1], result.tolerance))
    # The player skips ever more iterations, so on a log axis its cursor moves evenly.
    ticks = [tick for tick in (1, 3, 10, 30, 100, 300, 1000) if tick <= result.n_iter]
    x, y = axis("Iteration", type="log", tickvals=ticks), axis("Residual", type="log")
    return xy_figure(traces, x, y, height=260, shapes=[cursor(iteration)])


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


def bic_figure(path: BicPath, choices: Mapping[str, int]) -> go.Figure:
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
    best = cursor(path.penalties[path.best_index])
    return xy_figure(traces, axis("Penalty λ"), y, height=340, shapes=[best])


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


def ranking_figure(ranking: pd.DataFrame) -> go.Figure:
    """Each method's risk above the best one's, with two standard errors of that difference."""
    trace = points(ranking["excess"], ranking.index, color=BLUE, size=10)
    trace.error_x = {"array": 2 * ranking["excess_se"]}
    x = axis("Held-out risk above the best (± 2 standard errors)", zeroline=True)
    return xy_figure([trace], x, axis("", autorange="reversed"), height=110 + 34 * len(ranking))


def false_share_figure(shares: Mapping[str, Floats], fdr: float, study: int) -> go.Figure:
    """Each rule's share of false pairs in one study after another, beside the rate promised."""
    studies = np.arange(1, len(next(iter(shares.values()))) + 1)
    markers = ({"color": style.PURPLE}, {"color": style.GREEN, "symbol": "square"})
    traces = [
        points(studies, values, name, size=10, **marker)
        for (name, values), marker in zip(shares.items(), markers, strict=True)
    ]
    traces.append(level(f"{fdr:.0%}", [0.5, len(studies) + 0.5], fdr))
    y = axis("Share of its pairs that are false", tickformat=".0%", rangemode="tozero")
    return xy_figure(traces, axis("Study", dtick=1), y, shapes=[cursor(study)])


def trend_figure(lines: pd.DataFrame, design: Design, against: str) -> go.Figure:
    """Each method's mean error, with two standard errors, against "n" or "orders"."""
    # The paper's method comes first, so that it has one colour in every such figure.
    methods = sorted(design.methods, key=lambda name: name != PAPER_METHOD)
    traces = [
        _means(lines[lines["method"] == name], against, method_label(name), number)
        for number, name in enumerate(methods)
    ]
    x = axis(_AXIS_TITLES[against], type="log", tickvals=getattr(design, against))
    y = axis("Error, F (± 2 standard errors)", rangemode="tozero" if against == "n" else "normal")
    return xy_figure(traces, x, y, height=400, showlegend=True)


def rate_figure(lines: pd.DataFrame) -> go.Figure:
    """One method's mean error against n, and a line ∝ 1/√n through its last point."""
    sizes, errors = lines["n"].to_numpy(), lines["F"].to_numpy()
    measured = _means(lines, "n", "Order-averaged estimate", 0)
    rate = errors[-1] * (sizes[-1] / sizes) ** 0.5
    promised = line(sizes, rate, "The rate, 1/√n", color=GREY, dash="dash")
    x = axis(_AXIS_TITLES["n"], type="log", tickvals=sizes, exponentformat="none")
    y = axis("Error, F (± 2 standard errors)", type="log", tickvals=[0.25, 0.5, 1, 2, 4, 8])
    return xy_figure([measured, promised], x, y, height=380)


def _means(lines: pd.DataFrame, against: str, name: str, number: int) -> go.Scatter:
    x, y, error = (lines[column].to_numpy() for column in (against, "F", "F_se"))
    trace = line(x, y, name, **style.series_line(number))
    trace.marker = {**style.series_marker(number), "size": 8}
    bars = {"array": 2 * error, "thickness": 1}
    return trace.update(mode="lines+markers", error_y=bars, yhoverformat=".3g")


def error_figure(rates: Mapping[str, Floats]) -> go.Figure:
    """Every split's error, and their mean, in a row for each classifier."""
    errors, rows = np.array(list(rates.values())), np.arange(len(rates))
    spread = np.linspace(-0.25, 0.25, errors.shape[1])  # many splits have the very same error
    places = np.add.outer(rows, spread).ravel()
    splits = points(errors.ravel(), places, "One split", color=GREY, opacity=0.6)
    means = points(errors.mean(axis=1), rows, "Mean", color=ORANGE, symbol="diamond", size=12)
    x = axis("Test samples put in the wrong class", tickformat=".1~%")
    y = axis("", tickvals=rows, ticktext=list(rates), autorange="reversed", zeroline=False)
    figure = xy_figure([splits, means], x, y, height=120 + 44 * len(rates))
    return figure.update_traces(hovertemplate="%{x:.1%}")
