"""What the Data page says and shows of the chosen data."""

from contextlib import suppress
from textwrap import shorten

import streamlit as st

from mcd.core.runtime.arrays import to_correlation
from mcd.data import examples
from mcd.data.dataset import Dataset
from mcd.data.models import MODELS
from mcd.errors import DataError
from mcd.estimators.fitting import describe_duration
from mcd.plots.heatmaps import colour_limit, heatmap
from mcd.studies.comparison import sample_of
from mcd.ui.framework.text import aside, plain, prose, section
from mcd.ui.shared import data_source as source
from mcd.ui.shared import upload
from mcd.ui.shared.custom_matrix import matrix_editor
from mcd.ui.shared.fit_settings import N_ORDERS
from mcd.ui.shared.fits import expected_seconds
from mcd.ui.shared.heatmap_tiles import Tile, colour_key, tiles


def introduce_data() -> None:
    if source.SOURCE.value == "model" and source.MODEL.value == "custom":
        matrix_editor()
    elif source.SOURCE.value == "model":
        prose(MODELS[source.MODEL.value].description)
    elif source.EXAMPLE.value == "srbct":
        prose(examples.SRBCT_DESCRIPTION)
    elif source.EXAMPLE.value == "pbmc":
        prose(examples.PBMC_DESCRIPTION)
    else:
        prose(examples.PROSTATE_DESCRIPTION)
        if not examples.prostate_is_cached():
            _offer_download()


def _offer_download() -> None:
    slot = st.empty()
    if slot.button("Download (3.5 MB)", type="primary"):
        try:
            with st.spinner("Downloading"):
                examples.fetch_prostate()
            slot.empty()
        except DataError as error:
            st.warning(str(error))


def preparation_controls() -> None:
    works = False
    with suppress(DataError):  # shown once, with the result
        raw = source.raw_data()
        section("Preparation")
        recipe = source.recipe_settings(raw)
        recipe.controls(raw)
        source.prepared(raw, recipe.value)
        works = True
    if source.SOURCE.value == "upload":
        upload.record_outcome(works)


def show_pictures(data: Dataset) -> None:
    sample = sample_of(data)
    if data.truth is None:
        shown = {"Sample correlation": to_correlation(sample)}
    else:
        shown = {"Truth": data.truth, "Sample covariance S": sample}
    limit = colour_limit(shown.values())
    tiles(
        [
            Tile(f"data-{number}", title, heatmap(matrix, data.names, limit))
            for number, (title, matrix) in enumerate(shown.items())
        ],
        across=len(shown),
    )
    colour_key(limit, "Correlation" if data.truth is None else "Covariance")


def show_description(data: Dataset) -> None:
    steps = [f"1. {'⚠ ' if s in data.cautions else ''}{plain(s)}" for s in data.steps]
    st.markdown("**What was done**\n\n" + ("\n".join(steps) or "Nothing: no value was changed."))
    if data.classes is not None:
        counts = [f"{name} ({k})" for name, k in data.classes.value_counts(sort=False).items()]
        st.markdown("**Classes:** " + plain(shorten(", ".join(counts), 300, placeholder=" …")))
    n, p = data.values.shape
    if (part := source.fittable(data)) is not data:
        aside(f"The picture and the pages of Learn take the {len(part.names)} most variable.")
        return
    few = ", too few for the sample covariance to have an inverse" if p >= n else ""
    st.markdown(
        f"Covariances to estimate: {p * (p + 1) // 2:,}, from {n} samples{few}. "
        f"Fitting {N_ORDERS.value} orders takes "
        f"{describe_duration(expected_seconds(data, N_ORDERS.value))}."
    )
    aside("Variances have divisor n, as in scikit-learn. R's `cov` divides by n − 1.")
