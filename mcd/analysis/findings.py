"""All that can be said of a table without estimating its covariance."""

from dataclasses import dataclass

import pandas as pd

from mcd.analysis import cautions
from mcd.analysis.cautions import Caution
from mcd.analysis.drivers import of_drivers
from mcd.analysis.pairs import FoundPairs
from mcd.analysis.samples import SampleCheck
from mcd.core.runtime.arrays import Floats, to_correlation
from mcd.data.dataset import Dataset
from mcd.data.preparation import Recipe


@dataclass(frozen=True, eq=False)
class Findings:
    samples: SampleCheck
    pairs: FoundPairs
    cautions: tuple[Caution, ...]
    """About the samples, the pairs and the preparation; the gravest come first."""
    drivers: tuple[Caution, ...]
    """Those of them that name the classes or a covariate."""


def gather_findings(
    raw: Dataset,
    recipe: Recipe,
    whole: Dataset,
    data: Dataset,
    samples: SampleCheck,
    pairs: FoundPairs,
) -> Findings:
    """`whole` is `raw` as the recipe leaves it before screening, and `data` as it ends."""
    drivers = tuple(of_drivers(data, pairs.table, recipe))
    found = (
        *cautions.of_pairs(pairs, data),
        *(drivers or cautions.of_one_pattern(data, whole)),
        *cautions.of_sequence(data),
        *cautions.of_samples(samples, recipe),
        *cautions.of_cells(data, recipe),
        *cautions.of_copies(pairs),
        *cautions.of_preparation(raw, whole, data, recipe),
    )
    return Findings(samples, pairs, found, drivers)


def with_estimate(pairs: pd.DataFrame, covariance: Floats, data: Dataset) -> pd.DataFrame:
    """Add each pair's `correlation` and `covariance` in the estimate."""
    ends = tuple(pd.Index(data.names).get_indexer(pairs[end]) for end in ("source", "target"))
    return pairs.assign(correlation=to_correlation(covariance)[ends], covariance=covariance[ends])
