"""The stages that relate the modules, and each variable, to the classes and every trait."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from mcd.analysis.design.columns import classes_and_covariates
from mcd.analysis.modules.names import titles_in_sentences
from mcd.analysis.modules.stage import MODULES, Modules
from mcd.analysis.study import DATA, NOUN
from mcd.analysis.traits.testing import TraitTest, observed_means
from mcd.core.runtime.arrays import Floats, in_blocks
from mcd.core.runtime.seeds import Stream, generator
from mcd.core.runtime.threads import one_blas_thread
from mcd.data.covariates import is_grouping
from mcd.data.dataset import Dataset, Design
from mcd.data.preparation import Recipe
from mcd.data.validation import list_names
from mcd.pipeline.pipeline import Finding, Pipeline, Stage

_STREAM_OF_TRAITS = 2  # among the random streams of the modules
_RESULTS = ["fact", "relation", "explained", "q", "correlation"]
_MOST_NAMED_TIMES = 6  # more labels of time are tested as a curve, and not as groups
DIRECTIONS = {"rises with it": 1, "falls with it": -1}
_STRIKING = 0.5  # the share of a score's variation that lies between the classes
_MOST_DESCRIBED = 4  # modules that only lean towards a class
UNPROVEN = "though so few independent samples cannot rule out chance"
_MOST_SHOWN = 5  # relations in the summary


@one_blas_thread()
def module_traits(modules: Modules, data: Dataset, recipe: Recipe, seed: int) -> pd.DataFrame:
    """Test each module's score against the classes and every covariate.

    The table has a row for each module and trait, lowest `q` first: `module`, `fact` (the trait),
    `relation` in words, `explained` (adjusted R² of the ranks), `q` over all the rows, and
    Pearson's `correlation`. For two groups that is with being in the one that sorts last; for more
    it is NaN, unless they are levels of a number, such as a score.
    """
    return score_traits(modules.scores, "module", data, recipe, seed)


@one_blas_thread()
def gene_traits(data: Dataset, recipe: Recipe) -> pd.DataFrame:
    """As `module_traits`, for each `variable`'s observed values, with `q` trait by trait."""
    values = data.values if data.uncentered is None else data.uncentered
    observed = values if data.is_filled is None else values.mask(data.is_filled)
    return score_traits(observed, "variable", data, recipe, seed=None)


def score_traits(
    values: pd.DataFrame, kind: str, data: Dataset, recipe: Recipe, seed: int | None
) -> pd.DataFrame:
    """Test each column, which `kind` names, against every trait, as `module_traits` describes.

    Modules and trends are few, and are tested by permutation from `seed`; genes come without one.
    """
    X, parts = values.to_numpy(dtype=float), []
    tests, layout, ranks = [], None, X
    for number, column, is_time in _traits_of(data, recipe) if X.size else ():
        if (test := TraitTest.of(column, data, is_time)) is not None:
            tests.append((number, column, is_time, test))
    if not tests:
        return pd.DataFrame(columns=[kind, *_RESULTS])
    numbers = np.array([_as_numbers(column, data) for _, column, *_ in tests])
    correlations = dict(zip((each[0] for each in tests), _correlations(numbers, X), strict=True))
    # Traits that are known for the same samples share their ranks, which are slow to compute.
    for number, column, is_time, test in sorted(tests, key=lambda each: each[-1].layout):
        if test.layout != layout:
            layout, ranks = test.layout, in_blocks(test.ranks, X)
        if seed is None:
            explained, p = in_blocks(test.test, ranks)
            p = stats.false_discovery_control(p)
        else:
            random = generator(seed, Stream.MODULES, _STREAM_OF_TRAITS, number)
            explained, p = test.test(ranks, random)
        relations = _relations(X, ranks, test, _time_labels(data) if is_time else None)
        results = [column.name, relations, explained, p, correlations[number]]
        parts.append(
            pd.DataFrame({kind: values.columns} | dict(zip(_RESULTS, results, strict=True)))
        )
    table = pd.concat(parts, ignore_index=True)
    if seed is not None:
        table["q"] = stats.false_discovery_control(table["q"])
    return table.sort_values(["q", "explained"], ascending=[True, False], ignore_index=True)


def _traits_of(data: Dataset, recipe: Recipe) -> Iterator[tuple[int, pd.Series, bool]]:
    """Yield each trait's number, its values, and whether they are times."""
    columns = classes_and_covariates(data)
    if recipe.screening in ("class", "top_bottom"):  # variables chosen by class must differ by it
        columns = columns.iloc[:, 1:]
    subject, time = (data.design.subject, data.design.time) if data.design else (None, None)
    for number, (name, column) in enumerate(columns.drop(columns=list(data.adjusted_for)).items()):
        if name == time and (not is_grouping(column) or column.nunique() > _MOST_NAMED_TIMES):
            yield number, pd.Series(data.time_values, column.index, name=name), True
        elif name != subject:
            yield number, column, False


def _time_labels(data: Dataset) -> dict[float, str]:
    """Return each time as the user wrote it."""
    assert data.design is not None
    written = classes_and_covariates(data)[data.design.time]
    labels = written.map("{:g}".format if written.dtype.kind == "f" else str)
    return dict(zip(np.asarray(data.time_values), labels, strict=True))


