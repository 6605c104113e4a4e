"""What a replicate is, and what it depends on."""

import numpy as np
import pytest

import mcd
from mcd.data.models import MODELS
from mcd.studies.simulation.design import (
    CONTENDERS,
    Design,
    Task,
    draw_replicate,
    run_task,
    run_tasks,
)


@pytest.mark.parametrize(
    ("name", "as_published", "method", "params"),
    [
        ("cholesky_banding", True, "cholesky_banding", {"bandwidth": 1}),
        ("cholesky_banding", False, "cholesky_banding", {}),
        ("hard_threshold", True, "hard_threshold", {"standardize": False}),
        ("hard_threshold", False, "hard_threshold", {"standardize": True}),
        ("order_averaged", True, "order_averaged", {"n_orders": 4, "standardize": False}),
        ("order_averaged_refit", False, "order_averaged", {"n_orders": 4, "refit": True}),
        ("order_averaged_cv", False, "order_averaged", {"n_orders": 4, "penalty": "cv"}),
    ],
)
def test_an_outcome_is_the_librarys_fit_scored_against_the_truth(
    name, as_published, method, params
):
    sample = draw_replicate("1", 80, 10, replicate=3, seed=5)
    fitted = mcd.make_estimator(method, sample.seed, **params).fit(sample.values)
    expected = mcd.losses(fitted.covariance_, sample.truth)
    outcome = run_task(Task("1", 80, 10, name, 4, 3), 5, as_published)
    assert outcome[:5] == pytest.approx(list(expected.values()), nan_ok=True)
    assert outcome.parameter == getattr(fitted, f"{mcd.METHODS[method].parameter}_")


def test_as_published_the_sample_covariance_is_the_unbiased_one():
    sample = draw_replicate("1", 10, 4, replicate=1, seed=0)
    outcome = run_task(Task("1", 10, 4, "sample", 0, 1), 0, as_published=True)
    assert pytest.approx(np.linalg.norm(np.cov(sample.values.T) - sample.truth)) == outcome.F


def test_replicates_share_the_truth_and_nothing_else():
    first, second = (draw_replicate("5", 20, 10, replicate, seed=1) for replicate in (1, 2))
    np.testing.assert_array_equal(first.truth, second.truth)
    np.testing.assert_allclose(draw_replicate("5", 40, 10, 1, seed=1).values[:20], first.values)
    keys = [(model, r, seed) for model in "12" for r in (1, 2) for seed in (1, 2)]
    assert len({draw_replicate(model, 5, 5, r, seed).seed for model, r, seed in keys}) == 8


def test_the_sample_covariances_mean_squared_error_is_wisharts():
    n, p = 20, 6
    design = Design(("2",), (n,), (p,), ("sample",), replicates=400)
    squares = [outcome.F**2 for _, outcome in run_tasks(design.tasks(), design)]
    truth = mcd.draw_sample(2, n, p).truth
    variance = (n - 1) / n**2 * (np.sum(truth**2) + np.trace(truth) ** 2)
    expected = variance + np.sum(truth**2) / n**2
    assert np.mean(squares) == pytest.approx(expected, abs=3 * np.std(squares) / 20)


def test_a_replicate_does_not_depend_on_the_rest_of_the_design():
    small = Design(("3",), (20,), (6,), ("order_averaged",), (3,), replicates=2)
    large = Design(("1", "3"), (20, 30), (4, 6), ("banding", "order_averaged"), (2, 3), 3)
    few, many = (dict(run_tasks(design.tasks(), design)) for design in (small, large))
    assert (len(few), len(many)) == (small.size, large.size) == (2, 72)
    assert few == {task: many[task] for task in few}


@pytest.mark.parametrize(
    "models", [("3",), pytest.param(tuple(MODELS), marks=pytest.mark.slow)], ids=["one", "all"]
)
def test_every_method_and_variant_runs_on_every_model(models):
    design = Design(models, (15,), (5,), tuple(CONTENDERS), (2,), 1)
    outcomes = [outcome for _, outcome in run_tasks(design.tasks(), design)]
    assert len(outcomes) == len(models) * len(CONTENDERS)
    assert all(outcome.F > 0 and not outcome.failure for outcome in outcomes)
