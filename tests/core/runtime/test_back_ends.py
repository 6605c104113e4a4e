"""Progress and warnings reach the caller, wherever the work is done."""

import threading
import warnings

import numpy as np
import pytest
from joblib import parallel_config
from sklearn.exceptions import ConvergenceWarning

import mcd
from mcd.core.runtime.cluster import run_each
from mcd.core.runtime.threads import collect_warnings, ignore_warnings, warn

X = mcd.draw_sample(3, 30, 8).values


@pytest.mark.parametrize("backend", ["threading", "loky", "multiprocessing"])
@pytest.mark.slow
def test_progress_and_warnings_arrive(backend):
    reports, estimator = [], mcd.OrderAveragedCovariance(25, "bic", random_state=0)
    expected = estimator.fit(X).covariance_
    with parallel_config(backend=backend, n_jobs=2):
        estimator.fit(X, progress=lambda done, _: reports.append(done))
        with collect_warnings() as messages:
            list(run_each(warn, "ab", None))
    assert reports == [5, 10, 15, 20, 25]
    assert np.array_equal(estimator.covariance_, expected)
    assert messages == ["a", "b"]


def test_collecting_leaves_the_users_filters_in_force_in_other_threads():
    inside, done = threading.Event(), threading.Event()

    def collect():
        with collect_warnings(), ignore_warnings(ConvergenceWarning):
            inside.set()
            done.wait()

    with warnings.catch_warnings(action="error"):
        (thread := threading.Thread(target=collect, daemon=True)).start()
        inside.wait()
        with pytest.raises(ConvergenceWarning):
            warnings.warn("mine", ConvergenceWarning, stacklevel=1)
        with pytest.raises(ConvergenceWarning):
            warn("ours")
        done.set()
        thread.join()


def test_each_thread_gets_its_own_graphical_lassos_warnings(monkeypatch):
    monkeypatch.setattr("mcd.estimators.graphical_lasso._MAX_ITER", 1)
    genes = mcd.load_srbct().values.iloc[:, :15]

    def warnings_at(penalty):
        with collect_warnings() as messages:
            mcd.GraphicalLasso(penalty).fit(genes)
        return messages

    alone = [warnings_at(penalty) for penalty in (0.2, 1.0)]
    assert [len(messages) for messages in alone] == [1, 0]
    assert list(run_each(warnings_at, [0.2, 1.0] * 20, n_jobs=4)) == alone * 20