def _relations(
    X: Floats, ranks: Floats, test: TraitTest, time_labels: dict[float, str] | None
) -> np.ndarray:
    """Put each column's relation to the trait in words."""
    trait = test.trait
    if is_grouping(trait):
        codes, groups = pd.factorize(trait.astype(str), sort=True)
        means = in_blocks(lambda part: observed_means(test.values(part), codes), X)
        means = np.nan_to_num(means, nan=-np.inf)
        return ("highest in " + groups).to_numpy()[means.argmax(axis=0)]
    order = trait.rank().to_numpy() - (len(trait) + 1) / 2
    trends = order @ ranks / np.linalg.norm(order)
    words = np.where(trends > 0, "rises with it", "falls with it").astype(object)
    if time_labels:
        curves = test.basis @ (test.basis.T @ ranks)
        turns = trends**2 < np.square(curves).sum(axis=0) / 2
        times, peaks, dips = trait.to_numpy(), curves.argmax(axis=0), curves.argmin(axis=0)
        is_peak = (times.min() < times[peaks]) & (times[peaks] < times.max())
        for verb, fits, at in (("peaks", is_peak, peaks), ("dips", ~is_peak, dips)):
            words[turns & fits] = [f"{verb} at {time_labels[t]}" for t in times[at[turns & fits]]]
    return words


def _as_numbers(trait: pd.Series, data: Dataset) -> Floats:
    """Return the numbers to correlate with: all NaN for several groups that have no order."""
    if not is_grouping(trait):
        return trait.to_numpy(dtype=float)
    labels = trait.astype(str).where(trait.notna())
    numbers = pd.to_numeric(labels, errors="coerce").to_numpy(dtype=float)
    design = data.design or Design()
    is_coded = trait.name in (design.classes, *design.batches) and trait.name != design.time
    if np.isfinite(numbers).sum() == trait.count() and not is_coded:
        return numbers
    if trait.nunique() > 2:
        return np.full(len(trait), np.nan)
    return np.where(trait.notna(), labels == labels.dropna().max(), np.nan)


def _correlations(traits: Floats, X: Floats) -> Floats:
    """Return Pearson's r of each row of `traits` with each column of X, where both are known."""
    traits = np.where(np.isfinite(traits), traits, np.nan)
    known, seen = (~np.isnan(traits)).astype(float), (~np.isnan(X)).astype(float)
    y, x = (np.nan_to_num(a - observed_means(a, np.zeros(len(X), np.int64))) for a in (traits.T, X))
    counts, x_sums, y_sums = known @ seen, known @ x, y.T @ seen
    spreads = (counts * (known @ x**2) - x_sums**2) * (counts * (y.T**2 @ seen) - y_sums**2)
    lengths = np.sqrt(np.where(spreads > 0, spreads, np.nan))
    return np.clip((counts * (y.T @ x) - x_sums * y_sums) / lengths, -1, 1)


def describe_relation(row: Any) -> str:
    """Put a row of a table of traits in a few words, with no number that contradicts its test."""
    how = row.relation
    if how in DIRECTIONS:
        how = f"{how} in rank" if is_hidden(row) else f"r = {row.correlation:+.2f}"
    return f"'{row.fact}' ({how}, q = {row.q:.1g})"


def is_hidden(row: Any) -> bool:
    """Whether Pearson's r has under half of a trend in the ranks, as extreme values can cause."""
    along = row.correlation * DIRECTIONS.get(row.relation, np.nan)
    return bool(along < np.sqrt(max(row.explained, 0)) / 2)


def related_traits(run: Pipeline) -> pd.DataFrame:
    """Return the relations of modules and traits that pass the rate, strongest first."""
    traits = run[TRAITS]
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


def main_groups(run: Pipeline) -> pd.Series | None:
    """Return the classes, or else the first column that could stand for them."""
    data = run[DATA]
    if data.classes is not None:
        return classes_and_covariates(data).iloc[:, 0]
    return next((data.covariate_table[name] for name in possible_classes(run)), None)


def _trait_summary(run: Pipeline) -> Iterator[Finding]:
    titles = titles_in_sentences(run)
    if len(run[TRAITS]):
        related = related_traits(run)
        is_batch = related["fact"].isin(run.design.batches if run.design else ())
        best = related[~is_batch].drop_duplicates("module").head(_MOST_SHOWN).itertuples()
        lines = [f"{titles[row.module]} goes with {describe_relation(row)}" for row in best]
        if len(batched := related[is_batch & ~related.duplicated("module")]):
            lines.append(
                f"Following a batch ({list_names(batched['fact'].unique())}) more than any trait, "
                f"and so perhaps an artefact: module {list_names(sorted(batched['module']), 20)}"
            )
        count = f"{related['module'].nunique()} of the {len(titles)}"
        headline = f"Modules that could be shown to go with a class or a covariate: {count}."
        yield Finding(headline, (*lines, *describe_leanings(run)))


def _trait_methods(run: Pipeline) -> Iterator[str]:
    if len(run[TRAITS]):
        yield (
            "The modules' ranked scores were tested against the classes and each covariate, one at "
            "a time, by permutation, with q-values over all those tests."
        )
    if len(run[GENE_TRAITS]):
        yield (
            "Each variable's ranks were tested against the classes and each covariate by an F "
            "test, with q-values over each trait's tests."
        )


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
