"""Small plots of one value in each sample, as inline SVG.

A report has one for each module, and Matplotlib would take longer over them than the analysis.
"""

from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
import pandas as pd
from markupsafe import Markup
from matplotlib.ticker import MaxNLocator

from mcd.core.runtime.arrays import Floats
from mcd.data.covariates import is_grouping
from mcd.data.export import printable
from mcd.plots.style import GREY, group_markers, shortened

_WIDTH, _HEIGHT, _BELOW, _ROW = 300, 170, 32, 20
_MOST_POINTS, _MOST_ROWS = 300, 12


def thumbnail(values: pd.Series, title: str, trait: pd.Series | None) -> Markup:
    """Plot the values against a quantity, or in a row for each group with its median."""
    trait = pd.Series("All samples", values.index) if trait is None else trait
    known = values.notna() & trait.notna() & ~trait.isin([np.inf, -np.inf])
    values, trait = values[known], trait[known]
    if values.empty:
        return Markup()
    svg = Element("svg", {"role": "img", "aria-label": printable(title), "font-size": "10"})
    draw = _strips if is_grouping(trait) else _scatter
    svg.set("viewBox", f"0 0 {_WIDTH} {draw(svg, values, title, trait)}")
    return Markup(tostring(svg, encoding="unicode"))


def _scatter(svg: Element, values: pd.Series, title: str, trait: pd.Series) -> float:
    left, bottom = 42, _HEIGHT - _BELOW
    x = _x_axis(svg, trait.to_numpy(float), left, bottom, str(trait.name))
    y, ticks = _scale(values.to_numpy(), bottom - 5, 5)
    _add(svg, "path", d=f"M{left} 0V{bottom}", stroke=GREY)
    for text, place in ticks:
        _text(svg, text, left - 4, place + 3, "end")
    _text(svg, shortened(title, 26), -bottom / 2, 10, "middle").set("transform", "rotate(-90)")
    _points(svg, x, y, "#555", len(x))
    return _HEIGHT


def _strips(svg: Element, values: pd.Series, title: str, trait: pd.Series) -> float:
    groups, markers = trait.astype(str).to_numpy(), group_markers(trait)
    names = list(markers)
    if len(names) > _MOST_ROWS:
        names = values.groupby(groups).median().nlargest(_MOST_ROWS).index.tolist()
        title += f" ({_MOST_ROWS} highest groups)"
    labels = [f"{shortened(name, 20)} ({np.sum(groups == name):,})" for name in names]
    row = max(_ROW, 70 / len(names))
    left, bottom = 5.4 * max(map(len, labels)) + 8, row * len(names)
    x = _x_axis(svg, values.to_numpy(), left, bottom, title)
    for number, (name, label) in enumerate(zip(names, labels, strict=True)):
        own, middle = x[groups == name], row * (number + 0.5)
        spread = (np.arange(len(own)) * 0.618 % 1 - 0.5) * row * 0.55
        _text(svg, label, left - 5, middle + 3, "end")
        _points(svg, own, middle + spread, markers[name]["color"], len(x))
        _add(svg, "path", d=f"M{np.median(own):.1f} {middle - 7:.1f}v14", stroke="#222")
    return bottom + _BELOW


def _x_axis(svg: Element, values: Floats, left: float, bottom: float, title: str) -> Floats:
    x, ticks = _scale(values, left + 6, _WIDTH - 12)
    _add(svg, "path", d=f"M{left:.1f} {bottom:.1f}H{_WIDTH}", stroke=GREY)
    for text, place in ticks:
        _text(svg, text, place, bottom + 12, "middle")
    _text(svg, shortened(title, 40), (left + _WIDTH) / 2, bottom + 27, "middle")
    return x


def _scale(values: Floats, start: float, end: float) -> tuple[Floats, list[tuple[str, float]]]:
    """Return the values' positions between two ends, and round ticks with theirs."""
    low, high = values.min(), values.max()
    slope = (end - start) / (high - low or 1)
    ticks = [tick for tick in MaxNLocator(4).tick_values(low, high) if low <= tick <= high]
    return start + slope * (values - low), [
        (f"{t + 0:,.6g}", start + slope * (t - low)) for t in ticks
    ]


def _points(svg: Element, x: Floats, y: Floats, colour: str, n_in_all: int) -> None:
    step = -(-n_in_all // _MOST_POINTS) if len(x) > _MOST_POINTS / _MOST_ROWS else 1
    dots = "".join(f"M{a:.1f} {b:.1f}h0" for a, b in zip(x[::step], y[::step], strict=True))
    style = {"stroke-width": "6" if n_in_all < 60 else "4", "stroke-linecap": "round"}
    _add(svg, "path", d=dots, stroke=colour, opacity="0.75", **style)


def _text(svg: Element, text: str, x: float, y: float, anchor: str) -> Element:
    element = _add(svg, "text", x=f"{x:.1f}", y=f"{y:.1f}", **{"text-anchor": anchor})
    element.text = printable(text)
    return element


def _add(svg: Element, tag: str, **attributes: str) -> Element:
    return SubElement(svg, tag, attributes)
