"""The estimator as a whole: its definition, its seeds, its memory and what it refuses."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.utils.estimator_checks import parametrize_with_checks

import mcd
from mcd import ModifiedCholesky, OrderAveragedCovariance
from mcd.core.runtime.arrays import to_correlation
from tests.core.awkward import AWKWARD, awkward_data

DATA = mcd.draw_sample(3, 40, 12).values


def fit(X=DATA, progress=None, **params):
    params = {"n_orders": 12, "random_state": 0, **params}
    return OrderAveragedCovariance(**{"penalty": "bic", **params}).fit(X, progress=progress)


@parametrize_with_checks(
    [
        ModifiedCholesky(),
        OrderAveragedCovariance(n_orders=3),
        OrderAveragedCovariance(n_orders=2, penalty="cv", refit=True),
    ]
)
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_it_is_admm_on_the_mean_of_single_orders():
    result = fit(standardize=False)
    singles = [ModifiedCholesky(o, standardize=False, random_state=0) for o in result.orders_]
    mean = np.mean([single.fit(DATA).covariance_ for single in singles], axis=0)
    assert_allclose(result.average_, mean, atol=1e-13)
    assert result.penalty_ == result.bic_path_.penalties[np.argmin(result.bic_path_.bic)] > 0
    assert_allclose(result.covariance_, mcd.solve_admm(mean, result.penalty_).covariance, atol=1e-9)
    assert_allclose(result.covariance_ @ result.precision_, np.eye(12), atol=1e-10)


def test_the_plain_average_is_a_method_of_its_own():
    mean = mcd.make_estimator("order_mean", 0, n_orders=12).fit(DATA)
    assert np.array_equal(mean.covariance_, fit().average_)


@pytest.mark.parametrize("params", [{}, {"penalty": "cv", "refit": True}])
def test_a_seed_gives_the_same_bits_for_any_n_jobs(params):
    expected = fit(**params).covariance_
    for n_jobs in 1, 2, 3, -1:
        assert np.array_equal(fit(n_jobs=n_jobs, **params).covariance_, expected)
    assert not np.array_equal(fit(random_state=1, **params).covariance_, expected)


def test_raising_m_keeps_the_earlier_orders():
    few, many = fit(n_orders=7), fit(n_orders=18)
    assert np.array_equal(many.orders_[:7], few.orders_)
    assert len(np.unique(many.orders_, axis=0)) == 18
    rest = fit(orders=many.orders_[7:])
    assert_allclose(18 * many.average_, 7 * few.average_ + 11 * rest.average_, atol=1e-12)


def test_memory_does_not_grow_with_m():
    X = mcd.draw_sample(3, 10, 60).values

    def peak(n_orders):
        tracemalloc.start()
        try:
            fit(X, n_orders=n_orders)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(1)
    # A matrix for each order would add 300 matrices, and one for each batch 60.
    assert peak(320) - peak(20) < 10 * 60 * 60 * 8


@pytest.mark.parametrize(("penalty", "total"), [("bic", 12), ("cv", 72)])
def test_progress_rises_to_one_total(penalty, total):
    calls = []
    fit(penalty=penalty, n_jobs=2, progress=lambda *call: calls.append(call))
    done, totals = zip(*calls, strict=True)
    assert list(done) == sorted(set(done))
    assert set(totals) == {done[-1]} == {total}


@pytest.mark.filterwarnings("error", "ignore::mcd.EstimateWarning")
@pytest.mark.parametrize("params", [{}, {"penalty": "cv"}, {"refit": True}], ids=str)
@pytest.mark.parametrize("kind", AWKWARD)
def test_awkward_data_give_a_positive_definite_estimate(kind, params):
    covariance = fit(awkward_data(kind), **params).covariance_
    assert np.array_equal(covariance, covariance.T)
    assert np.linalg.eigvalsh(to_correlation(covariance))[0] > 5e-5


@pytest.mark.parametrize("params", [{}, {"penalty": "cv", "refit": True}], ids=str)
def test_units_and_means_do_not_matter(params):
    units = np.logspace(-8, 8, 12)
    moved = fit((DATA + 1e4) * units, **params).covariance_ / np.outer(units, units)
    assert_allclose(moved, fit(**params).covariance_, atol=1e-7)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("n_orders", 0),
        ("n_orders", 2.5),
        ("penalty", "aic"),
        ("penalty", -0.1),
        ("penalty", [0.1, 0.2]),
        ("refit", "yes"),
        ("min_eigenvalue", 0),
        ("tau", np.inf),
        ("standardize", None),
        ("n_jobs", 0),
        ("random_state", -1),
    ],
)
def test_a_bad_parameter_is_named(name, value):
    with pytest.raises(mcd.DataError, match=f"{name} must be"):
        fit(**{name: value})


@pytest.mark.parametrize(
    ("cell", "cause"), [(np.nan, "missing"), (np.inf, "infinite"), ("n/a", "n/a"), (1j, "omplex")]
)
def test_a_bad_cell_is_named(cell, cause):
    X = DATA.astype(object)
    X.iloc[3, 4] = cell
    with pytest.raises(mcd.DataError, match=cause) as refusal:
        fit(X)
    assert "X5" in str(refusal.value)


def test_a_constant_variable_and_too_few_samples_are_refused():
    with pytest.raises(mcd.DataError, match="X2"):
        fit(DATA.assign(X2=1.0))
    with pytest.raises(mcd.DataError, match="at least 5"):
        fit(DATA[:4])
    with pytest.raises(mcd.DataError, match="at least 7"):
        fit(DATA[:6], penalty="cv")
