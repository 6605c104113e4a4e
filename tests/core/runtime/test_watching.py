"""Watching a few predictors finds the knots that looking at all of them finds."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mcd
from mcd.core.cholesky import decompose_each
from mcd.core.runtime.arrays import center_columns
from mcd.estimators.tuning import shuffled_folds


@pytest.mark.parametrize("units", [1.0, 1e-60, 1e60, np.geomspace(1e-3, 1e3, 600)], ids=np.size)
def test_correlated_genes_get_the_same_regressions_in_any_units(units, monkeypatch):
    X = center_columns(mcd.load_srbct().values.to_numpy()[:40, :600]) * units
    arguments = X, [np.random.default_rng(0).permutation(600)], shuffled_folds(40, 5, seed=0)
    [watched] = decompose_each(*arguments)
    monkeypatch.setattr("mcd.core.runtime.paths._WIDE", 600)
    [expected] = decompose_each(*arguments)
    assert np.count_nonzero(expected.lower[400:]) > 2000
    assert_allclose(watched.penalties, expected.penalties, rtol=1e-8)
    assert_allclose(watched.lower, expected.lower, rtol=1e-6, atol=1e-9)
