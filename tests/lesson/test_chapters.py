"""The chapters' numbers and exercises, without Streamlit."""

import base64
from functools import cache

import numpy as np
import pytest
from scipy.stats import false_discovery_control

import mcd
from mcd.lesson import blocks, offline
from mcd.lesson.chapters import CHAPTERS, chapter, discoveries, home, inverse, simulation
from mcd.lesson.lab import Lab
from mcd.studies.textbook import benjamini_hochberg, inverse_from_regressions
from tests import chance
from tests.pages import flatten

ANSWERS = {
    "home": ["The order-averaged estimate", "Yes", "The sample covariance"],
    "cholesky": ["L and D, but not L D L′", "Fewer", "It runs out: the last entries are zero"],
    "orders": ["Not at all", "Over two thirds", "Fewer"],
    "admm": ["About 0.6", "Only the number of iterations", "No"],
    "bic": ["Larger", "It shrinks", "It falls"],
    "compare": ["Banding's", "No, it is indefinite", "POET"],
    "simulation": ["The order-averaged estimate", "It about triples", "Undefined"],
    "inverse": ["About 0.5", "The order-averaged inverse", "Fewer"],
    "genes": ["Under half", "Trends + sparse", "No"],
    "discoveries": ["No", "The estimate", "Seldom"],
}
LESSONS = {name: lesson for name in CHAPTERS if (lesson := chapter(name).LESSON)}
lab_for = cache(Lab)


def unpack(text):
    triples = np.frombuffer(base64.b64decode(text), np.uint8).reshape(-1, 3)
    return np.pad(triples, ((0, 0), (1, 0))).view("<f4").ravel()


def text_of(parts):
    return " ".join(block.get("text", "") for block in flatten(parts))


@pytest.mark.parametrize("name", LESSONS)
@pytest.mark.parametrize("seed", [1, 31, 2024])  # tests/ui/test_lessons.py has seed 0
@pytest.mark.slow
def test_experiments_come_out_as_they_should_teach(name, seed):
    lab = lab_for(seed)
    found = [
        each.guesses[each.answer(lab, lab.sample(each.link))[0]]
        for each in LESSONS[name].experiments
    ]
    assert found == ANSWERS[name]


def test_the_place_of_a_guess_does_not_give_it_away():
    places = [
        experiment.guesses.index(answer)
        for name, lesson in LESSONS.items()
        for experiment, answer in zip(lesson.experiments, ANSWERS[name], strict=True)
        if len(experiment.guesses) == 2
    ]
    assert 0.4 <= np.mean(places) <= 0.6


@pytest.mark.parametrize("name", LESSONS)
def test_every_formula_can_be_drawn_offline(name):
    for latex in (*LESSONS[name].formula, *LESSONS[name].symbols):
        assert 'd="M' in offline.as_svg(latex)


def test_packing_keeps_four_digits_and_every_zero():
    values = np.array([0.0, 1.0, -0.123456, 1e-20, 6.5e12, np.nan])
    np.testing.assert_allclose(unpack(blocks.pack(values)), values, rtol=2e-5)


def test_each_stop_of_the_first_pages_slider_is_the_librarys_estimate():
    lab, data = lab_for(0), mcd.draw_sample(1, 50, 30)
    estimator = mcd.OrderAveragedCovariance(penalty="bic", random_state=0).fit(data.values)
    view = home.view(lab, data, lab.fit(data))
    player = next(block for block in view.blocks if block["kind"] == "player")
    for penalty, frame in zip(estimator.tuning_.values, player["frames"], strict=True):
        expected, patch = estimator.covariance_at(penalty), frame["patches"]["estimate"]
        shown = unpack(patch["values"])
        np.testing.assert_allclose(shown, expected[np.tril_indices(30)], rtol=2e-5)
        missed = np.sum((expected == 0) & (data.truth != 0)) // 2
        assert f" {missed} missed" in patch["caption"]
    assert "the true ones from 57 to **46**" in text_of(view.blocks)


def test_the_theorems_caption_follows_the_measured_slope():
    assert "keeps to that rate" in text_of(simulation.the_trends("1"))
    assert "more slowly than that rate" in text_of(simulation.the_trends("2"))


@pytest.mark.slow
def test_each_estimator_suits_one_truth_for_nearly_every_seed():
    winners = [
        [inverse.contest(Lab(seed), name, inverse.USUAL_SIZE).winner for name in inverse.TRUTHS]
        for seed in range(20)
    ]
    assert winners.count([1, 0]) >= 18


def test_the_test_keeps_far_fewer_false_pairs_than_the_estimate():
    view = discoveries.view(lab_for(0), 50)
    assert view.claim == discoveries.CLAIM
    kept, tested = discoveries._calls(lab_for(chance.seeds(1)[0]), 50).values()
    assert chance.exceeds(kept.false_shares, 0.05)
    assert not chance.exceeds(tested.false_shares, 0.05)


def test_calls_are_counted_once_a_pair():
    truth = np.array([[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]])
    every, none = np.ones((3, 3), bool), np.eye(3, dtype=bool)
    calls = discoveries.Calls([every, none, every], truth)
    assert [(each.found, each.spurious) for each in calls.scores] == [(1, 2), (0, 0), (1, 2)]
    np.testing.assert_allclose(calls.false_shares, [2 / 3, 0, 2 / 3])
    assert calls.spurious_repeats() == 0.5


@pytest.mark.parametrize("power", [1, 4])
def test_the_printed_rule_is_scipys(power):
    p_values = np.random.default_rng(0).random(200) ** power
    expected = false_discovery_control(p_values) <= 0.05
    np.testing.assert_array_equal(benjamini_hochberg(p_values, 0.05), expected)


def test_the_printed_regressions_give_the_inverse_of_s():
    X = mcd.draw_sample(2, 40, 6).values.to_numpy()
    X = X - X.mean(axis=0)
    np.testing.assert_allclose(inverse_from_regressions(X, 0), np.linalg.inv(X.T @ X / 40))
