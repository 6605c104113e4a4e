"""The numbers behind two heatmaps: variables × samples, and modules × traits."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist

from mcd.core.additions.linear_model import unit_columns
from mcd.core.runtime.arrays import Floats, Integers, center_columns
from mcd.data.covariates import is_grouping, levels_in_order
from mcd.data.dataset import Dataset

MOST_SAMPLES = 1000  # of more, an even spread is drawn
_MOST_LEVELS = 12  # of a trait, that get a column each


def clustered_values(data: Dataset, names: Sequence[str], labels: pd.Series) -> pd.DataFrame:
    """Return variables × samples, in standard deviations from each variable's mean.

    Variables are clustered by 1 − r, within their modules first, and samples by Ward's method.
    """
    values = (data.values if data.uncentered is None else data.uncentered)[list(names)]
    Z = unit_columns(center_columns(np.ascontiguousarray(values, float))) * np.sqrt(len(values))
    shown = np.linspace(0, len(Z) - 1, min(len(Z), MOST_SAMPLES)).round().astype(int)
    modules = labels[list(names)].to_numpy()
    apart = pdist(Z.T, "sqeuclidean") / (2 * len(Z)) + 2 * (pdist(modules[:, None]) > 0)
    rows, samples = _leaves(apart, "average"), shown[_leaves(pdist(Z[shown]), "ward")]
    return pd.DataFrame(Z[samples][:, rows].T, values.columns[rows], values.index[samples])


def _leaves(distances: Floats, method: str) -> Integers:
    if not len(distances):
        return np.zeros(1, np.int64)
    return hierarchy.leaves_list(hierarchy.linkage(distances, method))


def trait_correlations(
    scores: pd.DataFrame, traits: pd.DataFrame, tests: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return each module's correlation with each trait that was tested, and the test's q.

    A trait with several groups has a column for each, and its q where the module is highest.
    `tests` is the table of `module`, `fact`, `correlation` and `q` from `module_traits`.
    """
    correlations, q = dict[str, Any](), dict[str, Any]()
    for name in traits.columns[traits.columns.isin(tests["fact"])]:
        own = tests[tests["fact"] == name].set_index("module").reindex(scores.columns)
        found, of_trait = own[["correlation"]].set_axis([name], axis=1), own["q"]
        if is_grouping(traits[name]):
            columns = _indicators(traits[name])
            joined = pd.DataFrame(np.column_stack([scores, columns])).corr().to_numpy()
            between = joined[: scores.shape[1], scores.shape[1] :]
            found = pd.DataFrame(between, scores.columns, columns.columns)
        is_highest = found.eq(found.max(axis=1), axis=0).to_numpy()
        correlations.update(found.items())
        q.update(zip(found, np.where(is_highest.T, of_trait, np.nan), strict=True))
    return pd.DataFrame(correlations, scores.columns), pd.DataFrame(q, scores.columns)


def _indicators(trait: pd.Series) -> pd.DataFrame:
    labels = trait.astype(object).map(str, na_action="ignore")
    levels = levels_in_order(labels)
    if len(levels) == 2:
        columns = {f"{trait.name}: {levels[1]} v. {levels[0]}": labels == levels[1]}
    else:
        largest = labels.value_counts().index[:_MOST_LEVELS]
        columns = {f"{trait.name}: {each}": labels == each for each in levels if each in largest}
    return pd.DataFrame(columns).astype(float).where(labels.notna(), axis=0)
