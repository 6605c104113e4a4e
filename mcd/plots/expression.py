"""The clustered map of variables × samples, with its dendrograms and tracks."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from mcd.analysis.heatmaps import ExpressionMap
from mcd.data.covariates import is_grouping
from mcd.plots.style import (
    GREY,
    MODULE_COLOURS,
    MOST_COLOURS,
    TEMPLATE,
    group_markers,
    literal,
    shortened,
)

LIMIT = 2.5
COLOURS = ((0.0, "#085caa"), (0.5, "#f7f7f7"), (1.0, "#be3e00"))
_MOST_TRACKS, _UNKNOWN = 4, "#ffffff"
_ROW, _TRACK, _TREE, _LEAST_BODY = 11, 13, 46, 200


@dataclass(frozen=True)
class Track:
    name: str
    colours: list[str]
    """One for each sample."""
    key: dict[str, str]
    """What the colours mean."""


def tracks_of(covariates: pd.DataFrame) -> list[Track]:
    """Colour the classes and the first few covariates that colours can tell apart."""
    tracks, used = [], 0
    for name, covariate in covariates.items():
        if not is_grouping(covariate):
            known = covariate.astype(float).replace([np.inf, -np.inf], np.nan)
            shares = known.rank(pct=True).dropna()
            greys = sample_colorscale("Greys", (0.15 + 0.75 * shares).tolist(), colortype="tuple")
            colours = pd.Series(
                ["#" + f"{round(255 * grey[0]):02x}" * 3 for grey in greys], shares.index
            )
            ends = (known.idxmin(), known.idxmax()) if len(shares) else ()
            key = {
                f"{known[end]:,.{'3g' if abs(known[end]) < 1000 else '0f'}}": colours[end]
                for end in ends
            }
        elif covariate.nunique() <= MOST_COLOURS:
            key = {level: mark["color"] for level, mark in group_markers(covariate, used).items()}
            used += len(key)
            colours = covariate.dropna().map(str).map(key)
        else:
            continue
        tracks.append(
            Track(str(name), colours.reindex(covariate.index).fillna(_UNKNOWN).tolist(), key)
        )
    return tracks[:_MOST_TRACKS]


def module_runs(modules: np.ndarray) -> list[tuple[int, float, int]]:
    """Return each module's number, middle row and number of rows; its rows lie together."""
    places = pd.Series(np.arange(len(modules))).groupby(modules)
    return [(int(number), rows.mean(), len(rows)) for number, rows in places if number]


def expression_figure(
    shown: ExpressionMap, marked: set[str], labels: Mapping[str, str]
) -> go.Figure:
    """Draw variables × samples. A module's stripe has minus its number as `customdata`."""
    (p, n), tracks = shown.scores.shape, tracks_of(shown.covariates)
    body, bands = max(_ROW * p, _LEAST_BODY), _TRACK * len(tracks)
    height = body + bands + _TREE
    samples = [literal(sample) for sample in shown.scores.columns]
    names = [literal(labels[name]) for name in shown.scores.index]
    cells = go.Heatmap(
        z=shown.scores.to_numpy(np.float32),
        x=samples,
        y=names,
        zmin=-LIMIT,
        zmax=LIMIT,
        colorscale=COLOURS,
        showscale=False,
        hovertemplate="%{y} in %{x}<br>%{z:.1f} standard deviations<extra></extra>",
    )
    line = {"mode": "lines", "line": {"color": GREY, "width": 1}, "hoverinfo": "skip"}
    (across, up), (down, out) = shown.sample_tree, shown.variable_tree
    numbers, middles, sizes = np.reshape(module_runs(shown.modules), (-1, 3)).T
    traces = [
        cells,
        go.Scatter(x=across, y=up, xaxis="x2", yaxis="y2", **line),
        go.Scatter(x=-out, y=down, xaxis="x3", yaxis="y3", **line),
        go.Bar(
            x=np.full(len(sizes), 0.4),
            y=middles,
            width=sizes,
            orientation="h",
            marker={
                "color": [MODULE_COLOURS[k % 2] for k in range(len(numbers))],
                "line": {"width": 0},
            },
            customdata=(-numbers).astype(int).tolist(),
            text=[f"{k:.0f}" for k in numbers],
            textposition="inside",
            insidetextanchor="middle",
            textangle=0,
            textfont={"color": "white"},
            hovertemplate="Module %{text}<extra></extra>",
            xaxis="x3",
            yaxis="y3",
        ),
        *(_band(track, row, shown.covariates[track.name]) for row, track in enumerate(tracks)),
    ]
    fixed, left = {"fixedrange": True, "showgrid": False, "zeroline": False, "ticks": ""}, 0.115
    hidden, labelled = {**fixed, "visible": False}, {**fixed, "side": "right", "automargin": True}
    ticks = [
        f"<b>◄ {literal(shortened(labels[name]))}</b>"
        if name in marked
        else literal(shortened(labels[name]))
        for name in shown.scores.index
    ]
    has_room = n <= 40 and max(map(len, samples)) <= 20
    layout = {
        "xaxis": {**fixed, "type": "category", "domain": [left, 1], "showticklabels": has_room}
        | {"automargin": True, "tickangle": -90, "tickfont": {"size": 9}},
        "yaxis": {**labelled, "type": "category", "domain": [0, body / height]}
        | {"autorange": "reversed", "tickvals": names, "ticktext": ticks, "tickfont": {"size": 10}},
        "xaxis2": {**hidden, "domain": [left, 1], "range": [-0.5, n - 0.5]},
        "yaxis2": {**hidden, "domain": [1 - (_TREE - 3) / height, 1], "range": [0, 1.03]},
        "xaxis3": {**hidden, "domain": [0, left - 0.004], "range": [-1.03, 0.4]},
        "yaxis3": {**hidden, "domain": [0, body / height], "range": [p - 0.5, -0.5]},
        "yaxis4": {**labelled, "domain": [(body + 2) / height, (body + bands + 2.5) / height]}
        | {"range": [len(tracks) - 0.5, -0.5], "anchor": "x2", "tickfont": {"size": 10}}
        | {"tickvals": list(range(len(tracks)))}
        | {"ticktext": [literal(shortened(track.name)) for track in tracks]},
        "margin": {"l": 2, "r": 90, "t": 2, "b": 4},
        "height": height + 6 + 6 * has_room * max(map(len, samples)),
    }
    return go.Figure(
        traces, {**layout, "showlegend": False, "barmode": "overlay", "template": TEMPLATE}
    )


def _band(track: Track, row: int, covariate: pd.Series) -> go.Bar:
    n, places = len(covariate), {colour: k for k, colour in enumerate(dict.fromkeys(track.colours))}
    # Plotly checks colours one by one, which is slow for many samples, but not numbers on a scale.
    scale = [(k / len(places), colour) for colour, k in places.items()] + [(1, _UNKNOWN)]
    colours = {"color": np.array([places[c] for c in track.colours]), "colorscale": scale}
    colours |= {"cmin": 0, "cmax": len(places)}
    return go.Bar(
        x=np.arange(n),
        y=np.full(n, 0.86),
        base=row - 0.43,
        width=1,
        marker={**colours, "line": {"width": 0.3, **colours}},
        hovertext=[f"{literal(sample)}: {literal(value)}" for sample, value in covariate.items()],
        hoverinfo="text",
        xaxis="x2",
        yaxis="y4",
    )
