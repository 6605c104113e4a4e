"""Kang and Deng's estimator, and the default that builds on it."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY
from functools import partial
from typing import Self, cast

import numpy as np
from sklearn.utils.validation import check_is_fitted

from mcd.core.additions.meaningful_orders import as_group_ranks, as_orders, grouped_order
from mcd.core.additions.refit import refit_support
from mcd.core.additions.shortfalls import shortfall
from mcd.core.additions.trends import TrendModel
from mcd.core.admm import DEFAULT_FLOOR, DEFAULT_TAU
from mcd.core.cholesky import DEFAULT_FOLDS
from mcd.core.ensemble import OrderAt, average_over_orders, order_among, random_order
from mcd.core.penalty_path import (
    BicPath,
    bic_path,
    can_pass_over_binding,
    penalty_grid,
    solve_along,
    solve_at,
)
from mcd.core.runtime.arrays import (
    Floats,
    Folds,
    Integers,
    Progress,
    count_nonzero_pairs,
    gaussian_deviance,
    part_of,
    to_correlation,
)
from mcd.core.runtime.checks import check_number
from mcd.core.runtime.threads import one_blas_thread, warn
from mcd.core.tuning import TuningCurve
from mcd.data.validation import list_names
from mcd.errors import DataError, EstimateWarning
from mcd.estimators.base import AveragingEstimator, RandomState, TunedEstimator, estimator_class
from mcd.estimators.trend_tuning import FEW_SAMPLES, N_FOLDS, TrendSearch
from mcd.estimators.tuning import Family, Fold, held_out_curve, shuffled_folds, split

VariableLists = Sequence[Sequence[int | str]] | Integers

# Five folds of 20 orders cost about as much as the default fit itself.
_ORDERS_PER_FOLD = 20
# The fewest that leave every training fold enough rows for the lassos' own five folds.
_MIN_SAMPLES_FOR_CV = 7
# Dense refits are slow, so that search goes down from the largest λ until so many fail to improve.
_PATIENCE_WITH_REFIT = 6
# BIC overfits few samples, and heavy tails. Its pairs stand unless they are over so many times
# those that cross-validation keeps.
_MOST_EXCESS_OF_BIC = 2
_REMEDY = 'For real data, use the default, penalty="auto".'


@estimator_class
class OrderAveragedCovariance(AveragingEstimator, TunedEstimator):
    """Estimate a positive definite covariance: broad trends, plus an order-averaged sparse rest.

    `penalty="bic"` is Kang and Deng's estimator. In each of many random orders, lasso regressions
    give an estimate L D L', and the result is the sparse matrix nearest to their average.

    The default is ours, for real data. It takes out the trends that many variables share, and
    averages what is left over orders. Cross-validation chooses the number of trends, λ, and how
    much to shrink each part. From 30 samples on, data without trends get the paper's zeros with a
    refit, unless held-out samples call for many more zeros.
    `penalty="cv"`, `refit`, `orders`, `groups` and `rescale` are ours too.

    Parameters
    ----------
    penalty : "auto", "bic", "cv" or float, default "auto"
        λ, the weight on sparsity. All but "auto" leave the trends in. "bic" chooses λ from 50
        values; "cv" chooses from the same values by held-out likelihood.
    refit : bool, default False
        Undo the shrinkage of the paper's non-zero entries, and keep its zeros. BIC chooses λ before
        the refit; cross-validation scores the refitted estimates. It turns "auto" into "bic".
    min_eigenvalue : float, default 1e-4
        ν, the floor under the eigenvalues.
    tau : float, default 2.0
        ADMM's step size. It does not change the answer.
    standardize : bool, default True
        Fit on variables of unit variance and scale back, so that units do not matter. λ and ν then
        refer to that scale. With "bic", False is the paper's literal method. "auto" always
        standardises, but moves the variances toward their median if that predicts better. From 30
        samples on it must predict far better, as with heavy tails, unless this is False.
    orders : list of orders, or None, default None
        Average over exactly these, each listing every variable by position or name, instead of
        `n_orders` random ones.
    groups : list of lists of positions or names, or None, default None
        Draw only orders in which each group of variables comes before the next. Variables are
        shuffled within their group, and those in no group fall anywhere. For groups of samples, see
        `fit`.
    rescale : bool, default False
        Turn the average into a correlation matrix before making it sparse, then put the sample
        variances (divisor n − 1) back. It implies `standardize`, and turns "auto" into "bic".

    Attributes
    ----------
    covariance_ : ndarray of shape (p, p)
        The estimate, in the data's units. It is positive definite.
    loadings_ : ndarray of shape (p, k)
        The broad trends, the largest first; k is 0 if there are none.
    sparse_ : ndarray of shape (p, p)
        The rest, with exact zeros: `covariance_` is `loadings_ @ loadings_.T + sparse_`.
    average_ : ndarray of shape (p, p)
        The estimate without sparsity, in the data's units: the plain average over the orders, and
        any trends.
    scaled_average_ : ndarray of shape (p, p)
        The average on the scale of the fit, without the trends: what λ acts on.
    rest_ : ndarray of shape (n, p)
        The values that were averaged over orders, on that scale: the data without their trends.
    penalty_ : float
        The λ used.
    variance_shrinkage_ : float
        The share of the way that the variances moved toward their median.
    bic_path_ : BicPath or None
        BIC and its two terms along λ; None if λ was given, or "auto" cross-validated it.
    tuning_ : TuningCurve or None
        The curve that chose λ, with `on_edge` and `notes`; None if λ was given.

    Warns
    -----
    EstimateWarning
        If the paper's estimate is empty, far smaller than the sample's, or nearly full. Also
        if a variable is constant, which only "auto" accepts, as one class of an LDA may need.

    References
    ----------
    X. Kang and X. Deng (2021). On variable ordination of Cholesky-based estimation for a sparse
    covariance matrix. Canadian Journal of Statistics. doi:10.1002/cjs.11564

    Examples
    --------
    >>> import mcd
    >>> data = mcd.draw_sample(3, n=50, p=30)
    >>> fit = mcd.OrderAveragedCovariance(random_state=0).fit(data)
    >>> fit.loadings_.shape, bool((fit.covariance_ == 0).mean() > 0.8)
    ((30, 0), True)
    >>> sample = mcd.SampleCovariance().fit(data)
    >>> mcd.losses(fit, data)["F"] < mcd.losses(sample, data)["F"]
    True
    >>> factors = fit.fit(mcd.draw_sample("factor", n=50, p=30))
    >>> factors.loadings_.shape[1] >= 3, bool((factors.sparse_ == 0).mean() > 0.6)
    (True, True)
    """

    n_orders: int = 100
    penalty: float | str = "auto"
    refit: bool = False
    min_eigenvalue: float = DEFAULT_FLOOR
    tau: float = DEFAULT_TAU
    standardize: bool = True
    n_jobs: int | None = None
    random_state: RandomState = None
    _: KW_ONLY
    orders: VariableLists | None = None
    groups: VariableLists | None = None
    rescale: bool = False

    _parameter = "penalty"

    # What the default adds to a fit of the paper's method:
    _model = cast(TrendModel | None, None)
    _varying = cast(np.ndarray | None, None)
    _stretch = cast(Floats | float, 1.0)
    _pooling = 0.0

    def _fit(self, X: Floats, sample_groups: Integers | None, progress: Progress | None) -> Self:
        self._sample_groups = sample_groups
        self._order_at, self._n_orders = self._choose_orders(X.shape[1])
        self._model, self._varying, self._stretch, self._pooling = None, None, 1.0, 0.0
        self.bic_path_: BicPath | None = None
        if self._is_auto:
            return self._fit_auto(X, progress)
        self._training_data = X
        total = self._n_orders + self._orders_for_tuning()
        self.scaled_average_ = self._average(
            X, sample_groups, self._order_at, self._n_orders, part_of(progress, 0, total)
        )
        self.average_ = self._in_data_units(self.scaled_average_)
        self._tune_and_solve(part_of(progress, self._n_orders, total))
        if isinstance(self.penalty, str) and not self.rescale:
            with one_blas_thread():
                fault = shortfall(self.covariance_, X)
            if fault:
                warn(f"{fault} {_REMEDY}", EstimateWarning, stacklevel=3)
        return self

    @one_blas_thread()
    def _fit_auto(self, X: Floats, progress: Progress | None) -> Self:
        self._varying = varying = np.ptp(X, axis=0) > 0
        if not varying.all():
            names = np.asarray(getattr(self, "feature_names_in_", range(len(varying))))[~varying]
            message = f"Constant, and so given next to no variance: {list_names(names.tolist())}."
            warn(message, EstimateWarning, stacklevel=5)
        X, order_at = X[:, varying], partial(order_among, self._order_at, varying)
        groups, n_orders = self._sample_groups, self._n_orders
        search = TrendSearch(X * self.scale_[varying], groups, self._seed, not self.standardize)
        self._training_data, self._pooling = search.rest, search.pooling
        self._stretch = search.stretch * self._spread(X, ddof=1)

        total = n_orders + search.orders_needed(n_orders)
        report = part_of(progress, 0, total)
        average = self._average(search.rest, groups, order_at, n_orders, report)
        report = part_of(progress, n_orders, total)
        model, curve = search.tune(average, order_at, n_orders, self.n_jobs, report)
        if not search.trends.size and len(X) >= FEW_SAMPLES:
            self.scaled_average_, self.average_ = average, self._in_data_units(average)
            place = self._tune(search.rest).best_index
            assert self.bic_path_ is not None
            by_cv = count_nonzero_pairs(model.sparse(curve.best_value))
            if self.bic_path_.nonzero_pairs[place] <= _MOST_EXCESS_OF_BIC * by_cv:
                return self._tune_and_solve(None)
        self._model, self.scaled_average_, self.bic_path_ = model, model.rest, None
        self.tuning_, self.penalty_ = curve, curve.best_value
        self.average_ = self._in_data_units(model.add_trends(model.sparse(0.0)))
        return self._finish(self._solve(self.penalty_))

    @property
    def loadings_(self) -> Floats:
        """The broad trends, one a column, in the data's units."""
        check_is_fitted(self)
        if self._model is None:
            return np.zeros((len(self.scale_), 0))
        loadings = np.zeros((len(self.scale_), self._model.trends.shape[1]))
        loadings[self._varying] = (self._model.loadings.T * self._stretch).T
        return loadings * self.scale_[:, None]

    @property
    def sparse_(self) -> Floats:
        """The estimate without its trends."""
        check_is_fitted(self)
        if self._model is None:
            return self.covariance_
        return self._in_data_units(self._sparse(self.penalty_))

    @property
    def rest_(self) -> Floats:
        """The data without their trends, on the scale of the fit."""
        check_is_fitted(self)
        return self._training_data

    @property
    def variance_shrinkage_(self) -> float:
        """The share of the way that the variances moved toward their median."""
        check_is_fitted(self)
        return self._pooling

    def covariance_at(self, penalty: float) -> Floats:
        """Return the estimate at another λ, without fitting the orders again.

        Parameters
        ----------
        penalty : float
            λ, on the scale of `penalty_`.

        Returns
        -------
        ndarray of shape (p, p)
            The covariance in the data's units. The fitted estimator is unchanged.
        """
        return super().covariance_at(penalty)

    def _check_parameters(self) -> None:
        check_number("penalty", self.penalty, also=("auto", "bic", "cv"))
        if self.orders is not None and self.groups is not None:
            raise DataError("Give orders or groups, not both: groups restrict the random orders.")

    def _min_samples(self) -> int:
        return _MIN_SAMPLES_FOR_CV if self.penalty == "cv" and not self.rescale else DEFAULT_FOLDS

    @property
    def _is_auto(self) -> bool:
        return self.penalty == "auto" and not (self.refit or self.rescale)

    def _allows_constant(self) -> bool:
        return self._is_auto

    def _matrices_needed(self) -> int:
        return super()._matrices_needed() + N_FOLDS * self._is_auto

    def _scale_of(self, centered: Floats) -> Floats:
        scale = self._spread(centered, ddof=1) if self.rescale else super()._scale_of(centered)
        return np.where(scale > 0, scale, scale[scale > 0].min())

    def _in_data_units(self, estimate: Floats) -> Floats:
        if self._varying is not None:
            whole = self.min_eigenvalue * np.eye(len(self._varying))
            stretched = estimate * np.outer(self._stretch, self._stretch)
            whole[np.ix_(self._varying, self._varying)] = stretched
            estimate = whole
        return super()._in_data_units(estimate)

    def _choose_orders(self, p: int) -> tuple[OrderAt, int]:
        names = getattr(self, "feature_names_in_", ())
        if self.orders is not None:
            orders = as_orders(self.orders, p, names)
            return partial(np.take, orders, axis=0), len(orders)
        if self.groups is not None:
            ranks = as_group_ranks(self.groups, p, names)
            return partial(grouped_order, self._seed, ranks), self.n_orders
        return partial(random_order, self._seed, p), self.n_orders

    def _average(
        self,
        X: Floats,
        sample_groups: Integers | None,
        order_at: OrderAt,
        n_orders: int,
        progress: Progress | None,
    ) -> Floats:
        folds = shuffled_folds(len(X), DEFAULT_FOLDS, self._seed, sample_groups)
        average = average_over_orders(X, order_at, n_orders, folds, self.n_jobs, progress)
        return to_correlation(average) if self.rescale else average

    @one_blas_thread()
    def _tune_and_solve(self, progress: Progress | None) -> Self:
        X = self._training_data
        self.tuning_ = self._tune(X, progress) if isinstance(self.penalty, str) else None
        self.penalty_ = self.tuning_.best_value if self.tuning_ else float(self.penalty)
        return self._finish(self._solve(self.penalty_))

    def _tune(self, X: Floats, progress: Progress | None = None) -> TuningCurve:
        if self.bic_path_ is None:  # `retune` keeps it
            center = self.scaled_average_
            grid = penalty_grid(center)
            self.bic_path_ = bic_path(center, X, grid, self.min_eigenvalue, self.tau)
        if self.penalty != "cv":
            return self.bic_path_.as_curve()
        return self._cross_validate(self.bic_path_, self._fold_centers(X, progress))

    def _orders_for_tuning(self) -> int:
        if self.penalty != "cv":
            return 0
        return len(self._penalty_folds()) * min(self._n_orders, _ORDERS_PER_FOLD)

    def _penalty_folds(self) -> Folds:
        n = len(self._training_data)
        return shuffled_folds(n, DEFAULT_FOLDS, self._seed, self._sample_groups)

    def _fold_centers(self, X: Floats, progress: Progress | None) -> Iterator[tuple[Fold, Floats]]:
        """Yield each fold, with the average over orders of its training rows."""
        each, total = min(self._n_orders, _ORDERS_PER_FOLD), self._orders_for_tuning()
        for number, fold in enumerate(split(X, self._penalty_folds(), standardize=False)):
            order_at = partial(order_among, self._order_at, fold.kept)
            labels = None if self._sample_groups is None else self._sample_groups[fold.rows]
            report = part_of(progress, number * each, total)
            yield fold, self._average(fold.training, labels, order_at, each, report)

    def _cross_validate(self, path: BicPath, folds: Iterator[tuple[Fold, Floats]]) -> TuningCurve:
        """Score each λ of the path by log det Σ + x'Σ⁻¹x, over samples x that Σ has not seen.

        The score is infinite where the estimate from all samples, or from a fold, is all but
        singular, and at the values that a search with `refit` leaves untried.
        """
        if self.refit:
            scores, places = np.full(len(path.usable), np.inf), np.flatnonzero(path.usable)[::-1]
            by_fold = [self._deviances(*fold, path.penalties[places]) for fold in folds]
            for place, *terms in zip(places, *by_fold, strict=True):
                scores[place] = sum(terms)
                if np.argmin(scores) - place >= _PATIENCE_WITH_REFIT:
                    break
        else:  # a fold at a time, which needs less memory
            scores = np.where(path.usable, 0.0, np.inf)
            for fold in folds:
                places = np.flatnonzero(np.isfinite(scores))
                scores[places] += list(self._deviances(*fold, path.penalties[places]))
        return held_out_curve("penalty", path.penalties, scores)

    def _deviances(self, fold: Fold, center: Floats, penalties: Floats) -> Iterator[float]:
        floor, share = self.min_eigenvalue, len(fold.held_out) / len(self._training_data)
        skip = can_pass_over_binding(center, fold.training, floor)
        for estimate, binds in solve_along(center, penalties, floor, self.tau, skip_binding=skip):
            if skip and binds:
                yield np.inf
            else:
                yield (
                    gaussian_deviance(self._polish(estimate, fold.training), fold.held_out) * share
                )

    def _family(self, X: Floats) -> Family:
        return self._solve

    def _solve(self, penalty: float) -> Floats:
        sparse = self._sparse(penalty)
        return sparse if self._model is None else self._model.add_trends(sparse)

    @one_blas_thread()
    def _sparse(self, penalty: float) -> Floats:
        if self._model is not None:
            return self._model.sparse_above_floor(penalty, self.min_eigenvalue, self.tau)
        estimate = solve_at(self.scaled_average_, penalty, self.min_eigenvalue, self.tau)
        return self._polish(estimate, self._training_data)

    def _polish(self, estimate: Floats, X: Floats) -> Floats:
        if self.refit or self._is_auto:
            estimate = refit_support(estimate, X, self.min_eigenvalue)
        # Both the floor and the refit move the diagonal.
        return to_correlation(estimate) if self.rescale else estimate


def retune(
    fitted: OrderAveragedCovariance, penalty: str, refit: bool, progress: Progress | None = None
) -> OrderAveragedCovariance:
    """Return what a fit with this `penalty` and `refit` would give, reusing the order average."""
    variant = copy.copy(fitted).set_params(penalty=penalty, refit=refit)
    if (n := len(variant._training_data)) < variant._min_samples():
        raise DataError(
            f"Too few samples: the data have {n}, and choosing λ by cross-validation needs at "
            f"least {_MIN_SAMPLES_FOR_CV}. Choose it by BIC, or add samples."
        )
    return variant._tune_and_solve(progress)
