"""Programs written against a release still run.

A folder is named after the commit that made its files; 3409923 made most of the loose ones.
Never write them again.
"""

import inspect
import json
import runpy
import shutil
from pathlib import Path

import pytest

import mcd
from mcd.cli import build_parser, main
from tests.reports.awkward import awkward_csv

HERE = Path(__file__).parent
INTERFACE = json.loads((HERE / "ab75e02/interface.json").read_text())


def test_the_public_names_and_their_arguments_remain():
    assert set(INTERFACE["names"]) <= set(mcd.__all__)
    assert set(INTERFACE["methods"]) <= set(mcd.METHODS)
    for name, released in INTERFACE["signatures"].items():
        now = inspect.signature(getattr(mcd, name)).parameters
        positional = [each for each in now if now[each].kind is now[each].POSITIONAL_OR_KEYWORD]
        assert positional[: len(released["positional"])] == released["positional"], name
        assert set(released["keywords"]) <= set(now), name


@pytest.mark.parametrize("command", INTERFACE["flags"])
def test_the_flags_remain(command):
    actions = build_parser([command])._subparsers._group_actions[0].choices[command]._actions
    now = {flag for action in actions for flag in action.option_strings}
    assert not set(INTERFACE["flags"][command]) - now


@pytest.mark.parametrize("command", INTERFACE["files"])
def test_a_command_writes_the_files_that_it_did(command, tmp_path):
    assert main([command, str(HERE / f"ab75e02/{command}.mcd"), "--out", str(tmp_path)]) == 0
    assert not set(INTERFACE["files"][command]) - {path.name for path in tmp_path.iterdir()}


@pytest.fixture
def printed_by(tmp_path, capsys):
    """Run a frozen script beside the files that it was exported with."""
    shutil.copytree(HERE, tmp_path, dirs_exist_ok=True)
    shutil.copy(HERE / "ab75e02/analyse.mcd", tmp_path / "ab75e02/analysis.mcd")
    (tmp_path / "table.csv").write_bytes(awkward_csv())

    def run(script):
        runpy.run_path(str(tmp_path / script))
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize(
    "script",
    ["script_model.txt", "script_example.txt", "script_upload.txt"],
)
def test_a_script_of_the_papers_estimate_finds_its_numbers(script, printed_by):
    assert "This matches" in printed_by(script)


@pytest.mark.parametrize(
    "script",
    [
        "8919780/fit/script.txt",  # it had the most variable genes in another order
        "8919780/explore/script.txt",
        "8919780/script_example.txt",
        "8919780/script_upload.txt",
        "ab75e02/script_analyse.txt",
    ],
)
def test_a_script_of_an_analysis_runs_to_its_end(script, printed_by):
    """Its findings may have improved."""
    assert printed_by(script).splitlines()[-1].startswith(("This matches", "This DIFFERS"))
