"""The findings are those that a biologist would give, whatever carries no information."""

import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.cluster import hierarchy
from sklearn.metrics import adjusted_rand_score

import mcd
from mcd.analysis.design.survival import find_survival
from mcd.analysis.traits.survival import score_test
from mcd.core.runtime.arrays import ranks_of
from mcd.data.covariates import levels_in_order
from mcd.reports.view import View
from tests.analysis import designs
from tests.analysis import known_biology as known
from tests.analysis.designs import blocks, labelled
from tests.analysis.tables import frame


def analyse(table, **choices):
    return mcd.analyse(table, estimate=False, n_jobs=1, **choices)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_ranks_are_scipys(rng):
    X = np.where(rng.uniform(size=(30, 20)) < 0.2, np.nan, rng.poisson(3, (30, 20)))
    np.testing.assert_array_equal(ranks_of(X), stats.rankdata(X, axis=0, nan_policy="omit"))


def test_the_classes_difference_stays_whole_where_batches_overlap_with_them(rng):
    found = analyse(designs.uneven_batches(rng, 0, shift=2))
    means = found.data.values.groupby(found.data.classes).mean()
    shifts = (means.loc["on"] - means.loc["off"]).to_numpy()
    assert np.mean(shifts[70:] * (-1) ** np.arange(80)) == pytest.approx(2, abs=0.15)
    assert (found.pairs["source"].str[1:].astype(int) < 70).mean() < 0.1
    assert len(found.specific_pairs) <= 5
    assert found.differences.empty


LIMMA = """
library(limma)
X <- as.matrix(read.csv("{0}/expression.csv.gz", row.names = 1))
samples <- read.csv("{0}/samples.csv", row.names = 1)[colnames(X), ]
kept <- model.matrix(~outcome, samples)
write.csv(removeBatchEffect(X, samples$batch, design = kept), "values.csv")
fit <- eBayes(lmFit(X, model.matrix(~ outcome + factor(batch), samples)))
write.csv(topTable(fit, coef = 2:5, number = Inf), "tests.csv")
"""


@known.needs_studies
@pytest.mark.slow
def test_the_bladders_values_and_tests_are_limmas(tmp_path):
    folder = known.STUDIES / "bladder"
    if not shutil.which("Rscript") or subprocess.call(["Rscript", "-e", "library(limma)"]):
        pytest.skip("R has no limma")
    (tmp_path / "limma.R").write_text(LIMMA.format(folder))
    subprocess.check_call(["Rscript", "limma.R"], cwd=tmp_path)
    found = analyse(folder / "expression.csv.gz", sample_sheet=folder / "samples.csv")
    ours, theirs = found.data.values, pd.read_csv(tmp_path / "values.csv", index_col=0).T
    theirs = theirs.loc[ours.index, ours.columns]
    np.testing.assert_allclose(ours - ours.mean(), theirs - theirs.mean(), atol=1e-8)
    q = found.gene_traits.query("fact == 'outcome'").set_index("variable")["q"]
    limmas = pd.read_csv(tmp_path / "tests.csv", index_col=0)["adj.P.Val"][q.index]
    assert q.corr(limmas, "spearman") > 0.9
    assert ((q < 0.05) == (limmas < 0.05)).mean() > 0.9


@pytest.mark.slow
def test_modules_ignore_the_seed_the_order_of_the_table_and_its_units(rng):
    logs = mcd.load_srbct().values.iloc[:, :600] + rng.normal(8, 1.5, 600)
    tree = hierarchy.linkage(logs, "average")
    for values in (logs, 2**logs):
        expected = analyse(values).modules
        assert expected.max() > 3
        changes = [values.iloc[hierarchy.leaves_list(tree)], values.iloc[::-1, ::-1], values / 1000]
        for found in (analyse(values, random_state=1), *map(analyse, [*changes, 5 * values])):
            assert not found.design.infers_time
            assert adjusted_rand_score(expected, found.modules[expected.index]) > 0.95


def test_a_series_is_found_by_its_values_if_its_names_are_random(rng):
    table = designs.series(rng, 0).set_axis(designs.ids("id", rng.permutation(designs.N)))
    assert analyse(table).design.rows_in_order


