"""What was written against the first release, or stored with it, still works.

The files here were made by commit 3409923 (version2.mcd by its successor). Never write them again.
The saved analyses and the simulation folder are also opened in tests/reports and tests/cli.
"""

import inspect
import json
import pickle
import runpy
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone

import mcd
from mcd.cli import build_parser
from tests.pages import open_page, rerun
from tests.reports.awkward import awkward_csv
from tests.ui.analyse.steps import downloads, table  # noqa: F401

HERE = Path(__file__).parent
each_release = pytest.mark.parametrize(
    "interface", [json.loads(path.read_text()) for path in sorted(HERE.rglob("interface.json"))]
)
LINKS = json.loads((HERE / "links.json").read_text())


@each_release
def test_names_arguments_and_defaults_remain(interface):
    assert set(interface["names"]) <= set(mcd.__all__)
    assert set(interface["methods"]) <= set(mcd.METHODS)
    for name, released in interface["signatures"].items():
        now = [
            [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
            for each in inspect.signature(getattr(mcd, name)).parameters.values()
        ]
        positional = [each for each in released if each[1] == "POSITIONAL_OR_KEYWORD"]
        assert now[: len(positional)] == positional
        assert all(each in now for each in released), name
        assert all(each in released or each[2] is not None for each in now), name


@each_release
def test_flags_and_their_defaults_remain(interface):
    commands = build_parser()._subparsers._group_actions[0].choices
    for command, released in interface["flags"].items():
        actions = commands[command]._actions
        now = {flag: repr(action.default) for action in actions for flag in action.option_strings}
        assert released.items() <= now.items()


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_pickled_estimators_open_and_their_seeds_give_the_same_estimates():
    X = mcd.draw_sample(3, 20, 5, seed=1).values
    fitted = pickle.loads((HERE / "estimators.pickle").read_bytes())
    for name, old in fitted.items():
        new = clone(old).fit(X)
        assert_allclose(new.covariance_, old.covariance_, atol=1e-8, err_msg=name)
        assert old.score(X) == pytest.approx(new.score(X))
    grouped = fitted["groups"]
    assert all(order.index(1) < order.index(0) for order in grouped.orders_.tolist())
    assert_allclose(grouped.covariance_at(grouped.penalty_), grouped.covariance_)


@pytest.mark.parametrize("source", ["model", "example", "upload"])
def test_exported_scripts_find_their_numbers(source, tmp_path, capsys):
    (tmp_path / "table.csv").write_bytes(awkward_csv())
    (script := tmp_path / "script.py").write_bytes((HERE / f"script_{source}.txt").read_bytes())
    runpy.run_path(str(script))
    assert "This matches" in capsys.readouterr().out


@pytest.mark.parametrize("link", LINKS)
def test_links_give_the_same_estimate(link, downloads):  # noqa: F811
    assert not open_page("genes", **dict(parse_qsl(link))).toast
    covariance, (names, norm, nonzero) = table(downloads["covariance.csv"]()), LINKS[link]
    assert list(covariance.columns) == names
    assert np.linalg.norm(covariance) == pytest.approx(norm)
    assert np.count_nonzero(covariance) == nonzero


def test_a_saved_upload_reopens_on_the_papers_estimate(downloads):  # noqa: F811
    file = ("saved.mcd", (HERE / "upload.mcd").read_bytes(), "application/zip")
    rerun(open_page("genes", p=3, M=2).file_uploader[0].set_value(file))
    assert np.linalg.norm(table(downloads["covariance.csv"]())) == pytest.approx(5.47447519)
