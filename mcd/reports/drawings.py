"""Each exported figure, drawn by Matplotlib. Users' text goes through `label`."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from itertools import cycle
from textwrap import wrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.transforms import ScaledTranslation

from mcd.analysis.network import Network
from mcd.pipeline.pipeline import includes
from mcd.pipeline.stages import PAIRS, SAMPLES
from mcd.plots.expression import COLOURS, LIMIT, module_runs, tracks_of
from mcd.plots.heatmaps import colour_limit
from mcd.plots.network import (
    LONGEST_LABEL,
    SIGNS,
    edge_widths,
    node_numbers,
    node_sizes,
    row_height,
)
from mcd.plots.style import (
    GREY,
    MODULE_COLOURS,
    MOST_COLOURS,
    group_markers,
    module_colour,
    shortened,
)
from mcd.plots.traits import short_heading
from mcd.reports.view import View
from mcd.reports.wording import (
    SAMPLES_CAPTION,
    expression_caption,
    heatmap_caption,
    module_map_caption,
    network_caption,
    traits_caption,
    white_means,
)

Label = Callable[[str], str]

_MOST_NAMES, _MOST_FLAGS_NAMED = 150, 20
# White is kept for an exact zero, so the scale jumps over it.
_SIGNED = LinearSegmentedColormap.from_list(
    "signed", [(0, "#085caa"), (0.5, "#e2f0f8"), (0.5, "#fcecdf"), (1, "#be3e00")]
).with_extremes(bad="white")
_CONTINUOUS = LinearSegmentedColormap.from_list("continuous", ["#085caa", "white", "#be3e00"])


def _points(axes: Axes, across: float, up: float) -> ScaledTranslation:
    return ScaledTranslation(across / 72, up / 72, axes.figure.dpi_scale_trans)


def _name_rows(axes: Axes, names: Iterable[str], size: float, on_right: bool = False) -> None:
    """Write a name beside each row. Matplotlib's ticks take several times as long as plain text."""
    axes.set_yticks([])
    shift = axes.get_yaxis_transform() + _points(axes, 3 if on_right else -3, 0)
    for row, name in enumerate(names):
        align = "left" if on_right else "right"
        axes.text(int(on_right), row, name, transform=shift, size=size, ha=align, va="center")


def _name_columns(axes: Axes, names: Iterable[str], size: float, angle: int = 90) -> None:
    axes.set_xticks([])
    shift = axes.get_xaxis_transform() + _points(axes, 0, -4)
    style: dict[str, Any] = {"ha": "right", "va": "center", "rotation_mode": "anchor"}
    for column, name in enumerate(names):
        axes.text(column, 0, name, transform=shift, size=size, rotation=angle, **style)


def _heatmap(view: View, label: Label) -> Figure:
    correlation = view.drawn_correlation.to_numpy()
    p, limit = len(correlation), colour_limit([correlation])
    named = p <= _MOST_NAMES
    side = float(np.clip(0.11 * p, 5, 7))
    figure = Figure((1.15 * side, side))
    axes = figure.add_subplot()
    scale = _CONTINUOUS if view.draws_every_correlation else _SIGNED
    masked = np.ma.masked_equal(correlation, 0)
    image = axes.imshow(masked, scale, vmin=-limit, vmax=limit, interpolation="none")
    names = view.drawn_correlation.columns if named else []
    labels = [label(shortened(view.labels[name], LONGEST_LABEL)) for name in names]
    size = min(10, 48 * side / p)
    _name_columns(axes, labels, size)
    _name_rows(axes, labels, size)
    runs = [] if view.drawn_modules is None else module_runs(view.drawn_modules)
    for number, middle, count in runs:
        low, colour = middle - count / 2, MODULE_COLOURS[0]
        axes.add_patch(Rectangle((low, low), count, count, fill=False, edgecolor=colour, lw=1.2))
        axes.text(p - 0.2, middle, f" {number}", va="center", size=7, color=colour, weight="bold")
    title = heatmap_caption(view) + ("" if named else "; too many to name")
    axes.set_title(title + ("\nNumbered boxes are modules" if runs else ""), size=10)
    key = f"Correlation (white is {white_means(view)})"
    figure.colorbar(image, shrink=0.6, extend="max", label=key, pad=0.05)
    return figure


