from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import mcd
from mcd.analysis.pairs import search as module
from mcd.analysis.pairs.search import find_pairs, q_values
from tests.analysis.tables import dataset, factors


def places(table):
    return tuple(table[end].str[1:].astype(int).to_numpy() for end in ("source", "target"))


def test_correlations_and_q_values_are_scipys():
    X = mcd.draw_sample(3, 200, 30).values.to_numpy()
    table = find_pairs(dataset(X), 0.5).table
    ranked, upper = stats.spearmanr(X), np.triu_indices(30, 1)
    q = np.zeros((30, 30))
    q[upper] = stats.false_discovery_control(ranked.pvalue[upper])
    assert_allclose(table["sample_correlation"], np.corrcoef(X.T)[places(table)])
    assert_allclose(table["rank_correlation"], ranked.statistic[places(table)], atol=1e-5)
    assert table["q"].is_monotonic_increasing
    counted = q[places(table)] > 0.01
    assert counted.sum() > 10
    assert_allclose(table["q"][counted], q[places(table)][counted], rtol=0.2)
    assert (table["q"] >= 0.8 * q[places(table)]).all()


def test_with_few_tied_samples_q_is_the_exact_permutation_p_value():
    x, y = np.array([0, 0, 0, 1, 2, 2, 5.0]), np.array([0, 1, 0, 1, 3, 1, 4.0])
    a, b = (stats.zscore(stats.rankdata(z)) for z in (x, y))
    exact = np.mean(np.abs(np.array(list(permutations(b))) @ a) >= abs(a @ b) - 1e-9)
    assert find_pairs(dataset(np.c_[x, y]), 0.5).table["q"].item() == pytest.approx(exact, rel=0.05)


def test_counted_p_values_are_adjusted_as_single_ones_are():
    rng = np.random.default_rng(0)
    p, counts = rng.uniform(size=(3, 40)) ** 3, rng.integers(0, 4, (3, 40))
    expected = stats.false_discovery_control(np.repeat(p.ravel(), counts.ravel()))
    assert_allclose(np.repeat(q_values(p, counts).ravel(), counts.ravel()), expected)


def test_a_copy_with_one_odd_cell_keeps_a_narrow_interval():
    x = np.random.default_rng(0).normal(size=18)
    pair = find_pairs(dataset(np.c_[x, x + 0.3 * np.eye(18)[0]])).table.iloc[0]
    assert 0.9 < pair["low"] < pair["sample_correlation"] <= pair["high"] <= 1


def test_blocks_and_threads_do_not_change_the_answer(monkeypatch):
    rng = np.random.default_rng(0)
    data = dataset(np.c_[factors(rng, 30, 50), rng.poisson(0.5, (30, 20))])
    whole = find_pairs(data, n_jobs=1)
    split = module._split
    monkeypatch.setattr(module, "_split", lambda block: split(block, 16))
    parts = find_pairs(data, n_jobs=2)
    assert whole.n_tested == parts.n_tested == 70 * 69 // 2
    pd.testing.assert_frame_equal(whole.table, parts.table, atol=1e-3)


def test_of_too_many_pairs_the_strongest_are_kept():
    data = dataset(factors(np.random.default_rng(0), 60, 60))
    every, some = find_pairs(data), find_pairs(data, most=100)
    assert some.n_found == len(every.table) > len(some.table) == 100
    strongest = every.table["rank_correlation"].abs().nlargest(100)
    assert_allclose(some.table["rank_correlation"].abs().nlargest(100), strongest)
