"""The visitor's study through its changes: each is tried first, can be undone, and is kept.

Each source has a list of studies, whose last is the current one. A control only proposes a study.
`settle` tries it at the start of the next run, where a spinner can be drawn.
"""

import copy
import json
from dataclasses import replace
from typing import Any, NamedTuple

import streamlit as st

from mcd.choice import Kind
from mcd.data.preparation import PREPARING
from mcd.errors import DataError
from mcd.pipeline.choices import CHOICES
from mcd.ui.framework import settings, upload_store
from mcd.ui.framework.text import plain
from mcd.ui.shared.data_source import (
    EXAMPLE,
    EXAMPLE_LABELS,
    SIMULATED,
    SOURCE,
    UPLOADED,
    choose_source,
    chosen_source,
)
from mcd.ui.shared.fit_settings import adopt_settings
from mcd.ui.shared.study import PAPERS_GENES, NothingUploaded, Study, analysis_of, forget_results

_MOST_STEPS = 50
"""Of Undo; a step without a new file takes next to no memory."""
_MOST_BYTES = 250 * 2**20
"""Of the files that Undo can bring back, so that the upload store has room for them."""
_LINKED = (*PREPARING, "classes", "subject", "time", "fdr", "compare", "all_pairs")
"""The choices that a link may carry. None of them names a file."""
_SHORT_KEYS = {"keep": "screening", "count": "count", "center": "center_classes"}
"""After `example_`, or `pbmc_` for the cells, these vary the paper's choice of genes in a link."""


class Failure(NamedTuple):
    """A table that cannot be analysed yet. Corrections go to it, and the study stays as it was."""

    study: Study
    error: DataError
    place: tuple[str, str]
    """The page and the source on show. To leave either is to give the table up."""


def current() -> Study:
    """Return the study that every page shows."""
    return _latest(chosen_source())


def edited() -> Study:
    """Return the study that a control changes: the current one, or what is to follow it."""
    if proposals := st.session_state.get("proposals"):
        return proposals[-1]
    return failed.study if (failed := failure()) else current()


def failure() -> Failure | None:
    failed = st.session_state.get("failure")
    return failed if failed and failed.place == _place() else None


def propose(study: Study) -> None:
    st.session_state.setdefault("proposals", []).append(study)


def change(**choices: Any) -> None:
    propose(edited().with_choices(**choices))


def settle() -> None:
    """Try each proposed study. It becomes the current one only if it can be analysed."""
    proposals = st.session_state.get("proposals", [])
    if not failure():
        give_up_failure()
    while proposals:
        try:
            _try(proposals[0])
        except Exception:  # or it would fail again on every page
            proposals.clear()
            raise
        proposals.pop(0)  # only now, so that a run which a click interrupts loses nothing


def _try(study: Study) -> None:
    before = _latest(study.source)
    new = {role: file for role, file in study.files.items() if file != before.files.get(role)}
    try:
        with st.spinner("Reading"):
            analysis = analysis_of(study)
    except NothingUploaded:  # these files wait for their table
        _set_history([study])
    except DataError as error:
        # A correction may fail until a second is made, such as a separator and a decimal mark.
        if study.has_table and ("table" in new or study.corrections != before.corrections):
            # A copy has no traceback, which would hold every cell.
            st.session_state["failure"] = Failure(study, copy.copy(error), _place())
        else:
            culprits = "".join(f"{file.name} cannot be used. " for file in new.values())
            st.error(plain(f"{culprits}{error} Nothing was changed."))
        return
    else:
        if "table" in new:
            settings.forget(settings.UPLOAD_PREFIX)  # what was selected in the last table
        choose_source(study.source)
        if "table" in new and study.is_saved:
            adopt_settings(analysis)
        if study != before:
            _set_history([*_history(study.source)[:-1], before, study])
    give_up_failure()


def give_up_failure() -> None:
    st.session_state.pop("failure", None)


def can_undo() -> bool:
    return len(_history(chosen_source())) > 1


def undo() -> None:
    if can_undo():
        _set_history(_history(chosen_source())[:-1])


def key_of(name: str, source: str | None = None) -> str:
    """Name a setting that belongs to one source. Those of the upload stay out of links."""
    return f"{source or chosen_source()}_study_{name}"


