"""The one history of the visitor's study: a list of studies, and the place of the one on show.

A control only asks for a change. `settle` tries it at the start of the next run, where a spinner
can be drawn, and it becomes a step only if the study can then be analysed.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from mcd.errors import DataError
from mcd.ui.framework import settings, upload_store
from mcd.ui.framework.text import plain
from mcd.ui.shared import study_link
from mcd.ui.shared.data_source import (
    EXAMPLE_LABELS,
    SIMULATED,
    SOURCE,
    UPLOADED,
    choose_source,
    chosen_source,
)
from mcd.ui.shared.fit_settings import adopt_settings
from mcd.ui.shared.study import (
    FIRST,
    SECOND,
    NothingUploaded,
    Study,
    analysis_of,
    describe_change,
    forget_results,
)

_MOST_BYTES = 250 * 2**20
"""Of the files that Undo can bring back, so that the upload store has room for them."""
_PAGES_WITH_UNDO = ("analyse", "data")


class History(NamedTuple):
    done: tuple[Study, ...] = ()
    """The last is the current study."""
    undone: tuple[Study, ...] = ()
    """The first is the one that Redo brings back."""

    @property
    def contents(self) -> set[bytes]:
        return {file.content for each in self.done + self.undone for file in each.files.values()}


class Draft(NamedTuple):
    """A study with a table that cannot be used yet. It takes corrections, but it is no step."""

    study: Study
    role: str
    """Which of its tables that is."""
    place: tuple[str, str]
    """The page and the source on show. To leave either is to give the draft up."""


def current() -> Study:
    """Return the study that every page shows."""
    return _latest(chosen_source())


def draft() -> Draft | None:
    found = st.session_state.get("draft")
    return found if found and found.place == _place() else None


def edited(role: str = FIRST) -> Study:
    """Return the study that this table's controls change. A second's draft holds up no others."""
    return found.study if (found := draft()) and found.role in (FIRST, role) else current()


def change(role: str = FIRST, /, **choices: Any) -> None:
    """Ask for other choices for the study, or for the reading of its second table."""
    edit(lambda study: study.with_part(role, study.part(role).with_choices(**choices)), role)


def propose(study: Study) -> None:
    edit(lambda _: study)


def edit(how: Callable[[Study], Study], role: str = FIRST) -> None:
    later(lambda: _try(how(edited(role))))


def later(action: Callable[[], None]) -> None:
    """Have `settle` do this, after all that was asked for before it."""
    st.session_state.setdefault("asked", []).append(action)


def settle() -> None:
    asked = st.session_state.get("asked", [])
    if not draft():
        give_up_draft()
    # The link may have been changed elsewhere: in the sidebar, or by the browser's Back.
    if asked or st.session_state["page"] in _PAGES_WITH_UNDO:
        _record()
    while asked:
        try:
            with st.spinner("Reading"):
                asked[0]()
                asked.pop(0)  # only now, so that a run which a click interrupts loses nothing
        except Exception:  # or it would fail again on every page
            asked.clear()
            raise


def give_up_draft() -> None:
    st.session_state.pop("draft", None)


def say(text: str, offers: Mapping[str, Callable[[], None]] | None = None) -> None:
    """Note what the last change was, with some buttons by label. A toast would cover Undo."""
    st.session_state["note"] = (edited(), text, offers or {})


def show_note() -> None:
    """Show what was last said, until the study changes again."""
    study, text, offers = st.session_state.get("note", (None, "", {}))
    if text and study == edited():
        with st.container(horizontal=True, vertical_alignment="center", key="notice"):
            st.caption(plain(text), width="stretch")
            for label, action in offers.items():
                st.button(label, on_click=action)


def undo_controls() -> None:
    """Draw Undo and Redo, which each say their step. Both stay, so that neither changes place."""
    done, undone = _history()
    if len(done + undone) < 2 or draft():
        return
    for label, verb, steps, studies in (
        ("Undo", "Take", -1, done[-2:]),
        ("Redo", "Bring", 1, done[-1:] + undone[:1]),
    ):
        words = plain(f"{verb} back {describe_change(*studies)}.") if len(studies) > 1 else None
        move = partial(later, partial(_move, steps))
        st.button(label, key=label.lower(), help=words, on_click=move, disabled=not words)


def moves() -> int:
    """Count the Undos and Redos, for a widget that keeps edits of its own until its key changes."""
    return st.session_state.get("moves", 0)


def key_of(name: str) -> str:
    """Name a setting that belongs to the source on show. Those of the upload stay out of links."""
    return study_link.key_of(name, chosen_source())


def recover(opens_on_upload: bool) -> None:
    """Bring back what the link and the upload store hold; `opens_on_upload` is for a bare link."""
    study_link.expand_short_keys()
    if isinstance(stored := upload_store.recover(), tuple):
        st.session_state["history"], private = stored
        settings.stored().update(private)
    if opens_on_upload and not settings.linked() and _latest(UPLOADED).files:
        choose_source(UPLOADED)
    if upload_store.was_emptied():  # in another tab
        forget()


def store() -> None:
    """Keep the history across reloads."""
    if len((history := _history()).done + history.undone) > 1:
        private = {k: v for k, v in settings.stored().items() if k.startswith(UPLOADED)}
        upload_store.store((history, private), history.contents)


def forget() -> None:
    """Drop the visitor's files, and everything that was computed from them."""
    forget_results()
    for key in ("history", "asked", "draft", "note", "last_data"):
        st.session_state.pop(key, None)
    settings.forget(settings.UPLOAD_PREFIX)
    if SOURCE.value == UPLOADED:
        SOURCE.set(None)
    upload_store.empty()


