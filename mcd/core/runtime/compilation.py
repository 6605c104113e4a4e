"""Compiles the kernel ahead of a fit, so that no progress bar includes that wait."""

import sys
from multiprocessing.pool import ThreadPool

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
    """Compile the kernel now, or load it from the cache."""
    if not kernel_is_loaded():
        # In another thread, since Ctrl-C is lost if it strikes in one of LLVM's callbacks.
        with warning_filters_lock, ThreadPool(1) as pool:
            pool.apply(_run_on_one_variable)


def compile_with_notice() -> None:
    """Compile the kernel if need be, and say so first on standard error."""
    with event.install_listener("numba:compile", _Notice()):
        compile_kernel()


class _Notice(event.Listener):
    given = False

    def on_start(self, _: object) -> None:
        if not self.given:
            print(COMPILING, file=sys.stderr, flush=True)
        self.given = True

    def on_end(self, _: object) -> None:
        pass


def _run_on_one_variable() -> None:
    columns, lower, order = np.array([[1.0, -1.0]]), np.eye(1), np.zeros(1, np.int64)
    kernel.regress_in_order(allocate_paths(2, 1, folds=[]), columns, columns, np.ones(1), 1, lower)
    kernel.add_product(lower, lower, np.ones(1), order, np.zeros((1, 1)), np.zeros(1))
