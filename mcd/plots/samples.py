"""Figures of the samples: their principal components, and their likeness to each other."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mcd.analysis.samples import SampleCheck
from mcd.data.covariates import is_grouping
from mcd.plots.heatmaps import heatmap
from mcd.plots.style import GREY, MOST_COLOURS, axis, group_markers, literal, xy_figure

_MOST_NAMED, _MOST_TICKS = 12, 40


def component_figure(check: SampleCheck, covariate: pd.Series | None, second: int = 2) -> go.Figure:
    """Plot the first component against another. A point's `customdata` is its sample's place."""
    table = check.table
    x, y = table["PC1"].to_numpy(), table[f"PC{second}"].to_numpy()
    lines = zip(
        table.index, [""] * len(x) if covariate is None else covariate, table["flag"], strict=True
    )
    hover = np.array(["<br>".join(literal(part) for part in line if part != "") for line in lines])
    size = 9 if len(x) <= 200 else 5
    traces = [
        go.Scatter(
            x=x[rows],
            y=y[rows],
            customdata=rows.tolist(),
            hovertext=hover[rows],
            hoverinfo="text",
            mode="markers",
            name=name,
            showlegend=bool(name),
            marker={"size": size, **marker},
        )
        for name, rows, marker in _colour_groups(covariate, len(x))
    ]
    flagged = np.flatnonzero(table["flag"] != "")
    ring = {"size": size + 11, "symbol": "circle-open", "color": GREY, "line": {"width": 2}}
    named = [literal(name) for name in table.index[flagged]] if len(flagged) <= _MOST_NAMED else []
    rings = go.Scatter(
        x=x[flagged],
        y=y[flagged],
        mode="markers+text",
        marker=ring,
        text=named,
        # Twins lie on each other, so one is named above and one below.
        textposition=[_side(table, place) for place in flagged.tolist()],
        hoverinfo="skip",
        showlegend=False,
        cliponaxis=False,
    )
    titles = (f"PC{k} ({check.explained[k - 1]:.0%} of the variation)" for k in (1, second))
    across, up = (axis(title, zeroline=False) for title in titles)
    return xy_figure([*traces, rings], across, up, showlegend=len(traces) > 1, hovermode="closest")


def likeness_figure(check: SampleCheck, covariate: pd.Series | None) -> go.Figure:
    """Draw the correlations between samples, in the covariate's order, or else the table's."""
    n = len(check.table)
    keys = (
        np.zeros(n)
        if covariate is None
        else pd.factorize(covariate, sort=not is_grouping(covariate))[0]
    )
    order = np.argsort(keys, kind="stable")
    names = [str(name) for name in check.table.index[order]]
    figure = heatmap(check.correlation[np.ix_(order, order)], names, 1.0, labelled=True)
    is_named = n <= _MOST_TICKS and max(map(len, names)) <= 16
    ticks = {"showticklabels": is_named, "tickfont": {"size": 9}}
    figure.update_traces(colorbar_title_text="r").update_layout(xaxis=ticks, yaxis=ticks)
    if covariate is not None and is_grouping(covariate) and 1 < covariate.nunique() <= MOST_COLOURS:
        _mark_groups(figure, covariate.iloc[order])
    return figure


def _mark_groups(figure: go.Figure, covariate: pd.Series) -> None:
    codes, levels = pd.factorize(covariate, use_na_sentinel=False)
    sizes, line = np.bincount(codes), {"line_color": GREY, "line_width": 1}
    ends = np.cumsum(sizes) - 0.5
    for end in ends[:-1]:
        figure.add_hline(end, **line).add_vline(end, **line)
    names = ["Unknown" if pd.isna(level) else literal(str(level)[:16]) for level in levels]
    figure.update_yaxes(
        tickvals=ends - sizes / 2, ticktext=names, showticklabels=True, tickfont_size=12
    )


def _colour_groups(covariate: pd.Series | None, n: int) -> list[tuple[str, np.ndarray, dict]]:
    if covariate is None:
        return [("", np.arange(n), {"color": GREY})]
    known = covariate.notna().to_numpy()
    unknown = [("Unknown", np.flatnonzero(~known), {"color": GREY, "symbol": "circle-open"})]
    if is_grouping(covariate):
        markers, names = group_markers(covariate), covariate.map(str, "ignore")
        is_keyed = len(markers) <= MOST_COLOURS
        groups: list[tuple[str, np.ndarray, dict]] = [
            (literal(name) if is_keyed else "", np.flatnonzero(names == name), marker)
            for name, marker in markers.items()
        ]
    else:
        bar = {"title": {"text": literal(covariate.name)}, "thickness": 12}
        scale = {
            "color": covariate[known].to_numpy(float),
            "colorscale": "Viridis",
            "colorbar": bar,
        }
        groups = [("", np.flatnonzero(known), scale)]
    return groups if known.all() else groups + unknown


def _side(table: pd.DataFrame, place: int) -> str:
    comes_first = str(table.index[place]) < table["nearest"].iloc[place]
    return "top center" if comes_first else "bottom center"
