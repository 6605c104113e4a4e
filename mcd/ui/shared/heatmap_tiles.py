"""Heatmaps in rows, with titles and colour keys."""

from collections.abc import Sequence
from dataclasses import dataclass

import plotly.graph_objects as go
import streamlit as st

from mcd.plots.heatmaps import SIGNED, SUPPORT_COLOURS, ColourScale
from mcd.ui.framework.chart import chart


@dataclass(frozen=True)
class Tile:
    """A heatmap with a title and a caption, both in Markdown."""

    key: str
    title: str
    figure: go.Figure
    caption: str = ""


def tile(item: Tile) -> None:
    with st.container(gap="xsmall", key=f"tile-{item.key}"):
        st.markdown(f"**{item.title}**")
        # The style sheet makes containers with such keys square.
        with st.container(key=f"square-{item.key}"):
            chart(item.figure, item.key, f"Heatmap: {item.title}", height="stretch")
        if item.caption:
            st.caption(item.caption)


def tiles(items: Sequence[Tile], across: int = 4) -> None:
    """Draw heatmaps in rows that wrap on a narrow screen."""
    grid = st.grid(across, min_column_width=130)
    for item in items:
        with grid.cell():
            tile(item)


def colour_key(limit: float, quantity: str, scale: ColourScale = SIGNED) -> None:
    """Draw the one scale that a set of heatmaps shares."""
    stops = ", ".join(f"{colour} {position:.1%}" for position, colour in scale)
    lowest = f"−{limit:.2g}" if scale is SIGNED else "0"
    highest = f"+{limit:.2g}" if scale is SIGNED else f"{limit:.2g}"
    # The scale fits the pairs, so variances may pass its end; nothing passes a correlation of 1.
    beyond = "" if "correlation" in quantity.lower() and highest in ("1", "+1") else " or beyond"
    st.html(
        f'<div class="colour-key"><span>{quantity}</span><span>{lowest}'
        f'<i class="ramp" style="background: linear-gradient(to right, {stops})"></i>'
        f"{highest}{beyond}</span><span><i></i>exactly zero</span></div>"
    )


def support_key() -> None:
    swatches = "".join(
        f'<span><i style="background: {colour}"></i>{kind}</span>'
        for kind, colour in SUPPORT_COLOURS.items()
    )
    st.html(f'<div class="colour-key">{swatches}<span><i></i>rightly zero</span></div>')
