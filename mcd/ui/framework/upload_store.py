"""Keeps something in memory for one browser, across its reloads and tabs.

The browser holds an unguessable key in a cookie. Only keys that were issued here are honoured.
"""

import secrets
import threading
import time
from typing import NamedTuple

import streamlit as st
from cachetools import TTLCache

from mcd.ui.framework.browser import run_module

HOURS_KEPT = 2
_MOST_BYTES, _LEAST_BYTES = 500 * 2**20, 2**16
_SWEEP_SECONDS = 60
_COOKIE = "mcd_upload"


class _Entry(NamedTuple):
    content: object
    size: int


# An emptied entry stays, to tell the browser's other tabs.
_entries: TTLCache[str, _Entry] = TTLCache(
    _MOST_BYTES, HOURS_KEPT * 3600, getsizeof=lambda entry: max(entry.size, _LEAST_BYTES)
)
_lock = threading.Lock()
_sweeper: threading.Thread | None = None


def recover() -> object:
    """On a session's first run, return what its browser left here, if anything."""
    if "upload_key" in st.session_state:
        return None
    key = st.context.cookies.get(_COOKIE)
    with _lock:
        entry = _entries.get(key) if isinstance(key, str) else None
    content = entry.content if entry else None
    st.session_state["upload_key"] = None if content is None else key
    return content


def store(content: object, size: int) -> None:
    """When the store is full, what was used longest ago makes room."""
    global _sweeper
    key = st.session_state["upload_key"] = st.session_state["upload_key"] or secrets.token_urlsafe()
    with _lock:
        if size <= _MOST_BYTES:
            _entries[key] = _Entry(content, size)
        if _sweeper is None:
            _sweeper = threading.Thread(target=_sweep, daemon=True)
            _sweeper.start()


def renew() -> bool:
    """Restart the clock, and say whether anything is still kept."""
    with _lock:
        if entry := _entries.get(key := st.session_state["upload_key"]):
            _entries[key] = entry
    return entry is not None


def was_emptied() -> bool:
    with _lock:
        entry = _entries.get(st.session_state["upload_key"])
    return entry is not None and entry.content is None


def empty() -> None:
    if st.session_state["upload_key"]:
        store(None, 0)
    st.session_state["upload_key"] = ""


def hand_key_to_browser() -> None:
    # None is a session with nothing to say: another tab may have set the cookie since.
    if (key := st.session_state["upload_key"]) is not None:
        run_module("cookie", "cookie", {"name": _COOKIE, "key": key})


def _sweep() -> None:
    """The cache itself drops old entries only when it is used."""
    while True:
        time.sleep(_SWEEP_SECONDS)
        with _lock:
            _entries.expire()
