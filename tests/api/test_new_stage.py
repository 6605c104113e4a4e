"""One function and one entry reach every route, as docs/architecture.md says."""

import re

import pandas as pd
import pytest

import mcd
from mcd.cli import main
from mcd.pipeline import stages
from tests.api.test_ways_in import FRAME
from tests.browser import ROOT
from tests.ui.analyse.steps import dropped


@pytest.fixture
def restored_stages():
    before = list(stages.STAGES)
    yield
    stages.STAGES[:] = before


@pytest.mark.slow
def test_the_manuals_stage_reaches_every_route(tmp_path, capsys, restored_stages):
    manual = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    exec(re.search(r"```py\n(.*?)```", manual, re.DOTALL)[1], {})
    FRAME.to_csv(path := tmp_path / "study.csv")

    out = tmp_path / "out"
    degrees = mcd.analyse(path).degrees
    assert degrees["partners"].sum() == 2 * len(mcd.analyse(path).pairs)
    assert main(["analyse", str(path), "--no-estimate", "--out", str(out)]) == 0
    assert f"{degrees['variable'][0]} has the most partners" in capsys.readouterr().out
    pd.testing.assert_frame_equal(pd.read_csv(out / "degrees.csv"), degrees, check_dtype=False)
    assert "<h2>Degrees" in (out / "report.html").read_text(encoding="utf-8")
    assert mcd.load_analysis(out).degrees.equals(degrees)
    assert dropped(path.read_bytes(), "study.csv").dataframe[-1].value.equals(degrees)
