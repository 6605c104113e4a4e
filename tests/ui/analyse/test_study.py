"""The one study of both routes: its history, its way into the lessons, its links and its files."""

import io
import json
import runpy
import zipfile
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest

import mcd
from mcd.api import requests
from mcd.estimators.fitting import fit_data
from mcd.estimators.methods import METHODS
from mcd.pipeline.choices import recorded_choices
from mcd.pipeline.stages import COMPLETE
from tests.api.study import CELL_CYCLE, counts
from tests.pages import click, open_page, rerun, words
from tests.ui.analyse.steps import (  # noqa: F401
    choose,
    downloads,
    drop,
    dropped,
    go_to,
    reopened,
    study_of,
    table,
)

RELEASED = Path(__file__).parents[2] / "released"
LINKS = json.loads((RELEASED / "links.json").read_text())
VALUES, SHEET = counts().iloc[:, 3:].to_csv(), counts().iloc[:, :3].to_csv()
SECOND = counts(seed=1).to_csv()
SETS = "\t".join(["Mine", "", *CELL_CYCLE])


def test_undo_takes_back_each_part_of_the_study_in_turn():
    app = dropped(VALUES)
    changes = [
        lambda: drop(app, SHEET, "sheet.csv", "Sample sheet"),
        lambda: drop(app, SECOND, "second.csv", "Second table"),
        lambda: drop(app, SETS, "sets.gmt", "Gene sets"),
        lambda: choose(app, "False discovery rate", 0.1),
        lambda: choose(app, "Its name", "mine"),
        lambda: click(app, "Go back to the suggestions"),
        lambda: choose(choose(app, "Show how the file was read", True), "Also missing", ["<LOD"]),
        lambda: go_to(click(app, "Open in Learn"), "analyse"),
        lambda: drop(app, SECOND, "another study.csv"),
    ]
    app.session_state["choices"]["M"] = "2"
    earlier = []
    for change in changes:
        earlier.append(study_of(app))
        app.session_state["is_correcting"] = True
        change()
        assert study_of(app) != earlier[-1]
    whole = earlier[-1]
    assert whole.files.keys() == {"table", "sample_sheet", "replicate", "gene_sets"}
    assert whole.choices.keys() == {"module_names", "na_values"}
    assert whole.lesson_genes
    last, named = study_of(app), []
    for study in reversed(earlier):
        app.session_state["is_correcting"] = False
        assert study_of(click(app, "Undo")) == study
        named.append(next(each.value for each in app.caption if "Took back" in each.value))
    assert named[::-1] == [
        "Took back sheet.csv as the sample sheet.",
        "Took back second.csv as the second table.",
        "Took back sets.gmt as the gene sets.",
        "Took back the change of 'False discovery rate'.",
        "Took back the change of a module's name.",
        "Took back the reset of 'False discovery rate'.",
        "Took back the change of 'Also missing'.",
        "Took back the choice of genes for the lessons.",
        "Took back the change from study.csv to another study.csv.",
    ]
    for _ in changes:
        click(app, "Redo")
    assert study_of(app) == last


def test_a_change_of_study_is_a_step_wherever_it_is_made():
    app = choose(dropped(page="data"), "False discovery rate", 0.1)
    upload = study_of(app)
    choose(choose(app, "Data", "example"), "Leave out", ["S3"])
    choose(choose(app, "Species", "mouse"), "Data", "upload")
    assert study_of(app) == upload
    assert study_of(click(app, "Undo")).choices == {"exclude": ("S3",), "species": "mouse"}
    assert "82 samples" in words(click(app, "Undo"))
    assert "83 samples" in words(click(app, "Undo"))
    assert study_of(click(app, "Undo")) == upload
    assert "study.csv" in words(app)


def test_two_changes_in_one_run_are_two_steps():
    app = choose(dropped(page="data"), "Transform", "log2")
    next(box for box in app.selectbox if box.label == "False discovery rate").set_value(0.1)
    assert len(study_of(choose(app, "Leave out", ["s1"])).choices) == 3
    assert len(study_of(click(app, "Undo")).choices) == 2


def test_what_is_understood_names_what_was_removed():
    app = choose(dropped(page="data"), "Centre within class", True)
    choose(app, "Remove the effect of", ["age"])
    line = next(each.value for each in app.markdown if "Understood as" in each.value)
    assert "within class" in line
    assert "age" in line.partition("adjusted for")[2]


