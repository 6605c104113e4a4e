"""All that can be said of a table without estimating its covariance."""

from dataclasses import dataclass

import pandas as pd

from mcd.analysis import cautions
from mcd.analysis.cautions import Caution
from mcd.analysis.differences import Differences
from mcd.analysis.drivers import of_drivers
from mcd.analysis.modules.cautions import of_classes, of_modules
from mcd.analysis.modules.description import Modules
from mcd.analysis.modules.enrichment import Enrichment, find_enrichment
from mcd.analysis.pairs import FoundPairs
from mcd.analysis.samples import SampleCheck
from mcd.core.runtime.arrays import Floats, to_correlation
from mcd.data.dataset import Dataset
from mcd.data.gene_sets import GeneSets
from mcd.data.preparation import Recipe


@dataclass(frozen=True, eq=False)
class Findings:
    samples: SampleCheck
    pairs: FoundPairs
    modules: Modules
    enrichment: Enrichment | None
    cautions: tuple[Caution, ...]
    """About the samples, the pairs and the preparation; the gravest come first."""
    drivers: tuple[Caution, ...]
    """Those of them that name the classes or a covariate."""
    differences: Differences | None = None
    """None without classes, and until they are asked for."""


def gather_findings(
    raw: Dataset,
    recipe: Recipe,
    whole: Dataset,
    data: Dataset,
    samples: SampleCheck,
    pairs: FoundPairs,
    modules: Modules,
    gene_sets: GeneSets | None = None,
) -> Findings:
    """`whole` is `raw` as the recipe leaves it before screening, and `data` as it ends."""
    drivers = tuple(of_drivers(data, pairs.table, recipe))
    enrichment = None if gene_sets is None else find_enrichment(modules.labels, gene_sets, data)
    found = (
        *cautions.of_pairs(pairs, data),
        *(drivers or cautions.of_one_pattern(data, whole)),
        *cautions.of_sequence(data),
        *cautions.of_samples(samples, recipe),
        *cautions.of_cells(data, recipe),
        *of_modules(modules, enrichment, data),
        *of_classes(data),
        *cautions.of_copies(pairs),
        *cautions.of_preparation(raw, whole, data, recipe),
    )
    return Findings(samples, pairs, modules, enrichment, found, drivers)


def with_estimate(pairs: pd.DataFrame, covariance: Floats, data: Dataset) -> pd.DataFrame:
    """Add each pair's `correlation` and `covariance` in the estimate."""
    ends = tuple(pd.Index(data.names).get_indexer(pairs[end]) for end in ("source", "target"))
    return pairs.assign(correlation=to_correlation(covariance)[ends], covariance=covariance[ends])
