"""Gives each file that is dropped in the big box its role in the study, and says which."""

from collections.abc import Sequence
from functools import partial
from pathlib import PurePath

import numpy as np
import streamlit as st

from mcd.api.choosing import read_sheet
from mcd.data.dataset import Dataset
from mcd.errors import DataError
from mcd.pipeline.choices import CHOICES, among
from mcd.pipeline.saved import zipped
from mcd.reading.cells.source import MATRIX_MEMBER, decompress
from mcd.ui.shared import history
from mcd.ui.shared.data_source import UPLOADED
from mcd.ui.shared.study import FIRST, SECOND, File, Study, suggested, within_memory

_SHEET = "sample_sheet"
_ROLE_BY_ENDING = {".cls": _SHEET, ".gmt": "gene_sets", ".gmx": "gene_sets", ".grp": "gene_sets"}
_SHEET_COLUMNS = (10, 100)
"""A sheet has at most half as many columns as its table has variables, within these bounds."""
_SHEET_BYTES_A_SAMPLE = 1000
_SHEET_SAMPLES = 300
"""A sheet may list so many samples even if the table has fewer."""
_LEAST_SAMPLES = 4
"""With fewer, a file on the same variables describes them, and is no second table."""


def receive(*files: File) -> None:
    """Take in the files of one drop. Each that is used is a step of its own."""
    history.later(partial(_take_in, files))


def use_as(role: str, file: File | None) -> None:
    """Give the study a file in this role, or none. Another first table starts a new study."""
    if role == FIRST and file:
        history.edit(partial(_start_with, file))
        return
    if role == _SHEET and file:
        history.later(_say_if_sheet_waits)
    history.edit(lambda study: study.with_file(role, file), role)


def _take_in(files: tuple[File, ...]) -> None:
    if len(files) > 1 and any(MATRIX_MEMBER.search(file.name) for file in files):  # 10x's three
        files = (File("10x files", zipped({file.name: file.content for file in files})),)
    history.give_up_draft()
    for role, file in _roles(files, before := history.current()).items():
        use_as(role, file)
    history.later(partial(_note_drop, before, files))


def _note_drop(before: Study, files: tuple[File, ...]) -> None:
    """Say what became of each file, unless that goes without saying."""
    study, sentences = history.edited(), []
    for role, file in study.files.items():
        if file in files and role != FIRST:
            sentences.append(f"{file.name} was taken as the {CHOICES[role].label.lower()}.")
        elif file in files and FIRST in before.files and history.current() != before:
            sentences.append(f"{file.name} replaced {before.title}, which Undo leads back to.")
    if unused := [file.name for file in files if file not in study.files.values()]:
        sentences.append(f"Not used: {', '.join(unused)}.")
    instead = {"Analyse it as a table instead": partial(use_as, FIRST, files[0])}
    history.say(" ".join(sentences), instead if files == (study.files.get(_SHEET),) else None)


def _say_if_sheet_waits() -> None:
    if FIRST not in history.edited().files:
        st.toast("The sample sheet waits for its table.")


def _roles(files: Sequence[File], study: Study) -> dict[str, File]:
    """Return the files by role, with any new table first. Those without a role are left out."""
    endings = {file: PurePath(file.name).suffix.lower() for file in files}
    roles = {_ROLE_BY_ENDING[end]: file for file, end in endings.items() if end in _ROLE_BY_ENDING}
    if not (others := [file for file in files if endings[file] not in _ROLE_BY_ENDING]):
        return roles
    largest = max(others, key=lambda file: len(file.content))
    if FIRST in study.files and _is_sheet_of(_data_of(study), largest):
        return {_SHEET: largest, **roles}
    tables = [largest]
    if len(others) > 1:
        data = _data_of(Study(UPLOADED, {FIRST: largest}))
        tables = [file for file in others if file is largest or _measures_alike(data, file)]
        sheets = (file for file in others if file not in tables and _is_sheet_of(data, file))
        roles = dict(zip([_SHEET], sheets, strict=False)) | roles
    return dict(zip((FIRST, SECOND), tables, strict=False)) | roles


def _start_with(table: File, study: Study) -> Study:
    """A new study keeps the gene sets, and any files that were waiting for a table."""
    alone = Study(UPLOADED, {FIRST: table})
    if alone.is_saved:  # it brings its own
        return alone
    if FIRST in study.files:
        return Study(UPLOADED, among(study.files, ["gene_sets"]) | {FIRST: table})
    return Study(UPLOADED, {**study.files, FIRST: table}, {}, study.second_corrections)


def _data_of(study: Study, role: str = FIRST) -> Dataset | None:
    try:
        return suggested(study, role).raw
    except DataError:
        return None


def _measures_alike(data: Dataset | None, file: File) -> bool:
    """Whether the file is a table with most of these variables, or they are most of its own."""
    if data is None or (other := _data_of(Study(UPLOADED, {FIRST: file}), SECOND)) is None:
        return False
    shared, fewest = {*data.names} & {*other.names}, min(len(data.names), len(other.names))
    return len(other.values) >= _LEAST_SAMPLES and len(shared) > fewest / 2


def _is_sheet_of(data: Dataset | None, file: File) -> bool:
    """Whether the file evidently describes these samples: by name, and not by their variables."""
    if data is None or all(map(str.isdecimal, map(str, samples := data.values.index))):
        return False  # any table has rows 1, 2, 3
    most_bytes = _SHEET_BYTES_A_SAMPLE * max(len(samples), _SHEET_SAMPLES)
    try:
        with within_memory(file):
            if len(file.content) > most_bytes or len(decompress(file.content)) > most_bytes:
                return False
            sheet = read_sheet(file.open(), samples)
    except DataError:
        return False
    columns = {*sheet.covariates, *sheet.class_options}
    is_small = len(columns) <= np.clip(len(data.names) / 2, *_SHEET_COLUMNS)
    return is_small and not sheet.doubts and len(columns & {*data.names}) < len(columns) / 2
