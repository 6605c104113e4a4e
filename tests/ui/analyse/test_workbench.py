"""The workbench, without a browser."""

import re

import numpy as np
import pytest

import mcd
from mcd.pipeline import pipeline
from mcd.pipeline.choices import CHOICES
from tests.analysis import tables
from tests.api.study import CELL_CYCLE, INTERFERON, counts
from tests.pages import click, figures, open_page, words
from tests.reports.awkward import awkward_csv
from tests.ui.analyse.steps import STUDY, choose, downloads, dropped, go_to, table  # noqa: F401

VIEWS = ("modules", "traits", "differences", "replication", "pairs", "covariance", "samples")


def card(app):
    return app.get_by_key("card").header[0].value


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
    assert app.dataframe[1].value["Name"].tolist() == found.module_summary["name"].tolist()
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
    assert "other expressed genes" in words(app)
    network = next(each for each in figures(app)[1:] if "text" in each["data"][-1])
    assert len(set(network["data"][-1]["text"]) & set(CELL_CYCLE)) > 7
    assert b"<h2>CDK1" in downloads["report.html"]()
    assert card(choose(app, "View", "samples")) == "CDK1"
    assert "Did you mean 'CCNB" in words(choose(app, "Find genes", "CCNBB1"))
    assert card(choose(app, "Find genes", "MX1 OAS1")) == "MX1 and OAS1"


def test_a_searched_pair_is_answered_whether_or_not_it_was_kept(monkeypatch):
    monkeypatch.setattr(pipeline, "_MOST_PAIRS", 1)
    app, r = dropped(), mcd.analyse(counts()).data.values.corr()
    for first, second, is_real in (("CDK1", "PLK1", True), ("ZNF100", "ZNF101", False)):
        choose(app, "Find genes", f"{first}, {second}")
        verdict = re.search("Correlation: .*", words(app))[0]
        assert f"**{r.loc[first, second]:z.2f}**" in verdict
        assert ("may be chance" in verdict) != is_real
        assert ("No pair of these" in words(app)) != is_real


def test_it_names_the_modules_that_follow_a_batch_until_that_is_allowed_for():
    study = counts()
    study.loc[study["batch"] == "run 0", CELL_CYCLE] *= 8
    app = dropped(study.to_csv())
    assert "the batches in" not in words(app)
    choose(choose(app, "Allow for batches", False), "Find genes", "CDK1")
    number = re.search(r"It is in module (\d)", words(app))[1]
    assert re.search(
        rf"Modules? [\d, ]*{number}[\d, ]* follows? the batches in 'batch'", words(app)
    )


def flags_and_keywords(app):
    """Return what the page says, tooltips included, that belongs to a shell or to Python."""
    options = [option for choice in CHOICES.values() for option in choice.options]
    options = [option for option in options if option.isidentifier()]
    names = [name for name in [*CHOICES, *options] if "_" in name]
    pattern = rf"--[a-z-]+|\b\w+=\S+|'(?:{'|'.join(options)})'|\b(?:{'|'.join(names)})\b(?!\.csv)"
    parts = (str(getattr(each, part, "")) for each in app.main for part in ("label", "help"))
    return re.findall(pattern, re.sub(r"[\\\u2060]", "", "\n".join([words(app), *parts])))


def test_no_message_names_a_flag_or_a_keyword(monkeypatch):
    monkeypatch.setattr(pipeline, "_MOST_PAIRS", 5)
    study = counts(n=30, p=30).astype({"MX1": float})
    study.loc["s3", "MX1"] = np.nan
    app = choose(dropped(study.to_csv()), "View", "pairs")
    assert "The strongest 5 are kept" in words(app)
    assert not flags_and_keywords(app)
    for label, value, phrase in [
        ("Transform", "none", "whose correlations mislead"),
        ("Remove the effect of", ["batch"], "adjusted for"),
        ("Classes", "batch", "holds the classes"),
    ]:
        assert phrase in words(choose(app, label, value))
        assert not flags_and_keywords(app)
    for unread in ("a;b\nx;y\n", "gene,s1,s2\nA,1,oops\nB,2,3\nC,4,5\n"):
        assert dropped(unread).error
        assert not flags_and_keywords(dropped(unread))


def test_a_list_gets_its_covariance_which_the_report_and_the_classification_follow(downloads):  # noqa: F811
    genes = CELL_CYCLE[:6]
    app = click(choose(dropped(), "Find genes", ", ".join(genes)), "Covariance")
    assert sorted(figures(app)[0]["data"][0]["x"]) == sorted(genes)
    assert sorted(table(downloads["covariance.csv"]()).columns) == sorted(genes)
    assert "Kept the genes of your list: 6 of" in downloads["report.html"]().decode()
    assert "uses the 6 genes that you chose" in words(app)


def test_a_pathway_is_chosen_by_name_and_its_absent_genes_are_listed():
    app = choose(choose(dropped(), "View", "covariance"), "Pathway", "G2/M checkpoint (Hallmark)")
    assert "the pathway 'G2/M checkpoint (Hallmark)'" in words(app).replace("\\", "")
    assert "Not found" in words(app)
    assert {"CDK1", "PLK1"} <= set(figures(app)[0]["data"][0]["x"])


def test_the_design_can_be_corrected_and_a_wrong_change_loses_nothing():
    app = choose(dropped(), "Classes", "batch")
    assert "classes from 'batch'" in words(app)
    assert "classes from 'condition'" in words(click(app, "Undo"))
    choose(app, "Leave out", [f"s{i}" for i in range(45)])
    assert "Nothing was changed" in app.error[0].value
    assert "48 independent samples" in words(app)


def test_any_two_classes_are_compared_and_a_non_finding_is_not_drawn():
    app = choose(choose(dropped(), "Classes", "batch"), "View", "differences")
    compare = next(box for box in app.multiselect if box.label == "Classes to compare")
    assert "run 1 (n = 16)" in compare.options
    assert "between the 3 classes" in words(choose(app, compare.label, ["run 1"]))
    choose(app, compare.label, ["run 1", "run 0"])
    assert "between 'run 1' and 'run 0' in 0 of the pairs" in words(app)
    assert ", r = " not in str(figures(app))


@pytest.mark.slow
def test_a_pair_that_differs_is_drawn_where_its_correlation_is_highest_and_lowest():
    app = open_page("analyse", study_view="differences")
    row = app.dataframe[1].value.iloc[0]
    drawn = {trace["name"] for trace in figures(app)[0]["data"]}
    ends = (row[end].partition(" in ") for end in ("Highest r", "Lowest r"))
    assert drawn == {f"{name}, r = {r}" for r, _, name in ends}


def test_a_few_genes_without_a_module_still_get_their_heatmaps():
    app = dropped(counts().iloc[:, 3:7].to_csv().encode())
    assert "no module" in app.title[0].value
    for view in ("modules", "pairs"):
        cells = figures(choose(app, "View", view))[0]["data"][0]
        assert sorted(cells["y"]) == sorted(INTERFERON[:4])


def test_the_samples_page_opens_the_workbench_where_a_flagged_sample_is_left_out():
    study = tables.frame(np.random.default_rng(0).normal(size=(30, 60)))
    study.iloc[4] *= 8
    app = go_to(dropped(study.to_csv()), "samples")
    assert app.session_state["page"] == "analyse"
    assert "1 of the 30 samples is flagged" in words(app)
    assert "29 independent samples" in words(click(go_to(app, "analyse"), "Leave out"))
