"""Matrices as pictures: orange is positive, blue negative, and an exact zero is left blank."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mcd.core.runtime.arrays import Floats, largest_off_diagonal
from mcd.data.covariates import is_grouping
from mcd.genes.symbols import with_id
from mcd.plots import style
from mcd.plots.style import GREY, VIOLET, literal, shortened, wrapped

ColourScale = list[tuple[float, str]]

_BLANK, _HAIR = "rgba(128,128,128,0)", 1e-12
# Transparency lets one scale serve both themes. The jump beside zero keeps small values visible.
SIGNED: ColourScale = [
    (0.0, "rgba(8,92,170,1)"),
    (0.15, "rgba(15,127,196,0.85)"),
    (0.5 - _HAIR, "rgba(15,127,196,0.12)"),
    (0.5 - _HAIR / 2, _BLANK),
    (0.5 + _HAIR / 2, _BLANK),
    (0.5 + _HAIR, "rgba(230,110,10,0.13)"),
    (0.85, "rgba(222,98,0,0.88)"),
    (1.0, "rgba(190,62,0,1)"),
]
# For entries that only tend to zero, and should be seen to vanish.
FADING: ColourScale = [
    *SIGNED[:2],
    (0.49, "rgba(15,127,196,0.14)"),
    (0.5 - _HAIR, "rgba(15,127,196,0)"),
    (0.5 + _HAIR, "rgba(230,110,10,0)"),
    (0.51, "rgba(230,110,10,0.15)"),
    *SIGNED[-2:],
]
MAGNITUDE: ColourScale = [
    (0.0, _BLANK),
    (_HAIR, "rgba(142,82,190,0.1)"),
    (1.0, "rgba(142,82,190,1)"),
]
# These differ in lightness as well as hue, and hovering names each.
SUPPORT_COLOURS = {
    "found": "rgba(140,140,140,1)",
    "missed": "rgba(20,110,200,1)",
    "spurious": "rgba(255,185,64,1)",
}
SUPPORT_SCALE: ColourScale = [
    (kind / 3, colour) for kind, colour in enumerate([_BLANK, *SUPPORT_COLOURS.values()])
]
_MOST_TRACKS = 4
_MOST_SAMPLES_NAMED = 50
_MOST_NAMED = 45  # of more variables against each other, the axes name some
_TRACK = 13  # pixels


def colour_limit(matrices: Iterable[Floats]) -> float:
    """Return one limit for all the matrices, set by the pairs: variances may saturate it."""
    matrices = list(matrices)
    largest = max(largest_off_diagonal(matrix) for matrix in matrices)
    return largest or max(float(np.abs(matrix).max()) for matrix in matrices) or 1.0


class Track(NamedTuple):
    """A band of colours above a heatmap of samples, for the classes or a covariate."""

    name: str
    colours: list[str]
    """One for each sample."""
    key: dict[str, str]
    """What the colours mean."""


def tracks_of(covariates: pd.DataFrame) -> list[Track]:
    """Colour the first few covariates that colours can tell apart; a quantity goes by its rank."""
    tracks, used = list[Track](), 0
    for name, covariate in covariates.items():
        if not is_grouping(covariate):
            known = covariate.astype(float).replace([np.inf, -np.inf], np.nan).dropna()
            colours = known.rank(pct=True).map(lambda k: "#" + f"{round(235 - 200 * k):02x}" * 3)
            ends = known[[known.idxmin(), known.idxmax()]] if len(known) else known
            key = {f"{v:.{3 if abs(v) < 1000 else 6}g}": colours[k] for k, v in ends.items()}
        elif used + covariate.nunique() <= style.MOST_COLOURS:
            key = {level: m["color"] for level, m in style.group_markers(covariate, used).items()}
            used += len(key)
            colours = covariate.dropna().map(str).map(key)
        else:
            continue
        tracks.append(Track(str(name), [colours.get(k, "#ffffff") for k in covariate.index], key))
        if len(tracks) == _MOST_TRACKS:
            break
    return tracks


@dataclass(frozen=True, eq=False)
class Heatmap:
    """What to draw of genes × genes, genes × samples or modules × traits."""

    cells: pd.DataFrame
    caption: str
    limit: float
    """The size of value at which the colours end."""
    quantity: str = "Correlation"
    is_square: bool = False
    """Whether the columns are the same variables as the rows."""
    is_sparse: bool = False
    """Whether an exact zero means something, and must stand out from a small value."""
    labels: Mapping[Any, str] = field(default_factory=dict)
    """What to write beside the rows, if not their ids."""
    marked: Collection[Any] = ()
    """The rows to outline."""
    modules: Sequence[int] = ()
    """Each row's module, or 0. The rows of a module lie together."""
    texts: pd.DataFrame | None = None
    """What to write in the cells."""
    tracks: Sequence[Track] = ()

    @property
    def row_names(self) -> dict[str, str]:
        """Each row's whole name, which hovering shows, with what is written beside the row."""
        labels = {row: self.labels.get(row, str(row)) for row in self.cells.index}
        cut = shortened if self.texts is None else lambda name: "\n".join(wrapped(name, 32, 2))
        return {with_id(label, row): cut(label) for row, label in labels.items()}

    @property
    def column_names(self) -> dict[str, str]:
        if self.is_square:
            return self.row_names
        return {name: shortened(name) for name in map(str, self.cells.columns)}

    @property
    def shows_column_names(self) -> bool:
        return self.is_square or self.cells.shape[1] <= _MOST_SAMPLES_NAMED

    def boxes(self) -> dict[int, dict[str, float]]:
        """Return the edges of the box around each module."""
        boxes = {}
        for number in set(self.modules) - {0}:
            top = self.modules.index(number) - 0.5
            bottom = top + self.modules.count(number)
            left, right = (top, bottom) if self.is_square else (-0.5, self.cells.shape[1] - 0.5)
            boxes[number] = {"x0": left, "x1": right, "y0": top, "y1": bottom}
        return boxes

    def key(self) -> dict[str, str]:
        """Return the tracks' colours by their meanings."""
        return {
            f"{t.name}: {level}": colour for t in self.tracks for level, colour in t.key.items()
        }


