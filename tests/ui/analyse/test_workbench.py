"""The workbench, without a browser."""

import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

import mcd
from tests.analysis import tables
from tests.api.study import CELL_CYCLE, INTERFERON, counts
from tests.pages import click, figures, open_page, rerun, words
from tests.reports.awkward import awkward_csv
from tests.ui.analyse.steps import downloads  # noqa: F401

STUDY = counts().to_csv().encode()
VIEWS = ("modules", "traits", "differences", "replication", "pairs", "samples")


def drop(app, label, content, name):
    box = next(each for each in app.file_uploader if label in each.label)
    return rerun(box.set_value((name, content, "text/csv")))


def dropped(content=STUDY, name="study.csv"):
    return drop(open_page("analyse"), "expression table", content, name)


def choose(app, label, value):
    if find(app, label) is None:
        app.session_state["is_correcting"] = app.session_state["is_renaming"] = True
        rerun(app)
    return rerun(find(app, label).set_value(value))


def find(app, label):
    kinds = (app.selectbox, app.multiselect, app.text_input, app.segmented_control, app.toggle)
    return next((each for kind in kinds for each in kind if each.label == label), None)


def card(app):
    return app.subheader[0].value


def test_it_opens_on_named_modules_of_the_blood_cells_with_no_lesson():
    app = open_page("analyse")
    assert "Blood cells" in app.title[0].value
    assert any("B cell" in name for name in figures(app)[0]["data"][-1]["text"])
    assert "classes from 'cell type'" in words(app)
    assert "variables" not in words(app)
    assert not app.latex
    assert not app.radio


def test_one_drop_gives_what_python_finds_and_two_downloads(downloads):  # noqa: F811
    app, found = dropped(), mcd.analyse(counts())
    assert app.dataframe[0].value["Name"].tolist() == found.module_summary["name"].tolist()
    assert list(downloads)[:2] == ["report.html", "results.zip"]
    assert b"Main findings" in downloads["report.html"]()


@pytest.mark.parametrize(
    "content",
    [
        STUDY,
        awkward_csv(),
        tables.frame(np.random.default_rng(0).normal(size=(6, 30))).to_csv().encode(),
        counts().iloc[:, :5].to_csv().encode(),
    ],
    ids=["counts", "awkward names", "noise", "two genes"],
)
@pytest.mark.slow
def test_every_view_copes_with_any_table(content):
    app = dropped(content)
    for view in VIEWS:
        assert not choose(app, "View", view).error


def test_one_selection_drives_every_view_and_the_report(downloads):  # noqa: F811
    app = choose(dropped(), "Find genes", "cdk1")
    assert card(app) == "CDK1"
    assert "Between the classes, p =" in words(app)
    network = next(each for each in figures(app)[1:] if "text" in each["data"][-1])
    assert len(set(network["data"][-1]["text"]) & set(CELL_CYCLE)) > 7
    assert b"<h2>CDK1" in downloads["report.html"]()
    assert card(choose(app, "View", "samples")) == "CDK1"
    assert "Did you mean 'CCNB" in words(choose(app, "Find genes", "CCNBB1"))
    assert card(choose(app, "Find genes", "MX1 OAS1")) == "MX1 and OAS1"


def test_a_list_gets_the_sparse_estimate_and_goes_to_the_lessons():
    app = click(choose(dropped(), "Find genes", ", ".join(CELL_CYCLE[:6])), "Sparse estimate")
    assert sorted(figures(app)[0]["data"][0]["x"]) == sorted(CELL_CYCLE[:6])
    click(app, "Open in Learn")
    assert app.session_state["page"] == "home"
    assert app.session_state["last_data"].names == CELL_CYCLE[:6]


def test_the_design_can_be_corrected_and_a_wrong_change_loses_nothing():
    app = choose(dropped(), "Classes", "batch")
    assert "classes from 'batch'" in words(app)
    assert "classes from 'condition'" in words(click(app, "Undo"))
    choose(app, "Leave out samples", [f"s{i}" for i in range(45)])
    assert "Nothing was changed" in app.error[0].value
    assert "48 independent samples" in words(app)


def test_any_two_classes_are_compared_and_a_non_finding_is_not_drawn():
    app = choose(choose(dropped(), "Classes", "batch"), "View", "differences")
    compare = next(box for box in app.selectbox if box.label == "Compare")
    assert "run 1 (n = 16)" in compare.options
    assert "between 'run 1' and 'run 0' in 0 of the pairs" in words(choose(app, "Compare", "run 1"))
    assert not any("annotations" in figure["layout"] for figure in figures(app))


@pytest.mark.slow
def test_a_pair_that_differs_is_drawn_only_where_it_was_tested_and_highest_first():
    app = open_page("analyse", study_view="differences")
    row = app.dataframe[1].value.iloc[0]
    titles = [each["text"] for each in figures(app)[0]["layout"]["annotations"][:-2]]
    assert titles[0].startswith(row["Highest r"].partition(" in ")[2])
    assert titles[-1].startswith(row["Lowest r"].partition(" in ")[2])
    assert not any("constant" in title for title in titles)


def test_a_few_genes_without_a_module_still_get_their_heatmaps():
    app = dropped(counts().iloc[:, 3:7].to_csv().encode())
    assert "no module" in app.title[0].value
    for view in ("modules", "pairs"):
        cells = figures(choose(app, "View", view))[0]["data"][0]
        assert sorted(cells["y"]) == sorted(INTERFERON[:4])


def test_without_classes_one_click_takes_a_column_of_groups():
    app = choose(choose(dropped(), "Classes", False), "View", "differences")
    assert not any("'batch'" in button.label for button in app.button)
    assert "ill (n = 24) against" in words(click(app, "Take 'condition' as the classes"))


def test_a_second_table_and_a_new_name_are_saved_and_reopen(downloads):  # noqa: F811
    app = drop(dropped(), "Second table", counts(seed=1).to_csv().encode(), "other.csv")
    choose(choose(app, "Its name", "*mine*"), "View", "replication")
    before = app.dataframe[0].value
    assert before["Module"][0] == "1 · *mine*"
    saved = zipfile.ZipFile(io.BytesIO(downloads["results.zip"]())).read("analysis.mcd")
    again = choose(dropped(saved, "analysis.mcd"), "View", "replication")
    pd.testing.assert_frame_equal(again.dataframe[0].value, before)


def test_a_bad_file_is_explained_and_the_last_one_is_kept():
    app = drop(dropped(), "Second table", b"no table here", "notes.txt")
    assert "second table cannot be used" in app.error[0].value
    assert card(app).startswith("Module 1")
    drop(app, "expression table", b"a,b\nx,y\n", "words.csv")
    assert "words.csv cannot be analysed" in app.title[0].value
    assert "study.csv" in click(app, "Go back to study.csv").title[0].value


@pytest.mark.parametrize("choices", ['{"count": -1}', '{"fdr": "x"}', "[1]", '{"runner": 1}', "{"])
@pytest.mark.slow
def test_nonsense_in_a_link_falls_back_to_the_suggestions(choices):
    app = open_page("analyse", pbmc_study_choices=choices, pbmc_study_genes=json.dumps(["CD79A"]))
    assert app.toast
    assert card(app) == "CD79A"
