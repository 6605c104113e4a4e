"""Figures on the choice of a tuning parameter."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mcd.core.penalty_path import BicPath
from mcd.core.runtime.arrays import Floats
from mcd.core.tuning import TuningCurve
from mcd.plots.style import BLUE, ORANGE, axis, cursor, series_line, series_marker, xy_figure

_PENALTY = "Penalty λ"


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
