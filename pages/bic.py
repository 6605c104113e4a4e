"""BIC along λ, with the estimate following."""

from functools import partial

import streamlit as st

from mcd.core.losses import LOSS_MEANINGS
from mcd.core.runtime.arrays import to_correlation
from mcd.estimators.fitting import variance_ratio
from mcd.plots.heatmaps import colour_limit, heatmap
from mcd.plots.tuning import bic_figure, loss_path_figure, nonzero_figure, tuning_figure
from mcd.studies.sweep import estimates_along, losses_along
from mcd.ui.framework import loans
from mcd.ui.framework.cache import cached_with_progress, confirmed
from mcd.ui.framework.chart import chart
from mcd.ui.framework.player import array_track, cursor_track, player
from mcd.ui.framework.text import aside, claim, counted, prose, section
from mcd.ui.shared.data_source import announced_data
from mcd.ui.shared.fit_settings import PENALTY, REFIT
from mcd.ui.shared.fits import (
    cross_validation_curve,
    ensemble_fit,
    fit_key,
    grid_index,
    penalized_fit,
    set_grid_index,
)
from mcd.ui.shared.heatmap_tiles import Tile, colour_key, tile
from mcd.ui.shell import end_page, enter_page

# With more variables the frames would be too large to send, and the heatmap follows on release.
ANIMATED_VARIABLES = 150

enter_page()
restate = claim("λ trades fit for zeros, and BIC picks a point on the way")
data = announced_data()
fit, tuned, truth = penalized_fit(data), ensemble_fit(data), data.truth
path, key = tuned.ensemble.bic_path_, fit_key(fit.method, data)
assert path is not None  # the app never gives the estimator a fixed λ
curve, held_out = path.as_curve(), cross_validation_curve(data)
index, penalties = grid_index(tuned), path.penalties.tolist()
penalty = penalties[index]
if not path.nonzero_pairs.any():
    restate("Here there is no pair for λ to set to zero")


def move_to(place: int) -> None:
    with loans.on_loan("sweep"):
        set_grid_index(tuned, place)


choices = {"BIC minimum": curve.best_index}
if held_out is not None:
    choices["CV choice (ours)"] = held_out.best_index
table = None
if REFIT.value and len(data.names) > ANIMATED_VARIABLES:
    message = "A refit at each of 50 values of λ takes a while with so many variables."
    if not confirmed(("losses", *key), message, "Sweep λ"):
        st.stop()
if truth is not None:
    table = cached_with_progress(
        ("losses", *key), "Scoring each λ", partial(losses_along, tuned, truth)
    )
    choices["Least error"] = int(table["F"].argmin())

as_shown = to_correlation if truth is None else lambda matrix: matrix
tracks = [cursor_track(name, penalties) for name in ("bic", "pairs", "losses", "held-out")]
if len(data.names) <= ANIMATED_VARIABLES:
    frames = cached_with_progress(
        ("frames", *key),
        "Solving at each λ",
        lambda progress: array_track(
            "estimate", [*map(as_shown, estimates_along(tuned, progress))]
        ),
    )
    tracks.append(frames)
player(
    "Penalty λ",
    [
        f"λ = {value:.3g} · {counted(path.nonzero_pairs[i], 'non-zero pair')} · "
        + ("all but singular" if path.singular[i] else f"BIC {path.bic[i]:.2f}")
        + ("" if table is None else f" · error {table['F'].iloc[i]:.2f}")
        for i, value in enumerate(penalties)
    ],
    index,
    tracks,
    on_rest=move_to,
)
with st.container(horizontal=True):
    for name, place in choices.items():
        st.button(
            f"{name}: λ = {penalties[place]:.3g}",
            type="primary" if place == index else "secondary",
            key=f"go-{name}",
            on_click=move_to,
            args=(place,),
        )
    if loans.is_lent("sweep", PENALTY.key):
        st.button("Keep this λ on other pages", on_click=loans.keep, args=("sweep",))
curves, picture = st.columns([2, 1], gap="medium")
with curves:
    chart(bic_figure(path, penalty, choices), "bic", "BIC and its two terms along λ")
with picture:
    limit = colour_limit([as_shown(tuned.ensemble.average_)])
    figure = heatmap(as_shown(fit.covariance), data.names, limit)
    tile(Tile("estimate", "Order-averaged estimate", figure))
colour_key(limit, "Correlation" if truth is None else "Covariance")

for note in curve.notes:
    st.warning(note)
if curve.on_edge:
    end = "no penalty at all" if curve.best_index == 0 else "a diagonal matrix, with no pairs left"
    st.warning(f"BIC's minimum is at the edge of the grid: it prefers {end}.")
if table is not None:
    errors = table["F"]
    chosen, at_least = path.nonzero_pairs[[curve.best_index, choices["Least error"]]]
    st.markdown(
        f"At BIC's choice the error is **{errors.iloc[curve.best_index]:.2f}** with "
        f"{counted(chosen, 'pair')}. The least error on the path is **{errors.min():.2f}**, with "
        f"{at_least:,}." + " BIC has given up some error for zeros." * int(chosen < at_least)
    )
prose(
    "The **penalty λ** moves every covariance toward zero by that much. **BIC**, the Bayesian "
    "information criterion, adds the *misfit* to the data and a charge for *complexity*, which "
    "counts the entries that are not zero. It looks for a short description, not the least error. "
    "**CV**, cross-validation, instead picks the λ that best predicts samples left out of the fit."
)
aside(
    f"The estimated variances average {variance_ratio(fit.covariance, data.values):.0%} of the "
    "sample variances. L D L′ tends to lose some, because lasso residuals are correlated; our "
    "refit and rescaling, in the sidebar, restore it."
)

grid = st.grid(2 + (table is not None), min_column_width=280)
with grid.cell():
    section("Zeros appear as λ grows" if path.nonzero_pairs.any() else "No pair is left to zero")
    chart(nonzero_figure(path, penalty), "pairs", "The count of non-zero pairs along λ")
if held_out is not None:
    with grid.cell():
        section("Prediction picks its own λ")
        chart(tuning_figure(held_out, penalty), "held-out", "Held-out misfit along λ")
if table is not None:
    with grid.cell():
        section("Each loss has its own best λ")
        chart(loss_path_figure(table, penalty), "losses", "The five losses along λ")
    aside("  \n".join(f"**{name}** · {meaning}." for name, meaning in LOSS_MEANINGS.items()))
end_page()
