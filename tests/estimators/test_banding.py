"""The methods that rely on an order, or find one."""

import numpy as np
import pytest

import mcd
from tests.estimators.helpers import centred, fit, sample

X = sample(30, 10) * np.linspace(0.5, 2, 10)
S = np.cov(X.T, bias=True)


@pytest.mark.parametrize("k", [0, 2, 9, 50])
def test_banding_keeps_a_band_of_the_sample_covariance(k):
    expected = np.tril(np.triu(S, -k), k)
    np.testing.assert_allclose(fit("banding", X, bandwidth=k).covariance_, expected)


def test_tapering_is_the_average_of_bands_from_half_the_width_to_the_width():
    expected = np.mean([np.tril(np.triu(S, -k), k) for k in (3, 4, 5)], axis=0)
    np.testing.assert_allclose(fit("tapering", X, bandwidth=6).covariance_, expected)


@pytest.mark.parametrize(("n", "k"), [(30, 0), (30, 1), (30, 3), (30, 9), (8, 3)])
def test_cholesky_banding_is_least_squares_on_the_latest_residuals(n, k):
    residuals, lower = centred(X[:n]), np.eye(10)
    for j in range(10):
        band = slice(max(j - k, 0), j)
        lower[j, band] = np.linalg.lstsq(residuals[:, band], residuals[:, j])[0]
        residuals[:, j] -= residuals[:, band] @ lower[j, band]
    expected = lower @ np.diag(residuals.var(axis=0)) @ lower.T
    estimate = fit("cholesky_banding", X[:n], bandwidth=k).covariance_
    np.testing.assert_allclose(estimate, expected, atol=1e-12)


@pytest.mark.parametrize("name", ["banding", "cholesky_banding", "isoband"])
def test_tuning_finds_the_true_bandwidth(name):
    assert fit(name, sample(400, 40)).bandwidth_ == 2


def test_isoband_undoes_a_shuffle_that_defeats_banding():
    data = mcd.draw_sample(3, 1000, 20)
    fitted = fit("isoband", data.values)
    (chain,) = fitted.chains_
    np.testing.assert_array_equal(data.truth[np.ix_(chain, chain)], mcd.draw_sample(1, 1, 20).truth)
    assert mcd.losses(fitted.covariance_, data.truth)["FSL"] == 0
    assert mcd.losses(fit("banding", data.values).covariance_, data.truth)["FSL"] > 50


def test_isoband_separates_blocks():
    data = mcd.draw_sample("blocks", 200, 20)
    fitted = fit("isoband", data.values)
    assert all(len(set(chain // 5)) == 1 for chain in fitted.chains_)
    assert not fitted.covariance_[data.truth == 0].any()
    assert max(map(len, fitted.chains_)) == 5
