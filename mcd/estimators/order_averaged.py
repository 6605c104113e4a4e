"""Kang and Deng's estimator."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY
from functools import partial
from typing import Self

import numpy as np

from mcd.core.additions.meaningful_orders import as_group_ranks, as_orders, grouped_order
from mcd.core.additions.refit import refit_support
from mcd.core.additions.shortfalls import shortfall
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
    gaussian_deviance,
    part_of,
    to_correlation,
)
from mcd.core.runtime.checks import check_number
from mcd.core.runtime.threads import one_blas_thread, warn
from mcd.core.tuning import TuningCurve
from mcd.errors import DataError, EstimateWarning
from mcd.estimators.base import AveragingEstimator, RandomState, TunedEstimator, estimator_class
from mcd.estimators.tuning import Family, Fold, held_out_curve, shuffled_folds, split

VariableLists = Sequence[Sequence[int | str]] | Integers

# Five folds of 20 orders cost about as much as the default fit itself.
_ORDERS_PER_FOLD = 20
# The fewest that leave every training fold enough rows for the lassos' own five folds.
_MIN_SAMPLES_FOR_CV = 7
# Dense refits are slow, so that search goes down from the largest λ until so many fail to improve.
_PATIENCE_WITH_REFIT = 6
_REMEDY = (
    'For real data, use OrderAveragedCovariance(rescale=True, penalty="cv"), or mcd.explore, '
    "which also tests the pairs."
)


@estimator_class
class OrderAveragedCovariance(AveragingEstimator, TunedEstimator):
    """Estimate a sparse, positive definite covariance by Kang and Deng's method.

    In each of many random orders, lasso regressions give an estimate L D L'. The result is the
    sparse, positive definite matrix nearest to their average.

    The defaults are the paper's method. `penalty="cv"`, `refit`, `orders`, `groups` and `rescale`
    are additions. For real data, `rescale=True, penalty="cv"` is recommended.

    Parameters
    ----------
    penalty : "bic", "cv" or float, default "bic"
        λ, the weight on sparsity. "bic" chooses it from 50 values; "cv" chooses from the same
        values by held-out likelihood, which usually keeps more pairs and has less error.
    refit : bool, default False
        Undo the shrinkage of the entries that are not zero, and keep the zeros. BIC chooses λ
        before the refit; cross-validation scores the refitted estimates.
    min_eigenvalue : float, default 1e-4
        ν, the floor under the eigenvalues.
    tau : float, default 2.0
        ADMM's step size. It does not change the answer.
    standardize : bool, default True
        Fit on variables of unit variance and scale back, so that units do not matter. λ and ν then
        refer to that scale. False is the paper's literal method.
    orders : list of orders, or None, default None
        Average over exactly these, each listing every variable by position or name, instead of
        `n_orders` random ones.
    groups : list of lists of positions or names, or None, default None
        Draw only orders in which each group of variables comes before the next. Variables are
        shuffled within their group, and those in no group fall anywhere. For groups of samples, see
        `fit`.
    rescale : bool, default False
        Turn the average into a correlation matrix before making it sparse, then put the sample
        variances (divisor n − 1) back. It implies `standardize`.

    Attributes
    ----------
    covariance_ : ndarray of shape (p, p)
        The estimate, in the data's units. It is positive definite.
    average_ : ndarray of shape (p, p)
        The plain average over the orders, in the data's units.
    scaled_average_ : ndarray of shape (p, p)
        The same on the scale of the fit: the centre that ADMM starts from.
    penalty_ : float
        The λ used.
    bic_path_ : BicPath or None
        BIC and its two terms along λ; None if λ was given.
    tuning_ : TuningCurve or None
        The curve that chose λ, with `on_edge` and `notes`; None if λ was given.

    Warns
    -----
    EstimateWarning
        If the paper's estimate is empty, far smaller than the sample's, or nearly full.

    References
    ----------
    X. Kang and X. Deng (2021). On variable ordination of Cholesky-based estimation for a sparse
    covariance matrix. Canadian Journal of Statistics. doi:10.1002/cjs.11564

    Examples
    --------
    >>> import mcd
    >>> data = mcd.draw_sample(3, n=50, p=30)
    >>> fit = mcd.OrderAveragedCovariance(random_state=0).fit(data)
    >>> bool((fit.covariance_ == 0).mean() > 0.8)
    True
    >>> sample = mcd.SampleCovariance().fit(data)
    >>> mcd.losses(fit, data)["F"] < mcd.losses(sample, data)["F"]
    True
    """

    n_orders: int = 100
    penalty: float | str = "bic"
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

    def _fit(self, X: Floats, sample_groups: Integers | None, progress: Progress | None) -> Self:
        self._training_data = X
        self._sample_groups = sample_groups
        self._order_at, self._n_orders = self._choose_orders(X.shape[1])
        total = self._n_orders + self._orders_for_tuning()
        self.scaled_average_ = self._average(
            X, sample_groups, self._order_at, self._n_orders, part_of(progress, 0, total)
        )
        self.average_ = self._in_data_units(self.scaled_average_)
        self.bic_path_: BicPath | None = None
        self._tune_and_solve(part_of(progress, self._n_orders, total))
        if isinstance(self.penalty, str) and not self.rescale:
            with one_blas_thread():
                fault = shortfall(self.covariance_, X)
            if fault:
                warn(f"{fault} {_REMEDY}", EstimateWarning, stacklevel=3)
        return self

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
        check_number("penalty", self.penalty, also=("bic", "cv"))
        if self.orders is not None and self.groups is not None:
            raise DataError("Give orders or groups, not both: groups restrict the random orders.")

    def _min_samples(self) -> int:
        return _MIN_SAMPLES_FOR_CV if self.penalty == "cv" and not self.rescale else DEFAULT_FOLDS

    def _scale_of(self, centered: Floats) -> Floats:
        return self._spread(centered, ddof=1) if self.rescale else super()._scale_of(centered)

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
        if self.penalty == "bic":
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

    @one_blas_thread()
    def _solve(self, penalty: float) -> Floats:
        estimate = solve_at(self.scaled_average_, penalty, self.min_eigenvalue, self.tau)
        return self._polish(estimate, self._training_data)

    def _polish(self, estimate: Floats, X: Floats) -> Floats:
        if self.refit:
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
