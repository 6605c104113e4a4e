"""Pairs of variables as a table, an ordering and a network to draw."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from mcd.analysis.estimate import SignCounts
from mcd.core.runtime.arrays import Floats, Integers, to_correlation
from mcd.data.dataset import Dataset

ZERO_MEANING = (
    "A zero here means that two variables are estimated to be uncorrelated. It does not mean that "
    "they are independent given all the others, which is what a zero in the inverse says."
)
MOST_NODES = 120  # sixty rows fit a page
_BEND = 0.35  # how far the top and bottom rows curve in
_POINTS_A_CURVE = 17


def edge_table(
    covariance: Floats,
    data: Dataset,
    agreement: SignCounts | None = None,
    stability: SignCounts | None = None,
    most: int | None = None,
) -> pd.DataFrame:
    """Return a row for each non-zero pair, strongest first, or for the `most` strongest."""
    rows, columns = np.nonzero(np.triu(covariance, k=1))
    correlations = to_correlation(covariance)[rows, columns]
    ranking = np.argsort(-np.abs(correlations), kind="stable")[:most]
    pairs, names = (rows[ranking], columns[ranking]), np.array(data.names, dtype=object)
    table = {
        "source": names[pairs[0]],
        "target": names[pairs[1]],
        "correlation": correlations[ranking],
        "covariance": covariance[pairs],
        "sample_correlation": np.atleast_2d(np.corrcoef(data.values, rowvar=False))[pairs],
    }
    for name, counts in (("agreement", agreement), ("stability", stability)):
        if counts is not None:
            table[name] = counts.share_like(covariance)[pairs]
    return pd.DataFrame(table)


def fair_shares(edges: pd.DataFrame, labels: pd.Series, count: int) -> pd.DataFrame:
    """Take the first pairs of each module in turn, so that the tightest does not take all."""
    first, second = (labels[edges[end]].to_numpy() for end in ("source", "target"))
    turns = edges.groupby(np.where(first == second, first, 0)).cumcount()
    return edges.iloc[np.sort(np.argsort(turns.to_numpy(), kind="stable")[:count])]


def block_strengths(correlation: Floats, first_size: int) -> tuple[float, float, float]:
    """Return the mean absolute correlation within the first group, the second, and between."""
    sizes = np.abs(correlation)
    first, second = sizes[:first_size, :first_size], sizes[first_size:, first_size:]
    within = [(b.sum() - len(b)) / max(len(b) * (len(b) - 1), 1) for b in (first, second)]
    return float(within[0]), float(within[1]), float(sizes[:first_size, first_size:].mean())


def clustered_order(correlation: Floats) -> Integers:
    """Order variables by average linkage on 1 − |r|; those without a partner come last."""
    linked = np.count_nonzero(correlation, axis=0) > 1
    places = np.flatnonzero(linked)
    if len(places) > 2:
        distances = np.clip(1 - np.abs(correlation[np.ix_(places, places)]), 0, 1)
        tree = hierarchy.linkage(
            squareform(distances, checks=False), "average", optimal_ordering=True
        )
        places = places[hierarchy.leaves_list(tree)]
    return np.concatenate([places, np.flatnonzero(~linked)])


def with_estimate(pairs: pd.DataFrame, covariance: Floats, data: Dataset) -> pd.DataFrame:
    """Add each pair's `correlation` and `covariance` in the estimate."""
    ends = tuple(pd.Index(data.names).get_indexer(pairs[end]) for end in ("source", "target"))
    return pairs.assign(correlation=to_correlation(covariance)[ends], covariance=covariance[ends])


@dataclass(frozen=True, eq=False)
class Network:
    nodes: pd.DataFrame
    """`label`, `module`, `weight` (0 to 1), `x` (−1 to 1) and `y` (the row, from the top)."""
    edges: pd.DataFrame
    """`source`, `target` and `correlation`."""
    curves: Floats
    """Edges × points × (x, y)."""

    @property
    def n_rows(self) -> int:
        return (len(self.nodes) + 1) // 2


def lay_out(nodes: pd.DataFrame, edges: pd.DataFrame) -> Network:
    """Put the nodes of one module together, and linked nodes near each other."""
    ends = [nodes.index.get_indexer(edges[end]) for end in ("source", "target")]
    links = np.eye(len(nodes))
    links[ends[0], ends[1]] = links[ends[1], ends[0]] = edges["correlation"].clip(lower=0.01)
    nodes = nodes.iloc[clustered_order(links)]
    nodes = nodes.sort_values("module", key=lambda each: each.mask(each == 0), kind="stable")

    n_rows, places = (len(nodes) + 1) // 2, np.arange(len(nodes))
    is_left = places < n_rows
    y = np.where(is_left, places, len(nodes) - 1 - places + len(nodes) % 2 / 2)
    from_middle = (2 * y - (n_rows - 1)) / max(n_rows - 1, 1)
    x = np.where(is_left, -1, 1) * (1 - _BEND * from_middle**2)
    nodes = nodes.assign(x=x, y=y)
    first, last = (nodes.loc[edges[end], ["x", "y"]].to_numpy() for end in ("source", "target"))
    return Network(nodes, edges, _curves(first, last, n_rows))


def within_node_limit(edges: pd.DataFrame) -> pd.DataFrame:
    """Keep the edges among the first `MOST_NODES` nodes that they mention."""
    kept = pd.unique(edges[["source", "target"]].to_numpy().ravel())[:MOST_NODES]
    return edges[edges["source"].isin(kept) & edges["target"].isin(kept)]


def _curves(first: Floats, last: Floats, n_rows: int) -> Floats:
    """Return cubic Bézier curves; one between distant nodes of a side reaches further in."""
    is_across = first[:, 0] * last[:, 0] < 0
    span = np.abs(first[:, 1] - last[:, 1]) / max(n_rows - 1, 1)
    reach = np.where(is_across, 0.6, 0.14 + 0.9 * np.sqrt(span))
    inner = np.where(is_across, 0, np.abs(np.abs(first[:, 0]) - np.abs(last[:, 0])))
    controls = []
    for end, other in ((first, last), (last, first)):
        is_outer = np.abs(end[:, 0]) > np.abs(other[:, 0])
        x = end[:, 0] - np.sign(end[:, 0]) * (reach + inner * is_outer)
        controls.append(np.column_stack([x, end[:, 1]]))
    t = np.linspace(0, 1, _POINTS_A_CURVE)[:, None]
    weights = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    return weights @ np.stack([first, *controls, last], axis=1)


def strongest_links(values: pd.DataFrame, least: float, most: int) -> pd.DataFrame:
    """Return the strongest correlations between columns: each column's best first, then more."""
    correlations = values.corr().fillna(0).to_numpy()
    rows, columns = np.triu_indices(len(correlations), k=1)
    sizes = np.abs(correlations[rows, columns])
    best = np.abs(correlations - np.eye(len(correlations))).max(axis=1, initial=0)
    is_best = sizes >= np.minimum(best[rows], best[columns])
    order = np.lexsort((-sizes, ~is_best))
    order = order[sizes[order] >= least][:most]
    return pd.DataFrame(
        {
            "source": values.columns[rows[order]],
            "target": values.columns[columns[order]],
            "correlation": correlations[rows[order], columns[order]],
        }
    )