@pytest.mark.parametrize(
    ("content", "role"),
    [
        (SHEET, "sample_sheet"),
        (counts().iloc[:, :3].T.to_csv(), "sample_sheet"),
        (counts(seed=1).iloc[:, 3:].to_csv(), "table"),
        (counts().iloc[:, 3:12].to_csv(), "table"),
        (counts().iloc[:, 3:].add_prefix("other").to_csv(), "table"),
        (mcd.draw_sample(1, 20, 5).values.to_csv(), "table"),
    ],
    ids=["sheet", "turned sheet", "same names", "a few genes", "other genes", "other samples"],
)
def test_only_an_evident_sheet_in_the_big_box_is_taken_as_one(content, role):
    app = drop(dropped(VALUES, page="data"), content, "new.csv")
    assert study_of(app).files[role].name == "new.csv"
    assert ("replaced study.csv" if role == "table" else "taken as the sample sheet") in words(app)


def test_the_files_of_one_drop_each_find_their_role():
    given = {"a.csv": SHEET, "b.csv": VALUES, "c.gmt": SETS, "d.csv": SECOND, "e.txt": "Notes"}
    files = [(name, content.encode(), "text/plain") for name, content in given.items()]
    app = rerun(open_page("data", source="upload").file_uploader[0].set_value(files))
    roles = {role: file.name for role, file in study_of(app).files.items()}
    assert roles == {
        "sample_sheet": "a.csv",
        "table": "b.csv",
        "gene_sets": "c.gmt",
        "replicate": "d.csv",
    }
    assert "Not used: e.txt" in words(app)


def test_an_examples_choices_are_in_the_link_and_are_undone_there():
    app = choose(open_page("data", source="example", example_count=20), "Leave out", ["S3"])
    link = dict(app.session_state["choices"])
    assert "82 samples · 20 variables" in words(open_page("cholesky", case="data", **link))
    assert "83 samples of 20 variables" in words(click(app, "Undo"))


@pytest.mark.parametrize("leave", ["button", "page"])
def test_a_bad_file_changes_no_part_of_the_study(leave):
    app = drop(dropped(), SECOND, "second.csv", "Second table")
    before = study_of(choose(app, "False discovery rate", 0.1))
    for box in ("Sample sheet", "Gene sets"):
        app.session_state["is_correcting"] = True
        message = drop(app, "no table", "notes.txt", box).error[0].value
        assert "notes.txt" in message
        assert "study.csv" not in message
    assert (
        "cannot be opened"
        in drop(app, (RELEASED / "upload.mcd").read_bytes()[:99], "a.mcd").error[0].value
    )
    assert "words.csv cannot be analysed" in drop(app, "a,b\nx,y\n", "words.csv").title[0].value
    if leave == "button":
        click(app, "Go back to study.csv")
    else:
        go_to(go_to(app, "samples"), "analyse")
    assert not app.error
    assert study_of(app) == before


def test_open_in_learn_keeps_the_design_and_the_preparation():
    app, genes = drop(dropped(VALUES), SHEET, "sheet.csv", "Sample sheet"), CELL_CYCLE[:6]
    app.session_state["choices"]["M"] = "2"
    choose(choose(app, "Classes", "batch"), "Centre within class", True)
    choose(choose(app, "Leave out", ["s1"]), "Remove the effect of", ["age"])
    before = study_of(choose(app, "Find genes", ", ".join(genes)))
    click(app, "Open in Learn")
    assert app.session_state["page"] == "home"
    assert (study_of(app).files, study_of(app).choices) == (before.files, before.choices)
    expected = mcd.analyse(
        counts(), classes="batch", center_classes=True, exclude="s1", adjust_for="age"
    )
    shown = app.session_state["last_data"].values
    pd.testing.assert_frame_equal(shown, expected.data.values[genes], check_names=False)
    go_to(app, "data")
    assert (
        click(app, "Let the lessons choose").session_state["last_data"].names == expected.data.names
    )


def test_a_bare_address_leads_back_to_the_upload():
    app = dropped()
    app.session_state["choices"].clear()  # as Back does after Open in Learn
    assert rerun(app).title[0].value.startswith("study.csv")


def test_a_sample_sheet_waits_for_its_table():
    app = drop(open_page("data", source="upload"), SHEET, "sheet.csv", "Sample sheet")
    assert "classes from 'condition'" in words(drop(app, VALUES, "table.csv"))


def test_names_from_an_upload_stay_out_of_the_link():
    app = choose(choose(dropped(), "Find genes", "CDK1"), "Leave out", ["s1"])
    address = [each.proto for each in app.get("bidi_component")]
    (query,) = (json.loads(each.json)["query"] for each in address if '"query"' in each.json)
    assert query == "source=upload"


def verdicts(app):
    return next(each.value for each in app.dataframe if "Verdict" in each.value)