def heatmap_figure(shown: Heatmap) -> go.Figure:
    rows, columns = list(map(literal, shown.row_names)), list(map(literal, shown.column_names))
    cells = go.Heatmap(
        z=shown.cells.to_numpy(np.float32),
        x=columns,
        y=rows,
        zmin=-shown.limit,
        zmax=shown.limit,
        colorscale=SIGNED if shown.is_sparse else FADING,
        colorbar={"thickness": 12, "len": 0.7, "title": {"text": shown.quantity, "side": "right"}},
        hovertemplate="%{y} and %{x}<br>%{z:.3~g}<extra></extra>",
    )
    axis = {
        "type": "category",  # or ids such as 7157 would make it numeric
        "constrain": "domain",
        "showgrid": False,
        "ticks": "",
    }
    x, y = axis | {"constraintoward": "right"}, axis | {"constraintoward": "top"}
    y |= {"autorange": "reversed"}
    # An alias replaces a name on hovering too, so the ticks belong to a second pair of axes.
    ticks = {"automargin": True, "tickfont": {"size": 12 if len(rows) <= 35 else 9}}
    layout = {
        "xaxis": x | {"showticklabels": False},
        "yaxis": y | {"showticklabels": False},
        "xaxis3": x | ticks | _twin("x", shown.column_names) | {"tickangle": -90},
        "yaxis3": y | ticks | _twin("y", shown.row_names),
        "margin": {"l": 1, "r": 1, "t": 1, "b": 1},
        "template": style.TEMPLATE,
    }
    on_twins = go.Scatter(x=[], y=[], xaxis="x3", yaxis="y3", showlegend=False)
    figure = go.Figure([cells, on_twins], layout | _outlines(shown))
    figure.update_layout(xaxis3_showticklabels=shown.shows_column_names)
    if shown.is_square:
        if len(rows) <= _MOST_NAMED:
            every = {"dtick": 1, "tickfont": {"size": 9}} if len(rows) > 20 else {"dtick": 1}
            figure.update_layout(xaxis3=every, yaxis3=every)
        return figure.update_layout(yaxis_scaleanchor="x", height=min(380 + 7 * len(rows), 620))
    row_height, letter_width = 12, 6
    if shown.texts is not None:
        row_height = 28 if any("\n" in tick for tick in shown.row_names.values()) else 22
        letter_width = 4
        figure.data[0].update(text=shown.texts.to_numpy().tolist(), texttemplate="%{text}")
        figure.data[0].update(textfont_size=11, xgap=1, ygap=1)
        figure.update_layout(xaxis3={"side": "top", "tickangle": -45, "dtick": 1})
        figure.update_layout(yaxis3_tickfont_size=11)
    for_names = letter_width * min(max(map(len, columns)), 30) * shown.shows_column_names
    figure.update_layout(height=max(row_height * len(rows), 200) + for_names + 20, yaxis3_dtick=1)
    return _with_tracks(figure, shown) if shown.tracks else figure


