"""What each page claims on the data that it opens with, over twenty seeds that nobody chose."""

from functools import cache

import numpy as np
import pytest

import mcd
from mcd.core.admm import meets_floor
from mcd.core.runtime.arrays import count_nonzero_pairs, soft_threshold
from mcd.estimators.fitting import FitOptions, fit_data
from mcd.lesson import talk
from mcd.lesson.chapters import admm, home
from mcd.studies.comparison import estimates_along, sample_of, score
from mcd.studies.orders import study_orders
from mcd.ui.shared.data_source import MODEL, N_SAMPLES, N_VARIABLES
from tests.pages import open_page, player_captions, words

SEEDS, ENOUGH = range(20), 18
COMPARED = talk.VARIABLES


@cache
def fitted(seed, p=N_VARIABLES.default, method="order_averaged", shuffled=False):
    data = mcd.draw_sample(MODEL.default, N_SAMPLES.default, p, seed)
    data = data.shuffled(seed) if shuffled else data
    return data, fit_data(method, data, FitOptions(seed))


def compared(seed, method, shuffled=False):
    data, fit = fitted(seed, COMPARED, method, shuffled)
    return score(fit.covariance, data.truth).error, fit.definiteness


def the_estimate_finds_the_structure(seed):
    data, fit = fitted(seed)
    sample, estimate = (score(each, data.truth) for each in (sample_of(data), fit.covariance))
    return home.heading(sample, estimate) == home.CLAIM


def averaging_cuts_the_error_and_the_last_step_the_spurious_pairs(seed):
    data, fit = fitted(seed)
    stages = (study_orders(data, 1, seed).average, fit.ensemble.average_, fit.covariance)
    single, mean, estimate = (score(each, data.truth) for each in stages)
    return mean.error < single.error and estimate.spurious < single.spurious / 4


def orders_differ_and_their_mean_settles(seed):
    study = study_orders(fitted(seed)[0], 20, seed)
    moves = np.abs(np.diff(study.average_errors))
    return study.orders_differ and moves[-1] < moves[:3].max() / 3


def the_floor_binds_and_the_answer_meets_it_with_zeros(seed):
    ensemble, floor = fitted(seed)[1].ensemble, admm.binding_floor(fitted(seed)[1])
    center, penalty = ensemble.scaled_average_, ensemble.penalty_
    answer = mcd.solve_admm(center, penalty, min_eigenvalue=floor, tol=1e-4).covariance
    return (
        not meets_floor(soft_threshold(center, penalty), floor)
        and np.linalg.eigvalsh(answer)[0] >= floor
        and count_nonzero_pairs(answer) < count_nonzero_pairs(center) / 2
    )


def bic_gives_up_error_for_zeros(seed):
    data, fit = fitted(seed)
    errors = [score(estimate, data.truth).error for estimate in estimates_along(fit)]
    return np.argmin(errors) < fit.curve.best_index


def hard_thresholding_breaks_the_matrix_and_order_averaging_does_not(seed):
    kinds = [compared(seed, method)[1] for method in ("hard_threshold", "order_averaged")]
    return kinds == ["indefinite", "positive definite"]


def banding_wins_only_in_the_right_order(seed):
    in_order, shuffled = (compared(seed, "banding", each)[0] for each in (False, True))
    return in_order < compared(seed, "order_averaged")[0] < shuffled


@pytest.mark.slow
@pytest.mark.parametrize(
    "claim",
    [
        the_estimate_finds_the_structure,
        averaging_cuts_the_error_and_the_last_step_the_spurious_pairs,
        orders_differ_and_their_mean_settles,
        the_floor_binds_and_the_answer_meets_it_with_zeros,
        bic_gives_up_error_for_zeros,
        hard_thresholding_breaks_the_matrix_and_order_averaging_does_not,
        banding_wins_only_in_the_right_order,
    ],
)
def test_a_claim_holds_for_nearly_every_seed(claim):
    assert sum(map(claim, SEEDS)) >= ENOUGH


@pytest.mark.parametrize(
    ("page", "link", "heading"),
    [
        ("home", {}, "finds the structure"),
        ("home", {"model": "factor", "n": 100}, "the sample covariance is nearer"),
        ("home", {"n": 5}, "most true pairs go with it"),
        ("home", {"lambda": 0}, "most pairs kept are spurious"),
        ("home", {"p": 1}, "no pairs to estimate"),
        ("home", {"source": "example", "example_count": 10}, "no truth"),
        ("orders", {"shuffles": 1}, "One order gives one answer"),
        ("orders", {}, "Each order gives another answer"),
        ("orders", {"lasso": 0}, "every order gives the sample covariance"),
        ("orders", {"p": 1}, "only one order"),
        ("admm", {}, "Two copies negotiate"),
        ("admm", {"nu": 0.0001}, "thresholding alone meets the floor"),
        ("compare", {"p": 40}, "the matrix; Order-averaged cannot"),
        ("compare", {"methods": "sample,order_averaged"}, "Every method bets"),
    ],
    ids=str,
)
@pytest.mark.slow
def test_the_heading_follows_the_result(page, link, heading):
    (title,) = open_page(page, **link).title
    assert heading in title.value


def test_one_of_a_thing_is_singular():
    text = words(open_page("home", M=1, p=2))
    assert {"Mean of 1 order", "1 non-zero pair"} <= set(text.splitlines())


def test_captions_do_not_describe_what_did_not_happen():
    assert "averaging them gains nothing" in words(open_page("orders", lasso=0))
    assert "share the least error" in words(open_page("compare", p=1))
    for floor, move in ((0.5, "is lifted to the floor"), (0.0001, "needs no lifting")):
        assert move in player_captions(open_page("admm", nu=floor))[0]


def test_the_comparison_says_why_the_papers_method_does_not_win():
    assert "It gives up error for zeros" in words(open_page("compare"))
