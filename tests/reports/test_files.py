import io
import re
import runpy
import tempfile
import zipfile
from dataclasses import replace
from html import unescape
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib.image import imread

import mcd
from mcd.core.runtime.arrays import to_correlation
from mcd.pipeline.findings import methods_paragraph
from mcd.pipeline.pipeline import with_choices
from mcd.pipeline.stages import AGREEMENT, DATA, ESTIMATE
from mcd.reports import files, report
from mcd.reports import view as view_module
from mcd.reports.files import all_files, every_file, files_of
from mcd.reports.view import View
from tests.api.study import counts
from tests.reports.awkward import CLASSES, NAMES, awkward_frame


def results_of(frame, method="order_averaged", **choices):
    """Return the estimate alone, as `mcd fit` does."""
    data = mcd.Dataset("<script>alert(1)</script>.csv", frame)
    if method == "order_averaged" and "value" not in choices:
        choices = {"penalty_rule": "bic", **choices}
    choices = {"method": method, "random_state": 4, "n_orders": 6, "estimate": True, **choices}
    run = mcd.analyse(data, mcd.Recipe(), design=False, **choices)
    return View(with_choices(run, only=(DATA, ESTIMATE, AGREEMENT), with_png=True))


@pytest.fixture(scope="module")
def results():
    return View(with_choices(results_of(awkward_frame()).analysis, with_agreement=True))


def export(name, results):
    return every_file()[name].write(results)


def run_script(results, folder, saved=None):
    (folder / "reproduce.py").write_bytes(export("reproduce.py", results))
    (folder / "analysis.mcd").write_bytes(export("analysis.mcd", saved or results))
    return runpy.run_path(str(folder / "reproduce.py"))


def svg_texts(svg):
    return {text.text for text in ElementTree.fromstring(svg).findall(".//{*}text")}


def test_csv_matrices_are_exact_and_consistent_and_run_no_formula(results):
    covariance, correlation, precision = (
        pd.read_csv(io.BytesIO(export(f"{name}.csv", results)), index_col=0)
        for name in ("covariance", "correlation", "precision")
    )
    np.testing.assert_allclose(covariance, results.estimate.covariance, rtol=1e-12)
    np.testing.assert_allclose(precision, np.linalg.inv(covariance), atol=1e-10)
    np.testing.assert_allclose(np.diag(correlation), 1)
    assert [name.removeprefix("'") for name in covariance.columns] == NAMES
    assert not any(name.startswith("=") for name in covariance.index)


def test_the_edge_list_has_every_pair_once_and_runs_no_formula(results):
    edges = pd.read_csv(io.BytesIO(export("edges.csv", results)), dtype={0: str, 1: str})
    assert len(edges) == results.estimate.nonzero_pairs
    ends = {*edges["source"], *edges["target"]}
    assert {name.removeprefix("'") for name in ends} == set(NAMES)
    assert not any(name.startswith("=") for name in ends)


def test_excel_holds_names_as_text(results):
    book = openpyxl.load_workbook(io.BytesIO(export("results.xlsx", results)))
    assert book.sheetnames == ["Covariance", "Correlation", "Precision", "Edges", "Settings"]
    header, *rows = book["Covariance"].values
    assert list(header[1:]) == [row[0] for row in rows] == NAMES
    np.testing.assert_allclose([row[1:] for row in rows], results.estimate.covariance, rtol=1e-14)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def test_graphml_holds_names_and_weights(results):
    graph = nx.read_graphml(io.BytesIO(export("network.graphml", results)))
    assert list(graph) == NAMES
    assert graph.number_of_edges() == results.estimate.nonzero_pairs
    expected = to_correlation(results.estimate.covariance)[0, 1]
    assert graph["HLA-A*02*01"]["=1+1"]["correlation"] == expected < 0


@pytest.mark.parametrize("name", ["heatmap.svg", "network.svg"])
def test_svg_holds_every_name_as_text(results, name):
    assert set(NAMES) <= svg_texts(export(name, results))


def test_a_png_tells_names_apart_whichever_fonts_are_installed():
    frame = awkward_frame().iloc[:, :2]
    first, second = (
        imread(io.BytesIO(export("heatmap.png", results_of(frame.set_axis(names, axis=1)))))
        for names in (["基因", "x"], ["蛋白", "x"])
    )
    assert not np.array_equal(first, second)


def test_control_characters_leave_xml_valid_and_names_distinct():
    results = results_of(awkward_frame().iloc[:, :2].set_axis(["a\x01", "a\x02"], axis=1))
    spelled = {"a[U+0001]", "a[U+0002]"}
    assert spelled <= svg_texts(export("heatmap.svg", results))
    assert set(nx.read_graphml(io.BytesIO(export("network.graphml", results)))) == spelled


def figure_texts(html):
    figures = re.findall(r"<svg.*?</svg>", html, re.DOTALL)
    return [set(map(unescape, re.findall(r"<text[^>]*>([^<]*)</text>", svg))) for svg in figures]


