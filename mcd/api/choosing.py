"""Starts an analysis from suggestions or from a saved one, and changes single choices."""

import inspect
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import fields, replace
from difflib import get_close_matches
from typing import IO, Any

import numpy as np
import pandas as pd

from mcd.analysis.cautions import Caution
from mcd.analysis.design.columns import class_name
from mcd.analysis.design.suggestion import Choice
from mcd.analysis.differences import check_compared
from mcd.analysis.pairs.search import DEFAULT_FDR, check_fdr
from mcd.api.analysis import Analysis
from mcd.api.designing import corrected_design, first_design, with_classes
from mcd.api.intake import take_in, with_own_index
from mcd.api.lookup import find_genes
from mcd.core.runtime.checks import check_flag
from mcd.data.dataset import Dataset
from mcd.data.preparation import Recipe
from mcd.data.suggestions import suggest_recipe
from mcd.data.transforms import BY_DEPTH
from mcd.errors import DataError
from mcd.estimators.base import draw_seed
from mcd.estimators.fitting import recommended_options
from mcd.estimators.methods import PAPER_METHOD
from mcd.genes.sets import as_gene_sets
from mcd.pipeline.pipeline import Scope, with_choices
from mcd.pipeline.saved import is_saved, read_saved
from mcd.pipeline.stages.study import DATA, STUDY
from mcd.reading import Table, read_table

PREPARING = tuple(field.name for field in fields(Recipe))
READING = tuple(n for n in list(inspect.signature(read_table).parameters)[1:] if n not in PREPARING)
TESTING = (
    "fdr",
    "random_state",
    "gene_sets",
    "estimate",
    "compare",
    "all_pairs",
    "replicate",
    "genes",
)
CHOICES = (*READING, *PREPARING, *TESTING, "subject", "time", "design")
"""Every keyword that changes one choice."""


def choose(data: object, scope: Scope, recipe: Recipe | None = None, /, **choices: Any) -> Analysis:
    """Return the analysis of these data with the given choices, and suggestions for the rest."""
    _check_names(choices)
    if recipe is not None and not isinstance(recipe, Recipe):
        raise DataError(f"recipe must be an mcd.Recipe or None; got {recipe!r}.")
    reading, preparing = _among(choices, READING), _among(choices, PREPARING)
    changes = _testing_choices(choices)
    if isinstance(data, Analysis) or is_saved(data):
        if reading.keys() - {"classes"}:
            raise DataError("A saved analysis is read already. Leave out the options for reading.")
        start = _in_scope(data if isinstance(data, Analysis) else open_saved(data), scope)
        changes["design"] = corrected_design(start.raw, start.design, choices)
    else:
        start = _suggested(data, scope, recipe, choices)
    changes["recipe"] = change_recipe(recipe or start.recipe, preparing)
    if "seed" in changes:
        changes["options"] = replace(start.options, seed=changes.pop("seed"))
    if "replicate" in choices:
        changes["second"] = second_study(choices["replicate"], choices.get("sample_sheet"))
    return changed(start, **changes)


def second_study(data: object, sample_sheet: object = None) -> Analysis:
    """Prepare a second table for itself. One sample sheet often describes both tables."""
    if sample_sheet is not None:
        with suppress(DataError):
            return choose(data, "analyse", sample_sheet=sample_sheet)
    return choose(data, "analyse")


def open_saved(source: "str | os.PathLike[str] | IO[bytes] | Any") -> Analysis:
    return read_saved(source, Analysis)


def changed(analysis: Analysis, **changes: Any) -> Analysis:
    """Apply changes to an analysis's fields. The app's settings no longer describe it then."""
    changes = {name: value for name, value in changes.items() if value != getattr(analysis, name)}
    return with_choices(analysis, settings={}, **changes) if changes else analysis


def suggested_recipe(study: Dataset, scope: Scope, transform: str | None = None) -> Recipe:
    """Return the recipe to start from, for this transform if the user has chosen one."""
    recipe = suggest_recipe(study)
    if scope == "fit":
        recipe = replace(recipe, screening="all", missing="auto")
    elif scope == "explore":
        recipe = replace(recipe, count=100)
    if transform in (None, recipe.transform) or {transform, recipe.transform} == BY_DEPTH:
        return recipe
    return replace(recipe, drop_failed=False, min_detected=0.0)  # they went with the other one


def change_recipe(start: Recipe, given: Mapping[str, Any]) -> Recipe:
    """Set some fields of a recipe, and those that they imply: names imply a list, for one."""
    given = dict(given)
    if "names" in given:
        given.setdefault("screening", "list")
        if isinstance(given["names"], Iterable) and not isinstance(given["names"], str):
            given["names"] = "\n".join(map(str, given["names"]))
    if "count" in given and start.screening in ("all", "list"):
        given.setdefault("screening", "variance")
    if given.get("screening", "list") != "list":
        given.setdefault("names", "")
    recipe = replace(start, **given)
    kept = f"screening='{recipe.screening}' (--keep {recipe.screening})"
    if given.get("names") and recipe.screening != "list":
        raise DataError(f"names (--names) does not go with {kept}. Leave one out.")
    if "count" in given and recipe.screening in ("all", "list"):
        raise DataError(f"count (--count) does not go with {kept}. Leave one out.")
    return recipe


