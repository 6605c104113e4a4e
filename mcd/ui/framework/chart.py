"""Draws a Plotly figure so that a change is quick.

`st.plotly_chart` builds a changed figure from nothing, several times over. While the axes stay
the same, this one redraws in place. It uses the plotly.js of the installed Python package.
"""

from collections.abc import Callable
from importlib.resources import files
from pathlib import Path
from typing import Literal

import plotly.graph_objects as go
import streamlit as st

from mcd.ui.framework.browser import asset, component
from mcd.ui.framework.internals import serve_folder
from mcd.ui.framework.text import PRESENTING

_FRAME = '<div class="chart" role="figure" aria-busy="true"><div></div></div>'
_FONT_SIZE, _PRESENTING_FONT_SIZE = 13, 19
_LOADER = """<script>
if (!document.getElementById("plotly-library")) {
  const onload = () => dispatchEvent(new Event("plotly-loaded"));
  const script = { id: "plotly-library", src: "%s/plotly.min.js", onload };
  document.head.append(Object.assign(document.createElement("script"), script));
}
</script>"""


def load_plotly() -> None:
    """Have the browser fetch the library from this server, while the page is being computed."""
    folder = serve_folder("plotly", Path(str(files("plotly") / "package_data")))
    st.html(_LOADER % folder, unsafe_allow_javascript=True)


def chart(
    figure: go.Figure,
    key: str,
    alt: str,
    height: int | Literal["stretch"] | None = None,
    on_pick: Callable[[int], None] | None = None,
) -> None:
    """Draw a figure; `alt` says what it shows to someone who cannot see it.

    `on_pick` hears the `customdata` of a point that is clicked, or the number of a heatmap's
    cell, counted row by row.
    """

    def report() -> None:
        if on_pick and isinstance(picked := st.session_state[key].get("pick"), int):
            on_pick(picked)

    content = {
        "figure": figure.to_json(validate=False),
        "alt": alt,
        "picks": on_pick is not None,
        "fontSize": _PRESENTING_FONT_SIZE if PRESENTING.value else _FONT_SIZE,
    }
    draw = component("mcd_chart", html=_FRAME, js=asset("chart.js"), isolate_styles=False)
    draw(key=key, data=content, height=height or figure.layout.height, on_pick_change=report)