def test_results_reopen_whole_and_their_parts_can_be_replaced(downloads, tmp_path):  # noqa: F811
    app = drop(dropped(), SECOND, "other.csv", "Second table")
    choose(choose(app, "Its name", "*mine*"), "View", "replication")
    choose(app, "Show how the file was read", True)
    rerun([box for box in app.multiselect if box.label == "Set aside"][1].set_value(["s1", "s2"]))
    before = verdicts(app)
    assert before["Module"][0] == "1 · *mine*"
    content = downloads["results.zip"]()
    corrected = mcd.read_table(io.BytesIO(SECOND.encode()), set_aside=["s1", "s2"])
    expected = mcd.analyse(counts(), replicate=corrected)
    saved = mcd.load_analysis(io.BytesIO(content))
    assert len(saved.second.raw.values) == len(saved.raw.values) - 2
    np.testing.assert_allclose(saved.replication["q"], expected.replication["q"])
    zipfile.ZipFile(io.BytesIO(content)).extractall(tmp_path)
    scripted = runpy.run_path(str(tmp_path / "reproduce.py"))["found"]
    np.testing.assert_allclose(scripted.replication["q"], expected.replication["q"])
    again = choose(dropped(content, "results.zip"), "View", "replication")
    pd.testing.assert_frame_equal(verdicts(again), before)
    assert "another version" not in words(again)
    assert "Do the modules hold elsewhere?" in words(click(again, "other.csv"))
    assert "no classes" in words(click(again, "Saved: "))
    sheet = counts()[["condition"]].rename(columns={"condition": "treatment"}).to_csv()
    assert "classes from 'treatment'" in words(drop(again, sheet, "new.csv", "Sample sheet"))


@pytest.mark.parametrize(
    "path", sorted(RELEASED.rglob("*.mcd")), ids=lambda path: str(path.relative_to(RELEASED))
)
def test_a_released_file_opens_whole_with_one_notice(path, downloads):  # noqa: F811
    app, expected = reopened(path.read_bytes()), requests.choose(path)
    assert not app.error
    assert "saved by another version" in words(app)
    choose(app, "File", "analysis.mcd")
    again = requests.choose(io.BytesIO(downloads["analysis.mcd"]()))
    pd.testing.assert_frame_equal(again.data.values, expected.data.values)
    assert recorded_choices(again) == recorded_choices(expected) | {
        "estimate": bool(expected.estimate)
    }
    assert again.design == expected.design
    if not expected.estimate:
        return
    choose(app, "File", "covariance.csv")
    np.testing.assert_allclose(table(downloads["covariance.csv"]()), expected.covariance)
    if expected.method != "order_averaged":  # the lessons take its settings
        assert METHODS[expected.method].label in words(go_to(app, "compare"))
        assert float(app.session_state["choices"][f"set_{expected.method}"]) == expected.value
    else:
        assert not go_to(app, "genes").toast
        fit = fit_data(expected.method, expected[COMPLETE], expected.options)
        if expected.value is not None:  # the slider has the nearest step
            fit = fit.at(min(fit.curve.values, key=lambda value: abs(value - expected.value)))
        np.testing.assert_allclose(table(downloads["covariance.csv"]()), fit.covariance, atol=1e-9)


@pytest.mark.parametrize("link", LINKS)
def test_a_released_link_gives_the_same_estimate(link, downloads):  # noqa: F811
    assert not open_page("genes", **dict(parse_qsl(link))).toast
    covariance, (names, norm, nonzero) = table(downloads["covariance.csv"]()), LINKS[link]
    if "keep=variance" in link:  # the same genes, but in the table's order, so other random orders
        assert list(covariance.columns) == sorted(names, key=lambda name: int(name[1:]))
        return
    assert list(covariance.columns) == names
    assert np.linalg.norm(covariance) == pytest.approx(norm)
    assert np.count_nonzero(covariance) == nonzero


@pytest.mark.parametrize(
    "choices",
    ['{"count": -1}', '{"fdr": "x"}', "[1]", '{"gene_sets": "sets.gmt"}', '{"time": []}', "{"],
)
def test_nonsense_in_a_link_falls_back_to_the_suggestions(choices):
    app = open_page("data", model_study_choices=choices)
    assert app.toast
    assert "Truth" in words(app)


def test_undo_brings_back_the_entries_of_a_matrix_that_was_made_smaller():
    app = open_page("data", model="custom", matrix=(whole := "1,0.1,1,0.2,0.3,1"))
    rerun(app.slider[0].set_value(2))
    assert app.session_state["choices"]["matrix"] == "1,0.1,1"
    assert click(app, "Undo").session_state["choices"]["matrix"] == whole


def test_a_look_at_a_model_leaves_redo_what_it_had():
    app = drop(dropped(), SECOND, "second.csv", "Second table")
    with_second = study_of(app)
    click(app, "Undo").session_state["choices"]["source"] = "model"
    assert study_of(click(rerun(app), "Redo")) == with_second


def test_a_second_table_with_nothing_in_common_changes_nothing():
    before = study_of(app := dropped())
    others = counts().iloc[:, 3:].rename(columns=lambda name: f"x{name[::-1]}x").to_csv()
    assert "nothing in common" in words(drop(app, others, "other.csv", "Second table"))
    assert study_of(app) == before