def recover(opens_on_upload: bool) -> None:
    """Bring back what the link and the upload store hold; `opens_on_upload` is for a bare link."""
    link = settings.stored()
    prefix = "pbmc" if EXAMPLE.value == "pbmc" else "example"
    keys = {f"{prefix}_{key}": name for key, name in _SHORT_KEYS.items()}
    if short := {name: link.pop(key) for key, name in keys.items() if key in link}:
        values = {name: int(text) if text.isdecimal() else text for name, text in short.items()}
        values["center_classes"] = values.get("center_classes") != 0
        _choices(EXAMPLE.value).set(PAPERS_GENES | values)
    if isinstance(stored := upload_store.recover(), tuple):
        histories, private = stored
        if opens_on_upload and UPLOADED in histories and not link:
            choose_source(UPLOADED)
        st.session_state.update(histories=histories, stored=stored)
        link.update(private)
    if upload_store.was_emptied():  # in another tab
        forget()


def store() -> None:
    """Keep the studies across reloads, if any has a file. A link holds all of the others."""
    histories = st.session_state.get("histories", {})
    if size := _bytes_of([study for history in histories.values() for study in history]):
        private = {k: v for k, v in settings.stored().items() if k.startswith(UPLOADED)}
        latest = (histories, private)
        # A tab in which nothing has changed must not overwrite another's work.
        if latest != st.session_state.get("stored") or not upload_store.renew():
            upload_store.store(latest, size)
            st.session_state["stored"] = latest


def forget() -> None:
    """Drop the visitor's files, and everything that was computed from them."""
    forget_results()
    for key in ("histories", "stored", "proposals", "failure", "last_data"):
        st.session_state.pop(key, None)
    settings.forget(settings.UPLOAD_PREFIX)
    if SOURCE.value == UPLOADED:
        SOURCE.set(None)
    upload_store.empty()


def study_control() -> None:
    """Draw a box that switches between the examples, the simulated samples and any upload."""
    labels = {**EXAMPLE_LABELS, SIMULATED: "Simulated samples"}
    if (table := _latest(UPLOADED).files.get("table")) or chosen_source() == UPLOADED:
        labels[UPLOADED] = table.name if table else "Your table"

    name = f"study_{hash(tuple(labels.values()))}"  # or the box keeps an old name
    options = {"options": list(labels), "format_func": labels.get}
    settings.bind(st.selectbox, "Study", name, chosen_source(), choose_source, **options)


def lesson_genes_control() -> None:
    if count := len((study := current()).lesson_genes):
        st.caption(f"The lessons take the {count} genes that you opened in Learn.")
        without = replace(study, lesson_genes=())
        st.button("Let the lessons choose", on_click=propose, args=(without,))


def forget_control() -> None:
    if "stored" in st.session_state or failure():
        meaning = (
            "Your files stay in the server's memory, for this browser only, until "
            f"{upload_store.HOURS_KEPT} hours after you last use them."
        )
        st.button("Forget my upload", on_click=forget, help=meaning)
    upload_store.hand_key_to_browser()


def _place() -> tuple[str, str]:
    return st.session_state["page"], chosen_source()


def _history(source: str) -> list[Study]:
    return st.session_state.get("histories", {}).get(source, [Study(source)])


def _latest(source: str) -> Study:
    """The choices for a model or an example are in the link, which an experiment may replace."""
    study = _history(source)[-1]
    if source == UPLOADED:
        return study
    return replace(study, choices=_choices(source).value, lesson_genes=_genes(source).value)


def _set_history(history: list[Study]) -> None:
    study = history[-1]
    if "table" in study.files:  # only forgetting the upload leads back to none
        history = [each for each in history if "table" in each.files]
    while len(history) > _MOST_STEPS or (len(history) > 2 and _bytes_of(history) > _MOST_BYTES):
        history = history[1:]
    histories = st.session_state.get("histories", {})
    st.session_state["histories"] = {**histories, study.source: history}
    if study.source != UPLOADED:
        _choices(study.source).set(dict(study.choices))
        _genes(study.source).set(study.lesson_genes)


def _bytes_of(studies: list[Study]) -> int:
    return sum(len(file.content) for file in {f for study in studies for f in study.files.values()})


def _choices(source: str) -> settings.Setting[dict[str, Any]]:
    return settings.Setting(key_of("choices", source), {}, _parse_choices, json.dumps)


def _genes(source: str) -> settings.Setting[tuple[str, ...]]:
    return settings.names(key_of("lesson_genes", source))


def _parse_choices(text: str) -> dict[str, Any]:
    match json.loads(text):
        case {**choices} if choices.keys() <= {*_LINKED, "module_names"}:
            return {str(name): _checked(str(name), value) for name, value in choices.items()}
    raise ValueError(text)


def _checked(name: str, value: Any) -> Any:
    if name == "module_names":
        if isinstance(value, dict) and all(isinstance(each, str) for each in value.values()):
            return value
    elif CHOICES[name].kind is not Kind.TEXT or value is False or isinstance(value, str):
        return CHOICES[name].checked(value)
    raise ValueError(value)
