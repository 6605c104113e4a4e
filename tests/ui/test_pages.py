"""The pages, run without a browser."""

import re

import pytest

import mcd
from mcd.core import cholesky
from mcd.lesson.chapters import CHAPTERS
from mcd.ui.shell import PAGES
from tests.pages import blocks, click, figures, open_page, press_mark, rerun, words

OWN_DATA = [name for name, chapter in CHAPTERS.items() if chapter.draws_own_data]
DATA_PAGES = [page for page in PAGES if page not in ("talk", "analyse", "samples", *OWN_DATA)]
AWKWARD = [
    {"source": "example"},
    {"p": 1},
    {"p": 12, "n": 12, "standardize": 0, "M": 1},
    {"model": "custom", "matrix": "1e-8,0,1e6", "refit": 1, "rule": "cv"},
]


def widget(app, kind, label):
    return next(each for each in getattr(app, kind) if each.label.startswith(label))


@pytest.fixture
def orders_fitted(monkeypatch):
    """A list that grows by one for each order that the kernel fits."""
    calls, original = [], cholesky._run_kernel

    def counting(*arguments, **options):
        calls.append(None)
        return original(*arguments, **options)

    monkeypatch.setattr(cholesky, "_run_kernel", counting)
    return calls


@pytest.mark.parametrize("page", DATA_PAGES)
@pytest.mark.parametrize(
    "link",
    [
        {"p": 2, "n": 5},
        *(pytest.param(link, marks=pytest.mark.slow) for link in AWKWARD),
    ],
    ids=str,
)
def test_every_page_draws_awkward_data(page, link):
    app = open_page(page, case="data", **link)
    assert not app.error
    assert figures(app)


def test_the_first_page_shows_the_librarys_numbers():
    data = mcd.draw_sample(4, 40, 20, seed=7)
    estimator = mcd.OrderAveragedCovariance(30, penalty="bic", random_state=7).fit(data.values)
    error = mcd.losses(estimator.covariance_, data.truth)["F"]
    assert f"error **{error:.2f}**" in words(open_page("home", model=4, n=40, p=20, seed=7, M=30))


def test_the_refit_is_one_click_from_the_first_page():
    data = mcd.draw_sample(1, 50, 30)
    refitted = mcd.OrderAveragedCovariance(refit=True, random_state=0).fit(data.values).covariance_
    app = click(open_page("home"), "Undo the shrinkage")
    assert f"error **{mcd.losses(refitted, data.truth)['F']:.2f}**" in words(app)
    assert widget(app, "toggle", "Refit").value


def test_settings_are_kept_across_pages():
    app = rerun(widget(open_page("home"), "selectbox", "Model").set_value("hub"))
    app = rerun(widget(app, "number_input", "Variables").set_value(9))
    for page in ("bic", "data", "genes", "home"):
        app = rerun(app.switch_page(f"pages/{page}.py"))
        assert "Hubs" in words(app)
        assert re.search("50 samples.*9 variables", words(app))


def test_moving_the_penalty_or_refitting_fits_no_order_again(orders_fitted):
    app = open_page("bic", seed=501)
    assert orders_fitted
    orders_fitted.clear()
    before = words(app)
    app = press_mark(app, "Least error")
    (player,) = blocks(app, "player")
    assert player["index"] == player["marks"][-1][1]
    app = rerun(widget(app, "toggle", "Refit").set_value(True))
    assert words(app) != before
    rerun(app.switch_page("pages/admm.py"))
    assert not orders_fitted


def test_a_shuffle_fits_one_more_order(orders_fitted):
    app = open_page("orders", seed=502)
    orders_fitted.clear()
    assert "across 21 orders" in words(click(app, "Shuffle once"))
    assert len(orders_fitted) == 1


@pytest.mark.parametrize(
    "link", [{"seed": 0}, {"source": "example", "example_count": 30}, {"p": 1}], ids=str
)
def test_one_click_makes_the_floor_bind(link):
    app = open_page("admm", **link)
    assert "The floor binds" in words(app)
    app = click(app, "Use the paper's ν")
    assert "The floor does not bind" in words(app)
    assert "The floor binds" in words(click(app, "Make the floor bind"))


def test_the_hand_example_shows_its_arithmetic():
    assert "B = 1.5 ε(A) + ε(B)" in words(open_page("cholesky", step=2))
    text = words(open_page("cholesky", step=3))
    assert "C = −2 ε(B) + 0.5 ε(A) + ε(C)" in text
    assert "−16 / 8 = **−2**" in text


def test_the_reader_shuffles_the_order():
    app = open_page("cholesky", case="data", step=1)
    assert "**X1 = ε(X1)**" in words(app)
    first = mcd.OrderAveragedCovariance(1, penalty="bic", random_state=0).fit(
        mcd.draw_sample(1, 50, 30).values
    )
    name = f"X{first.orders_[0][0] + 1}"
    assert f"**{name} = ε({name})**" in words(click(app, "Shuffle the order"))


def test_own_orders_and_groups_reach_the_estimator():
    data, forward = mcd.draw_sample(1, 50, 30), [f"X{j}" for j in range(1, 31)]
    cases = [
        ("own", "x1..X30\nX30..X1", {"orders": [forward, forward[::-1]]}),
        ("groups", "X1, X2\nX3..X9", {"groups": [forward[:2], forward[2:9]]}),
    ]
    for ordering, text, argument in cases:
        estimate = mcd.OrderAveragedCovariance(penalty="bic", random_state=0, **argument).fit(
            data.values
        )
        shown = words(open_page("home", orders=ordering, order_lists=text))
        assert f"**{mcd.losses(estimate.covariance_, data.truth)['F']:.2f}**" in shown
        assert "Changed: your" in shown


def test_a_wrong_name_in_an_order_is_named():
    (error,) = open_page("home", orders="own", order_lists="X1, Y2").error
    assert "There is no variable 'Y2'" in error.value


def test_a_matrix_that_is_no_covariance_is_refused_and_the_page_goes_on():
    app = open_page("home", model="custom", matrix="1,2,1")
    assert "not positive definite" in app.error[0].value
    assert figures(app)


def test_presentation_mode_keeps_the_figures_and_drops_the_prose():
    usual, presented = open_page("home"), open_page("home", present=1)
    assert len(figures(presented)) == len(figures(usual))
    assert words(presented).count("missed\nerror") == 4  # each estimate keeps its caption
    prose = [" ".join(each["text"] for each in blocks(app, "text")) for app in (presented, usual)]
    assert len(prose[0]) < len(prose[1]) / 3
