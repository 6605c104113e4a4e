"""The lessons' figures that set methods side by side, on one data set or in a simulation."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mcd.core.runtime.arrays import Floats
from mcd.estimators.methods import PAPER_METHOD
from mcd.plots.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    axis,
    cursor,
    level,
    series_line,
    series_marker,
    xy_figure,
)
from mcd.studies.comparison import RocCurve
from mcd.studies.simulation.design import Design
from mcd.studies.simulation.results import ROW, Results
from mcd.studies.simulation.tables import row_labels

_AXIS_TITLES = {"n": "Samples, n", "orders": "Orders averaged, M"}


def spectrum_figure(estimates: Mapping[str, Floats], truth: Floats | None) -> go.Figure:
    lines = {name: series_line(number) for number, name in enumerate(estimates)}
    if truth is not None:
        estimates, lines["Truth"] = {"Truth": truth, **estimates}, {"color": GREY, "width": 5}
    ranks = np.arange(1, len(next(iter(estimates.values()))) + 1)
    traces = [
        go.Scatter(
            x=ranks, y=np.linalg.eigvalsh(matrix)[::-1], name=name, mode="lines", line=lines[name]
        )
        for name, matrix in estimates.items()
    ]
    traces.append(level("Zero", ranks.tolist(), 0))
    return xy_figure(traces, axis("Rank, largest first"), axis("Eigenvalue"), height=460)


def roc_figure(curves: Mapping[str, RocCurve]) -> go.Figure:
    """A line along each method's path, and a marker where it is tuned."""
    traces = []
    for number, (name, curve) in enumerate(curves.items()):
        spurious, found = curve.path.T
        group = {"name": name, "legendgroup": name}
        traces += [
            go.Scatter(
                x=spurious,
                y=found,
                mode="lines",
                line=series_line(number),
                showlegend=False,
                **group,
            ),
            go.Scatter(
                x=[curve.chosen[0]],
                y=[curve.chosen[1]],
                mode="markers",
                marker={**series_marker(number), "size": 12},
                **group,
            ),
        ]
    share = {"range": [-0.03, 1.03], "tickformat": ".0%"}
    x, y = axis("True zeros wrongly kept", **share), axis("True pairs found", **share)
    return xy_figure(traces, x, y, height=460)


def ranking_figure(ranking: pd.DataFrame) -> go.Figure:
    """Each method's risk above the best one's, with two standard errors of that difference."""
    trace = go.Scatter(
        x=ranking["excess"],
        y=ranking.index,
        error_x={"array": 2 * ranking["excess_se"]},
        mode="markers",
        marker={"color": BLUE, "size": 10},
    )
    x = axis("Held-out risk above the best (± 2 standard errors)", zeroline=True)
    return xy_figure([trace], x, axis("", autorange="reversed"), height=110 + 34 * len(ranking))


def weights_figure(weights: Mapping[str, float]) -> go.Figure:
    bars = go.Bar(x=list(weights.values()), y=list(weights), orientation="h", marker_color=BLUE)
    x = axis("Weight in the mix", range=[0, 1], tickformat=".0%")
    return xy_figure([bars], x, axis("", autorange="reversed"))


def false_share_figure(shares: Mapping[str, Floats], fdr: float, study: int) -> go.Figure:
    """Each rule's share of false pairs in one study after another, beside the rate promised."""
    studies = np.arange(1, len(next(iter(shares.values()))) + 1)
    markers = ({"color": PURPLE, "size": 10}, {"color": GREEN, "size": 9, "symbol": "square"})
    traces = [
        go.Scatter(x=studies, y=values, name=name, mode="markers", marker=marker)
        for (name, values), marker in zip(shares.items(), markers, strict=True)
    ]
    traces.append(level(f"{fdr:.0%}", [0.5, len(studies) + 0.5], fdr))
    y = axis("Share of its pairs that are false", tickformat=".0%", rangemode="tozero")
    return xy_figure(traces, axis("Study", dtick=1), y, shapes=[cursor(study)])


def distribution_figure(results: Results, lines: pd.DataFrame, measure: str) -> go.Figure:
    """A box over each method's replicates, with the paper's mean where it has one."""
    labelled = lines.assign(label=row_labels(lines, results.design))
    replicates = labelled[[*ROW, "label"]].merge(results.replicates, on=ROW)
    traces = [
        go.Box(
            x=replicates[measure].to_numpy(),
            y=replicates["label"].tolist(),
            name="Replicates",
            orientation="h",
            boxpoints="all",
            pointpos=0,
            jitter=0.6,
            marker={"color": BLUE, "size": 3, "opacity": 0.5},
            line={"color": BLUE, "width": 1.5},
            xhoverformat=".3g",
        )
    ]
    if len(published := labelled.dropna(subset=f"paper_{measure}")):
        marker = {"color": ORANGE, "symbol": "diamond", "size": 11}
        x, y = published[f"paper_{measure}"].to_numpy(), published["label"].tolist()
        traces.append(go.Scatter(x=x, y=y, name="Paper's mean", mode="markers", marker=marker))
    methods = axis(
        "",
        type="category",
        categoryorder="array",
        categoryarray=labelled["label"].tolist(),
        range=[len(lines) - 0.5, -0.5],
        dtick=1,
    )
    return xy_figure(traces, axis(measure), methods, height=110 + 34 * len(lines), showlegend=True)


def trend_figure(lines: pd.DataFrame, design: Design, measure: str, against: str) -> go.Figure:
    """Each method's mean, with two standard errors, against "n" or "orders"."""
    labelled = lines.assign(label=row_labels(lines, design, with_orders=against == "n"))
    # The paper's method comes first, so that it has one colour in every such figure.
    labelled = labelled.sort_values("method", key=lambda name: name != PAPER_METHOD, kind="stable")
    traces = [
        go.Scatter(
            x=series[against].to_numpy(),
            y=series[measure].to_numpy(),
            error_y={"array": 2 * series[f"{measure}_se"].to_numpy(), "thickness": 1},
            name=label,
            mode="lines+markers",
            line=series_line(number),
            marker={**series_marker(number), "size": 8},
            yhoverformat=".3g",
        )
        for number, (label, series) in enumerate(labelled.groupby("label", sort=False))
    ]
    x = axis(_AXIS_TITLES[against], type="log", tickvals=getattr(design, against))
    y = axis(f"{measure} (± 2 standard errors)", rangemode="tozero" if against == "n" else "normal")
    return xy_figure(traces, x, y, height=400, showlegend=True)


def rate_figure(lines: pd.DataFrame) -> go.Figure:
    """One method's mean error against n, and a line ∝ 1/√n through its last point."""
    sizes, errors = lines["n"].to_numpy(), lines["F"].to_numpy()
    measured = go.Scatter(
        x=sizes,
        y=errors,
        error_y={"array": 2 * lines["F_se"].to_numpy(), "thickness": 1},
        name="Order-averaged estimate",
        mode="lines+markers",
        line={"color": BLUE},
    )
    rate, line = errors[-1] * (sizes[-1] / sizes) ** 0.5, {"color": GREY, "dash": "dash"}
    promised = go.Scatter(x=sizes, y=rate, name="The rate, 1/√n", mode="lines", line=line)
    x = axis(_AXIS_TITLES["n"], type="log", tickvals=sizes, exponentformat="none")
    y = axis("Error, F (± 2 standard errors)", type="log", tickvals=[0.25, 0.5, 1, 2, 4, 8])
    return xy_figure([measured, promised], x, y, height=380)
