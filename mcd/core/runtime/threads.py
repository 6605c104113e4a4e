"""Keeps BLAS from competing with the threads that fit orders."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()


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
