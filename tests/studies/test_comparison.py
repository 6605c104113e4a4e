import numpy as np
import pytest

import mcd
from mcd.estimators.fitting import FitOptions
from mcd.estimators.tuning import shuffled_folds
from mcd.studies.comparison import held_out_risk, rank_methods

RAW = FitOptions(standardize=False)


def test_held_out_risk_scores_each_sample_by_a_fit_that_left_it_out():
    values = mcd.draw_sample(2, 30, 4).values + 100
    risk, X = held_out_risk("sample", values, RAW), values.to_numpy()
    for train, test in shuffled_folds(30, 5, RAW.seed):
        mean, covariance = X[train].mean(axis=0), np.cov(X[train].T, bias=True)
        errors = [np.mean((covariance - np.outer(x, x)) ** 2) for x in X[test] - mean]
        np.testing.assert_allclose(risk[test], errors)


@pytest.mark.parametrize("seed", range(3))
def test_the_ranking_finds_the_method_that_suits_the_truth(seed):
    values = mcd.draw_sample(1, 60, 40, seed).values
    risks = {name: held_out_risk(name, values, RAW) for name in ("sample", "banding")}
    ranking = rank_methods(risks)
    assert ranking.index.tolist() == ["banding", "sample"]
    assert ranking.loc["sample", "excess"] > 2 * ranking.loc["sample", "excess_se"]