def _twin(axis: str, names: Mapping[str, str]) -> dict[str, Any]:
    """Return what makes an axis follow another, and write its names short."""
    aliases = {literal(name): literal(tick).replace("\n", "<br>") for name, tick in names.items()}
    across = "y" if axis == "x" else "x"
    return {"overlaying": axis, "matches": axis, "anchor": across, "labelalias": aliases}


def _outlines(shown: Heatmap) -> dict[str, Any]:
    """Return a frame, a box around each marked row, and a numbered box around each module."""
    n_rows, n_columns = shown.cells.shape
    across = {"x0": -0.5, "x1": n_columns - 0.5}
    shapes: list[dict[str, Any]] = [
        {**across, "y0": -0.5, "y1": n_rows - 0.5, "line": {"color": GREY, "width": 1}}
    ]
    marked = np.flatnonzero(shown.cells.index.isin(shown.marked))
    boxes = [*shown.boxes().values(), *({**across, "y0": k - 0.5, "y1": k + 0.5} for k in marked)]
    shapes += [{**box, "line": {"color": VIOLET, "width": 2}} for box in boxes]
    badge = {"bgcolor": VIOLET, "font": {"color": "white", "size": 10}, "borderpad": 0}
    corner = {"xanchor": "right", "yanchor": "top", "showarrow": False}
    numbers = [
        {"text": str(number), "x": box["x1"], "y": box["y0"], **badge, **corner}
        for number, box in shown.boxes().items()
    ]
    return {"shapes": shapes, "annotations": numbers}


def _with_tracks(figure: go.Figure, shown: Heatmap) -> go.Figure:
    """Add the tracks above the cells, and their key below."""
    samples = figure.data[0].x
    for row, track in enumerate(shown.tracks):
        # Plotly checks colours one by one, which is slow, but not numbers on a scale.
        codes, colours = pd.factorize(np.array(track.colours))
        marker = {"color": codes, "colorscale": [*colours, GREY], "cmin": 0, "cmax": len(colours)}
        band = go.Bar(x=samples, y=np.full(len(samples), 0.86), base=row - 0.43, yaxis="y2")
        band.update(marker=marker, marker_line_width=0, width=1, hoverinfo="x", showlegend=False)
        figure.add_trace(band)
    for meaning, colour in shown.key().items():
        figure.add_trace(style.points([None], [None], literal(meaning), color=colour, size=10))
    bands, names = _TRACK * len(shown.tracks), [literal(shortened(t.name)) for t in shown.tracks]
    border = 1 - bands / (figure.layout.height + bands)
    return figure.update_layout(
        yaxis_domain=[0, border - 0.005],
        yaxis2={"domain": [border, 1], "range": [len(names) - 0.5, -0.5], "automargin": True}
        | {"tickvals": list(range(len(names))), "ticktext": names, "tickfont": {"size": 10}},
        legend={"orientation": "h", "yref": "container", "y": 0, "font": {"size": 11}},
        height=figure.layout.height + bands + 30 + 7 * len(shown.key()),
        barmode="overlay",
    )
