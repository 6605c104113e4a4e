"""What the tests make of subjects, time, gaps and depth, on single tables."""

import numpy as np
import pytest
from scipy import stats

import mcd
from mcd.data.dependence import sampling_units
from tests.analysis import designs
from tests.analysis.designs import simulate


def test_cells_are_not_scaled_by_the_one_module_that_they_all_show():
    rng = np.random.default_rng(0)
    depth, module = rng.normal(0, 0.4, (2, 400, 1))
    levels = np.hstack([np.tile(2.5 + module, 15), np.full((400, 1500), -1.5)])
    found = mcd.analyse(rng.poisson(np.exp(levels + depth)))
    assert np.corrcoef(found.data.values.iloc[:, :15].mean(axis=1), module[:, 0])[0, 1] > 0.9


def test_three_donors_against_three_show_no_link_however_large():
    table = designs.with_idle_classes(simulate("3 donors against 3, × 40", 0))
    table.iloc[:, :10] += 5.0 * (table[["group"]] == "on").to_numpy()
    found = mcd.analyse(table, estimate=False)
    assert min(found.traits["q"].min(), found.gene_traits["q"].min()) > 0.099
    assert any("no p-value can be under 0.1" in text for text in found.cautions)


def test_partners_have_their_own_q_values():
    table = simulate("Independent", 0)
    partners = mcd.analyse(table, fdr=0.5).partners("g0").set_index("target")["q"]
    p = stats.spearmanr(table).pvalue[0, 1:]
    expected = dict(zip(table.columns[1:], stats.false_discovery_control(p), strict=True))
    assert {f"g{j}" for j in range(1, 10)} <= set(partners.index)
    for gene, q in partners[partners > 0.01].items():
        assert q == pytest.approx(expected[gene], rel=0.35)


@pytest.mark.parametrize(("times", "runs"), [(4, 8), (5, 4), (12, 4), (20, 2)])
def test_a_module_that_rises_and_falls_goes_with_time(times, runs):
    rng, day = np.random.default_rng(0), np.arange(times).repeat(runs)
    X = rng.normal(size=(len(day), 60))
    X[:, :20] += 3 * np.sin(np.pi * day / day.max())[:, None]
    found = mcd.analyse(designs.labelled(X, time=designs.ids("day ", day)))
    best = found.traits.iloc[0]
    assert (best["fact"], best["q"] < 0.01) == ("time", True)
    assert 0 < int(best["relation"].split("day ")[1]) < times - 1
    assert not found.data.adjusted_for


def test_traits_have_pearsons_signed_correlation_on_the_observed_values():
    rng = np.random.default_rng(0)
    table = simulate("A quarter missing at random", 0)
    weight = -table["g0"].fillna(0) + rng.normal(size=60)
    sheet = weight.mask(rng.uniform(size=60) < 0.2).to_frame("weight")
    sheet = sheet.assign(score=np.arange(60) % 4, row=np.arange(60) + 1).rename_axis("sample")
    traits = mcd.analyse(table, sample_sheet=sheet.reset_index()).gene_traits
    assert set(traits["fact"]) == {"weight", "score"}
    for name, rows in traits.groupby("fact"):
        expected = table.corrwith(sheet[name])[rows["variable"]]
        np.testing.assert_allclose(rows["correlation"], expected, atol=1e-9)
    assert traits.iloc[0][["variable", "relation"]].tolist() == ["g0", "falls with it"]


def test_a_class_with_a_few_counts_has_no_part_in_a_difference():
    rng = np.random.default_rng(0)
    table = designs.cells(rng, 0, n=240, p=60).assign(group=np.repeat(["a", "b", "c"], 80))
    table["g1"] = table["g0"] = rng.poisson(3, 240)
    table.loc[table["group"] == "b", "g1"] = rng.poisson(3, 80)
    table.loc[table["group"] == "c", ["g0", "g1"]] = 0
    table.iloc[-2:, :2] = 9
    first = mcd.analyse(table).differences.iloc[0]
    assert first[["source", "target"]].tolist() == ["g0", "g1"]
    assert np.isnan(first["in c"])


def test_the_folds_that_choose_the_penalty_keep_subjects_and_stretches_whole():
    table = designs.donors(np.random.default_rng(0), 0, share=0.9).iloc[:, -21:]
    aware, unaware = (mcd.explore(table, subject=each) for each in ("donor", False))
    assert np.count_nonzero(aware.covariance) < np.count_nonzero(unaware.covariance) / 2

    shuffled = simulate("Shuffled series, each gene its own AR(1)", 0)
    units = sampling_units(mcd.analyse(shuffled).data)
    assert np.count_nonzero(np.diff(units[np.argsort(shuffled["day"])])) == units.max() == 9
