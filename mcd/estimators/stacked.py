"""A mix of estimators, weighted by how well it predicts."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, optimize

from mcd.core.runtime.arrays import Floats, gaussian_deviance, sample_covariance, to_correlation
from mcd.core.runtime.cluster import run_each
from mcd.core.runtime.threads import ignore_warnings, one_blas_thread, warn, warning_filters_lock
from mcd.errors import DataError
from mcd.estimators.base import CovarianceEstimator, RandomState, estimator_class
from mcd.estimators.graphical_lasso import GraphicalLasso
from mcd.estimators.nonlinear_shrinkage import quadratic_inverse_shrinkage
from mcd.estimators.novelist import Novelist
from mcd.estimators.order_averaged import OrderAveragedCovariance
from mcd.estimators.schafer_strimmer import correlation_shrinkage, toward_identity, toward_median
from mcd.estimators.tuning import Fold, shuffled_folds, split

MEMBERS = (
    "order_averaged",
    "order_mean",
    "nonlinear_shrinkage",
    "novelist",
    "schafer_strimmer",
    "graphical_lasso",
    "diagonal",
)
# With six samples, six folds leave the five that an order average needs.
_FOLDS = 6
_ORDERS_PER_FOLD = 20
LEAST_DIAGONAL_WEIGHT = 1e-4
"""Keeps the mix positive definite, whichever of the other members are singular."""
_POOLING_SHARES = np.array([0, 0.01, 0.02, 0.05, *np.arange(1, 11) / 10])
_NEGLIGIBLE_WEIGHT = 1e-8
_MAX_ITER = 500


class _Settings(NamedTuple):
    """The members' parameters: "cv" for all samples, and the values so chosen for the folds."""

    n_orders: int
    assume_centered: bool
    penalty: float | str = "cv"
    threshold: float | str = "cv"
    weight: float | str = "cv"
    precision_penalty: float | str = "cv"


@estimator_class
class StackedCovariance(CovarianceEstimator):
    """Mix seven estimates in the shares that give held-out samples the highest likelihood.

    The result is dense: it serves prediction, not networks. The members are fitted to standardised
    variables, and the mix is scaled back by variances with divisor n − 1.

    Parameters
    ----------
    n_orders : int, default 100
        The number of random orders in the two members that average over orders.
    standardize : bool, default False
        Scale back by the sample's own variances, so that units do not matter. Otherwise they move
        toward their median, as far as cross-validation finds that this helps.

    Attributes
    ----------
    covariance_ : ndarray of shape (p, p)
        The estimate, in the data's units. It is positive definite.
    weights_ : dict of str to float
        Each member's weight; they sum to one.
    variance_shrinkage_ : float
        The share of the way that the variances moved to their median.
    """

    n_orders: int = 100
    standardize: bool = False
    n_jobs: int | None = None
    random_state: RandomState = None

    def _min_samples(self) -> int:
        return _FOLDS

    @one_blas_thread()
    def _estimate(self, X: Floats) -> Floats:
        variances = self._spread(X, ddof=1) ** 2
        settings = _Settings(self.n_orders, self.assume_centered)
        members, chosen = _fit_members(X / np.sqrt(variances), settings, self._seed, self.n_jobs)
        parts = split(X, shuffled_folds(len(X), _FOLDS, self._seed), standardize=True)
        in_folds = chosen._replace(n_orders=min(self.n_orders, _ORDERS_PER_FOLD))
        fitted = list(run_each(partial(_fit_fold, in_folds, self._seed), parts, self.n_jobs))
        names = [name for name in members if all(name in each for each in fitted)]
        folds = [
            FoldEstimates(np.array([each[name] for name in names]), part.held_out, part.variances)
            for each, part in zip(fitted, parts, strict=True)
        ]

        weights = stack_weights(folds)
        self.variance_shrinkage_ = 0.0 if self.standardize else best_pooling(folds, weights)
        if self.variance_shrinkage_:
            weights = stack_weights(folds, self.variance_shrinkage_)
        self.weights_ = dict.fromkeys(MEMBERS, 0.0)
        self.weights_.update(zip(names, weights.tolist(), strict=True))
        scale = np.sqrt(toward_median(variances, self.variance_shrinkage_))
        return np.tensordot(weights, [members[name] for name in names], 1) * np.outer(scale, scale)


def _fit_fold(settings: _Settings, seed: int, fold: Fold) -> dict[str, Floats]:
    return _fit_members(fold.training, settings, seed, n_jobs=1)[0]


