"""Makes an analysis from data and choices, with suggestions for whatever is left open."""

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mcd.analysis.design.columns import class_name
from mcd.analysis.design.suggestion import suggest_design
from mcd.analysis.pairs.search import check_fdr
from mcd.analysis.study import STUDY
from mcd.analysis.subsets import find_pathway, pathway_genes
from mcd.data.dataset import Dataset, Design
from mcd.data.examples import EXAMPLES
from mcd.data.gene_lists import GeneList
from mcd.data.preparation import PREPARING, Recipe
from mcd.data.suggestions import suggest_recipe
from mcd.data.transforms import BY_DEPTH
from mcd.data.validation import as_numbers, list_names
from mcd.errors import DataError
from mcd.estimators.base import draw_seed
from mcd.estimators.methods import DEFAULT_METHOD, METHODS, PAPER_METHOD
from mcd.genes.measured import Headings
from mcd.genes.sets import as_gene_sets
from mcd.pipeline.choices import (
    CHOICES,
    RECORDED,
    VARIANTS,
    among,
    recorded_choices,
    with_recorded,
)
from mcd.pipeline.pipeline import Pipeline, Run, with_choices
from mcd.pipeline.saved import checked_design, is_saved, read_saved
from mcd.reading import Table, read_table
from mcd.reading.keywords import READING
from mcd.reading.samples.classes import describe_classes

PARTS = ("classes", "subject", "time")
"""The parts of a design that a user may name."""
_SIDE_FILES = ("sample_sheet", "annotation_table", "gene_sets", "replicate")
_ALSO_FOR_READ = {"classes", "keep_controls", "include"}
"""The keywords for reading that the design or the preparation takes too."""


def apply_choices(
    kind: type[Run], data: Any, recipe: Recipe | None, given: Mapping[str, Any]
) -> Run:
    """Return a pipeline of this kind for the data, with the given choices.

    An analysis, saved or not, keeps its other choices. A table gets suggestions for them.
    """
    if recipe is not None and not isinstance(recipe, Recipe):
        raise DataError(f"recipe must be an mcd.Recipe or None; got {recipe!r}.")
    choices = _checked(given)
    if is_analysis(data):
        if among(choices, READING).keys() - {"classes", "sample_sheet"}:
            raise DataError("A saved analysis is read already. Leave out the options for reading.")
        start = data if isinstance(data, kind) else read_saved(data, kind)
        if "sample_sheet" in choices:
            start = _with_sheet(start, choices["sample_sheet"])
        found = with_choices(start, design=_corrected_design(start.raw, start.design, choices))
    else:
        start = found = _suggested(kind, data, recipe, choices)
    found = with_recorded(found, {**choices, **_estimator_choices(found, choices)})
    changes: dict[str, Any] = {"recipe": _change_recipe(recipe or start.recipe, choices)}
    if "species" in choices:
        changes["raw"] = replace(found.raw, species=choices["species"])
    if (sets := choices.get("gene_sets")) is not None:
        changes["gene_sets"] = None if sets is False else as_gene_sets(sets)
    if (second := choices.get("replicate")) is not None:
        sheet = choices.get("sample_sheet")
        changes["second"] = None if second is False else second_study(kind, second, sheet)
    sources = _files_among(data, *among(choices, _SIDE_FILES).values())
    found = with_choices(found, sources=(*start.sources, *sources), **changes)
    if "pathway" in choices:
        found = with_genes(found, pathway_genes(found, choices["pathway"]))
    is_same = (recorded_choices(found), found.design) == (recorded_choices(start), start.design)
    # After a change, the lessons' settings would lead to another analysis than this one.
    return found if is_same else with_choices(found, settings={})


def with_genes(run: Run, genes: GeneList) -> Run:
    """Return the analysis of just these genes, with the same samples and preparation."""
    recipe = replace(run.recipe, screening="list", names=genes.as_names(), include=())
    return with_choices(run, recipe=recipe, settings={})


def is_analysis(data: object) -> bool:
    return isinstance(data, Pipeline) or is_saved(data)


def second_study(kind: type[Run], data: object, sample_sheet: object = None) -> Run:
    """Prepare a second table for itself. One sample sheet often describes both tables."""
    if sample_sheet is not None and sample_sheet is not False and not is_analysis(data):
        with suppress(DataError):
            return apply_choices(kind, data, None, {"sample_sheet": sample_sheet})
    return apply_choices(kind, data, None, {})


def read_sheet(sheet: object, samples: pd.Index) -> Table:
    """Return the classes and covariates that a sheet gives these samples, beside dummy values."""
    values = pd.DataFrame(0.5, samples, ["first dummy", "second dummy"])
    return read_table(values, "rows", sample_sheet=sheet, keep_controls=True, annotations=[])


