"""The stages that relate the modules, and each variable, to the classes and every trait."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from mcd.analysis.design.columns import classes_and_covariates
from mcd.analysis.modules.names import titles_in_sentences
from mcd.analysis.modules.stage import MODULES
from mcd.analysis.study import DATA, NOUN
from mcd.analysis.traits.relations import gene_traits
from mcd.data.covariates import is_grouping
from mcd.data.dataset import Design
from mcd.data.validation import list_names
from mcd.pipeline.pipeline import Finding, Pipeline, Stage

TRENDS = {"rises with it": 1, "falls with it": -1}
_STRIKING = 0.5  # the share of a score's variation that lies between the classes
_MOST_DESCRIBED = 4
UNPROVEN = "though so few independent samples cannot rule out chance"
_MOST_SHOWN = 5


def describe_relation(row: Any) -> str:
    """Put a row of a table of traits in a few words, with no number that contradicts its test."""
    how = row.relation
    if how in TRENDS:
        how = f"{how} in rank" if is_hidden(row) else f"r = {row.correlation:+.2f}"
    return f"'{row.fact}' ({how}, q = {row.q:.1g})"


def is_hidden(row: Any) -> bool:
    """Whether Pearson's r has under half of a trend in the ranks, as extreme values can cause."""
    along = row.correlation * TRENDS.get(row.relation, np.nan)
    return bool(along < np.sqrt(max(row.explained, 0)) / 2)


def related_traits(run: Pipeline) -> pd.DataFrame:
    """Return the relations of modules and traits that pass the rate, strongest first."""
    traits = run[MODULES].traits
    found = traits[traits["q"] <= run.fdr]
    return found.sort_values("explained", ascending=False, kind="stable")


def possible_classes(run: Pipeline) -> list[str]:
    """Return the covariates that put the samples in groups, and have no other part to play."""
    data = run[DATA]
    design = data.design or Design()
    taken = (design.subject, design.time, *design.batches, *data.adjusted_for)
    return [
        name
        for name, column in data.covariate_table.items()
        if name not in taken and is_grouping(column) and 1 < column.nunique() <= column.count() / 2
    ]


def leanings(run: Pipeline) -> dict[int, str]:
    """Describe the modules that plainly follow the classes, where the test cannot confirm it.

    Three samples against three can pass no test, and "no relation" would then mislead.
    """
    modules, classes = run[MODULES], main_groups(run)
    if classes is None or (traits := modules.traits).empty:
        return {}
    scores = modules.scores[classes.notna()]
    between = scores.groupby(classes, observed=True).transform("mean").var() / scores.var()
    rows = traits[
        (traits["fact"] == classes.name)
        & (traits["q"] > run.fdr)
        & (np.minimum(traits["explained"], traits["module"].map(between)) >= _STRIKING)
    ]
    return {
        row.module: f"'{row.fact}' ({row.relation})"
        for row in rows.sort_values("module").itertuples()
    }


def describe_leanings(run: Pipeline) -> list[str]:
    sizes = run[MODULES].table["size"]
    return [
        f"Module {number}, of {sizes[number]:,} {run[NOUN]}s, may go with {leaning}, {UNPROVEN}."
        for number, leaning in list(leanings(run).items())[:_MOST_DESCRIBED]
    ]


def main_groups(run: Pipeline) -> pd.Series | None:
    """Return the classes, or else the first column that could stand for them."""
    data = run[DATA]
    if data.classes is not None:
        return classes_and_covariates(data).iloc[:, 0]
    return next((data.covariate_table[name] for name in possible_classes(run)), None)


def _trait_summary(run: Pipeline) -> Iterator[Finding]:
    titles = titles_in_sentences(run)
    if len(run[MODULES].traits):
        related = related_traits(run)
        is_batch = related["fact"].isin(run.design.batches if run.design else ())
        best = related[~is_batch].drop_duplicates("module").head(_MOST_SHOWN).itertuples()
        lines = [f"{titles[row.module]} goes with {describe_relation(row)}" for row in best]
        if len(batched := related[is_batch & ~related.duplicated("module")]):
            lines.append(
                f"Following a batch ({list_names(batched['fact'].unique())}) more than any trait, "
                f"and so perhaps an artefact: module {list_names(sorted(batched['module']), 20)}"
            )
        count = related["module"].nunique()
        verb = "go" if count > 1 else "goes"
        which = (
            f"{count} of the {len(titles)} modules {verb}" if len(titles) > 1 else "The module goes"
        )
        if not count:
            which = "No module could be shown to go"
        headline = f"{which} with a class or a covariate."
        yield Finding(headline, (*lines, *describe_leanings(run)))


TRAITS = Stage("traits", lambda modules: modules.traits, (MODULES,), summary=_trait_summary)


def _methods(run: Pipeline) -> Iterator[str]:
    if not run[GENE_TRAITS].empty:
        yield (
            "Each variable's ranks were tested against the classes and each covariate by an F "
            "test, with q-values over each trait's tests."
        )


GENE_TRAITS = Stage(
    "gene traits",
    gene_traits,
    (DATA, "recipe"),
    tables={"gene_traits": lambda table: table},
    methods=_methods,
)
