"""One colour for each class and each module, whichever figure shows it."""

import pandas as pd

from mcd.plots.style import BLUE, GOLD, GREEN, GREY, ORANGE, PURPLE, SKY, series_marker

# Okabe and Ito's colours, then some of Tol's.
PALETTE = (
    *(BLUE, ORANGE, GREEN, PURPLE, GOLD, SKY, "#882255", "#999933"),
    *("#5b4db8", "#44aa99", "#cc6677", "#117733", "#aa4499", "#8c6d31", "#ee99aa", "#6699cc"),
)


def module_colour(number: int) -> str:
    return PALETTE[(number - 1) % len(PALETTE)] if number else GREY


def group_markers(fact: pd.Series, first: int = 0) -> dict[str, dict[str, str]]:
    """Return each group's colour and shape, in the order of their names."""
    return {
        name: {**series_marker(number), "color": PALETTE[number % len(PALETTE)]}
        for number, name in enumerate(sorted(set(map(str, fact.dropna()))), start=first)
    }


def point_size(n: int) -> int:
    return 8 if n <= 200 else 5
