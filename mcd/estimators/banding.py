"""Estimators that trust an order of the variables: only neighbours may covary."""

from functools import partial

import numpy as np
from scipy import linalg
from scipy.sparse.csgraph import connected_components, shortest_path

from mcd.core.runtime.arrays import Floats, Integers, center_columns, sample_covariance
from mcd.core.runtime.checks import check_integer
from mcd.core.runtime.jit import kernel
from mcd.core.runtime.seeds import Stream, generator
from mcd.estimators.base import RandomState, TunedEstimator, estimator_class
from mcd.estimators.tuning import Family

# A residual with less than this share of its variable's variance is rounding error.
_EXACT_FIT = 1e-20
# Bootstrap samples in which Isoband tests each edge.
N_RESAMPLES = 100
# One chance edge folds a chain of variables onto itself, so only stable edges are kept.
STABLE_SHARE = 0.4
# Dissimilarities closer than this are tied; it also keeps a duplicate's edge from having length 0.
_RESOLUTION = 1e-5


class _Banded(TunedEstimator):
    """Base class for an estimate with a bandwidth.

    Attributes
    ----------
    covariance_ : ndarray of shape (p, p)
        The estimate, in the data's units. It need not be positive definite.
    """

    _parameter = "bandwidth"

    def _check_value(self, value: object, also: tuple[str, ...] = ()) -> None:
        check_integer("bandwidth", value, minimum=0, also=also)


@estimator_class
class Banding(_Banded):
    """Keep the sample covariances near the diagonal (Bickel and Levina, 2008).

    It relies on the order of the columns, so it suits variables along a line or in time.

    Parameters
    ----------
    bandwidth : "cv" or int, default "cv"
        Entries further than this from the diagonal become zero. "cv" chooses it by the squared
        error over ten random splits of the samples.

    Examples
    --------
    >>> import mcd
    >>> data = mcd.draw_sample(1, n=200, p=30)
    >>> mcd.Banding(random_state=0).fit(data).bandwidth_
    2
    """

    bandwidth: int | str = "cv"
    standardize: bool = False
    random_state: RandomState = None

    def _family(self, X: Floats) -> Family:
        return partial(_band, sample_covariance(X), lags_within([np.arange(X.shape[1])]))

    def _grid(self, X: Floats) -> Floats:
        return bandwidth_grid(X.shape[1] - 1)


@estimator_class
class Tapering(_Banded):
    """Fade the sample covariances out away from the diagonal (Cai, Zhang and Zhou, 2010).

    It relies on the order of the columns, so it suits variables along a line or in time.

    Parameters
    ----------
    bandwidth : "cv" or int, default "cv"
        k. The entry at lag d has the weight clip(2 − 2d / k, 0, 1). "cv" chooses it by the squared
        error over ten random splits of the samples.
    """

    bandwidth: int | str = "cv"
    standardize: bool = False
    random_state: RandomState = None

    def _family(self, X: Floats) -> Family:
        sample, lags = sample_covariance(X), lags_within([np.arange(X.shape[1])])
        return lambda bandwidth: sample * np.clip(2 - 2 * lags / max(bandwidth, 1), 0, 1)

    def _grid(self, X: Floats) -> Floats:
        # From 1, which is diagonal as 0 is, to the first bandwidth that gives S.
        return bandwidth_grid(max(2 * (X.shape[1] - 1), 1))[1:]


