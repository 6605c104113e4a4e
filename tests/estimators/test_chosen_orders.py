"""The searches for an order, against brute force by least squares."""

import numpy as np
import pytest

import mcd
from tests.estimators.helpers import centred, fit, sample

X = centred(sample(40, 8, model=4) * np.linspace(0.8, 1.3, 8))


def residual_variance(j, predictors):
    A = X[:, list(predictors)]
    return np.mean((X[:, j] - A @ np.linalg.lstsq(A, X[:, j])[0]) ** 2)


def test_the_bic_order_puts_last_the_regression_of_least_bic():
    def bic(j):
        return 40 * np.log(residual_variance(j, unplaced - {j})) + (len(unplaced) - 1) * np.log(40)

    unplaced, expected = set(range(8)), []
    while unplaced:
        expected.insert(0, min(unplaced, key=bic))
        unplaced.remove(expected[0])
    assert fit("bic_order", X, standardize=False).order_.tolist() == expected


def test_the_best_permutation_adds_the_variable_of_least_residual_variance():
    expected = []
    while unplaced := set(range(8)) - set(expected):
        expected.append(min(unplaced, key=lambda j: residual_variance(j, expected)))
    assert fit("best_permutation", X, standardize=False).order_.tolist() == expected


@pytest.mark.parametrize("name", ["bic_order", "best_permutation"])
def test_the_estimate_is_the_decomposition_in_the_order_found(name):
    fitted = fit(name, sample(15, 25))
    expected = mcd.ModifiedCholesky(fitted.order_, random_state=0).fit(sample(15, 25))
    np.testing.assert_array_equal(fitted.covariance_, expected.covariance_)


@pytest.mark.parametrize("name", ["bic_order", "best_permutation", "isoband"])
@pytest.mark.parametrize("p", [8, 40])
def test_the_columns_own_order_is_irrelevant(name, p):
    data, shuffle = sample(30, p), np.random.default_rng(0).permutation(p)
    expected = fit(name, data, standardize=False).covariance_[np.ix_(shuffle, shuffle)]
    estimate = fit(name, data[:, shuffle], standardize=False).covariance_
    np.testing.assert_allclose(estimate, expected, atol=1e-9)


def test_the_plain_average_is_the_mean_of_single_orders():
    fitted = fit("order_mean", X)
    singles = [fit("cholesky", X, order=order).covariance_ for order in fitted.orders_]
    np.testing.assert_allclose(fitted.covariance_, np.mean(singles, axis=0), atol=1e-12)
