"""`mcd simulate`: resuming, refusing, and the same numbers however it is run."""

import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

import pandas as pd
import psutil
import pytest

from mcd import DataError
from mcd.cli import main
from mcd.studies.simulation.design import Design
from mcd.studies.simulation.store import RunFolder, read_design

SMALL = "--models 3 5 --n 20 --p 6 --methods sample banding order_averaged --orders 5 --seed 4"
OUTPUTS = ("summary.csv", "replicates.csv", "tables.tex")
COMMAND = [sys.executable, "-m", "mcd", "simulate"]


def simulate(out, options="", replicates=4):
    words = f"{SMALL} --replicates {replicates} {options}".split()
    return main(["simulate", *words, "--out", str(out)])


def contents(folder, names=OUTPUTS):
    return {name: (folder / name).read_bytes() for name in names}


def journal(folder):
    path = folder / "journal.jsonl"
    return path.read_bytes().splitlines() if path.exists() else []


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reference")
    assert simulate(folder) == 0
    return folder


@pytest.fixture
def copy(reference, tmp_path):
    return Path(shutil.copytree(reference, tmp_path / "my run"))


def test_prints_the_tables_that_it_writes(tmp_path, capsys):
    assert simulate(tmp_path / "new" / "folder") == 0
    summary, printed = pd.read_csv(tmp_path / "new/folder/summary.csv"), capsys.readouterr().out
    assert summary["replicates"].tolist() == [4] * 6
    assert "Model 5: random sparse, n = 20, p = 6, 4 replicates" in printed
    assert all(f"{mean:.2f}" in printed for mean in summary["F"])


@pytest.mark.parametrize("share", [0, 0.003, 0.31, 0.77, 0.9999])
def test_a_journal_cut_anywhere_resumes_to_the_same_files(reference, copy, share):
    whole = (copy / "journal.jsonl").read_bytes()
    (copy / "journal.jsonl").write_bytes(whole[: int(share * len(whole))])
    assert simulate(copy) == 0
    assert contents(copy) == contents(reference)
    resumed = journal(copy)
    assert len(resumed) <= 24 + 1
    assert simulate(copy) == 0
    assert journal(copy) == resumed


def test_damaged_lines_are_reported_and_done_again(reference, copy, capsys):
    lines = journal(copy)
    wrong_types = ({"F": "high"}, {"replicate": "1"}, {"model": ["3"]}, {"p": 7})
    lines[:4] = [json.dumps(json.loads(lines[0]) | wrong).encode() for wrong in wrong_types]
    lines[4:7] = [b"\0\xff\xfe", b"[1, 2]", b"{}"]
    (copy / "journal.jsonl").write_bytes(b"\n".join(lines))
    assert simulate(copy) == 0
    assert "7 unreadable" in capsys.readouterr().err
    assert contents(copy) == contents(reference)


