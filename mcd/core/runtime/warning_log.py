"""Collects one thread's warnings, which `warnings.catch_warnings` cannot do safely."""

import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from sklearn.exceptions import ConvergenceWarning

from mcd.errors import EstimateWarning

_thread = threading.local()
_lock = threading.Lock()


class _InCollectingThread(type):
    def __subclasscheck__(cls, category: type) -> bool:
        return issubclass(category, getattr(_thread, "categories", ()))


class _Collected(Warning, metaclass=_InCollectingThread):
    """Stands for whatever this thread collects, so its filter leaves other threads alone."""


class _Router:
    """Stands in for `warnings.showwarning`, and passes on whatever nobody is collecting."""

    def __init__(self) -> None:
        self.show = warnings.showwarning

    def __call__(
        self, message: Warning | str, category: type[Warning], *args: Any, **kw: Any
    ) -> None:
        if not issubclass(category, _Collected):
            self.show(message, category, *args, **kw)
        elif category is not EstimateWarning and str(message) not in _thread.log:
            _thread.log.append(str(message))


@contextmanager
def collect_warnings(category: type[Warning] = ConvergenceWarning) -> Iterator[list[str]]:
    """Gather the text of each such warning that this thread raises, instead of showing it.

    An EstimateWarning is passed over: its remedy is Python's, and each caller words its own.
    """
    with _lock:
        if not isinstance(warnings.showwarning, _Router):
            warnings.showwarning = _Router()
        if not warnings.filters or warnings.filters[0][2] is not _Collected:
            warnings.simplefilter("always", _Collected)
    outer = getattr(_thread, "categories", ()), getattr(_thread, "log", [])
    _thread.categories, _thread.log = (category, EstimateWarning), []
    try:
        yield _thread.log
    finally:
        _thread.categories, _thread.log = outer


def warn_again(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
