"""Estimators that trust an order of the variables: only neighbours may covary."""

import numpy as np

from mcd.core.rivals.banded_cholesky import banded_cholesky
from mcd.core.rivals.isomap_order import isomap_chains, lags_within
from mcd.core.rivals.tuning import Family
from mcd.core.runtime.arrays import Floats, sample_covariance
from mcd.core.runtime.checks import check_integer
from mcd.estimators.base import RandomState, TunedEstimator


class _Banded(TunedEstimator):
    _parameter = "bandwidth"

    def __init__(
        self,
        bandwidth: int | str = "cv",
        standardize: bool = False,
        random_state: RandomState = None,
        *,
        assume_centered: bool = False,
    ) -> None:
        self.bandwidth = bandwidth
        self.standardize = standardize
        self.random_state = random_state
        self.assume_centered = assume_centered

    def _check_value(self, value: object, also: tuple[str, ...] = ()) -> None:
        check_integer("bandwidth", value, minimum=0, also=also)


class Banding(_Banded):
    """Keep the entries of S within `bandwidth` places of the diagonal (Bickel and Levina)."""

    def _family(self, X: Floats) -> Family:
        sample, lags = sample_covariance(X), self._lags(X.shape[1])
        return lambda bandwidth: np.where(lags <= bandwidth, sample, 0.0)

    def _grid(self, X: Floats) -> Floats:
        return bandwidth_grid(X.shape[1] - 1)

    def _lags(self, p: int) -> Floats:
        return lags_within([np.arange(p)])


class Tapering(_Banded):
    """Weight the entries of S at lag d by clip(2 − 2d / `bandwidth`, 0, 1) (Cai, Zhang and Zhou).

    Lags up to half the bandwidth are kept whole, and those from the bandwidth on are zero.
    """

    def _family(self, X: Floats) -> Family:
        sample, lags = sample_covariance(X), lags_within([np.arange(X.shape[1])])
        return lambda bandwidth: sample * np.clip(2 - 2 * lags / max(bandwidth, 1), 0, 1)

    def _grid(self, X: Floats) -> Floats:
        # From 1, which is diagonal as 0 is, to the first bandwidth that gives S.
        return bandwidth_grid(max(2 * (X.shape[1] - 1), 1))[1:]


class CholeskyBanding(_Banded):
    """L D L' from least squares on the `bandwidth` latest residuals (Rothman, Levina and Zhu).

    A bandwidth above n − 2 acts as n − 2, the widest that leaves a residual.
    """

    def __init__(
        self,
        bandwidth: int | str = "cv",
        standardize: bool = True,
        random_state: RandomState = None,
        *,
        assume_centered: bool = False,
    ) -> None:
        super().__init__(bandwidth, standardize, random_state)
        self.assume_centered = assume_centered

    def _family(self, X: Floats) -> Family:
        n, p = X.shape
        # The estimate depends on S alone, and p rows that have the same S are cheaper.
        rows = np.linalg.qr(X, mode="r") * np.sqrt(p / n) if n > 2 * p else X
        return lambda bandwidth: banded_cholesky(rows, int(min(bandwidth, n - 2)))

    def _grid(self, X: Floats) -> Floats:
        return bandwidth_grid(min(len(X) - 2, X.shape[1] - 1), every_up_to=15, n_wide=8)


class Isoband(Banding):
    """Band S in an order that Isomap finds from the correlations (Wagaman and Levina).

    Each variable is joined to its `n_neighbors` most correlated others, and edges that are
    unstable under the bootstrap are dropped. The connected groups, in `chains_`, are each laid
    along a line and share one `bandwidth`; entries between groups are zero.
    """

    def __init__(
        self,
        bandwidth: int | str = "cv",
        n_neighbors: int = 3,
        standardize: bool = False,
        random_state: RandomState = None,
        *,
        assume_centered: bool = False,
    ) -> None:
        super().__init__(bandwidth, standardize, random_state)
        self.n_neighbors = n_neighbors
        self.assume_centered = assume_centered

    def _check_parameters(self) -> None:
        super()._check_parameters()
        check_integer("n_neighbors", self.n_neighbors, minimum=1)

    def _estimate(self, X: Floats) -> Floats:
        self.chains_ = isomap_chains(X, self.n_neighbors, self._seed)
        self._chain_lags = lags_within(self.chains_)
        return super()._estimate(X)

    def _grid(self, X: Floats) -> Floats:
        return bandwidth_grid(max(map(len, self.chains_)) - 1)

    def _lags(self, p: int) -> Floats:
        return self._chain_lags


def bandwidth_grid(widest: int, every_up_to: int = 40, n_wide: int = 15) -> Floats:
    """Try every narrow band, and wide ones in growing steps, so that the count stays small."""
    narrow: np.ndarray = np.arange(min(widest, every_up_to) + 1)
    if widest <= every_up_to:
        return narrow
    return np.union1d(narrow, np.geomspace(every_up_to, widest, n_wide).round().astype(int))
