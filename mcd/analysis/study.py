"""The stages that apply the design, prepare the data, and choose what to call the variables."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from mcd.analysis.design import columns as looks
from mcd.analysis.design.description import (
    OF_THESE_CELLS,
    are_cells_of_no_donor,
    describe_design,
    describe_subjects,
)
from mcd.analysis.design.likeness import (
    find_groups,
    find_specimens,
    order_of_names,
    places_in_table,
    profiles_of,
)
from mcd.data.covariates import is_grouping
from mcd.data.dataset import Dataset, Design
from mcd.data.dependence import codes_of, crossed
from mcd.data.depth import are_many_sparse_samples
from mcd.data.preparation import Recipe, after_screening, before_screening
from mcd.data.selection import expressed_genes
from mcd.data.validation import list_names, without_cut_lists
from mcd.genes.measured import declared_noun
from mcd.genes.symbols import UNIPROT, find_symbols, recognise, with_id
from mcd.pipeline.pipeline import Finding, Pipeline, Stage

_FEWEST_UNNAMED_GENES = 50  # fewer variables of unknown kind are called features
# What is in quotes is the user's own text, and "the most variable" is an adjective.
_QUOTED = re.compile(r"(?<!\w)'(.*?)'(?!\w)")
_WORD = re.compile(r"(?<!\w)'.*?'(?!\w)|\b(?:most|more|less) variable\b|\b([Vv])ariable(s?)\b")


def apply_design(raw: Dataset, design: Design | None) -> Dataset:
    """Return the data with the design's classes, subjects and times, and without its controls."""
    if design is None:
        return raw
    parts = {part: getattr(design, part) for part in ("classes", "subject", "time", "specimen")}
    named = {name: looks.column_named(raw, name, part) for part, name in parts.items() if name}
    for name in design.positions:
        named[name] = pd.to_numeric(looks.column_named(raw, name, "positions")).astype(float)
    for name in design.batches:  # plates may be numbered, and are still groups
        if not is_grouping(batches := looks.column_named(raw, name, "batches")):
            named[name] = looks.as_labels(batches)
    columns = looks.described_by(raw) | named
    ignored = [name for name in design.ignored if name in columns]
    covariates = {name: columns[name] for name in columns if name not in (design.classes, *ignored)}
    data = replace(
        raw,
        design=design,
        classes=_as_classes(raw, design.classes, columns),
        covariates=pd.DataFrame(covariates, raw.values.index) if columns else raw.covariates,
        subjects=columns[design.subject] if design.subject else None,
        specimens=columns[design.specimen] if design.specimen else None,
        times=looks.as_times(columns[design.time]) if design.time else None,
        are_cells=are_many_sparse_samples(raw.values) and choose_noun(raw, Recipe()) == "gene",
    )
    if moved := [name for name in named if name not in looks.described_by(raw)]:
        step = f"Took as part of the design, and not as measurements: {list_names(moved)}."
        data = data.after(step, data.values.drop(columns=moved))
    if ignored:
        step = f"Left out of the covariates, as row numbers, ids or remarks: {list_names(ignored)}."
        data = data.after(step, data.values)
    if (is_control := data.values.index.astype(str).isin(design.controls)).any():
        step = (
            f"Set aside {is_control.sum():,} of the samples, marked as blanks, pools or negative "
            f"controls: {list_names(data.values.index[is_control], most=50)}."
        )
        data = data.after(step, data.values[~is_control], caution=True)
    if design.infer_groups:
        data = _with_inferred_groups(data, columns, design)
    if design.infer_courses and data.time_values is not None:
        classes = codes_of(np.zeros(len(data.values)) if data.classes is None else data.classes)
        courses = crossed(classes, places_in_table(classes, data.time_values))
        data = replace(data, subjects=pd.Series(courses + 1, data.values.index, name="course"))
    data = _with_dependence_told(data, design)
    return replace(data, design_steps=raw.design_steps + len(data.steps) - len(raw.steps))


def _with_dependence_told(data: Dataset, design: Design) -> Dataset:
    """Add the order of a series, and a step for each dependence that no user has named."""
    samples, told = data.values.index, dict[str, str]()
    if design.infers_time:
        places = np.arange(len(samples))
        if design.names_in_order:
            places = np.argsort(order_of_names(samples))
        data = replace(data, times=pd.Series(places, samples, float))
        told["time"] = f"they form a series in the order of their {design.order_of_series}"
    if design.infers_subjects and data.subject_codes is not None:
        told["subject"] = f"they hold {describe_subjects(data)}"
    if design.positions:
        told["positions"] = f"neighbours in {list_names(design.positions)} may be alike"
    for part, how in told.items():
        step = f"The samples are not independent: {how}. The tests allow for that."
        data = data.after(step, data.values, undo={part: False})
    return data


