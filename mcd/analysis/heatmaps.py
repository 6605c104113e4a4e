"""Variables × samples, each clustered, with the covariates that go beside them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist

from mcd.analysis.design.columns import classes_and_covariates
from mcd.core.additions.linear_model import unit_columns
from mcd.core.runtime.arrays import Floats, Integers, center_columns
from mcd.data.covariates import is_grouping
from mcd.data.dataset import Dataset

MOST_SAMPLES = 1000  # of more, an even spread is drawn
_MOST_GROUPS = 8  # that a key of colours can tell apart
_MOST_LEVELS = 12  # of a trait, that get a column each


@dataclass(frozen=True, eq=False)
class ExpressionMap:
    scores: pd.DataFrame
    """Standard deviations from each variable's mean, in the clustered orders."""
    modules: Integers
    covariates: pd.DataFrame
    variable_tree: Floats
    sample_tree: Floats
    """Two rows, of places and of heights up to one: a line, with NaN where it breaks."""


def expression_map(data: Dataset, names: Sequence[str], labels: pd.Series) -> ExpressionMap:
    """Cluster variables by 1 − r within their modules first, and samples by Ward's method."""
    values = (data.values if data.uncentered is None else data.uncentered)[list(names)]
    Z = unit_columns(center_columns(np.ascontiguousarray(values, float))) * np.sqrt(len(values))
    shown = np.linspace(0, len(Z) - 1, min(len(Z), MOST_SAMPLES)).round().astype(int)
    modules = labels[list(names)].to_numpy()
    apart = pdist(Z.T, "sqeuclidean") / (2 * len(Z)) + 2 * (pdist(modules[:, None]) > 0)
    rows, variable_tree = _cluster(apart, "average")
    columns, sample_tree = _cluster(pdist(Z[shown]), "ward")
    samples = shown[columns]
    scores = pd.DataFrame(Z[samples][:, rows].T, values.columns[rows], values.index[samples])
    return ExpressionMap(
        scores,
        modules[rows],
        classes_and_covariates(data).drop(columns=_too_varied(data)).iloc[samples],
        variable_tree,
        sample_tree,
    )


def _too_varied(data: Dataset) -> list[str]:
    """Return the covariates with more groups than a key of colours can tell apart."""
    columns = data.covariate_table.items()
    return [name for name, c in columns if is_grouping(c) and c.nunique() > _MOST_GROUPS]


def _cluster(distances: Floats, method: str) -> tuple[Integers, Floats]:
    if not len(distances):
        return np.zeros(1, np.int64), np.empty((2, 0))
    tree = hierarchy.linkage(distances, method)
    order = hierarchy.leaves_list(tree)
    # SciPy's dendrogram recurses, which a long chain of samples would overflow.
    places, heights, line = np.argsort(order).astype(float).tolist(), [0.0] * len(order), []
    for first, second, height, _ in tree:
        a, b, top = int(first), int(second), np.sqrt(height / max(tree[-1, 2], 1e-300))
        line += [(places[a], heights[a]), (places[a], top), (places[b], top)]
        line += [(places[b], heights[b]), (np.nan, np.nan)]
        places.append((places[a] + places[b]) / 2)
        heights.append(top)
    return order, np.array(line).T


@dataclass(frozen=True, eq=False)
class TraitMap:
    correlations: pd.DataFrame
    """Modules × traits. A trait with more than two groups has a column for each group."""
    q: pd.DataFrame
    """The same shape. A test of several groups stands at the group where the module is highest."""
    n_traits: int
    """How many columns there were before the weakest were left out."""


def trait_map(
    scores: pd.DataFrame, traits: pd.DataFrame, tests: pd.DataFrame, most: int, has_classes: bool
) -> TraitMap:
    """Correlate module scores with the traits that were tested, and keep the `most` strongest.

    `tests` is the table of `module`, `fact` and `q` from `module_traits`. If the first trait is
    the classes, each has a column before any other trait does.
    """
    correlations, q, of_classes = dict[str, Any](), dict[str, Any](), []
    for name in traits.columns[traits.columns.isin(tests["fact"])]:
        trait = traits[name]
        columns = _indicators(trait) if is_grouping(trait) else trait.astype(float).to_frame()
        columns = columns.replace([np.inf, -np.inf], np.nan)
        joined = pd.DataFrame(np.column_stack([scores, columns])).corr().to_numpy()
        found = pd.DataFrame(
            joined[: scores.shape[1], scores.shape[1] :], scores.columns, columns.columns
        )
        of_trait = tests[tests["fact"] == name].set_index("module")["q"].reindex(scores.columns)
        is_highest = found.eq(found.max(axis=1), axis=0).to_numpy()
        correlations.update(found.items())
        q.update(zip(found, np.where(is_highest.T, of_trait, np.nan), strict=True))
        if has_classes and name == traits.columns[0]:
            of_classes = list(found)
    table, q_table = pd.DataFrame(correlations, scores.columns), pd.DataFrame(q, scores.columns)
    # A column that matters to many modules comes before a small group that one module is high in.
    evidence = (
        (-np.log(q_table.clip(lower=1e-300))).sum().mask(table.columns.isin(of_classes), np.inf)
    )
    kept = table.columns[table.columns.isin(evidence.nlargest(most).index)]
    return TraitMap(table[kept], q_table[kept], table.shape[1])


def _indicators(trait: pd.Series) -> pd.DataFrame:
    labels = trait.astype(object).map(str, na_action="ignore")
    levels = sorted(labels.dropna().unique())
    if len(levels) == 2:
        columns = {f"{trait.name}: {levels[1]} v. {levels[0]}": labels == levels[1]}
    else:
        largest = labels.value_counts().index[:_MOST_LEVELS]
        columns = {f"{trait.name}: {each}": labels == each for each in levels if each in largest}
    return pd.DataFrame(columns).astype(float).where(labels.notna(), axis=0)
