"""The figures as SVG and PNG files, drawn by Matplotlib so that no browser is needed."""

import html
import io
import threading
from collections.abc import Callable, Mapping
from itertools import cycle
from textwrap import fill
from typing import Any

import matplotlib
import numpy as np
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

from mcd.core.runtime.threads import ignore_warnings
from mcd.data.covariates import levels_in_order
from mcd.data.export import code_point, printable
from mcd.genes.symbols import with_id
from mcd.pipeline.stages import SAMPLES
from mcd.plots import style
from mcd.plots.heatmaps import Heatmap
from mcd.plots.network import Network, signed_edges
from mcd.plots.samples import MOST_FLAGS_NAMED, component_titles
from mcd.plots.style import DIVERGING, GREY, VIOLET, group_markers, shortened
from mcd.reports import charts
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


def render(draw: Callable[[], Figure], file_format: str) -> bytes:
    """Draw a figure, and return it as "svg" or "png".

    An SVG keeps names as text, for the viewer's fonts. In a PNG, a character that no installed
    font has is written as its code point, so that names stay distinct. Hovering over a text in an
    SVG shows its `label`.
    """
    # Matplotlib warns of characters that its fonts lack, which an SVG's viewer may have.
    with _lock, matplotlib.rc_context(_STYLE), ignore_warnings(UserWarning):
        figure, stream = draw(), io.BytesIO()
        texts = {t: [*map(printable, t.get_text().split("\n"))] for t in figure.findobj(Text)}
        families, lacking = _find_fonts({c for lines in texts.values() for c in "".join(lines)})
        spelled = {ord(c): code_point(c) for c in lacking if file_format == "png"}
        hovered = {f"hover-{k}": text for k, text in enumerate(texts) if text.get_label()}
        for gid, text in hovered.items():
            text.set_gid(gid)
        for text, lines in texts.items():
            text.set_text("\n".join(lines).translate(spelled))
            text.set_fontfamily([*families, "sans-serif"])
        # As bbox_inches="tight", which would draw the whole figure twice.
        box = figure.get_tightbbox(FigureCanvasAgg(figure).get_renderer()).padded(0.1)
        undated = {"Date": None}
        figure.savefig(stream, format=file_format, dpi=200, bbox_inches=box, metadata=undated)
    content = stream.getvalue()
    for gid, text in hovered.items() if file_format == "svg" else ():
        title = html.escape(printable(str(text.get_label())))
        content = content.replace(f'<g id="{gid}">'.encode(), f"<g><title>{title}</title>".encode())
    return content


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


def _name_rows(axes: Axes, names: Mapping[str, str], size: float) -> None:
    """Write a name beside each row. Matplotlib's ticks take several times as long as plain text."""
    axes.set_yticks([])
    shift = axes.get_yaxis_transform() + _points(axes, -3, 0)
    for row, (name, tick) in enumerate(names.items()):
        axes.text(0, row, tick, label=name, transform=shift, size=size, ha="right", va="center")


def _name_columns(axes: Axes, names: Mapping[str, str], size: float) -> None:
    axes.set_xticks([])
    shift = axes.get_xaxis_transform() + _points(axes, 0, -4)
    turned: dict[str, Any] = {"ha": "right", "va": "center", "rotation_mode": "anchor"}
    for column, (name, tick) in enumerate(names.items()):
        axes.text(column, 0, tick, label=name, transform=shift, size=size, rotation=90, **turned)


