"""The report's plot of one module or gene, as SVG. Matplotlib would take 50 ms for each."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from mcd.analysis.design.survival import Survival
from mcd.analysis.traits.survival import survival_curves
from mcd.data.covariates import is_grouping
from mcd.data.export import printable
from mcd.plots.style import GROUP_COLOURS, group_markers, shortened
from mcd.reports.script import TEMPLATES

_MOST_POINTS, _MOST_GROUPS = 300, 12
_WIDTH, _HEIGHT, _TOP, _ROW, _LETTER = 200, 120, 6, 17, 6.5  # pixels


class _Marks(NamedTuple):
    x: ArrayLike
    y: ArrayLike
    colour: str
    is_line: bool = False
    name: str = ""


def trait_plot(values: pd.Series, trait: pd.Series) -> bytes:
    """Plot the values against a quantity, or in a row for each group with its median."""
    values = values[trait.notna() & ~trait.isin([np.inf, -np.inf])].dropna()
    title, step = shortened(str(values.name)), max(len(values) // _MOST_POINTS, 1)
    if not is_grouping(trait):
        dots = _Marks(trait[values.index][::step], values[::step], "#555")
        return _svg([dots], shortened(str(trait.name)), shortened(title, 20))
    found, markers = dict(list(values.groupby(trait.astype(str)))), group_markers(trait)
    groups, marks = {name: found[name] for name in markers if name in found}, []
    if len(groups) > _MOST_GROUPS:
        highest = sorted(groups, key=lambda name: -groups[name].median())[:_MOST_GROUPS]
        groups, title = {n: groups[n] for n in highest}, f"{title} ({_MOST_GROUPS} highest groups)"
    for row, (name, own) in enumerate(groups.items()):
        shown = own[::step] if len(own) > _MOST_POINTS / _MOST_GROUPS else own
        spread = np.arange(len(shown)) * 0.618 % 1 - 0.5  # the golden ratio scatters evenly
        marks.append(_Marks(shown, 0.55 * spread - row, markers[name]["color"]))
        marks.append(_Marks([own.median()] * 2, [-row - 0.35, 0.35 - row], "#222", is_line=True))
    rows = [f"{shortened(name, 20)} ({len(own):,})" for name, own in groups.items()]
    return _svg(marks, title, "", rows)


def survival_plot(values: pd.Series, outcome: Survival) -> bytes:
    """Plot Kaplan and Meier's curves for the samples with high values, and with low ones."""
    curves = survival_curves(values, outcome.times, outcome.events).items()
    marks = [
        _Marks(times.repeat(2)[1:], shares.repeat(2)[:-1], colour, True, name)
        for (name, (times, shares)), colour in zip(curves, GROUP_COLOURS, strict=False)
    ]
    whole_range = _Marks([0, 0], [0, 1], "none")
    return _svg([whole_range, *marks], shortened(outcome.columns[0]), "Share with no event")


def _svg(marks: Sequence[_Marks], x_title: str, y_title: str, rows: Sequence[str] = ()) -> bytes:
    """Draw the marks. With `rows`, those are the names of the heights 0, −1, −2 and so on."""
    (x_ends, x_ticks), (y_ends, y_ticks) = (_axis([each[k] for each in marks]) for k in (0, 1))
    if rows:
        y_ends, y_ticks = (0.5 - len(rows), 0.5), {-k: printable(n) for k, n in enumerate(rows)}
    left = round(10 + 16 * bool(y_title) + _LETTER * max(map(len, y_ticks.values()), default=0))
    bottom = _TOP + (max(_ROW * len(rows), _HEIGHT // 2) if rows else _HEIGHT)

    def across(x: ArrayLike) -> np.ndarray:
        return np.interp(np.asarray(x, float), x_ends, (left, left + _WIDTH)).round(1)

    def down(y: ArrayLike) -> np.ndarray:
        return np.interp(np.asarray(y, float), y_ends, (bottom, _TOP)).round(1)

    svg = TEMPLATES.get_template("small_plot.xml.jinja").render(
        left=left,
        right=left + _WIDTH,
        top=_TOP,
        bottom=bottom,
        x_title=printable(x_title),
        y_title=printable(y_title),
        x_ticks=[(across(x), label) for x, label in x_ticks.items()],
        y_ticks=[(down(y), label) for y, label in y_ticks.items()],
        marks=[(zip(across(x), down(y), strict=True), *style) for x, y, *style in marks],
    )
    return svg.encode()


def _axis(parts: Sequence[object]) -> tuple[tuple[float, float], dict[float, str]]:
    """Return the ends of an axis that holds these values, and its ticks."""
    values = np.concatenate([np.asarray(part, float) for part in parts or [[]]])
    low, high = (values.min(), values.max()) if values.size else (0, 1)
    margin = 0.05 * (high - low) or 1
    ends = low - margin, high + margin
    ticks = (tick for tick in MaxNLocator(4).tick_values(*ends) if ends[0] <= tick <= ends[1])
    return ends, {tick: f"{tick:g}".replace("-", "−") for tick in ticks}
