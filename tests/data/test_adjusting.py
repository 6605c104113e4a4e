"""Excluding samples, resisting bad cells, and adjusting for covariates."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from sklearn.linear_model import LinearRegression

import mcd
from mcd.data.suggestions import suggest_recipe
from tests.analysis.tables import batches_and_ages, dataset

DATA = batches_and_ages(np.random.default_rng(0), p=10)


def with_facts(**facts):
    return replace(DATA, covariates=DATA.covariates.assign(**facts))


@pytest.mark.parametrize("center", [False, True])
def test_adjusting_subtracts_the_covariates_part_of_a_regression_with_the_classes(center):
    data = mcd.prepare(DATA, mcd.Recipe(adjust_for=["batch", "age"], center_classes=center))
    design = pd.get_dummies(DATA.covariates.assign(kind=DATA.classes), drop_first=True, dtype=float)
    fit, design = LinearRegression().fit(design, DATA.values), design - design.mean()
    is_removed = ~design.columns.str.startswith("kind") | center
    expected = DATA.values - (design.to_numpy() * is_removed) @ fit.coef_.T
    assert_allclose(data.values, expected - center * DATA.values.mean(), atol=1e-10)
    assert data.degrees_of_freedom == 36 - 1 - 3 - center
    assert "'batch' (3 groups) and 'age' (a straight line), which takes 3" in data.steps[0]


def test_a_few_integers_are_groups_and_many_are_a_quantity():
    data = with_facts(lane=np.arange(36) % 4, years=np.arange(36) % 18)
    left = [mcd.prepare(data, mcd.Recipe(adjust_for=name)) for name in ("lane", "years")]
    assert [each.degrees_of_freedom for each in left] == [32, 34]


def test_covariates_are_matched_to_samples_by_name():
    recipe = mcd.Recipe(adjust_for="batch", exclude=["s3"])
    shuffled = replace(DATA, covariates=DATA.covariates.iloc[::-1])
    assert mcd.prepare(shuffled, recipe).digest == mcd.prepare(DATA, recipe).digest


@pytest.mark.parametrize(
    ("facts", "recipe", "message"),
    [
        ({"day": DATA.classes + "!"}, {"adjust_for": "day"}, "'day' is confounded with the class"),
        ({"cage": (np.arange(36) // 6).astype(str)}, {"adjust_for": "cage"}, "confounded"),
        (
            {"dose": (DATA.classes == "ill") - DATA.covariates["age"]},
            {"adjust_for": ["dose", "age"]},
            "together are confounded",
        ),
        ({}, {"adjust_for": "kind"}, "holds the classes"),
        ({"age": [np.nan, *range(35)]}, {"adjust_for": "age"}, "none for 's0'"),
        ({}, {"adjust_for": "batch", "exclude": DATA.values.index[6:]}, "leaves 3 of the 6"),
        ({}, {"exclude": "S1"}, "no sample 'S1'"),
        ({}, {"exclude": DATA.values.index}, "every one is excluded"),
        ({}, {"exclude": [None]}, "list of names"),
        ({}, {"robust": True}, "robust must be one of"),
    ],
)
def test_refusals_name_the_cause(facts, recipe, message):
    with pytest.raises(mcd.DataError, match=message):
        mcd.prepare(with_facts(**facts), mcd.Recipe(**recipe))


def test_an_excluded_sample_has_no_say_in_any_step():
    spoiled = replace(DATA, values=DATA.values.mul([np.inf] + [1] * 35, axis=0))
    data = mcd.prepare(spoiled, mcd.Recipe(exclude="s0"))
    pd.testing.assert_frame_equal(data.values, DATA.values.iloc[1:])
    assert data.cautions == ("Excluded 1 sample: 's0'.",)
    assert data.covariates.index.equals(data.classes.index)


@pytest.mark.parametrize("rule", ["cells", "ranks"])
def test_robust_input_resists_bad_cells_and_costs_little_without_them(rule):
    drawn, rng = mcd.draw_sample(1, 200, 20), np.random.default_rng(0)
    clean = drawn.values.to_numpy()
    spoiled = np.where(rng.uniform(size=clean.shape) < 0.05, rng.normal(0, 10, clean.shape), clean)

    def error(X, rule):
        values = mcd.prepare(dataset(X), mcd.Recipe(robust=rule)).values
        return np.linalg.norm(values.cov() - drawn.truth)

    assert error(spoiled, rule) < 0.15 * error(spoiled, "none")
    assert error(clean, rule) < 1.2 * error(clean, "none")


def test_ranks_keep_the_order_and_the_ties():
    X = np.random.default_rng(0).poisson([0.2, 1, 30], (40, 3)).astype(float)
    values = mcd.prepare(dataset(X), mcd.Recipe(robust="ranks")).values
    assert_allclose(stats.rankdata(values, axis=0), stats.rankdata(X, axis=0))


def test_a_marker_of_a_small_class_is_no_bad_cell():
    X, is_rare = np.random.default_rng(0).uniform(size=(40, 3)), np.arange(40) < 4
    X[is_rare, 0] += 20
    X[10, 1] = 20
    data = mcd.prepare(dataset(X, is_rare), mcd.Recipe(robust="cells"))
    assert np.argwhere(data.values.to_numpy() != X).tolist() == [[10, 1]]
    assert "Replaced 1 outlying cell" in data.cautions[0]


def test_ratios_are_logged_and_logs_are_not_logged_again():
    logs = mcd.load_srbct()
    assert suggest_recipe(replace(logs, values=np.exp(logs.values))).transform == "log_depth"
    assert suggest_recipe(replace(logs, values=logs.values + 10)).transform == "none"


def test_objects_pickled_without_the_newer_fields_still_work():
    data, recipe = mcd.Dataset("Old", DATA.values), mcd.Recipe()
    for field in ("covariates", "adjusted_for"):
        del vars(data)[field]
    for field in ("adjust_for", "exclude", "robust"):
        del vars(recipe)[field]
    assert mcd.prepare(*pickle.loads(pickle.dumps((data, recipe)))).degrees_of_freedom == 35
