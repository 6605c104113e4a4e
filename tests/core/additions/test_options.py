"""What goes beyond the paper: refit, λ by cross-validation, and given orders and groups."""

import pickle
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, stats

import mcd
from mcd.core.additions.refit import maximize_likelihood
from mcd.core.runtime.arrays import sample_covariance, to_correlation
from mcd.estimators.fitting import FitOptions, fit_method, variant_of
from mcd.estimators.tuning import shuffled_folds

DATA = mcd.draw_sample(3, 40, 12).values
GENES = mcd.load_srbct().values.iloc[:, :60]


def fit(X=DATA, **params):
    return mcd.OrderAveragedCovariance(
        **{"n_orders": 10, "penalty": "bic", "random_state": 0, **params}
    ).fit(X)


def test_maximum_likelihood_on_blocks_is_the_sample_covariance_there():
    S = sample_covariance(DATA.to_numpy())
    blocks = linalg.block_diag(np.ones((5, 5)), np.ones((7, 7)))
    result = maximize_likelihood(S, (blocks + np.eye(12)) / 2, tol=1e-14)
    assert_allclose(result, S * blocks, atol=1e-6)


def test_maximum_likelihood_is_stationary_on_its_support():
    start, S = fit(GENES).covariance_, np.cov(GENES.T, bias=True)
    result = maximize_likelihood(S, start, tol=1e-13)
    inverse = np.linalg.inv(result)
    gradient = np.abs(inverse - inverse @ S @ inverse)
    assert np.array_equal(result == 0, start == 0)
    assert gradient[start != 0].max() < 1e-4 < 0.1 < gradient[start == 0].max()


@pytest.mark.parametrize("penalty", ["bic", "cv", 0.0, 10.0])
@pytest.mark.parametrize("standardize", [True, False])
def test_refit_keeps_the_zeros_and_restores_the_variances_of_real_genes(penalty, standardize):
    refitted = fit(GENES, penalty=penalty, refit=True, standardize=standardize)
    plain = fit(GENES, penalty=refitted.penalty_, standardize=standardize).covariance_
    refit = refitted.covariance_
    variances = GENES.var(ddof=0).to_numpy()
    assert np.array_equal(refit == 0, plain == 0)
    assert np.linalg.eigvalsh(refit)[0] > 0
    assert np.mean(np.diag(plain) / variances) < 0.85
    assert_allclose(np.diag(refit), variances, rtol=0.1)


def test_refit_meets_a_floor_that_binds():
    plain, refit = (fit(min_eigenvalue=0.7, standardize=False, refit=r) for r in (False, True))
    assert np.linalg.eigvalsh(refit.covariance_)[0] >= 0.7
    assert np.array_equal(refit.covariance_ == 0, plain.covariance_ == 0)


@pytest.mark.parametrize("refit", [False, True])
def test_covariance_at_is_the_fit_with_that_penalty(refit):
    expected = fit(penalty=0.05, refit=refit).covariance_
    assert np.array_equal(fit(refit=refit).covariance_at(0.05), expected)


def test_the_cv_curve_is_the_held_out_likelihood_of_fits_to_each_fold():
    X, result = DATA.to_numpy(), fit(penalty="cv", standardize=False)
    curve, scores = result.tuning_, np.zeros(50)
    assert np.array_equal(curve.values, result.bic_path_.penalties)
    for train, test in shuffled_folds(40, 5, seed=0):
        part = fit(X[train], standardize=False)
        for i, penalty in enumerate(curve.values):
            model = stats.multivariate_normal(part.location_, part.covariance_at(penalty))
            scores[i] -= 2 * model.logpdf(X[test]).sum() / 40
    assert_allclose(curve.scores, scores - 12 * np.log(2 * np.pi))
    assert result.penalty_ == curve.values[np.argmin(scores)]


@pytest.mark.parametrize("model", [3, 4])
def test_refit_and_cv_lower_the_losses(model):
    totals = np.zeros((3, 2))
    for seed in range(6):
        data = mcd.draw_sample(model, 50, 50, seed)
        for total, params in zip(totals, [{}, {"refit": True}, {"penalty": "cv"}], strict=True):
            losses = mcd.losses(fit(data.values, n_orders=20, **params).covariance_, data.truth)
            total += losses["F"], losses["EN"]
    assert (totals[1:] < 0.97 * totals[0]).all()


