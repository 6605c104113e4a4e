"""Matrices as pictures: orange is positive, blue negative, and an exact zero is left blank."""

from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mcd.analysis.heatmaps import TraitMap
from mcd.core.runtime.arrays import Floats, Integers, largest_off_diagonal
from mcd.plots.style import GREY, MODULE_COLOURS, TEMPLATE, literal, shortened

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
CATEGORIES = {"type": "category", "automargin": True, "showgrid": False, "ticks": ""}
"""An axis of names. Without its type, ids such as 7157 would make it numeric."""
_ROW, _COLUMN = 22, 26  # pixels of a module and a trait
_LONGEST_HEADING, _LONGEST_GROUP = 34, 23


def colour_limit(matrices: Iterable[Floats]) -> float:
    """Return one limit for all the matrices, set by the pairs: variances may saturate it."""
    matrices = list(matrices)
    largest = max(largest_off_diagonal(matrix) for matrix in matrices)
    return largest or max(float(np.abs(matrix).max()) for matrix in matrices) or 1.0


def module_runs(modules: Integers) -> list[tuple[int, float, int]]:
    """Return each module's number, middle row and number of rows; its rows lie together."""
    places = pd.Series(np.arange(len(modules))).groupby(modules, sort=False)
    return [(int(number), rows.mean(), len(rows)) for number, rows in places if number]


def correlation_figure(
    correlation: Floats,
    names: Sequence[str],
    marked: Collection[str] = (),
    modules: Integers | None = None,
) -> go.Figure:
    """Draw a heatmap with names. It outlines the `marked` rows, and each run of one module."""
    labels, limit = list(map(literal, names)), colour_limit([correlation])
    cells = go.Heatmap(z=correlation.astype(np.float32), x=labels, y=labels, colorscale=SIGNED)
    cells.update(zmin=-limit, zmax=limit, colorbar={"thickness": 12, "len": 0.6, "title": "r"})
    cells.hovertemplate = "%{y} and %{x}<br>%{z:.3~g}<extra></extra>"
    across, outline = {"x0": -0.5, "x1": len(names) - 0.5}, {"color": GREY, "width": 1}
    rows = [(k - 0.5, k + 0.5) for k, name in enumerate(names) if name in marked]
    frame = (across["x0"], across["x1"])
    shapes = [{**across, "y0": low, "y1": high, "line": outline} for low, high in [frame, *rows]]
    numbers, violet = [], {"color": MODULE_COLOURS[1], "width": 2}
    for number, middle, size in [] if modules is None else module_runs(modules):
        low, high = middle - size / 2, middle + size / 2
        shapes.append({"x0": low, "x1": high, "y0": low, "y1": high, "line": violet})
        badge = {"bgcolor": MODULE_COLOURS[0], "font": {"color": "white", "size": 10}}
        corner = {"x": high, "y": low, "xanchor": "right", "yanchor": "top", "showarrow": False}
        numbers.append({"text": str(number), "borderpad": 0, **badge, **corner})
    axis = {
        **CATEGORIES,
        # One long name would squeeze the cells; hovering gives it whole.
        "labelalias": {literal(name): literal(shortened(name)) for name in names},
        "constrain": "domain",
        "tickfont": {"size": 12 if len(names) <= 35 else 9},
    }
    layout = {
        "xaxis": {**axis, "constraintoward": "right", "tickangle": -90},
        "yaxis": {**axis, "constraintoward": "top", "autorange": "reversed", "scaleanchor": "x"},
        "margin": {"l": 1, "r": 1, "t": 1, "b": 1},
        "template": TEMPLATE,
    }
    return go.Figure([cells], {**layout, "shapes": shapes, "annotations": numbers})


def least_trait_width(shown: TraitMap) -> int:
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
        colorscale=FADING,
        text=marks.to_numpy().tolist(),
        texttemplate="%{text}",
        textfont={"size": 11},
        hovertext=np.where(np.isnan(q), "", np.char.mod(", q = %.1g", q)).tolist(),
        hovertemplate="%{y} and %{x}<br>r = %{z:.2f}%{hovertext}<extra></extra>",
        xgap=1,
        ygap=1,
        colorbar={"thickness": 10, "len": 160, "lenmode": "pixels", "title": {"text": "r"}},
    )
    fixed = {**CATEGORIES, "fixedrange": True}
    headings = [literal(short_heading(name)) for name in r.columns]
    is_slanted = len(columns) > 3
    above = 30 + round(4.4 * max(map(len, headings))) if is_slanted else 30
    layout = {
        "xaxis": {**fixed, "side": "top", "tickvals": columns, "ticktext": headings}
        | {"tickangle": -45 if is_slanted else 0, "tickfont": {"size": 11}}
        | {"range": [-0.5, max(len(columns), 2) - 0.5]},
        "yaxis": {**fixed, "autorange": "reversed", "dtick": 1, "tickfont": {"size": 12}},
        "height": max(_ROW * len(rows), 170) + above + 6,
        "margin": {"l": 8, "r": 8, "t": above, "b": 6},
        "template": TEMPLATE,
    }
    if selected in r.index:
        row, line = r.index.get_loc(selected), {"color": MODULE_COLOURS[1], "width": 2.5}
        box = {"x0": -0.5, "x1": len(columns) - 0.5, "y0": row - 0.5, "y1": row + 0.5}
        layout["shapes"] = [{**box, "line": line}]
    return go.Figure([cells], layout)
