"""A network of genes, or the map of modules."""

from collections.abc import Collection, Hashable
from textwrap import TextWrapper

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mcd.analysis.network import Network
from mcd.core.runtime.arrays import Floats
from mcd.plots.style import BLUE, ORANGE, literal, module_colour, shortened, xy_figure

SIGNS = ((1, "Rise together", ORANGE), (-1, "Move oppositely", BLUE))
LONGEST_LABEL = 36
_EDGE_WIDTHS = (0.7, 1.4, 2.4)
_LETTER_WIDTH, _FONT_SIZE, _LEAST_MIDDLE = 6.2, 12, 90


def edge_widths(edges: pd.DataFrame) -> Floats:
    """Give each edge one of three widths, by where it stands between the weakest and strongest."""
    sizes = edges["correlation"].abs().to_numpy()
    steps = np.linspace(sizes.min(initial=1), sizes.max(initial=1e-9), 4)[1:3]
    return np.array(_EDGE_WIDTHS)[np.digitize(sizes, np.sort(steps))]


def row_height(network: Network) -> float:
    """Return the pixels for each row of nodes."""
    return float(np.clip(380 / max(network.n_rows, 1), 14, 48))


def node_sizes(network: Network) -> Floats:
    """Return diameters in pixels, with areas that follow the weights."""
    largest = min(row_height(network) - 1, 30)
    return np.maximum(largest * np.sqrt(network.nodes["weight"].to_numpy()), min(largest, 9))


def node_numbers(network: Network) -> list[str]:
    """Return the module number to write on each gene, if the genes are of several modules."""
    modules = network.nodes["module"]
    is_mixed = modules.nunique() > 1
    return [str(number) if number and is_mixed else "" for number in modules]


def network_figure(network: Network, marked: Collection[Hashable] = ()) -> go.Figure:
    """Draw a network. `customdata` is a node's place; after the nodes come the edges' midpoints."""
    nodes, edges, traces = network.nodes, network.edges, []
    widths = edge_widths(edges)
    for sign, name, colour in SIGNS:
        is_signed = (np.sign(edges["correlation"]) == sign).to_numpy()
        for number, width in enumerate(np.unique(widths[is_signed])):
            curves = network.curves[is_signed & (widths == width)]
            broken = np.concatenate([curves, np.full_like(curves[:, :1], np.nan)], axis=1)
            x, y = broken.reshape(-1, 2).T.astype(np.float32)
            line = {"color": colour, "dash": "solid" if sign > 0 else "dot", "width": width}
            group = {"name": name, "legendgroup": name, "showlegend": not number, "opacity": 0.65}
            traces.append(go.Scatter(x=x, y=y, mode="lines", hoverinfo="skip", line=line, **group))
    labels = nodes["label"].map(literal)
    pairs = zip(labels[edges["source"]], labels[edges["target"]], edges["correlation"], strict=True)
    middle = network.curves[:, network.curves.shape[1] // 2]
    midpoints = go.Scatter(
        x=middle[:, 0],
        y=middle[:, 1],
        mode="markers",
        marker={"size": 4, "opacity": 0},
        customdata=list(range(len(nodes), len(nodes) + len(edges))),
        hovertext=[f"{first} and {second}: {r:.2f}" for first, second, r in pairs],
        hoverinfo="text",
        showlegend=False,
    )
    sizes, hidden = node_sizes(network), {"visible": False, "fixedrange": True}
    letters = pd.Series(
        [max(map(len, lines), default=0) for lines in _label_lines(network)], nodes.index
    )
    left, right = (
        _LETTER_WIDTH * max(letters[side], default=0) + 22
        for side in (nodes["x"] < 0, nodes["x"] > 0)
    )
    figure = xy_figure(
        [*traces, midpoints, _nodes(network, sizes, marked)],
        {**hidden, "range": [-1, 1]},
        {**hidden, "range": [network.n_rows - 0.4, -0.6]},
        height=round(row_height(network) * (network.n_rows + 0.2)) + 38,
        showlegend=True,
        legend={"orientation": "h", "x": 0.5, "xanchor": "center", "y": 1, "yanchor": "bottom"},
        hovermode="closest",
        margin={"l": left, "r": right, "t": 34, "b": 4},
    )
    font = {"color": "white", "size": 9}
    numbers = (
        {"x": x, "y": y, "text": number, "showarrow": False, "font": font}
        for x, y, number in zip(nodes["x"], nodes["y"], node_numbers(network), strict=True)
        if number
    )
    return figure.update_layout(annotations=list(numbers))


def least_width(figure: go.Figure) -> float:
    """Return the pixels that a network's names and edges need."""
    return figure.layout.margin.l + figure.layout.margin.r + _LEAST_MIDDLE


def _label_lines(network: Network) -> list[list[str]]:
    """Break long names in two where the rows are tall enough, so that a phone can show them."""
    names = [shortened(label, LONGEST_LABEL) for label in network.nodes["label"]]
    if row_height(network) < 3.3 * _FONT_SIZE:
        return [[name] for name in names]
    wrapper = TextWrapper(23, break_long_words=False, drop_whitespace=False)
    return [wrapper.wrap(name) or [name] for name in names]


def _nodes(network: Network, sizes: Floats, marked: Collection[Hashable]) -> go.Scatter:
    nodes = network.nodes
    is_marked = nodes.index.isin(marked)
    names = ["<br>".join(map(literal, lines)) for lines in _label_lines(network)]
    return go.Scatter(
        x=nodes["x"],
        y=nodes["y"],
        mode="markers+text",
        text=names,
        textposition=np.where(nodes["x"] < 0, "middle left", "middle right").tolist(),
        textfont={"size": _FONT_SIZE, "weight": np.where(is_marked, 800, 400).tolist()},
        customdata=list(range(len(nodes))),
        hovertext=nodes["label"].map(literal).tolist(),
        hoverinfo="text",
        marker={
            "color": [module_colour(number) for number in nodes["module"]],
            "symbol": np.where(is_marked, "diamond", "circle").tolist(),
            "size": sizes,
            "opacity": 1,
            "line": {"width": 0},
        },
        cliponaxis=False,
        showlegend=False,
    )
