"""Estimators that earlier releases pickled, and their simulation folders, open whole.

`estimators.pickle` and `simulation_1` were written by release 3409923, and each other pickle by the
release that its folder is named after. Never write them again.
"""

import pickle
import shutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import multivariate_normal
from sklearn.base import clone
from sklearn.exceptions import InconsistentVersionWarning

import mcd
from mcd.cli import main

HERE = Path(__file__).parent
X = mcd.draw_sample(3, 20, 5, seed=1).values
FITTED = ["estimators.pickle", "8919780/estimators.pickle", "ab75e02/estimators.pickle"]


def opened(name):
    with warnings.catch_warnings(action="ignore", category=InconsistentVersionWarning):
        return pickle.loads((HERE / name).read_bytes())


def check_is_whole(old, new):
    """Compare an opened estimator with one that was fitted to X today."""
    assert repr(old) == repr(new)
    public = {name for name in vars(new) if name.endswith("_") and not name.startswith("_")}
    assert public <= set(dir(old))
    for name in public | ({"orders_"} if hasattr(new, "orders_") else set()):
        if (
            isinstance(value := getattr(new, name), np.ndarray | float)
            and name != "feature_names_in_"
        ):
            assert_allclose(getattr(old, name), value, atol=1e-5, err_msg=f"{old}.{name}")
    if new.tuning_:
        assert old.tuning_.best_value == pytest.approx(new.tuning_.best_value)
    if np.linalg.eigvalsh(old.covariance_)[0] > 0:
        density = multivariate_normal(old.location_, old.covariance_)
        assert old.score(X) == pytest.approx(density.logpdf(X).mean())
    assert_allclose(old.mahalanobis(X), new.mahalanobis(X), rtol=1e-4)
    if hasattr(new, "covariance_at"):
        value = 1 if hasattr(new, "bandwidth") else 0.1
        assert_allclose(old.covariance_at(value), new.covariance_at(value), atol=1e-5)
    assert_allclose(pickle.loads(pickle.dumps(old)).precision_, old.precision_)


@pytest.mark.parametrize("file", FITTED)
def test_fitted_estimators_open_and_fit_again(file):
    for name, old in opened(file).items():
        groups = {"sample_groups": np.arange(len(X)) // 2} if name == "sample_groups" else {}
        new = clone(old).fit(X, **groups)
        is_retuned = isinstance(old, mcd.OrderAveragedPrecision)  # its rule has improved since
        then = clone(old).set_params(threshold=old.threshold_).fit(X) if is_retuned else new
        check_is_whole(old, then.set_params(**old.get_params()))
        assert np.array_equal(old.fit(X, **groups).covariance_, new.covariance_)


def test_estimators_with_other_options_open_fitted_or_not():
    for unfitted, fitted in opened("ab75e02/options.pickle").values():
        check_is_whole(fitted, unfitted.fit(X))


def test_a_killed_simulation_resumes_to_the_same_numbers(tmp_path, capsys):
    old = shutil.copytree(HERE / "simulation_1", tmp_path / "old")
    command = (
        "simulate --models 5 heavy_tailed --n 6 --p 8 --orders 3 --replicates 2 --seed 7 "
        "--methods sample hard_threshold order_averaged order_averaged_cv --out"
    )
    assert main([*command.split(), str(old)]) == 0
    assert "Resuming: 10 of 16" in capsys.readouterr().err
    assert main([*command.split(), str(tmp_path / "new")]) == 0
    resumed, fresh = (pd.read_csv(tmp_path / name / "replicates.csv") for name in ("old", "new"))
    pd.testing.assert_frame_equal(resumed.drop(columns="failure"), fresh.drop(columns="failure"))
    assert resumed["failure"].notna().sum() == 4
