import io
import json
import runpy
import zipfile
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
import streamlit as st

import mcd
from mcd.analysis import estimate
from mcd.api.analysis import Analysis
from mcd.data import examples
from mcd.estimators.fitting import FitOptions, fit_method
from mcd.pipeline.saved import save_analysis
from mcd.ui.analyse.genes import classify, pairs
from mcd.ui.framework import cache
from mcd.ui.shared import upload
from tests.pages import click, figures, open_page, rerun, words
from tests.reports.awkward import awkward_csv, awkward_frame

VIEWS = ("heatmap", "network", "pairs", "blocks", "classify")
SMALL = {"M": 5, "example_count": 20}


@pytest.fixture(autouse=True)
def downloads(monkeypatch):
    """The callable behind each download button of the latest run, by file name."""
    offered = {}
    monkeypatch.setattr(
        st, "download_button", lambda label, data, name, *_, **__: offered.update({name: data})
    )
    return offered


def table(content):
    return pd.read_csv(io.BytesIO(content), index_col=0)


def widget(widgets, label):
    return next(each for each in widgets if each.label == label)


def with_upload(file, sheet=None, **choices):
    app = open_page("genes", source="upload", M=5)
    choices.setdefault("upload_analysis", "paper")
    app.session_state["file"], app.session_state["sample_sheet"] = file, sheet
    app.session_state["choices"].update(choices)
    return rerun(app)


def reopened(content, **link):
    """As a new visitor to a server that remembers nothing."""
    cache._results.clear()
    app = open_page("genes", **{"p": 3, "M": 2, **link})
    return rerun(app.file_uploader[0].set_value(("saved.mcd", content, "application/zip")))


def test_the_first_view_shows_real_genes_and_says_what_a_zero_means():
    app = open_page("genes", M=5)
    assert "SRBCT" in words(app)
    assert len(figures(app)[0]["data"][0]["x"]) == 100
    assert "uncorrelated" in words(app)


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize(
    "link", [{"p": 1}, {"p": 2, "n": 5}, {"p": 8, "lambda": 9}, {"source": "upload"}]
)
@pytest.mark.slow
def test_every_view_copes_with_any_data(view, link):
    app = open_page("genes", genes_view=view, M=3, **link)
    assert not app.error
    assert figures(app) or app.info
    assert any(each.label.startswith("Take it away") for each in app.expander)


def test_orders_of_the_heatmap():
    names = {
        order: figures(open_page("genes", genes_order=order, **SMALL))[0]["data"][0]["x"]
        for order in ("file", "screening", "clustered")
    }
    screened = mcd.prepare(mcd.load_srbct(), mcd.Recipe(screening="top_bottom", count=20))
    assert names["screening"] == screened.names
    assert names["file"] == sorted(screened.names, key=lambda name: int(name[1:]))
    assert names["clustered"] != names["file"]
    assert set(names["clustered"]) == set(screened.names)


def test_search_narrows_the_table_and_any_pair_can_be_plotted():
    app = open_page("genes", genes_view="pairs", p=12, M=5)
    everything = app.dataframe[0].value
    app = rerun(widget(app.multiselect, "Find genes").select("X4"))
    found = app.dataframe[0].value
    assert 0 < len(found) == (everything[["source", "target"]] == "X4").to_numpy().sum()
    app = rerun(widget(app.selectbox, "Against").select("X12"))
    assert figures(app)[0]["layout"]["yaxis"]["title"]["text"] == "X12"


@pytest.mark.parametrize("text", ["[", "7", '[["X1"], "absent"]', '["X1", "X1"]'])
def test_bad_names_in_a_link_are_passed_over(text):
    app = open_page("genes", genes_view="pairs", p=5, M=5, genes_find=text, genes_pair=text)
    assert len(figures(app)) == 1


