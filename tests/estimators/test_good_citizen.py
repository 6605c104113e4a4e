"""What users of scikit-learn and of any library expect."""

import multiprocessing
import subprocess
import sys
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.covariance import EmpiricalCovariance, LedoitWolf
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import check_is_fitted

import mcd

X = mcd.draw_sample(3, 60, 5).values


def test_every_estimator_is_exported():
    for method in mcd.METHODS.values():
        assert getattr(mcd, method.estimator.__name__) is method.estimator


def test_importing_and_asking_for_help_load_nothing_heavy():
    code = """
import contextlib, sys, mcd, mcd.cli
with contextlib.suppress(SystemExit):
    mcd.cli.main(["--help"])
assert mcd.__version__ and not {"numpy", "sklearn", "numba"} & set(sys.modules)
"""
    assert "explore" in subprocess.check_output([sys.executable, "-c", code], text=True)


@pytest.mark.parametrize(
    ("ours", "theirs"), [("sample", EmpiricalCovariance), ("ledoit_wolf", LedoitWolf)]
)
def test_assume_centered_is_scikit_learns(ours, theirs):
    fitted = mcd.make_estimator(ours, assume_centered=True).fit(X + 1)
    expected = theirs(assume_centered=True).fit(X + 1)
    assert_allclose(fitted.covariance_, expected.covariance_)
    assert fitted.score(X) == pytest.approx(expected.score(X))


@pytest.mark.parametrize("name", mcd.METHODS)
def test_with_assume_centered_no_method_removes_the_means(name):
    fitted = mcd.make_estimator(name, 0, assume_centered=True).fit(X + 3)
    assert not fitted.location_.any()
    assert 0.5 < np.trace(fitted.covariance_) / ((X + 3) ** 2).mean().sum() < 1.5


def test_a_failed_fit_leaves_the_estimator_as_it_was():
    def interrupt(done, total):
        raise KeyboardInterrupt

    estimator = mcd.OrderAveragedCovariance(n_orders=5, random_state=0)
    with pytest.raises(KeyboardInterrupt):
        estimator.fit(X, progress=interrupt)
    with pytest.raises(NotFittedError):
        check_is_fitted(estimator)
    before = dict(vars(estimator.fit(X)))
    with pytest.raises(KeyboardInterrupt):
        estimator.fit(X.iloc[:, :3], progress=interrupt)
    assert all(value is before[name] for name, value in vars(estimator).items())

    rival = mcd.GraphicalLasso(penalty=0).fit(X)
    with pytest.raises(mcd.DataError):
        rival.fit(X.iloc[:3, :4])
    assert rival.n_features_in_ == len(rival.location_) == len(rival.covariance_) == 5


@pytest.mark.parametrize("name", ["sample", "order_averaged"])
def test_a_fit_beyond_the_memory_is_refused_with_the_remedy(name):
    wide = np.random.default_rng(0).normal(size=(5, 1_000_000))
    with pytest.raises(mcd.DataError, match=r"GB of memory.*screening"):
        mcd.make_estimator(name).fit(wide)


def test_a_fit_in_a_daemonic_worker_raises_no_warning(monkeypatch):
    """The workers of `multiprocessing.Pool` may start threads, but no processes."""
    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    data = mcd.draw_sample(1, 50, 10, seed=0).values
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        mcd.OrderAveragedCovariance(10, n_jobs=2, random_state=0).fit(data)
    assert [str(each.message) for each in raised] == []
