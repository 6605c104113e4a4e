"""The default estimator against the "Proposed" rows of Kang and Deng's tables."""

import pandas as pd
import pytest

import mcd
from mcd.studies.simulation.tables import published_figures

TOLERANCES = {"F": 0.05, "L1": 0.05, "MAE": 0.05, "EN": 0.12}
# Enough to put every tolerance about three standard errors or more from the expected mean.
REPLICATES = {30: 200, 50: 40, 100: 16}
QUICK = ("1", "3"), 50


def replicate_losses(models, p):
    """Models 3 and 4 only shuffle Models 1 and 2, so each pair can share its replicates."""
    rows = []
    for seed in range(REPLICATES[p]):
        data = mcd.draw_sample(models[seed % 2], 50, p, seed)
        fit = mcd.OrderAveragedCovariance(penalty="bic", random_state=seed, n_jobs=2).fit(
            data.values
        )
        rows.append(mcd.losses(fit.covariance_, data.truth))
    return pd.DataFrame(rows)


@pytest.mark.parametrize(
    ("models", "p"),
    [
        pytest.param(models, p, marks=() if (models, p) == QUICK else pytest.mark.slow)
        for models in [("1", "3"), ("2", "4")]
        for p in REPLICATES
    ],
    ids=str,
)
def test_mean_losses_match_the_published_ones(models, p):
    ours = replicate_losses(models, p).mean()
    published = published_figures().set_index(["method", "model", "p"])
    for model in models:
        row = published.loc["order_averaged", model, p]
        for loss, tolerance in TOLERANCES.items():
            assert ours[loss] == pytest.approx(row[loss], rel=tolerance), f"{loss}, Model {model}"
