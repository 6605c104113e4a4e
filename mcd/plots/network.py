"""A network of genes, or the map of modules."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mcd.analysis.network import clustered_order
from mcd.core.runtime.arrays import Floats
from mcd.genes.symbols import with_id
from mcd.plots.style import BLUE, ORANGE, VIOLET, line, literal, points, wrapped, xy_figure

MOST_NODES = 120  # sixty rows fit a page
_LINE_LETTERS = 20  # so that both columns of names fit a phone
_MOST_LINES = 5
_BEND = 0.35  # how far the top and bottom rows curve in
_POINTS_A_CURVE = 17
_EDGE_WIDTHS = np.array([0.7, 1.4, 2.4])
_LETTER_WIDTH, _FONT_SIZE, _LINE_HEIGHT = 6.2, 12, 16  # pixels


@dataclass(frozen=True, eq=False)
class Network:
    nodes: pd.DataFrame
    """`label` and its `lines`, `is_marked`, `size` in pixels, `x` (−1 to 1) and `y` (in rows)."""
    edges: pd.DataFrame
    """`source`, `target` and `correlation`."""
    curves: Floats
    """Edges × points × (x, y)."""
    caption: str
    n_rows: int
    row_height: float
    """In pixels."""


def lay_out(nodes: pd.DataFrame, edges: pd.DataFrame, caption: str) -> Network:
    """Put the nodes in two columns, linked ones near each other. `weight` (to 1) is their area."""
    ends = [nodes.index.get_indexer(edges[end]) for end in ("source", "target")]
    links = np.eye(len(nodes))
    links[ends[0], ends[1]] = links[ends[1], ends[0]] = edges["correlation"].clip(lower=0.01)
    nodes = nodes.iloc[clustered_order(links)]

    n_rows = (len(nodes) + 1) // 2
    row_height = float(np.clip(380 / max(n_rows, 1), 14, 48))
    size = np.maximum(min(row_height - 1, 30) * np.sqrt(nodes["weight"].to_numpy(float)), 9)
    lines = [wrapped(label, _LINE_LETTERS, _MOST_LINES) for label in nodes["label"]]
    needs = np.maximum([_LINE_HEIGHT * len(each) - 2 for each in lines], size + 1)
    left, right = needs[:n_rows], needs[n_rows:][::-1]
    height = max(max(n_rows, 1) * row_height, left.sum(), right.sum())
    y = np.r_[_spread(left, height), _spread(right, height)[::-1]] / height * n_rows - 0.5
    from_middle = (2 * y - (n_rows - 1)) / max(n_rows - 1, 1)
    x = np.where(np.arange(len(nodes)) < n_rows, -1, 1) * (1 - _BEND * from_middle**2)
    nodes = nodes.assign(x=x, y=y, size=size, lines=lines)
    first, last = (nodes.loc[edges[end], ["x", "y"]].to_numpy() for end in ("source", "target"))
    curves = _curves(first, last, n_rows)
    return Network(nodes, edges, curves, caption, n_rows, height / max(n_rows, 1))


def _spread(needs: Floats, height: float) -> Floats:
    """Return the middles of rows that need these heights, and share the rest of `height` evenly."""
    heights = needs + (height - needs.sum()) / max(len(needs), 1)
    return np.cumsum(heights) - heights / 2


def _curves(first: Floats, last: Floats, n_rows: int) -> Floats:
    """Return cubic Bézier curves; one between distant nodes of a side reaches further in."""
    is_across = first[:, 0] * last[:, 0] < 0
    span = np.abs(first[:, 1] - last[:, 1]) / max(n_rows - 1, 1)
    reach = np.where(is_across, 0.6, 0.14 + 0.9 * np.sqrt(span))
    inner = np.where(is_across, 0, np.abs(np.abs(first[:, 0]) - np.abs(last[:, 0])))
    controls = []
    for end, other in ((first, last), (last, first)):
        is_outer = np.abs(end[:, 0]) > np.abs(other[:, 0])
        x = end[:, 0] - np.sign(end[:, 0]) * (reach + inner * is_outer)
        controls.append(np.column_stack([x, end[:, 1]]))
    t = np.linspace(0, 1, _POINTS_A_CURVE)[:, None]
    weights = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    return weights @ np.stack([first, *controls, last], axis=1)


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


def network_figure(network: Network) -> go.Figure:
    """Draw a network. A node's `customdata` is its place among the nodes."""
    nodes, traces = network.nodes, []
    for name, colour, curves, widths in signed_edges(network):
        broken = np.concatenate([curves, np.full_like(curves[:, :1], np.nan)], axis=1)
        for number, width in enumerate(np.unique(widths)):
            x, y = broken[widths == width].reshape(-1, 2).T.astype(np.float32)
            dash = "dot" if colour == BLUE else "solid"
            trace = line(x, y, "" if number else name, color=colour, dash=dash, width=width)
            traces.append(trace.update(legendgroup=name, hoverinfo="skip", opacity=0.65))

    lines = nodes["lines"]
    left, right = (
        _LETTER_WIDTH * max((len(each) for some in lines[side] for each in some), default=0) + 22
        for side in (nodes["x"] < 0, nodes["x"] > 0)
    )
    hidden = {"visible": False, "fixedrange": True}
    return xy_figure(
        [*traces, _nodes(nodes)],
        {**hidden, "range": [-1, 1]},
        {**hidden, "range": [network.n_rows - 0.4, -0.6]},
        height=round(network.row_height * (network.n_rows + 0.2)) + 38,
        showlegend=True,
        legend={"orientation": "h", "x": 0.5, "xanchor": "center", "y": 1, "yanchor": "bottom"},
        margin={"l": left, "r": right, "t": 34, "b": 4},
    )


def _nodes(nodes: pd.DataFrame) -> go.Scatter:
    marker = {"color": VIOLET, "size": nodes["size"], "line": {"width": 0}}
    symbols = np.where(nodes["is_marked"], "diamond", "circle").tolist()
    return points(nodes["x"], nodes["y"], symbol=symbols, opacity=1, **marker).update(
        mode="markers+text",
        text=["<br>".join(map(literal, some)) for some in nodes["lines"]],
        textposition=np.where(nodes["x"] < 0, "middle left", "middle right").tolist(),
        textfont={"size": _FONT_SIZE, "weight": np.where(nodes["is_marked"], 800, 400).tolist()},
        customdata=list(range(len(nodes))),
        hovertext=[literal(with_id(label, name)) for name, label in nodes["label"].items()],
        hoverinfo="text",
        cliponaxis=False,
    )