def test_stability_waits_for_a_click_and_then_reaches_the_downloads(monkeypatch, downloads):
    monkeypatch.setattr(pairs, "QUICK_SECONDS", 0)
    app = open_page("genes", genes_view="pairs", genes_resamples=10, seed=71, p=9, M=5)
    assert "stability" not in {*app.dataframe[0].value, *table(downloads["edges.csv"]())}
    app = click(app, "Compute bootstrap")
    columns = ["correlation", "stability"]
    assert "agreement" not in app.dataframe[0].value
    exported = table(downloads["edges.csv"]())
    np.testing.assert_allclose(exported[columns], app.dataframe[0].value[columns])


def test_blocks_use_the_papers_genes_whatever_is_kept():
    app = open_page("genes", genes_view="blocks", genes_blocks="sample,isoband", **SMALL)
    expected = mcd.prepare(mcd.load_srbct(), mcd.Recipe(screening="top_bottom", count=100))
    assert [figures(app)[k]["data"][0]["x"] for k in (0, 1)] == [expected.names] * 2


def test_classification_waits_for_a_click_and_ignores_what_is_kept(monkeypatch):
    monkeypatch.setattr(classify, "QUICK_SECONDS", 0)
    link = {"genes_view": "classify", "genes_splits": 2, "genes_top": 5, "seed": 72, "M": 3}
    app = open_page("genes", example_count=20, **link)
    assert not app.dataframe
    errors = click(app, "Run them").dataframe[0].value
    assert {"Diagonal", "Ledoit-Wolf", "Order-averaged, λ by CV (ours)"} <= set(errors.index)
    cache._results.clear()
    other = open_page("genes", example_keep="variance", example_count=9, example_center=0, **link)
    pd.testing.assert_frame_equal(click(other, "Run them").dataframe[0].value, errors)


