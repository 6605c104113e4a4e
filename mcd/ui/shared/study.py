"""The study that both routes share, as one immutable value, and the analysis that follows."""

import copy
import io
import json
import os
import threading
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar

import streamlit as st
from cachetools import LRUCache

from mcd.analysis.study import WHOLE
from mcd.api.analysis import Analysis
from mcd.api.requests import check_before_work, choose
from mcd.core.runtime.checks import installed_bytes
from mcd.data.dataset import Dataset
from mcd.data.preparation import MAX_ANALYSED, MAX_VARIABLES, PAPER_RECIPE, PREPARING, Recipe
from mcd.data.validation import list_names
from mcd.errors import DataError
from mcd.genes.matching import match_genes
from mcd.genes.sets import read_gmt
from mcd.pipeline.choices import CHOICES, among
from mcd.pipeline.pipeline import Run, Runner, Stage, Work, with_choices
from mcd.pipeline.saved import is_saved
from mcd.reading import Table, UnreadTable, limits, read_table
from mcd.reading.keywords import READING
from mcd.ui.framework import cache
from mcd.ui.shared.data_source import EXAMPLE_LABELS, SIMULATED, UPLOADED, built_in_data

T = TypeVar("T")

PAPERS_GENES = among(vars(PAPER_RECIPE), ["screening", "count", "center_classes"])
"""The choices that give the genes of the paper's section 6."""
FIRST, SECOND = "table", "replicate"
"""The roles of the two files that hold measurements, and whose reading can be corrected."""
_CORRECTIONS = READING.keys() - {"classes"}
"""A change to one of these has the file read again. Any column can become the classes later."""
_GUIDING = ("classes", "subject", "time", "adjust_for", "keep_controls")
"""The engine's suggestions depend on these choices, and on no others."""
_OF_THE_COLUMNS = ("id_column", "annotations", "set_aside", "measurements", "classes", "compare")
_OF_THE_TABLE = (*_OF_THE_COLUMNS, "section", "pivot", "quantity", "missing_codes")
_OUTDATED_BY = {
    **dict.fromkeys(("sheet", "header", "first_line", "separator", "encoding"), _OF_THE_TABLE),
    "section": (*_OF_THE_TABLE, "first_line"),
    "pivot": (*_OF_THE_COLUMNS, "quantity", "samples_in"),
    "samples_in": _OF_THE_COLUMNS,
    "quantity": _OF_THE_COLUMNS,
    "annotations": ("set_aside", "measurements"),
    "id_column": ("annotations",),
    "sample_sheet": ("classes", "subject", "time", "compare", "adjust_for"),
    "classes": ("compare",),
    "screening": ("names", "count"),
    "names": ("screening", "count"),
}
"""For a choice or a file, the earlier choices that lose their meaning when it changes."""
_MOST_GIGABYTES = 2.0
"""For one upload, unless the machine is small or MCD_UPLOAD_MEMORY says otherwise."""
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

    def open(self) -> io.BytesIO:
        stream = io.BytesIO(self.content)
        stream.name = self.name
        return stream


