"""Enters a user's own estimator in a simulation: names it, fits it, and checks what it gives."""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from typing import Any

import numpy as np

from mcd.core.runtime.arrays import Floats
from mcd.core.runtime.checks import as_square_matrix
from mcd.errors import DataError
from mcd.estimators.base import CovarianceEstimator

_CONTRACT = "Its fit(X) takes n samples of p variables, and must set covariance_ to a p × p matrix."
# Leaves room for the rounding of single precision.
_ASYMMETRY = 1e-5


class BrokenEstimator(DataError):
    """A mistake in an estimator's code. It ends the run, where a failed fit is only counted."""


def by_name(methods: Iterable[Any] | Mapping[str, Any]) -> dict[str, Any]:
    """Return the methods by their names in the table. In a list, an estimator has its class's."""
    if isinstance(methods, Mapping):
        return {str(name): _checked(method) for name, method in methods.items()}
    named: dict[str, Any] = {}
    for method in map(_checked, methods):
        name = method if isinstance(method, str) else type(method).__name__
        if named.setdefault(name, method) != method:
            raise DataError(
                f"Two of the methods would be called {name}. Name them in a dict, as in "
                f"{{'first': {name}(...), 'second': {name}(...)}}."
            )
    return named


def _checked(method: Any) -> Any:
    if isinstance(method, type):
        raise DataError(f"{method.__name__} is a class. Pass an instance: {method.__name__}().")
    if not (isinstance(method, str) or hasattr(method, "fit")):
        raise DataError(
            f"{method!r} has no fit method. Pass a method's name, or an estimator. {_CONTRACT}"
        )
    return method


def fit_own(name: str, estimator: Any, X: Floats, seed: int) -> Floats:
    """Fit a copy of the estimator, with the replicate's seed unless it has its own.

    Raises DataError if the arithmetic fails on this sample, and BrokenEstimator for anything else.
    """
    try:
        estimator = deepcopy(estimator)
        if getattr(estimator, "random_state", 0) is None:
            # scikit-learn's own estimators take only 32 bits.
            is_ours = isinstance(estimator, CovarianceEstimator)
            estimator.random_state = seed if is_ours else seed % 2**32
        estimator.fit(X)
    except Exception as error:
        kind = DataError if isinstance(error, ValueError | ArithmeticError) else BrokenEstimator
        n, p = X.shape
        raise kind(
            f"{name} raised {type(error).__name__}: {str(error).rstrip('.')}. To look into it, "
            f"fit it alone, as on mcd.draw_sample(1, {n}, {p}).values.to_numpy()."
        ) from error
    return _covariance_of(name, estimator, X.shape[1])


def _covariance_of(name: str, estimator: Any, p: int) -> Floats:
    estimate = getattr(estimator, "covariance_", None)
    if (shape := getattr(estimate, "shape", None)) != (p, p):
        found = f"of shape {shape}" if shape else "that is no array"
        fault = "no covariance_" if estimate is None else f"a covariance_ {found}"
        raise BrokenEstimator(f"{name} gave {fault} for {p} variables. {_CONTRACT}")
    matrix = as_square_matrix("Its covariance_", estimate)
    if np.abs(matrix - matrix.T).max() > _ASYMMETRY * np.abs(matrix).max():
        raise DataError("Its covariance_ is not symmetric. Average it with its transpose.")
    return matrix
