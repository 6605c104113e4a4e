"""The inverse covariance Ω = T' D⁻¹ T, from lassos of each variable on those before it."""

from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY
from functools import partial
from typing import Self

import numpy as np

from mcd.core.cholesky import DEFAULT_FOLDS, Decomposition, decompose_each
from mcd.core.ensemble import average_over_orders, random_order
from mcd.core.runtime.arrays import (
    Floats,
    Folds,
    Integers,
    Progress,
    cholesky_or_none,
    count_nonzero_pairs,
    invert,
    is_positive_definite,
    to_correlation,
)
from mcd.core.runtime.checks import check_number
from mcd.core.runtime.threads import one_blas_thread
from mcd.errors import DataError
from mcd.estimators.base import AveragingEstimator, RandomState, estimator_class
from mcd.estimators.tuning import shuffled_folds

# In standard errors of a partial correlation, which are about 1 / √n.
_THRESHOLDS = np.linspace(0.0, 5.0, 51)
# BIC charges log n / n for a link. Where variables are many, that would drop weak links that matter
# together, so each variable counts as so many further samples in the divisor.
_LENIENCE = 4


@estimator_class
class OrderAveragedPrecision(AveragingEstimator):
    """Estimate the inverse covariance by averaging lasso decompositions over random orders.

    In each order, every variable is regressed on the variables before it, which gives T' D⁻¹ T.
    These are averaged, and the weakest links are set to zero. It suits data in which each variable
    depends directly on few others. A non-zero entry is not a test: with few samples many are false.

    Parameters
    ----------
    threshold : "auto" or float, default "auto"
        Entries whose partial correlation is at most this in size become zero; 0 keeps the plain
        average. "auto" chooses it by a BIC, so that false links vanish as samples grow.

    Attributes
    ----------
    precision_ : ndarray of shape (p, p)
        The estimate of the inverse covariance. It is positive definite.
    covariance_ : ndarray of shape (p, p)
        Its inverse, which is usually dense.
    threshold_ : float
        The threshold used.

    Notes
    -----
    Kang and Deng (2020) average T and D over orders, and threshold T. Averaging the products
    instead, taking D from generalised cross-validation, and the threshold are this package's own.

    References
    ----------
    X. Kang and X. Deng (2020). An improved modified Cholesky decomposition approach for precision
    matrix estimation. Journal of Statistical Computation and Simulation 90(3), 443-464.

    Examples
    --------
    In a chain, only neighbours are linked directly, though all the variables are correlated.

    >>> import mcd
    >>> chain = mcd.draw_sample(2, n=500, p=5)
    >>> fit = mcd.OrderAveragedPrecision(threshold=0.15, random_state=0).fit(chain)
    >>> (fit.precision_[0] != 0).tolist()
    [True, True, False, False, False]
    >>> bool(fit.covariance_.all())
    True
    """

    n_orders: int = 100
    _: KW_ONLY
    threshold: float | str = "auto"
    standardize: bool = True
    n_jobs: int | None = None
    random_state: RandomState = None

    def _fit(self, X: Floats, sample_groups: Integers | None, progress: Progress | None) -> Self:
        n, p = X.shape
        self._order_at, self._n_orders = partial(random_order, self._seed, p), self.n_orders
        folds = shuffled_folds(n, DEFAULT_FOLDS, self._seed, sample_groups)
        freedom = n if self.assume_centered else n - 1
        decompose = partial(decompose_inverse, degrees_of_freedom=freedom)
        average = average_over_orders(
            X, self._order_at, self.n_orders, folds, self.n_jobs, progress, decompose
        )
        with one_blas_thread():
            sparse = self._make_sparse(average, n)
            self.precision_ = sparse / np.outer(self.scale_, self.scale_)
            self.covariance_ = self._in_data_units(invert(sparse))
        return self

    def _check_parameters(self) -> None:
        check_number("threshold", self.threshold, also=("auto",))

    def _make_sparse(self, average: Floats, n: int) -> Floats:
        if isinstance(self.threshold, str):
            self.threshold_ = threshold_by_bic(average, n)
        else:
            self.threshold_ = float(self.threshold)
        sparse = drop_weak_links(average, self.threshold_)
        if self.threshold_ > 0 and not is_positive_definite(sparse):
            raise DataError(
                f"At threshold {self.threshold_:.3g} the estimate is not positive definite: these "
                'data have many weak links that matter together. Lower it, or use "auto".'
            )
        return sparse


def decompose_inverse(
    X: Floats, orders: Iterable[Integers], folds: Folds, degrees_of_freedom: int
) -> Iterator[Decomposition]:
    """Yield T' D⁻¹ T for each order, as an L D L' in the reverse order, where T' is lower."""
    for lassos in decompose_each(X, orders, folds, on_variables=True):
        coefficients = np.tril(lassos.lower, k=-1)
        factor = np.eye(len(coefficients)) - coefficients
        # A lasso's own residuals are too small, and the most overfitted would dominate an average
        # of 1 / D. So D is the error of prediction, by generalised cross-validation.
        left = np.maximum(degrees_of_freedom - np.count_nonzero(coefficients, axis=1), 1)
        variances = len(X) * lassos.variances * degrees_of_freedom / left**2
        yield Decomposition(
            order=lassos.order[::-1].copy(),
            lower=factor.T[::-1, ::-1].copy(),
            variances=1 / variances[::-1],
            penalties=lassos.penalties[::-1],
        )


def drop_weak_links(precision: Floats, threshold: float) -> Floats:
    """Zero the entries whose partial correlation is at most `threshold` in size."""
    kept = np.abs(to_correlation(precision)) > threshold
    np.fill_diagonal(kept, True)
    return np.where(kept, precision, 0.0)


def threshold_by_bic(precision: Floats, n: int) -> float:
    """Return the threshold that best trades nearness to `precision` against the links kept.

    The search ends where the result is no longer positive definite. Where the truth is dense, as in
    most gene data, the threshold stays small.
    """
    scaled = to_correlation(precision)
    covariance, charge = invert(scaled), np.log(n) / (n + _LENIENCE * len(scaled))
    scores = {0.0: np.inf}
    for threshold in (_THRESHOLDS / np.sqrt(n)).tolist():
        sparse = drop_weak_links(scaled, threshold)
        if (factor := cholesky_or_none(sparse)) is None:
            break
        deviance = np.vdot(sparse, covariance) - 2 * np.log(np.diag(factor)).sum()
        scores[threshold] = deviance + charge * count_nonzero_pairs(sparse)
    return min(scores, key=scores.__getitem__)
