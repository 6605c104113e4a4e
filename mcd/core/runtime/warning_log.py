"""Collects one thread's warnings, which `warnings.catch_warnings` cannot do safely."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sklearn.exceptions import ConvergenceWarning

from mcd.errors import EstimateWarning

_thread = threading.local()


class _Router:
    """Stands in for `warnings.showwarning`, and passes on whatever nobody is collecting."""

    def __init__(self) -> None:
        self.show = warnings.showwarning

    def __call__(
        self, message: Warning | str, category: type[Warning], *args: Any, **kw: Any
    ) -> None:
        log = getattr(_thread, "log", None)
        if log is None or not issubclass(category, ConvergenceWarning | EstimateWarning):
            self.show(message, category, *args, **kw)
        elif issubclass(category, ConvergenceWarning) and str(message) not in log:
            log.append(str(message))


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather the text of each ConvergenceWarning that this thread raises, instead of showing it.

    An EstimateWarning is passed over: its remedy is Python's, and each caller words its own.
    """
    if not isinstance(warnings.showwarning, _Router):
        warnings.showwarning = _Router()
    warnings.filterwarnings("always", category=ConvergenceWarning)
    outer = getattr(_thread, "log", None)
    _thread.log = []
    try:
        yield _thread.log
    finally:
        _thread.log = outer