@dataclass(frozen=True)
class Study:
    """All that the visitor has given and chosen. It holds no result, so it is cheap to keep."""

    source: str
    files: Mapping[str, File] = field(default_factory=dict)
    """The uploaded "table", and any other files by their keywords, such as "sample_sheet"."""
    choices: Mapping[str, Any] = field(default_factory=dict)
    """The keywords of `mcd.analyse` that the visitor has set, and their "module_names"."""
    second_corrections: Mapping[str, Any] = field(default_factory=dict)
    """How to read the second table."""
    lesson_genes: tuple[str, ...] = ()
    """The genes that Learn shows; with none, it chooses."""
    model: Mapping[str, str] = field(default_factory=dict)
    """Of simulated samples: the model, its sizes and the visitor's matrix, as a link has them."""

    def with_choices(self, **changes: Any) -> Self:
        """Return the study with these choices. None leaves one to the engine again."""
        outdated = [old for name in changes for old in _OUTDATED_BY.get(name, ())]
        choices = {**self.choices, **dict.fromkeys(outdated), **changes}
        return replace(self, choices={k: v for k, v in choices.items() if v is not None})

    def with_file(self, role: str, file: File | None) -> Self:
        """Return the study with another file in this role, or with none."""
        files = {key: each for key, each in {**self.files, role: file}.items() if each}
        study = replace(self.with_choices(**{role: None}), files=files)
        if file is None and self.is_saved:  # or the one that it was saved with would come back
            study = study.with_choices(**{role: False})
        return replace(study, second_corrections={}) if role == SECOND else study

    def part(self, role: str) -> "Study":
        """Return the study itself, or its second table as a study of its own."""
        if role != SECOND:
            return self
        files = {FIRST: self.files[SECOND]} if SECOND in self.files else {}
        return Study(UPLOADED, files, self.second_corrections)

    def with_part(self, role: str, part: "Study") -> "Study":
        """Return the study after a change to the choices of one `part`."""
        return replace(self, second_corrections=part.choices) if role == SECOND else part

    def reads_as(self, other: "Study") -> bool:
        """Whether the two have the same table, with the same corrections."""
        is_same_file = self.files.get(FIRST) == other.files.get(FIRST)
        return is_same_file and self.corrections == other.corrections

    @property
    def corrections(self) -> dict[str, Any]:
        """The choices that say how to read the table."""
        return among(self.choices, sorted(_CORRECTIONS))

    @property
    def title(self) -> str:
        if self.source == UPLOADED:
            return self.files[FIRST].name if FIRST in self.files else "Your table"
        return EXAMPLE_LABELS.get(self.source, "Simulated samples")

    @property
    def is_as_drawn(self) -> bool:
        """Whether these are simulated samples that nothing has changed, and so have a truth."""
        return self.source == SIMULATED and not (
            among(self.choices, PREPARING) or self.lesson_genes
        )

    @property
    def is_saved(self) -> bool:
        """Whether the upload is a saved analysis."""
        return FIRST in self.files and is_saved(self.files[FIRST].open())

    @property
    def has_table(self) -> bool:
        """Whether there is a table to read, and so to correct or to give a sample sheet."""
        return FIRST in self.files and not self.is_saved


def describe_change(before: Study, after: Study) -> str:
    """Name the step from one study to the next, in words that can follow "Take back"."""
    if (before.source, before.files.get(FIRST)) != (after.source, after.files.get(FIRST)):
        return f"the change from {before.title} to {after.title}"
    for role in _differing(before.files, after.files):
        file, label = after.files.get(role), CHOICES[role].label.lower()
        return f"{file.name} as the {label}" if file else f"the removal of the {label}"
    for role, where in ((FIRST, ""), (SECOND, " for the second table")):
        old, new = before.part(role).choices, after.part(role).choices
        changed = _differing(old, new)
        if changed == ["module_names"]:
            return "the change of a module's name"
        # A choice that was made may have outdated others.
        made = [name for name in changed if name in new]
        labels = [CHOICES[name].label for name in made or changed if name in CHOICES]
        if labels:
            return f"the {'change' if made else 'reset'} of {list_names(labels)}{where}"
    if before.model != after.model:
        return "the change of the model"
    return "the choice of genes for the lessons"


