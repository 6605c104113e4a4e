from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import mcd
from mcd.analysis.estimate import (
    bootstrap_stability,
    order_agreement,
)
from mcd.analysis.network import block_strengths, clustered_order, edge_table
from mcd.core.runtime.arrays import off_diagonal
from mcd.estimators.fitting import FitOptions, fit_method
from mcd.plots.network import MOST_NODES, lay_out

OPTIONS = FitOptions(seed=2, n_orders=8)
NAMES = list("abcde")
# a and d are partners, and so are c and e; b has none.
CORRELATION = np.eye(5)
CORRELATION[[0, 3, 2, 4], [3, 0, 4, 2]] = 0.3, 0.3, -0.8, -0.8


def fitted(data):
    return fit_method("order_averaged", data.values, OPTIONS)


def test_edges_are_the_non_zero_pairs_strongest_first():
    data = mcd.Dataset("", pd.DataFrame(np.random.default_rng(0).normal(size=(9, 5)), None, NAMES))
    edges = edge_table(
        replace(fit_method("sample", data.values, OPTIONS), covariance=4 * CORRELATION), data
    )
    assert edges.iloc[:, :4].to_numpy().tolist() == [["c", "e", -0.8, -3.2], ["a", "d", 0.3, 1.2]]
    assert edges["sample_correlation"][0] == pytest.approx(data.values["c"].corr(data.values["e"]))


def test_partners_lie_together_and_a_variable_without_one_comes_last():
    order = "".join(NAMES[place] for place in clustered_order(CORRELATION))
    assert sorted(map(sorted, (order[:2], order[2:4]))) == [["a", "d"], ["c", "e"]]
    assert order[4] == "b"


def test_block_strengths():
    assert block_strengths(CORRELATION, 2) == pytest.approx((0, 0.8 / 3, 0.3 / 6))


@pytest.mark.parametrize("count", [2, 3, 8, 25, 60, MOST_NODES])
def test_each_name_has_its_own_row_and_no_edge_touches_a_third_node(count):
    rng, names = np.random.default_rng(count), [f"g{k}" for k in range(count)]
    nodes = pd.DataFrame({"label": names, "weight": 0.25}, names)
    pairs = [rng.choice(names, 2, replace=False) for _ in range(3 * count)]
    edges = pd.DataFrame(pairs, columns=["source", "target"]).assign(correlation=0.5)
    network = lay_out(nodes, edges, "")
    placed = network.nodes
    assert not placed.assign(side=placed["x"] > 0).duplicated(["side", "y"]).any()

    pixels = np.array([150, network.row_height])  # a network that is 300 wide between its names
    centres, radius = placed[["x", "y"]].to_numpy() * pixels, placed["size"].max() / 2
    steps = np.linspace(0, 1, 20)[:, None, None]
    for ends, curve in zip(pairs, network.curves * pixels, strict=True):
        points = (curve[:-1] + steps * np.diff(curve, axis=0)).reshape(-1, 2)
        others = centres[~placed.index.isin(ends)]
        assert cdist(points, others).min(initial=np.inf) > radius


def test_agreement_counts_the_very_orders_that_were_averaged():
    data = mcd.draw_sample(1, 40, 8)
    fit = fitted(data)
    singles = np.array(
        [
            mcd.ModifiedCholesky(order, random_state=OPTIONS.seed).fit(data.values).covariance_
            for order in fit.estimator.orders_
        ]
    )
    np.testing.assert_allclose(singles.mean(axis=0), fit.estimator.average_, atol=1e-12)
    expected = np.mean(np.sign(singles) == np.sign(fit.covariance), axis=0)
    kept = fit.covariance != 0
    shares = order_agreement(fit, data, n_jobs=2).share_like(fit.covariance)
    np.testing.assert_array_equal(shares[kept], expected[kept])
    assert shares[kept].min() < 1


def test_true_pairs_are_stable_and_true_zeros_are_not():
    data = mcd.draw_sample(1, 150, 10)
    counts = bootstrap_stability(fitted(data), data, 20)
    kept, truth = off_diagonal(counts.positive + counts.negative) / 20, off_diagonal(data.truth)
    assert kept[truth == truth.max()].mean() > 0.9
    assert kept[truth == 0].mean() < 0.35


def test_stability_does_not_depend_on_threads():
    data = mcd.draw_sample(1, 30, 6)
    one, two = (bootstrap_stability(fitted(data), data, 6, jobs) for jobs in (1, 2))
    np.testing.assert_array_equal(one.positive, two.positive)


def test_a_variable_that_a_resample_makes_constant_loses_its_pairs_there():
    data = mcd.draw_sample(1, 12, 3)
    data = replace(data, values=data.values.assign(X2=np.eye(12)[0]))
    assert 10 < bootstrap_stability(fitted(data), data, 40).positive[1, 1] < 36
