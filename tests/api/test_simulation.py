"""`mcd.simulate`: anyone's estimator, on every back end, with the command's numbers."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.covariance import OAS, EmpiricalCovariance, LedoitWolf, MinCovDet, ShrunkCovariance

import mcd
from mcd.cli import main
from mcd.studies.simulation.design import draw_replicate

SMALL = {"models": 3, "n": 20, "p": 6, "replicates": 4, "seed": 5}


class Giving:
    """An estimator that owes nothing to scikit-learn."""

    def __init__(self, estimate):
        self.estimate = estimate

    def fit(self, X):
        self.covariance_ = self.estimate(X)


def test_a_row_is_the_mean_loss_over_the_shared_samples():
    samples = [draw_replicate("3", 20, 6, replicate, 5) for replicate in range(1, 5)]
    errors = [np.linalg.norm(OAS().fit(each.values).covariance_ - each.truth) for each in samples]
    estimator = OAS()
    [row] = mcd.simulate(estimator, **SMALL).itertuples()
    assert (row.method, row.replicates) == ("OAS", 4)
    assert (row.F, row.F_se) == pytest.approx((np.mean(errors), np.std(errors, ddof=1) / 2))
    assert not hasattr(estimator, "covariance_")


def test_the_papers_figures_stand_beside_its_own_rows_whatever_they_are_called():
    methods = {"S": "sample", "mine": EmpiricalCovariance()}
    table = mcd.simulate(methods, models=1, p=[30, 31], replicates=2)
    assert table["method"].tolist() == ["S", "mine"] * 2
    np.testing.assert_array_equal(table["paper_F"], [4.43, np.nan, np.nan, np.nan])
    assert table["F"][0] == pytest.approx(table["F"][1])


def test_the_seed_reaches_an_estimator_that_has_none():
    ours = mcd.OrderAveragedCovariance(n_orders=3, penalty="bic")
    first, again = (
        mcd.simulate(["order_averaged", ours, MinCovDet()], orders=3, n_jobs=n_jobs, **SMALL)
        for n_jobs in (None, 2)
    )
    pd.testing.assert_frame_equal(first, again, check_exact=True)
    assert first["F"][0] == first["F"][1]


def test_the_command_resumes_the_functions_folder_and_agrees_with_it(tmp_path, capsys):
    table = mcd.simulate(["sample", "banding"], **SMALL)
    sizes = {"p": np.array([6]), "replicates": np.int64(2)}
    mcd.simulate(["sample", "banding"], **SMALL | sizes, out=str(tmp_path))
    words = "--methods sample banding --models 3 --n 20 --p 6 --replicates 4 --seed 5"
    assert main(["simulate", *words.split(), "--out", str(tmp_path)]) == 0
    assert "Resuming: 4 of 8" in capsys.readouterr().err
    written = pd.read_csv(tmp_path / "summary.csv", dtype={"model": str})
    pd.testing.assert_frame_equal(table, written, rtol=1e-7, check_dtype=False)


def test_progress_shows_in_a_notebook_unless_it_is_switched_off(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "ipykernel", None)
    mcd.simulate("sample", **SMALL, progress=False)
    assert "4/4" not in capsys.readouterr().err
    mcd.simulate("sample", **SMALL)
    assert "4/4" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("methods", "message"),
    [
        ([], "at least one"),
        ("lasso", "one of sample"),
        (LedoitWolf, r"Pass an instance: LedoitWolf\(\)"),
        (np.cov, "no fit method.*must set covariance_"),
        ([ShrunkCovariance(), ShrunkCovariance(shrinkage=0.5)], "Name them in a dict"),
        ({"sample": OAS()}, "another name"),
        ({"a": "sample", "b": "sample"}, "twice"),
        (Giving(lambda X: None), "Giving gave no covariance_.*p × p"),
        (Giving(np.cov), r"shape \(20, 20\) for 6 variables"),
        (Giving(lambda X: [[1]]), "no array"),
        (Giving(lambda X: X.colums), "Giving raised AttributeError.*colums.*fit it alone"),
    ],
)
def test_a_mistake_in_the_methods_is_named_with_its_remedy(methods, message):
    with pytest.raises(mcd.DataError, match=message):
        mcd.simulate(methods, **SMALL)


@pytest.mark.parametrize(
    ("estimate", "message"),
    [
        (lambda X: np.linalg.inv(0 * X.T @ X), "LinAlgError: Singular matrix. To look into it"),
        (lambda X: np.full((6, 6), np.nan), "missing .* entry"),
        (lambda X: np.triu(X.T @ X), "not symmetric"),
    ],
)
def test_failed_fits_are_counted_and_leave_the_other_methods_standing(estimate, message):
    with pytest.warns(UserWarning, match=f"mine failed in 4 of 4 fits.*{message}"):
        table = mcd.simulate({"S": "sample", "mine": Giving(estimate)}, **SMALL)
    assert table["failures"].tolist() == [0, 4]
    assert table["F"].notna().tolist() == [True, False]


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_an_estimators_warnings_are_summed_up_in_one(n_jobs):
    noisy = Giving(lambda X: np.cov(X.T) + 1 / (np.ones(1) / 0))
    with pytest.warns(UserWarning, match="Giving warned in 4 of 4 fits.*divide by zero") as raised:
        mcd.simulate(["sample", noisy], **SMALL, n_jobs=n_jobs)
    assert len(raised) == 1


def test_a_folder_is_refused_for_code_that_may_change(tmp_path):
    with pytest.raises(mcd.DataError, match="by name only"):
        mcd.simulate(OAS(), **SMALL, out=tmp_path / "run")
    assert not (tmp_path / "run").exists()


# As in a notebook, the class and its helper are in a `__main__` that no worker can import.
ON_EVERY_BACK_END = """
import os, joblib, mcd, numpy as np, pandas as pd
from distributed import Client

def jitter(seed):
    return np.random.default_rng(seed).uniform(0.5, 1)

class Mine:
    random_state = None
    def fit(self, X):
        assert (os.getpid() == here) == stays
        self.covariance_ = jitter(self.random_state) * np.cov(X.T)

def table(**more):
    return mcd.simulate(["order_averaged", Mine()], models=3, p=6, orders=3, replicates=4, **more)

here, stays = os.getpid(), True
tables = [table(), table(n_jobs=2)]
stays = False
with joblib.parallel_config(backend="loky"):
    tables.append(table(n_jobs=2))
cluster = dict(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0")
with Client(**cluster), joblib.parallel_config(backend="dask"):
    tables.append(table())
assert tables[0]["replicates"].tolist() == [4, 4]
for other in tables[1:]:
    pd.testing.assert_frame_equal(tables[0], other, check_exact=True)
"""


@pytest.mark.slow
def test_a_class_from_a_notebook_gives_one_table_on_threads_processes_and_a_cluster():
    pytest.importorskip("distributed")
    run = subprocess.run([sys.executable, "-c", ON_EVERY_BACK_END], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
