"""All the orders so far: how they differ, and how their mean settles."""

import streamlit as st

from mcd.core.runtime.arrays import Floats, count_nonzero_pairs, largest_off_diagonal
from mcd.plots.heatmaps import MAGNITUDE, heatmap, magnitude_heatmap
from mcd.plots.orders import error_spread_figure, settling_figure
from mcd.studies.orders import OrderStudy
from mcd.ui.framework.chart import chart
from mcd.ui.framework.text import counted, prose, section
from mcd.ui.shared.heatmap_tiles import Tile, colour_key, tile


def show_all_orders(
    study: OrderStudy, mean: Floats, names: list[str], limit: float, knows_truth: bool
) -> None:
    section(f"{'What' if study.orders_differ else 'Nothing'} changes across {study.count} orders")
    grid = st.grid(3, min_column_width=200)
    with grid:
        pairs, newest = map(count_nonzero_pairs, (mean, study.latest[-1].covariance))
        filled = ": averaging fills in the zeros" * (pairs > newest)
        caption = f"{counted(pairs, 'non-zero pair')}{filled}."
        tile(Tile("average", "Their mean", heatmap(mean, names, limit), caption))
    with grid.cell():
        widest = largest_off_diagonal(study.spread) or 1.0
        tile(Tile("spread", "Which entries change", magnitude_heatmap(study.spread, names, widest)))
        colour_key(widest, "Standard deviation", MAGNITUDE)
    with grid.cell():
        figure = magnitude_heatmap(study.zero_disagreement, names, 0.5)
        caption = f"{study.share_of_pairs_in_dispute:.0%} of pairs are zero in only some orders."
        tile(Tile("dispute", "Which zeros change", figure, caption))
        colour_key(0.5, "Share outvoted", MAGNITUDE)

    grid = st.grid(2, min_column_width=300)
    with grid.cell():
        section("Single orders against their mean")
        errors, target = study.single_errors, "the truth" if knows_truth else "S"
        measure = "Error (Frobenius)" if knows_truth else "Distance from S (Frobenius)"
        chart(error_spread_figure(study, measure), "errors", f"{measure} by order, and of the mean")
        st.markdown(
            f"The mean ({study.average_errors[-1]:.3g}) is nearer to {target} than "
            f"**{study.orders_beaten} of {study.count}** single orders ({errors.min():.3g} to "
            f"{errors.max():.3g})."
            if study.orders_differ
            else "The orders all agree, so averaging them gains nothing."
        )
    with grid.cell():
        section("The mean settles" if study.orders_differ else "The mean never moves")
        chart(settling_figure(study), "settling", "How far each new order moves the mean")
        if study.orders_differ:
            prose("Each new order has less say, so a few dozen are usually enough.")
