"""The estimate of tables with gaps, gross values and repeated probes, and of gene subsets."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mcd
from mcd.cli import main
from mcd.core.runtime.arrays import to_correlation
from tests.api.study import CELL_CYCLE, counts
from tests.chance import seeds

(SEED,) = seeds(1)


def one_trend(n, p, seed=0):
    """Variables of variance one that all correlate at 0.5."""
    random = np.random.default_rng(SEED + seed)
    values = (random.normal(size=(n, 1)) + random.normal(size=(n, p))) / np.sqrt(2)
    return pd.DataFrame(values, [f"s{k}" for k in range(n)]).add_prefix("v")


def estimated(data, **choices):
    found = mcd.analyse(data, mcd.Recipe(missing="keep"), design=False, n_orders=10, **choices)
    return found, found.covariance.to_numpy()


@pytest.mark.parametrize("method", ["trends_sparse", "sample"])
@pytest.mark.parametrize(("n", "p"), [(400, 8), (60, 100)])
def test_a_half_missing_variable_keeps_its_variance_and_correlations(n, p, method):
    table = one_trend(n, p)
    table.iloc[: n // 2, :4] = np.nan
    _, covariance = estimated(mcd.Dataset("", table), method=method)
    assert_allclose(np.diag(covariance)[:4], table.var()[:4], rtol=0.03)
    correlation = to_correlation(covariance)
    assert correlation[:4, 4:].mean() > 0.75 * correlation[4:, 4:][np.triu_indices(p - 4, 1)].mean()


def test_gaps_scattered_through_a_wide_table_invent_no_correlation():
    random = np.random.default_rng(SEED)
    table = pd.DataFrame(random.normal(size=(40, 100))).add_prefix("v")
    _, covariance = estimated(
        mcd.Dataset("", table.mask(random.random(table.shape) < 0.3)), method="sample"
    )
    assert np.std(to_correlation(covariance)[np.triu_indices(100, 1)]) < 1.1 / np.sqrt(39)


@pytest.mark.parametrize(("n", "size"), [(20, 60), (300, 90), (300, -1e6)])
def test_a_gross_value_is_left_out_and_named_unless_it_is_wanted(n, size):
    table = one_trend(n, 8)
    slipped = table.copy()
    slipped.iloc[7, 2] = size
    found, covariance = estimated(mcd.Dataset("", slipped))
    assert covariance[2, 2] / table["v2"].var() == pytest.approx(1, abs=0.4)
    assert to_correlation(covariance)[2, 3:].mean() > 0.5 * table.corr().iloc[2, 3:].mean()
    (step,) = (line for line in found.summary().splitlines() if "gross" in line)
    assert "'v2' in sample 's7'" in step
    assert "keep_gross=True" in step
    assert mcd.analyse(found, keep_gross=True).covariance.iloc[2, 2] > 5


def test_a_gross_value_leaves_no_trace_in_its_class_mean():
    table, classes = one_trend(60, 8), np.repeat(["a", "b", "c"], 20)
    clean = table.groupby(classes).transform(lambda part: part - part.mean())["v2"].var()
    table.iloc[7, 2] = 80
    data = mcd.Dataset("", table, pd.Series(classes, table.index))
    assert estimated(data, center_classes=True)[1][2, 2] / clean == pytest.approx(1, abs=0.3)


def test_a_small_class_heavy_tails_and_an_induced_operon_are_not_gross():
    table, classes = one_trend(60, 30), ["rare"] * 4 + ["usual"] * 56
    table.iloc[:4, 0] += 30
    table.iloc[9, 5:9] += 20
    table["v1"] = np.random.default_rng(0).standard_t(4, 60)
    found, _ = estimated(mcd.Dataset("", table, pd.Series(classes, table.index)))
    assert not any("gross" in text for text in found.cautions)


@pytest.mark.parametrize("flags", ["fit", "fit --keep variance --count 30", "analyse --keep all"])
def test_the_probes_of_one_gene_do_not_lead_the_edges(flags, tmp_path):
    genes = one_trend(50, 20).T.set_axis(CELL_CYCLE[:10] + [f"ZNF{k}" for k in range(10, 20)])
    genes.iloc[::2] *= -1  # a trend that raised them all would be depth
    probes = pd.concat([genes] * 3) + 8 + np.random.default_rng(0).normal(0, 0.2, (60, 50))
    probes = probes.rename_axis("Gene symbol").reset_index().rename(lambda k: f"{1000 + k}_at")
    probes.rename_axis("probe").to_csv(tmp_path / "probes.csv")
    command, *options = flags.split()
    out = ["--orders", "10", "--out", str(tmp_path / "out")]
    assert main([command, str(tmp_path / "probes.csv"), *options, *out]) == 0
    edges = pd.read_csv(tmp_path / "out/edges.csv").head(10)
    source, target = (edges[end].map(probes["Gene symbol"]) for end in ("source", "target"))
    is_one_gene = (source == target).tolist()
    assert is_one_gene == sorted(is_one_gene)
    assert sum(is_one_gene) == 0 or "come last" in (tmp_path / "out/report.html").read_text("utf-8")


@pytest.fixture(scope="module")
def found():
    return mcd.analyse(counts(), n_orders=10)


@pytest.mark.parametrize(
    "name", ["G2/M checkpoint", "HALLMARK_G2M_CHECKPOINT", "g2m checkpoint (hallmark)"]
)
def test_a_pathway_is_found_however_it_is_spelled(found, name):
    with pytest.warns(mcd.EstimateWarning, match="Not found.*'ABL1'"):
        subset = found.subset(pathway=name)
    assert {"CDK1", "PLK1"} <= set(subset.covariance.index)
    assert "'G2/M checkpoint (Hallmark)'" in subset.summary()
    assert any("'ABL1'" in text for text in subset.cautions)
    assert mcd.analyse(found, pathway=name).data.names == subset.data.names


def test_a_pathway_that_is_unknown_or_absent_is_explained(found):
    with pytest.raises(mcd.DataError, match=r"Did you mean.*Oxidative phosphorylation"):
        found.subset(pathway="oxidative phosphorilation")
    with pytest.raises(mcd.DataError, match="human and mouse"):
        mcd.analyse(one_trend(20, 8), pathway="Apoptosis")
    with pytest.raises(mcd.DataError, match="does not go with count"):
        mcd.analyse(found, pathway="Apoptosis", count=5)


def test_a_set_of_ones_own_and_a_list_report_their_absent_genes(found):
    genes = [*CELL_CYCLE[:5], "NOSUCH1"]
    own = mcd.analyse(found, gene_sets={"Mine": genes}, pathway="mine")
    with pytest.warns(mcd.EstimateWarning, match="'NOSUCH1'"):
        listed = found.subset(genes=genes)
    for subset in (own, listed):
        assert subset.data.names == CELL_CYCLE[:5]
        assert any("'NOSUCH1'" in text for text in subset.cautions)


def test_a_trend_is_described_by_its_genes_and_what_it_goes_with():
    table, classes = one_trend(60, 20), np.tile(["control", "treated"], 30)
    table.iloc[1::2, :10] += 4
    found, covariance = estimated(
        mcd.Dataset("", table, pd.Series(classes, table.index, name="arm"))
    )
    first = found.trends.iloc[0]
    assert "'arm' (highest in treated" in first["goes_with"]
    assert set(first["rising"].split(", ")) <= set(table.columns[:10])
    loadings = found.loadings.set_index("variable").to_numpy()
    rest = np.abs(np.triu(covariance - loadings @ loadings.T, k=1)) > 1e-12
    assert rest.sum() == len(found.rest_pairs)


@pytest.mark.parametrize("command", ["analyse", "fit"])
@pytest.mark.parametrize("flag", [("--pathway", "G2M checkpoint"), ("--module", "1")])
def test_the_commands_take_a_pathway_or_a_module(command, flag, found, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    counts().to_csv("counts.csv")
    assert main([command, "counts.csv", *flag, "--orders", "10", "--out", "out"]) == 0
    expected = found.subset(1) if "--module" in flag else mcd.analyse(found, pathway=flag[1])
    assert_allclose(pd.read_csv("out/covariance.csv", index_col=0), expected.covariance)
    assert_allclose(mcd.load_analysis("out").covariance, expected.covariance)
    assert "The sample&#39;s correlations" in Path("out/report.html").read_text("utf-8")
