"""The figures as SVG and PNG files, drawn by Matplotlib so that no browser is needed."""

import io
import threading
from collections.abc import Callable, Collection, Iterable
from itertools import cycle
from textwrap import fill
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.patches import Patch, Rectangle
from matplotlib.text import Text
from matplotlib.transforms import ScaledTranslation

from mcd.analysis.network import Network
from mcd.analysis.study import LABELS
from mcd.core.runtime.threads import ignore_warnings
from mcd.data.covariates import is_grouping
from mcd.data.export import code_point, printable
from mcd.pipeline.stages import SAMPLES
from mcd.plots import style
from mcd.plots.expression import LIMIT, tracks_of
from mcd.plots.heatmaps import colour_limit, module_runs, short_heading
from mcd.plots.network import LONGEST_LABEL, row_height, signed_edges, styled_nodes
from mcd.plots.samples import MOST_FLAGS_NAMED, component_titles
from mcd.plots.style import DIVERGING, GREY, MODULE_COLOURS, group_markers, shortened
from mcd.reports import charts, wording
from mcd.reports.view import View

_FONT = "DejaVu Sans"  # comes with Matplotlib
_STYLE: Any = {
    "svg.fonttype": "none",  # names stay text
    "svg.hashsalt": "mcd",  # the same figure gives the same bytes
    "text.parse_math": False,
    "text.usetex": False,
    "font.family": [_FONT, "sans-serif"],
    "font.size": 8,
    "image.interpolation": "none",
}
_lock = threading.Lock()  # Matplotlib's settings are global, and visitors download at the same time
_CONTINUOUS = LinearSegmentedColormap.from_list("continuous", DIVERGING)
# White is kept for an exact zero, so this scale jumps over it.
_SIGNED = LinearSegmentedColormap.from_list(
    "signed", [(0, DIVERGING[0]), (0.5, "#e2f0f8"), (0.5, "#fcecdf"), (1, DIVERGING[2])]
).with_extremes(bad="white")
_MOST_NAMES = 150  # that a heatmap can show legibly
_MOST_POINTS, _MOST_GROUPS = 300, 12  # in a small plot


def render(draw: Callable[[], Figure], file_format: str) -> bytes:
    """Draw a figure, and return it as "svg" or "png".

    An SVG keeps names as text, for the viewer's fonts. In a PNG, a character that no installed
    font has is written as its code point, so that names stay distinct.
    """
    # Matplotlib warns of characters that its fonts lack, which an SVG's viewer may have.
    with _lock, matplotlib.rc_context(_STYLE), ignore_warnings(UserWarning):
        figure, stream = draw(), io.BytesIO()
        texts = {t: [*map(printable, t.get_text().split("\n"))] for t in figure.findobj(Text)}
        families, lacking = _find_fonts({c for lines in texts.values() for c in "".join(lines)})
        spelled = {ord(c): code_point(c) for c in lacking if file_format == "png"}
        for text, lines in texts.items():
            text.set_text("\n".join(lines).translate(spelled))
            text.set_fontfamily([*families, "sans-serif"])
        # As bbox_inches="tight", which would draw the whole figure twice.
        box = figure.get_tightbbox(FigureCanvasAgg(figure).get_renderer()).padded(0.1)
        undated = {"Date": None}
        figure.savefig(stream, format=file_format, dpi=200, bbox_inches=box, metadata=undated)
    return stream.getvalue()


def _find_fonts(lacking: set[str]) -> tuple[list[str], set[str]]:
    """Return the font families that these characters need, and the characters that none has."""
    families, installed = [_FONT], sorted({font.name for font in font_manager.fontManager.ttflist})
    for family in [_FONT, *installed]:
        if lacking and not family.startswith("Last Resort"):  # which has a box for everything
            font = FT2Font(font_manager.findfont(font_manager.FontProperties(family=[family])))
            if covered := {c for c in lacking if font.get_char_index(ord(c))}:
                families.append(family)
                lacking = lacking - covered
    return list(dict.fromkeys(families)), lacking


