from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from sklearn.preprocessing import scale

import mcd
from mcd.analysis.modules.replication import replicate_modules
from mcd.analysis.modules.stage import find_modules
from tests.analysis.tables import dataset, equicorrelated, planted_modules


def with_modules(X):
    data = dataset(X)
    return data, find_modules(data)


@pytest.fixture(scope="module")
def first():
    return with_modules(planted_modules(np.random.default_rng(0), 80)[0])


def second(seed=1, n=50):
    return planted_modules(np.random.default_rng(seed), n)[0]


def said(result):
    return " ".join(caution.text for caution in result.cautions)


def test_only_the_modules_that_are_there_again_replicate(first):
    rng, X = np.random.default_rng(2), second(n=120)
    X[:, 30:50] = rng.normal(size=(120, 20))
    X[:, 50:65] = equicorrelated(rng, 120, 15, r=0.2)
    other = dataset(X)
    result = replicate_modules(*first, replace(other, values=other.values.iloc[:, ::-1]))
    verdicts = ["replicated", "not replicated", "replicated, but weaker", *["replicated"] * 2]
    assert result.table["verdict"].tolist() == verdicts
    assert not result.cautions
    members = X[:, first[1].labels == 1]
    pairs = stats.spearmanr(members).statistic[np.triu_indices(members.shape[1], k=1)]
    assert result.table.loc[0, "correlation_second"] == pytest.approx(pairs.mean(), abs=1e-5)
    assert_allclose(result.scores[1], scale(scale(members).mean(axis=1)))


def test_too_few_shared_genes_are_said_plainly(first):
    other = dataset(second())
    none = replicate_modules(*first, replace(other, values=other.values.add_prefix("x_")))
    assert set(none.table["verdict"]) == {"too few shared genes"}
    assert none.table["q"].isna().all()
    assert none.scores.isna().all(axis=None)
    assert "too few genes to test any module: 0 of the 150" in said(none)
    some = replicate_modules(*first, replace(other, values=other.values.iloc[:, 20:68]))
    assert some.table["verdict"].tolist() == ["replicated"] * 3 + ["too few shared genes"] * 2
    assert "lacks many genes of module 1" in said(some)


def test_genes_are_matched_by_symbol(first):
    data, modules = first
    symbols = [name for name in mcd.load_pbmc().names if name.isalnum()][:150]
    named = replace(data, aliases=pd.DataFrame({"symbol": symbols}, data.names))
    other = mcd.Dataset("second", pd.DataFrame(second(), columns=symbols))
    assert replicate_modules(named, modules, other).n_replicated == 5


def test_the_same_samples_are_no_independent_test(first):
    assert "80 samples are in both" in said(replicate_modules(*first, first[0]))


def test_a_module_of_all_the_genes_is_tested_against_noise():
    rng = np.random.default_rng(0)
    found = with_modules(equicorrelated(rng, 40, 20))
    again = replicate_modules(*found, dataset(equicorrelated(rng, 40, 20)))
    assert again.n_replicated == 1
    assert "nearly all the shared genes" in said(again)
    assert replicate_modules(*found, dataset(rng.normal(size=(40, 20)))).n_replicated == 0


def test_without_modules_nothing_is_tested():
    result = replicate_modules(*with_modules(second()[:, 100:]), dataset(second(2)))
    assert result.table.empty
    assert not result.cautions
