"""No route overwrites, moves or deletes a user's file, and no two runs mix their results."""

import os
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

import mcd
from mcd.cli import main
from mcd.lesson import offline
from mcd.reports import drawings, folder
from mcd.reports.folder import RECORD, Destination
from tests.api.study import counts

SHEET = ["condition", "batch", "age"]
ANALYSE = "analyse counts.csv --sample-sheet samples.csv --no-estimate --out"


def command(words):
    return main(words.split())


def contents(place):
    return {path.name: path.read_bytes() for path in Path(place).iterdir() if path.is_file()}


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    """A table, a sample sheet as Excel saves one, and their results in `out`."""
    home, table = tmp_path_factory.mktemp("study"), counts(p=30)
    table.drop(columns=SHEET).to_csv(home / "counts.csv")
    table[SHEET].to_csv(home / "samples.csv", encoding="utf-8-sig")
    found = mcd.analyse(home / "counts.csv", sample_sheet=home / "samples.csv", estimate=False)
    found.save(home / "out")
    return home, found


@pytest.fixture
def found(first_run, tmp_path, monkeypatch):
    drawn = b"Matplotlib version"  # the figures would take most of each run
    monkeypatch.setattr(drawings, "render", lambda draw, file_format: drawn)
    shutil.copytree(first_run[0], tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return first_run[1]


def test_results_go_beside_the_users_own_files_of_the_same_names(found, capsys):
    for name in ("traits.csv", "reproduce.py", "analysis.mcd", "covariance.csv"):
        Path(name).write_text("mine")
    mine = contents(".")
    assert command(f"{ANALYSE} .") == 0
    printed, names = capsys.readouterr().out, os.listdir()
    assert "Your samples.csv was left as it is, and this run's is samples-mcd.csv" in printed
    assert "left as they were: covariance.csv" in printed
    assert "traits-mcd.csv" in Path("report.html").read_text("utf-8")
    assert "PC1" in pd.read_csv("samples-mcd.csv")
    assert "analysis-mcd.mcd" in Path("reproduce-mcd.py").read_text("utf-8")
    assert command(f"{ANALYSE} .") == 2
    assert "--force" in capsys.readouterr().err
    found.save(".", force=True)
    assert mine.items() <= contents(".").items()
    assert sorted(os.listdir()) == sorted(names)


def test_an_edited_result_is_the_users_and_another_command_leaves_no_stale_one(found):
    for name in ("traits.csv", "edges.csv"):
        with open(f"out/{name}", "a") as file:
            file.write("my remark\n")
    Path("out/earlier").mkdir()
    Path("out/earlier/pairs.csv").write_text("older still")
    before = contents("out")
    assert command("fit counts.csv --method sample --out out --force") == 0
    after = contents("out")
    assert all(after[name] == before[name] for name in ("traits.csv", "edges.csv"))
    assert "edges-mcd.csv" in after
    assert not {"pairs.csv", "modules.csv", "traits.svg"} & after.keys()
    assert contents("out/earlier-2")["pairs.csv"] == before["pairs.csv"]
    assert contents("out/earlier") == {"pairs.csv": b"older still"}


def test_a_result_that_is_the_next_input_stays_from_then_on(found):
    before = Path("out/scores.csv").read_bytes()
    assert command("fit out/scores.csv --method sample --out out --force") == 0
    found.save("out", force=True)
    assert Path("out/scores.csv").read_bytes() == before
    assert Path("out/scores-mcd.csv").exists()


def test_a_second_table_and_gene_sets_stay_whatever_they_are_called(found):
    shutil.copy("counts.csv", "replication.csv")
    Path("enrichment.csv").write_text("mine,,MX1,OAS1,CDK1\n")
    mine = contents(".")
    sides = "--replicate replication.csv --gene-sets enrichment.csv"
    assert command(f"{ANALYSE} . --force {sides}") == 0
    assert mine.items() <= contents(".").items()
    assert {"replication-mcd.csv", "enrichment-mcd.csv"} <= contents(".").keys()


@pytest.mark.parametrize("saved", ["out/analysis.mcd", "out"])
def test_a_saved_analysis_runs_again_in_its_own_folder_and_is_kept(found, saved):
    before = Path("out/analysis.mcd").read_bytes()
    assert command(f"analyse {saved} --fdr 0.1 --out out --force") == 0
    assert mcd.load_analysis("out/analysis.mcd").fdr == 0.1
    assert contents("out/earlier") == {"analysis.mcd": before}


@pytest.mark.parametrize("spoil", [Path.unlink, lambda path: path.write_text("{")])
def test_results_without_a_record_are_set_aside_and_the_users_files_stay(found, spoil):
    spoil(Path("out", RECORD))
    Path("out/samples.csv").write_text("sample id,condition\ns1,ill\n", "utf-8-sig")
    os.utime("out/traits.csv", (later := os.path.getmtime("out/traits.csv") + 86_400, later))
    before = contents("out")
    before.pop(RECORD, None)
    with pytest.raises(mcd.DataError, match="force=True"):
        found.save("out")
    assert command("fit counts.csv --method sample --out out --force") == 0
    mine = {name: before.pop(name) for name in ("samples.csv", "traits.csv")}
    assert mine.items() <= contents("out").items()
    assert contents("out/earlier") == before


def test_a_lesson_replaces_only_a_lesson_that_is_as_it_was_written(found, monkeypatch, capsys):
    page = f"<!doctype html><title>{offline.TITLE}</title>"
    monkeypatch.setattr(offline, "make_lesson", lambda data, seed, report: f"{page}{seed}")
    lesson, words = Path("out/talk.html"), "lesson --model 1 --only --out out/talk.html"
    lesson.write_text(page)
    assert command(words) == 2
    assert command(f"{words} --force") == 0
    assert command(f"{words} --force --seed 1") == 0
    assert lesson.read_text() == f"{page}1"
    assert contents("out/earlier") == {"talk.html": page.encode()}
    lesson.write_text(f"{page}my notes")
    assert command(f"{words} --force") == 2
    assert "another name" in capsys.readouterr().err
    assert lesson.read_text() == f"{page}my notes"


@pytest.mark.parametrize("force", [False, True])
@pytest.mark.parametrize("exists", [False, True])
def test_runs_at_the_same_time_leave_the_files_of_one(tmp_path, force, exists):
    out, runs = tmp_path if exists else tmp_path / "new", range(4)
    shared, together = [f"{k}.csv" for k in range(30)], threading.Barrier(len(runs))

    def files(run):
        yield from ((name, b"%d" % run) for name in [*shared, f"only-{run}.csv"])
        together.wait()

    with ThreadPoolExecutor(len(runs)) as pool:
        writes = [pool.submit(Destination(out, shared, force).write, files(run)) for run in runs]
    refusals = [str(write.exception()) for write in writes if write.exception()]
    assert len(refusals) == (0 if force else len(runs) - 1)
    assert all("from another run" in refusal for refusal in refusals)
    written = [path.read_bytes() for path in out.glob("*.csv")]
    assert (len(written), len(set(written))) == (len(shared) + 1, 1)


def test_a_file_that_appears_during_the_run_is_spared(tmp_path):
    def files():
        yield "a.csv", b"ours"
        (tmp_path / "a.csv").write_text("mine")

    with pytest.raises(mcd.DataError, match="changed during the run"):
        Destination(tmp_path, ["a.csv"], True).write(files())
    assert contents(tmp_path) == {"a.csv": b"mine"}


def test_links_and_folders_with_our_names_are_the_users(tmp_path):
    (tmp_path / "a.csv").mkdir()
    (tmp_path / "b.csv").symlink_to("nowhere")
    (tmp_path / "b-mcd.csv").touch()
    names = Destination(tmp_path, ["a.csv", "b.csv"], True).check()
    assert names == {"a.csv": "a-mcd.csv", "b.csv": "b-mcd-2.csv"}


def test_a_lock_left_by_a_crash_gets_a_remedy(tmp_path, monkeypatch):
    monkeypatch.setattr(folder, "_LOCK_SECONDS", 0)
    (tmp_path / ".mcd-lock").mkdir()
    with pytest.raises(mcd.DataError, match="delete"):
        Destination(tmp_path, ["a.csv"], True).check()
