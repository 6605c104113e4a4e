"""A fit leaves the process's settings as it found them."""

import logging
import os
import signal
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest
import sklearn
from threadpoolctl import threadpool_info

import mcd
from mcd.core.runtime.threads import ignore_warnings, warning_filters_lock
from mcd.estimators.fitting import FitOptions, fit_method

X = mcd.draw_sample(3, 30, 4).values


def host_state():
    return {
        "filters": (id(warnings.filters), list(warnings.filters)),
        "showwarning": warnings.showwarning,
        "blas": [library["num_threads"] for library in threadpool_info()],
        "numpy": (np.geterr(), np.get_printoptions()),
        "numba": numba.config.CACHE_DIR,
        "sklearn": sklearn.get_config(),
        "logging": (logging.root.level, list(logging.root.handlers)),
        "environment": dict(os.environ),
        "signals": [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)],
    }


def fit(name):
    return fit_method(name, X, FitOptions(n_orders=6), n_jobs=2)


@pytest.mark.slow
def test_importing_adds_nothing_to_what_scipy_and_scikit_learn_set():
    code = """
import os, warnings, numba, pandas, scipy.stats, sklearn.covariance
def state(): return list(warnings.filters), warnings.showwarning, dict(os.environ)
before = state()
from mcd import *
assert state() == before
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_fits_in_several_threads_leave_the_host_as_it_was():
    before, interval = host_state(), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(fit, [*mcd.METHODS, *["ledoit_wolf", "graphical_lasso"] * 4]))
    finally:
        sys.setswitchinterval(interval)
    assert host_state() == before


@pytest.mark.parametrize("name", mcd.METHODS)
def test_no_library_swaps_the_filters_outside_the_lock(name, monkeypatch):
    """The race is too rare to wait for, so look for its cause."""
    enter, locked = warnings.catch_warnings.__enter__, []

    def record(self):
        locked.append(warning_filters_lock._is_owned())
        return enter(self)

    with monkeypatch.context() as patch:
        patch.setattr(warnings.catch_warnings, "__enter__", record)
        fit(name)
    assert all(locked)


def test_ignoring_covers_one_category_and_ends_with_the_block():
    with warnings.catch_warnings(action="error"):
        before = host_state()
        with ignore_warnings(UserWarning):
            warnings.warn("ignored", UserWarning, stacklevel=1)
            with pytest.raises(RuntimeWarning):
                warnings.warn("another category", RuntimeWarning, stacklevel=1)
        assert host_state() == before
