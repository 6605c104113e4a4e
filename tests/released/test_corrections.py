"""Reopening says when a stored result has since been corrected, and only then."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mcd
from mcd.cli import main
from mcd.pipeline.pipeline import with_choices
from tests.reports.test_saved import edited
from tests.ui.analyse.test_genes import reopened

VERSION_1 = Path(__file__).with_name("version1.mcd")


@pytest.fixture
def tuned_with_refit(tmp_path):
    """The frozen file has `penalty="cv"` and `refit`, but a λ set by hand."""
    (path := tmp_path / "tuned.mcd").write_bytes(edited(value=None, settings={}))
    return path


def test_every_route_says_that_the_refitted_estimate_was_corrected(tuned_with_refit, capsys):
    with pytest.warns(mcd.EstimateWarning, match="corrected"):
        mcd.load_analysis(tuned_with_refit)
    out = tuned_with_refit.with_name("out")
    assert main(["fit", str(tuned_with_refit), "--out", str(out)]) == 0
    assert "corrected" in capsys.readouterr().out
    assert b"corrected" in (out / "report.html").read_bytes()
    assert any(
        "corrected" in each.value for each in reopened(tuned_with_refit.read_bytes()).warning
    )


def test_an_estimate_that_is_the_same_gets_no_notice():
    with warnings.catch_warnings():
        warnings.simplefilter("error", mcd.EstimateWarning)
        assert mcd.load_analysis(VERSION_1).value == 0.05


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda values: values, None),
        (lambda values: values.mask(values > 2), "observed values alone"),
        (lambda values: values.where(values > 1.3, 0), "nearly always tied"),
    ],
)
def test_tests_that_changed_are_said_to_be_corrected(change, words):
    values = change(pd.DataFrame(np.random.default_rng(0).normal(size=(60, 8))).add_prefix("g"))
    data = mcd.Dataset("", values, pd.Series(list("abc") * 20))
    stored = with_choices(mcd.explore(data, mcd.Recipe(), design=False), saved_version=2)
    notices = [text for text in stored.cautions if "corrected" in text]
    assert [words in text for text in notices] == ([True] if words else [])


def test_so_is_the_check_of_very_many_samples(monkeypatch):
    monkeypatch.setattr("mcd.analysis.samples._MOST_STEPS", 10)
    with pytest.warns(mcd.EstimateWarning, match="check of samples has been corrected"):
        mcd.load_analysis(VERSION_1.parent / "8919780" / "explore")
