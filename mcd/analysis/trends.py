"""The two parts of the default estimate: what each trend goes with, and the pairs of the rest."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mcd.analysis.estimate import COMPLETE, ESTIMATE
from mcd.analysis.network import edge_table
from mcd.analysis.pairs.search import FoundPairs
from mcd.analysis.pairs.stage import SPECIFIC_PAIRS
from mcd.analysis.study import SYMBOLS
from mcd.analysis.traits.relations import describe_relation, score_traits
from mcd.analysis.traits.stage import worth_telling
from mcd.data.dataset import Dataset
from mcd.data.preparation import Recipe
from mcd.estimators.fitting import Fit
from mcd.estimators.methods import DEFAULT_METHOD
from mcd.pipeline.pipeline import Finding, Pipeline, Stage

MOST_NONZERO_EDGES = 125_000  # every pair of 500 variables
_MOST_LEADING, _MOST_TRAITS, _MOST_TOLD = 4, 2, 3


@dataclass(frozen=True, eq=False)
class Trends:
    table: pd.DataFrame
    """Each `trend`'s `share` of the variance, its leading variables, and what it `goes_with`."""
    loadings: pd.DataFrame
    """Variables × trends, in the data's units."""


def describe_trends(
    fit: Fit, data: Dataset, symbols: pd.Series, recipe: Recipe, fdr: float, seed: int
) -> Trends:
    """Name each trend's leading variables, and test its scores against the traits."""
    numbers = pd.RangeIndex(1, fit.loadings.shape[1] + 1, name="trend")
    loadings = pd.DataFrame(fit.loadings, pd.Index(data.names, name="variable"), numbers)
    scaled = loadings.div(np.sqrt(np.diag(fit.covariance)), axis=0)
    scores = ((data.values - data.values.mean()) / data.values.std()) @ scaled.to_numpy()
    tests = score_traits(scores.set_axis(numbers, axis=1), "trend", data, recipe, seed)
    related = worth_telling(tests, fdr)
    rows = [
        (
            number,
            np.mean(column**2),
            _leading(column, symbols),
            _leading(-column, symbols),
            _traits(related[related["trend"] == number]),
        )
        for number, column in scaled.items()
    ]
    table = pd.DataFrame(rows, columns=["trend", "share", "rising", "falling", "goes_with"])
    return Trends(table, loadings.add_prefix("trend_").rename_axis(columns=None))


def _leading(loadings: pd.Series, symbols: pd.Series) -> str:
    strong = loadings[loadings > loadings.abs().max() / 2]
    return ", ".join(symbols[strong.nlargest(_MOST_LEADING).index])


def _traits(tests: pd.DataFrame) -> str:
    return "; ".join(map(describe_relation, tests.head(_MOST_TRAITS).itertuples()))


def _applies(run: Pipeline) -> bool:
    return run.method == DEFAULT_METHOD and ESTIMATE.applies(run)


def _summary(run: Pipeline) -> Iterator[Finding]:
    if len(table := run[TRENDS].table):
        lines = (
            f"Trend {row.trend} ({row.share:.0%}): {row.rising}"
            + f" against {row.falling}" * bool(row.falling)
            + f"; goes with {row.goes_with}" * bool(row.goes_with)
            for row in table.head(_MOST_TOLD).itertuples()
        )
        share = table["share"].sum()
        yield Finding(f"The estimate's trends hold {share:.0%} of the variance.", tuple(lines))


TRENDS = Stage(
    "trends",
    describe_trends,
    (ESTIMATE, COMPLETE, SYMBOLS, "recipe", "fdr", "seed"),
    applies=_applies,
    tables={
        "trends": lambda trends: trends.table,
        "loadings": lambda trends: trends.loadings.reset_index(),
    },
    summary=_summary,
)


def _rest_pairs(fit: Fit, data: Dataset, specific: FoundPairs) -> pd.DataFrame:
    """Return the pairs of the sparse rest, with the `q` of those that are specific pairs."""
    tested = specific.table[["source", "target", "q"]]
    return edge_table(fit, data, most=MOST_NONZERO_EDGES).merge(tested, how="left")


REST = Stage(
    "rest",
    _rest_pairs,
    (ESTIMATE, COMPLETE, SPECIFIC_PAIRS),
    applies=_applies,
    tables={"rest_pairs": lambda pairs: pairs},
)