def _points(axes: Axes, across: float, up: float) -> ScaledTranslation:
    return ScaledTranslation(across / 72, up / 72, axes.figure.dpi_scale_trans)


def _name_rows(axes: Axes, names: Iterable[str], size: float, on_right: bool = False) -> None:
    """Write a name beside each row. Matplotlib's ticks take several times as long as plain text."""
    axes.set_yticks([])
    gap, align = (3, "left") if on_right else (-3, "right")
    shift = axes.get_yaxis_transform() + _points(axes, gap, 0)
    for row, name in enumerate(names):
        axes.text(int(on_right), row, name, transform=shift, size=size, ha=align, va="center")


def _name_columns(axes: Axes, names: Iterable[str], size: float, angle: int = 90) -> None:
    axes.set_xticks([])
    shift = axes.get_xaxis_transform() + _points(axes, 0, -4)
    turned: dict[str, Any] = {"ha": "right", "va": "center", "rotation_mode": "anchor"}
    for column, name in enumerate(names):
        axes.text(column, 0, name, transform=shift, size=size, rotation=angle, **turned)


def _heatmap(view: View) -> Figure:
    (shown, modules, _), labels = view.heatmap, view.analysis[LABELS]
    p, limit = len(shown), colour_limit([shown.to_numpy()])
    side = float(np.clip(0.11 * p, 5, 7))
    figure = Figure((1.15 * side, side))
    axes, scale = figure.add_subplot(), _SIGNED if view.estimate else _CONTINUOUS
    image = axes.imshow(np.ma.masked_equal(shown, 0), scale, vmin=-limit, vmax=limit)
    names = [shortened(labels[name], LONGEST_LABEL) for name in shown if p <= _MOST_NAMES]
    _name_columns(axes, names, size := min(10, 48 * side / p))
    _name_rows(axes, names, size)
    for number, middle, count in module_runs(modules):
        low, colour = middle - count / 2, MODULE_COLOURS[0]
        axes.add_patch(Rectangle((low, low), count, count, fill=False, edgecolor=colour, lw=1.2))
        axes.text(p - 0.2, middle, f" {number}", va="center", size=7, color=colour, weight="bold")
    title = wording.heatmap_caption(view) + ("" if names else "; too many to name")
    axes.set_title(title + ("\nNumbered boxes are modules" if modules.any() else ""))
    key = f"Correlation (white is {wording.white_means(view)})"
    figure.colorbar(image, shrink=0.6, extend="max", label=key, pad=0.05)
    return figure


def _draw_network(network: Network, title: str, marked: Collection[object] = ()) -> Figure:
    nodes, n_rows, points = styled_nodes(network), max(network.n_rows, 1), 0.72  # to a pixel
    figure = Figure((3.4, np.clip(n_rows * row_height(network) / 100, 0.6, 9.3)))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-1, 1), ylim=(n_rows - 0.4, -0.6))
    axes.set_axis_off()
    axes.set_title(fill(title, 80))
    for name, colour, curves, widths in signed_edges(network):
        lines = LineCollection(list(curves), linewidths=points * widths, label=name, alpha=0.5)
        lines.set(color=colour, linestyle=":" if colour == style.BLUE else "-")
        axes.add_collection(lines)
    areas, colours = (points * nodes["size"]) ** 2, nodes["colour"].tolist()
    axes.scatter(nodes["x"], nodes["y"], areas, colours, linewidths=0, clip_on=False, zorder=3)
    for node in nodes.itertuples():
        gap, align = points * node.size / 2 + 3, "right" if node.x < 0 else "left"
        name, weight = shortened(node.label, LONGEST_LABEL), 700 if node.Index in marked else 400
        shift = axes.transData + _points(axes, np.sign(node.x) * gap, 0)
        axes.text(node.x, node.y, name, transform=shift, ha=align, va="center", weight=weight)
        axes.text(node.x, node.y, node.number, ha="center", va="center", size=6, color="white")
    if len(network.edges):
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False)
    return figure


