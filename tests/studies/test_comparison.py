import numpy as np
import pytest
from scipy.stats import multivariate_normal
from sklearn.metrics import roc_curve

import mcd
from mcd.core.runtime.arrays import off_diagonal
from mcd.estimators.fitting import FitOptions, fit_method
from mcd.estimators.tuning import shuffled_folds
from mcd.studies.comparison import held_out_risk, rank_methods, roc_path, sample_of

RAW = FitOptions(standardize=False)


def test_thresholdings_roc_curve_is_that_of_the_sample_covariance():
    data = mcd.draw_sample(1, 40, 15)
    path = roc_path(fit_method("hard_threshold", data.values, RAW), data.truth)
    scores, real = np.abs(off_diagonal(sample_of(data))), off_diagonal(data.truth) != 0
    expected = np.column_stack(roc_curve(real, scores, drop_intermediate=False)[:2])
    assert len(np.unique(path, axis=0)) > 10
    assert all(np.isclose(expected, point).all(axis=1).any() for point in path)


def test_held_out_risk_scores_each_sample_by_a_fit_that_left_it_out():
    values = mcd.draw_sample(2, 30, 4).values + 100
    risk, X = held_out_risk("sample", values, RAW), values.to_numpy()
    for train, test in shuffled_folds(30, 5, RAW.seed):
        mean, covariance = X[train].mean(axis=0), np.cov(X[train].T, bias=True)
        deviance = -2 * multivariate_normal(mean, covariance).logpdf(X[test]) / 4
        np.testing.assert_allclose(risk.deviance[test], deviance - np.log(2 * np.pi))
        errors = [np.mean((covariance - np.outer(x, x)) ** 2) for x in X[test] - mean]
        np.testing.assert_allclose(risk.squared_error[test], errors)


@pytest.mark.parametrize("seed", range(3))
def test_the_ranking_finds_the_method_that_suits_the_truth(seed):
    values = mcd.draw_sample(1, 60, 40, seed).values
    risks = {name: held_out_risk(name, values, RAW) for name in ("sample", "banding")}
    ranking = rank_methods(risks, "squared_error")
    assert ranking.index.tolist() == ["banding", "sample"]
    assert ranking.loc["sample", "excess"] > 2 * ranking.loc["sample", "excess_se"]
