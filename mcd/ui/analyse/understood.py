"""What was understood of the study and what to beware of, with a way to correct each part."""

from contextlib import AbstractContextManager, nullcontext
from textwrap import shorten

import numpy as np
import streamlit as st

from mcd.analysis.design.columns import described_by
from mcd.analysis.design.description import OF_THESE_CELLS, are_cells_of_no_donor, describe_design
from mcd.analysis.study import NOUN
from mcd.api.analysis import Analysis
from mcd.data.dataset import Design
from mcd.errors import Caution, DataError
from mcd.pipeline.choices import CHOICES
from mcd.pipeline.findings import checked_cautions, data_cautions, steps_of
from mcd.reading import UnreadTable
from mcd.ui.analyse.controls import choice_control, remedy_button
from mcd.ui.analyse.files import side_file
from mcd.ui.analyse.reading import Reading, show_reading
from mcd.ui.framework import settings
from mcd.ui.framework.text import plain
from mcd.ui.shared import history
from mcd.ui.shared.lesson_data import adjustments
from mcd.ui.shared.study import FIRST, SECOND, NothingUploaded, Study, analysis_of, table_of
from mcd.wording import counted

_USUAL_RATES = (0.01, 0.05, 0.1, 0.2)
_RARELY_CHANGED = ("missing", "robust", "min_detected", "drop_failed", "infinite_as_missing")
_SPECIES = {"": "From the ids", "human": "Human", "mouse": "Mouse", "another species": "Another"}
_LONGEST_CAUTION = 260
"""In characters. More would push the figure off the screen."""
_SHOWS_READING = settings.flag(f"{settings.UPLOAD_PREFIX}shows_reading")


def understood_analysis(below: AbstractContextManager[object] | None = None) -> Analysis | None:
    """Say what was understood and return the analysis, or else say why there is none.

    The previews of the files and any failure need room, and go in the container `below` if given.
    """
    study = history.edited()
    try:
        with st.container(), st.spinner("Reading"):
            analysis = analysis_of(study)
    except DataError as error:
        with below or st.container():
            history.show_note()
            _show_failure(error, FIRST)
        return None
    data, noun = analysis.data, analysis[NOUN]
    kept, read = len(data.names), len(analysis.raw.names)
    genes = f"{kept:,} {noun}s" if kept == read else f"{kept:,} of {read:,} {noun}s"
    line = " · ".join([f"{genes} in {describe_design(data).removesuffix('.')}", *adjustments(data)])
    with st.container(horizontal=True, vertical_alignment="center", key="understood"):
        st.markdown(f"**Understood as** {plain(line)}", width="stretch")
        history.undo_controls()
        _steps(analysis)
        # Streamlit does not update a widget inside a closed popover.
        with st.popover("Correct this", key="is_correcting", on_change="rerun") as panel:
            if panel.open:
                _corrections(study, analysis)
    with st.container():
        if are_cells_of_no_donor(data):
            st.caption(OF_THESE_CELLS)
        history.show_note()
        with below or nullcontext():
            _show_readings(study)
    return analysis


def _show_readings(study: Study) -> None:
    """The Data page always has them; the workbench if they are asked for or in doubt."""
    is_wanted = _SHOWS_READING.value or st.session_state["page"] == "data"
    if study.has_table:
        show_reading(Reading(FIRST, table_of(study)), is_wanted)
    if draft := history.draft():
        try:
            analysis_of(draft.study)
        except DataError as error:
            _show_failure(error, SECOND)
    elif study.part(SECOND).has_table:
        show_reading(Reading(SECOND, table_of(study, SECOND)), is_wanted)


def _steps(analysis: Analysis) -> None:
    """List what was done to the values, with a button to undo each remedy."""
    if steps := steps_of(analysis, analysis.data):
        with st.popover(counted(len(steps), "step"), help="What was done to the values."):
            for number, step in enumerate(steps, start=1):
                st.markdown(f"**{number}.** {plain(step.text)}")
                remedy_button(step, "Undo this step", f"step-{number}")