def test_cv_passes_over_estimates_that_are_all_but_singular():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((20, 3)) @ rng.standard_normal((3, 80)) + rng.normal(0, 0.2, (20, 80))
    result = fit(X, penalty="cv")
    assert result.bic_path_.singular.any()
    assert np.isinf(result.tuning_.scores[result.bic_path_.singular]).all()
    assert np.linalg.eigvalsh(to_correlation(result.covariance_))[0] > 1e-3


def test_given_orders_are_all_used_whatever_n_orders_says():
    names = list(DATA.columns)
    result = fit(orders=[names, names[::-1], range(12)], n_orders=1)
    forward, backward = (
        mcd.ModifiedCholesky(order, random_state=0).fit(DATA).covariance_
        for order in (names, names[::-1])
    )
    assert_allclose(result.average_, (2 * forward + backward) / 3, atol=1e-13)
    assert result.orders_[1].tolist() == list(range(11, -1, -1))


def test_groups_allow_every_order_that_keeps_their_sequence_equally_and_no_other():
    orders = fit(DATA.iloc[:, :4], groups=[["X3", "X1"], [1]], n_orders=800).orders_
    counts = Counter(map(tuple, orders.tolist()))
    assert all(order.index(1) > max(order.index(0), order.index(2)) for order in counts)
    assert len(counts) == 8
    assert stats.chisquare(list(counts.values())).pvalue > 1e-4


def test_one_group_restricts_nothing():
    assert np.array_equal(fit(groups=[DATA.columns]).covariance_, fit().covariance_)


def test_cv_keeps_given_orders_when_a_fold_loses_a_variable():
    X = DATA.assign(X4=np.eye(40)[0])
    result = fit(X, orders=[range(12), range(11, -1, -1)], penalty="cv")
    assert np.isfinite(result.tuning_.scores).all()


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"orders": list(range(12))}, "list of lists"),
        ({"orders": []}, "list of lists"),
        ({"orders": "random"}, "list of lists"),
        ({"orders": [set(range(12))]}, r"orders\[0\] must list"),
        ({"orders": [range(12), range(11)]}, r"orders\[1\].* variable 'X12' appears 0 times"),
        ({"orders": [range(1, 13)]}, "holds 12"),
        ({"groups": [0] * 6 + [1] * 6}, "list of lists"),
        ({"groups": {"early": [0], "late": [1]}}, "list of lists"),
        ({"groups": [["X1"], ["Y"]]}, r"groups\[1\] holds 'Y'"),
        ({"groups": [[True, False]]}, "holds True"),
        ({"groups": [["X1"], [0]]}, "variable 'X1' twice"),
        ({"groups": [[0]], "orders": [range(12)]}, "not both"),
    ],
)
def test_bad_orders_and_groups_are_refused(params, message):
    with pytest.raises(mcd.DataError, match=message):
        fit(**params)


def test_a_variant_equals_a_fresh_fit_and_fits_only_the_folds():
    options, calls = FitOptions(n_orders=10, groups=(("X2",), ("X1",))), []
    plain = pickle.loads(pickle.dumps(fit_method("order_averaged", DATA, options)))
    by_cv = variant_of(plain, "cv", False, lambda *call: calls.append(call))
    assert calls[-1] == (50, 50)
    both = variant_of(by_cv, "cv", True)
    fresh = fit_method("order_averaged", DATA, replace(options, penalty_rule="cv", refit=True))
    assert np.array_equal(both.covariance, fresh.covariance)
    assert both.value == fresh.value != plain.value
    assert np.array_equal(variant_of(both, "bic", False).covariance, plain.covariance)
    assert np.array_equal(plain.estimator.covariance_, plain.covariance)


def test_a_variant_that_needs_more_samples_is_refused():
    with pytest.raises(mcd.DataError, match="at least 7"):
        variant_of(fit_method("order_averaged", DATA[:6], FitOptions()), "cv", False)


@pytest.mark.parametrize("method", ["order_mean", "pd_threshold"])
def test_other_methods_ignore_these_options(method):
    ours = FitOptions(n_orders=5, penalty_rule="cv", refit=True, groups=((1,), (0,)))
    expected = fit_method(method, DATA, FitOptions(n_orders=5)).covariance
    assert np.array_equal(fit_method(method, DATA, ours).covariance, expected)
