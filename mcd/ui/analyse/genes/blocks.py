"""The paper's block heatmaps: do the class-related genes stand apart from the rest?"""

from dataclasses import replace

import streamlit as st

from mcd.analysis.network import block_strengths
from mcd.api.analysis import Analysis
from mcd.core.runtime.arrays import to_correlation
from mcd.data.preparation import PAPER_RECIPE
from mcd.errors import DataError
from mcd.estimators.methods import METHODS
from mcd.plots.genes import BLOCK_LIMIT, block_figure
from mcd.plots.heatmaps import MAGNITUDE
from mcd.ui.framework import settings
from mcd.ui.framework.text import aside
from mcd.ui.shared.data_source import prepared
from mcd.ui.shared.fits import fit_methods
from mcd.ui.shared.heatmap_tiles import Tile, colour_key, tiles

_IN_THE_PAPER = [name for name, method in METHODS.items() if method.abbreviation]
CHOSEN = settings.choices("genes_blocks", _IN_THE_PAPER, METHODS)


def show_blocks(analysis: Analysis) -> None:
    methods = CHOSEN.control(st.multiselect, "Methods", format_func=lambda m: METHODS[m].label)
    recipe = replace(
        analysis.recipe, screening="top_bottom", count=PAPER_RECIPE.count, center_classes=True
    )
    data = prepared(analysis.raw, recipe)
    if (p := len(data.names)) < 4:
        raise DataError("Two groups of genes need at least four variables. Choose wider data.")
    first, items = p - p // 2, []
    with st.container():
        fits = fit_methods(methods, data)
    for fit in fits:
        correlation = to_correlation(fit.covariance)
        caption = "{:.3f} · {:.3f} · between {:.3f}".format(*block_strengths(correlation, first))
        warning = "" if fit.definiteness == "positive definite" else fit.definiteness
        figure = block_figure(correlation, data.names, first)
        items.append(Tile(f"blocks-{fit.method}", fit.label, figure, caption, warning))
    colour_key(BLOCK_LIMIT, "Size of the correlation", MAGNITUDE)
    tiles(items, across=5 if len(items) > 8 else 4)
    aside(
        f"As in the paper's section 6: first the {first} genes that differ most between the "
        f"classes, then the {p - first} that differ least, centred within class. The paper expects "
        "two **blocks** on the diagonal, and little between them. Under each picture is the mean "
        "size of the correlations in the first group, in the second, and between the two."
    )
