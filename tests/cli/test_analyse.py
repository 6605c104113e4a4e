"""`mcd analyse`: its flags, its folder, and the public tables."""

import errno
import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from mcd.cli import main
from tests.api.study import counts

PUBLIC = Path(__file__).parents[3] / "shared" / "data" / "files"
TABLES = sorted(path for path in PUBLIC.glob("*") if path.suffix not in (".json", ".cls"))


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    counts().to_csv("study.csv")


def analyse(*flags):
    return main(["analyse", "study.csv", "--out", "out", *flags])


def contents():
    return {path.name: path.read_bytes() for path in Path("out").iterdir() if path.is_file()}


def test_a_choice_that_a_message_offers_is_spelled_as_a_flag(capsys, monkeypatch):
    assert analyse("--adjust-for", "condition", "--classes", "condition") == 2
    assert capsys.readouterr().err.endswith("covariate.\nTake no classes: --no-classes\n")
    monkeypatch.setattr("mcd.pipeline.pipeline._MOST_PAIRS", 5)
    assert analyse() == 0
    assert "The strongest 5 are kept. To keep them all: --all-pairs\n" in capsys.readouterr().out


def test_the_flags_reach_the_summary_and_a_forced_run_sets_stale_files_aside(capsys):
    counts(seed=1).to_csv("second.csv")
    assert analyse("--replicate", "second.csv", "--genes", "MX1", "--name-module", "2=Mine") == 0
    printed, before = capsys.readouterr().out, contents()
    for words in ("Module 2 (Mine)", "MX1: It is in module", "2 of the 2 tested"):
        assert words in printed

    Path("out/notes.txt").write_text("mine")
    Path("out/precision.csv").write_text("mine too")
    assert analyse("--no-estimate", "--force") == 0
    stale = {"covariance.csv", "correlation.csv", "replication.csv", "replication_scores.csv"}
    stale |= {"trends.csv", "loadings.csv", "rest_pairs.csv"}
    assert {path.name: path.read_bytes() for path in Path("out/earlier").iterdir()} == {
        name: before[name] for name in stale
    }
    assert not stale & contents().keys()
    assert (contents()["notes.txt"], contents()["precision.csv"]) == (b"mine", b"mine too")
    assert " went to " in capsys.readouterr().out


def test_a_failed_write_names_its_path_and_saves_nothing(capsys, monkeypatch):
    def write(path, content):
        if path.name == "pairs.csv":
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(Path, "write_bytes", write)
    assert analyse("--no-estimate") == 2
    assert re.search(r"Cannot write out.pairs\.csv.*Nothing was saved", capsys.readouterr().err)
    assert os.listdir() == ["study.csv"]


@pytest.mark.slow
def test_the_files_are_written_though_nobody_reads_the_output():
    """As in `mcd analyse … 2>&1 | head`."""
    command = [sys.executable, "-m", "mcd", "analyse", "study.csv", "--no-estimate", "--out", "out"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as run:
        assert run.stdout.readline().startswith(b"Read study.csv")
        run.stdout.close()
    assert run.returncode == 0
    assert len(pd.read_csv("out/pairs.csv")) > 50


def test_a_second_tables_files_are_inputs_too():
    os.mkdir("out")
    counts(seed=1).to_csv("out/modules.csv")
    before = contents()
    assert analyse("--replicate", "out/modules.csv", "--no-estimate", "--force") == 0
    assert before.items() < contents().items()


@pytest.mark.slow
@pytest.mark.parametrize("path", TABLES, ids=lambda path: path.name)
def test_a_public_table_needs_no_option(path, capsys):
    assert main(["analyse", str(path), "--out", "out"]) == 0
    printed = capsys.readouterr().out
    assert "Design:" in printed
    assert len(pd.read_csv("out/pairs.csv")) or "does not show that there is none" in printed
    assert sum(map(len, contents().values())) < 30e6