def test_the_report_is_self_contained_and_escaped(results):
    html = export("report.html", results).decode()
    assert not re.search(r"<script|<b>|<link|https?:|href=(?!.(#|data:))", html)
    assert set(NAMES) <= set(map(unescape, re.findall(r"<td>(.*?)</td>", html)))
    assert [set(NAMES) <= texts for texts in figure_texts(html)] == [True, True]
    for fact in (f"λ = {results.estimate.value:.4g}, chosen by BIC", "each of 6 orders", "seed 4"):
        assert fact in html


@pytest.mark.parametrize(
    ("choices", "phrase"),
    [
        ({"value": 0.123}, "0.123, set by hand"),
        ({"standardize": False, "refit": True, "rescale": False}, "then refitted"),
        ({"penalty_rule": "cv"}, "chosen by cross-validation"),
        ({"orders": [NAMES[::-1]]}, "orders were given"),
        ({"groups": [["<b>", "基因"], ["=1+1"]]}, "2 groups"),
        ({"method": "banding", "value": 1}, "bandwidth was 1, set by hand"),
        *(
            ({"method": method}, mcd.METHODS[method].citation[:9])
            for method in mcd.METHODS
            if method != "trends_sparse"
        ),
        ({"method": "trends_sparse"}, "in the paper"),
    ],
)
def test_the_script_and_the_methods_paragraph_follow_every_option(
    choices, phrase, tmp_path, capsys
):
    results = results_of(awkward_frame(), **choices)
    made = run_script(results, tmp_path)
    np.testing.assert_allclose(made["covariance"], results.estimate.covariance, rtol=1e-10)
    assert list(made["covariance"].columns) == NAMES
    assert "This matches" in capsys.readouterr().out
    assert phrase in methods_paragraph(results.analysis)
    used = re.findall(r"\bmcd\.(\w+)", (tmp_path / "reproduce.py").read_text("utf-8"))
    assert set(used) <= set(mcd.__all__)


@pytest.mark.parametrize(
    "choices",
    [
        {"fdr": 0.2, "random_state": 5, "exclude": "s1", "adjust_for": "batch", "count": 40},
        {"center_classes": True, "robust": "ranks", "genes": "MX1", "estimate": False},
        {"names": "MX1 OAS1 CDK1 ISG15", "design": False, "method": "sample"},
    ],
)
def test_the_script_repeats_a_whole_study(choices, tmp_path, capsys):
    run = mcd.analyse(counts(), **{"estimate": False, **choices})
    if run.modules.any():
        run = run.rename_modules({1: '"""\nraise SystemExit'})
    assert (
        run_script(View(run), tmp_path)["found"]
        .summary()
        .endswith(run.summary().partition("Prepared")[2])
    )
    assert "This matches" in capsys.readouterr().out


def test_a_studys_classes_and_names_stay_text_in_its_report_and_figures():
    frame = awkward_frame()
    frame += 2 * np.random.default_rng(1).normal(size=(len(frame), 1))  # so that there is a module
    data = mcd.Dataset("t", frame, pd.Series(CLASSES * 20, frame.index, name="$x^$"))
    view = View(mcd.analyse(data, genes=["<b>"], estimate=False))
    html = export("report.html", view).decode()
    assert not re.search("<b>|<i>", html)
    texts = set().union(*figure_texts(html))
    assert {*NAMES, *CLASSES, "$x^$", "<i>ill (20)"} <= texts
    nodes = nx.read_graphml(io.BytesIO(export("network.graphml", view))).nodes
    assert [nodes[name]["module"] for name in NAMES] == view.module_of.tolist()


def test_explore_writes_its_figures_as_png_too_and_analyse_does_not():
    explored, analysed = files_of(mcd.explore(counts())), files_of(mcd.analyse(counts()))
    assert explored.keys() - analysed.keys() == {
        name.replace(".svg", ".png") for name in analysed if name.endswith(".svg")
    }


def test_the_script_notices_other_data(results, tmp_path, capsys):
    run_script(results, tmp_path, saved=results_of(awkward_frame(30)))
    assert "This DIFFERS" in capsys.readouterr().out


def test_every_file_is_made_without_a_pair_and_without_the_disk(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    archive = zipfile.ZipFile(io.BytesIO(all_files(results_of(awkward_frame().iloc[:, :1]))))
    assert {"network.png", "edges.csv", "results.xlsx"} < set(archive.namelist())
    assert b"0 of 0 pairs" in archive.read("report.html")


def test_figures_follow_the_search(results):
    searched = replace(results, found=("SEPT2",))
    partners = {name for name, r in zip(NAMES, results.estimate.covariance[5], strict=True) if r}
    for name in ("heatmap.svg", "network.svg"):
        assert svg_texts(export(name, searched)) & set(NAMES) == partners != set(NAMES)


def test_wide_results_say_what_they_leave_out(monkeypatch):
    for module in (view_module, files, report):
        monkeypatch.setattr(module, "MOST_VARIABLES_SHOWN", 6)
    monkeypatch.setattr(view_module, "MOST_NONZERO_EDGES", 5)
    results = results_of(awkward_frame(10), "sample")
    book = openpyxl.load_workbook(io.BytesIO(export("results.xlsx", results)))
    assert book.sheetnames == ["Edges", "Settings"]
    html = export("report.html", results).decode()
    for note in (
        "leaves out the matrices",
        "6 most connected of all 16",
        "5 strongest",
        "singular",
    ):
        assert note in html
