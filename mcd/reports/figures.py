"""The figures as SVG and PNG, drawn by Matplotlib so that no browser is needed."""

import io
import threading
from collections.abc import Iterable

import matplotlib
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.ft2font import FT2Font

from mcd.analysis.design.columns import classes_and_covariates
from mcd.core.runtime.threads import ignore_warnings
from mcd.data.export import code_point, printable
from mcd.reports.drawings import DRAWINGS
from mcd.reports.view import View

_FONT = "DejaVu Sans"  # comes with Matplotlib
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "mcd", "text.parse_math": False}
# Matplotlib's settings are global, and visitors download at the same time.
_lock = threading.Lock()


def render(kind: str, view: View, file_format: str) -> bytes:
    """Draw one of `DRAWINGS` as "svg" or "png".

    An SVG keeps names as text, for the viewer's fonts. In a PNG, a character that no installed
    font has is written as its code point, so that names stay distinct.
    """
    with _lock:
        families, lacking = _find_fonts(map(printable, _names_in(kind, view)))
        spelled = {ord(c): code_point(c) for c in lacking if file_format == "png"}
        style = {**_STYLE, "text.usetex": False, "font.family": [*families, "sans-serif"]}
        # Matplotlib warns of characters that its fonts lack, which an SVG's viewer may have.
        with matplotlib.rc_context(style), ignore_warnings(UserWarning):  # type: ignore[arg-type]
            figure = DRAWINGS[kind](view, lambda name: printable(name).translate(spelled))
            stream, undated = io.BytesIO(), {"Date": None}
            # As bbox_inches="tight", which would draw the whole figure twice.
            box = figure.get_tightbbox(FigureCanvasAgg(figure).get_renderer()).padded(0.1)
            figure.savefig(stream, format=file_format, dpi=200, bbox_inches=box, metadata=undated)
    return stream.getvalue()


def _names_in(kind: str, view: View) -> list[str]:
    data = view.data
    names = [view.labels[name] for name in data.names]
    if kind in ("heatmap", "network"):
        return names
    covariates = classes_and_covariates(data)
    words = [
        *data.values.index,
        *covariates.columns,
        *covariates.select_dtypes(exclude="number").values.flat,
    ]
    return [*names, *view.titles.values(), *map(str, words)]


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
