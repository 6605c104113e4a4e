"""One order's regressions, against scikit-learn, closed forms and the lasso's own conditions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.linear_model import Lasso
from sklearn.model_selection import KFold, ShuffleSplit

import mcd
from mcd.core.cholesky import decompose_each, decompose_with_penalty
from mcd.core.runtime.arrays import center_columns
from mcd.estimators.tuning import shuffled_folds
from tests.core.awkward import AWKWARD, awkward_data
from tests.reference import lasso_cv_loop

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(autouse=True, params=["gram", "watching"])
def search(request, monkeypatch):
    """Only wide problems are watched, so let these small ones count as wide too."""
    if request.param == "watching":
        monkeypatch.setattr("mcd.core.runtime.paths._WIDE", 3)
        monkeypatch.setattr("mcd.core.runtime.paths._WIDE_PER_SAMPLE", 0)


def sample(n, p, seed=0):
    return center_columns(mcd.draw_sample(3, n, p, seed).values.to_numpy())


def residuals_of(X, result):
    return np.linalg.solve(result.lower, X.T[result.order])


@pytest.mark.parametrize(
    ("n", "p", "cv"),
    [
        (50, 20, KFold(5, shuffle=True, random_state=0)),
        (17, 24, KFold(5)),
        (90, 35, ShuffleSplit(2, test_size=0.4, random_state=0)),
    ],
)
def test_one_order_agrees_with_a_loop_over_lasso_cv(n, p, cv):
    X = sample(n, p) * np.linspace(0.5, 2, p) + 3
    order = np.random.default_rng(0).permutation(p)
    expected = lasso_cv_loop(X, order, cv, tol=1e-12, max_iter=10**6)
    fit = mcd.ModifiedCholesky(order, cv, patience=None, standardize=False).fit(X)
    assert np.count_nonzero(np.tril(fit.lower_, -1)) > p
    assert_allclose(fit.covariance_, expected, atol=1e-7)


@pytest.mark.parametrize("patience", [1, 2, pytest.param(5, marks=pytest.mark.slow)])
def test_patience_stops_after_that_many_worse_penalties(patience):
    X, folds = sample(25, 12, seed=1), shuffled_folds(25, 5, seed=0)
    result = next(decompose_each(X, [np.arange(12)], folds, patience))
    residuals = residuals_of(X, result).T
    for j in range(1, 12):
        Z, y = residuals[:, :j], X[:, j]
        grid, errors = np.abs(Z.T @ y).max() / 25 * np.geomspace(1, 0.01, 30), []
        while len(errors) < 30 and (not errors or len(errors) - np.argmin(errors) <= patience):
            lasso = Lasso(grid[len(errors)], fit_intercept=False, tol=1e-12, max_iter=10**5)
            misses = [lasso.fit(Z[a], y[a]).predict(Z[b]) - y[b] for a, b in folds]
            errors.append(np.mean(np.square(misses)))
        assert result.penalties[j] == pytest.approx(grid[np.argmin(errors)])


@pytest.mark.parametrize("kind", AWKWARD)
def test_every_regression_meets_the_lassos_optimality_conditions(kind):
    for seed in range(10):
        X = center_columns(awkward_data(kind, seed))
        n, p = X.shape
        orders = [np.random.default_rng([seed, i]).permutation(p) for i in range(2)]
        results = list(decompose_each(X, orders, shuffled_folds(n, 5, seed), patience=None))
        for result in *results, decompose_with_penalty(X, orders[0], 1e-3):
            residuals, scale = residuals_of(X, result), X.std(axis=0)[result.order]
            correlation, bound = residuals @ residuals.T / n, result.penalties[:, None]
            violation = np.where(
                result.lower != 0,
                np.abs(correlation - bound * np.sign(result.lower)),
                np.abs(correlation) - bound,
            )
            assert np.tril(violation / np.outer(scale, scale), -1).max() < 1e-9
            assert_allclose(result.variances / scale**2, np.diag(correlation) / scale**2, atol=1e-9)


@pytest.mark.parametrize(("n", "p"), [(40, 12), (13, 12), (8, 12)])
def test_without_a_penalty_every_order_gives_the_sample_covariance(n, p):
    X = sample(n, p) + 5
    for seed in range(5):
        order = np.random.default_rng(seed).permutation(p)
        fit = mcd.ModifiedCholesky(order, lasso_penalty=0).fit(X)
        assert_allclose(fit.covariance_, np.cov(X.T, bias=True), atol=1e-10)


def test_the_lasso_path_ends_at_the_ordinary_cholesky_factor():
    X = sample(60, 40)
    factor = np.linalg.cholesky(X.T @ X / 60)
    result = decompose_with_penalty(X, np.arange(40), 1e-12)
    assert_allclose(result.lower, factor / np.diag(factor), atol=1e-8)


def test_the_product_is_mapped_back_to_the_variables_own_places():
    order = np.random.default_rng(0).permutation(15)
    result = decompose_with_penalty(sample(30, 15), order, 0.1)
    expected = result.lower * result.variances @ result.lower.T
    assert_allclose(result.covariance()[np.ix_(order, order)], expected, atol=1e-14)


def test_working_memory_carries_nothing_from_one_order_to_the_next():
    X, folds = sample(30, 50), shuffled_folds(30, 5, seed=0)
    orders = [np.random.default_rng(seed).permutation(50) for seed in range(4)]
    for order, reused in zip(orders, decompose_each(X, orders, folds), strict=True):
        assert np.array_equal(reused.lower, next(decompose_each(X, [order], folds)).lower)
