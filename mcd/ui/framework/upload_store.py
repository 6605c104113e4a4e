"""Keeps something in memory for each tab of a browser, across reloads.

The browser holds an unguessable key in a cookie. Only keys that were issued here are honoured. A
tab that reloads adds its own number to the key, and so gets back its own work and not another's.
"""

import secrets
import threading
import time
from contextlib import suppress
from typing import NamedTuple

import streamlit as st
from cachetools import TTLCache

from mcd.ui.framework.browser import run_module

HOURS_KEPT = 2
_MOST_BYTES, _LEAST_BYTES = 500 * 2**20, 2**16
_MOST_TABS = 8
"""A reload counts as a new tab."""
_SWEEP_SECONDS = 60
_COOKIE = "mcd_upload"


class _Kept(NamedTuple):
    content: object
    files: set[bytes]
    """Those within the content, which tabs may share."""


def _size(tabs: dict[str, _Kept]) -> int:
    files = {file for kept in tabs.values() for file in kept.files}
    return max(sum(map(len, files)), _LEAST_BYTES)


# For each browser its tabs, the last used last. An emptied entry stays, to tell the other tabs.
_entries: TTLCache[str, dict[str, _Kept]] = TTLCache(
    _MOST_BYTES, HOURS_KEPT * 3600, getsizeof=_size
)
_lock = threading.Lock()
_sweeper: threading.Thread | None = None


def recover() -> object:
    """On a session's first run, return what its tab, or else its browser, left here."""
    if "upload_key" in st.session_state:
        return None
    cookie = st.context.cookies.get(_COOKIE)
    key, _, tab = cookie.partition(".") if isinstance(cookie, str) else ("", "", "")
    with _lock:
        tabs = _entries.get(key)
    st.session_state.update(upload_key=key if tabs else None, upload_tab=secrets.token_hex(4))
    return tabs.get(tab, [*tabs.values()][-1]).content if tabs else None


def store(content: object, files: set[bytes]) -> None:
    """When the store is full, what was used longest ago makes room."""
    global _sweeper
    key = st.session_state["upload_key"] = st.session_state["upload_key"] or secrets.token_urlsafe()
    tab = st.session_state["upload_tab"]
    with _lock:
        others = [each for each in _entries.get(key, {}).items() if each[0] != tab]
        tabs = [*others, (tab, _Kept(content, files))][-_MOST_TABS:]
        while len(tabs) > 1 and _size(dict(tabs)) > _MOST_BYTES / 2:
            tabs.pop(0)
        with suppress(ValueError):  # larger than the whole store
            _entries[key] = dict(tabs)
        if _sweeper is None:
            _sweeper = threading.Thread(target=_sweep, daemon=True)
            _sweeper.start()


def was_emptied() -> bool:
    key = st.session_state["upload_key"]
    with _lock:
        return _entries.get(key) == {}


def empty() -> None:
    if key := st.session_state["upload_key"]:
        with _lock:
            _entries[key] = {}
    st.session_state["upload_key"] = ""


def hand_key_to_browser() -> None:
    # None is a session with nothing to say: another tab may have set the cookie since.
    if (key := st.session_state["upload_key"]) is not None:
        value = key and f"{key}.{st.session_state['upload_tab']}"
        run_module("cookie", "cookie", {"name": _COOKIE, "key": value})


def _sweep() -> None:
    """The cache itself drops old entries only when it is used."""
    while True:
        time.sleep(_SWEEP_SECONDS)
        with _lock:
            _entries.expire()