def _with_sheet(run: Run, sheet: object) -> Run:
    """Replace all that an analysis knows of its samples with this sheet, or False for nothing."""
    raw = replace(run.raw, classes=None, covariates=None)
    if sheet is not False:
        table = read_sheet(sheet, raw.values.index)
        cautions = (*raw.cautions, *table.doubts)
        raw = replace(raw, classes=table.classes, covariates=table.covariates, cautions=cautions)
    # The choices that name a column or a class go with it.
    kept = tuple(name for name in run.recipe.adjust_for if name in raw.covariate_table)
    is_centred = run.recipe.center_classes and raw.classes is not None
    recipe = replace(run.recipe, adjust_for=kept, center_classes=is_centred)
    design = _first_design(raw, {}, kept)
    return with_choices(run, raw=raw, recipe=recipe, design=design, compare=(), settings={})


def _change_recipe(start: Recipe, choices: Mapping[str, Any]) -> Recipe:
    """Set some fields of a recipe, and those that they imply: names imply a list, for one."""
    given, implied = among(choices, PREPARING), dict[str, Any]()
    if "names" in given:
        implied["screening"] = "list"
    elif "count" in given and start.screening in ("all", "list"):
        implied["screening"] = "informative"
    if (implied | given).get("screening", "list") != "list":
        implied["names"] = ""
    transforms = {start.transform, given.get("transform", start.transform)}
    if len(transforms) > 1 and transforms != BY_DEPTH:  # these filters went with the old one
        implied |= {"drop_failed": False, "min_detected": 0.0}
    recipe = replace(start, **(implied | given))
    kept = f"screening='{recipe.screening}' (--keep {recipe.screening})"
    if given.get("names") and recipe.screening != "list":
        raise DataError(f"names (--names) does not go with {kept}. Leave one out.")
    if "count" in given and recipe.screening in ("all", "list"):
        raise DataError(f"count (--count) does not go with {kept}. Leave one out.")
    return recipe


def _first_design(
    raw: Dataset, choices: Mapping[str, Any], adjust_for: Sequence[str] = ()
) -> Design | None:
    """Work out whichever parts of the design the choices leave open."""
    if "design" in choices:
        return choices["design"] or None
    if raw.design is not None and not {"subject", "time", "positions"} & choices.keys():
        return None  # these are another analysis's data, which carry its design
    given = (choices.get(part) for part in PARTS)
    others = among(choices, ["positions", "keep_controls"])
    return suggest_design(raw, *given, adjust_for=adjust_for, **others)


def _corrected_design(
    raw: Dataset, design: Design | None, choices: Mapping[str, Any]
) -> Design | None:
    """Change the given parts of a design, and keep the others."""
    given = among(choices, [*PARTS, "positions", "design"])
    if not given:
        return design
    if design is None:
        return _first_design(raw, given)
    is_inferred = {"subject": design.infers_subjects, "time": design.infers_time}
    for part in PARTS:
        name = getattr(design, part)
        # A column that was given another part leaves its old one open.
        is_open = is_inferred.get(part) or (name is not None and name in given.values())
        given.setdefault(part, None if is_open else name or False)
    given.setdefault("positions", design.positions)
    return _first_design(raw, {**given, "keep_controls": not design.controls})


def _checked(given: Mapping[str, Any]) -> dict[str, Any]:
    """Refuse a wrong choice before any file is read. The reader checks its own."""
    if unknown := given.keys() - {*CHOICES, "design"}:
        raise TypeError(f"There is no choice called '{unknown.pop()}'.")
    choices = {name: value for name, value in given.items() if value is not None}
    if "random_state" in choices:
        choices["random_state"] = draw_seed(choices["random_state"])
    if "pathway" in choices and (others := among(choices, ["names", "screening", "count"])):
        other = CHOICES[next(iter(others))]
        raise DataError(f"pathway does not go with {other.name} ({other.flag}). Leave one out.")
    if "fdr" in choices:
        check_fdr(choices["fdr"])
    if not isinstance(design := choices.get("design", False), Design) and design is not False:
        choices["design"] = checked_design(design)
    recorded = among(choices, [*RECORDED, "pathway", "positions", "species"])
    return choices | {name: CHOICES[name].checked(value) for name, value in recorded.items()}


def _suggested(
    kind: type[Run], data: object, recipe: Recipe | None, choices: Mapping[str, Any]
) -> Run:
    asked = replace(recipe or Recipe(), **among(choices, PREPARING))
    # The reader must keep these genes when it cuts down a large matrix.
    listed = re.findall(r'[^\s,;"\[\]]+', asked.names)
    named = [*asked.include, *choices.get("genes", ()), *asked.names.splitlines(), *listed]
    if "pathway" in choices and "gene_sets" not in choices:
        named += find_pathway(choices["pathway"])[1]
    raw, table = take_in(data, {**among(choices, READING), "include": named})
    classes = choices.get("classes")
    # A Dataset's classes are no guess, and the reader may respell those that it was asked for.
    is_settled = classes is None if table is None else classes and table is not data
    if is_settled and raw.classes is not None:
        classes = class_name(raw)
    design = _first_design(raw, {**choices, "classes": classes}, asked.adjust_for)
    found = kind(raw, design=design)
    if table is not None:
        notes = notes_beside_a_design(table) if design else table.notes
        found = replace(found, notes=tuple(notes), remedies=tuple(table.remedies))
    return with_choices(found, recipe=recipe or suggest_recipe(found[STUDY]))


