"""Each caution is given when it is true, its remedy ends it, and sound data get none."""

from dataclasses import replace

import numpy as np
import pytest

import mcd
from mcd.pipeline.findings import checked_cautions
from mcd.pipeline.pipeline import Pipeline
from tests.analysis import tables
from tests.analysis.tables import dataset, factors

PLAIN = mcd.Recipe()


def cautions(raw, recipe=PLAIN):
    run = Pipeline(raw, recipe, fdr=0.05, estimate=False, n_jobs=1)
    return tuple(checked_cautions(run))


def about(words, raw, recipe=PLAIN):
    return [caution for caution in cautions(raw, recipe) if words in caution.text]


def bad_cells(rng):
    X = factors(rng, 60, 40)
    return dataset(np.where(rng.uniform(size=X.shape) < 0.05, rng.normal(0, 12, X.shape), X))


def two_classes(rng):
    is_ill = np.arange(40) % 2
    X = rng.normal(size=(40, 60)) + np.outer(is_ill, rng.normal(0, 2, 60))
    return dataset(X, np.where(is_ill, "ill", "well"))


def planted(rng):
    return dataset(tables.with_outlier_and_twin(factors(rng, 40, 80), rng))


@pytest.mark.parametrize(
    ("words", "make", "recipe"),
    [
        ("'batch' drives", tables.batches_and_ages, PLAIN),
        ("classes ('kind') drive", two_classes, PLAIN),
        ("find the classes again", two_classes, mcd.Recipe(screening="class", count=20)),
        ("Outlying cells", bad_cells, PLAIN),
        ("far from the others: 's0'", planted, PLAIN),
        ("twins: 's38' and 's39'", planted, PLAIN),
        ("without logarithms", lambda rng: dataset(np.exp(factors(rng, 40, 60))), PLAIN),
    ],
)
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_the_remedy_ends_the_caution(words, make, recipe, seed):
    raw = make(np.random.default_rng(seed))
    [caution] = about(words, raw, recipe)
    assert about(words, raw, replace(recipe, **caution.keywords)) == []


@pytest.mark.parametrize("seed", range(8))
def test_sound_data_with_idle_facts_get_no_caution(seed):
    rng = np.random.default_rng(seed)
    facts = {"lane": rng.choice(list("abcdefgh"), 50), "age": rng.normal(size=50)}
    X = np.hstack([tables.equicorrelated(rng, 50, 15, 0.6) for _ in range(4)])
    assert cautions(dataset(X, rng.choice(["ill", "well"], 50), **facts)) == ()


def test_a_driver_that_is_confounded_gets_the_reason_and_no_remedy():
    raw = two_classes(np.random.default_rng(0))
    raw = replace(raw, covariates=raw.classes.map({"ill": "May", "well": "June"}).to_frame("day"))
    [caution] = about("'day' drives", raw)
    assert "confounded" in caution.text
    assert not caution.keywords


def test_covariates_that_say_the_same_are_named_once():
    raw = tables.batches_and_ages(np.random.default_rng(0))
    raw = replace(raw, covariates=raw.covariates.assign(day=raw.covariates["batch"] + "!"))
    assert len(about("drives", raw)) == len(about("'batch' (and so 'day')", raw)) == 1


def test_cautions_without_a_remedy():
    rng = np.random.default_rng(0)
    assert about("Neighbouring samples", dataset(rng.normal(size=(60, 30)).cumsum(axis=0)))
    assert about("One factor moves", dataset(tables.equicorrelated(rng, 40, 30)))
    X = factors(rng, 60, 30)
    assert about("measured twice, having", dataset(np.c_[X, X[:, 0]]))
    assert about("No pair was found", dataset(rng.normal(size=(6, 50))))
