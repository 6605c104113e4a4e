"""Receives a visitor's file, and reads it within the server's limit on memory."""

import io
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import streamlit as st

from mcd.core.runtime.checks import installed_bytes
from mcd.reading import Table, UnreadTable, limits, read_table
from mcd.ui.framework.serving import release_upload

_MOST_GIGABYTES = 2.0
"""For one upload, unless the machine is small or MCD_UPLOAD_MEMORY says otherwise."""
# Only whoever starts the server may raise its limit.
_RAISING = (
    "To raise it, start the app with MCD_UPLOAD_MEMORY={}, or run mcd analyse on your own computer."
)
# Uploads are read in turn, so that the limit on one is also the limit on all.
_reading = threading.RLock()


@dataclass(frozen=True)
class File:
    name: str
    content: bytes

    def open(self) -> io.BytesIO:
        stream = io.BytesIO(self.content)
        stream.name = self.name
        return stream


def uploader(label: str, name: str, use: Callable[[File], None], meaning: str = "") -> None:
    """Draw a box that hands its file over and empties, so that it never shows one not in use."""
    count = st.session_state.setdefault(f"{name}-count", 0)
    key = f"{name}-{count}"

    def receive() -> None:
        if (received := st.session_state[key]) is not None:
            st.session_state[f"{name}-count"] += 1
            release_upload(received.file_id)
            use(File(received.name, received.getvalue()))

    megabytes = limits.MAX_FILE_BYTES // limits.MEGABYTE
    st.file_uploader(label, key=key, help=meaning, on_change=receive, max_upload_size=megabytes)


def read_upload(file: File, sheet: File | None = None, **keywords: Any) -> Table:
    with within_memory(file) as memory:
        sheet_stream = sheet and sheet.open()
        table = read_table(file.open(), sample_sheet=sheet_stream, memory=memory, **keywords)
        limits.check_analysis(*table.values.shape)
    return table


@contextmanager
def within_memory(file: File) -> Iterator[float]:
    """Yield the GB that reading a file may take. A refusal says how to raise that limit."""
    try:
        memory = max(float(os.environ["MCD_UPLOAD_MEMORY"]), 0.001)
    except (KeyError, ValueError):
        memory = min(installed_bytes() / 4 / limits.GIGABYTE, _MOST_GIGABYTES)
    try:
        with _reading, limits.within(memory):
            yield memory
    except limits.TooLarge as error:
        raise UnreadTable(f"{file.name}: {error} {_RAISING.format(error.needed)}") from None
    except UnreadTable as failure:
        if needed := [r.keywords["memory"] for r in failure.remedies if "memory" in r.keywords]:
            failure.args, failure.remedies = (f"{failure} {_RAISING.format(needed[0])}",), []
        raise
