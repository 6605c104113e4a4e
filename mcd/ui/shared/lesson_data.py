"""The study's data as the lessons show them: prepared alike, but few enough genes to fit."""

from collections.abc import Sequence
from contextlib import suppress

import streamlit as st

from mcd.analysis.modules.names import NAMES
from mcd.analysis.study import WHOLE
from mcd.api.analysis import Analysis
from mcd.api.requests import choose
from mcd.data.dataset import Dataset
from mcd.data.models import draw_sample
from mcd.data.preparation import MAX_VARIABLES
from mcd.errors import DataError
from mcd.estimators.methods import PAPER_METHOD
from mcd.pipeline.stages import COMPLETE, MODULES
from mcd.ui.framework.text import PRESENTING, plain
from mcd.ui.shared import data_source as source
from mcd.ui.shared import history
from mcd.ui.shared.fit_settings import announce_changes
from mcd.ui.shared.study import PAPERS_GENES, NothingUploaded, Study, analysis_of
from mcd.wording import counted

QUICK_GENES = 100
"""So many genes are fitted in a moment. It is also the number that the paper takes."""


def current_data() -> Dataset:
    """Return the data to fit. If the study fails, say why and keep to the last data."""
    try:
        data = _data_of(history.current())
    except DataError as error:
        data = st.session_state.get("last_data") or draw_sample(
            source.MODEL.default, source.N_SAMPLES.default, source.N_VARIABLES.default
        )
        notice = st.info if isinstance(error, NothingUploaded) else st.error
        notice(f"{plain(error)}\n\nMeanwhile the last usable data are shown: {plain(data.title)}.")
    st.session_state["last_data"] = data
    return data


def announced_data(
    instead: Dataset | None = None, methods: Sequence[str] | None = (PAPER_METHOD,)
) -> Dataset:
    """Return the data to fit, under a line that says what they are and what changes `methods`."""
    with st.container():
        data = st.session_state["last_data"] = instead or current_data()
        n, p = data.values.shape
        parts = [data.title, f"{n} samples", counted(p, "variable"), *adjustments(data)]
        if instead is None and (study := history.current()).lesson_genes:
            parts += _module_of(study)
        with st.container(horizontal=True, vertical_alignment="center", key="data-line"):
            st.caption(plain(" · ".join(parts)), width="content")
            if data.cautions and not PRESENTING.value:
                label = f"⚠ {counted(len(data.cautions), 'caution')} on these data"
                st.popover(label, type="tertiary").markdown("\n\n".join(map(plain, data.cautions)))
            if methods is not None:
                announce_changes(methods)
    return data


def adjustments(data: Dataset) -> list[str]:
    """Say in a few words what was removed from the values."""
    undone = {name for step in data.undoable for name in step.keywords}
    done = {
        "failed samples set aside": "drop_failed" in undone,
        "depth removed": "transform" in undone,
        "centred within class": data.uncentered is not None,
        f"adjusted for {', '.join(data.adjusted_for)}": data.adjusted_for,
    }
    return [words for words, is_done in done.items() if is_done]


def chosen_genes(study: Study, analysis: Analysis) -> list[str]:
    """Return the genes that were opened in Learn, or else those of the study's list, if any."""
    if genes := [name for name in study.lesson_genes if name in analysis[WHOLE].values]:
        return genes[:MAX_VARIABLES]
    names = analysis.data.names if analysis.recipe.screening == "list" else []
    return names if len(names) <= MAX_VARIABLES else names[:QUICK_GENES]


def _data_of(study: Study) -> Dataset:
    if study.is_as_drawn:
        return source.built_in_data(study.source)
    return _few_genes(study, analysis_of(study))[COMPLETE]


def _module_of(study: Study) -> list[str]:
    """Name the module that holds the genes which were opened in Learn, if one does."""
    with suppress(DataError):  # `current_data` has reported it
        analysis = analysis_of(study)
        for number, name in analysis[NAMES].items():
            if set(study.lesson_genes) <= set(analysis[MODULES].members(number)):
                return [f"from module {number}" + (f": {name}" if name else "")]
    return []


def _few_genes(study: Study, analysis: Analysis) -> Analysis:
    if (genes := chosen_genes(study, analysis)) and genes != analysis.data.names:
        return analysis.subset(genes=genes)
    if len(analysis.data.names) <= MAX_VARIABLES:
        return analysis
    is_left_open = study.choices.keys().isdisjoint([*PAPERS_GENES, "classes"])
    if study.source in ("srbct", "prostate") and is_left_open:
        return choose(analysis, **PAPERS_GENES)
    return choose(analysis, count=QUICK_GENES)
