"""Play, step and scrub through frames of the page's charts, without a trip to the server."""

import base64
from collections.abc import Callable, Sequence

import numpy as np
import streamlit as st

from mcd.ui.framework.browser import asset, component

Track = dict[str, object]


def array_track(chart: str, frames: Sequence[np.ndarray], trace: int = 0) -> Track:
    """Animate a trace's `y` (vectors) or `z` (symmetric matrices). Repeats are sent once."""
    places: dict[int, int] = {}
    packed: list[str] = []
    for frame in frames:
        if id(frame) not in places:
            places[id(frame)] = len(packed)
            values = frame if frame.ndim == 1 else frame[np.tril_indices(len(frame))]
            packed.append(base64.b64encode(values.astype("<f4").tobytes()).decode())
    return {
        "chart": chart,
        "trace": trace,
        "side": len(frames[0]) if frames[0].ndim == 2 else 0,
        "arrays": packed,
        "places": [places[id(frame)] for frame in frames],
    }


def difference_track(chart: str, first: int, second: int) -> Track:
    """Animate the difference of two matrix tracks, given by their places, without sending it."""
    return {"chart": chart, "between": [first, second]}


def cursor_track(chart: str, positions: Sequence[float]) -> Track:
    """Move a figure's `cursor`."""
    return {"chart": chart, "positions": list(positions)}


def player(
    label: str,
    captions: Sequence[str],
    index: int,
    tracks: Sequence[Track],
    on_rest: Callable[[int], None],
) -> None:
    """Draw the controls. The page draws frame `index`; `on_rest` hears where the visitor stops."""
    key = f"player-{label}"

    def report() -> None:
        rested = st.session_state[key].get("rest")
        if isinstance(rested, int) and 0 <= rested < len(captions):
            on_rest(rested)

    sources = {kind: asset(f"player.{kind}") for kind in ("html", "css", "js")}
    data = {"label": label, "captions": list(captions), "index": index, "tracks": list(tracks)}
    component("mcd_player", **sources)(key=key, data=data, on_rest_change=report)