def _network(view: View) -> Figure:
    view = view.or_largest_module()
    return _draw_network(view.network, wording.network_caption(view), view.marked)


def _traits(view: View) -> Figure:
    r, marks = view.trait_map.correlations, view.trait_marks.to_numpy()
    width, height = max(min(0.3 * r.shape[1], 5.4), 1.2), max(0.2 * len(r), 1)
    figure = Figure((width, height))
    axes = figure.add_axes((0, 0, 1, 1), frame_on=False)
    image = axes.imshow(r, _CONTINUOUS, vmin=-1, vmax=1, aspect="auto")
    _name_columns(axes, map(short_heading, r.columns), 7, angle=45)
    _name_rows(axes, [view.short_titles[number] for number in r.index], 7)
    small: dict[str, Any] = {"ha": "center", "va": "center", "size": 6, "in_layout": False}
    for row, column in np.argwhere(marks != ""):
        colour = "white" if abs(r.iloc[row, column]) > 0.7 else "black"
        axes.text(column, row, marks[row, column], color=colour, **small)
    axes.set_title(fill(wording.traits_caption(view), 70))
    bar = figure.add_axes((1 + 0.12 / width, 1 - 1 / height, 0.1 / width, 1 / height))
    figure.colorbar(image, bar, label="Correlation")
    return figure


def _expression(view: View) -> Figure:
    shown, labels = view.expression, view.analysis[LABELS]
    (p, n), tracks = shown.scores.shape, tracks_of(shown.covariates)
    heights = [0.6, 0.16 * len(tracks) + 0.01, float(np.clip(0.13 * p, 2, 8))]
    figure = Figure((6.2, sum(heights)))
    spacing = {"left": 0, "right": 1, "top": 1, "bottom": 0, "wspace": 0.01, "hspace": 0.01}
    grid = figure.add_gridspec(3, 3, height_ratios=heights, width_ratios=[3, 1, 36], **spacing)
    above, bands, beside, stripe, cells = (
        figure.add_subplot(grid[place], frame_on=False, xticks=[], yticks=[])
        for place in ((0, 2), (1, 2), (2, 0), (2, 1), (2, 2))
    )
    image = cells.imshow(shown.scores, _CONTINUOUS, vmin=-LIMIT, vmax=LIMIT, aspect="auto")
    genes = [shortened(labels[name]) for name in shown.scores.index]
    samples = [shortened(str(name)) for name in shown.scores if n <= 50]
    _name_rows(cells, genes, min(7, 520 / p), on_right=True)
    _name_columns(cells, samples, 7)
    above.plot(*shown.sample_tree, color=GREY, lw=0.6)
    above.set(xlim=(-0.5, n - 0.5), ylim=(0, 1.03), title=wording.expression_caption(view))
    beside.plot(*shown.variable_tree[::-1], color=GREY, lw=0.6)
    beside.set(xlim=(1.03, 0), ylim=(p - 0.5, -0.5))
    stripe.set(xlim=(0, 1), ylim=(p - 0.5, -0.5))
    for turn, (number, middle, count) in enumerate(module_runs(shown.modules)):
        stripe.add_patch(Rectangle((0, middle - count / 2), 1, count, fc=MODULE_COLOURS[turn % 2]))
        stripe.text(0.5, middle, str(number), ha="center", va="center", color="white")
    if tracks:
        bands.imshow([to_rgba_array(track.colours) for track in tracks], aspect="auto")
    _name_rows(bands, [track.name for track in tracks], 7, on_right=True)
    below = -(0.15 + 0.06 * max(map(len, samples), default=0)) / sum(heights)
    bar = figure.add_axes((0.1, below - 0.1 / sum(heights), 0.25, 0.1 / sum(heights)))
    unit = f"Standard deviations from the {view.noun}'s mean"
    figure.colorbar(image, bar, orientation="horizontal", extend="both", label=fill(unit, 25))
    key = {f"{t.name}: {level}": Patch(color=c) for t in tracks for level, c in t.key.items()}
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (0.4, below), "borderpad": 0}
    figure.legend(list(key.values()), list(key), ncols=2, fontsize=7, frameon=False, **place)
    return figure