@estimator_class
class CholeskyBanding(_Banded):
    """Band the Cholesky factor of the covariance (Rothman, Levina and Zhu, 2010).

    Each variable is regressed by least squares on the latest residuals before it. It relies on the
    order of the columns, so it suits variables along a line or in time.

    Parameters
    ----------
    bandwidth : "cv" or int, default "cv"
        The number of residuals in each regression; above n − 2 it acts as n − 2. "cv" chooses it by
        the squared error over ten random splits of the samples.

    Attributes
    ----------
    covariance_ : ndarray of shape (p, p)
        The estimate, in the data's units. It has no negative eigenvalue.
    """

    bandwidth: int | str = "cv"
    standardize: bool = True
    random_state: RandomState = None

    def _family(self, X: Floats) -> Family:
        n, p = X.shape
        # The estimate depends on S alone, and p rows that have the same S are cheaper.
        rows = np.linalg.qr(X, mode="r") * np.sqrt(p / n) if n > 2 * p else X
        return lambda bandwidth: banded_cholesky(rows, min(bandwidth, n - 2))

    def _grid(self, X: Floats) -> Floats:
        return bandwidth_grid(min(len(X) - 2, X.shape[1] - 1), every_up_to=15, n_wide=8)


@estimator_class
class Isoband(_Banded):
    """Band the sample covariance in an order found by Isomap (Wagaman and Levina, 2009).

    Each variable is joined to those most correlated with it, and edges that are unstable under the
    bootstrap are dropped. Each connected group is laid along a line and banded; entries between
    groups are zero. This is a reconstruction from the published description.

    Parameters
    ----------
    bandwidth : "cv" or int, default "cv"
        The width of the band, shared by all groups. "cv" chooses it by the squared error over ten
        random splits of the samples.
    n_neighbors : int, default 3
        The number of variables that each is joined to.

    Attributes
    ----------
    chains_ : list of ndarray
        The column positions of each group, in the order found.
    """

    bandwidth: int | str = "cv"
    n_neighbors: int = 3
    standardize: bool = False
    random_state: RandomState = None

    def _estimate(self, X: Floats) -> Floats:
        self.chains_ = isomap_chains(X, self.n_neighbors, self._seed)
        return super()._estimate(X)

    def _grid(self, X: Floats) -> Floats:
        return bandwidth_grid(max(map(len, self.chains_)) - 1)

    def _family(self, X: Floats) -> Family:
        return partial(_band, sample_covariance(X), lags_within(self.chains_))


def _band(sample: Floats, lags: Floats, bandwidth: float) -> Floats:
    return np.where(lags <= bandwidth, sample, 0.0)


def bandwidth_grid(widest: int, every_up_to: int = 40, n_wide: int = 15) -> Floats:
    """Try every narrow band, and wide ones in growing steps, so that the count stays small."""
    narrow: np.ndarray = np.arange(min(widest, every_up_to) + 1)
    if widest <= every_up_to:
        return narrow
    return np.union1d(narrow, np.geomspace(every_up_to, widest, n_wide).round().astype(int))


def banded_cholesky(X: Floats, bandwidth: float) -> Floats:
    """Regress each column of X on the `bandwidth` latest residuals, and return L D L'."""
    residuals = np.array(X.T, dtype=np.float64, order="C")
    root = np.zeros((len(residuals), len(residuals)))
    _orthogonalize_within_band(residuals, int(bandwidth), root)
    return root @ root.T / len(X)


@kernel
def _orthogonalize_within_band(residuals: Floats, bandwidth: int, root: Floats) -> None:
    """Turn the rows into residuals of unit length, and fill `root` with L·√(nD).

    Residuals within a band of one another are orthogonal, so least squares on them is one
    projection after another.
    """
    p, n = residuals.shape
    for j in range(p):
        current = residuals[j]
        explained = 0.0
        for k in range(max(j - bandwidth, 0), j):
            earlier = residuals[k]
            projection = 0.0
            for i in range(n):
                projection += current[i] * earlier[i]
            for i in range(n):
                current[i] -= projection * earlier[i]
            root[j, k] = projection
            explained += projection**2
        left = 0.0
        for i in range(n):
            left += current[i] ** 2
        root[j, j] = np.sqrt(left) if left > _EXACT_FIT * explained else 0.0
        shrink = 1.0 / root[j, j] if root[j, j] > 0.0 else 0.0
        for i in range(n):
            current[i] *= shrink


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
