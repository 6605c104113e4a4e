"""A network of genes, or the map of modules."""

from collections.abc import Collection, Hashable, Iterator
from textwrap import TextWrapper

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mcd.analysis.network import Network
from mcd.core.runtime.arrays import Floats
from mcd.plots import style
from mcd.plots.style import BLUE, GREY, ORANGE, line, literal, points, shortened, xy_figure

LONGEST_LABEL = 36
_EDGE_WIDTHS = np.array([0.7, 1.4, 2.4])
_LETTER_WIDTH, _FONT_SIZE, _LEAST_MIDDLE = 6.2, 12, 90  # pixels


def signed_edges(network: Network) -> Iterator[tuple[str, str, Floats, Floats]]:
    """Yield the name, colour, curves and widths of the positive edges, then the negative.

    An edge has one of three widths, by where it stands between the weakest and the strongest.
    """
    r = network.edges["correlation"].to_numpy()
    steps = np.linspace(abs(r).min(initial=1), abs(r).max(initial=1e-9), 4)[1:3]
    widths = _EDGE_WIDTHS[np.digitize(abs(r), np.sort(steps))]
    for name, colour, rows in (("Rise together", ORANGE, r > 0), ("Move oppositely", BLUE, r < 0)):
        if rows.any():
            yield name, colour, network.curves[rows], widths[rows]


def row_height(network: Network) -> float:
    """Return the pixels for each row of nodes."""
    return float(np.clip(380 / max(network.n_rows, 1), 14, 48))


def styled_nodes(network: Network) -> pd.DataFrame:
    """Add each node's `colour`, `size` in pixels, and module `number` if they are of several."""
    nodes, largest = network.nodes, min(row_height(network) - 1, 30)
    has_module = nodes["module"] > 0
    return nodes.assign(
        colour=np.where(has_module, style.MODULE_COLOURS[0], GREY),
        size=np.maximum(largest * np.sqrt(nodes["weight"]), min(largest, 9)),
        number=nodes["module"].astype(str).where(has_module & (nodes["module"].nunique() > 1), ""),
    )


def network_figure(network: Network, marked: Collection[Hashable] = ()) -> go.Figure:
    """Draw a network. `customdata` is a node's place; after the nodes come the edges' midpoints."""
    nodes, edges, traces = styled_nodes(network), network.edges, []
    for name, colour, curves, widths in signed_edges(network):
        broken = np.concatenate([curves, np.full_like(curves[:, :1], np.nan)], axis=1)
        for number, width in enumerate(np.unique(widths)):
            x, y = broken[widths == width].reshape(-1, 2).T.astype(np.float32)
            dash = "dot" if colour == BLUE else "solid"
            trace = line(x, y, "" if number else name, color=colour, dash=dash, width=width)
            traces.append(trace.update(legendgroup=name, hoverinfo="skip", opacity=0.65))
    labels = nodes["label"].map(literal)
    pairs = zip(labels[edges["source"]], labels[edges["target"]], edges["correlation"], strict=True)
    x, y = network.curves[:, network.curves.shape[1] // 2].T
    midpoints = points(x, y, size=4, opacity=0).update(hoverinfo="text")
    midpoints.hovertext = [f"{first} and {second}: {r:.2f}" for first, second, r in pairs]
    midpoints.customdata = list(range(len(nodes), len(nodes) + len(edges)))

    # Long names break in two where the rows are tall enough, so that a phone can show them.
    width = LONGEST_LABEL if row_height(network) < 3.3 * _FONT_SIZE else 23
    wrapper = TextWrapper(width, break_long_words=False, drop_whitespace=False)
    lines = nodes["label"].map(lambda label: wrapper.wrap(shortened(label, LONGEST_LABEL)))
    left, right = (
        _LETTER_WIDTH * max((len(each) for some in lines[side] for each in some), default=0) + 22
        for side in (nodes["x"] < 0, nodes["x"] > 0)
    )
    hidden, badge = {"visible": False, "fixedrange": True}, {"color": "white", "size": 9}
    return xy_figure(
        [*traces, midpoints, _nodes(nodes, lines, nodes.index.isin(marked))],
        {**hidden, "range": [-1, 1]},
        {**hidden, "range": [network.n_rows - 0.4, -0.6]},
        height=round(row_height(network) * (network.n_rows + 0.2)) + 38,
        showlegend=True,
        legend={"orientation": "h", "x": 0.5, "xanchor": "center", "y": 1, "yanchor": "bottom"},
        margin={"l": left, "r": right, "t": 34, "b": 4},
        annotations=[
            {"x": node.x, "y": node.y, "text": node.number, "showarrow": False, "font": badge}
            for node in nodes[nodes["number"] != ""].itertuples()
        ],
    )


def least_width(figure: go.Figure) -> float:
    """Return the pixels that a network's names and edges need."""
    return figure.layout.margin.l + figure.layout.margin.r + _LEAST_MIDDLE


def _nodes(nodes: pd.DataFrame, lines: pd.Series, is_marked: np.ndarray) -> go.Scatter:
    marker = {"color": nodes["colour"].tolist(), "size": nodes["size"], "line": {"width": 0}}
    symbols = np.where(is_marked, "diamond", "circle").tolist()
    return points(nodes["x"], nodes["y"], symbol=symbols, opacity=1, **marker).update(
        mode="markers+text",
        text=["<br>".join(map(literal, some)) for some in lines],
        textposition=np.where(nodes["x"] < 0, "middle left", "middle right").tolist(),
        textfont={"size": _FONT_SIZE, "weight": np.where(is_marked, 800, 400).tolist()},
        customdata=list(range(len(nodes))),
        hovertext=nodes["label"].map(literal).tolist(),
        hoverinfo="text",
        cliponaxis=False,
    )
