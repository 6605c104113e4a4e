"""The heatmap of modules against traits."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mcd.analysis.heatmaps import TraitMap
from mcd.plots.style import MODULE_COLOURS, TEMPLATE, literal, shortened

# Transparency lets one scale serve light and dark pages.
_SCALE = [
    (0.0, "rgba(8,92,170,1)"),
    (0.5, "rgba(15,127,196,0)"),
    (0.5, "rgba(230,110,10,0)"),
    (1.0, "rgba(205,72,0,1)"),
]
_ROW, _COLUMN = 22, 26
_LONGEST_HEADING, _LONGEST_GROUP = 34, 23


def least_width(shown: TraitMap) -> int:
    """Return the width in pixels below which the cells' numbers would collide."""
    return 250 + _COLUMN * shown.correlations.shape[1]


def short_heading(column: object) -> str:
    """Shorten "trait: group", at the cost of the trait's name, which every group repeats."""
    trait, colon, group = str(column).partition(": ")
    group = shortened(group, _LONGEST_GROUP)
    room = _LONGEST_HEADING - len(colon + group)
    return (trait if len(trait) <= room else f"{trait[: room - 1]}…") + colon + group


def trait_figure(
    shown: TraitMap, marks: pd.DataFrame, titles: Mapping[int, str], selected: int = 0
) -> go.Figure:
    """Colour each correlation, and write its mark in it."""
    r, q = shown.correlations, shown.q.to_numpy()
    rows, columns = [literal(titles[number]) for number in r.index], list(map(literal, r.columns))
    cells = go.Heatmap(
        z=r.to_numpy(np.float32),
        x=columns,
        y=rows,
        zmin=-1,
        zmax=1,
        colorscale=_SCALE,
        text=marks.to_numpy().tolist(),
        texttemplate="%{text}",
        textfont={"size": 11},
        hovertext=np.where(np.isnan(q), "", np.char.mod(", q = %.1g", q)).tolist(),
        hovertemplate="%{y} and %{x}<br>r = %{z:.2f}%{hovertext}<extra></extra>",
        xgap=1,
        ygap=1,
        colorbar={"thickness": 10, "len": 160, "lenmode": "pixels", "title": {"text": "r"}},
    )
    fixed = {"type": "category", "automargin": True, "showgrid": False, "fixedrange": True}
    headings = [literal(short_heading(name)) for name in r.columns]
    is_slanted = len(columns) > 3
    above = 30 + round(4.4 * max(map(len, headings))) if is_slanted else 30
    layout = {
        "xaxis": {**fixed, "side": "top", "tickvals": columns, "ticktext": headings}
        | {"tickangle": -45 if is_slanted else 0, "tickfont": {"size": 11}}
        | {"range": [-0.5, max(len(columns), 2) - 0.5]},
        "yaxis": {**fixed, "autorange": "reversed", "tickvals": rows, "tickfont": {"size": 12}}
        | {"ticktext": [literal(titles[number]) for number in r.index]},
        "height": max(_ROW * len(rows), 170) + above + 6,
        "margin": {"l": 8, "r": 8, "t": above, "b": 6},
        "template": TEMPLATE,
    }
    figure = go.Figure([cells], layout)
    if selected in r.index:
        row, line = r.index.get_loc(selected), {"color": MODULE_COLOURS[1], "width": 2.5}
        figure.add_shape(
            type="rect", x0=-0.5, x1=len(columns) - 0.5, y0=row - 0.5, y1=row + 0.5, line=line
        )
    return figure