def _differing(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    return [key for key in {**old, **new} if old.get(key) != new.get(key)]


def table_of(study: Study, role: str = FIRST) -> Table:
    """Return one of the study's tables as it was read, or raise UnreadTable."""
    return _table(_second_with_sheet(study) if role == SECOND else study, role)


def _table(study: Study, role: str) -> Table:
    file, keywords = study.files[FIRST], among(study.files, READING) | study.corrections
    return _recent(role, _how_read(study), lambda: read_upload(file, **keywords))


def _how_read(study: Study) -> Hashable:
    return *among(study.files, [FIRST, *READING]).items(), json.dumps(study.corrections)


def read_upload(file: File, **keywords: Any) -> Table:
    others = {role: each for role, each in keywords.items() if isinstance(each, File)}
    with within_memory(file, **others) as memory:
        keywords |= {role: each.open() for role, each in others.items()}
        table = read_table(file.open(), memory=memory, **keywords)
        limits.check_analysis(*table.values.shape)
    return table


@contextmanager
def within_memory(file: File, **others: File) -> Iterator[float]:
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
        # The reader starts each message with the table's name, even if another file is at fault.
        for role, other in others.items():
            if f"The {CHOICES[role].label.lower()} cannot" in str(failure):
                failure.args = (other.name + str(failure).removeprefix(file.name),)
        if needed := [r.keywords["memory"] for r in failure.remedies if "memory" in r.keywords]:
            failure.args, failure.remedies = (f"{failure} {_RAISING.format(needed[0])}",), []
        raise


def analysis_of(study: Study) -> Analysis:
    """Return the study's analysis with its data prepared, or raise DataError."""
    start, files = suggested(study), study.files
    choices = {k: v for k, v in study.choices.items() if k not in (*_GUIDING, *_CORRECTIONS)}
    names = choices.pop("module_names", start.module_names)
    if sets := files.get("gene_sets"):
        choices["gene_sets"] = _recent("sets", sets, lambda: read_gmt(sets.content, sets.name))
    if SECOND in files:
        choices[SECOND] = suggested(_second_with_sheet(study), SECOND)
    analysis = run_by(run_on_page, with_choices(choose(start, **choices), module_names=names))
    read = (each.raw.digest for each in (analysis, analysis.second) if each is not None and files)
    st.session_state.setdefault("private_digests", set()).update(read)
    check_before_work(analysis)
    if SECOND in files and analysis.second is not None:
        _check_shared(analysis[WHOLE], analysis.second[WHOLE])
    if (p := len(analysis.data.names)) > MAX_ANALYSED + len(analysis.recipe.include):
        raise DataError(
            f"The app analyses up to {MAX_ANALYSED:,} genes, and these choices keep {p:,}. Keep "
            "fewer, or use the command mcd analyse, which has no such limit."
        )
    # Only a saved analysis asks for its estimate; any other waits for a selection.
    return with_choices(analysis, estimate=bool(start.estimate) and p <= MAX_VARIABLES)


def _check_shared(first: Dataset, second: Dataset) -> None:
    """Refuse a second table that has none of the first's variables: it is wrong, or misread."""
    key = ("shared", first.digest, second.digest)
    if not cache.cached(key, lambda: len(match_genes(first, second))):
        raise DataError(
            f"The tables have nothing in common. The first has {list_names(first.names, most=3)}, "
            f"and the second {list_names(second.names, most=3)}. Correct how it is read, or give "
            "both the same ids or a column of symbols."
        )


def forget_results() -> None:
    """Drop everything that was read or computed from the visitor's files."""
    cache.forget(st.session_state.pop("private_digests", set()))
    st.session_state.pop("recent", None)


def run_by(runner: Runner, analysis: Run) -> Run:
    """Return a copy whose stages, and those of its second table, go through this runner."""
    second = analysis.second and with_choices(analysis.second, runner=runner)
    return with_choices(analysis, runner=runner, second=second, n_jobs=cache.THREADS)


def run_on_page(stage: Stage[Any], key: Hashable, work: Work) -> Any:
    if stage.activity:
        return cache.cached_with_progress(key, stage.activity, work)
    return run_for_download(stage, key, work)


def run_for_download(stage: Stage[Any], key: Hashable, work: Work) -> Any:
    """A download is made outside the page's run, so it can draw no progress bar."""
    return cache.cached(key, lambda: work(None))


def suggested(study: Study, role: str = FIRST) -> Analysis:
    """Return the engine's suggestions for the study, which are slow enough to be worth keeping."""
    guiding = among(study.choices, _GUIDING)
    if study.source != UPLOADED:
        raw = built_in_data(study.source)
        # Simulated values need no preparation, and a truth would not fit them after any.
        recipe = Recipe() if study.source == SIMULATED else None
        key = ("suggested", raw.digest, json.dumps(guiding))
        return cache.cached(key, lambda: choose(replace(raw, truth=None), recipe, **guiding))
    if (file := study.files.get(FIRST)) is None:
        raise NothingUploaded(
            "No table has been uploaded. A link carries the settings, never uploaded data."
        )

    def suggest() -> Analysis:
        if not study.is_saved:
            return choose(_table(study, role), **guiding)
        sheet = study.files.get("sample_sheet")
        other_sheet = sheet.open() if sheet else study.choices.get("sample_sheet")
        with within_memory(file):
            return choose(file.open(), sample_sheet=other_sheet, **guiding)

    return _recent(f"suggested {role}", (_how_read(study), json.dumps(guiding)), suggest)


def _second_with_sheet(study: Study) -> Study:
    """One sample sheet often describes both tables."""
    second, sheet = study.part(SECOND), study.files.get("sample_sheet")
    if sheet and second.has_table:
        with suppress(DataError):
            suggested(described := second.with_file("sample_sheet", sheet), SECOND)
            return described
    return second


def _recent(kind: str, key: Hashable, compute: Callable[[], T]) -> T:
    """Keep what is read from the visitor's files in their session, where no one displaces it.

    Two of a kind are kept: that of the study, and that of a change which failed or was undone.
    """
    results = st.session_state.setdefault("recent", {}).setdefault(kind, LRUCache(2))
    if key not in results:
        try:
            results[key] = compute()
        except DataError as error:
            results[key] = copy.copy(error)  # without its traceback, which would hold every cell
    if isinstance(result := results[key], DataError):
        raise copy.copy(result)
    return result
