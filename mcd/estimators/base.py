"""What every estimator shares: checking, centring, scaling and the fitted attributes."""

import inspect
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import ClassVar, Self, TypeVar, dataclass_transform

import numpy as np
from numpy.typing import ArrayLike
from sklearn.covariance import EmpiricalCovariance
from sklearn.utils.validation import check_is_fitted, validate_data

from mcd.core.cholesky import DEFAULT_FOLDS
from mcd.core.ensemble import OrderAt
from mcd.core.runtime.arrays import (
    Floats,
    Integers,
    Progress,
    center_columns,
    invert,
    is_positive_definite,
)
from mcd.core.runtime.checks import (
    check_flag,
    check_integer,
    check_jobs,
    check_memory,
    check_number,
    check_share,
    matrices_for_ensemble,
)
from mcd.core.runtime.threads import warn
from mcd.core.tuning import TuningCurve
from mcd.data.validation import Samples, as_matrix, is_covariance_matrix, values_of
from mcd.errors import DataError, EstimateWarning
from mcd.estimators.tuning import Family, as_sample_groups, tune_by_splits

RandomState = int | np.random.RandomState | np.random.Generator | None
_FEWER_VARIABLES = 'mcd.prepare(data, mcd.Recipe(screening="variance", count=500))'
_MATRIX_AS_INPUT = (
    "The input is square and symmetric, like a covariance or correlation matrix, but its rows were "
    "taken for samples. Pass the measurements themselves; to make a covariance matrix sparse and "
    "positive definite, use mcd.solve_admm."
)

# What these parameters may be, in every estimator that has them.
_CHECKS: dict[str, Callable[..., None]] = {
    **dict.fromkeys(["assume_centered", "standardize", "refit", "rescale"], check_flag),
    **dict.fromkeys(["n_orders", "n_neighbors", "max_sweeps"], partial(check_integer, minimum=1)),
    **dict.fromkeys(["min_eigenvalue", "tau", "tol"], partial(check_number, positive=True)),
    "lasso_penalty": partial(check_number, also=("cv",)),
    "n_factors": partial(check_integer, minimum=0, also=("auto",)),
    "n_jobs": lambda _, n_jobs: check_jobs(n_jobs),
    "patience": partial(check_integer, minimum=1, also=(None,)),
    "ridge": partial(check_number, also=("auto",)),
    "weight": partial(check_share, also=("cv",)),
}
Class = TypeVar("Class", bound=type)


@dataclass_transform(eq_default=False, field_specifiers=(field,))
def estimator_class(cls: Class) -> Class:
    """Make a class's fields its parameters, and complete its docstring for `help()`.

    The docstring gains its bases' entries for the parameters and attributes that it leaves out.
    """
    dataclass(cls, eq=False, repr=False)
    summary, sections = _sections(cls)
    parameters, attributes = _entries(cls, "Parameters"), _entries(cls, "Attributes")
    taken = [parameters.get(name, name) for name in inspect.signature(cls).parameters]
    complete = {"Parameters": "\n".join(taken), "Attributes": "\n".join(attributes.values())}
    complete |= {title: text for title, text in sections.items() if title not in complete}
    parts = (f"{title}\n{'-' * len(title)}\n{text}" for title, text in complete.items())
    cls.__doc__ = "\n\n".join([summary, *parts])
    return cls


def _sections(cls: type) -> tuple[str, dict[str, str]]:
    summary, *parts = re.split(r"\n\n(\w+)\n-+\n", inspect.cleandoc(cls.__doc__ or ""))
    return summary, dict(zip(parts[::2], parts[1::2], strict=True))


def _entries(cls: type, title: str) -> dict[str, str]:
    ours = [base for base in reversed(cls.__mro__) if base.__module__.startswith("mcd.")]
    text = "\n".join(_sections(base)[1].get(title, "") for base in ours)
    text = text.replace("{parameter}", getattr(cls, "_parameter", ""))
    return {entry[1]: entry[0] for entry in re.finditer(r"(?m)^(\S.*?) : .*(?:\n .*)*", text)}