def _as_classes(
    raw: Dataset, name: str | None, columns: Mapping[str, pd.Series]
) -> pd.Series | None:
    if name is None:
        return None
    if raw.classes is not None and name == looks.class_name(raw):
        return raw.classes.where(columns[name].notna())
    return looks.as_labels(columns[name]).rename(name)


def _with_inferred_groups(
    data: Dataset, columns: Mapping[str, pd.Series], design: Design
) -> Dataset:
    """Take near-identical samples for one subject, or for one specimen if subjects are known."""
    samples = data.values.index
    columns = {name: column.loc[samples] for name, column in columns.items()}
    if design.subject:
        cells = looks.cells_of(columns, [design.subject, design.classes, design.time])
        codes = find_specimens(data, cells)
    else:
        profiles = profiles_of(data, looks.known_groups(columns, design))
        codes = None if profiles is None else find_groups(profiles)
    groups = None if codes is None else pd.Series(codes + 1, samples, name="inferred group")
    return replace(data, specimens=groups) if design.subject else replace(data, subjects=groups)


STUDY = Stage("study", apply_design, ("raw", "design"))
"""The data as they were read, with their classes, subjects and times."""
WHOLE = Stage("whole", before_screening, (STUDY, "recipe"))
"""Every usable variable, cleaned and adjusted."""
EXPRESSED = Stage("expressed", expressed_genes, (STUDY, WHOLE))
"""Those of them that are expressed genes, in one row each."""
SECOND = Stage("second", lambda second: second[WHOLE], ("second",))
"""The same of a second table."""


def _design_summary(run: Pipeline) -> Iterator[Finding]:
    if run.design is not None:
        yield Finding(f"Design: {describe_design(run[DATA])}")
    if are_cells_of_no_donor(run[DATA]):
        yield Finding(OF_THESE_CELLS)


def _preparation_methods(run: Pipeline) -> Iterator[str]:
    if run.design is not None:
        yield f"The study had {describe_design(run[DATA])}"
    yield from map(without_cut_lists, run[DATA].steps)  # a manuscript has no use for five examples


def choose_noun(data: Dataset, recipe: Recipe) -> str:
    """Return "gene", "protein", "metabolite" or "feature", by the ids and the table's words."""
    if kind := recognise(data).kind:
        # A table of genes often has a column of protein ids; one of proteins has theirs as its ids.
        are_proteins = kind == UNIPROT or declared_noun(data, by_aliases=False) == "protein"
        return "protein" if are_proteins else "gene"
    are_many = len(data.names) >= _FEWEST_UNNAMED_GENES
    are_genes = recipe.from_ct or (are_many and recipe.transform not in ("returns", "log_ratio"))
    return declared_noun(data) or ("gene" if are_genes else "feature")


NOUN = Stage("noun", choose_noun, (STUDY, "recipe"))
"""What the reader calls a variable, such as "gene"."""


SYMBOLS = Stage("symbols", find_symbols, (WHOLE,))


def _labels(symbols: pd.Series) -> dict[str, str]:
    return {name: with_id(symbol, name) for name, symbol in symbols.to_dict().items()}


LABELS = Stage("labels", _labels, (SYMBOLS,))
"""What to call each variable in a sentence or a table: its symbol, and its id."""


def _wording(study: Dataset, noun: str, labels: Mapping[str, str]) -> Callable[[str], str]:
    """Return what puts a sentence in the reader's words: their noun, and labels for quoted ids."""
    described = looks.classes_and_covariates(study)
    groups = described.select_dtypes(exclude="number").to_numpy().ravel()
    # An id that is also the name of a sample, a covariate or a group is left as it is.
    others = set(map(str, [*study.values.index, *described.columns, *pd.unique(groups)]))
    return partial(_reword, noun, {k: v for k, v in labels.items() if k != v and k not in others})


def _reword(noun: str, labels: Mapping[str, str], text: str) -> str:
    return _QUOTED.sub(lambda match: f"'{labels.get(match[1], match[1])}'", with_noun(text, noun))


WORDING = Stage("wording", _wording, (STUDY, NOUN, LABELS))


def _analysed(
    whole: Dataset, recipe: Recipe, study: Dataset, reword: Callable[[str], str]
) -> Dataset:
    data = after_screening(whole, recipe, study)
    undoable = tuple(replace(step, text=reword(step.text)) for step in data.undoable)
    steps, cautions = (tuple(map(reword, texts)) for texts in (data.steps, data.cautions))
    return replace(data, steps=steps, cautions=cautions, undoable=undoable)


DATA: Stage[Dataset] = Stage(
    "data",
    _analysed,
    (WHOLE, "recipe", STUDY, WORDING),
    summary=_design_summary,
    methods=_preparation_methods,
)
"""The variables that are analysed."""


def with_noun(text: str, noun: str) -> str:
    """Put the noun in place of "variable"."""

    def replacement(match: re.Match[str]) -> str:
        if match[1] is None:
            return match[0]
        return (noun.capitalize() if match[1] == "V" else noun) + match[2]

    return _WORD.sub(replacement, text)
