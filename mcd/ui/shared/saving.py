"""Turns what is on screen into an analysis to take away, and a saved analysis back again."""

from collections.abc import Mapping
from contextlib import suppress

import streamlit as st

from mcd.api.analysis import Analysis
from mcd.api.choosing import open_saved
from mcd.data.dataset import Dataset
from mcd.data.preparation import Recipe
from mcd.errors import DataError
from mcd.estimators.fitting import Fit, recommended_options
from mcd.estimators.methods import METHODS, PAPER_METHOD
from mcd.pipeline.pipeline import with_choices, with_result
from mcd.pipeline.saved import is_saved_analysis
from mcd.pipeline.stages import DATA, ESTIMATE
from mcd.reports import script
from mcd.ui.framework import settings
from mcd.ui.framework.cache import THREADS
from mcd.ui.framework.text import plain
from mcd.ui.shared import data_source as source
from mcd.ui.shared import fit_settings, route, upload
from mcd.ui.shared.design import current_design
from mcd.ui.shared.running import run_on_page

# These settings hold names of variables, so their keys differ for an upload.
_WITH_NAMES = ("order_lists", "genes_find", "genes_pair", "genes_module")


def traced_analysis(data: Dataset) -> Analysis | None:
    """Return an analysis that leads to these data, as yet without tests.

    It is None if the visitor's latest choice failed, so that `data` are earlier ones.
    """
    with suppress(DataError):
        raw, recipe = source.raw_data(), Recipe()
        if raw.truth is None:
            recipe = source.recipe_settings(raw).value
        if (raw if raw.truth is not None else source.prepared(raw, recipe)).digest == data.digest:
            saved = upload.restored() if source.SOURCE.value == "upload" else None
            return _analysis(raw, recipe, data, saved)
    return None


def untraced_analysis(data: Dataset) -> Analysis:
    """Return an analysis that starts from prepared data, whose source is lost."""
    return _analysis(data, Recipe(), data, None)


def _analysis(raw: Dataset, recipe: Recipe, data: Dataset, saved: Analysis | None) -> Analysis:
    notes = saved.notes if saved else ()
    if not saved and raw is not data and source.SOURCE.value == "upload":
        notes = tuple(upload.uploaded_table().notes)
    analysis = Analysis(
        raw,
        recipe,
        notes=notes,
        only=(DATA, ESTIMATE),
        settings=_current_settings(),
        n_jobs=THREADS,
        runner=run_on_page,
    )
    return analysis if raw.truth is None else with_result(analysis, DATA, data)


def with_papers_estimate(analysis: Analysis, fit: Fit) -> Analysis:
    """The lessons share one fit, whose orders are not fitted again when λ changes."""
    by_hand = None if fit_settings.PENALTY.value is None else fit.value
    options = fit_settings.fit_options()
    return with_result(with_choices(analysis, options=options, value=by_hand), ESTIMATE, fit)


def with_tests(analysis: Analysis) -> Analysis:
    example = None if source.SOURCE.value == "upload" else source.EXAMPLE.value
    return with_choices(
        analysis,
        only=None,
        design=current_design(analysis.raw, analysis.recipe.adjust_for, example),
        options=recommended_options(source.SEED.value),
        fdr=route.FDR.value,
        gene_sets=upload.gene_sets(),
    )


def sets_loading() -> str | None:
    """Return code that gets the visitor's gene sets again."""
    if (file := upload.gene_set_file()) is None:
        return None
    path = f"folder / {file.name!r}"
    return f"mcd.load_analysis({path}).gene_sets" if is_saved_analysis(file.content) else path


def _current_settings() -> dict[str, str]:
    # Which data are the default depends on the page, so the source is always spelled out.
    choices = {**settings.stored(), source.SOURCE.key: source.SOURCE.value}
    return choices if source.SOURCE.value == "upload" else _apart_from_upload(choices)


def receive(file: upload.File) -> None:
    """Use a table, or reopen a saved analysis."""
    if is_saved_analysis(file.content):
        reopen(file.content, file.name)
    else:
        upload.use_file(file)


