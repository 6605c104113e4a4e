"""Draws a Plotly figure that is redrawn in place when it changes."""

from collections.abc import Callable

import plotly.graph_objects as go

from mcd.lesson import blocks
from mcd.ui.framework.drawing import draw


def chart(
    figure: go.Figure,
    key: str,
    alt: str,
    height: int | None = None,
    on_pick: Callable[[int], None] | None = None,
) -> None:
    """Draw one figure; `alt` says what it shows to someone who cannot see it.

    `on_pick` hears the `customdata` of a point that is clicked, or the number of a heatmap's
    cell, counted row by row.
    """
    options = {"height": height or figure.layout.height, "picks": on_pick is not None}
    draw([blocks.chart(key, figure, alt) | options], key, {key: on_pick} if on_pick else None)
