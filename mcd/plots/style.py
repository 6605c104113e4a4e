"""Colours and layout that every figure shares. The colours work on light and dark pages.

In the figures of an analysis, orange and blue are the signs of a correlation or a deviation. Violet
is any module, as numbers and names tell modules apart. The other colours are groups of samples.
"""

import html
import re
from collections.abc import Mapping, Sequence
from textwrap import wrap
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from plotly.basedatatypes import BaseTraceType

from mcd.data.covariates import levels_in_order

# From Okabe and Ito's colour-blind-safe set.
BLUE, ORANGE, GREEN, PURPLE, GREY = "#0f7fc4", "#d55e00", "#009e73", "#cc79a7", "#858585"
_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, "#e69f00", "#56b4e9", GREY)
DIVERGING = ("#085caa", "#f7f7f7", "#be3e00")
"""From the most negative value to the most positive."""
MOST_COLOURS = 16
"""More groups than this cannot be told apart by colour and shape."""
# Plotly's own templates style every kind of trace, and copying one is half the cost of a figure.
TEMPLATE = {"layout": {"colorway": _COLOURS}}
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "cross", "star", "triangle-down")
VIOLET = "#7a62b3"
GROUP_COLOURS = (
    *("#009e73", "#d9a800", "#cc79a7", "#35b8c9", "#a8366f", "#8a8a2b", "#8c6d31", "#7fc97f"),
    *("#ee99aa", "#66788a", "#c7b37a", "#e0409a", "#4d7f1f", "#b5c800", "#7d4b4b", "#79d2b5"),
)


def literal(text: object) -> str:
    """Escape a user's text, which Plotly would otherwise read as HTML or LaTeX."""
    return html.escape(str(text), quote=False).replace("$", "&#36;")


def line(x: Any, y: Any, name: str = "", **style: object) -> go.Scatter:
    """Return a line, which is in the legend if it has a name."""
    showlegend = None if name else False
    return go.Scatter(x=x, y=y, name=name, mode="lines", line=style, showlegend=showlegend)


def points(x: Any, y: Any, name: str = "", **marker: object) -> go.Scatter:
    """Return markers, which are in the legend if they have a name."""
    showlegend = None if name else False
    return go.Scatter(x=x, y=y, name=name, mode="markers", marker=marker, showlegend=showlegend)


def box(x: Any, name: str = "", **marker: object) -> go.Box:
    """Return a horizontal box plot, with every value drawn over it."""
    dots = {"boxpoints": "all", "pointpos": 0, "jitter": 0.6, "marker": marker}
    return go.Box(x=x, name=name, orientation="h", line_width=1, xhoverformat=".3g", **dots)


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
    style = {"color": GREY, "width": 2}
    return {"type": "line", "x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper", "line": style}


def level(name: str, x: Sequence[float], y: float) -> go.Scatter:
    """A horizontal reference line that appears in the legend."""
    return line([x[0], x[-1]], [y, y], name, color=GREY, dash="dot")


def group_markers(groups: pd.Series, first: int = 0) -> dict[str, dict[str, str]]:
    """Return each group's colour and shape, in the order of their names."""
    return {
        name: {**series_marker(number), "color": GROUP_COLOURS[number % len(GROUP_COLOURS)]}
        for number, name in enumerate(levels_in_order(groups), start=first)
    }


def shortened(name: str, most: int = 30) -> str:
    """Cut a long name: a protein group to its first id, and then the middle, as ends differ."""
    if len(name) > most:
        name = re.sub(r";[^\s()]+", ";…", name)
    head = most // 2
    return name if len(name) <= most else f"{name[:head]}…{name[head + 1 - most :]}"


def wrapped(name: str, width: int, most_lines: int) -> list[str]:
    """Break a name into lines between its words. A word that is far too long is cut."""
    words = " ".join(map(shortened, name.split(" ")))
    whole_words: dict[str, Any] = {"break_long_words": False, "break_on_hyphens": False}
    return wrap(words, width, max_lines=most_lines, placeholder=" …", **whole_words)
