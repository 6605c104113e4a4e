"""Figures on single orders and their average."""

import numpy as np
import plotly.graph_objects as go

from mcd.plots.style import BLUE, GREY, ORANGE, axis, level, xy_figure
from mcd.studies.orders import OrderStudy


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
