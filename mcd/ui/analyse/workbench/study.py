"""The visitor's study and their choices for it, as one `Analysis`."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from mcd.analysis.pairs.search import DEFAULT_FDR
from mcd.analysis.study import STUDY
from mcd.api.analysis import Analysis
from mcd.api.choosing import PARTS, PREPARING, READING, change_recipe, second_study
from mcd.api.intake import EXAMPLES
from mcd.data.dataset import Dataset
from mcd.data.preparation import MAX_ANALYSED, Recipe
from mcd.data.suggestions import suggest_recipe
from mcd.errors import DataError
from mcd.estimators.fitting import recommended_options
from mcd.estimators.methods import PAPER_METHOD
from mcd.pipeline.pipeline import key_of, run_quietly, with_choices
from mcd.ui.framework import settings
from mcd.ui.framework.cache import THREADS, cached
from mcd.ui.shared import design, upload
from mcd.ui.shared.running import run_on_page

EXAMPLE_LABELS = {"pbmc": "Blood cells", "srbct": "Childhood tumours"}
EXAMPLE = settings.choice("study", "pbmc", EXAMPLE_LABELS)
_OTHER_CHOICES = {"fdr": float, "compare": list, "module_names": dict}


def is_upload() -> bool:
    return upload.current_file() is not None


def prefix() -> str:
    """What concerns an upload stays out of links, as the upload does."""
    return f"{settings.UPLOAD_PREFIX}study_" if is_upload() else f"{EXAMPLE.value}_study_"


def chosen() -> settings.Setting[dict[str, Any]]:
    """The choices that the visitor has changed, by their keywords in `mcd.analyse`."""
    return settings.Setting(f"{prefix()}choices", {}, _parse, json.dumps)


def design_corrections() -> settings.Setting[dict[str, Any]]:
    return design.corrections(None if is_upload() else EXAMPLE.value)


def current_analysis() -> Analysis:
    """Return the analysis on show, with its data prepared, or raise DataError."""
    choices, start = chosen().value, _start()
    preparing = {name: choices[name] for name in PREPARING if name in choices}
    adjusted = change_recipe(start.recipe, preparing).adjust_for
    example = None if is_upload() else EXAMPLE.value
    analysis = with_choices(start, design=design.current_design(start.raw, adjusted, example))
    recipe = start.recipe
    if not (is_upload() and upload.restored()):
        key = ("suggested", start.raw.digest, key_of(analysis, STUDY), choices.get("transform"))
        recipe = cached(key, lambda: suggest_recipe(analysis[STUDY]))
    analysis = with_choices(
        analysis,
        recipe=change_recipe(recipe, preparing),
        fdr=choices.get("fdr", start.fdr),
        compare=tuple(choices.get("compare", start.compare)),
        module_names=choices.get("module_names", start.module_names),
    )
    if (p := len(analysis.data.names)) > MAX_ANALYSED + len(analysis.recipe.include):
        raise DataError(
            f"The app analyses up to {MAX_ANALYSED:,} genes, and these choices keep {p:,}. Keep "
            "fewer, or use the command mcd analyse, which has no such limit."
        )
    return analysis


def with_second_table(analysis: Analysis) -> Analysis:
    """Add the visitor's second table, or raise DataError if it cannot be read."""
    if (file := upload.second_file()) is None:
        return analysis
    sheet = upload.sample_sheet()
    key = ("second table", file.digest, sheet and sheet.digest)
    st.session_state.setdefault("upload_digests", set()).add(file.digest)

    def read() -> Analysis:
        second = second_study(file.open(), sheet.open() if sheet else None)
        second.data  # noqa: B018 (a table that cannot be prepared is refused here)
        return replace(second, raw=replace(second.raw, title=file.name), runner=run_quietly)

    second = cached(key, read)
    st.session_state["upload_digests"].add(second.raw.digest)
    # A copy, as what is in the cache is shared and must not gather results.
    return with_choices(analysis, second=replace(second, runner=run_on_page))


def change(**changes: Any) -> None:
    """Make the changes, or explain why not and leave all as it was. None undoes a choice."""
    before = dict(settings.stored())
    for name, value in changes.items():
        if name in READING and name != "classes":
            upload.override(name, value)
            continue
        setting = design_corrections() if name in PARTS else chosen()
        given = {**setting.value, name: value}
        setting.set({key: each for key, each in given.items() if each is not None})
    try:
        current_analysis()
    except DataError as error:
        _restore(before)
        st.session_state["refusal"] = str(error)
    else:
        st.session_state["study_change"] = (before, prefix())


def undo_button() -> None:
    """Offer to take back the last change."""
    before, of_study = st.session_state.get("study_change", (None, None))

    def undo() -> None:
        _restore(before)
        del st.session_state["study_change"]

    if of_study == prefix():
        st.button("Undo", on_click=undo, help="Take back the last change.")


def forget_choices() -> None:
    chosen().set(None)
    design_corrections().set(None)


def _start() -> Analysis:
    common: dict[str, Any] = {"n_jobs": THREADS, "runner": run_on_page, "estimate": False}
    common |= {"settings": {}, "method": PAPER_METHOD, "value": None}
    if is_upload() and (saved := upload.restored()):
        upload.uploaded_data()  # so that forgetting the upload forgets its results
        options = recommended_options(saved.seed)
        return replace(saved, options=options, fdr=saved.fdr or DEFAULT_FDR, **common)
    analysis = Analysis(_raw(), options=recommended_options(), fdr=DEFAULT_FDR, **common)
    if is_upload():
        table = upload.uploaded_table()
        analysis = replace(analysis, notes=tuple(table.notes), remedies=tuple(table.remedies))
    return replace(analysis, gene_sets=upload.gene_sets())


def _raw() -> Dataset:
    return upload.uploaded_data() if is_upload() else cached(EXAMPLE.value, EXAMPLES[EXAMPLE.value])


def _restore(stored: Mapping[str, str]) -> None:
    settings.stored().clear()
    settings.stored().update(stored)


def _parse(text: str) -> dict[str, Any]:
    """Check a link's choices; `Recipe` checks its own fields."""
    choices = json.loads(text)
    if not isinstance(choices, dict) or choices.keys() - {*PREPARING, *_OTHER_CHOICES}:
        raise ValueError(text)
    if any(
        not isinstance(choices.get(name, kind()), kind) for name, kind in _OTHER_CHOICES.items()
    ):
        raise ValueError(text)
    texts = [*choices.get("compare", ()), *choices.get("module_names", {}).values()]
    if not all(isinstance(each, str) for each in texts) or not 0 < choices.get("fdr", 0.05) < 1:
        raise ValueError(text)
    change_recipe(Recipe(), {name: choices[name] for name in PREPARING if name in choices})
    return choices
