"""The stack's weights by their optimality conditions, and its predictions against the rivals'."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

import mcd
from mcd.estimators.graphical_lasso import GraphicalLasso
from mcd.estimators.stacked import LEAST_DIAGONAL_WEIGHT, MEMBERS, FoldEstimates, stack_weights
from tests.estimators.helpers import fit, sample

P = 6
LAGS = np.abs(np.subtract.outer(np.arange(P), np.arange(P)))
CANDIDATES = np.array([0.9**LAGS, np.where(LAGS, 0.8, 1.0), (-0.8) ** LAGS, np.eye(P)])
RIVALS = ["ledoit_wolf", "schafer_strimmer", "nonlinear_shrinkage", "novelist", "graphical_lasso"]


def folds_from(truth, sizes):
    draw = np.random.default_rng(0).multivariate_normal
    return [FoldEstimates(CANDIDATES, draw(np.zeros(P), truth, n), np.ones(P)) for n in sizes]


def test_the_weights_meet_the_optimality_conditions():
    folds = folds_from(0.6 * CANDIDATES[0] + 0.4 * CANDIDATES[1], sizes=(15, 40))
    rows, weights = np.vstack([fold.held_out for fold in folds]), stack_weights(folds)

    def loss(shares):
        return -multivariate_normal(cov=np.tensordot(shares, CANDIDATES, 1)).logpdf(rows).mean()

    slopes = np.array([loss(weights + step) - loss(weights - step) for step in 1e-6 * np.eye(4)])
    slopes, free = slopes / 2e-6, weights > 1.01 * LEAST_DIAGONAL_WEIGHT
    assert weights.sum() == pytest.approx(1)
    assert 2 <= free.sum() < 4
    assert np.ptp(slopes[free]) < 1e-3
    assert slopes[~free].min() > slopes[free].max()
    assert loss(weights) < min(map(loss, np.random.default_rng(1).dirichlet(np.ones(4), 300)))


def test_many_samples_recover_the_shares_of_a_true_mix():
    shares = np.array([0.5, 0.0, 0.3, 0.2])
    folds = folds_from(np.tensordot(shares, CANDIDATES, 1), sizes=(20_000, 20_000))
    np.testing.assert_allclose(stack_weights(folds), shares, atol=0.02)


def test_the_estimate_is_the_named_mix_of_its_members():
    X = sample(30, 12, model=3)
    X /= X.std(axis=0, ddof=1)
    stacked, unbiased = fit("stacked", X, standardize=True), 30 / 29
    averaged = fit("order_averaged", X, rescale=True, penalty="cv")
    members = {
        "order_averaged": averaged.covariance_,
        "order_mean": averaged.average_,
        "nonlinear_shrinkage": fit("nonlinear_shrinkage", X).covariance_,
        "novelist": fit("novelist", X).covariance_ * unbiased,
        "schafer_strimmer": fit("schafer_strimmer", X).covariance_,
        "graphical_lasso": fit("graphical_lasso", X).covariance_ * unbiased,
        "diagonal": np.eye(12),
    }
    assert tuple(stacked.weights_) == MEMBERS
    assert min(stacked.weights_.values()) >= 0
    assert sum(stacked.weights_.values()) == pytest.approx(1)
    expected = sum(weight * members[name] for name, weight in stacked.weights_.items())
    np.testing.assert_allclose(stacked.covariance_, expected, atol=1e-3)


def test_variances_are_pooled_only_where_they_are_alike():
    X = np.random.default_rng(0).standard_normal((15, 30))
    assert fit("stacked", X).variance_shrinkage_ > 0.5
    units = np.geomspace(1e-3, 1e3, 30)
    assert fit("stacked", X * units).variance_shrinkage_ == 0


def simulated(model):
    X = sample(2040, 25, model)
    return X[:40], X[40:]


def genes():
    X = mcd.prepare(mcd.load_srbct(), mcd.Recipe(screening="variance", count=25))
    return X.values.to_numpy()[::2], X.values.to_numpy()[1::2]


@pytest.mark.slow
@pytest.mark.parametrize("split", [lambda: simulated(1), lambda: simulated(3), genes])
def test_predicts_nearly_as_well_as_the_best_rival_and_better_than_most(split):
    train, test = split()
    rivals = [fit(name, train).score(test) for name in RIVALS]
    rivals.append(fit("order_averaged", train, rescale=True, penalty="cv").score(test))
    stacked = fit("stacked", train).score(test)
    assert stacked > max(rivals) - 0.5
    assert stacked > np.median(rivals)


def test_threads_do_not_change_the_answer():
    X = sample(20, 10)
    np.testing.assert_array_equal(
        fit("stacked", X, n_jobs=2).covariance_, fit("stacked", X).covariance_
    )


def test_goes_on_without_a_graphical_lasso_that_fails(monkeypatch):
    def fail(self, X):
        raise mcd.DataError("It broke.")

    monkeypatch.setattr(GraphicalLasso, "_estimate", fail)
    weights = fit("stacked", sample(20, 10)).weights_
    assert weights["graphical_lasso"] == 0
    assert sum(weights.values()) == pytest.approx(1)
