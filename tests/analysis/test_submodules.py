import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.cluster.hierarchy import fcluster, linkage
from sklearn.metrics import adjusted_rand_score
from sklearn.preprocessing import scale

import mcd
from mcd.analysis.modules.linkage import average_linkage
from mcd.analysis.modules.profiles import standardized
from mcd.analysis.modules.submodules import find_submodules
from tests.analysis import known_biology as known
from tests.analysis import tables
from tests.analysis.tables import dataset, groups_under_trends


@pytest.mark.parametrize(("n", "cut"), [(8, 0.8), (40, 0.3), (40, -1)])
def test_linkage_agrees_with_scipy(n, cut):
    X = tables.factors(np.random.default_rng(n), n, 600)
    tree = linkage(X.T, "average", "correlation")
    found = average_linkage(standardized(X).T, cut, size=5)
    assert adjusted_rand_score(found.labels, fcluster(tree, 1 - cut, "distance")) == 1
    assert found.tightest == pytest.approx(1 - tree[tree[:, 3] >= 5, 2].min(), abs=1e-5)


def test_linkage_merges_identical_rows():
    X = np.repeat(np.random.default_rng(0).normal(size=(30, 3)), 40, axis=1)
    labels = average_linkage(standardized(X).T, 0.9, size=5).labels
    assert adjusted_rand_score(labels, np.repeat([0, 1, 2], 40)) == 1


def test_groups_are_found_under_broad_trends_and_described():
    X, truth = groups_under_trends(np.random.default_rng(0))
    found = find_submodules(dataset(X))
    assert adjusted_rand_score(truth, found.labels) > 0.85
    assert found.table["size"].is_monotonic_decreasing
    members = scale(X)[:, found.labels == 1]
    assert_allclose(found.scores[1], scale(members.mean(axis=1)))
    pairs = np.corrcoef(members.T)[np.triu_indices(members.shape[1], k=1)]
    assert found.table.loc[1, "mean_correlation"] == pytest.approx(pairs.mean())
    assert found.table.loc[1, "hubs"].split(", ") == found.members(1)[:5]
    assert find_submodules(dataset(X), n_jobs=2).labels.equals(found.labels)


@pytest.mark.parametrize("shape", [(3, 1), (3, 8), (30, 4)])
def test_tiny_tables_have_no_group(shape):
    found = find_submodules(dataset(np.random.default_rng(0).normal(size=shape)))
    assert found.table.empty
    assert found.scores.shape == (shape[0], 0)


def test_the_blood_cells_have_groups_for_their_kinds():
    labels = find_submodules(mcd.load_pbmc()).labels
    markers = [["CD79A", "MS4A1"], ["CD3D", "CD3E"], ["NKG7", "GNLY"], ["HLA-DRA", "HLA-DPB1"]]
    assert all(labels[genes].nunique() == 1 for genes in markers)
    assert len({labels[genes[0]] for genes in markers} - {0}) == 4


@pytest.mark.slow
def test_memory_does_not_grow_with_the_number_of_pairs():
    data = dataset(tables.factors(np.random.default_rng(0), 30, 12_000))
    tracemalloc.start()
    find_submodules(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 12_000**2  # an eighth of the correlation matrix


@known.needs_studies
@pytest.mark.slow
@pytest.mark.parametrize(("name", "least"), [("ecoli", 0.36), ("bsub", 0.48)])
def test_groups_match_known_regulons(name, least):
    values, regulons = known.bacterium(known.STUDIES / name)
    groups = known.as_sets(mcd.analyse(values).submodules)
    assert known.regulon_score(groups, regulons, values.columns) >= least
    shuffled = np.random.default_rng(0).permuted(values.to_numpy(), axis=0)
    assert mcd.analyse(shuffled).submodules.gt(0).mean() < 0.01
