"""The exercises on the pages. tests/lesson holds the chapters' answers to other seeds."""

import pytest

import mcd
from mcd.lesson import offline
from mcd.ui.shell import PAGES, lesson_of
from tests.lesson.test_chapters import ANSWERS
from tests.pages import click, open_page, rerun, words

CASES = [(page, 0) for page in ANSWERS]


@pytest.mark.slow
@pytest.mark.parametrize(("page", "seed"), CASES)
def test_experiments_come_out_as_claimed(page, seed):
    app = open_page(page, seed=seed)
    assert not app.success
    for number, claim in enumerate(ANSWERS[page], start=1):
        app = rerun(app.button(key=f"try-{page}-{number}").click())
        assert not app.error
        (answer,) = app.success
        assert answer.value.startswith(f"**{claim}.**")


def test_every_lesson_is_checked():
    assert {page for page in PAGES if lesson_of(page)} == ANSWERS.keys()


def test_an_experiment_gives_the_visitors_settings_back():
    app = open_page("home", model="hub", p=12)
    for number in (1, 2):
        app = rerun(app.button(key=f"try-home-{number}").click())
    assert "Model 3" in words(app)
    assert "Hubs · 50 samples · 12 variables" in words(click(app, "Back to my settings"))


def test_the_answer_responds_to_the_guess():
    app = open_page("orders", experiment="orders-1", lasso=0)
    app = rerun(app.radio(key="guess-orders-1").set_value("More than before"))
    assert app.warning[0].value.startswith("Not as you said. **Not at all.**")


def test_the_lesson_made_by_the_button_opens_on_the_visitors_data(monkeypatch):
    asked = []
    monkeypatch.setattr(offline, "make_lesson", lambda sets, *_: asked.extend(sets) or "a lesson")
    app = click(open_page("recap", model="hub", p=8), "Make the lesson")
    assert asked[0].values.equals(mcd.draw_sample("hub", 50, 8).values)
    assert app.get("download_button")[0].label.startswith("Download the lesson")
