"""What a link may and may not do."""

from functools import cache

import pytest

from mcd.ui.shell import PAGES
from tests.pages import blocks, figures, open_page, words

_OWN_KEYS = ("genes", "simulation", "analyse", "samples")
NONSENSE = ["-1", "nan", "9" * 400, "<b>,!"]
KEYS = [
    "source",
    "model",
    "example",
    "n",
    "p",
    "seed",
    "M",
    "standardize",
    "lambda",
    "rule",
    "refit",
    "orders",
    "matrix",
    "case",
    "hand_order",
    "hand_lasso",
    "order",
    "first",
    "step",
    "lasso",
    "shuffles",
    "tau",
    "nu",
    "iteration",
    "methods",
    "method",
    "view",
    "scale",
    "shuffle",
    "risk",
    "set_banding",
    "present",
    "experiment",
    "half",
    "slide",
    "slide_step",
    "inverse_n",
    "repeat",
    "repeat_n",
    "repeat_batch",
]


def headings(app):
    return [each.value for each in app.header] + [each["text"] for each in blocks(app, "heading")]


@cache
def usual_headings(page):
    return headings(open_page(page))


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if page not in _OWN_KEYS])
@pytest.mark.parametrize("nonsense", NONSENSE)
def test_nonsense_falls_back_to_the_defaults(page, nonsense):
    app = open_page(page, **dict.fromkeys(KEYS, nonsense))
    assert app.toast
    assert not app.error
    assert headings(app) == usual_headings(page)


@pytest.mark.slow
@pytest.mark.parametrize("nonsense", NONSENSE)
def test_nonsense_still_leads_to_the_view_of_the_samples(nonsense):
    app = open_page("samples", **dict.fromkeys(KEYS, nonsense))
    assert app.toast
    assert not app.error
    assert "Each point is a sample" in words(app)


@pytest.mark.parametrize("page", ["home", "orders", "admm", "bic", "compare", "genes"])
def test_a_link_cannot_start_a_long_fit(page):
    app = open_page(page, p=500, n=2000, M=500, shuffles=500)
    assert "will take" in words(app)
    assert "Fit" in [button.label for button in app.button]


def test_a_link_to_uploaded_data_says_that_they_are_not_in_it():
    app = open_page("bic", source="upload")
    assert "never uploaded data" in words(app)
    assert figures(app)
