"""Matrices as pictures: orange is positive, blue negative, and an exact zero is left blank."""

from collections.abc import Iterable, Sequence

import numpy as np
import plotly.graph_objects as go

from mcd.core.runtime.arrays import Floats, largest_off_diagonal
from mcd.plots.style import TEMPLATE, literal, shortened

ColourScale = list[tuple[float, str]]

_BLANK, _HAIR = "rgba(128,128,128,0)", 1e-12
# Transparency lets one scale serve both themes. The jump beside zero keeps small values visible.
SIGNED: ColourScale = [
    (0.0, "rgba(8,92,170,1)"),
    (0.15, "rgba(15,127,196,0.85)"),
    (0.5 - _HAIR, "rgba(15,127,196,0.12)"),
    (0.5 - _HAIR / 2, _BLANK),
    (0.5 + _HAIR / 2, _BLANK),
    (0.5 + _HAIR, "rgba(230,110,10,0.13)"),
    (0.85, "rgba(222,98,0,0.88)"),
    (1.0, "rgba(190,62,0,1)"),
]
# For entries that only tend to zero, and should be seen to vanish.
FADING: ColourScale = [
    *SIGNED[:2],
    (0.49, "rgba(15,127,196,0.14)"),
    (0.5 - _HAIR, "rgba(15,127,196,0)"),
    (0.5 + _HAIR, "rgba(230,110,10,0)"),
    (0.51, "rgba(230,110,10,0.15)"),
    *SIGNED[-2:],
]
MAGNITUDE: ColourScale = [
    (0.0, _BLANK),
    (_HAIR, "rgba(142,82,190,0.1)"),
    (1.0, "rgba(142,82,190,1)"),
]
# These differ in lightness as well as hue, and hovering names each.
SUPPORT_COLOURS = {
    "found": "rgba(140,140,140,1)",
    "missed": "rgba(20,110,200,1)",
    "spurious": "rgba(255,185,64,1)",
}
SUPPORT_SCALE: ColourScale = [
    (kind / 3, colour) for kind, colour in enumerate([_BLANK, *SUPPORT_COLOURS.values()])
]
_FRAME = {
    "type": "rect",
    "xref": "x domain",
    "yref": "y domain",
    **{"x0": 0, "x1": 1, "y0": 0, "y1": 1},
    "line": {"color": "rgba(128,128,128,0.45)", "width": 1},
}
_MOST_TICK_LABELS = 12
_LONGEST_TICK_LABEL = 12
_MOST_PRINTED_VALUES = 6


def colour_limit(matrices: Iterable[Floats]) -> float:
    """Return one limit for all the matrices, set by the pairs: variances may saturate it."""
    matrices = list(matrices)
    largest = max(largest_off_diagonal(matrix) for matrix in matrices)
    return largest or max(float(np.abs(matrix).max()) for matrix in matrices) or 1.0


def heatmap(
    matrix: np.ndarray, names: Sequence[str], limit: float, *, labelled: bool = False
) -> go.Figure:
    """Draw a signed matrix on the scale ±limit. `labelled` adds names and a colour bar."""
    printed: dict[str, object] = {}
    if len(matrix) <= _MOST_PRINTED_VALUES:
        digits = ".2~f" if 0.1 <= limit < 100 else ".2~g"
        size = 18 if len(matrix) <= 3 else 10
        printed = {"texttemplate": f"%{{z:{digits}}}", "textfont": {"size": size}}
    return _matrix_figure(
        matrix, names, labelled, zmin=-limit, zmax=limit, colorscale=SIGNED, **printed
    )


def magnitude_heatmap(matrix: Floats, names: Sequence[str], limit: float) -> go.Figure:
    return _matrix_figure(matrix, names, False, zmin=0, zmax=limit, colorscale=MAGNITUDE)


def _matrix_figure(
    matrix: np.ndarray, names: Sequence[str], labelled: bool, **trace: object
) -> go.Figure:
    labels = [literal(name) for name in names[: len(matrix)]]
    short = {literal(name): literal(shortened(name)) for name in names if shortened(name) != name}
    names_fit = len(labels) <= _MOST_TICK_LABELS and max(map(len, labels)) <= _LONGEST_TICK_LABEL
    axis = {
        "type": "category",  # or ids such as 7157 would become a numeric axis
        "showticklabels": labelled or names_fit,
        "labelalias": short,  # one long name would squeeze the cells; hovering gives it whole
        "automargin": True,
        "constrain": "domain",
        "showgrid": False,
        "ticks": "",
    }
    trace = {
        "hovertemplate": "%{y} and %{x}<br>%{z:.3~g}<extra></extra>",
        "showscale": labelled,
        "colorbar": {"thickness": 12, "len": 0.6},
        **trace,
    }
    return go.Figure(
        [{"type": "heatmap", "z": matrix.astype(np.float32), "x": labels, "y": labels, **trace}],
        {
            "xaxis": axis,
            "yaxis": {**axis, "autorange": "reversed", "scaleanchor": "x"},
            "margin": {"l": 1, "r": 1, "t": 1, "b": 1},
            "plot_bgcolor": _BLANK,
            "shapes": [_FRAME],
            "template": TEMPLATE,
        },
        _validate=False,  # checking these constants would take most of a page's time
    )
