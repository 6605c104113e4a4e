"""Where the study comes from: a simulated model, an example or an upload."""

from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from mcd.core.runtime.arrays import Floats
from mcd.data import examples
from mcd.data.dataset import Dataset
from mcd.data.examples import EXAMPLES
from mcd.data.models import MODELS, draw_from, draw_sample
from mcd.data.preparation import MAX_VARIABLES
from mcd.errors import DataError
from mcd.ui.framework import settings
from mcd.ui.framework.cache import cached
from mcd.ui.framework.fragments import redraw

SIMULATED, UPLOADED = "model", "upload"
"""The two sources that are not the name of an example."""
MODEL_LABELS = {**{key: model.label for key, model in MODELS.items()}, "custom": "Your own matrix"}
EXAMPLE_LABELS = {
    "srbct": "SRBCT tumours",
    "prostate": "Prostate cancer (download)",
    "pbmc": "Blood cells",
}
LARGEST_MATRIX = 12
"""The visitor's own matrix must fit on the screen."""
LARGEST_ENTRY = 1e6
"""Its entries are far from overflow when they are squared."""
_KINDS = {SIMULATED: "Model", "example": "Example", UPLOADED: "Upload"}
_FIRST_EXAMPLE = {"genes": "pbmc", "analyse": "pbmc"}
"""These pages need real genes, and show an example until the visitor chooses data."""


def _parse_matrix(text: str) -> Floats:
    """Read a lower triangle, row by row."""
    entries = np.array(text.split(","), dtype=float)
    size = int(np.sqrt(2 * len(entries)))
    if size > LARGEST_MATRIX or not np.all(np.abs(entries) <= LARGEST_ENTRY):
        raise ValueError(text)
    lower = np.zeros((size, size))
    lower[np.tril_indices(size)] = entries
    return lower + np.tril(lower, -1).T


def _write_matrix(matrix: Floats) -> str:
    return ",".join(f"{entry:.6g}" for entry in matrix[np.tril_indices(len(matrix))])


SOURCE = settings.choice("source", SIMULATED, _KINDS)
MODEL = settings.choice("model", "1", MODEL_LABELS)
EXAMPLE = settings.choice("example", "srbct", EXAMPLE_LABELS)
N_SAMPLES = settings.integer("n", 50, 5, 2000)
N_VARIABLES = settings.integer("p", 30, 1, MAX_VARIABLES)
SEED = settings.integer("seed", 0, 0, 2**31 - 1)
GENES_VIEW = settings.choice("genes_view", "trends", ("trends", "blocks", "classify"))
MATRIX = settings.Setting(
    "matrix", np.asarray(draw_sample(1, 1, 6).truth), _parse_matrix, _write_matrix
)


def seed_in_force() -> settings.Setting[int]:
    """Return the page's seed.

    Pages that draw their own samples have their own, so that no other page follows it. So has the
    example that Genes opens on, so that a class shares its fit.
    """
    page = st.session_state["page"]
    is_unchosen = SOURCE.key not in settings.stored() and chosen_source() != SIMULATED
    has_its_own = page in ("inverse", "talk") or (page == "genes" and is_unchosen)
    return replace(SEED, key=f"{page}_seed") if has_its_own else SEED


def chosen_source() -> str:
    """Return `SIMULATED`, `UPLOADED` or the name of an example."""
    stored, first = settings.stored().keys(), _FIRST_EXAMPLE.get(st.session_state["page"])
    # The paper's experiments are on tumours, and so is a link that says how to prepare them.
    is_of_tumours = any(key.startswith(("example_", "srbct_")) for key in stored)
    if st.session_state["page"] == "genes" and (is_of_tumours or GENES_VIEW.value != "trends"):
        first = "srbct"
    if first and stored.isdisjoint({SOURCE.key, MODEL.key, N_SAMPLES.key, N_VARIABLES.key}):
        return EXAMPLE.value if EXAMPLE.key in stored else first
    return EXAMPLE.value if SOURCE.value == "example" else SOURCE.value


def choose_source(source: str) -> None:
    """Make this the source on every page. Even the default is stored, as some pages have theirs."""
    if source in EXAMPLE_LABELS:
        EXAMPLE.set(source)
    settings.stored()[SOURCE.key] = "example" if source in EXAMPLE_LABELS else source


def built_in_data(source: str) -> Dataset:
    """Return an example or the simulated samples, or raise DataError."""
    if source == "prostate" and not examples.prostate_is_cached():
        raise DataError("The prostate data have not been downloaded. Do so on the Data page.")
    if source in EXAMPLES:
        return cached(source, EXAMPLES[source])
    n, seed = N_SAMPLES.value, SEED.value
    if MODEL.value == "custom":
        return draw_from(MATRIX.value, n, seed, MODEL_LABELS["custom"])
    key = (MODEL.value, n, N_VARIABLES.value, seed)
    return cached(("sample", *key), lambda: draw_sample(*key))


def source_controls(across: bool = False) -> None:
    """Draw the choice of data, down the sidebar or across a page."""
    source, width = chosen_source(), 250 if across else "stretch"
    with st.container(horizontal=across):
        settings.bind(
            st.segmented_control,
            "Data",
            SOURCE.key,
            source if source in _KINDS else "example",
            lambda kind: choose_source(EXAMPLE.value if kind == "example" else kind),
            options=list(_KINDS),
            format_func=_KINDS.get,
            required=True,
        )
        if source == SIMULATED:
            MODEL.control(st.selectbox, "Model", format_func=MODEL_LABELS.get, width=width)
        elif source != UPLOADED:
            box = partial(st.selectbox, options=list(EXAMPLE_LABELS), width=width)
            settings.bind(
                box, "Example", EXAMPLE.key, source, choose_source, format_func=EXAMPLE_LABELS.get
            )
        _numbers(across)


@st.fragment(key="numbers")
def _numbers(across: bool) -> None:
    box = partial(st.number_input, width=118 if across else 115)
    with st.container(horizontal=True, width=380 if across else "stretch", gap="xsmall"):
        if chosen_source() == SIMULATED:
            N_SAMPLES.control(box, "Samples, n", redraw, step=10)
            if MODEL.value != "custom":
                N_VARIABLES.control(box, "Variables, p", redraw, step=10)
        meaning = "Fixes everything random in the lessons: simulated samples, orders and folds."
        seed_in_force().control(box, "Seed", redraw, help=meaning)


def set_number(setting: settings.Setting[int], value: int | None) -> None:
    """Change n, p or the seed from a page's callback, and show that in the sidebar too."""
    setting.set(value)
    redraw("numbers")