def show_cautions(analysis: Analysis) -> None:
    """Show the gravest caution, with the others one click away."""
    # The reader's doubts stand beside the corner of the file, if there is one.
    of_reading = analysis.raw.cautions if history.current().has_table else ()
    of_data = (Caution(text) for text in data_cautions(analysis.data) if text not in of_reading)
    if not (cautions := [*checked_cautions(analysis), *of_data]):
        return
    first = cautions[0]
    text = shorten(first.text, _LONGEST_CAUTION, placeholder=" …")
    with st.container(horizontal=True, vertical_alignment="center", key="caution-study"):
        st.markdown(f"⚠ {plain(text)}", width="stretch")
        remedy_button(first, first.action.partition(",")[0], "first")
        if len(cautions) > 1 or text != first.text:
            with st.popover(f"All {len(cautions)} cautions" if len(cautions) > 1 else "More"):
                for number, caution in enumerate(cautions, start=1):
                    st.markdown(f"**{number}.** {plain(caution.text)}")
                    remedy_button(caution, caution.action, str(number))


def _show_failure(error: DataError, role: str) -> None:
    """Say why a study or its second table cannot be used, beside the controls to mend it."""
    study, notice = (
        history.edited(role),
        st.info if isinstance(error, NothingUploaded) else st.error,
    )
    notice(plain(f"The second table is not in use yet. {error}" if role == SECOND else error))
    with st.container(horizontal=True):
        if history.draft():
            label = f"Go back to {plain(history.current().title)}"
            is_named = role == FIRST and FIRST in history.current().files
            st.button(label if is_named else "Go back", on_click=history.give_up_draft)
        history.undo_controls()
        if role == FIRST and not isinstance(error, UnreadTable):  # whose preview has its remedies
            for place, remedy in enumerate(error.remedies):
                remedy_button(remedy, remedy.action, f"error-{place}")
        if role == FIRST:
            _reset_button(study)
    if not study.part(role).has_table:
        return
    try:
        table = table_of(study, role)
    except UnreadTable as unread:
        show_reading(Reading(role, unread), is_wanted=True)
        return
    if role == FIRST and np.isinf(table.values.to_numpy()).any():
        choice_control("infinite_as_missing", "infinite_as_missing" in study.choices)
    show_reading(Reading(role, table), is_wanted=True)


def _corrections(study: Study, analysis: Analysis) -> None:
    design, recipe = analysis.design or Design(), analysis.recipe
    columns = list(described_by(analysis.raw))
    with st.container(horizontal=True):
        of_reader = table_of(study).class_options if study.has_table else {}
        choice_control("classes", design.classes or False, [*columns, *of_reader])
        inferred = {"subject": design.infers_subjects, "time": design.infers_time}
        for part, is_inferred in inferred.items():
            options = {"": "From the values"} if is_inferred else {}
            value = "" if is_inferred else getattr(design, part) or False
            choice_control(part, value, options | {name: name for name in columns})
    with st.container(horizontal=True):
        choice_control("transform", recipe.transform)
        rates = sorted({*_USUAL_RATES, analysis.fdr})
        choice_control("fdr", analysis.fdr, {rate: f"{100 * rate:g}%" for rate in rates})
        screenings = {k: v for k, v in CHOICES["screening"].options.items() if k != "list"}
        choice_control("screening", recipe.screening, screenings)  # a list is made by typing it
        if recipe.screening not in ("all", "list"):
            choice_control("count", recipe.count, min_value=1)
    choice_control("adjust_for", recipe.adjust_for, [c for c in columns if c != design.classes])
    choice_control("exclude", recipe.exclude, map(str, analysis.raw.values.index))
    with st.container(horizontal=True):
        if analysis.data.classes is not None:
            choice_control("center_classes", recipe.center_classes)
        choice_control("adjust_technical", recipe.adjust_technical)
        choice_control("adjust_hidden", recipe.adjust_hidden)
        has_reading = study.has_table or study.part(SECOND).has_table
        if has_reading and st.session_state["page"] != "data":
            _SHOWS_READING.control(st.toggle, "Show how the file was read")
    with st.expander("More choices"):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            for name in _RARELY_CHANGED:
                choice_control(name, getattr(recipe, name))
            choice_control("from_ct", recipe.from_ct)
            named = study.choices.get("species", analysis.raw.species or "")
            choice_control("species", named, _SPECIES, accept_new_options=True)
        choice_control("names", recipe.names)
        choice_control("include", recipe.include, accept_new_options=True)
    side_file("gene_sets")
    if study.has_table:
        side_file("annotation_table")
    _reset_button(study)


def _reset_button(study: Study) -> None:
    """The files, their reading and the modules' names are no suggestions, and stay."""
    if chosen := study.choices.keys() - {*study.corrections, SECOND, "gene_sets", "module_names"}:
        changes = dict.fromkeys(chosen)
        st.button("Go back to the suggestions", on_click=history.change, kwargs=changes)
