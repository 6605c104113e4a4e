"""The thresholding rules and POET, against their definitions written out entry by entry."""

import cvxpy as cp
import numpy as np
import pytest
from sklearn.decomposition import PCA

import mcd
from mcd.estimators.tuning import random_splits
from tests.estimators.helpers import centred, fit, sample

X = sample(40, 9) * np.linspace(0.7, 1.5, 9) + 5
S = np.cov(X.T, bias=True)


def entrywise(rule, matrix=S):
    size = range(len(matrix))
    return np.array(
        [[matrix[i, j] if i == j else rule(matrix[i, j], i, j) for j in size] for i in size]
    )


def soft(value, threshold):
    return np.sign(value) * max(abs(value) - threshold, 0)


def scad(value, threshold, a=3.7):
    if abs(value) <= 2 * threshold:
        return soft(value, threshold)
    if abs(value) <= a * threshold:
        return ((a - 1) * value - np.sign(value) * a * threshold) / (a - 2)
    return value


def hard(value, threshold):
    return value * (abs(value) > threshold)


def test_the_sample_covariance_is_numpys_with_divisor_n():
    np.testing.assert_allclose(fit("sample", X).covariance_, S)


@pytest.mark.parametrize("rule", [hard, soft, scad])
def test_a_universal_threshold_follows_its_rule(rule):
    assert len(set(np.digitize(np.abs(S[np.triu_indices(9, 1)]), [0.15, 0.3, 0.555]))) == 4
    estimate = fit(f"{rule.__name__}_threshold", X, threshold=0.15).covariance_
    np.testing.assert_allclose(estimate, entrywise(lambda s, i, j: rule(s, 0.15)), atol=1e-12)


def test_the_adaptive_threshold_follows_each_entrys_noise():
    Z = centred(X)
    expected = entrywise(
        lambda s, i, j: hard(s, 1.5 * np.sqrt(np.var(Z[:, i] * Z[:, j]) * np.log(9) / 40))
    )
    assert 9 < np.count_nonzero(expected) < 81
    np.testing.assert_allclose(fit("adaptive_threshold", X, threshold=1.5).covariance_, expected)


def test_split_cross_validation_scores_the_distance_to_the_held_out_covariance():
    Z, splits, curve = centred(X), random_splits(40, seed=0), fit("hard_threshold", X).tuning_
    assert [(len(train), len({*train, *test})) for train, test in splits] == [(29, 40)] * 10

    def distance(threshold, train, test):
        estimate = entrywise(lambda s, i, j: hard(s, threshold), train.T @ train / len(train))
        return np.linalg.norm(estimate - test.T @ test / len(test)) ** 2

    scores = [np.mean([distance(t, Z[a], Z[b]) for a, b in splits]) for t in curve.values]
    np.testing.assert_allclose(curve.scores, scores)
    assert curve.best_index == np.argmin(scores)


@pytest.mark.parametrize(
    "name", ["hard_threshold", "soft_threshold", "scad_threshold", "adaptive_threshold", "poet"]
)
def test_tuning_comes_near_the_best_threshold_in_hindsight(name):
    data = mcd.draw_sample(1, 100, 40, seed=1)
    tuned = fit(name, data.values)
    errors = [np.linalg.norm(tuned.covariance_at(t) - data.truth) for t in tuned.tuning_.values]
    assert errors[tuned.tuning_.best_index] < 1.2 * min(errors) < errors[0]


def test_the_positive_definite_threshold_solves_its_convex_problem():
    wide = sample(8, 12)
    target, sigma = np.cov(wide.T, bias=True), cp.Variable((12, 12), symmetric=True)
    off_diagonal = cp.sum(cp.abs(cp.multiply(1 - np.eye(12), sigma)))
    objective = cp.sum_squares(sigma - target) / 2 + 0.05 * off_diagonal
    cp.Problem(cp.Minimize(objective), [sigma >> 0.1 * np.eye(12)]).solve(cp.CLARABEL)
    fitted = fit("pd_threshold", wide, penalty=0.05, min_eigenvalue=0.1, standardize=False)
    np.testing.assert_allclose(fitted.covariance_, sigma.value, atol=2e-4)
    assert np.linalg.eigvalsh(fitted.covariance_)[0] == pytest.approx(0.1)


def test_the_positive_definite_threshold_passes_over_a_singular_estimate_and_says_so():
    data = mcd.draw_sample(1, 50, 100)
    tuned = fit("pd_threshold", data.values, standardize=False)
    assert "all but singular" in tuned.tuning_.notes[-1]
    assert np.linalg.eigvalsh(tuned.covariance_)[0] > 0.01
    # Unpenalised, it is the paper's XMZ row for this case.
    unpenalised = mcd.losses(tuned.covariance_at(0), data.truth)
    assert [unpenalised["F"], unpenalised["MAE"]] == pytest.approx([14.39, 11.42], rel=0.1)


def test_poet_is_principal_components_plus_a_thresholded_remainder():
    data = sample(40, 9, model="factor")
    pca = PCA(2, svd_solver="full").fit(data)
    common = centred(pca.inverse_transform(pca.transform(data)))
    U, rate = centred(data) - common, np.sqrt(np.log(9) / 40) + 1 / 3
    remainder = entrywise(
        lambda s, i, j: soft(s, 0.5 * rate * np.std(U[:, i] * U[:, j])), U.T @ U / 40
    )
    assert 9 < np.count_nonzero(remainder) < 81
    estimate = fit("poet", data, n_factors=2, threshold=0.5).covariance_
    np.testing.assert_allclose(estimate, common.T @ common / 40 + remainder, atol=1e-12)


@pytest.mark.parametrize(("model", "factors"), [("factor", 3), (1, 0)])
def test_poet_counts_the_factors(model, factors):
    fitted = fit("poet", sample(100, 100, model))
    assert fitted.n_factors_ == factors
    assert np.linalg.eigvalsh(fitted.covariance_)[0] > 0
