import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from sklearn.metrics import adjusted_rand_score
from sklearn.preprocessing import scale

import mcd
from mcd.analysis.heatmaps import clustered_values
from tests.analysis import tables
from tests.analysis.tables import dataset, equicorrelated

PLAIN = mcd.Recipe()


def test_without_a_module_every_part_is_empty_and_says_why():
    noise = dataset(np.random.default_rng(0).normal(size=(20, 30)), ["a", "b"] * 10)
    found = mcd.analyse(noise, gene_sets={"set": ["g1", "g2", "g3"]}, estimate=False)
    parts = (found.module_summary, found.scores, found.traits, found.enrichment)
    assert all(part.empty for part in (*parts, found.module_differences))
    assert "No module was found" in found.summary()


def test_modules_are_signed_and_a_large_one_stays_whole():
    X = equicorrelated(np.random.default_rng(0), 40, 230, r=0.5) * np.repeat([1, -1], [200, 30])
    labels = mcd.analyse(X).modules.to_numpy()
    assert labels.max() == 2
    assert np.mean(labels == np.repeat([1, 2], [200, 30])) > 0.95


def test_related_modules_are_parted():
    rng = np.random.default_rng(0)
    X = np.hstack([equicorrelated(rng, 150, 8, r=0.4) for _ in range(2)])
    labels = mcd.analyse(X + 0.7 * rng.normal(size=(150, 1))).modules
    assert adjusted_rand_score(np.repeat([1, 2], 8), labels) == 1


def test_scores_memberships_hubs_and_stability():
    rng = np.random.default_rng(1)
    X = np.hstack([equicorrelated(rng, 60, 12, 0.7), equicorrelated(rng, 60, 8, 0.4)])
    found = mcd.analyse(tables.frame(X))
    score = scale(scale(X)[:, found.modules == 1].mean(axis=1))
    assert_allclose(found.scores[1], score)
    assert_allclose(found.memberships[1], [np.corrcoef(x, score)[0, 1] for x in X.T])
    summary = found.module_summary
    assert summary.loc[1, "hubs"].split(", ") == found.memberships[1].nlargest(5).index.tolist()
    assert summary.loc[1, "stability"] > 0.95 > summary.loc[2, "stability"] > 0


def test_a_module_goes_with_the_facts_that_drive_it_and_no_other():
    rng, is_ill = np.random.default_rng(0), np.arange(60) % 2
    age = rng.uniform(20, 70, 60)
    X = np.hstack([equicorrelated(rng, 60, size, 0.6) for size in (15, 10)])
    X += np.outer(is_ill, np.arange(25) < 15) * 2 - np.outer(age, np.arange(25) >= 15) / 15
    facts = {"age": np.where(np.arange(60) < 3, np.nan, age), "lane": list("abcde") * 12}
    data = dataset(X, np.where(is_ill, "ill", "well"), **facts)
    for recipe in (PLAIN, mcd.Recipe(center_classes=True)):
        traits = mcd.analyse(data, recipe).traits
        related = traits[traits["q"] < 0.01].sort_values("module")
        assert len(traits) == 6
        assert related["relation"].tolist() == ["highest in ill", "falls with it"]
    chosen = mcd.analyse(data, mcd.Recipe(screening="class", count=15))
    assert "kind" not in set(chosen.traits["fact"])


def test_enrichment_is_fishers_test_on_the_analysed_genes():
    X = np.hstack([equicorrelated(np.random.default_rng(k), 60, 15, 0.6) for k in range(2)])
    frame = tables.frame(X).assign(**{"g0 (2)": X[:, 0] + X[:, 1]})
    sets = {"first": [f"G{k}" for k in (*range(8), 20, 99)], "mixed": ["g1", "g16", "g17"], "a": []}
    found = mcd.analyse(frame, gene_sets=sets)
    best = found.enrichment.iloc[0]
    assert best[["module", "gene_set", "overlap", "set_size"]].tolist() == [1, "first", 8, 9]
    fisher = stats.fisher_exact([[8, 1], [7, 14]], alternative="greater").pvalue
    assert best["q"] == pytest.approx(4 * fisher)
    assert mcd.analyse(frame).enrichment.empty
    mouse = mcd.analyse(frame, gene_sets={"other": ["x", "y", "z"]}, estimate=False)
    assert "gene sets were not used" in mouse.summary()


def test_the_map_keeps_modules_together_and_like_samples_too():
    data = tables.batches_and_ages(np.random.default_rng(0), p=30)
    modules = pd.Series(np.arange(30) % 3, data.names)
    shown = clustered_values(data, data.names, modules)
    assert np.count_nonzero(np.diff(modules[shown.index])) == 2
    batches = data.covariate_table["batch"][shown.columns]
    assert (batches != batches.shift()).sum() == 3
    assert_allclose(shown.loc["g4", data.values.index], scale(data.values["g4"]))