SHEET = upload.File(
    "sheet.csv", b"sample,arm\n" + b"".join(b"s%d,%c\n" % (i, b"ab"[i < 9]) for i in range(40))
)
AWKWARD = upload.File('my "table".csv', awkward_csv())
CASES = {
    "model": lambda: open_page("genes", model=5, p=9, seed=2, M=6, standardize=0, refit=1),
    "by hand": lambda: open_page("genes", p=9, M=6, **{"lambda": 0.11}),
    "groups": lambda: open_page("genes", p=6, M=6, orders="groups", order_lists="X4..X6\nX1"),
    "own matrix": lambda: open_page("genes", model="custom", matrix="1,0.8,2", M=3),
    "example": lambda: open_page("genes", rule="cv", genes_view="network", **SMALL),
    "upload": lambda: with_upload(
        AWKWARD,
        SHEET,
        upload_reading=json.dumps({"annotations": ["SEPT2"], "classes": "arm"}),
        upload_recipe_center="1",
        upload_genes_find='["<b>"]',
    ),
    "recommended": lambda: open_page(
        "genes", analysis="recommended", genes_view="heatmap", fdr=0.1, example_count=20
    ),
    "adjusted": lambda: with_upload(
        AWKWARD,
        SHEET,
        upload_analysis="recommended",
        genes_view="pairs",
        upload_reading=json.dumps({"classes": "group"}),
        upload_recipe_adjust='["arm"]',
        upload_recipe_exclude='["s3"]',
    ),
    "rescaled": lambda: open_page("genes", rescale=1, **SMALL),
    "pasted": lambda: with_upload(upload.File(upload.PASTED_NAME, awkward_csv())),
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_the_script_reproduces_the_numbers_on_screen(case, downloads, tmp_path):
    app = CASES[case]()
    assert not app.error
    for file in (AWKWARD, SHEET):
        (tmp_path / file.name).write_bytes(file.content)
    (tmp_path / "script.py").write_bytes(downloads["reproduce.py"]())
    made = runpy.run_path(str(tmp_path / "script.py"))
    np.testing.assert_allclose(made["covariance"], table(downloads["covariance.csv"]()), rtol=1e-10)
    assert f"**{len(made['pairs' if 'found' in made else 'edges'])} of " in words(app)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_a_saved_analysis_reopens_whole(case, downloads, tmp_path):
    before = CASES[case]()
    content, covariance = downloads["analysis.mcd"](), downloads["covariance.csv"]()
    after = reopened(content, genes_order="file")
    assert [toast.value for toast in after.toast] == ["Reopened saved.mcd."]
    assert figures(after) == figures(before)
    assert downloads["covariance.csv"]() == covariance
    (tmp_path / "saved.mcd").write_bytes(content)
    (tmp_path / "script.py").write_bytes(downloads["reproduce.py"]())
    made = runpy.run_path(str(tmp_path / "script.py"))
    np.testing.assert_allclose(made["covariance"], table(covariance), rtol=1e-10)


def test_an_example_that_this_server_lacks_reopens_from_the_saved_data(monkeypatch, downloads):
    monkeypatch.setattr(examples, "prostate_is_cached", lambda: True)
    monkeypatch.setattr(examples, "fetch_prostate", mcd.load_srbct)
    before = open_page("genes", example="prostate", genes_find='["V1389"]', **SMALL)
    content = downloads["analysis.mcd"]()
    monkeypatch.setattr(examples, "prostate_is_cached", lambda: False)
    after = reopened(content)
    assert widget(after.multiselect, "Find genes").value == ["V1389"]
    assert figures(after) == figures(before)


def test_an_analysis_from_the_command_line_reopens_with_its_options(downloads):
    options = FitOptions(5, 4, False, "cv", True, groups=(('a,"b"',), ("<b>", "=1+1")))
    app = reopened(save_analysis(Analysis(mcd.Dataset("t", awkward_frame()), options=options)))
    assert not app.warning
    expected = fit_method("order_averaged", awkward_frame(), options).covariance
    np.testing.assert_allclose(table(downloads["covariance.csv"]()), expected, rtol=1e-10)
    rival = Analysis(mcd.Dataset("t", awkward_frame()), method="banding")
    assert "for Banding, see Compare" in words(reopened(save_analysis(rival)))


def test_names_from_an_upload_stay_out_of_an_analysis_of_other_data(downloads):
    with_upload(AWKWARD, source="model", upload_genes_find='["SEPT2"]')
    saved = mcd.load_analysis(io.BytesIO(downloads["analysis.mcd"]()))
    assert saved.settings == {"source": "model", "M": "5"}


def test_a_table_that_fails_after_reopening_leaves_the_saved_analysis(downloads):
    CASES["upload"]()
    content, covariance = downloads["analysis.mcd"](), downloads["covariance.csv"]()
    app = open_page("data", source="upload")
    app = rerun(app.file_uploader[0].set_value(("saved.mcd", content, "application/zip")))
    assert "Classes come from" in words(app)
    app = rerun(app.file_uploader[0].set_value(("bad.csv", b"only words", "text/csv")))
    assert app.error
    downloads.clear()
    assert not rerun(app.switch_page("pages/genes.py")).error
    assert downloads["covariance.csv"]() == covariance


def test_a_damaged_analysis_changes_nothing():
    app = reopened(b"PK\x03\x04 and nothing more", seed=8)
    assert "cannot be opened" in app.error[0].value
    assert app.session_state["choices"] == {"p": "3", "M": "2", "seed": "8"}


def test_modules_do_not_wait_for_the_estimate_but_the_files_hold_it(downloads, monkeypatch):
    monkeypatch.setattr(estimate, "fit_data", fits := Mock(wraps=estimate.fit_data))
    app = open_page("genes", analysis="recommended", example_count=17, seed=91)
    assert not fits.called
    assert "covariance.csv" not in downloads
    zipped = zipfile.ZipFile(io.BytesIO(downloads["results.zip"]())).read("covariance.csv")
    click(app, "See the estimate first")
    assert downloads["covariance.csv"]() == zipped
    assert fits.call_count == 1
