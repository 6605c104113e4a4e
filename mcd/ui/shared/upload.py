"""The visitor's own table: kept in their session's memory, and read as they direct."""

import copy
import hashlib
import io
import json
import os
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import streamlit as st

from mcd.api.analysis import Analysis
from mcd.api.intake import from_table
from mcd.core.runtime.checks import installed_bytes
from mcd.data.dataset import Dataset
from mcd.errors import DataError
from mcd.genes.sets import GeneSets, read_gmt
from mcd.reading import Table, UnreadTable, limits, read_table
from mcd.ui.framework import settings
from mcd.ui.framework.serving import release_upload

PASTED_NAME = "Pasted table"
_OVERRIDES = settings.Setting[dict[str, Any]](
    f"{settings.UPLOAD_PREFIX}reading", {}, json.loads, json.dumps
)
_CHANGE_THE_TABLE = ("sheet", "section", "header", "first_line", "separator", "encoding")
FILES = ("file", "sample_sheet", "restored")
_MOST_MEMORY = 2.0
# Only whoever starts the server may raise its limit.
_RAISING = (
    "To raise it, start the app with MCD_UPLOAD_MEMORY={}, or run mcd analyse on your own computer."
)
# Uploads are read in turn, so that the limit on one is also the limit on all.
_reading = threading.RLock()


class NothingUploaded(DataError):
    """Not a mistake: there is no file yet."""


@dataclass(frozen=True)
class File:
    name: str
    content: bytes

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.name.encode() + b"\0" + self.content).hexdigest()

    def open(self) -> io.BytesIO:
        stream = io.BytesIO(self.content)
        stream.name = self.name
        return stream


def current_file() -> File | None:
    return st.session_state.get("file")


def sample_sheet() -> File | None:
    return st.session_state.get("sample_sheet")


def second_file() -> File | None:
    """Return the table in which the findings are to be replicated, if there is one."""
    return st.session_state.get("second_file")


def use_second(file: File | None) -> None:
    st.session_state["second_file"] = file


def restored() -> Analysis | None:
    """Return what the current file holds, if it is a saved analysis and not a table."""
    return st.session_state.get("restored")


def use_file(file: File, saved: Analysis | None = None) -> None:
    """Start afresh with a new table; the previous analysis stays until this one works."""
    st.session_state.update(file=file, sample_sheet=None, restored=saved, upload_failed=False)
    use_second(None)
    settings.forget(settings.UPLOAD_PREFIX)


def use_sample_sheet(file: File | None) -> None:
    st.session_state.update(sample_sheet=file, upload_failed=False)
    override("classes", None)


def gene_set_file() -> File | None:
    return (st.session_state.get("gene_sets") or (None, None))[0]


def gene_sets() -> GeneSets | None:
    return (st.session_state.get("gene_sets") or (None, None))[1]


def use_gene_sets(file: File | None, sets: GeneSets | None = None) -> None:
    """A file that cannot be read changes nothing. `sets` are those of a saved analysis."""
    try:
        st.session_state["gene_sets"] = file and (file, sets or read_gmt(file.content, file.name))
    except DataError as error:
        st.session_state["gene_set_problem"] = str(error)


def own_choices() -> dict[str, str]:
    chosen = settings.stored().items()
    return {key: text for key, text in chosen if key.startswith(settings.UPLOAD_PREFIX)}


def bytes_held() -> int:
    files, saved = (current_file(), sample_sheet(), gene_set_file(), second_file()), restored()
    genes = sum(map(len, (gene_sets() or {}).values()))
    numbers = saved.raw.values.size if saved else 0
    return sum(len(file.content) for file in files if file) + 64 * genes + 8 * numbers


def overrides() -> dict[str, Any]:
    """Return the arguments of `read_table` that the visitor has set."""
    return _OVERRIDES.value


def override(argument: str, value: Any) -> None:
    """Correct one of the reader's guesses; None lets it guess again."""
    chosen = {**overrides(), argument: value}
    if argument in _CHANGE_THE_TABLE:
        stale = {"section", "pivot", "quantity", "missing_codes"} - {argument}
        stale |= {"first_line"} if argument == "section" else set()
        chosen.update(dict.fromkeys(stale))
    elif argument == "pivot":
        chosen.update(quantity=None, samples_in=None)
    if argument in (*_CHANGE_THE_TABLE, "samples_in", "pivot", "quantity"):
        chosen.update(id_column=None, annotations=None, classes=None)
        chosen.update(set_aside=None, measurements=None)
    elif argument == "id_column" and value in chosen.get("annotations", ()):
        chosen["annotations"] = [name for name in chosen["annotations"] if name != value]
    elif argument in ("set_aside", "measurements"):  # The later word on a row or column holds.
        other = "measurements" if argument == "set_aside" else "set_aside"
        chosen[other] = [
            name for name in chosen.get(other, ()) if name not in (value or ())
        ] or None
    elif argument == "annotations":
        chosen.update(set_aside=None, measurements=None)
    _OVERRIDES.set({name: value for name, value in chosen.items() if value is not None})


