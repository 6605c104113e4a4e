"""Cross-validation can hold out whole subjects."""

import numpy as np
import pandas as pd
import pytest

import mcd
from mcd.core.runtime.arrays import off_diagonal, to_correlation
from mcd.estimators.fitting import FitOptions, fit_data
from mcd.estimators.tuning import shuffled_folds
from tests.estimators.helpers import quick

AVERAGES = [
    ("order_averaged", {"penalty": "cv", "rescale": True}),
    ("order_averaged_precision", {}),
]


def repeated_noise(seed, n_subjects=15, repeats=4, p=15):
    """Return independent variables, measured several times on each subject."""
    rng, subjects = np.random.default_rng(seed), np.repeat(np.arange(n_subjects), repeats)
    own = rng.standard_normal((n_subjects, p))[subjects]
    return own + 0.3 * rng.standard_normal(own.shape), subjects


@pytest.mark.parametrize("n_groups", [2, 3, 11])
def test_every_group_is_held_out_once_and_whole(n_groups):
    groups = np.arange(40) % n_groups
    folds = shuffled_folds(40, 5, seed=3, groups=groups)
    assert len(folds) == min(5, n_groups)
    assert sorted(np.concatenate([test for _, test in folds])) == list(range(40))
    assert all(set(groups[train]).isdisjoint(groups[test]) for train, test in folds)


@pytest.mark.parametrize(("name", "params"), AVERAGES)
def test_whole_subjects_at_least_halve_the_false_correlation(name, params):
    def false_correlation(X, groups):
        estimate = quick(name, **params).fit(X, sample_groups=groups).covariance_
        return np.abs(off_diagonal(to_correlation(estimate))).mean()

    tables = [repeated_noise(seed) for seed in range(8)]
    grouped = np.mean([false_correlation(X, subjects) for X, subjects in tables])
    assert grouped < np.mean([false_correlation(X, None) for X, _ in tables]) / 2


def test_fit_data_takes_the_groups_from_the_dataset():
    X, subjects = repeated_noise(0)
    donors = pd.Series([f"D{number}" for number in subjects])
    data = mcd.Dataset("Repeats", pd.DataFrame(X), subjects=donors)
    fit = fit_data("order_averaged", data, FitOptions(n_orders=5, penalty_rule="cv"))
    by_hand = quick("order_averaged", penalty="cv").fit(X, sample_groups=subjects)
    np.testing.assert_array_equal(fit.covariance, by_hand.covariance_)


@pytest.mark.parametrize(
    "labels", [["a"] * 6 + ["b"] * 6, ["a"] * 11 + ["b"], list("aabbbbbbbbcc")]
)
def test_few_and_uneven_groups_can_be_fitted(labels):
    reports, estimator = [], quick("order_averaged", penalty="cv")
    X = mcd.draw_sample(1, 12, 5)
    estimator.fit(X, sample_groups=labels, progress=lambda *report: reports.append(report))
    assert np.linalg.eigvalsh(estimator.covariance_)[0] > 0
    assert all(done <= total for done, total in reports)


@pytest.mark.parametrize(("name", "params"), AVERAGES)
@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        ([1, 2], "each of the 8"),
        ("subject", "each of the 8"),
        ([1] * 8, "one group"),
        ([1, 2, None, 3] * 2, "position 2"),
    ],
)
def test_bad_groups_are_refused(name, params, labels, cause):
    with pytest.raises(mcd.DataError, match=cause):
        quick(name, **params).fit(mcd.draw_sample(1, 8, 3), sample_groups=labels)
