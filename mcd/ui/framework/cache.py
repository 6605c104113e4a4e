"""Does each piece of work once, with a progress bar if it is slow."""

import pickle
import threading
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any, TypeVar

import joblib
import streamlit as st
from cachetools import LRUCache

from mcd.ui.framework.text import plain

T = TypeVar("T")
Progress = Callable[[int, int], None]

THREADS = min(joblib.cpu_count(), 4)
_CACHE_BYTES = 400 * 2**20
_MOST_RESULTS = 1200  # enough for a class of thirty to keep every page
_BAR_INTERVAL = 0.25


def _size(value: object) -> int:
    """Measure by pickling, with arrays counted in place instead of being copied."""
    buffers: list[pickle.PickleBuffer] = []
    rest = pickle.dumps(value, protocol=5, buffer_callback=buffers.append)
    size = len(rest) + sum(memoryview(buffer).nbytes for buffer in buffers)
    return max(size, _CACHE_BYTES // _MOST_RESULTS)


# Streamlit's caches hash only a sample of a large array, and cannot hold a progress bar. This one
# is shared by all visitors: a key holds the data's full digest, so only their owner can name it.
_results: LRUCache[Hashable, object] = LRUCache(_CACHE_BYTES, getsizeof=_size)
_lock = threading.Lock()


def is_cached(key: Hashable) -> bool:
    with _lock:
        return key in _results


def recall(key: Hashable) -> Any:
    with _lock:
        return _results.get(key)


def remember(key: Hashable, result: T) -> T:
    with _lock, suppress(ValueError):  # larger than the whole cache
        _results[key] = result
    return result


def cached(key: Hashable, compute: Callable[[], T]) -> T:
    """Return the stored result or compute it. Results are shared, and must not be changed."""
    result = recall(key)
    return remember(key, compute()) if result is None else result


def cached_with_progress(key: Hashable, label: str, compute: Callable[[Progress], T]) -> T:
    """As `cached`. Drawing the bar is also where Streamlit stops work that was abandoned."""
    slot = st.empty()  # also when cached, so that the elements after it keep their places
    drawn = time.monotonic()

    def report(done: int, total: int) -> None:
        nonlocal drawn
        if time.monotonic() - drawn > _BAR_INTERVAL:
            slot.progress(done / total, plain(f"{label}: {done} of {total}"))
            drawn = time.monotonic()

    def run() -> T:
        with slot, st.spinner(plain(label), show_time=True):
            result = compute(report)
        slot.empty()
        return result

    return cached(key, run)


def confirmed(key: Hashable, message: str, action: str) -> bool:
    """Hold back long work until the visitor asks for it, so that a link cannot start it."""
    approved = st.session_state.setdefault("approved", set())
    if key in approved or is_cached(key):
        return True
    st.info(message)
    st.button(
        action, type="primary", key=f"approve-{hash(key)}", on_click=lambda: approved.add(key)
    )
    return False


def forget(digests: set[str]) -> None:
    """Drop every result whose key holds one of these digests, or that of a result so dropped."""
    with _lock:
        while keys := [k for k in _results if isinstance(k, tuple) and not digests.isdisjoint(k)]:
            digests = {getattr(_results.pop(key), "digest", "") for key in keys} - {""}
