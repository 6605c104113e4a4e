"""The parts that a lesson is made of, as values that JSON can hold.

assets/blocks.js draws them, in the app and in the one-file lesson alike. Text is never read as
HTML. It may hold **bold**, *italics* and `code`; pass a user's own words through `escaped`.
"""

import base64
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
import plotly.graph_objects as go

Block = dict[str, Any]
Patches = Mapping[str, Mapping[str, object]]
"""For the key of each block that a frame changes, the fields that change."""


@dataclass(frozen=True)
class View:
    """A page's content under one choice of data and settings."""

    claim: str
    blocks: list[Block]


def escaped(words: object) -> str:
    return re.sub(r"[\\*`]", r"\\\g<0>", str(words))


def title(claim: str) -> Block:
    """The page's heading, which a player patches as "claim"."""
    return {"kind": "title", "key": "claim", "text": claim}


def heading(words: str, key: str = "") -> Block:
    """A section's heading; the key is also its anchor in a link."""
    return {"kind": "heading", "text": words, "key": key}


def text(words: str, key: str = "") -> Block:
    """A statement about the result on show."""
    return {"kind": "text", "style": "result", "text": words, "key": key}


def note(words: str) -> Block:
    return {"kind": "text", "style": "note", "text": words}


def warning(words: str, key: str = "") -> Block:
    """A caution, which takes no room while it has no words."""
    return text(words, key) | {"style": "warning"}


def prose(words: str) -> Block:
    """What a speaker would say aloud: presentation mode leaves it out."""
    return {"kind": "text", "style": "prose", "text": words, "spoken": True}


def aside(words: str) -> Block:
    return note(words) | {"spoken": True}


def row(blocks: Iterable[Block], least: int = 128, across: int | None = None) -> Block:
    """Blocks side by side, which wrap when each would be under `least` pixels wide."""
    blocks = list(blocks)
    return {"kind": "row", "blocks": blocks, "least": least, "across": across or len(blocks)}


def column(*blocks: Block, span: int = 1) -> Block:
    """Blocks one above another, as one item of a row, `span` places wide."""
    return {"kind": "column", "blocks": list(blocks), "span": span}


def chart(key: str, figure: go.Figure, alt: str, title: str = "") -> Block:
    """A Plotly figure. A player may patch its `cursor`."""
    content = {"figure": figure.to_json(validate=False), "height": figure.layout.height}
    return {"kind": "chart", "key": key, "alt": alt, "title": title, **content}


def sketch(content: Mapping[str, object]) -> Block:
    return {"kind": "sketch", "key": f"sketch-{content['kind']}", "content": content}


def download(label: str, name: str, content: str) -> Block:
    """A link that saves a text file, with no request to a server."""
    return {"kind": "download", "label": label, "name": name, "content": content}


def table(cells: pd.DataFrame, alt: str, muted: Iterable[str] = ()) -> Block:
    """A table of text, headed by its index and columns."""
    return {
        "kind": "table",
        "alt": alt,
        "columns": [str(cells.index.name or ""), *map(str, cells.columns)],
        "rows": [[*map(str, line)] for line in cells.itertuples()],
        "muted": list(muted),
    }


def player(
    key: str,
    label: str,
    frames: Iterable[tuple[str, Patches]],
    index: int,
    marks: Mapping[str, int] | None = None,
    style: Literal["transport", "slider"] = "transport",
) -> Block:
    """A slider over frames, each a caption and its changes to other blocks.

    `marks` are buttons that go to a frame.
    """
    return {
        "kind": "player",
        "key": key,
        "label": label,
        "style": style,
        "frames": [{"caption": caption, "patches": patches} for caption, patches in frames],
        "index": index,
        "marks": list((marks or {}).items()),
    }


def choice(
    key: str,
    label: str,
    options: Mapping[str, View | Sequence[Block]],
    style: Literal["buttons", "transport"] = "buttons",
    index: int = 0,
) -> Block:
    """Content worked out in advance for each option, in place of a control that needs a server."""
    frames = [
        {"caption": name, "patches": {"claim": {"text": shown.claim}}, "blocks": shown.blocks}
        if isinstance(shown, View)
        else {"caption": name, "patches": {}, "blocks": list(shown)}
        for name, shown in options.items()
    ]
    marks = {name: place for place, name in enumerate(options)} if style == "buttons" else {}
    return player(key, label, [], index, marks) | {"frames": frames, "style": style}


def pack(values: np.ndarray) -> str:
    """Encode numbers as the top three bytes of their single precision: over four digits."""
    rounded = np.ascontiguousarray(values, dtype="<f4").ravel().view("<u4") + 0x80
    return base64.b64encode(rounded.view(np.uint8).reshape(-1, 4)[:, 1:].tobytes()).decode()


def without_spoken(blocks: Iterable[Block]) -> list[Block]:
    return [
        block | {"blocks": without_spoken(block["blocks"])} if "blocks" in block else block
        for block in blocks
        if not block.get("spoken")
    ]