def _draw_network(network: Network, title: str, marked: Collection[object], label: Label) -> Figure:
    nodes, edges, points = network.nodes, network.edges, 0.72  # points to a pixel
    height = max(network.n_rows, 1) * min(row_height(network), 15.5 * 60 / max(network.n_rows, 1))
    figure = Figure((3.4, max(height / 100, 0.6)))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-1, 1), ylim=(max(network.n_rows, 1) - 0.4, -0.6))
    axes.set_axis_off()
    axes.set_title("\n".join(wrap(label(title), 80)), size=10)
    for sign, name, colour in SIGNS:
        if (is_signed := (np.sign(edges["correlation"]) == sign).to_numpy()).any():
            style = "-" if sign > 0 else ":"
            widths = points * edge_widths(edges)[is_signed]
            lines = LineCollection(list(network.curves[is_signed]), linewidths=widths, label=name)
            lines.set(color=colour, linestyle=style, alpha=0.5)
            axes.add_collection(lines)
    sizes, colours = points * node_sizes(network), list(map(module_colour, nodes["module"]))
    axes.scatter(nodes["x"], nodes["y"], sizes**2, colours, linewidths=0, clip_on=False, zorder=3)
    for node, size, number in zip(nodes.itertuples(), sizes, node_numbers(network), strict=True):
        side, weight = np.sign(node.x), "bold" if node.Index in marked else "normal"
        place: dict[str, Any] = {"xy": (node.x, node.y), "va": "center"}
        offset: dict[str, Any] = {
            "xytext": (side * (size / 2 + 3), 0),
            "textcoords": "offset points",
        }
        align, text = "right" if side < 0 else "left", label(shortened(node.label, LONGEST_LABEL))
        axes.annotate(text, ha=align, size=8, weight=weight, **place, **offset)
        if number:
            axes.annotate(number, ha="center", size=6, color="white", **place)
    if len(edges):
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False, fontsize=8)
    return figure


def _network(view: View, label: Label) -> Figure:
    if (
        includes(view.analysis, PAIRS)
        and not (view.members or view.found)
        and len(view.modules.table)
    ):
        view = replace(view, module=1)
    return _draw_network(view.network, network_caption(view), view.marked, label)


def _module_map(view: View, label: Label) -> Figure:
    return _draw_network(view.module_map, module_map_caption(view), (), label)


def _traits(view: View, label: Label) -> Figure:
    r, marks = view.trait_map.correlations, view.trait_marks.to_numpy()
    width, height = max(min(0.3 * r.shape[1], 5.4), 1.2), max(0.2 * len(r), 1)
    figure = Figure((width, height))
    axes = figure.add_axes((0, 0, 1, 1))
    image = axes.imshow(r, _CONTINUOUS, vmin=-1, vmax=1, aspect="auto", interpolation="none")
    headings = [label(short_heading(name)) for name in r.columns]
    _name_columns(axes, headings, 7, angle=45)
    _name_rows(axes, [label(view.short_titles[n]) for n in r.index], 7)
    axes.set_frame_on(False)
    for row, column in np.argwhere(marks != ""):
        text, colour = marks[row, column], "white" if abs(r.iloc[row, column]) > 0.7 else "black"
        axes.text(
            column, row, text, ha="center", va="center", size=6, color=colour, in_layout=False
        )
    axes.set_title("\n".join(wrap(traits_caption(view), 70)), size=9)
    bar = figure.add_axes((1 + 0.12 / width, 1 - 1 / height, 0.1 / width, 1 / height))
    figure.colorbar(image, bar).set_label("Correlation", size=7)
    bar.tick_params(labelsize=7)
    return figure


