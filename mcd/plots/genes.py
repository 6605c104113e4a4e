"""Figures of named variables: their correlations, one pair, and LDA's errors."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from mcd.core.runtime.arrays import Floats, Integers
from mcd.data.covariates import is_grouping
from mcd.plots.expression import module_runs
from mcd.plots.heatmaps import colour_limit, heatmap, magnitude_heatmap
from mcd.plots.style import (
    GREY,
    MODULE_COLOURS,
    MOST_COLOURS,
    ORANGE,
    TEMPLATE,
    axis,
    group_markers,
    literal,
    point_size,
    shortened,
    xy_figure,
)

BLOCK_LIMIT = 0.6
"""Shrunken correlations seldom go further, and would be too faint on a scale up to one."""


def correlation_figure(
    correlation: Floats,
    names: Sequence[str],
    marked: Collection[str] = (),
    modules: Integers | None = None,
) -> go.Figure:
    """Draw a heatmap with names. It outlines the `marked` rows, and each run of one module."""
    figure = heatmap(correlation, names, colour_limit([correlation]), labelled=True)
    edge, line = len(names) - 0.5, {"color": MODULE_COLOURS[1], "width": 2}
    shapes = [
        {"x0": -0.5, "x1": edge, "y0": place - 0.5, "y1": place + 0.5, "line": {"color": GREY}}
        for place, name in enumerate(names)
        if name in marked
    ]
    numbers = []
    for number, middle, size in [] if modules is None else module_runs(modules):
        low, high = middle - size / 2, middle + size / 2
        shapes.append({"x0": low, "x1": high, "y0": low, "y1": high, "line": line})
        badge = {"bgcolor": MODULE_COLOURS[0], "font": {"color": "white", "size": 10}}
        corner = {"x": high, "y": low, "xanchor": "right", "yanchor": "top", "showarrow": False}
        numbers.append({"text": str(number), "borderpad": 0, **badge, **corner})
    figure.update_layout(shapes=[*figure.layout.shapes, *shapes], annotations=numbers)
    ticks = {"tickfont": {"size": 12 if len(names) <= 35 else 9}}
    return figure.update_traces(colorbar_title_text="r").update_layout(
        xaxis={**ticks, "constraintoward": "right", "tickangle": -90},
        yaxis={**ticks, "constraintoward": "top"},
    )


def block_figure(correlation: Floats, names: Sequence[str], first_size: int) -> go.Figure:
    """Draw absolute correlations, with lines between the two groups of variables."""
    line = {"line_color": GREY, "line_width": 1, "line_dash": "dot"}
    figure = magnitude_heatmap(np.abs(correlation), names, BLOCK_LIMIT)
    return figure.add_hline(first_size - 0.5, **line).add_vline(first_size - 0.5, **line)


def pair_figure(values: pd.DataFrame, classes: pd.Series | None) -> go.Figure:
    """Plot the second column against the first, with a colour and a shape for each class."""
    groups = [("", values)] if classes is None else values.groupby(classes, dropna=False)
    markers = {"": {"color": GREY}} if classes is None else group_markers(classes)
    traces = [
        go.Scatter(
            x=rows.iloc[:, 0],
            y=rows.iloc[:, 1],
            mode="markers",
            name="No class" if pd.isna(name) else literal(name),
            marker={**markers.get(str(name), {"color": GREY}), "size": point_size(len(values))},
            hovertext=[literal(sample) for sample in rows.index],
        )
        for name, rows in groups
    ]
    below = {"orientation": "h", "yref": "container", "y": 0, "font": {"size": 11}}
    x, y = (axis(literal(shortened(name, 40)), zeroline=False) for name in values.columns)
    is_keyed, margin = 1 < len(traces) <= MOST_COLOURS, {"l": 56, "r": 8, "t": 8, "b": 50}
    height = 320 + (19 * len(traces) if is_keyed and len(traces) > 4 else 0)
    return xy_figure(traces, x, y, height, showlegend=is_keyed, legend=below, margin=margin)


def by_class_figure(values: pd.DataFrame, classes: pd.Series, names: Sequence[str]) -> go.Figure:
    """Plot one pair in a panel for each class, all on the same axes."""
    columns, labels = min(len(names), 3 if len(names) in (5, 6, 9) else 4), classes.astype(str)
    rows, parts = -(-len(names) // columns), [values[labels == name] for name in names]
    with np.errstate(invalid="ignore", divide="ignore"):
        sizes = [part.corr().iloc[0, 1] for part in parts]
    titles = [
        f"{literal(shortened(name))}<br>n = {len(part):,}, "
        + ("constant" if np.isnan(r) else f"r = {r:.2f}")
        for name, r, part in zip(names, sizes, parts, strict=True)
    ]
    x, y = (literal(shortened(name)) for name in values.columns)
    shared = {"shared_xaxes": "all", "shared_yaxes": "all", "x_title": x, "y_title": y}
    figure = make_subplots(
        rows, columns, subplot_titles=titles, vertical_spacing=0.28 / rows, **shared
    )
    markers = group_markers(classes)
    for number, part in enumerate(parts):
        points = {"x": part.iloc[:, 0], "y": part.iloc[:, 1], "mode": "markers", "name": ""}
        marker, samples = {**markers[names[number]], "size": 6}, list(map(literal, part.index))
        place = {"row": number // columns + 1, "col": number % columns + 1}
        figure.add_scatter(marker=marker, hovertext=samples, **points, **place)
    margin = {"l": 62, "r": 8, "t": 40, "b": 56}
    figure.update_annotations(font_size=12).update_xaxes(zeroline=False, showgrid=False)
    figure.update_yaxes(zeroline=False, gridcolor="rgba(128,128,128,0.16)")
    return figure.update_layout(
        height=100 + 190 * rows, showlegend=False, margin=margin, template=TEMPLATE
    )


def values_figure(
    values: pd.Series, title: str, trait: pd.Series | None, subjects: pd.Series | None = None
) -> go.Figure:
    """Plot a gene's values, or a module's score, against a trait or in each of its groups.

    If `subjects` are given, a line joins the samples of each.
    """
    if trait is None:
        trait = pd.Series("All samples", values.index, name="")
    known = trait.notna() & values.notna()
    values, trait, scale = values[known], trait[known], axis(literal(title), zeroline=False)
    samples = pd.Series([literal(sample) for sample in values.index], values.index)
    if not is_grouping(trait):
        marker = {"color": GREY, "size": point_size(len(values)) - 1}
        points = go.Scatter(x=trait, y=values, mode="markers", marker=marker, hovertext=samples)
        return xy_figure([points.update(name="")], axis(literal(trait.name), zeroline=False), scale)
    groups, markers = trait.astype(str), group_markers(trait)
    rows = {
        name: f"{literal(shortened(name, 24))} ({(groups == name).sum():,})" for name in markers
    }
    traces = [
        go.Box(
            x=values[groups == name],
            y0=row,
            name="",
            orientation="h",
            boxpoints="all",
            pointpos=0,
            jitter=0.6 if subjects is None else 0,
            marker={**marker, "size": point_size(len(values)) - 2},
            line={"width": 1},
            hovertext=samples[groups == name],
            hoveron="points",
        )
        for row, (name, marker) in enumerate(markers.items())
    ]
    if subjects is not None:
        places = groups.map({name: row for row, name in enumerate(markers)})
        traces.append(_joining_lines(values, places, subjects.reindex(values.index)))
    y = axis("", tickvals=list(range(len(rows))), ticktext=list(rows.values()), showgrid=False)
    y |= {"range": [len(rows) - 0.5, -0.5], "zeroline": False, "tickfont": {"size": 11}}
    height = int(np.clip(90 + 32 * len(rows), 220, 620))
    return xy_figure(traces, scale, y, height, showlegend=False)


def _joining_lines(values: pd.Series, rows: pd.Series, subjects: pd.Series) -> go.Scatter:
    means = values.groupby([subjects, rows]).mean()
    x, y = list[float](), list[float]()
    for _, of_subject in means.groupby(level=0):
        x += [*of_subject, np.nan]
        y += [*of_subject.index.get_level_values(1), np.nan]
    return go.Scatter(x=x, y=y, mode="lines", line={"color": GREY, "width": 0.8}, hoverinfo="skip")


def error_figure(rates: Mapping[str, Floats]) -> go.Figure:
    """Show every split's error, and their mean, in a row for each classifier."""
    errors = np.array(list(rates.values()))
    rows = np.arange(len(errors))
    spread = np.linspace(-0.25, 0.25, errors.shape[1])  # many splits have the very same error
    splits = go.Scatter(
        x=errors.ravel(),
        y=np.add.outer(rows, spread).ravel(),
        name="One split",
        marker={"color": GREY, "opacity": 0.6},
    )
    diamond = {"color": ORANGE, "symbol": "diamond", "size": 13}
    means = go.Scatter(x=errors.mean(axis=1), y=rows, name="Mean", marker=diamond)
    x = axis("Test samples put in the wrong class", tickformat=".1~%")
    y = axis("", tickvals=rows, ticktext=list(rates), autorange="reversed", zeroline=False)
    figure = xy_figure([splits, means], x, y, height=120 + 44 * len(rates))
    return figure.update_traces(mode="markers", hovertemplate="%{x:.1%}")
