"""Keeps the visitor's upload and its preparation across reloads and tabs, until they forget it."""

from typing import NamedTuple

import streamlit as st

from mcd.ui.framework import cache, settings, upload_store
from mcd.ui.framework.text import plain
from mcd.ui.shared import upload
from mcd.ui.shared.data_source import SOURCE

_KEPT = (*upload.FILES, "gene_sets", "second_file")
_DERIVED = ("reading", "working_upload", "upload_failed", "last_data", "recipe_change", "kept")


class _Work(NamedTuple):
    files: dict[str, object]
    choices: dict[str, str]
    is_chosen: bool


def keep_work(opens_on_upload: bool) -> None:
    """Call it before any setting is read. `opens_on_upload` is for a bare address."""
    if isinstance(earlier := upload_store.recover(), _Work):
        if opens_on_upload and earlier.is_chosen and not settings.stored():
            SOURCE.set("upload")
        st.session_state.update(earlier.files, kept=earlier)
        settings.stored().update(earlier.choices)
    if upload_store.was_emptied():  # in another tab
        forget()
    files = {key: st.session_state.get(key) for key in _KEPT}
    if not any(files.values()):
        return
    work = _Work(files, upload.own_choices(), SOURCE.value == "upload")
    # A tab in which nothing has changed must not overwrite another's work.
    if work[:2] != st.session_state.get("kept", ())[:2] or not upload_store.renew():
        upload_store.store(work, upload.bytes_held())
        st.session_state["kept"] = work


def forget() -> None:
    """Drop the files, and everything that was computed from them."""
    cache.forget(st.session_state.pop("upload_digests", set()))
    for key in (*_KEPT, *_DERIVED):
        st.session_state.pop(key, None)
    settings.forget(settings.UPLOAD_PREFIX)
    upload_store.empty()


def forget_control() -> None:
    if file := upload.current_file() or upload.gene_set_file() or upload.second_file():
        st.button(
            "Forget my upload",
            on_click=forget,
            help=f"{plain(file.name)} stays in the server's memory, for this browser only, until "
            f"{upload_store.HOURS_KEPT} hours after you last use it.",
        )
    upload_store.hand_key_to_browser()
