"""Figures of named variables: their correlations, their network, one pair, and LDA's errors."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mcd.core.runtime.arrays import Floats
from mcd.plots.heatmaps import colour_limit, heatmap, magnitude_heatmap
from mcd.plots.style import BLUE, GREEN, GREY, ORANGE, axis, literal, series_marker, xy_figure

MOST_NODE_LABELS = 90
BLOCK_LIMIT = 0.6
"""Shrunken correlations seldom go further, and would be too faint on a scale up to one."""
_EDGE_WIDTHS = (1.0, 2.2, 4.0)


def correlation_figure(
    correlation: Floats, names: Sequence[str], found: Collection[str] = ()
) -> go.Figure:
    """Draw a heatmap with names, and outline the rows of those that were `found`."""
    figure = heatmap(correlation, names, colour_limit([correlation]), labelled=True)
    for place in (place for place, name in enumerate(names) if name in found):
        row = {"x0": -0.5, "x1": len(names) - 0.5, "y0": place - 0.5, "y1": place + 0.5}
        figure.add_shape(type="rect", line={"color": GREEN, "width": 2}, **row)
    ticks = {"tickfont": {"size": 12 if len(names) <= 35 else 9}}
    return figure.update_traces(colorbar_title_text="r").update_layout(
        xaxis={**ticks, "constraintoward": "right", "tickangle": -90},
        yaxis={**ticks, "constraintoward": "top"},
    )


def block_figure(correlation: Floats, names: Sequence[str], first_size: int) -> go.Figure:
    """Draw absolute correlations, with lines between the two groups of variables."""
    line = {"line_color": GREY, "line_width": 1, "line_dash": "dot"}
    figure = magnitude_heatmap(np.abs(correlation), names, BLOCK_LIMIT)
    return figure.add_hline(first_size - 0.5, **line).add_vline(first_size - 0.5, **line)


def edge_widths(edges: pd.DataFrame) -> Floats:
    """Give each pair one of three widths, by its share of the strongest correlation."""
    sizes = edges["correlation"].abs().to_numpy()
    return np.array(_EDGE_WIDTHS)[np.digitize(sizes / sizes.max(initial=1e-300), [1 / 3, 2 / 3])]


def labelled_nodes(edges: pd.DataFrame, found: Collection[str] = ()) -> set[str]:
    """Return the names that there is room for: those found, and the best connected."""
    degrees = Counter([*edges["source"], *edges["target"]])
    return {*found, *(name for name, _ in degrees.most_common(MOST_NODE_LABELS))}


def network_figure(
    edges: pd.DataFrame,
    positions: Mapping[str, Floats],
    found: Collection[str] = (),
    name_size: int = 11,
) -> go.Figure:
    traces, widths = [], edge_widths(edges)
    for sign, name, colour, dash in (
        (1, "Positive", ORANGE, "solid"),
        (-1, "Negative", BLUE, "dot"),
    ):
        signed = (np.sign(edges["correlation"]) == sign).to_numpy()
        for number, width in enumerate(np.unique(widths[signed])):
            ends = edges.loc[signed & (widths == width), ["source", "target"]].to_numpy()
            gap = np.full(2, np.nan)
            x, y = np.concatenate([(positions[a], positions[b], gap) for a, b in ends]).T
            style = {"line": {"color": colour, "dash": dash, "width": width}, "opacity": 0.65}
            group = {"name": f"{name} correlation", "legendgroup": name, "showlegend": not number}
            traces.append(go.Scatter(x=x, y=y, mode="lines", hoverinfo="skip", **style, **group))
    degrees, named = Counter([*edges["source"], *edges["target"]]), labelled_nodes(edges, found)
    x, y = np.array(list(positions.values())).T
    nodes = go.Scatter(
        x=x,
        y=y,
        mode="markers+text",
        text=[literal(name) if name in named else "" for name in positions],
        textposition="top center",
        textfont={"size": name_size},
        hovertext=[f"{literal(name)}<br>Pairs drawn: {degrees[name]}" for name in positions],
        hoverinfo="text",
        marker={
            "color": [GREEN if name in found else GREY for name in positions],
            "symbol": ["star" if name in found else "circle" for name in positions],
            "size": [18 if name in found else 6 + 1.5 * degrees[name] ** 0.5 for name in positions],
            "opacity": 1,
        },
        cliponaxis=False,
        showlegend=False,
    )
    hidden = {"visible": False}
    margin = {"l": 12, "r": 12, "t": 36, "b": 4}
    return xy_figure([*traces, nodes], hidden, hidden, showlegend=True, margin=margin)


def pair_figure(values: pd.DataFrame, classes: pd.Series | None) -> go.Figure:
    """Plot the second column against the first, with a colour and a shape for each class."""
    groups = [("", values)] if classes is None else values.groupby(classes, dropna=False)
    traces = [
        go.Scatter(
            x=rows.iloc[:, 0],
            y=rows.iloc[:, 1],
            mode="markers",
            name="No class" if pd.isna(name) else literal(name),
            marker={**series_marker(number), "size": 8},
            hovertext=[literal(sample) for sample in rows.index],
        )
        for number, (name, rows) in enumerate(groups)
    ]
    x, y = (axis(literal(name), zeroline=False) for name in values.columns)
    return xy_figure(traces, x, y, height=360, showlegend=classes is not None)


def error_figure(rates: Mapping[str, Floats]) -> go.Figure:
    """Show every split's error, and their mean, in a row for each classifier."""
    errors = np.array(list(rates.values()))
    rows = np.arange(len(errors))
    spread = np.linspace(-0.25, 0.25, errors.shape[1])  # many splits have the very same error
    splits = go.Scatter(
        x=errors.ravel(),
        y=np.add.outer(rows, spread).ravel(),
        name="One split",
        marker={"color": GREY, "opacity": 0.6},
    )
    diamond = {"color": ORANGE, "symbol": "diamond", "size": 13}
    means = go.Scatter(x=errors.mean(axis=1), y=rows, name="Mean", marker=diamond)
    x = axis("Test samples put in the wrong class", tickformat=".1~%")
    y = axis("", tickvals=rows, ticktext=list(rates), autorange="reversed", zeroline=False)
    figure = xy_figure([splits, means], x, y, height=120 + 44 * len(rates))
    return figure.update_traces(mode="markers", hovertemplate="%{x:.1%}")
