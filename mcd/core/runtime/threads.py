"""Protects process-wide settings from fits that run in several threads."""

import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from typing import Any

from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import ThreadpoolController

from mcd.errors import EstimateWarning

_lock = threading.Lock()

warning_filters_lock = threading.RLock()
"""Hold this around a call to a library that uses `warnings.catch_warnings`, as scikit-learn's input
checks do. Two threads that overlap in that block leave each other's filters behind."""


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Hold BLAS to one thread, so that `n_jobs` is all the threads that a fit uses.

    The setting usually belongs to the whole process, and fits in several threads overlap in any
    order. One that finds the limit in place leaves it alone: it would otherwise "restore" it.
    """
    with ExitStack() as limit:
        with _lock:
            if any(library["num_threads"] != 1 for library in _blas().info()):
                limit.enter_context(_blas().limit(limits=1))
        try:
            yield
        finally:
            with _lock:
                limit.close()


@cache
def _blas() -> ThreadpoolController:
    """Finding the loaded libraries takes longer than a small fit."""
    return ThreadpoolController().select(user_api="blas")


_log: ContextVar[list[str] | None] = ContextVar("log", default=None)
_ignored: ContextVar[tuple[type[Warning], ...]] = ContextVar("ignored", default=())


def warn(message: str, category: type[Warning] = ConvergenceWarning, stacklevel: int = 1) -> None:
    """Add a message to the enclosing `collect_warnings`, or else raise it as a Python warning."""
    log = _log.get()
    if log is None:
        warnings.warn(message, category, stacklevel=stacklevel + 1)
    elif category is not EstimateWarning and message not in log:
        log.append(message)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather the messages that this thread passes to `warn`, instead of showing them.

    An EstimateWarning is dropped: its remedy is written for Python, and each caller words its own.
    """
    log: list[str] = []
    token = _log.set(log)
    try:
        yield log
    finally:
        _log.reset(token)


@contextmanager
def diverting_warnings() -> Iterator[None]:
    """Let each thread's `collect_warnings` gather other libraries' warnings too.

    Threads may overlap in this block only while another such block encloses them all.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("always", append=True)
        warnings.showwarning = _divert
        yield


def _divert(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
    text = f"{category.__name__}: {message}"
    if _log.get() is None:
        print(text, file=sys.stderr)
    else:
        warn(text)


class _MatchesIgnored(type):
    def __subclasscheck__(cls, category: type) -> bool:
        return issubclass(category, _ignored.get())


class _IgnoredInThisThread(Warning, metaclass=_MatchesIgnored):
    """The parent of whatever the current thread ignores, so its filter spares other threads."""


@contextmanager
def ignore_warnings(category: type[Warning]) -> Iterator[None]:
    """Silence another library's warnings of this category, in this thread only."""
    entry = ("ignore", None, _IgnoredInThisThread, None, 0)
    filters: Any = warnings.filters
    token = _ignored.set((*_ignored.get(), category))
    filters.insert(0, entry)
    try:
        yield
    finally:
        _ignored.reset(token)
        with suppress(ValueError):  # the filters were reset meanwhile
            filters.remove(entry)
