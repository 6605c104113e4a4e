from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from mcd import DataError, load_srbct
from mcd.analysis.classification import (
    Protocol,
    error_table,
    labelled_samples,
    lda_errors,
    lda_predict,
    stratified_splits,
)
from mcd.data.dataset import Dataset
from mcd.estimators.fitting import FitOptions

OPTIONS = FitOptions(n_orders=5)


def noise(classes, p=20, seed=0):
    values = pd.DataFrame(np.random.default_rng(seed).normal(size=(len(classes), p)))
    return Dataset("noise", values, pd.Series(list(classes)))


def test_the_rule_agrees_with_scikit_learn():
    rng = np.random.default_rng(0)
    labels = np.repeat([0, 1, 2], [40, 15, 25])
    X = rng.normal(size=(80, 6)) @ rng.normal(size=(6, 6)) + labels[:, None]
    new = 2 * rng.normal(size=(500, 6))
    reference = LinearDiscriminantAnalysis(solver="lsqr", store_covariance=True).fit(X, labels)
    predicted = lda_predict(reference.covariance_, X, labels, new)
    assert set(predicted) == {0, 1, 2}
    np.testing.assert_array_equal(predicted, reference.predict(new))


def test_the_papers_samples_split_into_50_and_52():
    labels = np.repeat([0, 1], [50, 52])
    splits = stratified_splits(labels, Protocol(), seed=0)
    assert len({tuple(train) for train, _ in splits}) == 50
    for train, test in splits:
        assert np.bincount(labels[train]).tolist() == [25, 25]
        assert sorted([*train, *test]) == list(range(102))


def test_a_small_class_is_on_both_sides_of_every_split():
    labels = np.repeat([0, 1, 2], [60, 3, 4])
    for train, test in stratified_splits(labels, Protocol(10), seed=1):
        assert np.bincount(labels[train]).min() >= 2
        assert set(labels[test]) == {0, 1, 2}


def test_real_classes_are_told_apart_and_a_singular_estimate_is_counted():
    names = ("order_averaged", "sample")
    errors = {name: lda_errors(name, load_srbct(), Protocol(3, 60), OPTIONS) for name in names}
    assert error_table(errors).loc["Order-averaged", "Error (%)"] < 10
    assert [errors[name].not_definite for name in names] == [0, 3]


def test_a_gene_that_is_constant_within_the_classes_is_passed_over():
    data = noise("ab" * 15)
    data.values[0] = np.arange(30) % 2
    assert len(lda_errors("ledoit_wolf", data, Protocol(2), OPTIONS).rates) == 2


@pytest.mark.parametrize("name", ["diagonal", "order_averaged_cv", "graphical_lasso", "banding"])
def test_a_gene_may_be_constant_in_some_training_parts_and_in_their_folds(name):
    data = noise("ab" * 15)
    data = replace(data, values=data.values.iloc[:, :5].copy())
    data.values[0] = 5.0 * (np.arange(30) == 3)
    data.values[1] = np.where(np.isin(np.arange(30), [4, 20]), 0.7, 0.1)
    assert len(lda_errors(name, data, Protocol(6), OPTIONS).rates) == 6


def test_samples_without_a_class_take_no_part():
    X, labels = labelled_samples(noise([*"ab" * 6, None]))
    assert len(X) == len(labels) == 12


@pytest.mark.parametrize(
    ("classes", "cause"),
    [
        ("a" * 20, "two classes"),
        ("ab" * 9 + "c", "fewer of 'c'"),
        ("ab" * 4, "8 samples are too few"),
    ],
)
def test_unusable_classes_are_refused(classes, cause):
    with pytest.raises(DataError, match=cause):
        lda_errors("diagonal", noise(classes), Protocol(2), OPTIONS)


def test_a_subject_that_is_known_from_training_does_not_lower_the_error():
    """The classes are random, so only recognising a subject's other samples could beat chance."""
    random, subjects = np.random.default_rng(0), pd.Series(np.repeat(range(40), 4))
    values = random.normal(size=(40, 100))[subjects] + 0.1 * random.normal(size=(160, 100))
    data = Dataset("repeats", pd.DataFrame(values), subjects % 2)
    leaking, kept_together = (
        lda_errors("diagonal", each, Protocol(10), OPTIONS).rates.mean()
        for each in (data, replace(data, subjects=subjects))
    )
    assert leaking < 0.25
    assert kept_together > 0.35
    with pytest.raises(DataError, match="2 subjects are too few"):
        lda_errors("diagonal", replace(data, subjects=subjects % 2), Protocol(10), OPTIONS)