def heatmap_drawing(shown: Heatmap) -> Figure:
    cells, tracks, (p, n) = shown.cells.to_numpy(), shown.tracks, shown.cells.shape
    if shown.is_square:
        width = height = float(np.clip(0.09 * p, 4, 5.5))
    else:
        width, height = float(np.clip(0.3 * n, 1.2, 5.4)), float(np.clip(0.17 * p, 1.2, 7.5))
    figure = Figure((width, height))
    axes = figure.add_axes((0, 0, 1, 1))
    scale, quantity = _SIGNED if shown.is_sparse else _CONTINUOUS, shown.quantity
    if shown.is_sparse:
        cells, quantity = np.ma.masked_equal(cells, 0), f"{quantity} (white is exactly zero)"
    image = axes.imshow(cells, scale, vmin=-shown.limit, vmax=shown.limit, aspect="auto")
    size, title = min(8, 60 * height / p), shown.caption
    # Here there is room for a name on one line.
    rows = {name: tick.replace("\n", " ") for name, tick in shown.row_names.items()}
    columns = shown.column_names
    if p > _MOST_NAMES:
        rows, columns, title = {}, {}, f"{title}. There are too many to name"
    _name_rows(axes, rows, size)
    _name_columns(axes, columns if shown.shows_column_names else {}, min(size, 60 * width / n))
    for number, box in shown.boxes().items():
        left, right, top, bottom = box.values()
        axes.add_patch(Rectangle((left, top), right - left, bottom - top, fill=False, ec=VIOLET))
        axes.text(n - 0.5, (top + bottom) / 2, f" {number}", va="center", size=7, color=VIOLET)
    small: dict[str, Any] = {"ha": "center", "va": "center", "size": 6, "in_layout": False}
    for (row, column), text in np.ndenumerate([] if shown.texts is None else shown.texts):
        if text:
            colour = "white" if abs(cells[row, column]) > 0.7 else "black"
            axes.text(column, row, text, color=colour, **small)
    bar = figure.add_axes((1 + 0.3 / width, 1 - 1.2 / height, 0.1 / width, 1.2 / height))
    figure.colorbar(image, bar, label=fill(quantity, 25))
    if tracks:
        axes = figure.add_axes((0, 1.01, 1, 0.15 * len(tracks) / height), xticks=[])
        axes.imshow([to_rgba_array(track.colours) for track in tracks], aspect="auto")
        _name_rows(axes, {track.name: track.name for track in tracks}, 7)
        patches = [Patch(color=colour) for colour in shown.key().values()]
        place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (0, -0.1)}
        bar.legend(patches, list(shown.key()), fontsize=7, frameon=False, borderaxespad=0, **place)
    axes.set_title(fill(title, 80))
    return figure


def network_drawing(network: Network) -> Figure:
    nodes, n_rows, points = network.nodes, max(network.n_rows, 1), 0.72  # to a pixel
    figure = Figure((3.4, np.clip(n_rows * network.row_height / 100, 0.6, 9.3)))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-1, 1), ylim=(n_rows - 0.4, -0.6))
    axes.set_axis_off()
    axes.set_title(fill(network.caption, 80))
    for name, colour, curves, widths in signed_edges(network):
        lines = LineCollection(list(curves), linewidths=points * widths, label=name, alpha=0.5)
        lines.set(color=colour, linestyle=":" if colour == style.BLUE else "-")
        axes.add_collection(lines)
    areas = (points * nodes["size"]) ** 2
    axes.scatter(nodes["x"], nodes["y"], areas, VIOLET, linewidths=0, clip_on=False, zorder=3)
    for node in nodes.itertuples():
        gap, align = points * node.size / 2 + 3, "right" if node.x < 0 else "left"
        shift = axes.transData + _points(axes, np.sign(node.x) * gap, 0)
        text = axes.text(node.x, node.y, " ".join(node.lines), transform=shift, ha=align)
        text.set(va="center", weight="bold" if node.is_marked else "normal")
        text.set_label(with_id(node.label, node.Index))
    if len(network.edges):
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False)
    return figure


def _samples(view: View) -> Figure:
    check, figure = view.analysis[SAMPLES], Figure((6, 4))
    axes, table, classes = figure.add_subplot(), check.table, charts.trait_column(view.analysis)
    colours = {name: marker["color"] for name, marker in group_markers(classes).items()}
    groups = classes.astype(object).fillna("No class").map(str)
    x, y = table["PC1"], table["PC2"]
    points = {
        name: axes.scatter(
            x[groups == name], y[groups == name], 22, colours.get(name, GREY), marker=shape
        )
        for name, shape in zip(levels_in_order(groups), cycle("osD^XP*v"))
    }
    if 1 < len(points) <= style.MOST_COLOURS:
        axes.legend(points.values(), list(points), loc=(1.02, 0), frameon=False)
    for sample, row in table[table["flag"] != ""].head(MOST_FLAGS_NAMED).iterrows():
        name = shortened(str(sample))
        axes.annotate(name, row[["PC1", "PC2"]], (3, 3), textcoords="offset points", size=7)
    x_title, y_title = component_titles(check)
    title = "The samples" + ("; flagged ones are named" if check.flags else "")
    axes.set(xlabel=x_title, ylabel=y_title, title=title, xmargin=0.08, ymargin=0.08)
    return figure


DRAWINGS: dict[str, Callable[[View], Figure]] = {
    "heatmap": lambda view: heatmap_drawing(view.heatmap),
    "expression": lambda view: heatmap_drawing(view.expression),
    "traits": lambda view: heatmap_drawing(view.traits),
    "network": lambda view: network_drawing(view.or_largest_module().network),
    "module_map": lambda view: network_drawing(view.module_map),
    "samples": _samples,
}
