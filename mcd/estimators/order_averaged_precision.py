"""The average over orders for the inverse covariance."""

from functools import partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from mcd.core.additions.precision import (
    decompose_inverse,
    drop_weak_links,
    largest_harmless_threshold,
)
from mcd.core.cholesky import DEFAULT_FOLDS
from mcd.core.ensemble import average_over_orders, random_order
from mcd.core.runtime.arrays import Floats, Integers, Progress, invert, is_positive_definite
from mcd.core.runtime.checks import check_integer, check_jobs, check_number, matrices_for_ensemble
from mcd.core.runtime.threads import one_blas_thread
from mcd.data.validation import Samples
from mcd.errors import DataError
from mcd.estimators.base import CovarianceEstimator, RandomState
from mcd.estimators.folds import as_sample_groups, shuffled_folds


class OrderAveragedPrecision(CovarianceEstimator):
    """Estimate the inverse covariance by averaging lasso decompositions over random orders.

    In each order, every variable is regressed on the variables before it, which gives T' D⁻¹ T.
    These are averaged, and the weakest links are set to zero. It suits data in which each variable
    depends directly on few others. A non-zero entry is not a test of a link: many are false.

    Parameters
    ----------
    n_orders : int, default 100
        The number of random orders. Raising it keeps the earlier orders.
    threshold : "auto" or float, default "auto"
        Entries whose partial correlation is at most this in size become zero; 0 keeps the plain
        average. "auto" raises it until the estimate would move from that average by a
        Kullback-Leibler loss of p / 2n.
    standardize : bool, default True
        Fit on variables of unit variance and scale back, so that units do not matter.
    n_jobs : int or None, default None
        Threads, as in scikit-learn: None is one and -1 is all. It does not change the answer.
    random_state : int, RandomState, Generator or None, default None
        Draws the orders and the folds.
    assume_centered : bool, default False
        Take the true means to be zero, and do not subtract the sample's.

    Attributes
    ----------
    precision_ : ndarray of shape (p, p)
        The estimate of the inverse covariance. It is positive definite.
    covariance_ : ndarray of shape (p, p)
        Its inverse, which is usually dense.
    location_ : ndarray of shape (p,)
        The variables' means.
    threshold_ : float
        The threshold used.
    orders_ : ndarray of shape (n_orders, p)
        The orders, one a row.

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

    def __init__(
        self,
        n_orders: int = 100,
        *,
        threshold: float | str = "auto",
        standardize: bool = True,
        n_jobs: int | None = None,
        random_state: RandomState = None,
        assume_centered: bool = False,
    ) -> None:
        self.n_orders = n_orders
        self.threshold = threshold
        self.standardize = standardize
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.assume_centered = assume_centered

    def fit(
        self,
        X: Samples,
        y: None = None,
        *,
        progress: Progress | None = None,
        sample_groups: ArrayLike | None = None,
    ) -> Self:
        """Estimate the inverse covariance of X.

        Parameters
        ----------
        X : array, data frame, Dataset or Table of shape (n, p)
            Samples in rows and variables in columns.
        y : None
            Ignored.
        progress : callable or None, default None
            Called as `progress(done, total)` as orders finish.
        sample_groups : array of shape (n,) or None, default None
            A label for each row, such as its subject. Cross-validation holds out whole groups.

        Returns
        -------
        self
            The fitted estimator.
        """
        with self._all_or_nothing():
            values = self._prepare(X)
            average = self._average(values, as_sample_groups(sample_groups, len(values)), progress)
            with one_blas_thread():
                sparse = self._make_sparse(average, len(values))
                self.precision_ = sparse / np.outer(self.scale_, self.scale_)
                self.covariance_ = self._in_data_units(invert(sparse))
            return self

    @property
    def orders_(self) -> Integers:
        """The orders, one a row; drawn again on request so that the fit need not store them."""
        check_is_fitted(self)
        return np.array([self._order_at(index) for index in range(self._n_orders)])

    def _check_parameters(self) -> None:
        check_integer("n_orders", self.n_orders, minimum=1)
        check_number("threshold", self.threshold, also=("auto",))
        check_jobs(self.n_jobs)

    def _min_samples(self) -> int:
        return DEFAULT_FOLDS

    def _matrices_needed(self) -> int:
        return matrices_for_ensemble(self.n_jobs)

    def _average(self, X: Floats, groups: Integers | None, progress: Progress | None) -> Floats:
        n, p = X.shape
        self._order_at, self._n_orders = partial(random_order, self._seed, p), self.n_orders
        folds = shuffled_folds(n, DEFAULT_FOLDS, self._seed, groups)
        decompose = partial(
            decompose_inverse, degrees_of_freedom=n if self.assume_centered else n - 1
        )
        return average_over_orders(
            X, self._order_at, self.n_orders, folds, self.n_jobs, progress, decompose
        )

    def _make_sparse(self, average: Floats, n: int) -> Floats:
        if isinstance(self.threshold, str):
            self.threshold_ = largest_harmless_threshold(average, n)
        else:
            self.threshold_ = float(self.threshold)
        sparse = drop_weak_links(average, self.threshold_)
        if self.threshold_ > 0 and not is_positive_definite(sparse):
            raise DataError(
                f"At threshold {self.threshold_:.3g} the estimate is not positive definite: these "
                'data have many weak links that matter together. Lower it, or use "auto".'
            )
        return sparse
