"""The two fair questions about a pair: is it correlated, and is it so beyond what many share?"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from mcd.analysis.design.description import describe_tests
from mcd.analysis.pairs.intervals import CONFIDENCE
from mcd.analysis.pairs.search import MOST_PAIRS, FoundPairs, find_pairs
from mcd.analysis.study import DATA, LABELS, WHOLE
from mcd.core.runtime.arrays import Progress
from mcd.data.adjusting import LEAST_DEGREES_OF_FREEDOM, center_classes
from mcd.data.dataset import Dataset
from mcd.data.hidden_factors import with_broad_factors
from mcd.data.preparation import Recipe
from mcd.errors import Caution
from mcd.pipeline.pipeline import Finding, Pipeline, Stage
from mcd.wording import counted, describe_q

_MOST_SHOWN = 5  # in the summary
_TIME_POINTS = "the time points"

SHARED = Stage("shared", with_broad_factors, (WHOLE,))
"""The broad factors, sought among all the variables: in a subset any module would be one."""


def _beyond(data: Dataset, shared: Dataset) -> Dataset:
    """Put the classes, the time points and the broad factors in the model of the tests."""
    covariates, names = shared.covariate_table, [*data.adjusted_for, *_trends(shared)]
    for points in data.time_points:
        covariates, names = covariates.assign(**{_TIME_POINTS: points}), [*names, _TIME_POINTS]
    return replace(
        data,
        covariates=covariates,
        adjusted_for=tuple(names),
        uncentered=data.values,  # the tests take the classes out themselves
        parts_in_factors=shared.parts_in_factors,
    )


def _trends(shared: Dataset) -> list[str]:
    factors = () if shared.parts_in_factors is None else shared.parts_in_factors.index
    return [name for name in factors if name not in shared.adjusted_for]


def find_specific_pairs(
    data: Dataset,
    shared: Dataset,
    pairs: FoundPairs,
    fdr: float,
    seed: int,
    most: int = MOST_PAIRS,
    n_jobs: int | None = None,
    progress: Progress | None = None,
) -> FoundPairs:
    """Test the pairs again with the `shared` effects in the model; `pairs` if there are none."""
    beyond = _beyond(data, shared)
    if beyond.degrees_of_freedom == data.degrees_of_freedom:
        return pairs
    if beyond.degrees_of_freedom < LEAST_DEGREES_OF_FREEDOM:
        return FoundPairs(pairs.table.head(0), 0, 0)
    return find_pairs(beyond, fdr, seed, most, n_jobs, progress)


class ListedPairs(NamedTuple):
    every: FoundPairs
    specific: FoundPairs


def list_stage(names: Sequence[str]) -> Stage[ListedPairs]:
    """Return the stage that tests the pairs among some variables, with `q` over those alone."""

    def test(whole: Dataset, shared: Dataset, recipe: Recipe, fdr: float, seed: int) -> ListedPairs:
        data = whole.after("", whole.values[list(names)])
        data = center_classes(data) if recipe.center_classes else data
        pairs = find_pairs(data, fdr, seed)
        return ListedPairs(pairs, find_specific_pairs(data, shared, pairs, fdr, seed))

    return Stage(f"pairs among {list(names)!r}", test, (WHOLE, SHARED, "recipe", "fdr", "seed"))


def has_specific_pairs(run: Pipeline) -> bool:
    """Whether the two questions differ."""
    return _beyond(run[DATA], run[SHARED]).degrees_of_freedom < run[DATA].degrees_of_freedom


def describe_shared(run: Pipeline) -> str:
    """Say what the specific pairs hold beyond, such as "the classes and 2 broad trends"."""
    data = run[DATA]
    parts = ["the classes"] * (data.classes is not None) + [_TIME_POINTS] * len(data.time_points)
    if n_trends := len(_trends(run[SHARED])):
        parts.append(counted(n_trends, "broad trend"))
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def _says_specific_first(run: Pipeline) -> bool:
    return has_specific_pairs(run) and bool(run[PAIRS].n_found or run[SPECIFIC_PAIRS].n_found)


def _count(pairs: FoundPairs) -> str:
    return f"{f'{pairs.n_found:,}' if pairs.n_found else 'None'} of {pairs.n_tested:,} pairs"


def _headline(run: Pipeline) -> str:
    pairs, in_all = run[PAIRS], " in all" * _says_specific_first(run)
    return (
        f"{_count(pairs)} {'was' if pairs.n_found < 2 else 'were'} found to be correlated"
        f"{in_all}, at a false discovery rate of {100 * run.fdr:g}%."
    )


def _specific_headline(run: Pipeline) -> str:
    pairs, shared = run[SPECIFIC_PAIRS], describe_shared(run)
    if not pairs.n_tested:
        return f"The samples are too few to test which pairs hold beyond {shared}."
    verb = "is" if pairs.n_found < 2 else "are"
    return f"{_count(pairs)} {verb} specific: correlated beyond {shared}."


def _finding(run: Pipeline, headline: str, pairs: FoundPairs, most: int) -> Finding:
    details = describe_pairs(run, pairs.table.head(most))
    if (kept := len(pairs.table)) == pairs.n_found:
        return Finding(headline, details)
    offer = Caution("", "To keep them all", {"all_pairs": True})
    return Finding(f"{headline} The strongest {kept:,} are kept.", details, offer)


def describe_pairs(run: Pipeline, pairs: pd.DataFrame) -> tuple[str, ...]:
    labels = run[LABELS]
    return tuple(
        f"{labels[pair.source]} and {labels[pair.target]}: {pair.sample_correlation:.2f} "
        f"({pair.low:.2f} to {pair.high:.2f}), {describe_q(pair.q)}"
        for pair in pairs.itertuples()
    )


def _specific_summary(run: Pipeline) -> Iterator[Finding]:
    if _says_specific_first(run):
        yield _finding(run, _specific_headline(run), run[SPECIFIC_PAIRS], _MOST_SHOWN)


def _summary(run: Pipeline) -> Iterator[Finding]:
    headline, is_led = _headline(run), has_specific_pairs(run) and run[SPECIFIC_PAIRS].n_found
    if not (run[PAIRS].n_found or is_led):
        headline += (
            " That does not show that there is none: more independent samples, or fewer variables "
            "chosen beforehand, would let weaker correlations show."
        )
    yield _finding(run, headline, run[PAIRS], 0 if is_led else _MOST_SHOWN)


def _specific_methods(run: Pipeline) -> Iterator[str]:
    if has_specific_pairs(run):
        yield (
            "Specific pairs were sought by the same test as all pairs, with "
            f"{describe_shared(run)} in its model. A broad trend is a principal component of what "
            "the design leaves that beats parallel analysis and, after varimax, runs through about "
            f"a quarter of the variables or more. {_specific_headline(run)}"
        )


def _methods(run: Pipeline) -> Iterator[str]:
    data = run[DATA]
    yield (
        f"Every pair of {len(data.names):,} variables was tested by Spearman's rank correlation, "
        "against a null distribution from permuting each variable, pooled over pairs with like "
        "ties and widened for samples that are noisy throughout. The q-values are Benjamini and "
        "Hochberg's (1995)."
    )
    if data.removed_effects:
        yield (
            "The effects that were removed were regressed out of the ranks and of each "
            "permutation too, and samples were permuted only within their groups; "
            f"{data.degrees_of_freedom:,} degrees of freedom were left."
        )
    yield from describe_tests(data)
    yield _headline(run)
    yield (
        f"Sample correlations are Pearson's, with {CONFIDENCE:.0%} intervals from Fisher's z and "
        "the larger of its normal-theory and jackknife standard errors; the intervals make no "
        "allowance for the selection of pairs."
    )


PAIRS = Stage(
    "pairs",
    find_pairs,
    (DATA, "fdr", "seed", "most_pairs"),
    activity="Testing pairs",
    tables={"pairs": lambda found: found.table},
    summary=_summary,
    methods=_methods,
)
SPECIFIC_PAIRS = Stage(
    "specific pairs",
    find_specific_pairs,
    (DATA, SHARED, PAIRS, "fdr", "seed", "most_pairs"),
    activity="Testing specific pairs",
    tables={"specific_pairs": lambda found: found.table},
    summary=_specific_summary,
    methods=_specific_methods,
)
