"""Heatmaps in rows, with titles and colour keys."""

from collections.abc import Sequence
from dataclasses import dataclass

import plotly.graph_objects as go
import streamlit as st

from mcd.lesson import blocks
from mcd.plots.heatmaps import SIGNED, ColourScale
from mcd.ui.framework.drawing import draw


@dataclass(frozen=True)
class Tile:
    """A square figure. Its words are plain text, but a caption is bold between ** and **."""

    key: str
    title: str
    figure: go.Figure
    caption: str = ""
    warning: str = ""


def tile(item: Tile) -> None:
    tiles([item], across=1)


def tiles(items: Sequence[Tile], across: int = 4) -> None:
    """Draw figures in rows that wrap on a narrow screen.

    They are one element, because a redraw costs Streamlit time for every element on the page.
    """
    contents = [
        blocks.chart(item.key, item.figure, item.title, item.title)
        | {"caption": item.caption, "warning": item.warning, "height": None}
        for item in items
    ]
    if items:
        draw([blocks.row(contents, across=across)], f"tiles-{items[0].key}")


def colour_key(
    limit: float, quantity: str, scale: ColourScale = SIGNED, blank: str = "exactly zero"
) -> None:
    """Draw the one scale that a set of heatmaps shares."""
    stops = ", ".join(f"{colour} {position:.1%}" for position, colour in scale)
    lowest = f"−{limit:.2g}" if scale is SIGNED else "0"
    highest = f"+{limit:.2g}" if scale is SIGNED else f"{limit:.2g}"
    # The scale fits the pairs, so variances may pass its end; nothing passes a correlation of 1.
    beyond = "" if "correlation" in quantity.lower() and highest in ("1", "+1") else " or beyond"
    st.html(
        f'<div class="colour-key"><span>{quantity}</span><span>{lowest}'
        f'<i class="ramp" style="background: linear-gradient(to right, {stops})"></i>'
        f"{highest}{beyond}</span><span><i></i>{blank}</span></div>"
    )
