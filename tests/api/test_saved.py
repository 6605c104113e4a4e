"""The saved analysis, whole and damaged. Earlier formats are in tests/released."""

import io
import json
import zipfile
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mcd
from mcd.api.analysis import Analysis
from mcd.estimators.fitting import FitOptions
from mcd.pipeline.saved import is_saved, save_analysis, zipped
from mcd.reading import limits
from tests.reports.awkward import awkward_frame

VERSION_1 = Path(__file__).parents[1] / "released" / "version1.mcd"


def full_analysis():
    values = awkward_frame(12).iloc[:, [0, 1, 3, 6, 8]].copy()
    values.iloc[0, 0], values.iloc[1, 1] = np.nan, np.inf
    classes = pd.Series(["ill", "=well"] * 5 + ["ill", None], values.index, name="group")
    facts = {"=lane": ["1", "2", None] * 4, "age": [np.nan, *np.arange(11) / 2]}
    raw = mcd.Dataset("таблица.csv", values, classes, steps=("A step.",), cautions=("A doubt.",))
    return Analysis(
        replace(raw, covariates=pd.DataFrame(facts, values.index)),
        mcd.Recipe(infinite_as_missing=True, missing="impute", screening="variance", count=4),
        options=FitOptions(3, 7, False, "cv", True, None, (("=1+1",), (0,))),
        value=0.05,
        notes=("A note.",),
        settings={"source": "upload", "M": "7"},
    )


def assert_same(loaded, original):
    pd.testing.assert_frame_equal(loaded.raw.values, original.raw.values, check_exact=True)
    pd.testing.assert_series_equal(loaded.raw.classes, original.raw.classes)
    assert loaded.raw.digest == original.raw.digest
    for name in {field.name for field in fields(Analysis) if field.init} - {"raw"}:
        assert getattr(loaded, name) == getattr(original, name), name


def load(content):
    return mcd.load_analysis(io.BytesIO(content))


def edited(values=None, **changes):
    with zipfile.ZipFile(VERSION_1) as archive:
        manifest = json.dumps(json.loads(archive.read("mcd-analysis.json")) | changes).encode()
        return zipped(
            {"mcd-analysis.json": manifest, "values.f8": values or archive.read("values.f8")}
        )


def test_everything_comes_back():
    assert_same(load(save_analysis(full_analysis())), full_analysis())


def test_it_is_told_from_other_zips_even_when_cut_short():
    assert is_saved(io.BytesIO(VERSION_1.read_bytes()[:60]))
    assert not is_saved(io.BytesIO(zipped({"table.csv": b"a,b\n1,2"})))


def test_damaged_bytes_give_only_a_data_error():
    content, rng, refused = save_analysis(full_analysis()), np.random.default_rng(0), 0
    for trial in range(600):
        damaged, place = bytearray(content), rng.integers(len(content))
        if trial % 3:
            damaged[place] ^= rng.integers(1, 256)
        else:
            del damaged[place:]
        try:
            assert_same(load(damaged), full_analysis())  # some of a zip's bytes mean nothing
        except mcd.DataError:
            refused += 1
    assert refused > 450


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"version": 99}, "format version 99"),
        ({"fdr": 2}, "fdr"),
        ({"covariates": [{"name": "age", "kind": "quantity", "values": [1]}]}, "damaged"),
        ({"method": "eval"}, "method must be"),
        ({"options": {"seed": "x"}}, "random_state must be"),
        ({"options": {"penalty_rule": 3}}, "penalty_rule must be"),
        ({"options": {"groups": [[{}]]}}, "groups must be"),
        ({"recipe": {"count": -1}}, "count must be"),
        ({"value": "1"}, "value must be"),
        ({"settings": {"M": 5}}, "damaged"),
        ({"variables": ["a"] * 5}, "damaged"),
        ({"classes": ["a"]}, "damaged"),
        ({"title": "\ud800"}, "damaged"),
        ({"values": bytes(8)}, "damaged"),
        ({"values": bytes(10**6)}, "larger than"),
    ],
)
def test_wrong_contents_are_refused(changes, cause):
    with pytest.raises(mcd.DataError, match=cause):
        load(edited(**changes))


def test_too_many_cells_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 59)
    with pytest.raises(mcd.DataError, match="million cells"):
        mcd.load_analysis(VERSION_1)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(mcd.DataError, match=r"absent\.mcd"):
        mcd.load_analysis(tmp_path / "absent.mcd")
