"""NOVELIST against its definition, and its tuning against a plain cross-validation."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal
from sklearn.model_selection import KFold

from mcd.core.admm import DEFAULT_FLOOR
from mcd.estimators.novelist import WEIGHTS
from tests.estimators.helpers import fit, sample


def by_definition(X, threshold, weight, ddof=0):
    R, deviations = np.corrcoef(X.T), X.std(axis=0, ddof=ddof)
    thresholded = np.sign(R) * np.maximum(np.abs(R) - threshold, 0)
    np.fill_diagonal(thresholded, 1)
    return ((1 - weight) * R + weight * thresholded) * np.outer(deviations, deviations)


@pytest.mark.parametrize(("threshold", "weight"), [(0.2, 0.6), (0, 0.5), (0.3, 0), (0.3, 1)])
def test_follows_the_definition(threshold, weight):
    X = sample(40, 8) * np.arange(1, 9)
    fitted = fit("novelist", X, threshold=threshold, weight=weight)
    np.testing.assert_allclose(fitted.covariance_, by_definition(X, threshold, weight), atol=1e-12)


def test_a_threshold_of_one_is_linear_shrinkage_to_the_diagonal():
    X = sample(10, 20)
    S = np.cov(X.T, bias=True)
    fitted = fit("novelist", X, threshold=1, weight=0.3)
    np.testing.assert_allclose(fitted.covariance_, 0.7 * S + 0.3 * np.diag(np.diag(S)), atol=1e-12)


def test_the_chosen_pair_has_the_highest_held_out_likelihood():
    X = sample(40, 6)
    fitted, folds = fit("novelist", X), list(KFold(5, shuffle=True, random_state=0).split(X))

    def likelihood(pair):
        return sum(
            multivariate_normal(X[train].mean(axis=0), by_definition(X[train], *pair, ddof=1))
            .logpdf(X[test])
            .sum()
            for train, test in folds
        )

    pairs = [(threshold, weight) for threshold in fitted.tuning_.values for weight in WEIGHTS]
    assert likelihood((fitted.threshold_, fitted.weight_)) == pytest.approx(
        max(map(likelihood, pairs))
    )


def test_a_blend_that_is_not_positive_definite_is_lifted_with_its_variances_kept():
    X = sample(8, 60)
    assert np.linalg.eigvalsh(by_definition(X, 0.05, 1))[0] < 0
    estimate = fit("novelist", X, threshold=0.05, weight=1).covariance_
    correlation = estimate / np.outer(X.std(axis=0), X.std(axis=0))
    np.testing.assert_allclose(np.diag(correlation), 1)
    assert np.linalg.eigvalsh(correlation)[0] == pytest.approx(DEFAULT_FLOOR)
