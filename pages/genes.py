"""Why real genes need their trends taken out, and the experiments of the paper's section 6."""

from functools import partial

import numpy as np
import streamlit as st

from mcd.analysis.network import block_strengths
from mcd.api.analysis import Analysis
from mcd.api.requests import choose
from mcd.core.runtime.arrays import to_correlation
from mcd.data.export import matrix_csv
from mcd.errors import DataError
from mcd.estimators.methods import DEFAULT_METHOD, METHODS
from mcd.lesson import blocks, matrices
from mcd.lesson.chapters import genes
from mcd.lesson.lab import labels_of
from mcd.pipeline.stages import COMPLETE
from mcd.plots.heatmaps import MAGNITUDE
from mcd.ui.analyse import selection
from mcd.ui.analyse.classification import show_classification
from mcd.ui.analyse.files import download_button
from mcd.ui.framework import settings
from mcd.ui.framework.drawing import draw
from mcd.ui.framework.text import PRESENTING, aside, claim, plain
from mcd.ui.shared import history
from mcd.ui.shared.data_source import GENES_VIEW
from mcd.ui.shared.fits import VisitorsLab, fit_methods, penalized_fit
from mcd.ui.shared.lesson_data import announced_data, chosen_genes
from mcd.ui.shared.study import PAPERS_GENES, analysis_of
from mcd.ui.shell import end_page, enter_page, link_to_analyse

IN_THE_PAPER = [name for name, method in METHODS.items() if method.abbreviation]
CHOSEN = settings.choices("genes_blocks", IN_THE_PAPER, METHODS)
BLOCK_LIMIT = 0.6
"""Shrunken correlations seldom go further, and would be too faint on a scale up to one."""


def trends() -> None:
    data, lab = announced_data(), VisitorsLab()
    with st.container():
        paper = penalized_fit(data)
        view = genes.view(lab, data, paper)
    draw(view.blocks, "genes-trends")
    files = {
        "covariance.csv": ("The paper's estimate (CSV)", paper),
        "working_covariance.csv": ("Our estimate (CSV)", lab.fit(data, DEFAULT_METHOD)),
    }
    with st.container(horizontal=True, width=520):
        for name, (label, fit) in files.items():
            download_button(label, name, partial(matrix_csv, fit.covariance, data.names))
    restate(view.claim)


def paper_blocks() -> None:
    restate("The paper's test: do the genes that mark the classes form a block?")
    methods = CHOSEN.control(st.multiselect, "Methods", format_func=lambda m: METHODS[m].label)
    data = announced_data(choose(with_classes(), **PAPERS_GENES, include=())[COMPLETE], methods)
    if (p := len(data.names)) < 4:
        raise DataError("Two groups of genes need at least four variables. Choose wider data.")
    first, tiles, names = p - p // 2, [], labels_of(data)
    with st.container():
        fits = fit_methods(methods, data)
    for fit in fits:
        sizes = np.abs(to_correlation(fit.covariance))
        caption = "{:.3f} · {:.3f} · between {:.3f}".format(*block_strengths(sizes, first))
        warning = "" if fit.definiteness == "positive definite" else fit.definiteness
        content = (f"blocks-{fit.method}", fit.label, sizes, names, BLOCK_LIMIT, caption)
        tiles.append(matrices.heatmap(*content, warning=warning, scale=MAGNITUDE, signed=False))
    key = matrices.colour_key(BLOCK_LIMIT, "Size of the correlation", MAGNITUDE)
    draw([key, blocks.row(tiles, across=5 if len(tiles) > 8 else 4)], "genes-blocks")
    aside(
        f"As in the paper's section 6: first the {first} genes that differ most between the "
        f"classes, then the {p - first} that differ least, centred within class. The paper expects "
        "two **blocks** on the diagonal, and little between them. Under each picture is the mean "
        "size of the correlations in the first group, in the second, and between the two."
    )


def classify() -> None:
    restate("Which covariance tells the classes apart best?")
    analysis = with_classes()
    st.caption(plain(analysis.raw.title))
    selection.search_box(analysis, "Paste a list of {}s to classify by")
    selection.say_what_the_search_missed()
    genes = selection.sought(analysis) or chosen_genes(history.current(), analysis)
    show_classification(analysis, genes)


def with_classes() -> Analysis:
    analysis = analysis_of(history.current())
    if analysis.data.classes is None:
        raise DataError(
            "This experiment needs classes, such as tumour and normal, and these data have none. "
            "Choose an example in the sidebar, or your table's classes on the Data page."
        )
    return analysis


enter_page()
restate = claim(genes.CLAIM)
with st.container(horizontal=True, vertical_alignment="center"):
    control = partial(st.segmented_control, required=True, label_visibility="collapsed")
    shown = GENES_VIEW.control(control, "View", format_func=str.capitalize)
    if not PRESENTING.value:
        link_to_analyse()
with st.container():
    {"trends": trends, "blocks": paper_blocks, "classify": classify}[shown]()
end_page()