def test_the_replicates_can_be_lowered_and_raised_without_loss(reference, copy):
    simulate(copy, replicates=2)
    assert pd.read_csv(copy / "summary.csv")["replicates"].eq(2).all()
    simulate(copy, replicates=6)
    simulate(copy)
    assert contents(copy) == contents(reference)
    assert len(journal(copy)) == 36


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="Windows cannot send these signals")
@pytest.mark.parametrize("name", ["SIGKILL", "SIGTERM"])
def test_a_stopped_process_resumes_to_the_same_files(tmp_path, name):
    stop = signal.Signals[name]
    out, words = tmp_path / "stopped", [*SMALL.split(), "--replicates", "60"]
    jobs = ["--jobs", "2"] * (stop == signal.SIGTERM)
    with subprocess.Popen(
        [*COMMAND, *words, *jobs, "--out", out],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a shell may ignore it
    ) as process:
        while len(journal(out)) < 10 and process.poll() is None:
            time.sleep(0.005)
        workers = psutil.Process(process.pid).children()
        process.send_signal(stop)
        said = process.communicate(timeout=60)[1].decode()
    assert 10 <= len(journal(out)) < 360
    if stop != signal.SIGKILL:
        assert process.returncode == 130
        assert "Run the same command" in said
        assert "Traceback" not in said
        assert len(pd.read_csv(out / "replicates.csv")) >= 9
        _, alive = psutil.wait_procs(workers, timeout=2)
        assert all(worker.status() == psutil.STATUS_ZOMBIE for worker in alive)
    for folder in (out, tmp_path / "whole"):
        assert simulate(folder, replicates=60) == 0
    assert contents(out) == contents(tmp_path / "whole")


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="Windows has no process groups to signal")
def test_ctrl_c_at_a_terminal_is_quiet_while_the_workers_start(tmp_path):
    with psutil.Popen(
        [*COMMAND, *SMALL.split(), "--replicates", "9999", "--jobs", "2", "--out", tmp_path],
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not any(
            child.cpu_times().user > 0.4 for child in process.children()
        ):
            time.sleep(0.01)
        os.killpg(process.pid, signal.SIGINT)
        said = process.communicate(timeout=60)[1].decode()
    assert process.returncode == 130
    assert "Traceback" not in said


@pytest.mark.slow
def test_two_processes_write_the_same_files_though_nobody_reads_their_output(reference, tmp_path):
    """As in `mcd simulate | head`."""
    words = [*SMALL.split(), "--replicates", "4", "--jobs", "2", "--out", tmp_path]
    with subprocess.Popen(
        [*COMMAND, *words], stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as run:
        run.stdout.close()
    assert run.returncode == 0
    assert contents(tmp_path) == contents(reference)


@pytest.mark.slow
def test_a_cluster_does_the_work_and_gives_the_same_files(reference, tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, processes=True, **options) as cluster:
        assert simulate(tmp_path, f"--scheduler {cluster.scheduler_address}") == 0
        assert cluster.scheduler.n_tasks > 2
    assert contents(tmp_path) == contents(reference)


@pytest.mark.parametrize("other", ["--seed 5", "--p 7", "--as-published", "--methods sample"])
def test_other_settings_are_refused_with_the_command_that_resumes(reference, copy, other, capsys):
    assert simulate(copy, other) == 2
    names = [path.name for path in reference.iterdir()]
    assert contents(copy, names) == contents(reference, names)
    refusal, remedy = capsys.readouterr().err.split("resume that run with: mcd ")
    assert "other settings" in refusal
    assert main(shlex.split(remedy)) == 0
    assert contents(copy, names) == contents(reference, names)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (None, "no run.json"),
        ('{"format": 2}', "format 2.*Upgrade"),
        ('{"form', "does not hold the settings"),
        ('{"format": 1, "design": {"n": 5}}', "does not hold the settings"),
        ("[]", "does not hold the settings"),
    ],
)
def test_a_folder_of_unknown_origin_is_left_alone(reference, copy, settings, message, capsys):
    (copy / "run.json").unlink()
    if settings:
        (copy / "run.json").write_text(settings)
    assert simulate(copy) == 2
    assert re.search(message, capsys.readouterr().err)
    assert contents(copy) == contents(reference)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--models 6", "one of 1, 2"),
        ("--methods lasso", "one of sample"),
        ("--n 1", "n must be"),
        ("--p 0", "p must be"),
        ("--orders 0", "orders must be"),
        ("--replicates 0", "replicates must be"),
        ("--seed -1", "seed must be"),
        ("--jobs 0", "--jobs must be"),
        ("--scheduler=", "address is empty"),
    ],
)
def test_a_bad_option_is_refused_before_anything_is_written(tmp_path, options, message, capsys):
    assert simulate(tmp_path / "out", options) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_failing_method_leaves_the_others_standing(tmp_path, capsys):
    assert simulate(tmp_path / "some", "--n 4") == 0
    assert "Order-averaged failed in 8 of 8 fits. Too few samples" in capsys.readouterr().err
    assert (
        pd.read_csv(tmp_path / "some/summary.csv")["F"].notna().tolist() == [True, True, False] * 2
    )
    assert simulate(tmp_path / "all", "--n 4 --methods order_averaged") == 1


@pytest.mark.parametrize("name", [*OUTPUTS, "run.json", "journal.jsonl"])
def test_a_file_of_the_users_with_one_of_our_names_stops_a_new_run(tmp_path, name, capsys):
    (tmp_path / name).write_text("mine")
    assert simulate(tmp_path) == 2
    assert name in capsys.readouterr().err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "mine"}


@pytest.mark.parametrize("name", OUTPUTS)
def test_a_table_that_the_user_edited_stays_when_the_run_goes_on(reference, copy, name, capsys):
    edited = (copy / name).read_bytes() + b"my note\n"
    (copy / name).write_bytes(edited)
    for replicates in (2, 4):
        assert simulate(copy, replicates=replicates) == 0
    ours = name.replace(".", "-mcd.")
    assert ours in capsys.readouterr().err
    assert (copy / name).read_bytes() == edited
    assert (copy / ours).read_bytes() == (reference / name).read_bytes()


def test_tables_that_have_no_record_are_put_aside(reference, copy):
    """Earlier releases kept no record, so nothing says whether the user has edited them."""
    (copy / ".mcd-tables.json").unlink()
    assert simulate(copy, replicates=2) == 0
    assert contents(copy / "earlier") == contents(reference)
    assert pd.read_csv(copy / "summary.csv")["replicates"].eq(2).all()


def test_of_two_runs_that_start_together_one_gets_the_folder(tmp_path, monkeypatch):
    both_found_it_empty, dumps = Barrier(2), json.dumps

    def after_both_have_looked(settings):
        both_found_it_empty.wait(60)
        return dumps(settings)

    def start(seed):
        try:
            RunFolder(tmp_path, Design(seed=seed))
        except DataError:
            return None
        return seed

    monkeypatch.setattr(json, "dumps", after_both_have_looked)
    with ThreadPoolExecutor(2) as pool:
        [winner] = filter(None, pool.map(start, [1, 2]))
    assert read_design(tmp_path / "run.json").seed == winner
