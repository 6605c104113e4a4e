"""The paper's experiments on genes: the estimate, its blocks beside the rivals', and LDA."""

from functools import partial

import numpy as np
import streamlit as st

from mcd.analysis import classification as lda
from mcd.analysis.estimate import estimate_headline
from mcd.analysis.network import ZERO_MEANING, block_strengths, clustered_order
from mcd.analysis.study import STUDY
from mcd.api.analysis import Analysis
from mcd.api.requests import choose
from mcd.core.runtime.arrays import to_correlation
from mcd.data.export import matrix_csv
from mcd.data.preparation import clean
from mcd.errors import DataError
from mcd.estimators.fitting import Failure, FitOptions, describe_duration
from mcd.estimators.methods import METHODS, PAPER_METHOD
from mcd.lesson import blocks, matrices
from mcd.plots.comparison import error_figure
from mcd.plots.heatmaps import MAGNITUDE, correlation_figure
from mcd.ui.analyse.files import download_button
from mcd.ui.framework import settings
from mcd.ui.framework.cache import THREADS, cached, cached_with_progress, confirmed, is_cached
from mcd.ui.framework.drawing import chart, draw
from mcd.ui.framework.text import aside, plain, prose
from mcd.ui.shared import history
from mcd.ui.shared.data_source import SEED
from mcd.ui.shared.fit_settings import N_ORDERS, STANDARDIZE
from mcd.ui.shared.fits import fit_methods, penalized_fit
from mcd.ui.shared.lesson_data import announced_data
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
QUICK_SECONDS = 4
"""Classifying that is expected to take longer waits for a click."""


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
    figure = correlation_figure(correlation[np.ix_(order, order)], [data.names[j] for j in order])
    with picture:
        chart(figure, "genes-heatmap", "The estimated correlations", min(380 + 7 * len(order), 600))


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

    def key(name: str) -> tuple[str, str, str, lda.Protocol, FitOptions]:
        return ("lda", name, data.digest, protocol, options)

    seconds = {
        name: cached(
            (*key(name), "seconds"),
            partial(lda.expected_seconds, name, data, protocol, options, THREADS),
        )
        for name in chosen
        if not is_cached(key(name))
    }
    slow = [name for name in seconds if seconds[name] > QUICK_SECONDS / len(chosen)]
    with st.container():
        total, names = sum(seconds[name] for name in slow), [lda.CLASSIFIERS[name] for name in slow]
        message = f"Still to run, in {describe_duration(total)}: {'; '.join(names)}."
        go = total <= QUICK_SECONDS or confirmed(tuple(map(key, chosen)), message, "Run them")
        errors = {}
        for name in (name for name in chosen if go or name not in slow):
            compute = partial(lda.lda_errors, name, data, protocol, options, THREADS)
            result = cached_with_progress(key(name), f"Splits: {lda.CLASSIFIERS[name]}", compute)
            if isinstance(result, Failure):
                st.warning(plain(f"{lda.CLASSIFIERS[name]} failed. {result.reason}"))
            else:
                errors[name] = result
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
