"""Puts the lesson's blocks on a page.

A run of blocks is one element, because a redraw costs Streamlit time for every element.
"""

from collections.abc import Callable, Mapping, Sequence

import plotly.graph_objects as go
import streamlit as st

from mcd.lesson import web
from mcd.lesson.blocks import Block, without_spoken
from mcd.lesson.blocks import chart as chart_block
from mcd.ui.framework.browser import run_module
from mcd.ui.framework.serving import PLOTLY_FILE
from mcd.ui.framework.text import PRESENTING

Listeners = Mapping[str, Callable[[int], None]]


def load_figures() -> None:
    """Send the blocks' styles, and have the browser fetch Plotly while the page is computed."""
    run_module("plotly", "plotly", PLOTLY_FILE, css=web.asset(*web.BLOCK_STYLES))


def draw(blocks: Sequence[Block], key: str, on_move: Listeners | None = None) -> None:
    """Draw blocks.

    `on_move` has, by the key of a player, sketch or chart, who hears the place chosen in it.
    """

    def report() -> None:
        match st.session_state[key].get("move"):
            case [str(name), int(place)] if on_move and name in on_move and place >= 0:
                on_move[name](place)

    presenting = PRESENTING.value
    data = {"blocks": without_spoken(blocks) if presenting else blocks, "presenting": presenting}
    run_module("blocks", key, data, '<div class="blocks"></div>', on_move_change=report)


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
    draw([chart_block(key, figure, alt) | options], key, {key: on_pick} if on_pick else None)