def notes_beside_a_design(table: Table) -> list[str]:
    """Leave out the reader's note on the classes: the design has the last word on those."""
    own = None if table.classes is None else describe_classes(table.classes)
    return [note for note in table.notes if note != own]


def _estimator_choices(start: Pipeline, choices: Mapping[str, Any]) -> dict[str, Any]:
    """Check that the choices suit the method, and return it and the value of its parameter."""
    implies_paper = start.method == DEFAULT_METHOD and among(choices, [*VARIANTS, "value"])
    name = choices.get("method", PAPER_METHOD if implies_paper else start.method)
    method, value = METHODS[name], choices.get("value")
    if not method.has_variants and (unused := among(choices, VARIANTS)):
        spelled = ", ".join(f"{each} ({CHOICES[each].flag})" for each in unused)
        raise DataError(f"Only the method order_averaged takes {spelled}. Do without for {name}.")
    if value is None:
        is_retuned = name != start.method or "penalty_rule" in choices
        return {"method": name, "value": None if is_retuned else start.value}
    if method.parameter is None:
        raise DataError(f"The method {name} has no parameter to set. Leave out value (--value).")
    if "penalty_rule" in choices:
        raise DataError("Give penalty_rule (--penalty) or value (--value), not both: each sets λ.")
    is_whole = method.parameter == "bandwidth" and float(value).is_integer()
    return {"method": name, "value": int(value) if is_whole else value}


def _files_among(*sources: object) -> tuple[Path, ...]:
    paths = (os.path.expanduser(each) for each in sources if isinstance(each, str | os.PathLike))
    return tuple(Path(path).resolve() for path in paths if os.path.exists(path))


def take_in(data: Any, reading: Mapping[str, Any]) -> tuple[Dataset, Table | None]:
    """Return the data, and the table that they were read as, unless they came as a Dataset."""
    if isinstance(data, str | os.PathLike) and str(data) in EXAMPLES and not os.path.isfile(data):
        data = EXAMPLES[str(data)]()
    if isinstance(data, Dataset | Table) and (unused := reading.keys() - _ALSO_FOR_READ):
        raise DataError(
            f"These data are read already, so {list_names(sorted(unused))} cannot apply. Give the "
            "file itself, or leave out the options for reading."
        )
    if isinstance(data, Dataset):
        return _with_text_labels(data), None
    table = data if isinstance(data, Table) else read_table(data, **reading)
    title = table.name or ("AnnData" if hasattr(data, "obs_names") else "Table")
    raw, classes = from_table(table, title), reading.get("classes")
    if table is data and classes in table.class_options and classes != table.class_name:
        raw = _with_classes(raw, table.class_options[classes].rename(classes))
    return raw, table


def from_table(table: Table, title: str) -> Dataset:
    of_rows = table.id_column if table.samples_in == "columns" else None
    variables = table.pivot[-1] if table.pivot else of_rows
    titles = " ".join(filter(None, (table.format, table.sheet, table.section, table.preamble)))
    headings = Headings(variables or "", table.quantity or "", titles[:200])
    data = Dataset(title, table.values, table.classes, cautions=(*table.doubts,), headings=headings)
    return replace(data, covariates=table.covariates, aliases=table.aliases, depth=table.depth)


def _with_classes(raw: Dataset, classes: pd.Series) -> Dataset:
    """Return the data with other classes; the former ones become a covariate."""
    covariates = raw.covariate_table.drop(columns=classes.name, errors="ignore")
    if raw.classes is not None:
        covariates = covariates.assign(**{class_name(raw): raw.classes})
    return replace(raw, classes=classes, covariates=covariates)


def _with_text_labels(data: Dataset) -> Dataset:
    """Results name variables by text, and every later step expects floats."""
    frame = data.values
    for kind, labels in (("samples", frame.index), ("variables", frame.columns)):
        if (names := pd.Index(map(str, labels))).has_duplicates:
            raise DataError(
                f"Several {kind} have the same name: "
                f"{list_names(names[names.duplicated()].unique())}. Give each its own."
            )
    if (frame.dtypes == np.float64).all() and frame.columns.inferred_type == "string":
        return data
    values = pd.DataFrame(as_numbers(frame), frame.index, data.names)
    uncentered = None if data.uncentered is None else data.uncentered.rename(columns=str)
    return replace(data, values=values, uncentered=uncentered)
