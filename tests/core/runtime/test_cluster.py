"""Fits on a real Dask cluster of worker processes, on the loopback interface."""

import os
import socket
import sys
from functools import partial

import joblib
import numpy as np
import psutil
import pytest

import mcd
from mcd.core.runtime import cluster
from mcd.core.runtime.cluster import run_each, use_scheduler

distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")

DATA = mcd.draw_sample(3, 40, 30).values


def start_cluster(n_workers):
    return distributed.LocalCluster(
        n_workers=n_workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )


@pytest.fixture(scope="module")
def client():
    with start_cluster(2) as local, distributed.Client(local, set_as_default=False) as client:
        yield client


def fit(progress=None, data=DATA, **params):
    estimator = mcd.OrderAveragedCovariance(**{"n_orders": 40, "random_state": 0, **params})
    return estimator.fit(data, progress=progress).covariance_


def tasks_run(client):
    counts = client.run(lambda dask_worker: dask_worker.state.executed_count)
    return sum(counts.values())


@pytest.mark.parametrize(
    "params",
    [
        {},
        {"data": mcd.draw_sample("factor", 50, 20)},
        {"penalty": "cv", "groups": [["X2"], ["X1"]]},
    ],
    ids=["plain", "trends", "cv"],
)
def test_a_cluster_gives_the_same_bits_as_one_machine(client, params):
    before = tasks_run(client)
    with use_scheduler(client.scheduler.address):
        result = fit(**params)
    assert tasks_run(client) - before >= 8
    assert np.array_equal(result, fit(**params))


def test_joblibs_own_dask_backend_works_and_returns_partial_sums(client):
    before = tasks_run(client)
    with client.as_current(), joblib.parallel_config(backend="dask", client=client):
        result = fit(penalty="bic")
    assert 8 <= tasks_run(client) - before < 40 / 2
    assert np.array_equal(result, fit(penalty="bic"))


def test_the_data_are_sent_once(client, tmp_path):
    log = tmp_path / "copies"

    class Data:
        def __reduce__(self):
            with open(log, "a") as file:
                print(os.getpid(), file=file)
            return Data, ()

    with use_scheduler(client.scheduler.address):
        task = partial(lambda data, item: os.getpid(), Data())
        workers = set(run_each(task, range(40), n_jobs=None))
    assert os.getpid() not in workers
    copies = log.read_text().split()
    # Dask pickles a function again to check it; what matters is that tasks add no copies.
    assert 1 <= copies.count(str(os.getpid())) <= 2
    assert len(copies) <= 6


def test_fits_inside_replicates_stay_on_their_worker(client):
    def replicate(seed):
        return mcd.OrderAveragedCovariance(40, random_state=seed).fit(DATA).covariance_

    before = tasks_run(client)
    with use_scheduler(client.scheduler.address):
        results = joblib.Parallel(batch_size=1)(map(joblib.delayed(replicate), range(3)))
    assert tasks_run(client) - before == 3
    assert np.array_equal(results[0], fit())


def test_a_worker_without_the_package_is_named(client):
    worker = next(iter(client.nthreads()))
    client.run(lambda: sys.modules.update(mcd=None, hidden=__import__("mcd")), workers=[worker])
    try:
        with pytest.raises(mcd.DataError, match=worker), use_scheduler(client.scheduler.address):
            pass
    finally:
        client.run(lambda: sys.modules.update(mcd=sys.modules.pop("hidden")), workers=[worker])


def test_losing_every_copy_of_the_data_mid_run_changes_nothing(client):
    processes = client.run(os.getpid)

    def lose_the_workers(done, total):
        if done == 10:
            for pid in processes.values():
                psutil.Process(pid).kill()  # their nannies start new ones

    with use_scheduler(client.scheduler.address):
        result = fit(lose_the_workers, n_orders=300)
    client.wait_for_workers(2, timeout=60)
    assert not set(client.run(os.getpid).values()) & set(processes.values())
    assert np.array_equal(result, fit(n_orders=300))


def test_a_worker_lost_for_good_changes_nothing_and_one_is_enough(client):
    lost, pid = client.run(os.getpid).popitem()
    # Tell its nanny not to start another.
    client.run(lambda dask_worker: dask_worker.close_gracefully(), workers=[lost], nanny=True)

    def lose_a_worker(done, total):
        if done == 10:
            psutil.Process(pid).kill()

    with use_scheduler(client.scheduler.address):
        assert np.array_equal(fit(lose_a_worker, n_orders=300), fit_here(n_orders=300))
        assert lost not in client.nthreads()
        assert np.array_equal(fit(), fit_here())


def fit_here(**params):
    with joblib.parallel_config(backend="sequential"):
        return fit(**params)


def test_no_address_changes_nothing():
    with use_scheduler(None):
        assert set(run_each(lambda _: os.getpid(), range(4), n_jobs=2)) == {os.getpid()}


def test_an_unreachable_scheduler_is_refused(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with (
            pytest.raises(mcd.DataError, match=f"Cannot reach .* {address}"),
            use_scheduler(address),
        ):
            pass


@pytest.mark.parametrize("address", ["", "tcp://127.0.0.1:port", "nonsense://127.0.0.1:0"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(mcd.DataError, match="address"), use_scheduler(address):
        pass


def test_a_scheduler_without_workers_is_refused(monkeypatch):
    monkeypatch.setattr(cluster, "_WORKER_SECONDS", 0.3)
    with (
        start_cluster(0) as empty,
        pytest.raises(mcd.DataError, match="no worker"),
        use_scheduler(empty.scheduler_address),
    ):
        pass


def test_a_missing_extra_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(mcd.DataError, match="dask extra"), use_scheduler("tcp://127.0.0.1:0"):
        pass


def test_pairs_are_tested_on_a_cluster_with_the_same_result(client):
    before = tasks_run(client)
    with use_scheduler(client.scheduler.address):
        pairs = mcd.explore(DATA).pairs
    assert tasks_run(client) - before >= 3
    assert pairs.equals(mcd.explore(DATA).pairs)
