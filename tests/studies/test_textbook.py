import numpy as np
import pytest

import mcd
from mcd.core.cholesky import decompose_with_penalty
from mcd.core.runtime.arrays import center_columns, sample_covariance
from mcd.studies.comparison import sample_of
from mcd.studies.textbook import bic, cloud_with, mean_of_orders, modified_cholesky


@pytest.mark.parametrize("penalty", [0, 0.1])
def test_the_lines_that_beginners_read_give_what_the_kernel_gives(penalty):
    X = center_columns(mcd.draw_sample(1, 50, 8).values.to_numpy())
    lower, diagonal = modified_cholesky(X, penalty)
    expected = decompose_with_penalty(X, np.arange(8), penalty)
    np.testing.assert_allclose(lower, expected.lower, atol=1e-3)
    np.testing.assert_allclose(np.diag(diagonal), expected.variances, atol=1e-3)


def test_the_mean_puts_each_order_back_as_the_kernel_does():
    X = center_columns(mcd.draw_sample(1, 50, 8).values.to_numpy())
    orders = [np.random.default_rng(seed).permutation(8) for seed in range(3)]
    singles = [decompose_with_penalty(X, order, 0.1).covariance() for order in orders]
    np.testing.assert_allclose(mean_of_orders(X, orders, 0.1), np.mean(singles, axis=0), atol=1e-3)


def test_the_short_bic_is_the_one_that_the_estimator_minimises():
    X = center_columns(mcd.draw_sample(1, 50, 8).values.to_numpy())
    fit = mcd.OrderAveragedCovariance(5, standardize=False, penalty="bic", random_state=0).fit(X)
    assert bic(fit.covariance_, sample_covariance(X), 50) == pytest.approx(fit.bic_path_.bic.min())


def test_a_cloud_has_exactly_the_covariance_asked_for():
    covariance = np.array([[4.0, 6, 2], [6, 10, 1], [2, 1, 6]])
    np.testing.assert_allclose(sample_of(cloud_with(covariance, list("ABC"), 40)), covariance)
