"""The ranking by held-out risk, for data with no truth."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from mcd.data.dataset import Dataset
from mcd.estimators.fitting import Failure, Fit, describe_duration
from mcd.plots.comparison import ranking_figure
from mcd.studies.comparison import N_FOLDS, RISKS, held_out_risk, rank_methods, tied_with_best
from mcd.ui.framework import settings
from mcd.ui.framework.cache import THREADS, cached_with_progress, confirmed, is_cached
from mcd.ui.framework.chart import chart
from mcd.ui.framework.text import aside, plain
from mcd.ui.shared.fit_settings import fit_options
from mcd.ui.shared.fits import PATIENT_SECONDS, fit_key

RISK = settings.choice("risk", "squared_error", RISKS)


def held_out_ranking(fits: Sequence[Fit], data: Dataset) -> None:
    options = fit_options()
    keys = {
        fit.method: ("risk", *fit_key(fit.method, data), options.seed, options.standardize)
        for fit in fits
    }
    seconds = N_FOLDS * sum(fit.seconds for fit in fits if not is_cached(keys[fit.method]))
    message = f"This refits each method {N_FOLDS} times, in {describe_duration(seconds)}."
    if seconds > PATIENT_SECONDS and not confirmed(tuple(keys.values()), message, "Rank them"):
        return
    risk = RISK.control(st.segmented_control, "Risk", format_func=RISKS.get, required=True)
    risks = {}
    for fit in fits:
        compute = partial(held_out_risk, fit.method, data.values, options, THREADS)
        result = cached_with_progress(keys[fit.method], f"Cross-validating: {fit.label}", compute)
        if isinstance(result, Failure):
            st.warning(plain(f"{fit.label} could not be ranked. {result.reason}"))
        else:
            risks[fit.label] = result
    ranking = rank_methods(risks, risk)
    if not ranking.empty:
        chart(ranking_figure(ranking), "ranking", "Held-out risk by method, best first")
        tied = tied_with_best(ranking)
        doubt = f"; within two standard errors of it: {', '.join(tied)}" if tied else ""
        st.markdown(f"**{ranking.index[0]}** predicts best here{doubt}.")
    if unranked := [label for label in risks if label not in ranking.index]:
        st.caption(f"Not positive definite, so without a deviance: {', '.join(unranked)}.")
    aside(
        f"Each sample is scored by a fit that left it out ({N_FOLDS} folds), and each method is "
        "tuned afresh inside every training fold, whatever is set by hand. Squared error judges "
        "the entries; deviance, the Gaussian likelihood, also judges the inverse. The variables "
        "were chosen and centred on all the samples."
    )
