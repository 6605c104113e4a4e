"""Quadratic-inverse shrinkage against the oracle that it estimates, and the published formula."""

import numpy as np
import pytest
from scipy.stats import ortho_group

from tests.estimators.helpers import fit, sample

NAME = "nonlinear_shrinkage"
SHAPES = [(40, 10), (11, 10), (10, 10), (10, 25)]


@pytest.mark.parametrize(("n", "p"), [(600, 200), (150, 300)])
def test_recovers_nearly_all_that_knowing_the_truth_would_gain(n, p):
    variances = np.repeat([1.0, 3.0, 10.0], [p // 5, 2 * p // 5, 2 * p // 5])
    X = np.random.default_rng(0).standard_normal((n, p)) * np.sqrt(variances)
    S = np.cov(X.T)
    axes = np.linalg.eigh(S)[1]
    oracle = (axes * (variances @ axes**2)) @ axes.T  # each eigenvalue is u'Σu

    def distance(estimate):
        return np.sum((estimate - oracle) ** 2)

    nonlinear = distance(fit(NAME, X).covariance_)
    assert nonlinear < 0.03 * distance(S)
    assert p > n or nonlinear < distance(fit("ledoit_wolf", X).covariance_)


@pytest.mark.parametrize(("n", "p"), SHAPES)
def test_follows_the_published_formula(n, p):
    X = sample(n, p)
    eigenvalues, axes = np.linalg.eigh(np.cov(X.T))
    c, n_zero = p / (n - 1), max(p - n + 1, 0)
    h, inverses = min(c**2, c**-2) ** 0.35 / p**0.35, 1 / eigenvalues[n_zero:]
    shrunk = [1 / ((c - 1) * inverses.mean()) for _ in range(n_zero)]
    for x in inverses:
        kernel = inverses / ((inverses - x) ** 2 + (h * inverses) ** 2)
        theta, conjugate = np.mean(kernel * (inverses - x)), np.mean(kernel * h * inverses)
        amplitude = theta**2 + conjugate**2
        quadratic = (1 - c) ** 2 + 2 * c * (1 - c) * theta + c**2 * amplitude
        shrunk.append(1 / (x * (amplitude if n_zero else quadratic)))
    expected = (axes * shrunk) @ axes.T * eigenvalues.sum() / sum(shrunk)
    np.testing.assert_allclose(fit(NAME, X).covariance_, expected, atol=1e-8)


@pytest.mark.parametrize(("n", "p"), SHAPES)
def test_turns_and_scales_with_the_data(n, p):
    X, turn = sample(n, p), 7 * ortho_group.rvs(p, random_state=0)
    expected = turn.T @ fit(NAME, X).covariance_ @ turn
    np.testing.assert_allclose(fit(NAME, X @ turn).covariance_, expected, atol=1e-6)


def test_repeating_every_sample_adds_no_information():
    X = sample(10, 25)
    once, twice = fit(NAME, X).covariance_, fit(NAME, np.tile(X, (2, 1))).covariance_
    np.testing.assert_allclose(twice / np.trace(twice), once / np.trace(once), atol=1e-10)


def test_an_exact_relation_among_many_samples_is_kept():
    shares = np.random.default_rng(0).dirichlet(np.ones(5), size=100)
    estimate = fit(NAME, shares).covariance_
    np.testing.assert_allclose(estimate.sum(axis=1), 0, atol=1e-12)
    assert np.linalg.matrix_rank(estimate, tol=1e-10) == 4