def _suggested(
    data: object, scope: Scope, recipe: Recipe | None, choices: Mapping[str, Any]
) -> Analysis:
    raw, table, classes = _read(data, scope, choices, _genes_named(recipe, choices))
    design = None
    if scope != "fit":
        adjusted = change_recipe(recipe or Recipe(), _among(choices, ["adjust_for"])).adjust_for
        design = first_design(raw, {**choices, "classes": classes}, adjusted)
    analysis = Analysis(raw, design=design)
    if table is not None:
        remedies = tuple(Caution(r.doubt, r.action, r.keywords) for r in table.remedies)
        analysis = replace(analysis, notes=tuple(table.notes), remedies=remedies)
    if recipe is None:
        recipe = suggested_recipe(analysis[STUDY], scope, choices.get("transform"))
    return _in_scope(with_choices(analysis, recipe=recipe), scope)


def _genes_named(recipe: Recipe | None, choices: Mapping[str, Any]) -> list[str]:
    """List the genes that any choice names, which the reader must keep from a large matrix."""
    named = change_recipe(recipe or Recipe(), _among(choices, ["include"]))
    lists = [named.include, named.names, choices.get("names", ()), choices.get("genes", ())]
    texts = [str(text) for each in lists for text in np.ravel(np.array(each, dtype=object))]
    return [*texts, *(word for text in texts for word in re.findall(r'[^\s,;"\[\]]+', text))]


def _read(
    data: Any, scope: Scope, choices: Mapping[str, Any], include: list[str]
) -> tuple[Dataset, Table | None, Choice]:
    """Return the data, their table, and the classes if those are settled."""
    reading, classes = {**_among(choices, READING), "include": include}, choices.get("classes")
    if scope == "explore" and isinstance(data, pd.DataFrame | np.ndarray) and data.ndim == 2:
        # As `explore` was released: a frame has samples in rows, and its words are covariates.
        classes = False if classes is None and "sample_sheet" not in reading else classes
        raw, table = take_in(data, {"samples_in": "rows", **reading, "classes": classes})
        raw = with_own_index(raw, pd.DataFrame(data))
    else:
        raw, table = take_in(data, reading)
    if isinstance(data, Table) and classes in data.class_options and classes != data.class_name:
        return with_classes(raw, data.class_options[classes].rename(classes)), table, classes
    if table is None and classes is None:  # a Dataset's classes are no guess
        has_none: Choice = False if scope == "explore" else None
        return raw, table, has_none if raw.classes is None else class_name(raw)
    is_read_by_name = classes and table is not None and table is not data
    return raw, table, class_name(raw) if is_read_by_name else classes


def _in_scope(analysis: Analysis, scope: Scope) -> Analysis:
    """Add the tests to a plain fit, or take them away. Saved tests keep their own stages."""
    if (scope == "fit") == (analysis.scope == "fit"):
        return analysis
    if scope == "fit":
        return changed(analysis, scope=scope, fdr=None, gene_sets=None, second=None)
    estimate = {
        "method": PAPER_METHOD,
        "options": recommended_options(analysis.seed),
        "value": None,
    }
    return changed(analysis, scope=scope, fdr=DEFAULT_FDR, **estimate)


def _testing_choices(choices: Mapping[str, Any]) -> dict[str, Any]:
    """Check these choices before a file is read, and name them as an analysis's fields."""
    checked: dict[str, Any] = {}
    if "fdr" in choices:
        check_fdr(choices["fdr"])
        checked["fdr"] = float(choices["fdr"])
    if "random_state" in choices:
        checked["seed"] = draw_seed(choices["random_state"])
    if "gene_sets" in choices:
        checked["gene_sets"] = as_gene_sets(choices["gene_sets"])
    if "estimate" in choices:
        check_flag("estimate", choices["estimate"])
        checked["with_estimate"] = choices["estimate"]
    if "all_pairs" in choices:
        check_flag("all_pairs", choices["all_pairs"])
        checked["all_pairs"] = choices["all_pairs"]
    for keyword, field in (("compare", "compared"), ("genes", "asked")):
        if keyword in choices:
            given = choices[keyword]
            is_list = isinstance(given, Iterable) and not isinstance(given, str)
            checked[field] = tuple(map(str, given if is_list else [given]))
    return checked


def check_before_work(analysis: Analysis) -> None:
    """Prepare the data, and refuse now what would otherwise fail after the slow stages."""
    check_compared(analysis.data, analysis.compared)
    if analysis.asked:
        find_genes(analysis, analysis.asked)
    if analysis.second is not None:
        analysis.second[DATA]


def _check_names(choices: Iterable[str]) -> None:
    for name in choices:
        if name not in CHOICES:
            close = get_close_matches(name, CHOICES, n=1)
            advice = f"Did you mean '{close[0]}'?" if close else "help(mcd.analyse) lists them."
            raise TypeError(f"There is no choice called '{name}'. {advice}")


def _among(choices: Mapping[str, Any], names: Iterable[str]) -> dict[str, Any]:
    return {name: choices[name] for name in names if name in choices}