@dataclass(eq=False, repr=False)
class CovarianceEstimator(EmpiricalCovariance):
    """Base class. A subclass writes `_estimate`, and inherits `score` and `mahalanobis`.

    Parameters
    ----------
    standardize : bool
        Fit on variables of unit variance and scale back, so that units do not matter.
    n_jobs : int or None, default None
        Threads, as in scikit-learn: None is one and -1 is all. It does not change the answer.
    random_state : int, RandomState, Generator or None, default None
        Draws the folds, splits or orders.
    assume_centered : bool, default False
        Take the true means to be zero, and do not subtract the sample's.

    Attributes
    ----------
    covariance_ : ndarray of shape (p, p)
        The estimate, in the data's units.
    precision_ : ndarray of shape (p, p)
        Its inverse; a generalised one if it is singular.
    location_ : ndarray of shape (p,)
        The variables' means.
    scale_ : ndarray of shape (p,)
        What each variable was divided by for the fit: its standard deviation, or one.
    """

    assume_centered: bool = field(default=False, kw_only=True)

    store_precision = True
    standardize = False

    def fit(self, X: Samples, y: None = None) -> Self:
        """Estimate the covariance of X.

        Parameters
        ----------
        X : array, data frame, Dataset or Table of shape (n, p)
            Samples in rows and variables in columns.
        y : None
            Ignored.

        Returns
        -------
        self
            The fitted estimator.
        """
        with self._all_or_nothing():
            return self._finish(self._estimate(self._prepare(X)))

    def score(self, X_test: Samples, y: None = None) -> float:
        """Return the mean Gaussian log-likelihood of new samples.

        Parameters
        ----------
        X_test : array, data frame, Dataset or Table of shape (m, p)
            Samples of the variables that were fitted.
        y : None
            Ignored.

        Returns
        -------
        float
            Higher is better; −∞ unless the estimate is positive definite.
        """
        check_is_fitted(self)
        likelihood = float(super().score(values_of(X_test)))
        return likelihood if is_positive_definite(self.covariance_) else -np.inf

    def mahalanobis(self, X: Samples) -> Floats:
        """Return each sample's squared Mahalanobis distance from the fitted means.

        Parameters
        ----------
        X : array, data frame, Dataset or Table of shape (m, p)
            Samples of the variables that were fitted.

        Returns
        -------
        ndarray of shape (m,)
            The squared distances.
        """
        check_is_fitted(self)
        return super().mahalanobis(values_of(X))

    def _estimate(self, X: Floats) -> Floats:
        """Return the estimate from data that are centred and, if asked, standardised."""
        raise NotImplementedError

    def _check_parameters(self) -> None:
        """Raise DataError for a bad parameter that `_CHECKS` does not cover."""

    def _min_samples(self) -> int:
        return 2

    def _allows_constant(self) -> bool:
        return False

    def _matrices_needed(self) -> int:
        """The fewest p × p matrices that a fit holds at once."""
        return 4

    @contextmanager
    def _all_or_nothing(self) -> Iterator[None]:
        """A fit that fails or is interrupted leaves the estimator as it was."""
        before = dict(vars(self))
        try:
            yield
        except BaseException:
            self.__dict__ = before
            raise

    def _prepare(self, X: Samples) -> Floats:
        for name, value in self.get_params(deep=False).items():
            if name in _CHECKS:
                _CHECKS[name](name, value)
        self._check_parameters()
        values = as_matrix(X, self._min_samples(), self._allows_constant())
        check_memory(values.shape[1], self._matrices_needed(), _FEWER_VARIABLES)
        try:
            validate_data(self, values_of(X), skip_check_array=True)
        except (TypeError, ValueError) as error:  # repeated names, or names of mixed types
            raise DataError(f"Give each variable its own name, all text or none: {error}") from None
        if len(values) > 2 and is_covariance_matrix(values):
            warn(_MATRIX_AS_INPUT, EstimateWarning, stacklevel=3)
        self._seed = draw_seed(getattr(self, "random_state", 0))
        centered = values if self.assume_centered else center_columns(values)
        self.location_ = np.zeros(values.shape[1]) if self.assume_centered else values.mean(axis=0)
        self.scale_ = self._scale_of(centered)
        self.tuning_: TuningCurve | None = None
        return centered / self.scale_

    def _scale_of(self, centered: Floats) -> Floats:
        return self._spread(centered) if self.standardize else np.ones(centered.shape[1])

    def _spread(self, centered: Floats, ddof: int = 0) -> Floats:
        if self.assume_centered:
            return np.sqrt(np.mean(centered**2, axis=0))
        return centered.std(axis=0, ddof=ddof)

    def _finish(self, estimate: Floats) -> Self:
        self.covariance_ = self._in_data_units(estimate)
        self.precision_ = invert(self.covariance_)
        return self

    def _in_data_units(self, estimate: Floats) -> Floats:
        return estimate * np.outer(self.scale_, self.scale_)


