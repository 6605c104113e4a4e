"""What `mcd analyse` finds reaches its files, and a refusal writes none."""

import html
import os
import shlex
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import mcd
from mcd.cli import main
from tests.analysis.tables import batches_and_ages, factors, frame, rewired_classes
from tests.reports.awkward import awkward_frame


@pytest.fixture(autouse=True)
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = batches_and_ages(np.random.default_rng(0), p=20)
    values = data.values.assign(g1=data.values["g0"] + 0.3 * data.values["g1"])
    values.to_csv("table.csv", index_label="sample")
    sheet = data.covariates.assign(condition=data.classes, day=data.classes + " day")
    sheet.to_csv("sheet.csv", index_label="sample")


SHEET = ["--sample-sheet", "sheet.csv", "--classes", "condition"]


def analyse(*arguments, file="table.csv", out="out"):
    return main(["analyse", file, "--out", out, *arguments])


def script_matches(folder="out"):
    return b"This matches" in subprocess.check_output([sys.executable, f"{folder}/reproduce.py"])


@pytest.mark.slow
def test_the_folder_holds_what_python_finds(capsys):
    assert analyse(*SHEET, "--fdr", "0.1", "--seed", "3") == 0
    table = mcd.read_table("table.csv", sample_sheet="sheet.csv", classes="condition")
    found = mcd.analyse(table, fdr=0.1, random_state=3)
    pd.testing.assert_frame_equal(pd.read_csv("out/pairs.csv"), found.estimated_pairs)
    np.testing.assert_allclose(pd.read_csv("out/covariance.csv", index_col=0), found.covariance)
    assert pd.read_csv("out/samples.csv")["sample"].tolist() == found.samples.index.tolist()
    report = html.unescape(Path("out/report.html").read_text(encoding="utf-8"))
    for words in (
        "for 'batch' (3 groups)",
        "false discovery rate of 10%",
        "Spearman",
        "divisor 33",
    ):
        assert words in report
    assert "Testing pairs" in capsys.readouterr().err
    assert script_matches()


@pytest.mark.slow
def test_the_printed_way_to_undo_a_step_works_and_is_saved(capsys):
    assert analyse(*SHEET) == 0
    undo = capsys.readouterr().out.split("To undo this step: ")[1].splitlines()[0]
    assert analyse(*shlex.split(undo), "--exclude", "s1", file="out/analysis.mcd", out="b") == 0
    assert "Adjusted every" not in capsys.readouterr().out
    assert pd.read_csv("b/pairs.csv").loc[0, ["source", "target"]].tolist() == ["g0", "g1"]
    assert analyse(file="b/analysis.mcd", out="c") == 0
    for name in ("pairs.csv", "covariance.csv", "report.html", "analysis.mcd"):
        assert Path("b", name).read_bytes() == Path("c", name).read_bytes()
    assert main(["fit", "b/analysis.mcd", "--out", "d"]) == 0
    assert Path("d/covariance.csv").read_bytes() == Path("b/covariance.csv").read_bytes()
    assert script_matches("d")


def test_a_wide_table_gets_pairs_without_an_estimate():
    frame(factors(np.random.default_rng(0), 30, 220)).to_csv("wide.csv", index_label="sample")
    assert analyse(file="wide.csv") == 0
    assert "correlation" not in pd.read_csv("out/pairs.csv")
    assert not Path("out/covariance.csv").exists()


