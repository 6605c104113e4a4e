"""Runs independent tasks through joblib: on threads, or on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any, TypeVar

from joblib import Parallel, delayed, parallel_config
from joblib.parallel import get_active_backend

from mcd.core.runtime.arrays import Progress
from mcd.core.runtime.threads import collect_warnings, warn
from mcd.errors import DataError

Item = TypeVar("Item")
Result = TypeVar("Result")

_CONNECT_SECONDS = 5
_WORKER_SECONDS = 30


@contextmanager
def use_scheduler(address: str | None) -> Iterator[None]:
    """Run the joblib work inside the block on the Dask cluster at `address`; None stays here."""
    if address is None:
        yield
        return
    with _connect(address) as client:
        _check_workers(client, address)
        try:
            with parallel_config(backend="dask", client=client):
                yield
        except CancelledError as error:
            raise DataError(
                f"The Dask scheduler at {address} was lost, or cancelled the work. "
                "Start it again, and then repeat the run."
            ) from error


def run_each(
    task: Callable[[Item], Result],
    items: Sequence[Item],
    n_jobs: int | None,
    progress: Progress | None = None,
) -> Iterator[Result]:
    """Yield `task(item)` for each item, in sequence, and raise its warnings in this thread."""
    backend = get_active_backend()[0]
    client = getattr(backend, "client", None)
    if client and _on_worker():  # one of many replicates, say, which fill the cluster already
        outcomes = (_with_warnings(task, item) for item in items)
    else:
        # This sends the data bound into the task only once. What joblib scatters is lost with the
        # worker that holds it, whereas the scheduler runs a submitted function again.
        job = client.submit(lambda: task, pure=False) if client else task
        results = "generator" if backend.supports_return_generator else "list"
        parallel = Parallel(n_jobs=n_jobs, prefer="threads", return_as=results, batch_size=1)
        outcomes = parallel(delayed(_with_warnings)(job, item) for item in items)
    for done, (result, messages) in enumerate(outcomes, start=1):
        for message in messages:
            warn(message)
        yield result
        if progress:
            progress(done, len(items))


def _with_warnings(task: Any, item: object) -> tuple[Any, list[str]]:
    # A worker is handed the task itself. With one thread in the cluster, joblib runs it here.
    with collect_warnings() as messages:
        return (task if callable(task) else task.result())(item), messages


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise DataError(
            "A scheduler needs Dask, which is not installed. Install this package's dask extra, "
            'or run: pip install "dask[distributed]"'
        ) from None
    if not address.strip():  # Dask would start a cluster of its own
        raise DataError("The scheduler's address is empty. Give one such as tcp://127.0.0.1:8786.")
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise DataError(
            f"Cannot reach a Dask scheduler at {address}: {error}. Check the address, which "
            "`dask scheduler` prints as it starts, or leave it out to work on this machine."
        ) from None


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_WORKER_SECONDS)
    except TimeoutError:
        raise DataError(
            f"The Dask scheduler at {address} has had no worker for {_WORKER_SECONDS} seconds. "
            f"Start one with: dask worker {address}"
        ) from None

    def has_package() -> bool:  # nested, so that it can be unpickled where the package is missing
        return find_spec("mcd") is not None

    found = {address: client.run_on_scheduler(has_package), **client.run(has_package)}
    if lacking := [node for node, installed in found.items() if not installed]:
        raise DataError(
            f"The Dask process at {lacking[0]} cannot import mcd. Install the same version of "
            "this package for the scheduler and for every worker."
        )


def _on_worker() -> bool:
    from distributed import get_worker

    try:
        get_worker()
    except ValueError:
        return False
    return True
