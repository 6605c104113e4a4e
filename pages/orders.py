"""Single-order estimates, how they differ, and their average."""

import streamlit as st

from mcd.core.runtime.arrays import count_nonzero_pairs, largest_off_diagonal, to_correlation
from mcd.plots.heatmaps import MAGNITUDE, colour_limit, heatmap, magnitude_heatmap
from mcd.plots.orders import error_spread_figure, settling_figure
from mcd.studies.comparison import sample_of
from mcd.studies.orders import LATEST_KEPT
from mcd.ui.framework import settings
from mcd.ui.framework.chart import chart
from mcd.ui.framework.text import claim, plain, prose, section
from mcd.ui.shared.data_source import announced_data
from mcd.ui.shared.heatmap_tiles import Tile, colour_key, tile, tiles
from mcd.ui.shared.order_study import LASSO, order_study
from mcd.ui.shell import end_page, enter_page

MOST_SHUFFLES = 500
SHUFFLES = settings.integer("shuffles", 20, 1, MOST_SHUFFLES)

enter_page()
claim("Each order gives another answer, and their average settles")
data = announced_data()
count, names, known = SHUFFLES.value, data.names, data.truth is not None
with st.container(horizontal=True, vertical_alignment="center"):
    for label, more in (("Shuffle once", 1), ("Shuffle 100 times", 100)):
        st.button(
            label,
            type="primary" if more == 1 else "secondary",
            disabled=count == MOST_SHUFFLES,
            on_click=SHUFFLES.set,
            args=(min(count + more, MOST_SHUFFLES),),
        )
    st.button("Start again", on_click=SHUFFLES.set, args=(1,))
    lasso = LASSO.control(st.toggle, "Lasso", help="Off, each regression is plain least squares.")

study = order_study(data, count, lasso)
# A new order takes the oldest one's place, and the scale is that of S, so the others stay still.
latest = sorted(study.latest, key=lambda single: (single.number - 1) % LATEST_KEPT)
matrices = [*(single.covariance for single in latest), study.average, sample_of(data)]
*singles, average, sample = matrices if known else [to_correlation(matrix) for matrix in matrices]
limit = colour_limit([sample])
tiles(
    [
        Tile(
            f"order-{place}",
            f"Order {single.number}" + " (newest)" * (single.number == count),
            heatmap(matrix, names, limit),
            plain(", ".join(names[j] for j in single.order[:3]))
            + f"{', …' * (len(names) > 3)}  \n{count_nonzero_pairs(matrix):,} non-zero pairs"
            + (f" · error {study.single_errors[single.number - 1]:.2f}" if known else ""),
        )
        for place, (single, matrix) in enumerate(zip(latest, singles, strict=True))
    ]
)
colour_key(limit, "Covariance" if known else "Correlation")
if not lasso:
    st.markdown(
        "**Without the lasso, order stops mattering:** every order gives the sample covariance, "
        f"and no entry varies by more than {study.spread.max():.2g}."
    )
prose(
    "The data never change here, only the order of the regressions. Each estimate is mapped back "
    "to the original layout, so a cell is the same pair in every picture. The **lasso** drops weak "
    "predictors, and which ones it can drop depends on what came before."
)

section(f"What changes across {count} order{'s' * (count != 1)}")
grid = st.grid(3, min_column_width=200)
with grid.cell():
    caption = f"{count_nonzero_pairs(average):,} non-zero pairs: averaging fills in the zeros."
    tile(Tile("average", "The average", heatmap(average, names, limit), caption))
with grid.cell():
    widest = largest_off_diagonal(study.spread) or 1.0
    figure = magnitude_heatmap(study.spread, names, widest)
    tile(Tile("spread", "Which entries change", figure))
    colour_key(widest, "Standard deviation", MAGNITUDE)
with grid.cell():
    figure = magnitude_heatmap(study.zero_disagreement, names, 0.5)
    tile(Tile("dispute", "Which zeros change", figure))
    colour_key(0.5, "Share outvoted", MAGNITUDE)
    st.caption(f"{study.share_of_pairs_in_dispute:.0%} of pairs are zero in only some orders.")

grid = st.grid(2, min_column_width=300)
with grid.cell():
    section("Single orders against their average")
    measure = "Error (Frobenius)" if known else "Distance from S (Frobenius)"
    chart(error_spread_figure(study, measure), "errors", f"{measure} by order, and of the average")
    st.markdown(
        f"The average ({study.average_errors[-1]:.3g}) is nearer to "
        f"{'the truth' if known else 'S'} than **{study.orders_beaten} of {count}** single orders "
        f"({study.single_errors.min():.3g} to {study.single_errors.max():.3g})."
    )
with grid.cell():
    section("The average settles")
    chart(settling_figure(study), "settling", "How far each new order moves the average")
    prose("Each new order has less say, so a few dozen are usually enough.")
end_page()
