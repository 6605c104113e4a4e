"""Figures with a point for each sample: principal components, a pair of genes, or one gene."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from mcd.analysis.samples import SampleCheck
from mcd.data.covariates import is_grouping
from mcd.plots import style
from mcd.plots.style import GREY, axis, group_markers, literal, points, shortened, xy_figure

MOST_FLAGS_NAMED = 12  # more names would cover the points


def component_titles(check: SampleCheck) -> list[str]:
    return [f"PC{k + 1} ({check.explained[k]:.0%} of the variation)" for k in range(2)]


def component_figure(check: SampleCheck, covariate: pd.Series | None) -> go.Figure:
    """Plot the first two principal components, and ring the flagged samples."""
    table, flagged = check.table, check.table[check.table["flag"] != ""]
    rings = points(flagged["PC1"], flagged["PC2"], size=20, symbol="circle-open", color=GREY)
    rings.update(hoverinfo="skip", cliponaxis=False, marker_line_width=2)
    if len(flagged) <= MOST_FLAGS_NAMED:
        # Twins lie on each other, so one is named above and one below.
        is_first = flagged.index.astype(str) < flagged["nearest"]
        sides = np.where(is_first, "top center", "bottom center").tolist()
        rings.update(mode="markers+text", text=[*map(literal, flagged.index)], textposition=sides)
    values = table[["PC1", "PC2"]].set_axis(component_titles(check), axis=1)
    return pair_figure(values, covariate).add_trace(rings)


def pair_figure(values: pd.DataFrame, covariate: pd.Series | None) -> go.Figure:
    """Plot the second column against the first, coloured by groups or by a quantity."""
    if covariate is None:
        traces = [_samples(values, color=GREY)]
    elif is_grouping(covariate):
        markers, groups = group_markers(covariate), covariate.map(str, "ignore").to_numpy()
        is_keyed = 1 < len(markers) <= style.MOST_COLOURS
        traces = [
            _samples(values[groups == name], literal(name), **marker).update(showlegend=is_keyed)
            for name, marker in markers.items()
        ]
    else:
        known, bar = covariate.notna(), {"title": literal(covariate.name), "thickness": 12}
        scale = {"color": covariate[known].to_numpy(float), "colorscale": "Viridis"}
        traces = [_samples(values[known.to_numpy()], colorbar=bar, **scale)]
    if covariate is not None and (unknown := covariate.isna().to_numpy()).any():
        traces.append(_samples(values[unknown], "Unknown", color=GREY, symbol="circle-open"))
    x, y = (axis(literal(shortened(name, 40)), zeroline=False) for name in values.columns)
    legend = {"orientation": "h", "yref": "container", "y": 0, "font": {"size": 11}}
    n_keys = len(traces) if 4 < len(traces) <= style.MOST_COLOURS else 0  # they may take a row each
    margin = {"l": 56, "r": 8, "t": 8, "b": 50}
    figure = xy_figure(traces, x, y, 320 + 19 * n_keys, legend=legend, margin=margin)
    return figure.update_traces(marker_size=_point_size(values))


def by_class_figure(values: pd.DataFrame, classes: pd.Series, names: Sequence[str]) -> go.Figure:
    """Plot one pair in a panel for each of the named classes, all on the same axes."""
    columns, labels = min(len(names), 3 if len(names) in (5, 6, 9) else 4), classes.astype(str)
    rows, parts = -(-len(names) // columns), {name: values[labels == name] for name in names}
    titles = []
    for name, part in parts.items():
        r = part.corr().iloc[0, 1]
        size = "constant" if np.isnan(r) else f"r = {r:.2f}"
        titles.append(f"{literal(shortened(name))}<br>n = {len(part):,}, {size}")
    x, y = (literal(shortened(name)) for name in values.columns)
    shared = {"shared_xaxes": "all", "shared_yaxes": "all", "x_title": x, "y_title": y}
    grid = make_subplots(
        rows, columns, subplot_titles=titles, vertical_spacing=0.28 / rows, **shared
    )
    markers = group_markers(classes)
    for number, (name, part) in enumerate(parts.items()):
        row, column = divmod(number, columns)
        grid.add_trace(_samples(part, size=6, **markers[name]), row + 1, column + 1)
    grid.update_annotations(font_size=12).update_xaxes(zeroline=False, showgrid=False)
    grid.update_yaxes(zeroline=False, gridcolor="rgba(128,128,128,0.16)")
    margin = {"l": 62, "r": 8, "t": 40, "b": 56}
    return grid.update_layout(height=100 + 190 * rows, margin=margin, template=style.TEMPLATE)


def values_figure(values: pd.Series, trait: pd.Series, subjects: pd.Series | None) -> go.Figure:
    """Plot a gene's values, or a module's score, against a trait or in each of its groups.

    If `subjects` are given, a line joins the samples of each.
    """
    if not is_grouping(trait):
        return pair_figure(pd.concat([trait, values], axis=1), None)
    known = trait.notna() & values.notna()
    values, groups, markers = values[known], trait[known].astype(str), group_markers(trait)
    traces, labels, jitter = [], [], 0.6 if subjects is None else 0
    for row, (name, marker) in enumerate(markers.items()):
        own = values[groups == name]
        box = style.box(own, size=_point_size(values) - 2, **marker).update(y0=row, jitter=jitter)
        traces.append(box.update(hovertext=list(map(literal, own.index)), hoveron="points"))
        labels.append(f"{literal(shortened(name, 24))} ({len(own):,})")
    if subjects is not None:
        means = values.groupby([subjects, groups.map(list(markers).index)]).mean()
        across, down = list[float](), list[float]()
        for _, own in means.groupby(level=0):
            across += [*own, np.nan]
            down += [*own.index.get_level_values(1), np.nan]
        traces.append(style.line(across, down, color=GREY, width=0.8).update(hoverinfo="skip"))
    y = axis("", tickvals=list(range(len(labels))), ticktext=labels, showgrid=False)
    y |= {"range": [len(labels) - 0.5, -0.5], "zeroline": False, "tickfont": {"size": 11}}
    height = int(np.clip(90 + 32 * len(labels), 220, 620))
    x = axis(literal(values.name), zeroline=False)
    return xy_figure(traces, x, y, height, showlegend=False)


def _samples(values: pd.DataFrame, name: str = "", **marker: object) -> go.Scatter:
    trace = points(values.iloc[:, 0], values.iloc[:, 1], name, **marker)
    return trace.update(hovertext=list(map(literal, values.index)))


def _point_size(values: pd.Series | pd.DataFrame) -> int:
    return 8 if len(values) <= 200 else 5
