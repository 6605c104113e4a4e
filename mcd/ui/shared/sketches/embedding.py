"""Puts a sketch on a page."""

from collections.abc import Callable, Iterable
from functools import cache
from importlib.resources import files

import streamlit as st

from mcd.ui.framework.browser import component
from mcd.ui.shared.sketches.contents import Sketch

_ROOT = '<div class="sketch"></div>'


@cache
def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def script_for(kinds: Iterable[str]) -> str:
    """Return JavaScript whose `mountSketch` can draw these kinds."""
    kinds = list(dict.fromkeys(kinds))
    parts = [_asset(f"{name}.js") for name in ("drawing", "pictures", *kinds)]
    return "\n".join([*parts, f"const SKETCHES = {{ {', '.join(kinds)} }};"])


def style_sheet() -> str:
    return _asset("sketches.css")


def sketch(content: Sketch, on_step: Callable[[int], None] | None = None, key: str = "") -> None:
    """Draw a sketch; `on_step` hears the step that the reader moves it to."""
    kind = content["kind"]
    key = key or f"sketch-{kind}"

    def report() -> None:
        if on_step and isinstance(step := st.session_state[key].get("step"), int):
            on_step(step)

    script = script_for([kind]) + _asset("component.js")
    draw = component(f"mcd_{kind}", html=_ROOT, js=script, css=style_sheet())
    draw(key=key, data=content, on_step_change=report)
