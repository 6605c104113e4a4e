"""The average over orders for the inverse, against scikit-learn and known truths."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import LassoCV

import mcd
from mcd.core.cholesky import decompose_each
from mcd.core.runtime.arrays import is_positive_definite, to_correlation
from mcd.estimators.order_averaged_precision import drop_weak_links
from mcd.estimators.tuning import shuffled_folds
from tests.core.awkward import AWKWARD, awkward_data
from tests.estimators.helpers import centred, sample


def fit(X, n_orders=20, **params):
    return mcd.OrderAveragedPrecision(n_orders, random_state=0, **params).fit(X)


def kl_loss(precision, covariance):
    product = precision @ covariance
    return np.trace(product) - np.linalg.slogdet(product)[1] - len(product)


def lasso_cv_coefficients(X, folds):
    coefficients = np.zeros((X.shape[1], X.shape[1]))
    for j in range(1, X.shape[1]):
        lasso = LassoCV(
            alphas=30, eps=0.01, cv=folds, fit_intercept=False, tol=1e-12, max_iter=10**6
        )
        coefficients[j, :j] = lasso.fit(X[:, :j], X[:, j]).coef_
    return coefficients


@pytest.mark.parametrize(("n", "p", "wide"), [(40, 10, 350), (15, 18, 350), (15, 18, 3)])
def test_the_regressions_are_those_of_lasso_cv(n, p, wide, monkeypatch):
    monkeypatch.setattr("mcd.core.runtime.paths._WIDE", wide)
    monkeypatch.setattr("mcd.core.runtime.paths._WIDE_PER_SAMPLE", 0)
    X, folds = centred(sample(n, p, model=4)), shuffled_folds(n, 5, seed=0)
    order = np.random.default_rng(0).permutation(p)
    expected = lasso_cv_coefficients(X[:, order], folds)
    [ours] = decompose_each(X, [order], folds, patience=None, on_variables=True)
    assert np.count_nonzero(expected) > p / 2
    assert_allclose(np.tril(ours.lower, -1), expected, atol=1e-6)


def test_the_estimate_is_the_mean_of_the_products():
    X, n = sample(60, 6, model=4) * np.arange(1, 7), 60
    fitted, scale = fit(X, n_orders=2, threshold=0), X.std(axis=0)
    expected = np.zeros((6, 6))
    for order in fitted.orders_:
        ordered = (centred(X) / scale)[:, order]
        coefficients = lasso_cv_coefficients(ordered, shuffled_folds(n, 5, seed=0))
        factor, used = np.eye(6) - coefficients, np.count_nonzero(coefficients, axis=1)
        variances = np.sum((ordered @ factor.T) ** 2, axis=0) * (n - 1) / (n - 1 - used) ** 2
        expected[np.ix_(order, order)] += factor.T / variances @ factor / 2
    assert_allclose(fitted.precision_, expected / np.outer(scale, scale), atol=1e-7)


def test_the_threshold_helps_on_a_chain():
    data = mcd.draw_sample(4, 100, 40)
    plain, sparse = fit(data, threshold=0), fit(data)
    assert_allclose(sparse.precision_, drop_weak_links(plain.precision_, sparse.threshold_))
    assert kl_loss(sparse.precision_, data.truth) < kl_loss(plain.precision_, data.truth)
    linked = np.abs(np.linalg.inv(data.truth)) > 1e-8
    assert np.mean(sparse.precision_[linked] != 0) > 0.95
    assert np.mean(sparse.precision_[~linked] == 0) > 0.7


@pytest.mark.parametrize(("n", "p"), [(1000, 15), (5000, 15), (600, 40)])
def test_false_links_vanish_as_samples_grow(n, p):
    chain = mcd.draw_sample(2, n, p, seed=n)
    kept = np.triu(fit(chain).precision_, k=1) != 0
    assert np.diag(kept, k=1).all()
    assert np.triu(kept, k=2).sum() <= kept.sum() / 5


@pytest.mark.parametrize(("model", "inverse_wins"), [(1, False), (2, True)])
def test_each_estimator_suits_one_kind_of_truth(model, inverse_wins):
    data = mcd.draw_sample(model, 400, 30)
    direct = mcd.OrderAveragedCovariance(20, "cv", random_state=0).fit(data)
    assert (mcd.losses(fit(data), data)["F"] < mcd.losses(direct, data)["F"]) == inverse_wins


def test_threads_do_not_change_the_answer():
    X = sample(30, 12)
    assert_array_equal(fit(X, n_jobs=2).precision_, fit(X).precision_)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", AWKWARD)
def test_awkward_data_give_a_positive_definite_inverse(kind):
    precision = fit(awkward_data(kind), n_orders=5).precision_
    assert is_positive_definite(precision)
    assert_array_equal(precision, precision.T)


def test_a_threshold_that_spoils_definiteness_is_refused():
    genes = mcd.load_pbmc().values
    genes = genes[genes.var().nlargest(60).index][:40]
    partial_correlations = np.abs(to_correlation(fit(genes, threshold=0).precision_))
    with pytest.raises(mcd.DataError, match="not positive definite"):
        fit(genes, threshold=np.quantile(partial_correlations, 0.6))
