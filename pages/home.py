"""The truth, S, one order and the ensemble, side by side."""

import streamlit as st

from mcd.core.losses import losses
from mcd.core.runtime.arrays import count_nonzero_pairs, to_correlation
from mcd.plots.heatmaps import colour_limit, heatmap
from mcd.studies.comparison import sample_of, support_counts
from mcd.ui.framework.text import claim, prose
from mcd.ui.shared.data_source import SEED, announced_data
from mcd.ui.shared.fits import penalized_fit
from mcd.ui.shared.heatmap_tiles import Tile, colour_key, tiles
from mcd.ui.shared.order_study import order_study
from mcd.ui.shell import end_page, enter_page

enter_page()
claim("Averaging over orders finds the structure in noisy data")
data = announced_data()
fit = penalized_fit(data)
truth = data.truth

estimates = {
    "Sample covariance S": sample_of(data),
    "One random order": order_study(data, count=1).latest[0].covariance,
    f"Ensemble of {len(fit.ensemble.orders_)} orders": fit.covariance,
}
if truth is None:
    shown = {title: to_correlation(matrix) for title, matrix in estimates.items()}
else:
    shown = {"Truth": truth, **estimates}
errors = {} if truth is None else {name: losses(m, truth)["F"] for name, m in estimates.items()}
counts = {} if truth is None else {name: support_counts(m, truth) for name, m in estimates.items()}
limit = colour_limit(shown.values())
tiles(
    [
        Tile(
            f"home-{number}",
            title,
            heatmap(matrix, data.names, limit),
            f"{count_nonzero_pairs(matrix):,} non-zero pairs"
            + (
                f"  \n{counts[title]['spurious']:,} spurious · error **{errors[title]:.2f}**"
                if title in errors
                else ""
            ),
        )
        for number, (title, matrix) in enumerate(shown.items())
    ],
    across=len(shown),
)
colour_key(limit, "Correlation" if truth is None else "Covariance")

with st.container(horizontal=True, vertical_alignment="center"):
    again = "Draw new orders" if truth is None else "Draw new data"
    st.button(again, type="primary", on_click=SEED.set, args=(SEED.value + 1,))
    if errors:
        sample, _, ensemble = errors.values()
        _, single, averaged = (kinds["spurious"] for kinds in counts.values())
        st.markdown(
            f"The ensemble has **{ensemble / sample:.0%}** of the error of S, and "
            f"**{averaged:,}** spurious pairs where one order has {single:,}."
        )
    else:
        st.markdown("These are real data, so there is no truth to compare with.")

prose(
    "A **covariance matrix** has a cell for each pair of variables, which says whether they rise "
    "and fall together. With few samples, the **sample covariance** S fills every cell with noise. "
    "Regressing each variable on those before it removes much of that noise, but the result "
    "depends on the **order**, and genes have none. Kang and Deng's estimator averages many random "
    "orders, then sets the weak pairs to exactly zero. *Error* is the Frobenius distance from the "
    "truth: the root of the summed squared differences. A *spurious* pair is zero in the truth "
    "but not in the estimate."
)
end_page()