def test_awkward_sample_names_stay_text():
    values = awkward_frame().rename({"s0": "=cmd()", "s1": "<b>x,y"})
    values.iloc[0] += 9 * np.random.default_rng(0).normal(size=16)
    values.to_csv("awkward.csv", index_label="sample")
    assert analyse("--exclude", '"<b>x,y"', "--no-estimate", file="awkward.csv") == 0
    assert pd.read_csv("out/samples.csv").loc[0, "sample"] == "'=cmd()"
    assert b"<b>" not in Path("out/report.html").read_bytes()
    sheet = pd.read_excel("out/results.xlsx", "Samples", engine="openpyxl")
    assert sheet.loc[0, "sample"] == "=cmd()"
    assert "outlier" in sheet.loc[0, "flag"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--fdr", "5"], "0.05 for 5%"),
        (["--fdr", "0"], "between 0 and 1"),
        ([*SHEET, "--adjust-for", "lane"], "no covariate 'lane'"),
        ([*SHEET, "--adjust-for", "day"], "confounded"),
        (["--exclude", ",".join(f"s{i}" for i in range(32))], "Too few samples"),
        (["--names", "g1"], "two variables"),
    ],
)
def test_a_refusal_names_the_cause_and_writes_nothing(arguments, message, capsys):
    assert analyse(*arguments) == 2
    assert message in capsys.readouterr().err
    assert sorted(os.listdir()) == ["sheet.csv", "table.csv"]


def test_fit_cautions_against_the_papers_empty_estimate_and_the_default_mends_it(capsys):
    rng = np.random.default_rng(0)
    frame(2 * rng.normal(size=(30, 1)) + rng.normal(size=(30, 40))).to_csv("alike.csv")
    fit = ["fit", "alike.csv", "--orders", "10", "--force", "--out", "out"]
    assert main([*fit, "--penalty", "bic"]) == 0
    assert "--method trends_sparse" in capsys.readouterr().out
    assert "The estimate is empty" in Path("out/report.html").read_text(encoding="utf-8")
    assert main(fit) == 0
    assert "The estimate is" not in capsys.readouterr().out


@pytest.mark.slow
def test_modules_gene_sets_and_differences_reach_every_file(capsys):
    data = rewired_classes(np.random.default_rng(0), (60, 60), r=0.8, p=30)
    values = data.values.rename(columns={"g0": "=g0"})
    values.assign(condition="<b>" + data.classes).to_csv("two.csv", index_label="sample")
    Path("sets.gmt").write_text("=<i>set\tna\t" + "\t".join(f"G{k}" for k in range(20, 29)))
    assert analyse("--gene-sets", "sets.gmt", "--center-classes", file="two.csv") == 0
    assert "2 modules hold" in capsys.readouterr().out
    modules = pd.read_csv("out/modules.csv", index_col=0)["module"]
    best = pd.read_csv("out/enrichment.csv").iloc[0]
    assert (best["gene_set"], best["module"]) == ("'=<i>set", modules["g20"])
    graph = nx.read_graphml("out/network.graphml")
    assert [graph.nodes[name]["module"] for name in values] == modules.tolist()
    assert graph.nodes["g20"]["gene_set"] == "=<i>set"
    assert (graph.edges["=g0", "g1"]["differs"], graph.edges["g20", "g21"]["differs"]) == (1, 0)
    sheets = pd.read_excel("out/results.xlsx", None, engine="openpyxl")
    assert len(sheets["Differences"]) == len(pd.read_csv("out/differences.csv")) > 50
    assert sheets["Enrichment"].loc[0, "gene_set"] == "=<i>set"
    report = Path("out/report.html").read_text(encoding="utf-8")
    assert "<i>" not in report
    assert "<b>" not in report
    assert (
        report.index("modules hold") < report.index("<dt>Gene sets") < report.index("<h2>Methods")
    )
    os.remove("sets.gmt")
    assert script_matches()
    assert analyse(file="out/analysis.mcd", out="again") == 0
    assert Path("again/enrichment.csv").read_bytes() == Path("out/enrichment.csv").read_bytes()


def test_a_damaged_gmt_file_stops_the_command_before_any_work(capsys):
    Path("sets.gmt").write_text("first\tna\tg0\tg1\nsecond\n")
    assert analyse("--gene-sets", "sets.gmt") == 2
    assert "The line 'second' of sets.gmt" in capsys.readouterr().err
    assert not os.path.exists("out")
