"""The lessons' figures that set methods side by side, on one data set or in a simulation."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mcd.core.runtime.arrays import Floats
from mcd.estimators.methods import PAPER_METHOD
from mcd.plots import style
from mcd.plots.style import BLUE, GREY, ORANGE, axis, cursor, level, line, points, xy_figure
from mcd.studies.comparison import RocCurve
from mcd.studies.simulation.design import Design
from mcd.studies.simulation.tables import ROW, Results, row_labels

_AXIS_TITLES = {"n": "Samples, n", "orders": "Orders averaged, M"}
_MEAN = {"color": ORANGE, "symbol": "diamond", "size": 12}


def spectrum_figure(estimates: Mapping[str, Floats], truth: Floats | None) -> go.Figure:
    lines = {name: style.series_line(number) for number, name in enumerate(estimates)}
    if truth is not None:
        estimates, lines["Truth"] = {"Truth": truth, **estimates}, {"color": GREY, "width": 5}
    ranks = np.arange(1, len(next(iter(estimates.values()))) + 1)
    traces = [
        line(ranks, np.linalg.eigvalsh(matrix)[::-1], name, **lines[name])
        for name, matrix in estimates.items()
    ]
    traces.append(level("Zero", ranks.tolist(), 0))
    return xy_figure(traces, axis("Rank, largest first"), axis("Eigenvalue"), height=460)


def roc_figure(curves: Mapping[str, RocCurve]) -> go.Figure:
    """A line along each method's path, and a marker where it is tuned."""
    traces = []
    for number, (name, curve) in enumerate(curves.items()):
        spurious, found = curve.path.T
        path = line(spurious, found, name, **style.series_line(number)).update(showlegend=False)
        tuned = points(curve.chosen[:1], curve.chosen[1:], name, **style.series_marker(number))
        traces += [path.update(legendgroup=name), tuned.update(legendgroup=name, marker_size=12)]
    share = {"range": [-0.03, 1.03], "tickformat": ".0%"}
    x, y = axis("True zeros wrongly kept", **share), axis("True pairs found", **share)
    return xy_figure(traces, x, y, height=460)


def ranking_figure(ranking: pd.DataFrame) -> go.Figure:
    """Each method's risk above the best one's, with two standard errors of that difference."""
    trace = points(ranking["excess"], ranking.index, color=BLUE, size=10)
    trace.error_x = {"array": 2 * ranking["excess_se"]}
    x = axis("Held-out risk above the best (± 2 standard errors)", zeroline=True)
    return xy_figure([trace], x, axis("", autorange="reversed"), height=110 + 34 * len(ranking))


def weights_figure(weights: Mapping[str, float]) -> go.Figure:
    bars = go.Bar(x=list(weights.values()), y=list(weights), orientation="h", marker_color=BLUE)
    x = axis("Weight in the mix", range=[0, 1], tickformat=".0%")
    return xy_figure([bars], x, axis("", autorange="reversed"))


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


def distribution_figure(results: Results, lines: pd.DataFrame, measure: str) -> go.Figure:
    """A box over each method's replicates, with the paper's mean where it has one."""
    labelled = lines.assign(label=row_labels(lines, results.design))
    replicates = labelled[[*ROW, "label"]].merge(results.replicates, on=ROW)
    x, y = replicates[measure].to_numpy(), replicates["label"].tolist()
    traces = [style.box(x, "Replicates", color=BLUE, size=3, opacity=0.5).update(y=y)]
    if len(published := labelled.dropna(subset=f"paper_{measure}")):
        x, y = published[f"paper_{measure}"].to_numpy(), published["label"].tolist()
        traces.append(points(x, y, "Paper's mean", **_MEAN))
    methods = axis("", type="category", categoryarray=labelled["label"].tolist(), dtick=1)
    methods["range"] = [len(lines) - 0.5, -0.5]
    return xy_figure(traces, axis(measure), methods, height=110 + 34 * len(lines), showlegend=True)


def trend_figure(lines: pd.DataFrame, design: Design, measure: str, against: str) -> go.Figure:
    """Each method's mean, with two standard errors, against "n" or "orders"."""
    labelled = lines.assign(label=row_labels(lines, design, with_orders=against == "n"))
    # The paper's method comes first, so that it has one colour in every such figure.
    labelled = labelled.sort_values("method", key=lambda name: name != PAPER_METHOD, kind="stable")
    traces = [
        _means(series, against, measure, label, number)
        for number, (label, series) in enumerate(labelled.groupby("label", sort=False))
    ]
    x = axis(_AXIS_TITLES[against], type="log", tickvals=getattr(design, against))
    y = axis(f"{measure} (± 2 standard errors)", rangemode="tozero" if against == "n" else "normal")
    return xy_figure(traces, x, y, height=400, showlegend=True)


def rate_figure(lines: pd.DataFrame) -> go.Figure:
    """One method's mean error against n, and a line ∝ 1/√n through its last point."""
    sizes, errors = lines["n"].to_numpy(), lines["F"].to_numpy()
    measured = _means(lines, "n", "F", "Order-averaged estimate", 0)
    rate = errors[-1] * (sizes[-1] / sizes) ** 0.5
    promised = line(sizes, rate, "The rate, 1/√n", color=GREY, dash="dash")
    x = axis(_AXIS_TITLES["n"], type="log", tickvals=sizes, exponentformat="none")
    y = axis("Error, F (± 2 standard errors)", type="log", tickvals=[0.25, 0.5, 1, 2, 4, 8])
    return xy_figure([measured, promised], x, y, height=380)


def _means(lines: pd.DataFrame, against: str, measure: str, name: str, number: int) -> go.Scatter:
    x, y, error = (lines[column].to_numpy() for column in (against, measure, f"{measure}_se"))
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
    means = points(errors.mean(axis=1), rows, "Mean", **_MEAN)
    x = axis("Test samples put in the wrong class", tickformat=".1~%")
    y = axis("", tickvals=rows, ticktext=list(rates), autorange="reversed", zeroline=False)
    figure = xy_figure([splits, means], x, y, height=120 + 44 * len(rates))
    return figure.update_traces(hovertemplate="%{x:.1%}")
