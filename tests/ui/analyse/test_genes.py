"""The lesson on trends, and the paper's experiments on genes."""

import re

import numpy as np
import pytest

import mcd
from tests.api.study import CELL_CYCLE, INTERFERON, counts
from tests.pages import blocks, click, open_page, words
from tests.ui.analyse.steps import choose, downloads, dropped, go_to, table  # noqa: F401


def papers_genes():
    recipe = mcd.Recipe(screening="top_bottom", count=100, center_classes=True)
    return mcd.prepare(mcd.load_srbct(), recipe)


def test_taking_out_the_trends_of_blood_cells_leaves_known_complexes(downloads):  # noqa: F811
    app, data = open_page("genes", M=3), mcd.analyse("pbmc", count=100).data
    assert set(blocks(app, "matrix")[0]["names"]) == set(data.names)
    first, *_, last = (frame["patches"] for frame in blocks(app, "player")[0]["frames"])
    before, after = (re.search(r"[\d,]+", each["rest"]["caption"])[0] for each in (first, last))
    assert int(after) < int(before.replace(",", "")) / 10
    assert "One tangle" in first["groups"]["text"]
    assert re.search(r"HLA-DRA.*MHC class II", last["groups"]["text"])
    for name, penalty in (("covariance.csv", "bic"), ("working_covariance.csv", "auto")):
        expected = mcd.OrderAveragedCovariance(3, penalty, random_state=0).fit(data).covariance_
        np.testing.assert_allclose(table(downloads[name]()), expected, atol=1e-10)


@pytest.mark.parametrize("page", ["home", "bic", "compare", "recap"])
def test_on_real_data_the_working_estimate_stands_beside_the_papers(page):
    app = open_page(page, source="example", example_keep="variance", example_count=30, M=3)
    assert any("trend" in each["caption"] for each in blocks(app, "matrix"))
    assert not any("Analyse" in button.label for button in app.button)


@pytest.mark.parametrize("view", ["blocks", "classify"])
def test_an_experiment_says_that_it_needs_classes(view):
    assert "needs classes" in open_page("genes", genes_view=view, p=4).error[0].value


def test_blocks_use_the_papers_genes_whatever_is_kept():
    app = open_page("genes", genes_view="blocks", genes_blocks="sample,isoband", example_count=20)
    assert [each["names"] for each in blocks(app, "matrix")] == [papers_genes().names] * 2


def test_classification_waits_for_a_click_and_takes_the_studys_classes():
    app = dropped(counts(seed=72).to_csv())
    link = {"genes_view": "classify", "genes_splits": "2", "genes_classifiers": "diagonal"}
    app.session_state["choices"].update(link)
    assert not go_to(app, "genes").table
    assert list(click(app, "Run them").table[0].value.index) == ["Diagonal"]
    assert _guessing(app) == pytest.approx(50, abs=3)  # between two equal classes
    go_to(choose(go_to(app, "analyse"), "Classes", "batch"), "genes")
    assert _guessing(click(app, "Run them")) == pytest.approx(67, abs=3)  # and among three


def test_classification_uses_the_genes_that_are_listed():
    app = dropped()
    link = {"genes_view": "classify", "genes_splits": "4", "genes_classifiers": "diagonal"}
    app.session_state["choices"].update(link)
    go_to(app, "genes")
    errors = []
    for genes in (INTERFERON, CELL_CYCLE, CELL_CYCLE[:1]):  # only the first differ by class
        click(choose(app, "Find genes", " ".join(genes)), "Run them")
        assert f"uses the {len(genes)} gene" in words(app)
        errors.append(float(app.table[0].value["Error (%)"].iloc[0]))
    assert errors[0] < 30 < min(errors[1:])


def _guessing(app):
    return int(re.search(r"largest class would give (\d+)%", words(app))[1])


def test_the_lessons_name_the_module_that_was_opened():
    app = open_page("analyse", M=2)
    module = app.header[0].value
    assert f"from m{module[1:]}" in words(click(app, "Open in Learn"))
