"""Linear discriminant analysis with several covariances, as in the paper's section 6."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import streamlit as st

from mcd.analysis import classification as lda
from mcd.analysis.study import NOUN, STUDY
from mcd.api.analysis import Analysis
from mcd.data.preparation import clean
from mcd.errors import DataError
from mcd.estimators.fitting import FitOptions
from mcd.estimators.methods import DEFAULT_METHOD, PAPER_METHOD
from mcd.plots.lesson import error_figure
from mcd.ui.framework import settings
from mcd.ui.framework.cache import THREADS, cached, cached_with_progress, confirmed, is_cached
from mcd.ui.framework.drawing import chart
from mcd.ui.framework.text import aside, plain
from mcd.ui.shared.data_source import seed_in_force
from mcd.ui.shared.fit_settings import N_ORDERS, STANDARDIZE
from mcd.wording import counted

_FIRST_CLASSIFIERS = ["diagonal", "ledoit_wolf", PAPER_METHOD, DEFAULT_METHOD]
_CLASSIFIERS = settings.choices("genes_classifiers", _FIRST_CLASSIFIERS, lda.CLASSIFIERS)
_N_SPLITS = settings.integer("genes_splits", 10, 2, 200)
_N_GENES = settings.integer("genes_top", 100, 1, 500)


def show_classification(analysis: Analysis, genes: Sequence[str]) -> None:
    """Classify by these genes or, with none, by the most class-related of each split."""
    with st.container(horizontal=True):
        chosen = _CLASSIFIERS.control(
            st.multiselect, "Covariances", format_func=lda.CLASSIFIERS.get, wrap=True
        )
        _N_SPLITS.control(st.number_input, "Splits", step=10, width=130, help="The paper uses 50.")
        if not genes:
            _N_GENES.control(st.number_input, "Genes used", step=10, width=130)
    recipe = analysis.recipe
    cleaning = ("cleaned", analysis.raw.digest, analysis.design, recipe)
    data = cached(cleaning, partial(clean, analysis[STUDY], recipe))
    if genes:
        data = data.after("Kept the chosen genes.", data.values[list(genes)])
    if recipe.adjust_for or recipe.adjust_hidden or recipe.robust != "none":
        st.caption("Nothing is adjusted or replaced here: that would use the test samples.")
    if data.subject_codes is not None:
        st.caption("Each split trains on half of the subjects, and tests on the others.")
    # The other options are not the paper's, and some name genes that a split may not choose.
    options = FitOptions(seed_in_force().value, N_ORDERS.value, STANDARDIZE.value)
    protocol = lda.Protocol(_N_SPLITS.value, len(genes) or min(_N_GENES.value, len(data.names)))
    labels = lda.labelled_samples(data)[1]
    train, test = lda.splits_of(data, protocol, options.seed)[0]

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
    unlabelled, noun = len(data.values) - len(labels), analysis[NOUN]
    which = (
        f"It uses the {counted(len(genes), noun)} that you chose, and every method is tuned"
        if genes
        else f"The {protocol.n_genes} most class-related of all {len(data.names):,} {noun}s are "
        "chosen, and every method is tuned,"
    )
    aside(
        "**Linear discriminant analysis** (LDA) gives a sample the class whose mean is nearest, "
        "with distance measured through a covariance matrix; **Diagonal** ignores all "
        f"correlations. The first **split** learns from {len(train)} random samples and tests on "
        f"the other {len(test)}. {which} on the learning samples alone. The splits share "
        "samples, so the standard errors say little about new data."
        + f" Samples left out for having no class: {unlabelled}."
        * bool(unlabelled)
    )


def _show_errors(errors: dict[str, lda.Errors], guessing: float) -> None:
    table = lda.error_table(errors)
    rates = {lda.CLASSIFIERS[name]: result.rates for name, result in errors.items()}
    grid = st.grid(2, min_column_width=420)
    with grid.cell():
        figure = error_figure({label: rates[label] for label in table.index})
        figure.update_xaxes(rangemode="nonnegative")
        chart(figure, "genes-errors", "Each split's test error by covariance, best first")
    with grid.cell():
        st.table(table.map("{:.1f}".format))  # which wraps long names, where a grid cuts them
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
