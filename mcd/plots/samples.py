"""Figures with a point for each sample: principal components, a pair of genes, or one gene."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mcd.analysis.design.survival import Survival
from mcd.analysis.samples import SampleCheck
from mcd.analysis.traits.survival import survival_curves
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


def survival_figure(values: pd.Series, outcome: Survival) -> go.Figure:
    """Plot Kaplan and Meier's curves for the samples with high values, and with low ones."""
    curves = survival_curves(values, outcome.times, outcome.events).items()
    traces = [
        style.line(times, shares, name, color=colour, shape="hv")
        for (name, (times, shares)), colour in zip(curves, style.GROUP_COLOURS, strict=False)
    ]
    x, y = axis(literal(outcome.columns[0])), axis("Share with no event", range=[0, 1.02])
    legend = {"orientation": "h", "title": literal(shortened(str(values.name))), "y": 1.2}
    return xy_figure(traces, x, y, 320, legend=legend)


def _samples(values: pd.DataFrame, name: str = "", **marker: object) -> go.Scatter:
    trace = points(values.iloc[:, 0], values.iloc[:, 1], name, **marker)
    return trace.update(hovertext=list(map(literal, values.index)))


def _point_size(values: pd.Series | pd.DataFrame) -> int:
    return 8 if len(values) <= 200 else 5
