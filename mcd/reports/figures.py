"""The figures as SVG and PNG, drawn by Matplotlib so that no browser is needed."""

import io
import threading
import warnings
from collections.abc import Callable, Iterable
from itertools import cycle

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font

from mcd.analysis.network import node_positions
from mcd.data.export import code_point, printable
from mcd.plots.genes import edge_widths, labelled_nodes
from mcd.plots.heatmaps import colour_limit
from mcd.plots.style import BLUE, GREEN, GREY, MOST_COLOURS, ORANGE, series_marker
from mcd.reports.results import Results
from mcd.reports.wording import SAMPLES_CAPTION, heatmap_caption, network_caption

Label = Callable[[str], str]

_FONT = "DejaVu Sans"  # comes with Matplotlib
_MOST_NAMES = 150
# White is kept for an exact zero, so the scale jumps over it.
_SIGNED = LinearSegmentedColormap.from_list(
    "signed", [(0, "#085caa"), (0.5, "#e2f0f8"), (0.5, "#fcecdf"), (1, "#be3e00")]
).with_extremes(bad="white")
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "mcd", "text.parse_math": False}
# Matplotlib's settings are global, and visitors download at the same time.
_lock = threading.Lock()


def render(kind: str, results: Results, file_format: str) -> bytes:
    """Draw the "heatmap", the "network" or the "samples" as "svg" or "png".

    An SVG keeps names as text, for the viewer's fonts. In a PNG, a character that no installed
    font has is written as its code point, so that names stay distinct.
    """
    with _lock:
        families, lacking = _find_fonts(map(printable, _names_in(kind, results)))
        spelled = {ord(c): code_point(c) for c in lacking if file_format == "png"}
        warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from font")
        style = {**_STYLE, "text.usetex": False, "font.family": [*families, "sans-serif"]}
        with matplotlib.rc_context(style):  # type: ignore[arg-type]
            draw = {"heatmap": _heatmap, "network": _network, "samples": _samples}[kind]
            figure = draw(results, lambda name: printable(name).translate(spelled))
            stream, undated = io.BytesIO(), {"Date": None}
            figure.savefig(
                stream, format=file_format, dpi=200, bbox_inches="tight", metadata=undated
            )
    return stream.getvalue()


def _heatmap(results: Results, label: Label) -> Figure:
    correlation = results.drawn_correlation.to_numpy()
    p, limit = len(correlation), colour_limit([correlation])
    named = p <= _MOST_NAMES
    side = float(np.clip(0.11 * p, 5, 13)) if named else 9
    figure = Figure((1.15 * side, side))
    axes = figure.add_subplot()
    masked = np.ma.masked_equal(correlation, 0)
    image = axes.imshow(masked, _SIGNED, vmin=-limit, vmax=limit, interpolation="none")
    labels = [label(name) for name in results.drawn_correlation.columns] if named else []
    size = min(10, 48 * side / p)
    axes.set_xticks(range(len(labels)), labels, rotation=90, fontsize=size)
    axes.set_yticks(range(len(labels)), labels, fontsize=size)
    axes.tick_params(length=0)
    axes.set_title(heatmap_caption(results) + ("" if named else "; too many to name"), size=11)
    figure.colorbar(
        image, shrink=0.5, extend="max", label="Correlation (white is exactly zero)", pad=0.03
    )
    return figure


def _network(results: Results, label: Label) -> Figure:
    edges, found = results.drawn_edges, results.view.found
    figure = Figure((11, 8))
    axes = figure.add_subplot()
    axes.set_axis_off()
    axes.set_title(network_caption(results), size=11)
    if edges.empty:
        return figure
    positions, named = node_positions(edges), labelled_nodes(edges, found)
    ends = np.array([[positions[name] for name in edges[end]] for end in ("source", "target")])
    for sign, name, colour, dash in ((1, "Positive", ORANGE, "-"), (-1, "Negative", BLUE, ":")):
        if (signed := (np.sign(edges["correlation"]) == sign).to_numpy()).any():
            lines = LineCollection(
                list(ends.swapaxes(0, 1)[signed]),
                linewidths=0.7 * edge_widths(edges)[signed],
                colors=colour,
                linestyles=dash,
                alpha=0.65,
                label=f"{name} correlation",
            )
            axes.add_collection(lines)
    for name, (x, y) in positions.items():
        colour, marker, size = (GREEN, "*", 13) if name in found else (GREY, "o", 5)
        axes.plot(x, y, marker=marker, color=colour, markersize=size)
        if name in named:
            offset = {"xytext": (0, 5), "textcoords": "offset points"}
            axes.annotate(label(name), (x, y), ha="center", size=7, **offset)  # type: ignore[arg-type]
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False)
    return figure


def _samples(results: Results, label: Label) -> Figure:
    assert results.findings is not None
    check, figure = results.findings.samples, Figure((7, 5))
    axes, table = figure.add_subplot(), check.table
    groups = list(table.groupby("class", dropna=False)) if "class" in table else [("", table)]
    if len(groups) > MOST_COLOURS:
        groups = [("", table)]
    points = [
        axes.scatter(rows["PC1"], rows["PC2"], 22, series_marker(number)["color"], marker=marker)
        for number, ((_, rows), marker) in enumerate(zip(groups, cycle("osD^XP*v")))
    ]
    for sample, row in table[table["flag"] != ""].head(_MOST_NAMES).iterrows():
        axes.annotate(label(str(sample)), row[["PC1", "PC2"]], (4, 4), textcoords="offset points")
    if len(groups) > 1:
        names = [label(str(name)) for name, _ in groups]
        axes.legend(points, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    x, y = (f"PC{k + 1} ({check.explained[k]:.0%} of the variation)" for k in range(2))
    axes.set(xlabel=x, ylabel=y)
    axes.set_title(SAMPLES_CAPTION + "; flagged ones are named" * bool(check.flags), size=11)
    return figure


def _names_in(kind: str, results: Results) -> list[str]:
    data = results.data
    if kind != "samples":
        return data.names
    return [*map(str, data.values.index), *map(str, () if data.classes is None else data.classes)]


def _find_fonts(names: Iterable[str]) -> tuple[list[str], set[str]]:
    """Return the font families that these names need, and the characters that none has."""
    families, lacking = [], {character for name in names for character in name}
    installed = sorted({font.name for font in font_manager.fontManager.ttflist})
    for family in [_FONT, *installed]:
        if not lacking or family.startswith("Last Resort"):  # it has a box for everything
            continue
        font = FT2Font(font_manager.findfont(font_manager.FontProperties(family=[family])))
        if covered := {c for c in lacking if font.get_char_index(ord(c))}:
            families.append(family)
            lacking -= covered
    return list(dict.fromkeys([_FONT, *families])), lacking
