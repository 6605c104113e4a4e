"""What was written against release 8919780, or stored with it, still works.

That commit made the files in the folder of its name. Never write them again.
"""

import json
import pickle
import runpy
import shutil
from pathlib import Path
from urllib.parse import parse_qsl

import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone

import mcd
from mcd.cli import main
from tests.pages import open_page
from tests.ui.analyse.steps import downloads, reopened, table  # noqa: F401

FROZEN = Path(__file__).parent / "8919780"
INTERFACE = json.loads((FROZEN / "interface.json").read_text())
LINKS = json.loads((FROZEN / "links.json").read_text())


def test_results_keep_their_attributes():
    results = {
        "explore": mcd.explore(FROZEN / "study.csv"),
        "load_analysis": mcd.load_analysis(FROZEN / "fit/analysis.mcd"),
        "load_srbct": mcd.load_srbct(),
        "read_table": mcd.read_table(FROZEN / "study.csv"),
    }
    for function, names in INTERFACE["attributes"].items():
        assert set(names) <= set(dir(results[function]))


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_pickled_estimators_open_and_their_seeds_give_the_same_estimates():
    X = mcd.draw_sample(3, 20, 5, seed=1).values
    for name, old in pickle.loads((FROZEN / "estimators.pickle").read_bytes()).items():
        assert_allclose(clone(old).fit(X).covariance_, old.covariance_, atol=1e-8, err_msg=name)


@pytest.mark.parametrize(
    "script", ["explore/script.txt", "fit/script.txt", "script_example.txt", "script_upload.txt"]
)
def test_exported_scripts_find_their_numbers(script, tmp_path, capsys):
    shutil.copytree(FROZEN, tmp_path, dirs_exist_ok=True)
    runpy.run_path(str(tmp_path / script))
    assert "This matches" in capsys.readouterr().out


@pytest.mark.parametrize("command", ["explore", "fit"])
def test_saved_analyses_give_the_same_files(command, tmp_path, capsys):
    assert main([command, str(FROZEN / command / "analysis.mcd"), "--out", str(tmp_path)]) == 0
    assert set(INTERFACE["files"][command]) <= {path.name for path in tmp_path.iterdir()}
    for path in (FROZEN / command).glob("*.csv"):
        released, now = pd.read_csv(path), pd.read_csv(tmp_path / path.name)
        pd.testing.assert_frame_equal(now[released.columns], released, atol=1e-8)
    assert "corrected" not in capsys.readouterr().out


def test_a_saved_upload_reopens_in_the_app(downloads):  # noqa: F811
    reopened((FROZEN / "upload.mcd").read_bytes())
    assert len(table(downloads["pairs.csv"]())) == 62


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.slow
def test_links_give_the_same_findings(link, downloads):  # noqa: F811
    assert not open_page("genes", **dict(parse_qsl(link))).toast
    pairs, (count, total, sizes) = table(downloads["pairs.csv"]()), LINKS[link]
    assert len(pairs) == count
    assert pairs["sample_correlation"].abs().sum() == pytest.approx(total)
    assert table(downloads["module_summary.csv"]())["size"].tolist() == sizes