class TunedEstimator(CovarianceEstimator):
    """Base class for a family of estimates with one parameter, given by hand or by a rule.

    Attributes
    ----------
    {parameter}_ : number
        The {parameter} used.
    tuning_ : TuningCurve or None
        The `values` tried and their `scores`; None if the value was given.
    """

    _parameter: ClassVar[str]
    _rule: ClassVar[str] = "cv"
    _samples_to_tune: ClassVar[int] = 4

    def covariance_at(self, value: float) -> Floats:
        """Return the estimate at another value of the parameter, without tuning again.

        Parameters
        ----------
        value : float
            The threshold, bandwidth, penalty or shrinkage that this estimator tunes.

        Returns
        -------
        ndarray of shape (p, p)
            The covariance in the data's units. The fitted estimator is unchanged.
        """
        check_is_fitted(self)
        self._check_value(value)
        return self._in_data_units(self._family(self._training_data)(value))

    def _family(self, X: Floats) -> Family:
        """Return the estimate from X as a function of the parameter."""
        raise NotImplementedError

    def _grid(self, X: Floats) -> Floats:
        raise NotImplementedError

    def _check_value(self, value: object, also: tuple[str, ...] = ()) -> None:
        check_number(self._parameter, value, also=also)

    def _tune(self, X: Floats) -> TuningCurve:
        return tune_by_splits(X, self._family, self._parameter, self._grid(X), self._seed)

    def _check_parameters(self) -> None:
        self._check_value(getattr(self, self._parameter), also=(self._rule,))

    def _min_samples(self) -> int:
        return self._samples_to_tune if isinstance(getattr(self, self._parameter), str) else 2

    def _estimate(self, X: Floats) -> Floats:
        return self._family(X)(self._choose_value(X))

    def _choose_value(self, X: Floats) -> float:
        self._training_data = X
        value = getattr(self, self._parameter)
        if isinstance(value, str):
            self.tuning_ = self._tune(X)
            value = self.tuning_.best_value
        setattr(self, f"{self._parameter}_", value)
        return value


class AveragingEstimator(CovarianceEstimator):
    """Base class for an average over orders. A subclass writes `_fit`.

    Parameters
    ----------
    n_orders : int, default 100
        M, the number of random orders. Raising it keeps the earlier orders.

    Attributes
    ----------
    orders_ : ndarray of shape (M, p)
        The orders, one a row.
    """

    n_jobs: int | None
    _order_at: OrderAt
    _n_orders: int

    def fit(
        self,
        X: Samples,
        y: None = None,
        *,
        progress: Progress | None = None,
        sample_groups: ArrayLike | None = None,
    ) -> Self:
        """Estimate the covariance of X.

        Parameters
        ----------
        X : array, data frame, Dataset or Table of shape (n, p)
            Samples in rows and variables in columns.
        y : None
            Ignored.
        progress : callable or None, default None
            Called as `progress(done, total)` as orders finish.
        sample_groups : array of shape (n,) or None, default None
            A label for each row, such as its subject or its stretch of time. Cross-validation
            holds out whole groups. BIC still counts every row.

        Returns
        -------
        self
            The fitted estimator.
        """
        with self._all_or_nothing():
            values = self._prepare(X)
            return self._fit(values, as_sample_groups(sample_groups, len(values)), progress)

    @property
    def orders_(self) -> Integers:
        """The orders, one a row; drawn again on request so that the fit need not store them."""
        check_is_fitted(self)
        return np.array([self._order_at(index) for index in range(self._n_orders)])

    def _fit(self, X: Floats, sample_groups: Integers | None, progress: Progress | None) -> Self:
        raise NotImplementedError

    def _min_samples(self) -> int:
        return DEFAULT_FOLDS

    def _matrices_needed(self) -> int:
        return matrices_for_ensemble(self.n_jobs)


def draw_seed(random_state: RandomState) -> int:
    """Reduce scikit-learn's `random_state` to one integer, from which every stream is derived."""
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(2**31))
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(2**31))
    check_integer("random_state", random_state, minimum=0, also=(None,))
    return draw_seed(np.random.default_rng()) if random_state is None else int(random_state)