def test_the_positions_of_an_anndata_are_found(rng, tmp_path):
    anndata, table = pytest.importorskip("anndata"), designs.spots(rng, 0, side=10)
    table.index, table.columns = (names.astype(object) for names in table.axes)  # for AnnData 0.12
    spots = anndata.AnnData(table.iloc[:, :-2], obsm={"spatial": 1.5 * table.to_numpy()[:, -2:]})
    spots.write_h5ad(tmp_path / "spots.h5ad")
    for source in (spots, tmp_path / "spots.h5ad"):
        assert analyse(source).design.positions == ("spatial_x", "spatial_y")
    with pytest.raises(mcd.DataError, match="two columns"):
        analyse(spots, positions="spatial_x")


def test_a_gene_that_is_on_in_one_small_class_is_expressed(rng):
    counts = rng.poisson(50 + rng.lognormal(5, 1, 700), (32, 700))
    counts[2:, :30] = 0
    counts[:, 30] = 200 * (np.arange(32) % 16 == 0)  # as many samples, of two classes
    names = analyse(labelled(counts, tissue=np.repeat(list("abcdefghijklmnop"), 2))).data.names
    assert {f"g{j}" for j in range(31)} - set(names) == {"g30"}


@pytest.mark.parametrize("runs", [1, 4])
def test_the_ends_of_a_time_course_are_no_outliers_and_a_spike_is(rng, runs):
    day = np.arange(48 // runs).repeat(runs)
    X = np.outer(np.exp(-day * runs / 4), rng.normal(0, 8, 200)) + rng.normal(size=(48, 200))
    X[30] += rng.normal(0, 4, 200)
    flags = analyse(labelled(X, day=day), classes=False).samples["flag"]
    assert flags.index[flags != ""].tolist() == ["s30"]


def test_a_course_is_told_by_its_largest_departure_and_drawn_in_order(rng):
    minutes = np.repeat([0, 15, 30, 120, 180], 6)
    X = rng.normal(size=(30, 80))
    X[:, :20] += 2 * np.repeat([0.8, 1.1, -1.8, -0.8, 0.3], 6)[:, None]
    X[:, 20:40] += np.repeat([0, 1, 2, 4, 4], 6)[:, None]
    found = analyse(labelled(X, minute=[f"{m} min" for m in minutes]))
    relations = found.traits.set_index("module")["relation"][found.modules[["g0", "g20"]]]
    assert relations.tolist() == ["dips at 30 min", "rises with it"]
    rows = found.plot.gene("g0", "minute").layout.yaxis.ticktext
    assert [row.split()[0] for row in rows] == ["0", "15", "30", "120", "180"]


@pytest.mark.parametrize(
    "labels", [["-5", "0.5", "2", "10"], ["30 min", "1 h", "12 h", "2 days"], ["P2", "P10", "Q1"]]
)
def test_labels_with_numbers_are_in_their_order(labels):
    assert levels_in_order(pd.Series(labels[::-1])) == labels


def test_dates_are_no_groups_unless_they_are_of_processing(rng):
    X, days = (
        blocks(rng, 0.6),
        pd.Timestamp("2012-01-01") + pd.to_timedelta(rng.integers(900, size=60), "D"),
    )
    X[:20, :10] += 3
    facts = {
        "diagnosis": days.strftime("%m/%d/%Y"),
        "born": np.tile(days[:6].astype(str), 10),
        "scan_date": np.tile(days[:4].astype(str), 15),
    }
    found = analyse(labelled(X, subtype=np.where(np.arange(60) < 20, "fusion", "none"), **facts))
    assert (found.design.classes, found.design.batches) == ("subtype", ("scan_date",))
    assert not found.traits.query("fact != 'subtype'")["relation"].str.contains("highest").any()
    [first, *_] = re.findall(r"goes with '(\w+)'", found.summary())
    assert first == "subtype"


def test_the_score_test_of_two_groups_is_the_log_rank_test(rng):
    is_high, times, events = (
        rng.uniform(size=80) < 0.5,
        rng.exponential(size=80),
        rng.uniform(size=80) < 0.7,
    )
    groups = (stats.CensoredData.right_censored(times[g], ~events[g]) for g in (is_high, ~is_high))
    assert score_test(1.0 * is_high[:, None], times, events) == pytest.approx(
        stats.logrank(*groups).statistic
    )


def test_survival_is_one_trait_with_curves(rng):
    found = analyse(designs.survival(rng, effect=1))
    assert (found.design.classes, found.design.time) == (None, None)
    assert set(found.traits["fact"]) == {"os_days"}
    assert (
        f"{found.modules['g0']} goes with 'os_days' (shorter survival where high" in found.summary()
    )
    high, low = found.plot.gene("g0", "os_days").data
    assert np.interp(500, high.x, high.y) < np.interp(500, low.x, low.y)


@pytest.mark.parametrize(
    ("time", "event", "labels"),
    [
        ("OS.time", "OS", (0, 1)),
        ("OS_MONTHS", "OS_STATUS", ("0:LIVING", "1:DECEASED")),
        ("time", "status", (1, 2)),
        ("days_to_last_follow_up", "vital_status", ("Alive", "Dead")),
        ("rfs_time", "relapse", ("no", "yes")),
        ("survival (months)", "censored", (1, 0)),
    ],
)
def test_survival_is_known_by_its_headings(rng, time, event, labels):
    events = rng.uniform(size=40) < 0.3
    columns = pd.DataFrame({time: rng.exponential(30, 40), event: np.take(labels, 1 * events)})
    assert find_survival(dict(columns.items()))[time].events.tolist() == events.tolist()


def test_a_time_course_with_a_status_is_no_survival():
    columns = {"time": pd.Series(np.arange(10).repeat(4)), "status": pd.Series([0, 1] * 20)}
    assert not find_survival(columns)


def test_cells_with_no_donor_speak_of_themselves_and_of_no_negligible_effect(rng):
    levels = rng.normal(-1.5, 1, 100) + blocks(rng, 0.9, 4000, 100)
    is_on = np.arange(4000) % 2
    levels[:, :20] += np.outer(is_on, np.repeat([2.5, 0.25], 10))
    found = analyse(labelled(rng.poisson(np.exp(levels)), condition=np.where(is_on, "on", "off")))
    assert (found.traits["q"] <= 0.05).sum() >= 2
    summary = found.summary()
    assert "among these cells only: 1 of the" in summary
    assert "independent samples" not in summary.partition("Design")[2].partition("\n")[0]
    assert not re.search(r"q = 0[^.]", summary)
    assert "cells only" not in analyse(designs.cells(rng, 0, n=300, n_donors=6)).summary()


def test_the_specific_pairs_lead_and_a_list_has_its_own(rng, monkeypatch):
    monkeypatch.setattr("mcd.pipeline.pipeline._MOST_PAIRS", 100)
    found = analyse(designs.hidden_batch(rng, 0.6), genes=["g0", "g1"])
    summary = found.summary()
    assert summary.index("are specific: correlated beyond 1 broad trend") < summary.index("in all")
    assert "Pairs found among these alone: 1 of 1." in summary
    listed = {*zip(found.pairs["source"], found.pairs["target"], strict=True)}
    pair = next(
        p for p in found.specific_pairs.iloc[:, :2].itertuples(index=False) if p not in listed
    )
    assert len(View(found, listed=tuple(pair)).own_pairs.specific.table) == 1


def test_a_name_describes_the_hubs_or_there_is_none(rng):
    strengths = np.linspace(3, 1, 100)
    X = rng.normal(size=(100, 400))
    X[:, :100] += np.outer(rng.normal(size=100), strengths)
    fringe, hubs = designs.ids("g", range(70, 100)), designs.ids("g", range(12))
    assert analyse(frame(X), gene_sets={"Fringe": fringe}).module_summary["name"][1] == ""
    found = analyse(frame(X), gene_sets={"Fringe": fringe, "Core": hubs})
    assert "Module 1 (Core: 12% of its genes)" in found.summary()


@known.needs_studies
@pytest.mark.slow
def test_the_stimulated_cells_modules_have_plain_names():
    found = analyse(known.STUDIES / "interferon/counts.rds")
    names = found.module_summary["name"][found.modules[["S100A8", "ISG15", "DNAJB1"]]]
    assert re.fullmatch(r"CD14\+ Monocyte.*;Interferon.*;.*(folding|heat).*", ";".join(names))


DEFAULTS = known.STUDIES.parent / "defaults"


@known.needs_studies
@pytest.mark.parametrize(
    "name",
    [
        "recorded_batch",
        "batch_corrected_zeros",
        "joined_with_zeros",
        "log_ratios_given",
        "depth_in_logs",
        "failed_sample",
    ],
)
def test_the_small_studies_of_unrelated_genes_give_no_finding(name):
    sheet = next(DEFAULTS.glob(f"{name}.sheet.csv"), None)
    found = analyse(DEFAULTS / f"{name}.csv", sample_sheet=sheet)
    assert (len(found.pairs) <= 5, found.modules.max(), found.cautions) == (True, 0, [])
