"""Colours and layout that every figure shares. The colours work on light and dark pages."""

import html
from collections.abc import Mapping, Sequence

import plotly.graph_objects as go
from plotly.basedatatypes import BaseTraceType

# From Okabe and Ito's colour-blind-safe set.
BLUE, ORANGE, GREEN, PURPLE, GOLD, SKY = (
    "#0f7fc4",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
)
GREY = "#858585"
_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, GOLD, SKY, GREY)
MOST_COLOURS = 16
"""More groups than this cannot be told apart by colour and shape."""
# Plotly's own templates style every kind of trace, and copying one is half the cost of a figure.
TEMPLATE = {"layout": {"colorway": _COLOURS}}
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "cross", "star", "triangle-down")


def literal(text: object) -> str:
    """Escape a user's text, which Plotly would otherwise read as HTML or LaTeX."""
    return html.escape(str(text), quote=False).replace("$", "&#36;")


def series_line(index: int) -> dict[str, object]:
    """Tell lines apart by pattern as well as colour."""
    return {"color": _COLOURS[index % len(_COLOURS)], "dash": _DASHES[index % len(_DASHES)]}


def series_marker(index: int) -> dict[str, str]:
    return {"color": _COLOURS[index % len(_COLOURS)], "symbol": _SYMBOLS[index % len(_SYMBOLS)]}


def axis(title: str, **options: object) -> dict[str, object]:
    scale = {"exponentformat": "power"} if options.get("type") == "log" else {}
    return {"title": {"text": title, "standoff": 8}, "automargin": True, **scale, **options}


def xy_figure(
    traces: Sequence[BaseTraceType],
    x: Mapping[str, object],
    y: Mapping[str, object],
    height: int = 320,
    **layout: object,
) -> go.Figure:
    legend = {"orientation": "h", "x": 0, "y": 1.0, "yanchor": "bottom", "title": {"text": ""}}
    # Plotly widens margins that are too small, but draws everything again to do so.
    has_legend = layout.get("showlegend", len(traces) > 1)
    margin = {"l": 66, "r": 12, "t": 44 if has_legend else 12, "b": 54}
    layout = {"legend": legend, "margin": margin, "template": TEMPLATE, **layout}
    return go.Figure(list(traces), {"xaxis": x, "yaxis": y, "height": height, **layout})


def cursor(x: float) -> dict[str, object]:
    """A vertical line at the value on show; a player moves it as the figure's first shape."""
    line = {"color": GREY, "width": 2}
    return {"type": "line", "x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper", "line": line}


def level(name: str, x: Sequence[float], y: float) -> go.Scatter:
    """A horizontal reference line that appears in the legend."""
    line = {"color": GREY, "dash": "dot"}
    return go.Scatter(x=[x[0], x[-1]], y=[y, y], name=name, mode="lines", line=line)