def study_control() -> None:
    """Draw a box that switches between the examples, the simulated samples and any upload."""
    sources = [*EXAMPLE_LABELS, SIMULATED]
    if FIRST in _latest(UPLOADED).files or chosen_source() == UPLOADED:
        sources.append(UPLOADED)
    labels = {source: _latest(source).title for source in sources}
    name = f"study_{hash(tuple(labels.values()))}"  # or the box keeps an old name
    options = {"options": sources, "format_func": labels.get}
    settings.bind(st.selectbox, "Study", name, chosen_source(), _switch_to, **options)


def lesson_genes_control() -> None:
    if count := len((study := current()).lesson_genes):
        st.caption(f"The lessons take the {count} genes that you opened in Learn.")
        without = replace(study, lesson_genes=())
        st.button("Let the lessons choose", on_click=propose, args=(without,))


def forget_control() -> None:
    if _history().contents or draft():
        with st.popover("Forget my upload"):  # two clicks, as nothing can take this back
            st.caption(
                "Your files stay in the server's memory, for this browser only, until "
                f"{upload_store.HOURS_KEPT} hours after you last use them. To forget them now "
                "drops your choices and names too, and cannot be undone."
            )
            st.button("Forget it all", on_click=forget)
    upload_store.hand_key_to_browser()


def _history() -> History:
    return st.session_state.get("history", History())


def _place() -> tuple[str, str]:
    return st.session_state["page"], chosen_source()


def _latest(source: str) -> Study:
    studies = (study for study in reversed(_history().done) if study.source == source)
    return study_link.as_linked(next(studies, Study(source)))


def _switch_to(source: str) -> None:
    """This needs no trial: an example that is yet to be downloaded can be chosen, and says so."""
    later(lambda: _accept(_latest(source)))


def _try(study: Study) -> None:
    before = _latest(study.source)
    try:
        analysis = analysis_of(study)
    except NothingUploaded:  # these files wait for their table
        _accept(study)
    except DataError as error:
        # A correction may fail until a second is made, such as a separator and a decimal mark.
        for role in (FIRST, SECOND):
            if study.part(role).has_table and not study.part(role).reads_as(before.part(role)):
                st.session_state["draft"] = Draft(study, role, _place())
                return
        new = {file.name for file in {*study.files.values()} - {*before.files.values()}}
        culprit = "".join(f"{name}: " for name in new if name not in str(error))
        st.error(plain(f"{culprit}{error} Nothing was changed."))
    else:
        _accept(study)
        if study.is_saved and study.files[FIRST] != before.files.get(FIRST):
            adopt_settings(analysis)


def _accept(study: Study) -> None:
    give_up_draft()
    st.session_state.pop("note", None)
    if study == current():
        return
    _record()
    done = (*_history().done, study)
    while len(done) > 2 and sum(map(len, History(done).contents)) > _MOST_BYTES:
        done = done[1:]
    if len(done) <= len(_history().done):
        st.toast("To make room for this file, the earliest steps can no longer be undone.")
    is_return = study in done[:-1]  # such as to the upload, after a look at an example
    _show(History(done, _history().undone if is_return else ()))


def _show(history: History) -> None:
    """Take this history, and make the link agree with its current study."""
    *earlier, study = history.done
    if study.source == UPLOADED and study.files.get(FIRST) != _latest(UPLOADED).files.get(FIRST):
        settings.forget(settings.UPLOAD_PREFIX)  # what was selected in the last table
    study_link.write(study)
    # The link spells some values otherwise, which must not pass for another change.
    st.session_state["history"] = History((*earlier, study_link.as_linked(study)), history.undone)


def _record() -> None:
    """Make the study on show the last step, unless it is that already. Redo loses nothing."""
    done, undone = _history()
    if (study := current()) not in done[-1:]:
        st.session_state["history"] = History((*done, study), undone)


def _move(steps: int) -> None:
    done, undone = _history()
    studies, place = done + undone, len(done)
    if 0 < (to := place + steps) <= len(studies):
        _show(History(studies[:to], studies[to:]))
        st.session_state["moves"] = moves() + 1
        words = describe_change(*studies[min(place, to) - 1 : max(place, to)])
        say(f"{'Took' if steps < 0 else 'Brought'} back {words}.")
