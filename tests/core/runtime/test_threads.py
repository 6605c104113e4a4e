"""A fit holds BLAS to one thread, and leaves it as it was."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

import mcd
from mcd.core.runtime.threads import _blas, one_blas_thread
from mcd.estimators import order_averaged


def blas_threads():
    return max((library["num_threads"] for library in _blas().info()), default=1)


def set_blas_threads(counts):
    # From a thread that ends, because threadpoolctl lets only one live thread set limits.
    with ThreadPoolExecutor(1) as pool:
        list(
            pool.map(lambda library, n: library.set_num_threads(n), _blas().lib_controllers, counts)
        )


@pytest.fixture(autouse=True)
def two_blas_threads():
    before = [library["num_threads"] for library in _blas().info()]
    set_blas_threads([2] * len(before))
    if blas_threads() != 2:
        pytest.skip("the number of BLAS threads cannot be set here")
    yield
    set_blas_threads(before)


def test_a_fit_limits_blas_and_restores_it_even_when_abandoned(monkeypatch):
    seen = []

    def abandon(*_):
        seen.append(blas_threads())
        raise KeyboardInterrupt

    monkeypatch.setattr(order_averaged, "bic_path", abandon)
    with pytest.raises(KeyboardInterrupt):
        mcd.OrderAveragedCovariance(10, n_jobs=2).fit(mcd.draw_sample(1, 40, 20).values)
    assert seen == [1]
    assert blas_threads() == 2


def test_the_limit_is_lifted_when_the_first_of_two_threads_leaves_first():
    first_in, second_in = Event(), Event()

    def first():
        with one_blas_thread():
            first_in.set()
            assert second_in.wait(60)

    with ThreadPoolExecutor(1) as pool:
        leaving = pool.submit(first)
        assert first_in.wait(60)
        with one_blas_thread():
            assert blas_threads() == 1
            second_in.set()
            leaving.result()
        assert blas_threads() == 2
