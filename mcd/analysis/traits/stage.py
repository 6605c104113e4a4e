"""The stages that relate the modules, and each variable, to the classes and every trait."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd

from mcd.analysis.design.columns import classes_and_covariates
from mcd.analysis.design.description import are_cells_of_no_donor
from mcd.analysis.design.survival import survival_in
from mcd.analysis.modules.names import titles_in_sentences
from mcd.analysis.modules.stage import MODULES, Modules
from mcd.analysis.study import DATA, NOUN
from mcd.analysis.traits.relations import describe_relation, how_related, score_traits
from mcd.core.runtime.threads import one_blas_thread
from mcd.data.covariates import is_grouping
from mcd.data.dataset import Dataset, Design
from mcd.data.preparation import Recipe
from mcd.pipeline.pipeline import Finding, Pipeline, Stage

_NEGLIGIBLE = 0.04  # a smaller share of the variation is no finding, however sure
_STRIKING = 0.5  # the share of a score's variation that lies between the classes
_MOST_DESCRIBED = 4  # modules that only lean towards a class
UNPROVEN = "though so few independent samples cannot rule out chance"
_MOST_SHOWN = 5  # traits in the summary
_MOST_OTHERS = 3  # further modules in a trait's line


@one_blas_thread()
def module_traits(modules: Modules, data: Dataset, recipe: Recipe, seed: int) -> pd.DataFrame:
    """Test each module's score against the classes and every covariate; see `score_traits`."""
    return score_traits(modules.scores, "module", data, recipe, seed)


@one_blas_thread()
def gene_traits(data: Dataset, recipe: Recipe) -> pd.DataFrame:
    """As `module_traits`, for each `variable`'s observed values, with `q` trait by trait."""
    values = data.values if data.uncentered is None else data.uncentered
    observed = values if data.is_filled is None else values.mask(data.is_filled)
    return score_traits(observed, "variable", data, recipe, seed=None)


def related_traits(run: Pipeline) -> pd.DataFrame:
    """Return the relations of modules and traits that pass the rate and matter, strongest first."""
    return worth_telling(run[TRAITS], run.fdr)


def worth_telling(traits: pd.DataFrame, fdr: float) -> pd.DataFrame:
    return traits[(traits["q"] <= fdr) & (traits["explained"] >= _NEGLIGIBLE)]


def leanings(run: Pipeline) -> dict[int, str]:
    """Describe the modules that plainly follow the classes, where the test cannot confirm it.

    Three samples against three can pass no test, and "no relation" would then mislead.
    """
    modules, classes = run[MODULES], main_groups(run)
    if classes is None or (traits := run[TRAITS]).empty:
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


def describe_batch_modules(run: Pipeline) -> list[str]:
    """Name the modules that follow a batch which is still in the values."""
    related, design = related_traits(run), run[DATA].design or Design()
    sentences = []
    for batch, rows in related[related["fact"].isin(design.batches)].groupby("fact"):
        numbers = ", ".join(map(str, sorted(rows["module"])))
        who = f"Modules {numbers} follow" if len(rows) > 1 else f"Module {numbers} follows"
        sentences.append(f"{who} the batches in '{batch}', and may be technical.")
    return sentences


def main_groups(run: Pipeline) -> pd.Series | None:
    """Return the classes, or else the first column that could stand for them."""
    return run[_MAIN_GROUPS]


def _main_groups(data: Dataset) -> pd.Series | None:
    if data.classes is not None:
        return classes_and_covariates(data).iloc[:, 0]
    design = data.design or Design()
    taken = [design.subject, design.time, *design.batches, *data.adjusted_for]
    taken += [name for outcome in survival_in(data).values() for name in outcome.columns]
    for name, column in classes_and_covariates(data).items():
        if name not in taken and is_grouping(column) and 1 < column.nunique() <= column.count() / 2:
            return column
    return None


_MAIN_GROUPS = Stage("main groups", _main_groups, (DATA,))


def _trait_summary(run: Pipeline) -> Iterator[Finding]:
    if run[TRAITS].empty:
        return
    titles, related, lines = titles_in_sentences(run, with_hubs=True), related_traits(run), []
    for _, rows in islice(related.groupby("fact", sort=False), _MOST_SHOWN):
        best, *others = rows.itertuples()
        line = f"{titles[best.module]} goes with {describe_relation(best)}"
        if others:
            named = [f"{row.module} ({how_related(row)})" for row in others[:_MOST_OTHERS]]
            rest = f", and {len(others) - len(named)} more" * (len(others) > len(named))
            line += f"; so {'do modules' if others[1:] else 'does module'} {', '.join(named)}{rest}"
        lines.append(line)
    count = f"{related['module'].nunique()} of the {len(titles)}"
    where = ", among these cells only" * are_cells_of_no_donor(run[DATA])
    headline = f"Modules that could be shown to go with a class or a covariate{where}: {count}."
    yield Finding(headline, (*lines, *describe_leanings(run), *describe_batch_modules(run)))


def _trait_methods(run: Pipeline) -> Iterator[str]:
    if len(run[TRAITS]):
        yield (
            "The modules' ranked scores were tested against the classes and each covariate, one at "
            "a time, by permutation or, with subjects or batches, by an F test, with q-values over "
            "all those tests."
        )
    if len(run[GENE_TRAITS]):
        yield (
            "Each variable's ranks were tested against the classes and each covariate by an F "
            "test, with q-values over each trait's tests."
        )
        if run[DATA].adjusted_for:
            yield "All that was adjusted for was in each test's model."
        if survival_in(run[DATA]):
            yield "Survival was tested by Cox's score test on ranks, which allows for censoring."


TRAITS: Stage[pd.DataFrame] = Stage(
    "traits",
    module_traits,
    (MODULES, DATA, "recipe", "seed"),
    tables={"traits": lambda table: table},
    summary=_trait_summary,
    methods=_trait_methods,
)


GENE_TRAITS = Stage(
    "gene traits", gene_traits, (DATA, "recipe"), tables={"gene_traits": lambda table: table}
)
