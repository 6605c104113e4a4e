"""Groups of variables, each laid out along a line by Isomap (Wagaman and Levina, 2009)."""

import numpy as np
from scipy import linalg
from scipy.sparse.csgraph import connected_components, shortest_path

from mcd.core.runtime.arrays import Floats, Integers, center_columns
from mcd.core.runtime.seeds import Stream, generator

N_RESAMPLES = 100
# One chance edge folds a chain of variables onto itself, so only stable edges are kept.
STABLE_SHARE = 0.4
# Dissimilarities closer than this are tied; it also keeps a duplicate's edge from having length 0.
_RESOLUTION = 1e-5


def isomap_chains(X: Floats, n_neighbors: int, seed: int) -> list[Integers]:
    """Return the connected groups of the pruned neighbour graph, each in its Isomap order."""
    n, p = X.shape
    if p == 1:
        return [np.arange(1)]
    X = X / X.std(axis=0)
    lengths = _dissimilarity(X)
    nearest = _nearest(lengths, n_neighbors)
    mutual_count = np.zeros((p, p), np.int64)
    for rows in generator(seed, Stream.SPLITS, 0, 0).integers(n, size=(N_RESAMPLES, n)):
        resampled = _nearest(_dissimilarity(X[rows]), n_neighbors)
        mutual_count += resampled & resampled.T
    edges = (nearest | nearest.T) & (mutual_count >= STABLE_SHARE * N_RESAMPLES)
    graph = np.where(edges, lengths, 0.0)
    count, labels = connected_components(graph, directed=False)
    groups = (np.flatnonzero(labels == label) for label in range(count))
    return [group[_order_along_line(graph[np.ix_(group, group)])] for group in groups]


def lags_within(chains: list[Integers]) -> Floats:
    """Return how many places apart each pair stands: infinitely many in different chains."""
    p = sum(map(len, chains))
    lags = np.full((p, p), np.inf)
    for chain in chains:
        places = np.arange(len(chain))
        lags[np.ix_(chain, chain)] = np.abs(places[:, None] - places)
    return lags


def _dissimilarity(X: Floats) -> Floats:
    """Return 1 − |r|; a variable that a resample makes constant is far from all others."""
    centered = center_columns(X)
    unit = centered / np.maximum(np.linalg.norm(centered, axis=0), _RESOLUTION)
    lengths = np.maximum(1 - np.abs(unit.T @ unit), _RESOLUTION)
    np.fill_diagonal(lengths, np.inf)
    return lengths


def _nearest(lengths: Floats, n_neighbors: int) -> np.ndarray:
    """Mark in each row the nearest variables, with any that tie for the last place."""
    last = min(n_neighbors, len(lengths) - 1) - 1
    return lengths <= np.partition(lengths, last, axis=1)[:, [last]] + _RESOLUTION


def _order_along_line(graph: Floats) -> Integers:
    """Sort by the first coordinate of classical scaling on the shortest-path distances."""
    size = len(graph)
    if size <= 2:
        return np.arange(size)
    squared = shortest_path(graph, directed=False) ** 2
    inner_products = -center_columns(center_columns(squared).T) / 2
    coordinate = linalg.eigh(inner_products)[1][:, -1]
    # An eigenvector's sign and last digits are arbitrary, and must not decide between ties.
    coordinate = coordinate.round(9)
    return np.argsort(coordinate * np.sign(coordinate[coordinate != 0][0]), kind="stable")
