"""What was understood of the study, with a way to correct each part."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from mcd.analysis.design.columns import described_by
from mcd.analysis.design.description import describe_design
from mcd.analysis.study import NOUN
from mcd.api.analysis import Analysis
from mcd.data.dataset import Design
from mcd.data.preparation import MAX_ANALYSED
from mcd.data.transforms import TRANSFORMS
from mcd.pipeline.findings import reworded
from mcd.reading import Table, UnreadTable
from mcd.ui.analyse.reading import reading_controls
from mcd.ui.analyse.workbench import files, study
from mcd.ui.framework import settings
from mcd.ui.framework.text import plain
from mcd.ui.shared import upload

_RATES = (0.01, 0.05, 0.1, 0.2)
_MEANINGS = {
    "classes": ("Classes", "The groups to compare, such as tumour and normal."),
    "subject": ("Subject", "The donor, animal or specimen that several samples share."),
    "time": ("Time", "What puts the samples in order of time."),
}


def show_understood(analysis: Analysis) -> None:
    data, noun = analysis.data, analysis[NOUN]
    kept, read = len(data.names), len(analysis.raw.names)
    genes = f"{kept:,} {noun}s" if kept == read else f"{kept:,} of {read:,} {noun}s"
    with st.container(horizontal=True, vertical_alignment="center", key="understood"):
        st.markdown(f"**Understood as** {genes} in {plain(describe_design(data))}", width="stretch")
        study.undo_button()
        # A control in a shut popover misses its value, and would report its default when opened.
        with st.popover("Correct this", key="is_correcting", on_change="rerun") as panel:
            if panel.open:
                _corrections(analysis)
    if study.is_upload() and not upload.restored():
        show_reading(upload.uploaded_table())


def show_reading(reading: Table | UnreadTable, is_wanted: bool = False) -> None:
    """Show the corner of the file, and its controls: at once if the reading is uncertain."""
    is_wanted = is_wanted or st.session_state.get("shows_reading", False)
    is_uncertain = isinstance(reading, Table) and bool(reading.doubts)
    if is_uncertain and not is_wanted and upload.overrides().keys() >= {"samples_in", "decimal"}:
        return  # the visitor has confirmed the guesses
    if is_wanted or is_uncertain:
        label = "How the file was read"
        if isinstance(reading, Table) and reading.doubts:
            label = f"⚠ Check how the file was read. {plain(reading.doubts[0])}"
        with st.expander(label, expanded=is_wanted or _is_layout_in_doubt(reading)):
            reading_controls(reading, with_classes=False)


def _is_layout_in_doubt(reading: Table | UnreadTable) -> bool:
    layout = {"samples_in", "header", "id_column", "annotations", "first_line"}
    return any(layout & remedy.keywords.keys() for remedy in reading.remedies)


def _corrections(analysis: Analysis) -> None:
    design, recipe = analysis.design or Design(), analysis.recipe
    columns = list(described_by(analysis.raw))
    with st.container(horizontal=True):
        for part, (label, meaning) in _MEANINGS.items():
            name = getattr(design, part)
            is_inferred = {"subject": design.infers_subjects, "time": design.rows_in_order}.get(
                part
            )
            options: dict[Any, str] = {"": "Inferred from the values"} if is_inferred else {}
            options |= {False: "None", **{each: each for each in [*columns, name] if each}}
            _box(label, part, "" if is_inferred else name or False, options, meaning)
    with st.container(horizontal=True):
        _box("Scale", "transform", recipe.transform, TRANSFORMS)
        rates = {rate: f"{100 * rate:g}%" for rate in sorted({*_RATES, analysis.fdr or 0.05})}
        meaning = "The share of the findings that may be expected to be chance."
        _box("False discovery rate", "fdr", analysis.fdr, rates, meaning)
        if recipe.screening not in ("all", "list"):
            limits = {"min_value": 2, "max_value": MAX_ANALYSED, "step": 500, "width": 170}
            label = f"Most {analysis[NOUN]}s to keep"
            _bind(st.number_input, label, "count", min(recipe.count, MAX_ANALYSED), **limits)
    covariates = [name for name in columns if name != design.classes]
    samples = [str(name) for name in analysis.raw.values.index]
    for label, field, known in (
        ("Remove the effect of", "adjust_for", covariates),
        ("Leave out samples", "exclude", samples),
    ):
        value = list(getattr(recipe, field))
        if options_of_field := list(dict.fromkeys([*known, *value])):
            box = {"options": options_of_field, "placeholder": "None", "select_all": False}
            _bind(st.multiselect, label, field, value, **box)
    with st.container(horizontal=True):
        if analysis.data.classes is not None:
            _bind(st.toggle, "Look within classes", "center_classes", recipe.center_classes)
        _bind(st.toggle, "Remove hidden factors", "adjust_hidden", recipe.adjust_hidden)
        if study.is_upload() and not upload.restored():
            is_shown = st.session_state.get("shows_reading", False)
            settings.bind(st.toggle, "Show how the file was read", "study_reading", is_shown, _show)
    files.gene_set_input()
    steps = (f"- {plain(reworded(analysis, step))}" for step in analysis.data.steps)
    st.markdown("**What was done to the values**\n\n" + ("\n".join(steps) or "Nothing."))
    if study.chosen().value or study.design_corrections().value:
        st.button("Go back to the suggestions", on_click=study.forget_choices)


def _show(is_shown: bool) -> None:
    st.session_state["shows_reading"] = is_shown


def _box(
    label: str, keyword: str, value: object, options: Mapping[Any, str], meaning: str | None = None
) -> None:
    box = {"options": list(options), "format_func": options.get, "help": meaning, "width": 170}
    _bind(st.selectbox, label, keyword, value, **box)


def _bind(widget: Any, label: str, keyword: str, value: object, **options: object) -> None:
    def change(new: object) -> None:
        study.change(**{keyword: None if new == "" else new})

    settings.bind(widget, label, f"study_{keyword}", value, change, **options)
