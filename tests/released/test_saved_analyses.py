"""Saved analyses of every format open whole. The files are frozen: never write them again."""

import io
import json
import warnings
import zipfile
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mcd
from mcd.cli import main
from mcd.pipeline.saved import VERSION, save_analysis

HERE = Path(__file__).parent
FILES = sorted(HERE.rglob("*.mcd"))
each_file = pytest.mark.parametrize("path", FILES, ids=lambda path: str(path.relative_to(HERE)))
NOT_CHOICES = {"version", "scope", "shipped_sets"}


def manifest_of(file):
    with zipfile.ZipFile(file) as archive:
        return json.loads(archive.read("mcd-analysis.json"))


def cells(column):
    return [None if pd.isna(cell) else cell for cell in column]


def columns(frame):
    return {} if frame is None else {name: cells(column) for name, column in frame.items()}


def in_the_old_words(found):
    raw = found.raw
    kept = {
        **{name: getattr(raw, name) for name in ("title", "steps", "cautions")},
        **{name: columns(getattr(raw, name)) for name in ("covariates", "aliases", "depth")},
        "samples": list(raw.values.index),
        "variables": raw.names,
        "classes": None if raw.classes is None else cells(raw.classes),
        "class_name": None if raw.classes is None else raw.classes.name,
        "recipe": asdict(found.recipe),
        "options": asdict(found.options),
        "design": found.design and asdict(found.design),
        "with_estimate": found.estimate,
        "compared": found.compare,
        "asked": found.genes,
    }
    same = "notes method value settings fdr gene_sets module_names all_pairs"
    return json.loads(json.dumps(kept | {name: getattr(found, name) for name in same.split()}))


def assert_whole(found, file):
    with zipfile.ZipFile(file) as archive:
        assert found.raw.values.to_numpy("<f8").tobytes() == archive.read("values.f8")
        if "second.mcd" in archive.namelist():
            assert_whole(found.second, io.BytesIO(archive.read("second.mcd")))
    now = in_the_old_words(found)
    for key, saved in manifest_of(file).items():
        if key in ("covariates", "aliases", "depth"):
            assert now[key] == {column["name"]: column["values"] for column in saved}
        elif key in NOT_CHOICES or saved is None:
            continue
        elif key in ("recipe", "options", "design"):  # these have gained parts
            assert saved.items() <= now[key].items()
        else:
            assert now[key] == saved, key


def test_every_earlier_format_has_a_frozen_file():
    assert {manifest_of(path)["version"] for path in FILES} >= set(range(1, VERSION))


@each_file
def test_it_opens_whole_with_one_notice_and_is_saved_again_without_it(path):
    with pytest.warns(mcd.EstimateWarning, match="saved by another version") as notices:
        found = mcd.load_analysis(path)
    assert len(notices) == 1
    assert_whole(found, path)
    with warnings.catch_warnings(action="error"):
        assert_whole(mcd.load_analysis(io.BytesIO(save_analysis(found))), path)


@each_file
def test_it_gives_results(path):
    found = mcd.load_analysis(path)
    assert np.isfinite(found.covariance.to_numpy()).all()
    assert found.summary().count("saved by another version") == 1


def test_the_command_gives_the_notice_once(tmp_path, capsys):
    assert main(["analyse", str(HERE / "version3.mcd"), "--out", str(tmp_path)]) == 0
    assert "".join(capsys.readouterr()).count("saved by another version") == 1
    assert "saved by another version" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_names_follow_their_modules_and_the_second_table_is_tested():
    found = mcd.load_analysis(HERE / "version3.mcd")
    assert found.module_summary["name"].tolist() == ["Mine", "G2/M checkpoint"]
    assert found.replication["verdict"].tolist() == ["replicated"] * 2


def test_a_file_without_a_design_gets_one_that_knows_its_donors():
    assert manifest_of(HERE / "ab75e02/fit.mcd")["design"] is None
    assert mcd.load_analysis(HERE / "ab75e02/fit.mcd").design.subject == "donor"
