"""Fits a method by name, and keeps the fit's time and warnings with it."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
import pandas as pd
from numba.core.event import install_timer

from mcd.core.additions.shortfalls import shortfall
from mcd.core.runtime.arrays import (
    Floats,
    Integers,
    Progress,
    count_nonzero_pairs,
    is_positive_definite,
    to_correlation,
)
from mcd.core.runtime.threads import collect_warnings
from mcd.core.tuning import TuningCurve
from mcd.data.dataset import Dataset
from mcd.data.dependence import sampling_units
from mcd.errors import DataError
from mcd.estimators.base import AveragingEstimator, CovarianceEstimator
from mcd.estimators.methods import DEFAULT_METHOD, METHODS, make_estimator
from mcd.estimators.order_averaged import OrderAveragedCovariance, retune

VariableTuples = tuple[tuple[int | str, ...], ...]


@dataclass(frozen=True)
class FitOptions:
    """The choices that methods share; each method takes those that it has."""

    seed: int = 0
    n_orders: int = 100
    standardize: bool = True
    penalty_rule: str = "bic"
    """This and those below are for the paper's method alone."""
    refit: bool = False
    orders: VariableTuples | None = None
    """Orders to average over instead of random ones, each by position or name."""
    groups: VariableTuples | None = None
    """Groups of variables, by position or name, that keep this sequence in every order."""
    rescale: bool = False


@dataclass(frozen=True, eq=False)
class Fit:
    method: str
    estimator: CovarianceEstimator
    covariance: Floats
    value: float | None
    """Of the method's parameter, if it has one."""
    seconds: float
    warnings: tuple[str, ...]

    @property
    def label(self) -> str:
        return METHODS[self.method].label

    @property
    def ensemble(self) -> OrderAveragedCovariance:
        """The estimator, for a method that `can_resample`."""
        assert isinstance(self.estimator, OrderAveragedCovariance)
        return self.estimator

    @property
    def curve(self) -> TuningCurve:
        """The scores behind `value`, for a fit that `is_tuned`."""
        assert self.estimator.tuning_ is not None
        return self.estimator.tuning_

    @property
    def is_tuned(self) -> bool:
        return self.value is not None and self.estimator.tuning_ is not None

    @cached_property
    def loadings(self) -> Floats:
        """The trends, one a column. Only the default method has any."""
        has_trends = METHODS[self.method].can_resample
        return self.ensemble.loadings_ if has_trends else np.zeros((len(self.covariance), 0))

    @cached_property
    def sparse(self) -> Floats:
        """The estimate without its trends."""
        return self.ensemble.sparse_ if self.loadings.size else self.covariance

    @property
    def nonzero_pairs(self) -> int:
        """Those of the sparse part."""
        return count_nonzero_pairs(self.sparse)

    @cached_property
    def min_eigenvalue(self) -> float:
        return float(np.linalg.eigvalsh(self.covariance)[0])

    @cached_property
    def definiteness(self) -> str:
        """One of "positive definite", "singular" and "indefinite", whatever the units."""
        if is_positive_definite(self.covariance):
            return "positive definite"
        if np.diag(self.covariance).min() <= 0:
            return "singular" if self.min_eigenvalue >= 0 else "indefinite"
        smallest = np.linalg.eigvalsh(to_correlation(self.covariance))[0]
        return "indefinite" if smallest < -1e-8 else "singular"

    def at(self, value: float) -> Self:
        """Return the same fit with its parameter set by hand."""
        if value == self.value:
            return self
        with collect_warnings() as warnings:
            covariance = self.estimator.covariance_at(value)
        return replace(self, covariance=covariance, value=value, warnings=tuple(warnings))


def fit_method(
    method: str,
    values: pd.DataFrame | Floats,
    options: FitOptions,
    *,
    n_jobs: int | None = None,
    progress: Progress | None = None,
    sample_groups: Integers | None = None,
    **params: object,
) -> Fit:
    """Fit one of `METHODS`, or raise DataError. `params` overrule what `options` say.

    Only the averages over orders use `progress` and `sample_groups`.
    """
    estimator = make_estimator(method, options.seed, **params)
    shared: dict[str, object] = {
        "n_orders": options.n_orders,
        "standardize": options.standardize,
        "n_jobs": n_jobs,
    }
    if METHODS[method].has_variants:
        shared |= vars(options) | {"penalty": options.penalty_rule}
    accepted = estimator.get_params().keys() - params.keys()
    estimator.set_params(**{name: value for name, value in shared.items() if name in accepted})
    if isinstance(estimator, AveragingEstimator):
        fit = partial(estimator.fit, progress=progress, sample_groups=sample_groups)
        return _timed(method, partial(fit, values))
    return _timed(method, partial(estimator.fit, values))


def fit_data(method: str, data: Dataset, options: FitOptions, **others: Any) -> Fit:
    """Fit one of `METHODS` to a Dataset; `others` go to `fit_method`.

    Folds keep each subject or stretch of time together, and the default and a rescaled estimate
    allow for the degrees of freedom lost in preparing the data.
    """
    values = data.values
    if counts_freedom(method, options):
        values = values * np.sqrt((len(values) - 1) / max(data.degrees_of_freedom, 1))
    return fit_method(method, values, options, sample_groups=sampling_units(data), **others)


def counts_freedom(method: str, options: FitOptions) -> bool:
    """Whether the variances' divisor is the degrees of freedom."""
    return method == DEFAULT_METHOD or (METHODS[method].has_variants and options.rescale)


def variant_of(fit: Fit, penalty_rule: str, refit: bool, progress: Progress | None = None) -> Fit:
    """Return an order-averaged fit under another rule for λ or refit, reusing its orders.

    The time includes that of `fit`.
    """
    variant = _timed(fit.method, lambda: retune(fit.ensemble, penalty_rule, refit, progress))
    warnings = tuple(dict.fromkeys(fit.warnings + variant.warnings))
    return replace(variant, seconds=fit.seconds + variant.seconds, warnings=warnings)


def _timed(method: str, fitted: Callable[[], CovarianceEstimator]) -> Fit:
    compiling: list[float] = []
    started = time.perf_counter()
    try:
        with collect_warnings() as warnings, install_timer("numba:compiler_lock", compiling.append):
            estimator = fitted()
    except (ValueError, ArithmeticError) as error:  # LinAlgError is a ValueError
        raise DataError(str(error)) from error
    seconds = time.perf_counter() - started - sum(compiling)
    parameter = METHODS[method].parameter
    value = getattr(estimator, f"{parameter}_") if parameter else None
    return Fit(method, estimator, estimator.covariance_, value, seconds, tuple(warnings))


def shortfall_of(fit: Fit, data: Dataset) -> str | None:
    """Say how the paper's estimate would mislead, if it would."""
    if not METHODS[fit.method].has_variants:
        return None
    return shortfall(fit.covariance, data.values.to_numpy(dtype=float))


def variance_ratio(covariance: Floats, values: pd.DataFrame) -> float:
    """Return the mean of the estimated variances over the sample variances."""
    return float(np.mean(np.diag(covariance) / values.to_numpy().var(axis=0)))
