"""One table gives one answer, however it comes in."""

import io
import re
import zipfile
from pathlib import Path

import anndata
import pandas as pd
import polars as pl
import pytest

import mcd
from mcd.cli import main
from tests.api.study import counts
from tests.ui.analyse.steps import (
    choose,
    downloads,  # noqa: F401
    dropped,
)

FRAME = counts()
TABLES = ("pairs", "module_summary", "traits", "module_differences", "submodule_summary")


def annotated():
    values = FRAME.iloc[:, 3:]
    return anndata.AnnData(values.to_numpy(), FRAME.iloc[:, :3], pd.DataFrame(index=values.columns))


def assert_same(found, expected):
    assert found.recipe == expected.recipe
    assert found.design == expected.design
    for name in TABLES:
        pd.testing.assert_frame_equal(getattr(found, name), getattr(expected, name), obj=name)


@pytest.mark.slow
def test_every_way_in_gives_the_same_answer(tmp_path, downloads):  # noqa: F811
    FRAME.to_csv(path := tmp_path / "study.csv")
    choices = {"adjust_for": "batch", "estimate": False}
    expected = mcd.analyse(path, **choices)
    assert expected.recipe.transform == "log_depth"
    assert expected.design.classes == "condition"
    assert "age" not in expected.data.names
    assert 60 < len(expected.pairs) < 200  # 90 are planted, and depth would link all 3,160

    arrow = pd.read_csv(path, index_col=0, dtype_backend="pyarrow")
    frames = (FRAME, FRAME.reset_index(), arrow, pl.read_csv(path), annotated())
    for data in (str(path), *frames, mcd.read_table(path), expected.raw):
        assert_same(mcd.analyse(data, **choices), expected)

    flags = ["--adjust-for", "batch", "--no-estimate", "--out", str(tmp_path / "command")]
    assert main(["analyse", str(path), *flags]) == 0
    saved = expected.save(tmp_path / "python")
    for file in saved.iterdir():
        # A workbook holds the time of day, and the record holds the workbook's digest.
        if file.name not in ("results.xlsx", ".mcd-files.json"):
            assert file.read_bytes() == (tmp_path / "command" / file.name).read_bytes(), file.name
    for data in (saved, saved / "analysis.mcd", mcd.load_analysis(saved / "analysis.mcd")):
        assert_same(mcd.analyse(data), expected)

    choose(dropped(path.read_bytes(), "study.csv"), "Remove the effect of", ["batch"])
    everything = zipfile.ZipFile(io.BytesIO(downloads["results.zip"]()))
    for name in (f"{table}.csv" for table in TABLES):
        assert everything.read(name) == (saved / name).read_bytes(), name
    # The workbench's report adds the covariance of its selection.
    added = rb"(?s)<h2>The covariance</h2>.*?(?=<h2>(?!What each trend|The network of the sparse))"
    report, count = re.subn(added, b"", everything.read("report.html"))
    assert (report, count) == ((saved / "report.html").read_bytes(), 1)


def test_a_keyword_changes_one_choice_and_a_saved_analysis_keeps_the_rest(tmp_path):
    suggested = mcd.analyse(FRAME)
    found = mcd.analyse(FRAME, count=40, exclude=["s1"], fdr=0.2, random_state=3)
    changed = {k for k, value in vars(found.recipe).items() if value != vars(suggested.recipe)[k]}
    assert changed == {"count", "exclude"}
    again = mcd.analyse(found, classes=False)
    assert (again.recipe, again.fdr, again.seed) == (found.recipe, 0.2, 3)
    assert again.data.classes is None
    assert mcd.analyse(found, fdr=0.05).fdr == 0.05
    assert mcd.analyse(FRAME, mcd.Recipe(transform="log2")).recipe == mcd.Recipe(transform="log2")


def test_public_functions_take_what_the_others_return():
    table, recipe = (
        mcd.read_table(FRAME),
        mcd.Recipe(transform="log2", names="MX1", screening="list"),
    )
    found = mcd.explore(table, mcd.Recipe(transform="log2", screening="variance", count=6))
    for data in (table, found, found.raw, FRAME):
        assert mcd.prepare(data, recipe).names == ["MX1"]
    assert mcd.analyse(found.data).data.names == found.data.names
    assert mcd.losses(found.covariance, mcd.SampleCovariance().fit(found.data).covariance_)["F"] > 0


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"subject": "donor"}, "no column 'donor'.*'batch'"),
        ({"classes": "nothing"}, "nothing"),
        ({"compare": ["ill", "dead"]}, "two different classes of 'ill', 'well'"),
        ({"genes": ["NOPE1"]}, "Not in the table.*'NOPE1'"),
        ({"replicate": "absent.csv"}, "absent.csv"),
        ({"design": {"colour": 1}}, "Give classes, subject and time"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"estimate": "yes"}, "estimate"),
    ],
)
def test_a_wrong_choice_is_refused_at_once(choices, message):
    with pytest.raises(mcd.DataError, match=message):
        mcd.analyse(FRAME, **choices)


def test_data_that_are_read_already_take_no_sample_sheet():
    with pytest.raises(mcd.DataError, match="read already"):
        mcd.analyse(mcd.read_table(FRAME), sample_sheet=Path("sheet.csv"))