def reopen(content: bytes, name: str) -> None:
    """Replace the visitor's data and settings by a saved analysis. A bad file changes nothing."""
    file = upload.File(name, content)
    try:
        saved = open_saved(file.open())
    except DataError as error:
        st.session_state["reopened"] = (st.error, f"{name}: {error}")
        return
    # The visitor's own table keeps its settings, unless the saved data take its place below.
    for key in _apart_from_upload(settings.stored()):
        del settings.stored()[key]
    settings.stored().update(_apart_from_upload(saved.settings))
    if not _source_still_gives(saved):
        _use_saved_data(file, saved)
    if (raw := source.raw_data()).truth is None:
        source.recipe_settings(raw).set(saved.recipe)  # the suggested one may have changed
    route.route().set("paper" if saved.fdr is None else "recommended")
    if saved.fdr is not None:
        route.FDR.set(saved.fdr)
        upload.use_gene_sets(file if saved.gene_sets else None, saved.gene_sets)
    st.toast(plain(f"Reopened {name}."))
    if differences := [
        *filter(None, [saved.notice]),
        *([] if saved.settings else _use_options(saved)),
    ]:
        st.session_state["reopened"] = (st.warning, f"{name}: {' '.join(differences)}")


def say_how_reopening_went() -> None:
    with st.container():
        if outcome := st.session_state.pop("reopened", None):
            show, message = outcome
            show(plain(message))


def _apart_from_upload(choices: Mapping[str, str]) -> dict[str, str]:
    return {key: choices[key] for key in choices if not key.startswith(settings.UPLOAD_PREFIX)}


def loading_code(raw: Dataset) -> str:
    """Return code that gets the visitor's data again, as they were read."""
    if source.SOURCE.value == "example":
        return script.from_example(source.EXAMPLE.value)
    if source.SOURCE.value == "model":
        if source.MODEL.value == "custom":
            return script.from_values(raw)
        n, p = raw.values.shape
        return script.from_model(source.MODEL.value, n, p, source.SEED.value)
    file, sheet = upload.current_file(), upload.sample_sheet()
    assert file is not None
    if upload.restored():
        return script.from_saved(file.name)
    text = file.content.decode() if file.name == upload.PASTED_NAME else None
    return script.from_file(file.name, upload.overrides(), sheet.name if sheet else None, text)


def _source_still_gives(saved: Analysis) -> bool:
    """Whether the saved choice of a model or an example gives the saved data, here and now."""
    if saved.settings.get(source.SOURCE.key) not in ("model", "example"):
        return False
    try:
        values = source.raw_data().values
    except DataError:  # such as the prostate data, on a server that has not fetched them
        return False
    return values.set_axis(values.index.astype(str)).equals(saved.raw.values)


def _use_saved_data(file: upload.File, saved: Analysis) -> None:
    upload.use_file(file, saved)
    was_uploaded = saved.settings.get(source.SOURCE.key) == "upload"
    for key, text in saved.settings.items():
        if key in _WITH_NAMES and not was_uploaded:
            settings.stored()[settings.UPLOAD_PREFIX + key] = settings.stored().pop(key)
        elif key.startswith(settings.UPLOAD_PREFIX) and was_uploaded:
            settings.stored()[key] = text
    upload.clear_overrides()  # the table has been read already
    source.SOURCE.set("upload")


def _use_options(saved: Analysis) -> list[str]:
    """Set what a command chose, as it saves no settings; return what will differ in the app."""
    options, differences = saved.options, list[str]()
    source.SEED.set(options.seed)
    if saved.fdr is not None:
        return [] if source.SEED.value == options.seed else ["Its seed is beyond the app's limit."]
    fit_settings.N_ORDERS.set(options.n_orders)
    fit_settings.STANDARDIZE.set(options.standardize)
    fit_settings.RULE.set(options.penalty_rule)
    fit_settings.REFIT.set(options.refit)
    fit_settings.RESCALE.set(options.rescale)
    if lists := options.orders or options.groups:
        fit_settings.ORDERING.set("own" if options.orders else "groups")
        text = "\n".join("".join(f"{name}\t" for name in names) for names in lists)
        settings.stored()[f"{settings.UPLOAD_PREFIX}order_lists"] = text
    if (source.SEED.value, fit_settings.N_ORDERS.value) != (options.seed, options.n_orders):
        differences.append("Its seed or its number of orders is beyond the app's limit.")
    if saved.method != PAPER_METHOD:
        label = METHODS[saved.method].label
        differences.append(f"This is the order-averaged estimate; for {label}, see Compare.")
    elif saved.value is not None:
        fit_settings.PENALTY.set(saved.value)
        differences.append(f"Its λ of {saved.value:g} moves to the nearest step of the slider.")
    return differences
