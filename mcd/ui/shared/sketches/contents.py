"""What each kind of sketch is given, as values that JSON can hold."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcd.core.runtime.arrays import Floats
from mcd.plots.heatmaps import SIGNED
from mcd.plots.style import literal
from mcd.studies.geometry import round_cloud
from mcd.studies.orders import SingleOrder
from mcd.studies.regressions import Walk

Sketch = dict[str, Any]

_SHADES = 127
_CLOUD_POINTS = 14


@dataclass(frozen=True)
class Frame:
    caption: str
    matrices: Sequence[Floats]
    notes: Sequence[str]
    """One under each matrix."""


def cloud() -> Sketch:
    return {"kind": "cloud", "points": round_cloud(_CLOUD_POINTS, 2).tolist()}


def triangle() -> Sketch:
    return {"kind": "triangle", "ab": 0.8, "bc": 0.8, "ac": 0.4}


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
    return {"kind": "shuffle", "sample": picture(sample, limit), "orders": orders, **_axes(names)}


def frames(
    label: str,
    titles: Sequence[str],
    sequence: Sequence[Frame],
    names: Sequence[str],
    limit: float,
    rest: int = -1,
    curves: Mapping[str, Sequence[float]] | None = None,
) -> Sketch:
    """Matrices side by side under a slider, which plays as far as frame `rest`.

    `curves` have a title each, and a value for every frame.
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
        "rest": rest % len(sequence),
        "limit": limit,
        "curves": [[title, [*map(float, values)]] for title, values in (curves or {}).items()],
        **_axes(names),
    }


def picture(matrix: Floats, limit: float) -> str:
    """Pack a matrix as a signed shade a cell. Only an exact zero gets shade 0."""
    shades = np.sign(matrix) * np.ceil(_SHADES * np.minimum(np.abs(matrix) / limit, 1))
    return base64.b64encode(shades.astype(np.int8).tobytes()).decode()


def _axes(names: Sequence[str]) -> Sketch:
    """`labels` are the names as the Plotly heatmaps on the same page spell them."""
    return {"names": list(names), "labels": [literal(name) for name in names], "scale": SIGNED}
