"""Compiles the kernel ahead of a fit, so that no progress bar includes that wait."""

import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
from numba.core import event

from mcd.core.runtime import kernel
from mcd.core.runtime.paths import allocate_paths
from mcd.core.runtime.threads import warning_filters_lock

COMPILING = "Compiling the lasso for this computer. This happens once, and takes under a minute."


def kernel_is_loaded() -> bool:
    """Return whether this process has the kernel in memory. It never waits."""
    return bool(getattr(kernel.add_product, "signatures", True))


def compile_kernel() -> None:
    """Compile the kernel now, or load it from the cache.

    Ctrl-C is lost if it strikes in one of LLVM's callbacks. So another thread compiles, and gives
    up at the compiler's next pass once this one has stopped waiting.
    """
    if kernel_is_loaded():
        return
    abandoned = threading.Event()

    def give_up_if_abandoned() -> None:
        if abandoned.is_set():
            raise KeyboardInterrupt

    listener = event.install_listener("numba:run_pass", _OnStart(give_up_if_abandoned))
    with warning_filters_lock, listener, ThreadPoolExecutor(1) as compiler:
        try:
            compiler.submit(_run_on_one_variable).result()
        finally:
            abandoned.set()


def compile_with_notice() -> None:
    """Compile the kernel if need be, and say so first on standard error."""
    say_once = cache(lambda: print(COMPILING, file=sys.stderr, flush=True))
    with event.install_listener("numba:compile", _OnStart(say_once)):
        compile_kernel()


class _OnStart(event.Listener):
    def __init__(self, action: Callable[[], None]) -> None:
        self.action = action

    def on_start(self, _: object) -> None:
        self.action()

    def on_end(self, _: object) -> None:
        pass


def _run_on_one_variable() -> None:
    columns, lower, order = np.array([[1.0, -1.0]]), np.eye(1), np.zeros(1, np.int64)
    kernel.regress_in_order(allocate_paths(2, 1, folds=[]), columns, columns, np.ones(1), 1, lower)
    kernel.add_product(lower, lower, np.ones(1), order, np.zeros((1, 1)), np.zeros(1))