def _fit_members(
    X: Floats, settings: _Settings, seed: int, n_jobs: int | None
) -> tuple[dict[str, Floats], _Settings]:
    """Return each member's estimate from standardised X, and the settings that they came to."""
    shared: dict[str, Any] = {"random_state": seed, "assume_centered": settings.assume_centered}
    averaged = OrderAveragedCovariance(
        settings.n_orders, settings.penalty, n_jobs=n_jobs, rescale=True, **shared
    ).fit(X)
    blend = Novelist(settings.threshold, settings.weight, **shared).fit(X)
    chosen = settings._replace(
        penalty=averaged.penalty_, threshold=blend.threshold_, weight=blend.weight_
    )
    correlation = to_correlation(sample_covariance(X))
    members = {
        "order_averaged": averaged.covariance_,
        "order_mean": averaged.average_,
        "nonlinear_shrinkage": quadratic_inverse_shrinkage(X),
        "novelist": to_correlation(blend.covariance_),
        "schafer_strimmer": toward_identity(correlation, correlation_shrinkage(X)),
    }
    with suppress(DataError):  # its solver fails on ill-conditioned data; the others go on
        lasso = GraphicalLasso(settings.precision_penalty, **shared).fit(X)
        members["graphical_lasso"] = to_correlation(lasso.covariance_)
        chosen = chosen._replace(precision_penalty=lasso.penalty_)
    return members | {"diagonal": np.eye(X.shape[1])}, chosen


class FoldEstimates(NamedTuple):
    members: Floats
    """Of shape (k, p, p), fitted to standardised training rows. The last is the identity."""
    held_out: Floats
    """On the members' scale."""
    variances: Floats
    """What the training rows were standardised by."""


def stack_weights(folds: Sequence[FoldEstimates], pooling: float = 0.0) -> Floats:
    """Minimise the held-out log det Σ + x'Σ⁻¹x over weights that are ≥ 0 and sum to one.

    The deviance is not convex in the weights: this is the minimum reached from equal ones.
    """
    k = len(folds[0].members)
    rows = [fold.held_out / _pooled_scale(fold, pooling) for fold in folds]
    n_cells = sum(each.size for each in rows)

    def deviance_and_gradient(weights: Floats) -> tuple[float, Floats]:
        deviance, gradient = 0.0, np.zeros(k)
        for fold, held_out in zip(folds, rows, strict=True):
            factor = linalg.cho_factor(np.tensordot(weights, fold.members, 1))
            precision = linalg.cho_solve(factor, np.eye(held_out.shape[1]))
            solved = held_out @ precision
            log_det = 2 * np.log(np.diag(factor[0])).sum()
            deviance += len(held_out) * log_det + np.sum(solved * held_out)
            gradient += np.tensordot(fold.members, len(held_out) * precision - solved.T @ solved)
        return deviance / n_cells, gradient / n_cells

    # Older SciPy warns when it rounds past a bound.
    with warning_filters_lock, ignore_warnings(RuntimeWarning):
        result = optimize.minimize(
            deviance_and_gradient,
            np.full(k, 1 / k),
            jac=True,
            method="SLSQP",
            bounds=[(0, 1)] * (k - 1) + [(LEAST_DIAGONAL_WEIGHT, 1)],
            constraints=optimize.LinearConstraint(np.ones(k), 1, 1),
            options={"ftol": 1e-12, "maxiter": _MAX_ITER},
        )
    if result.nit >= _MAX_ITER:
        warn(
            f"The weights of the stack had not settled after {_MAX_ITER} iterations. The mix is "
            "a valid covariance, but another may predict better.",
            stacklevel=2,
        )
    weights = np.where(result.x > _NEGLIGIBLE_WEIGHT, result.x, 0.0)
    return weights / weights.sum()


def best_pooling(folds: Sequence[FoldEstimates], weights: Floats) -> float:
    """Return how far to move the variances toward their median, for the mix to predict best."""
    scores = np.zeros(len(_POOLING_SHARES))
    for fold in folds:
        mixed = np.tensordot(weights, fold.members, 1)
        for place, share in enumerate(_POOLING_SHARES):
            scale = _pooled_scale(fold, share)
            deviance = gaussian_deviance(mixed * np.outer(scale, scale), fold.held_out)
            scores[place] += len(fold.held_out) * deviance
    return float(_POOLING_SHARES[np.argmin(scores)])


def _pooled_scale(fold: FoldEstimates, share: float) -> Floats:
    return np.sqrt(toward_median(fold.variances, share) / fold.variances)
