"""Each experiment computes its answer from the result; here it is held to what it should teach."""

import pytest

from mcd.ui.shell import PAGES, lesson_of
from tests.pages import click, open_page, rerun, words

CLAIMS = {
    "home": ["The order-averaged estimate", "It is about the same", "The sample covariance"],
    "data": ["Fewer than 20", "About a quarter", "They strengthen"],
    "cholesky": ["L and D, but not L D L′", "Fewer", "It runs out: the last entries are zero"],
    "orders": ["Not at all", "Nearly all", "Fewer"],
    "admm": ["At 0.6", "Only the number of iterations", "No"],
    "bic": ["Larger", "It shrinks", "It falls"],
    "compare": ["Banding's", "No, it is indefinite", "POET"],
    "simulation": ["The order-averaged estimate", "It about triples", "Undefined"],
    "samples": ["Yes", "Hardly", "Hardly any"],
    "genes": ["Among the least", "Nearly all", "No, it has fewer"],
}
SEEDS = [0, 1, 2, 31, 2024]


@pytest.mark.parametrize("page", CLAIMS)
@pytest.mark.parametrize("seed", SEEDS)
def test_experiments_come_out_as_claimed(page, seed):
    app = open_page(page, seed=seed)
    assert not app.success
    for number, claim in enumerate(CLAIMS[page], start=1):
        app = rerun(app.button(key=f"try-{page}-{number}").click())
        assert not app.error
        (answer,) = app.success
        assert answer.value.startswith(f"**{claim}.**")


@pytest.mark.parametrize("page", sorted(PAGES.keys() - {"talk"}))
def test_every_page_has_a_lesson_whose_experiments_are_all_checked(page):
    assert 2 <= len(lesson_of(page).experiments) == len(CLAIMS[page])


def test_an_experiment_gives_the_visitors_settings_back():
    app = open_page("home", model="hub", p=12)
    for number in (1, 2):
        app = rerun(app.button(key=f"try-home-{number}").click())
    assert "Model 3" in words(app)
    assert "Hubs · 50 samples · 12 variables" in words(click(app, "Back to my settings"))


def test_the_answer_responds_to_the_guess_and_hides_when_the_controls_move():
    app = open_page("orders", experiment="orders-1", lasso=0)
    app = rerun(app.radio(key="guess-orders-1").set_value("More than before"))
    assert app.warning[0].value.startswith("Not as you said. **Not at all.**")
    assert not click(app, "Shuffle once").warning
