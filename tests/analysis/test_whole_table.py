"""What `mcd.analyse` promises of modules, from a table to their names and replication."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import mcd
from mcd.core.runtime.cluster import use_scheduler
from tests.analysis import known_biology as known
from tests.analysis.tables import equicorrelated, frame, planted_modules


def test_the_blood_cells_markers_fall_into_four_modules():
    modules = mcd.analyse("pbmc").modules
    markers = [["CD79A", "CD79B", "MS4A1"], ["CD3D", "CD3E"], ["NKG7", "GNLY"], ["LYZ", "CST3"]]
    assert all(modules[genes].nunique() == 1 for genes in markers)
    assert len({modules[genes[0]] for genes in markers} - {0}) == 4


@pytest.mark.parametrize("count", [500, 5000])
def test_a_strong_module_in_ten_samples_stays_as_more_genes_are_kept(count):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(10, count))
    X[:, :40] = rng.permutation(np.linspace(-3, 3, 10))[:, None] + X[:, :40]
    labels = mcd.analyse(frame(X)).modules.to_numpy()
    assert labels.max() == 1
    assert labels[:40].mean() > 0.75
    assert labels[40:].sum() < 20


def test_a_small_module_of_the_most_variable_genes_outlasts_many_quiet_ones():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(10, 4000))
    X[:, :25] += rng.permutation(np.linspace(-2.5, 2.5, 10))[:, None]
    found = mcd.analyse(frame(X))
    assert found.modules.iloc[:25].eq(1).sum() >= 20
    assert found.modules.iloc[25:].gt(0).mean() < 0.01
    assert found.module_summary["stability"].gt(0.5).all()


@known.needs_studies
@pytest.mark.slow
def test_a_real_module_in_ten_samples_is_not_drawn_into_the_trend():
    found = mcd.analyse(known.STUDIES.parent / "exports" / "bgi_fpkm_with_stats.csv.gz")
    assert len(found.modules) == 5000
    for members in known.as_sets(mcd.analyse(found, count=500).modules):
        homes = found.modules.reindex(list(members))
        assert homes[homes > 0].value_counts().max() > 0.7 * len(members)


def test_too_few_shared_genes_are_among_the_cautions():
    first, second = (frame(planted_modules(np.random.default_rng(k), 50)[0]) for k in range(2))
    found = mcd.analyse(first, replicate=second.add_prefix("other_"), estimate=False)
    assert any("share too few genes" in text for text in found.cautions)


@pytest.mark.parametrize("n", [10, 60])
def test_shuffled_data_are_not_grouped(n):
    rng = np.random.default_rng(n)
    found = mcd.analyse(rng.permuted(planted_modules(rng, n, p=1000)[0], axis=0))
    assert found.modules.gt(0).mean() < 0.01
    assert found.submodules.gt(0).mean() < 0.01


def test_rows_of_one_gene_and_control_probes_make_no_module(tmp_path):
    rng = np.random.default_rng(0)
    X = np.hstack([*(equicorrelated(rng, 40, 8, 0.9) for _ in range(3)), rng.normal(size=(40, 76))])
    probes = [f"AFFX-Bio{k}_at" if 8 <= k < 16 else f"{k}_at" for k in range(100)]
    table = frame(X + 8).T.set_axis(pd.Index(probes, name="probe"))
    table.insert(0, "Gene Symbol", ["XIST"] * 8 + [f"GENE{k}" for k in range(92)])
    table.to_csv(path := tmp_path / "probes.csv")
    found = mcd.analyse(path)
    assert found.modules.max() == 1
    assert found.modules[probes[16:24]].eq(1).all()
    assert set(found.pairs.head(28)[["source", "target"]].stack()) == set(probes[16:24])


@pytest.mark.slow
def test_a_dask_cluster_does_the_heavy_stages_and_changes_nothing():
    distributed = pytest.importorskip("distributed")
    first, second = (planted_modules(np.random.default_rng(k), 40, p=1000)[0] for k in range(2))
    here, there = (mcd.analyse(frame(first)) for _ in range(2))
    parts = [
        lambda found: found.module_summary,
        lambda found: found.submodules,
        lambda found: found.replicate(frame(second)),
    ]
    expected = [part(here) for part in parts]
    local = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp"}
    with (
        distributed.LocalCluster(n_workers=2, processes=False, **local) as cluster,
        use_scheduler(cluster.scheduler_address),
    ):
        for part, result in zip(parts, expected, strict=True):
            before = cluster.scheduler.n_tasks
            assert part(there).equals(result)
            assert cluster.scheduler.n_tasks > before


@known.needs_studies
@pytest.mark.slow
def test_the_liver_tutorial_takes_one_command(tmp_path):
    arguments = (
        "analyse LiverFemale3600.csv.gz --sample-sheet ClinicalTraits.csv "
        "--replicate LiverMale3600.csv.gz"
    )
    words = [known.STUDIES / "liver" / w if ".csv" in w else w for w in arguments.split()]
    command = [sys.executable, "-m", "mcd", *words, "--out", tmp_path]
    printed = subprocess.check_output(command, encoding="utf-8", stderr=subprocess.DEVNULL)
    modules, traits, replication = (
        pd.read_csv(tmp_path / f"{name}.csv", index_col="module")
        for name in ("module_summary", "traits", "replication")
    )
    weight = traits.loc[traits["fact"] == "weight_g", "correlation"].abs()
    assert weight.max() >= 0.6
    assert modules["name"].notna().sum() >= 5
    assert re.search(rf"Module {weight.idxmax()} \(.+\) goes with 'weight_g'", printed)
    assert replication.loc[weight.idxmax(), "verdict"] == "replicated"
    assert (replication["q"] <= 0.05).mean() > 0.9
    assert len(pd.read_csv(tmp_path / "replication_scores.csv")) == 124
    assert sum(path.stat().st_size for path in tmp_path.iterdir()) < 30e6
