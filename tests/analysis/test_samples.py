import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.decomposition import PCA
from sklearn.preprocessing import scale

import mcd
from mcd.analysis.design.columns import classes_and_covariates
from mcd.analysis.samples import check_samples, shares_explained
from tests.analysis import tables
from tests.analysis.tables import dataset


def test_many_samples_are_compared_in_parts_with_the_same_flags(monkeypatch):
    rng = np.random.default_rng(0)
    data = dataset(tables.with_outlier_and_twin(tables.factors(rng, 600, 80), rng))
    whole = check_samples(data)
    monkeypatch.setattr("mcd.analysis.samples._MOST_STEPS", 0)
    monkeypatch.setattr("mcd.analysis.samples._LARGEST_PART", 150)
    in_parts = check_samples(data)
    assert in_parts.twins == whole.twins == (("s598", "s599"),)
    assert "s0" in in_parts.outliers
    assert len(in_parts.outliers) <= len(whole.outliers) + 2


@pytest.mark.parametrize(("size", "labelled"), [(1, True), (3, True), (12, False)])
def test_a_class_is_no_outlier(size, labelled):
    rng, is_rare = np.random.default_rng(0), np.arange(60) < size
    X = rng.normal(size=(60, 100)) + 4 * np.outer(is_rare, rng.normal(size=100))
    assert check_samples(dataset(X, is_rare.astype(str) if labelled else None)).flags == {}


def test_samples_that_coincide_on_a_few_coarse_variables_are_no_twins():
    X = np.random.default_rng(0).integers(0, 4, (40, 5)).astype(float)
    X[1] = X[0]
    assert check_samples(dataset(X)).twins == ()


def test_the_tumours_twins_are_named():
    flags = mcd.analyse(mcd.load_srbct()).samples["flag"]
    assert flags[["S20", "S5"]].tolist() == ["near twin of S79", "near twin of S8"]
    assert (flags != "").sum() <= 5


def test_components_are_scikit_learns():
    X = tables.factors(np.random.default_rng(0), 30, 40)
    check, pca = check_samples(dataset(X)), PCA(3).fit(scale(X))
    assert_allclose(check.explained[:3], pca.explained_variance_ratio_, rtol=1e-4)
    ours = check.table[["PC1", "PC2", "PC3"]].abs()
    assert_allclose(ours, np.abs(pca.transform(scale(X))), atol=1e-3)


def test_the_batch_explains_the_first_component_and_the_class_does_not():
    data = tables.batches_and_ages(np.random.default_rng(0))
    shares = shares_explained(check_samples(data), classes_and_covariates(data))["PC1"]
    assert shares["batch"] > 0.9 > 0.1 > shares["kind"]
