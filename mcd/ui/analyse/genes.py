"""The paper's experiments on genes (the estimate, its blocks, and LDA), and their lesson."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from mcd.analysis import classification as lda
from mcd.analysis.classification import lda_predict
from mcd.analysis.estimate import estimate_headline
from mcd.analysis.network import ZERO_MEANING, block_strengths, clustered_order, edge_table
from mcd.analysis.study import STUDY
from mcd.api.analysis import Analysis
from mcd.api.requests import choose
from mcd.core.runtime.arrays import count_nonzero_pairs, off_diagonal, to_correlation
from mcd.data.export import matrix_csv
from mcd.data.preparation import clean
from mcd.errors import DataError
from mcd.estimators.fitting import FitOptions
from mcd.estimators.methods import METHODS, PAPER_METHOD
from mcd.lesson import blocks, matrices
from mcd.lesson.exercises import Experiment, Lesson
from mcd.plots.heatmaps import MAGNITUDE, Heatmap, colour_limit, heatmap_figure
from mcd.plots.lesson import error_figure
from mcd.ui.analyse.files import download_button
from mcd.ui.framework import settings
from mcd.ui.framework.cache import THREADS, cached, cached_with_progress, confirmed, is_cached
from mcd.ui.framework.drawing import chart, draw
from mcd.ui.framework.text import aside, plain, prose
from mcd.ui.shared import history
from mcd.ui.shared.data_source import SEED
from mcd.ui.shared.fit_settings import N_ORDERS, STANDARDIZE
from mcd.ui.shared.fits import VisitorsLab, fit_methods, penalized_fit
from mcd.ui.shared.lesson_data import announced_data, current_data
from mcd.ui.shared.study import PAPERS_GENES, analysis_of

_ORDERINGS = {"clustered": "Clustered", "screening": "As screened"}
_ORDERING = settings.choice("genes_order", "clustered", _ORDERINGS)
_IN_THE_PAPER = [name for name, method in METHODS.items() if method.abbreviation]
_METHODS = settings.choices("genes_blocks", _IN_THE_PAPER, METHODS)
_FIRST_CLASSIFIERS = ["diagonal", "ledoit_wolf", PAPER_METHOD, "order_averaged_cv"]
_CLASSIFIERS = settings.choices("genes_classifiers", _FIRST_CLASSIFIERS, lda.CLASSIFIERS)
_N_SPLITS = settings.integer("genes_splits", 10, 2, 200)
_N_GENES = settings.integer("genes_top", 100, 1, 500)
_BLOCK_LIMIT = 0.6
"""Shrunken correlations seldom go further, and would be too faint on a scale up to one."""
_STRONGEST = 30
"""How many pairs the second exercise asks about."""


def show_estimate() -> None:
    data = announced_data()
    fit = penalized_fit(data)
    correlation = to_correlation(fit.covariance)
    picture, beside = st.columns([2.2, 1], gap="medium")
    with beside:
        ordering = _ORDERING.control(st.selectbox, "Order", format_func=_ORDERINGS.get)
        st.markdown(f"**{estimate_headline(fit)}**")
        prose(f"Orange pairs rise together, and blue pairs move apart. {ZERO_MEANING}")
        for name, matrix in {"covariance": fit.covariance, "correlation": correlation}.items():
            write = partial(matrix_csv, matrix, data.names)
            download_button(f"{name.capitalize()} (CSV)", f"{name}.csv", write)
    order = clustered_order(correlation) if ordering == "clustered" else np.arange(len(correlation))
    cells = pd.DataFrame(correlation, data.names, data.names).iloc[order, order]
    caption, limit = "The estimated correlations", colour_limit([correlation])
    with picture:
        shown = Heatmap(cells, caption, limit, is_square=True, is_sparse=True)
        chart(heatmap_figure(shown), "genes-heatmap", caption)


def show_blocks() -> None:
    methods = _METHODS.control(st.multiselect, "Methods", format_func=lambda m: METHODS[m].label)
    data = announced_data(choose(_with_classes(), **PAPERS_GENES, include=()).data)
    if (p := len(data.names)) < 4:
        raise DataError("Two groups of genes need at least four variables. Choose wider data.")
    first, tiles = p - p // 2, []
    with st.container():
        fits = fit_methods(methods, data)
    for fit in fits:
        sizes = np.abs(to_correlation(fit.covariance))
        caption = "{:.3f} · {:.3f} · between {:.3f}".format(*block_strengths(sizes, first))
        warning = "" if fit.definiteness == "positive definite" else fit.definiteness
        content = (f"blocks-{fit.method}", fit.label, sizes, data.names, _BLOCK_LIMIT, caption)
        tiles.append(matrices.heatmap(*content, warning=warning, scale=MAGNITUDE, signed=False))
    key = matrices.colour_key(_BLOCK_LIMIT, "Size of the correlation", MAGNITUDE)
    draw([key, blocks.row(tiles, across=5 if len(tiles) > 8 else 4)], "genes-blocks")
    aside(
        f"As in the paper's section 6: first the {first} genes that differ most between the "
        f"classes, then the {p - first} that differ least, centred within class. The paper expects "
        "two **blocks** on the diagonal, and little between them. Under each picture is the mean "
        "size of the correlations in the first group, in the second, and between the two."
    )


def show_classification() -> None:
    with st.container(horizontal=True):
        chosen = _CLASSIFIERS.control(
            st.multiselect, "Covariances", format_func=lda.CLASSIFIERS.get, wrap=True
        )
        _N_SPLITS.control(st.number_input, "Splits", step=10, width=130, help="The paper uses 50.")
        _N_GENES.control(st.number_input, "Genes used", step=10, width=130)
    analysis = _with_classes()
    recipe = analysis.recipe
    cleaning = ("cleaned", analysis.raw.digest, analysis.design, recipe)
    data = cached(cleaning, partial(clean, analysis[STUDY], recipe))
    st.caption(plain(data.title))
    if recipe.adjust_for or recipe.adjust_hidden or recipe.robust != "none":
        st.caption("Nothing is adjusted or replaced here: that would use the test samples.")
    # The other options are not the paper's, and some name genes that a split may not choose.
    options = FitOptions(SEED.value, N_ORDERS.value, STANDARDIZE.value)
    protocol = lda.Protocol(_N_SPLITS.value, min(_N_GENES.value, data.values.shape[1]))
    labels = lda.labelled_samples(data)[1]
    train, test = lda.stratified_splits(labels, protocol, options.seed)[0]

    keys = {name: ("lda", name, data.digest, protocol, options) for name in chosen}
    message, errors = "Each covariance is estimated afresh in every split, which takes time.", {}
    with st.container():
        go = all(map(is_cached, keys.values())) or confirmed((*keys.values(),), message, "Run them")
        for name in chosen if go else ():
            label = lda.CLASSIFIERS[name]
            compute = partial(lda.lda_errors, name, data, protocol, options, THREADS)
            try:
                errors[name] = cached_with_progress(keys[name], f"Splits: {label}", compute)
            except DataError as error:
                st.warning(plain(f"{label} failed on {len(train)} training samples. {error}"))
    if errors:
        _show_errors(errors, guessing=1 - np.bincount(labels[test]).max() / len(test))
    unlabelled = len(data.values) - len(labels)
    aside(
        "**Linear discriminant analysis** (LDA) gives a sample the class whose mean is nearest, "
        "with distance measured through a covariance matrix; **Diagonal** ignores all "
        f"correlations. Each **split** learns from {len(train)} random samples and tests on the "
        f"other {len(test)}. The {protocol.n_genes} most class-related of all "
        f"{data.values.shape[1]:,} genes are chosen, and every method is tuned, on the learning "
        "samples alone, whatever is kept or set by hand elsewhere. The splits share samples, so "
        "the standard errors say little about new data."
        + f" Samples left out for having no class: {unlabelled}."
        * bool(unlabelled)
    )


def _with_classes() -> Analysis:
    analysis = analysis_of(history.current())
    if analysis.data.classes is None:
        raise DataError(
            "This experiment needs classes, such as tumour and normal, and these data have none. "
            "Choose an example in the sidebar, or your table's classes on the Data page."
        )
    return analysis


def _show_errors(errors: dict[str, lda.Errors], guessing: float) -> None:
    table = lda.error_table(errors)
    rates = {lda.CLASSIFIERS[name]: result.rates for name, result in errors.items()}
    grid = st.grid(2, min_column_width=420)
    with grid.cell():
        figure = error_figure({label: rates[label] for label in table.index})
        chart(figure, "genes-errors", "Each split's test error by covariance, best first")
    with grid.cell():
        columns = dict.fromkeys(table.columns, st.column_config.NumberColumn(format="%.1f"))
        st.dataframe(table, column_config=columns, height="content", alt="Mean test errors")
    least = table["Error (%)"].iloc[0]
    best = " and ".join(table.index[table["Error (%)"] < least + 1e-9])
    st.markdown(
        f"The least error here is {least:.1f}%, with **{best}**. Always guessing the largest "
        f"class would give {guessing:.0%}."
    )
    for name, result in errors.items():
        if result.not_definite:
            st.caption(
                f"{lda.CLASSIFIERS[name]} was singular or indefinite in {result.not_definite} "
                "of the splits, where a generalised inverse was used."
            )


VIEWS = {"heatmap": show_estimate, "blocks": show_blocks, "classify": show_classification}
VIEW = settings.choice("genes_view", "heatmap", VIEWS)


def _blocks() -> tuple[int, str]:
    correlation = to_correlation(VisitorsLab().fit(current_data()).covariance)
    most, least, between = block_strengths(correlation, len(correlation) // 2)
    evidence = (
        f"The mean size of a correlation is {most:.3f} in the first group, {least:.3f} in the "
        f"second, and {between:.3f} between them. Marking a tumour is one thing, and moving "
        "together within it another."
    )
    return int(np.argmax([most, least, between])), evidence


def _strongest_pairs() -> tuple[int, str]:
    data = current_data()
    assert data.truth is not None
    edges = edge_table(VisitorsLab().fit(data).covariance, data, most=_STRONGEST)
    ends = tuple(data.values.columns.get_indexer(edges[end]) for end in ("source", "target"))
    real = np.count_nonzero(data.truth[ends])
    evidence = f"{real} of {len(edges)} are. The spurious pairs are mostly among the weak ones."
    return int(real > 0.25 * len(edges)) + int(real > 0.75 * len(edges)), evidence


def _inverse() -> tuple[int, str]:
    estimator = VisitorsLab().fit(current_data()).estimator
    inverse = off_diagonal(to_correlation(estimator.precision_))
    kept, linked = count_nonzero_pairs(estimator.covariance_), np.sum(np.abs(inverse) > 1e-12)
    evidence = (
        f"The estimate has {kept} non-zero pairs, and its inverse {linked}. Two uncorrelated genes "
        "become dependent once you know a third that goes with both."
    )
    return int(linked > kept), evidence


LESSON = Lesson(
    formula=(
        r"r_{jk} = \hat\sigma_{jk} \big/ \sqrt{\hat\sigma_{jj}\, \hat\sigma_{kk}}",
        r"\delta_c(x) = x'\hat\Sigma^{-1}\mu_c - \tfrac12 \mu_c'\hat\Sigma^{-1}\mu_c + \log \pi_c",
    ),
    symbols={
        "r_{jk}": "the correlation of genes j and k in the estimate",
        r"\hat\Sigma, \hat\sigma_{jk}": "the estimate, and its entries",
        r"\delta_c(x)": "a new sample x's score for class c",
        r"\mu_c, \pi_c": "that class's mean, and its share of the samples",
    },
    code=lda_predict,
    code_guide="**Linear discriminant analysis** (LDA) gives a sample the class of highest score. "
    "It needs the inverse of the estimate, and that is why the estimate matters.",
    experiments=(
        Experiment(
            "Put the 50 most class-related tumour genes before the 50 least. Where are the "
            "correlations strongest, once the classes' means are removed?",
            ("Among the most", "Among the least", "Between the groups"),
            {"source": "example", "genes_order": "screening"},
            _blocks,
        ),
        Experiment(
            f"Simulate blocks of five co-regulated genes. How many of the {_STRONGEST} strongest "
            "pairs are real?",
            ("A few", "About half", "Nearly all"),
            {"source": "model", "model": "blocks"},
            _strongest_pairs,
        ),
        Experiment(
            "Simulate hub genes, whose partners are uncorrelated. Does the estimate's inverse have "
            "the same zeros as the estimate?",
            ("Yes", "No, it has fewer"),
            {"source": "model", "model": "hub", "n": "200"},
            _inverse,
        ),
    ),
)
