"""Figures that the reader can drag, which are computed in the browser.

Each kind is one function in assets/sketches/KIND.js. This module makes what it is given.
"""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcd.core.runtime.arrays import Floats
from mcd.plots.heatmaps import SIGNED
from mcd.studies.orders import SingleOrder, Walk
from mcd.studies.textbook import round_cloud

Sketch = dict[str, Any]

_SHADES = 127  # of each sign, so that a cell is one byte
_CLOUD_POINTS = 14
TRIANGLE: Sketch = {"kind": "triangle", "ab": 0.8, "bc": 0.8, "ac": 0.4}
LASSO: Sketch = {"kind": "lasso", "slopes": [0.7, 0.35], "penalty": 0.2}
CHAIN: Sketch = {"kind": "chain", "links": [0.7, 0.55, 0.7, 0.55]}


@dataclass(frozen=True)
class Frame:
    caption: str
    matrices: Sequence[Floats]
    """With fewer matrices than panels, the last panels are hidden."""
    notes: Sequence[str]
    """One under each matrix."""


def statements(lines: Mapping[str, str], in_steps: bool = False) -> Sketch:
    """Lines of text, as a lead in bold and the rest."""
    return {"kind": "statements", "lines": list(lines.items()), "inSteps": in_steps}


def cloud() -> Sketch:
    return {"kind": "cloud", "points": round_cloud(_CLOUD_POINTS, 2).tolist()}


def regressions(walk: Walk, step: int) -> Sketch:
    return {
        "kind": "regressions",
        "names": walk.names,
        "columns": walk.columns.T.tolist(),
        "residuals": walk.residuals.T.tolist(),
        "lower": walk.decomposition.lower.tolist(),
        "variances": walk.decomposition.variances.tolist(),
        "step": step,
    }


def shuffle(
    sample: Floats,
    singles: Sequence[SingleOrder],
    notes: Sequence[str],
    names: Sequence[str],
    limit: float,
) -> Sketch:
    """S moves into each order, turns into that order's estimate, and moves back."""
    orders = [
        {
            "title": f"Order {single.number}",
            "order": single.order.tolist(),
            "picture": picture(single.covariance, limit),
            "note": note,
        }
        for single, note in zip(singles, notes, strict=True)
    ]
    shared = _axes(names, limit, "Covariance")
    return {"kind": "shuffle", "sample": picture(sample, limit), "orders": orders, **shared}


def frames(
    label: str,
    titles: Sequence[str],
    sequence: Sequence[Frame],
    names: Sequence[str],
    limit: float,
    stops: Sequence[int] | None = None,
    curves: Mapping[str, Sequence[float]] | None = None,
    positions: Sequence[float] = (),
    quantity: str = "Covariance",
) -> Sketch:
    """Matrices side by side over a slider. The talk stops at the frames in `stops`, or at all.

    `curves` have a title each and a value for every frame, which is drawn against `positions`.
    """
    pictures: dict[str, int] = {}
    packed = [
        {
            "caption": frame.caption,
            "notes": list(frame.notes),
            "places": [
                pictures.setdefault(picture(matrix, limit), len(pictures))
                for matrix in frame.matrices
            ],
        }
        for frame in sequence
    ]
    return {
        "kind": "frames",
        "label": label,
        "titles": list(titles),
        "frames": packed,
        "pictures": list(pictures),
        "stops": list(dict.fromkeys(stops or range(len(sequence)))),
        "axis": [label, [*map(float, positions)]],
        "curves": [[title, [*map(float, values)]] for title, values in (curves or {}).items()],
        **_axes(names, limit, quantity),
    }


def picture(matrix: Floats, limit: float) -> str:
    """Pack a matrix as a signed shade a cell. Only an exact zero gets shade 0."""
    shades = np.sign(matrix) * np.ceil(_SHADES * np.minimum(np.abs(matrix) / limit, 1))
    return base64.b64encode(shades.astype(np.int8).tobytes()).decode()


def _axes(names: Sequence[str], limit: float, quantity: str) -> Sketch:
    return {"names": list(names), "scale": SIGNED, "limit": limit, "quantity": quantity}
