"""LDA's test error with each method's covariance."""

from functools import partial

import numpy as np
import streamlit as st

from mcd.analysis import classification as lda
from mcd.api.analysis import Analysis
from mcd.data.preparation import clean
from mcd.estimators.fitting import Failure, FitOptions, describe_duration
from mcd.estimators.methods import PAPER_METHOD
from mcd.plots.genes import error_figure
from mcd.ui.analyse.genes.pairs import QUICK_SECONDS
from mcd.ui.framework import settings
from mcd.ui.framework.cache import THREADS, cached, cached_with_progress, confirmed, is_cached
from mcd.ui.framework.chart import chart
from mcd.ui.framework.text import aside, plain
from mcd.ui.shared.fit_settings import fit_options

_FIRST = ["diagonal", "ledoit_wolf", PAPER_METHOD, "order_averaged_cv"]
CHOSEN = settings.choices("genes_classifiers", _FIRST, lda.CLASSIFIERS)
N_SPLITS = settings.integer("genes_splits", 10, 2, 200)
N_GENES = settings.integer("genes_top", 100, 1, 500)


def show_classification(analysis: Analysis) -> None:
    with st.container(horizontal=True):
        chosen = CHOSEN.control(
            st.multiselect, "Covariances", format_func=lda.CLASSIFIERS.get, wrap=True
        )
        N_SPLITS.control(st.number_input, "Splits", step=10, width=130, help="The paper uses 50.")
        N_GENES.control(st.number_input, "Genes used", step=10, width=130)
    raw, recipe = analysis.raw, analysis.recipe
    data = cached(("cleaned", raw.digest, recipe), partial(clean, raw, recipe))
    if recipe.adjust_for or recipe.robust != "none":
        st.caption("Nothing is adjusted or replaced here: that would use the test samples.")
    # The other options are not the paper's, and some name genes that a split may not choose.
    shared = fit_options()
    options = FitOptions(shared.seed, shared.n_orders, shared.standardize)
    protocol = lda.Protocol(N_SPLITS.value, min(N_GENES.value, data.values.shape[1]))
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
