"""The clustered map of variables × samples, with its dendrograms and tracks."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mcd.analysis.heatmaps import ExpressionMap
from mcd.data.covariates import is_grouping
from mcd.plots import style
from mcd.plots.heatmaps import CATEGORIES, module_runs
from mcd.plots.style import GREY, MODULE_COLOURS, line, literal, shortened

LIMIT = 2.5
"""The standard deviations at which the colours end."""
COLOURS = tuple(zip((0.0, 0.5, 1.0), style.DIVERGING, strict=True))
_MOST_TRACKS = 4
_ROW, _TRACK, _TREE, _LEAST_BODY = 11, 13, 46, 200  # pixels


class Track(NamedTuple):
    """A band of colours above the map, for the classes or a covariate."""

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
            key = {f"{v:,.{'3g' if abs(v) < 1000 else '0f'}}": colours[k] for k, v in ends.items()}
        elif covariate.nunique() <= style.MOST_COLOURS:
            key = {level: m["color"] for level, m in style.group_markers(covariate, used).items()}
            used += len(key)
            colours = covariate.dropna().map(str).map(key)
        else:
            continue
        tracks.append(Track(str(name), [colours.get(k, "#ffffff") for k in covariate.index], key))
        if len(tracks) == _MOST_TRACKS:
            break
    return tracks


def expression_figure(
    shown: ExpressionMap, marked: set[str], labels: Mapping[str, str]
) -> go.Figure:
    """Draw variables × samples. A module's stripe has minus its number as `customdata`."""
    (p, n), tracks = shown.scores.shape, tracks_of(shown.covariates)
    samples = [literal(sample) for sample in shown.scores.columns]
    names = [literal(labels[name]) for name in shown.scores.index]
    cells = go.Heatmap(z=shown.scores.to_numpy(np.float32), x=samples, y=names, showscale=False)
    cells.update(zmin=-LIMIT, zmax=LIMIT, colorscale=COLOURS)
    cells.hovertemplate = "%{y} in %{x}<br>%{z:.1f} standard deviations<extra></extra>"
    (across, up), (down, out) = shown.sample_tree, shown.variable_tree
    above, beside = {"xaxis": "x2", "yaxis": "y2"}, {"xaxis": "x3", "yaxis": "y3"}
    traces = [
        cells,
        line(across, up, color=GREY, width=1).update(above, hoverinfo="skip"),
        line(-out, down, color=GREY, width=1).update(beside, hoverinfo="skip"),
        _stripe(shown.modules).update(beside),
        *(_band(track, row, shown.covariates[track.name]) for row, track in enumerate(tracks)),
    ]
    body, bands, left = max(_ROW * p, _LEAST_BODY), _TRACK * len(tracks), 0.115
    height, longest = body + bands + _TREE, max(map(len, samples))
    has_room = n <= 40 and longest <= 20
    ticks = [
        ("<b>◄ {}</b>" if name in marked else "{}").format(literal(shortened(labels[name])))
        for name in shown.scores.index
    ]
    fixed = {**CATEGORIES, "fixedrange": True, "zeroline": False, "tickfont": {"size": 10}}
    hidden = {"fixedrange": True, "visible": False}
    layout = {
        "xaxis": {**fixed, "domain": [left, 1], "showticklabels": has_room, "tickangle": -90},
        "yaxis": {**fixed, "side": "right", "domain": [0, body / height]}
        | {"autorange": "reversed", "tickvals": names, "ticktext": ticks},
        "xaxis2": {**hidden, "domain": [left, 1], "range": [-0.5, n - 0.5]},
        "yaxis2": {**hidden, "domain": [1 - (_TREE - 3) / height, 1], "range": [0, 1.03]},
        "xaxis3": {**hidden, "domain": [0, left - 0.004], "range": [-1.03, 0.4]},
        "yaxis3": {**hidden, "domain": [0, body / height], "range": [p - 0.5, -0.5]},
        "yaxis4": {**fixed, "type": "linear", "side": "right", "anchor": "x2"}
        | {"domain": [(body + 2) / height, (body + bands + 2.5) / height]}
        | {"range": [len(tracks) - 0.5, -0.5], "tickvals": list(range(len(tracks)))}
        | {"ticktext": [literal(shortened(track.name)) for track in tracks]},
        "margin": {"l": 2, "r": 90, "t": 2, "b": 4},
        "height": height + 6 + 6 * has_room * longest,
        "template": style.TEMPLATE,
    }
    return go.Figure(traces, {**layout, "showlegend": False, "barmode": "overlay"})


def _stripe(modules: np.ndarray) -> go.Bar:
    numbers, middles, sizes = np.reshape(module_runs(modules), (-1, 3)).T
    bars = go.Bar(x=np.full(len(sizes), 0.4), y=middles, width=sizes, orientation="h")
    bars.marker = {"color": np.resize(MODULE_COLOURS, len(sizes)).tolist(), "line": {"width": 0}}
    bars.update(text=[f"{k:.0f}" for k in numbers], textangle=0, textfont_color="white")
    bars.update(textposition="inside", insidetextanchor="middle", hovertemplate="Module %{text}")
    return bars.update(name="", customdata=(-numbers).astype(int).tolist())


def _band(track: Track, row: int, covariate: pd.Series) -> go.Bar:
    # Plotly checks colours one by one, which is slow for many samples, but not numbers on a scale.
    codes, distinct = pd.factorize(np.array(track.colours))
    colours = {"color": codes, "colorscale": [*distinct, "white"], "cmin": 0, "cmax": len(distinct)}
    hover = [f"{literal(sample)}: {literal(value)}" for sample, value in covariate.items()]
    bars = go.Bar(y=np.full(len(codes), 0.86), base=row - 0.43, width=1, xaxis="x2", yaxis="y4")
    bars.marker = {**colours, "line": {"width": 0.3, **colours}}
    return bars.update(hovertext=hover, hoverinfo="text")
