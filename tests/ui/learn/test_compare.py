"""The comparison page."""

import pandas as pd
import pytest

import mcd
from mcd.errors import DataError
from tests.pages import blocks, open_page, words


def scores(app):
    (table,) = blocks(app, "table")
    cells = pd.DataFrame(table["rows"], columns=table["columns"]).set_index("Method")
    return cells.replace("−", "-", regex=True).apply(pd.to_numeric, errors="coerce")


@pytest.mark.slow
@pytest.mark.parametrize("view", ["estimate", "error", "support"])
def test_every_view_takes_every_method(view):
    app = open_page("compare", methods=",".join(mcd.METHODS), view=view, p=8)
    assert not app.error
    assert len(scores(app)) == len(mcd.METHODS)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in mcd.METHODS if mcd.METHODS[name].parameter])
def test_every_parameter_can_be_set_by_hand(name):
    key = "lambda" if name == "order_averaged" else f"set_{name}"
    ends = [open_page("compare", methods=name, p=8, **{key: value}) for value in (0, 1e6)]
    assert scores(ends[0])["F"].item() != scores(ends[1])["F"].item()


def test_scores_are_the_librarys():
    data, table = mcd.draw_sample(1, 50, 30, seed=3), scores(open_page("compare", seed=3))
    estimate = mcd.make_estimator("banding", random_state=3).fit(data.values).covariance_
    expected = mcd.losses(estimate, data.truth)
    shown = table.loc["Banding", list(expected)].to_dict()
    assert shown == pytest.approx(expected, abs=0.005, nan_ok=True)


def test_an_indefinite_estimate_is_flagged():
    app = open_page("compare", methods="hard_threshold", p=60, set_hard_threshold=0.2)
    assert "⚠ indefinite" in words(app)
    assert scores(app)["Smallest eigenvalue"].item() < 0


def test_a_failure_leaves_the_others_standing(monkeypatch):
    def fail(self, X):
        raise DataError("It broke.")

    monkeypatch.setattr(mcd.METHODS["banding"].estimator, "_estimate", fail)
    app = open_page("compare", seed=503)
    assert app.error[0].value == "Banding failed. It broke."
    assert len(scores(app)) == 4


def test_real_data_are_ranked_by_held_out_risk():
    app = open_page("compare", source="example", example_count=30)
    assert "predicts best here" in words(app)
    assert "F" not in scores(app)