def _samples(view: View) -> Figure:
    check, figure = view.analysis[SAMPLES], Figure((6, 4))
    axes, table, classes = figure.add_subplot(), check.table, charts.trait_column(view.analysis)
    colours = {name: marker["color"] for name, marker in group_markers(classes).items()}
    groups = classes.astype(object).fillna("No class").map(str)
    points = {
        name: axes.scatter(rows["PC1"], rows["PC2"], 22, colours.get(name, GREY), marker=shape)
        for (name, rows), shape in zip(table.groupby(groups), cycle("osD^XP*v"))
    }
    if 1 < len(points) <= style.MOST_COLOURS:
        axes.legend(points.values(), list(points), loc=(1.02, 0), frameon=False)
    for sample, row in table[table["flag"] != ""].head(MOST_FLAGS_NAMED).iterrows():
        name = shortened(str(sample))
        axes.annotate(name, row[["PC1", "PC2"]], (3, 3), textcoords="offset points", size=7)
    x, y = component_titles(check)
    title = wording.CAPTIONS["samples"](view) + ("; flagged ones are named" if check.flags else "")
    axes.set(xlabel=x, ylabel=y, title=title, xmargin=0.08, ymargin=0.08)
    return figure


def small_plot(values: pd.Series, trait: pd.Series) -> Figure:
    """Plot the values against a quantity, or in a row for each group with its median."""
    values, title = values[trait.notna()].dropna(), shortened(str(values.name))
    figure = Figure((2.4, 1.3))
    axes, step = figure.add_axes((0, 0, 1, 1)), max(len(values) // _MOST_POINTS, 1)
    axes.spines[["top", "right"]].set_visible(False)
    axes.locator_params(nbins=3)
    dots: dict[str, Any] = {"marker": "o", "ms": 4 if len(values) < 60 else 3, "ls": "", "mew": 0}
    if not is_grouping(trait):
        axes.plot(trait[values.index][::step], values[::step], color="#555", alpha=0.75, **dots)
        axes.set(xlabel=shortened(str(trait.name), 40), ylabel=title)
        return figure
    groups, markers = dict(list(values.groupby(trait.astype(str)))), group_markers(trait)
    if len(groups) > _MOST_GROUPS:
        highest = sorted(groups, key=lambda name: -groups[name].median())[:_MOST_GROUPS]
        groups, title = {n: groups[n] for n in highest}, f"{title} ({_MOST_GROUPS} highest groups)"
    for row, (name, own) in enumerate(groups.items()):
        shown = own[::step] if len(own) > _MOST_POINTS / _MOST_GROUPS else own
        spread = np.arange(len(shown)) * 0.618 % 1 - 0.5  # the golden ratio scatters evenly
        axes.plot(shown, row + 0.55 * spread, color=markers[name]["color"], alpha=0.75, **dots)
        axes.plot([own.median()] * 2, [row - 0.35, row + 0.35], color="#222", lw=1)
    _name_rows(axes, [f"{shortened(name, 20)} ({len(own):,})" for name, own in groups.items()], 8)
    axes.set(xlabel=title, ylim=(max(len(groups), 1) - 0.5, -0.5))
    figure.set_size_inches(2, max(0.17 * len(groups), 0.7))
    return figure


DRAWINGS: dict[str, Callable[[View], Figure]] = {
    "heatmap": _heatmap,
    "network": _network,
    "expression": _expression,
    "samples": _samples,
    "module_map": lambda view: _draw_network(view.module_map, wording.module_map_caption(view)),
    "traits": _traits,
}