def _expression(view: View, label: Label) -> Figure:
    shown = view.expression
    (p, n), tracks = shown.scores.shape, tracks_of(shown.covariates)
    heights = [0.6, 0.16 * len(tracks) + 0.01, float(np.clip(0.13 * p, 2, 8))]
    figure = Figure((6.2, sum(heights)))
    spacing = {"left": 0, "right": 1, "top": 1, "bottom": 0, "wspace": 0.01, "hspace": 0.01}
    grid = figure.add_gridspec(3, 3, height_ratios=heights, width_ratios=[3, 1, 36], **spacing)
    above, bands, beside, stripe, cells = (
        figure.add_subplot(grid[place]) for place in ((0, 2), (1, 2), (2, 0), (2, 1), (2, 2))
    )
    colours = LinearSegmentedColormap.from_list("scores", list(COLOURS))
    flat: dict[str, Any] = {"aspect": "auto", "interpolation": "none"}
    image = cells.imshow(shown.scores, colours, vmin=-LIMIT, vmax=LIMIT, **flat)
    genes = [label(shortened(view.labels[name])) for name in shown.scores.index]
    _name_rows(cells, genes, min(7, 520 / p), on_right=True)
    samples = [label(shortened(str(name))) for name in shown.scores.columns] if n <= 50 else []
    _name_columns(cells, samples, 7)
    above.plot(*shown.sample_tree, color=GREY, lw=0.6)
    above.set(xlim=(-0.5, n - 0.5), ylim=(0, 1.03))
    above.set_title(expression_caption(view), size=11)
    beside.plot(*shown.variable_tree[::-1], color=GREY, lw=0.6)
    beside.set(xlim=(1.03, 0), ylim=(p - 0.5, -0.5))
    turns = np.cumsum(np.diff(shown.modules, prepend=shown.modules[0]) != 0)
    shades = np.where(shown.modules, np.take(MODULE_COLOURS, turns % 2), "white")
    stripe.imshow([[to_rgb(shade)] for shade in shades], **flat)
    for number, middle, _ in module_runs(shown.modules):
        stripe.text(0, middle, str(number), ha="center", va="center", color="white", size=8)
    if tracks:
        bands.imshow([[to_rgb(colour) for colour in track.colours] for track in tracks], **flat)
    _name_rows(bands, [label(track.name) for track in tracks], 7, on_right=True)
    bands.set_xticks([])
    for axes in (cells, bands):
        axes.set_frame_on(False)
    for axes in (above, beside, stripe):
        axes.set_axis_off()
    key = {f"{t.name}: {level}": colour for t in tracks for level, colour in t.key.items()}
    below = -(0.15 + 0.06 * max(map(len, samples), default=0)) / sum(heights)
    patches, names = [Patch(color=colour) for colour in key.values()], list(map(label, key))
    bar = figure.add_axes((0.1, below - 0.1 / sum(heights), 0.25, 0.1 / sum(heights)))
    figure.colorbar(image, bar, orientation="horizontal", extend="both")
    bar.set_xlabel(f"Standard deviations from the {view.noun}'s mean", size=7)
    bar.tick_params(labelsize=7)
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (0.4, below), "borderpad": 0}
    figure.legend(patches, names, ncols=2, fontsize=7, frameon=False, **place)
    return figure


def _samples(view: View, label: Label) -> Figure:
    check, figure = view.analysis[SAMPLES], Figure((6, 4))
    axes, table = figure.add_subplot(), check.table
    groups = list(table.groupby("class", dropna=False)) if "class" in table else [("", table)]
    if len(groups) > MOST_COLOURS:
        groups = [("", table)]
    markers = group_markers(table["class"]) if "class" in table else {}
    colours = {name: marker["color"] for name, marker in markers.items()}
    points = [
        axes.scatter(rows["PC1"], rows["PC2"], 22, colours.get(str(name), GREY), marker=marker)
        for (name, rows), marker in zip(groups, cycle("osD^XP*v"))
    ]
    for sample, row in table[table["flag"] != ""].head(_MOST_FLAGS_NAMED).iterrows():
        name = label(shortened(str(sample)))
        axes.annotate(name, row[["PC1", "PC2"]], (3, 3), textcoords="offset points", size=7)
    axes.margins(0.08)
    if len(groups) > 1:
        names = ["No class" if pd.isna(name) else label(str(name)) for name, _ in groups]
        axes.legend(points, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    x, y = (f"PC{k + 1} ({check.explained[k]:.0%} of the variation)" for k in range(2))
    axes.set(xlabel=x, ylabel=y)
    axes.set_title(SAMPLES_CAPTION + ("; flagged ones are named" if check.flags else ""), size=10)
    return figure


DRAWINGS = {
    "heatmap": _heatmap,
    "network": _network,
    "expression": _expression,
    "samples": _samples,
    "module_map": _module_map,
    "traits": _traits,
}