def confirm_guesses(table: Table) -> None:
    """Give the reader its uncertain guesses back as choices, which ends their warnings."""
    arguments = ["samples_in", "header", "decimal", "annotations"]
    arguments += ["encoding"] if table.encoding not in (None, "utf-8") else []
    doubted = {name for remedy in table.remedies for name in remedy.keywords}
    arguments += sorted(doubted & {"quantity", "missing_codes", "pivot"})
    confirmed = {name: getattr(table, name) for name in arguments}
    confirmed |= {"cls_order": "codes"} if "cls_order" in doubted else {}
    _OVERRIDES.set({**overrides(), **confirmed})


def clear_overrides() -> None:
    _OVERRIDES.set(None)


def uploaded_table() -> Table:
    return _read()[0]


def uploaded_data() -> Dataset:
    raw = saved.raw if (saved := restored()) else _read()[1]
    st.session_state.setdefault("upload_digests", set()).add(raw.digest)
    return raw


def record_outcome(works: bool) -> None:
    """Note whether the upload, read and prepared as it now is, gives data that can be fitted."""
    files = {key: st.session_state.get(key) for key in FILES}
    if works:
        st.session_state["working_upload"] = (files, own_choices())
    working, _ = st.session_state.get("working_upload", (files, None))
    st.session_state["upload_failed"] = any(files[key] is not working[key] for key in FILES)


def file_to_go_back_to() -> File | None:
    """Return the table that last worked, if a file that came after it has failed."""
    failed = st.session_state.get("upload_failed")
    return st.session_state["working_upload"][0]["file"] if failed else None


def give_up_failed_file() -> None:
    """Call it before any setting is read: going back changes them."""
    if st.session_state["page"] not in ("data", "analyse") and file_to_go_back_to():
        go_back()  # only those pages can mend a failed file


def go_back() -> None:
    """Give up a failed file for the table before it, with its corrections and preparation."""
    files, choices = st.session_state["working_upload"]
    st.session_state.update(files, upload_failed=False)
    settings.forget(settings.UPLOAD_PREFIX)
    settings.stored().update(choices)


def _read() -> tuple[Table, Dataset]:
    """Read the file once for each set of corrections, whether or not that succeeds."""
    file, sheet = current_file(), sample_sheet()
    if file is None:
        raise NothingUploaded(
            "Drop a table in the upload box. A link carries the settings, never uploaded data."
        )
    key = (file.digest, sheet and sheet.digest, json.dumps(overrides()))
    read_for, outcome = st.session_state.get("reading", (None, None))
    if read_for != key:
        try:
            table = read_upload(file, sheet, **overrides())
            outcome = table, from_table(table, file.name)
        except UnreadTable as failure:
            outcome = copy.copy(failure)  # without the traceback, which holds every cell
        st.session_state["reading"] = key, outcome
    if isinstance(outcome, UnreadTable):
        raise copy.copy(outcome)
    return outcome


def memory_for_upload() -> float:
    """Return the GB that one upload may take: a quarter of the machine's, up to 2."""
    try:
        return max(float(os.environ["MCD_UPLOAD_MEMORY"]), 0.001)
    except (KeyError, ValueError):
        return min(installed_bytes() / 4 / limits.GIGABYTE, _MOST_MEMORY)


def read_upload(file: File, sheet: File | None = None, **keywords: Any) -> Table:
    """Read an uploaded table within the server's limit on memory."""
    memory = keywords["memory"] = memory_for_upload()
    try:
        with _reading, limits.within(memory):
            table = read_table(file.open(), sample_sheet=sheet and sheet.open(), **keywords)
            limits.check_analysis(*table.values.shape)
    except limits.TooLarge as error:
        raise UnreadTable(f"{file.name}: {error} {_RAISING.format(error.needed)}") from None
    except UnreadTable as failure:
        if needed := [r.keywords["memory"] for r in failure.remedies if "memory" in r.keywords]:
            failure.args, failure.remedies = (f"{failure} {_RAISING.format(needed[0])}",), []
        raise
    return table


def uploader(label: str, name: str, use: Callable[[File], None]) -> None:
    """Draw a box that hands its file over and empties, so that it never shows one not in use."""
    count = st.session_state.setdefault(f"{name}-count", 0)
    key = f"{name}-{count}"

    def receive() -> None:
        if (received := st.session_state[key]) is not None:
            st.session_state[f"{name}-count"] += 1
            release_upload(received.file_id)
            with _reading, limits.within(memory_for_upload()):  # A saved analysis opens here.
                use(File(received.name, received.getvalue()))

    megabytes = limits.MAX_FILE_BYTES // limits.MEGABYTE
    st.file_uploader(label, key=key, on_change=receive, max_upload_size=megabytes)
