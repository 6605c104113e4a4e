"""The two penalised likelihoods by their optimality conditions, and Ledoit-Wolf."""

import numpy as np
import pytest
from sklearn.covariance import LedoitWolf
from sklearn.exceptions import ConvergenceWarning

from mcd.errors import DataError
from mcd.estimators.fitting import FitOptions, fit_method
from tests.estimators.helpers import fit, sample


def assert_lasso_stationary(gradient, solution, penalty, tolerance):
    off_diagonal = ~np.eye(len(solution), dtype=bool)
    kept, zeroed = off_diagonal & (solution != 0), solution == 0
    assert kept.any()
    assert zeroed.any()
    np.testing.assert_allclose(np.diag(gradient), 0, atol=tolerance)
    np.testing.assert_allclose(gradient[kept], -penalty * np.sign(solution[kept]), atol=tolerance)
    assert np.abs(gradient[zeroed]).max() <= penalty + tolerance


@pytest.mark.parametrize(("n", "p", "penalty"), [(60, 10, 0.1), (60, 10, 0.3), (20, 30, 0.4)])
def test_the_covariance_lasso_is_stationary(n, p, penalty):
    X = sample(n, p) * np.linspace(0.7, 1.4, p)
    S = np.cov(X.T, bias=True)
    if p >= n:
        S += 0.1 * np.diag(np.diag(S))
    fitted = fit("covariance_lasso", X, penalty=penalty, tol=1e-9)
    omega = np.linalg.inv(fitted.covariance_)
    assert_lasso_stationary(omega - omega @ S @ omega, fitted.covariance_, penalty, 1e-5)


def test_the_covariance_lasso_runs_from_the_sample_covariance_to_its_diagonal():
    X = sample(60, 6)
    S, tuned = np.cov(X.T, bias=True), fit("covariance_lasso", X)
    np.testing.assert_allclose(tuned.covariance_at(1e-6), S, atol=2e-3)
    np.testing.assert_allclose(tuned.covariance_at(tuned.tuning_.values[-1]), np.diag(np.diag(S)))


def test_the_covariance_lasso_is_tuned_by_bic():
    X = sample(60, 10)
    S, tuned = np.cov(X.T, bias=True), fit("covariance_lasso", X)
    scores = [
        np.linalg.slogdet(sigma)[1]
        + np.trace(np.linalg.solve(sigma, S))
        + np.log(60) / 60 * np.count_nonzero(np.triu(sigma))
        for sigma in map(tuned.covariance_at, tuned.tuning_.values)
    ]
    np.testing.assert_allclose(tuned.tuning_.scores, scores)
    assert 0 < tuned.tuning_.best_index == np.argmin(scores) < len(scores) - 1


def test_running_out_of_sweeps_warns_and_still_gives_a_covariance():
    with pytest.warns(ConvergenceWarning, match="Allow more sweeps"):
        fitted = fit("covariance_lasso", sample(60, 10), penalty=0.05, max_sweeps=1)
    assert np.linalg.eigvalsh(fitted.covariance_)[0] > 0


@pytest.mark.parametrize(("n", "p"), [(60, 10), (15, 20)])
def test_the_graphical_lasso_is_optimal_and_its_zeros_are_in_the_inverse(n, p):
    X = sample(n, p)
    fitted = fit("graphical_lasso", X, penalty=0.15, standardize=False)
    gradient = np.cov(X.T, bias=True) - np.linalg.inv(fitted.precision_)
    assert_lasso_stationary(gradient, fitted.precision_, 0.15, 5e-3)
    assert np.count_nonzero(fitted.covariance_) > np.count_nonzero(fitted.precision_)


def test_a_method_that_cannot_fit_gives_its_reason():
    with pytest.raises(DataError, match="Raise the penalty"):
        fit_method("graphical_lasso", sample(10, 20), FitOptions(), penalty=1e-9)


@pytest.mark.parametrize(("n", "p"), [(60, 10), (15, 40)])
def test_ledoit_wolf_is_scikit_learns(n, p):
    X = sample(n, p) * np.linspace(0.5, 2, p) + 3
    fitted, reference = fit("ledoit_wolf", X), LedoitWolf().fit(X)
    np.testing.assert_allclose(fitted.covariance_, reference.covariance_)
    assert fitted.shrinkage_ == pytest.approx(reference.shrinkage_)
    assert fitted.tuning_.best_index == np.argmin(fitted.tuning_.scores)
