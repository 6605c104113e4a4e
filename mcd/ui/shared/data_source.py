"""The visitor's choice of data, and the data set that follows from it."""

from dataclasses import replace
from functools import partial

import streamlit as st

from mcd.data import examples
from mcd.data.dataset import Dataset
from mcd.data.models import MODELS, draw_from, draw_sample
from mcd.data.preparation import MAX_ANALYSED, MAX_VARIABLES, PAPER_RECIPE, Recipe
from mcd.data.selection import screen
from mcd.data.suggestions import suggest_recipe
from mcd.errors import DataError
from mcd.pipeline.pipeline import Pipeline
from mcd.pipeline.stages import DATA
from mcd.ui.framework import settings
from mcd.ui.framework.cache import cached
from mcd.ui.framework.fragments import redraw
from mcd.ui.framework.text import plain
from mcd.ui.shared import upload
from mcd.ui.shared.custom_matrix import CUSTOM_MATRIX
from mcd.ui.shared.recipe import RecipeSettings
from mcd.ui.shared.running import run_on_page

SOURCES = {"model": "Model", "example": "Example", "upload": "Upload"}
MODEL_LABELS = {**{key: model.label for key, model in MODELS.items()}, "custom": "Your own matrix"}
EXAMPLE_LABELS = {
    "srbct": "SRBCT tumours",
    "prostate": "Prostate cancer (download)",
    "pbmc": "Blood cells, by gene name",
}


class _Source(settings.Setting[str]):
    """Until the visitor chooses data, the pages that analyse show real genes."""

    @property
    def value(self) -> str:
        chosen = settings.stored().keys() & {self.key, MODEL.key, N_SAMPLES.key, N_VARIABLES.key}
        is_analysing = st.session_state["page"] in ("samples", "genes")
        return "example" if not chosen and is_analysing else super().value

    def set(self, value: str | None) -> None:
        settings.stored()[self.key] = value or self.default


SOURCE = _Source(**vars(settings.choice("source", "model", SOURCES)))
MODEL = settings.choice("model", "1", MODEL_LABELS)
EXAMPLE = settings.choice("example", "srbct", EXAMPLE_LABELS)
N_SAMPLES = settings.integer("n", 50, 5, 2000)
N_VARIABLES = settings.integer("p", 30, 1, MAX_VARIABLES)
SEED = settings.integer("seed", 0, 0, 2**31 - 1)


def source_controls(across: bool = False) -> None:
    """Draw the choice of data, down the sidebar or across a page."""
    with st.container(horizontal=across):
        source = SOURCE.control(
            st.segmented_control, "Data", format_func=SOURCES.get, required=True
        )
        width = 250 if across else "stretch"
        if source == "model":
            MODEL.control(st.selectbox, "Model", format_func=MODEL_LABELS.get, width=width)
        elif source == "example":
            EXAMPLE.control(st.selectbox, "Example", format_func=EXAMPLE_LABELS.get, width=width)
        _numbers(across)


@st.fragment(key="numbers")
def _numbers(across: bool) -> None:
    box = partial(st.number_input, width=118 if across else 115)
    with st.container(horizontal=True, width=380 if across else "stretch", gap="xsmall"):
        if SOURCE.value == "model":
            N_SAMPLES.control(box, "Samples, n", redraw, step=10)
            if MODEL.value != "custom":
                N_VARIABLES.control(box, "Variables, p", redraw, step=10)
        meaning = "Fixes everything random: simulated samples, orders and folds."
        SEED.control(box, "Seed", redraw, help=meaning)


def set_number(setting: settings.Setting[int], value: int | None) -> None:
    """Change n, p or the seed from a page's callback, and show that in the sidebar too."""
    setting.set(value)
    redraw("numbers")


def raw_data() -> Dataset:
    """Return the chosen data before preparation, or raise DataError."""
    if SOURCE.value == "upload":
        return upload.uploaded_data()
    if SOURCE.value == "example":
        if EXAMPLE.value == "srbct":
            return cached("srbct", examples.load_srbct)
        if EXAMPLE.value == "pbmc":
            return cached("pbmc", examples.load_pbmc)
        if not examples.prostate_is_cached():
            raise DataError("The prostate data have not been downloaded. Do so on the Data page.")
        return cached("prostate", examples.fetch_prostate)
    n, seed = N_SAMPLES.value, SEED.value
    if MODEL.value == "custom":
        return draw_from(CUSTOM_MATRIX.value, n, seed, MODEL_LABELS["custom"])
    key = (MODEL.value, n, N_VARIABLES.value, seed)
    return cached(("sample", *key), lambda: draw_sample(*key))


def recipe_settings(raw: Dataset) -> RecipeSettings:
    if SOURCE.value == "example" and EXAMPLE.value == "pbmc":
        return RecipeSettings("pbmc_", replace(suggest_recipe(raw), count=100))
    if SOURCE.value == "example":
        return RecipeSettings("example_", PAPER_RECIPE, f"{EXAMPLE.value}_")
    suggested = cached(("recipe", raw.digest), lambda: replace(suggest_recipe(raw), count=100))
    return RecipeSettings(f"{settings.UPLOAD_PREFIX}recipe_", suggested)


def current_data(whole: bool = False) -> Dataset:
    """Return the data to fit, or all. If the latest choice fails, say why and keep the last."""
    try:
        data = raw_data()
        if data.truth is None:
            data = prepared(data, recipe_settings(data).value)
    except DataError as error:
        data = st.session_state.get("last_data") or draw_sample(
            MODEL.default, N_SAMPLES.default, N_VARIABLES.default, SEED.value
        )
        notice = st.info if isinstance(error, upload.NothingUploaded) else st.error
        notice(f"{plain(error)}\n\nMeanwhile the pages go on showing: {plain(data.title)}.")
    st.session_state["last_data"] = data
    return data if whole else fittable(data)


def prepared(raw: Dataset, recipe: Recipe) -> Dataset:
    data = Pipeline(raw, recipe, runner=run_on_page)[DATA]
    if (p := data.values.shape[1]) > MAX_ANALYSED:
        raise DataError(
            f"The app takes up to {MAX_ANALYSED:,} variables, and there are {p:,}. Keep fewer on "
            "the Data page, or use the command mcd explore, which has no such limit."
        )
    return data


def fittable(data: Dataset) -> Dataset:
    """Return the data, or a part of them that is small enough for the paper's estimator."""
    if len(data.names) <= MAX_VARIABLES:
        return data
    part = cached(("fittable", data.digest), lambda: screen(data, "variance", Recipe().count))
    return part.cautioned(f"This page fits up to {MAX_VARIABLES} variables. {part.steps[-1]}")
