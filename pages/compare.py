"""The methods side by side."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from mcd.data.dataset import Dataset
from mcd.data.export import FORMULA_NOTE, has_guarded_names, matrix_csv
from mcd.errors import DataError
from mcd.estimators.fitting import Fit
from mcd.estimators.methods import METHODS, PAPER_METHOD
from mcd.lesson.chapters import compare
from mcd.plots.lesson import ranking_figure, tuning_figure
from mcd.studies.comparison import N_FOLDS, held_out_risk, rank_methods
from mcd.ui.framework import settings
from mcd.ui.framework.cache import THREADS, cached_with_progress, confirmed, is_cached
from mcd.ui.framework.drawing import chart, draw
from mcd.ui.framework.fragments import redraws_alone
from mcd.ui.framework.text import aside, plain, section
from mcd.ui.shared import history
from mcd.ui.shared.data_source import SEED
from mcd.ui.shared.fit_settings import fit_options, hand_setting
from mcd.ui.shared.fits import VisitorsLab, fit_methods, parameter_slider
from mcd.ui.shared.lesson_data import announced_data
from mcd.ui.shell import show_chapter

CHOSEN = settings.choices("methods", compare.FIRST_METHODS, METHODS)
CHOSEN_ON_REAL_DATA = settings.choices("methods", compare.ON_REAL_DATA, METHODS)
DETAILED = settings.choice("method", PAPER_METHOD, METHODS)
SHUFFLED = settings.flag("shuffle")
VIEW = settings.choice("view", "estimate", compare.VIEWS)
PATIENT_SECONDS = 12
"""A ranking that is expected to take longer waits for a click."""


def method_details(fits: Sequence[Fit], data: Dataset) -> None:
    """Explain one method, with its tuning curve, its parameter and its estimate to download."""
    by_method = {fit.method: fit for fit in fits}
    fit = by_method.get(DETAILED.value, fits[0])
    method = METHODS[fit.method]
    grid = st.grid(2, min_column_width=300, gap="medium")
    with grid.cell():
        settings.bind(
            st.selectbox,
            "Method",
            DETAILED.key,
            fit.method,
            DETAILED.set,
            options=list(by_method),
            format_func=lambda name: METHODS[name].label,
        )
        st.markdown(method.explanation)
        rebuilt = " Reconstructed from the published description." if method.reconstruction else ""
        st.caption(f"{method.citation}.{rebuilt}")
        if fit.is_tuned:
            _hand_controls(fit)
        st.download_button(
            "Download this covariance (CSV)",
            partial(matrix_csv, fit.covariance, data.names),
            f"{fit.method}_covariance.csv",
            "text/csv",
            on_click="ignore",
        )
        if has_guarded_names(data.names):
            st.caption(plain(FORMULA_NOTE))
    with grid.cell():
        _tuning_curve(fit)


def _hand_controls(fit: Fit) -> None:
    setting, name = hand_setting(fit.method), fit.curve.parameter.replace("_", " ")
    by_hand = setting.value is not None
    label = f"{name.capitalize()}, {'by hand' if by_hand else 'as tuned'}"
    parameter_slider(fit, label, setting)
    if by_hand:
        st.button("Tune it automatically", on_click=setting.set, args=(None,))


def _tuning_curve(fit: Fit) -> None:
    curve = fit.estimator.tuning_
    if curve is None:
        st.caption("This method has no single parameter to tune.")
        return
    value = curve.best_value if fit.value is None else fit.value
    chart(tuning_figure(curve, value), "tuning", f"The tuning curve of {fit.label}")
    for note in curve.notes:
        st.caption(note)
    if curve.on_edge:
        st.caption("The tuned value is at the edge of those tried.")


def held_out_ranking(fits: Sequence[Fit], data: Dataset) -> None:
    lab, options = VisitorsLab(), fit_options()
    keys = {
        fit.method: ("risk", *lab.key(data, fit.method), options.seed, options.standardize)
        for fit in fits
    }
    seconds = N_FOLDS * sum(fit.seconds for fit in fits if not is_cached(keys[fit.method]))
    message = f"This refits each method {N_FOLDS} times, in about {seconds:.0f} seconds."
    if seconds > PATIENT_SECONDS and not confirmed(tuple(keys.values()), message, "Rank them"):
        return
    risks = {}
    for fit in fits:
        compute = partial(held_out_risk, fit.method, data.values, options, THREADS)
        label = f"Cross-validating: {fit.label}"
        try:
            risks[fit.label] = cached_with_progress(keys[fit.method], label, compute)
        except DataError as error:
            st.warning(plain(f"{fit.label} failed on a training fold, so it has no rank. {error}"))
    if risks:
        ranking = rank_methods(risks)
        chart(ranking_figure(ranking), "ranking", "Held-out risk by method, best first")
        st.markdown(f"**{ranking.index[0]}** predicts best here.")
    aside(
        f"Each sample is scored by a fit that left it out ({N_FOLDS} folds), and each method is "
        "tuned afresh inside every training fold, whatever is set by hand. The risk is the "
        "squared error of the entries, and a method whose bar reaches zero may be as good as the "
        "best. The variables were chosen and centred on all the samples."
    )


@redraws_alone
def pictures(fits: list[Fit], given: Dataset, layout: list[str]) -> None:
    buttons = partial(st.segmented_control, required=True, label_visibility="collapsed")
    titles = compare.VIEWS_OF_REAL_DATA if given.truth is None else compare.VIEWS
    view = VIEW.value if VIEW.value in titles else VIEW.default
    options = {"options": list(titles), "format_func": titles.get}
    settings.bind(buttons, "View", f"{VIEW.key}-{len(titles)}", view, VIEW.set, **options)
    draw(compare.view(fits, given, layout, view), "compare")


def body() -> str | None:
    chosen = CHOSEN if history.current().is_as_drawn else CHOSEN_ON_REAL_DATA
    data = announced_data(methods=chosen.value)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        methods = chosen.control(
            st.multiselect, "Methods", format_func=lambda name: METHODS[name].label, wrap=True
        )
        shuffled = SHUFFLED.control(
            st.toggle,
            "Shuffle the variables",
            help="The methods get the columns in a random order. Their estimates are then put "
            "back in the original layout.",
        )
    if not methods:
        st.info("Choose at least one method.")
        return None

    given = data.shuffled(SEED.value) if shuffled else data
    with st.container():
        fits = fit_methods(methods, given)
    if not fits:
        return None
    pictures(fits, given, data.names)

    notes = compare.score_notes(data.truth is not None)
    draw([*compare.scores(fits, given), *notes], "scores")
    if data.truth is None:
        section("Which method predicts unseen samples best?")
        held_out_ranking(fits, given)
    section("One method at a time")
    method_details(fits, given)
    return compare.heading(fits)


show_chapter(body)
