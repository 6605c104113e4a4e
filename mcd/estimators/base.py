"""What every estimator shares: checking, centring, scaling and the fitted attributes."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import ClassVar, Self

import numpy as np
from sklearn.covariance import EmpiricalCovariance
from sklearn.utils.validation import check_is_fitted, validate_data

from mcd.core.rivals.tuning import Family, tune_by_splits
from mcd.core.runtime.arrays import Floats, center_columns, invert, is_positive_definite
from mcd.core.runtime.checks import check_flag, check_integer, check_memory
from mcd.core.runtime.threads import warn
from mcd.core.tuning import TuningCurve
from mcd.data.validation import Samples, as_matrix, is_covariance_matrix, values_of
from mcd.errors import DataError, EstimateWarning
from mcd.estimators.folds import shuffled_folds as shuffled_folds

RandomState = int | np.random.RandomState | np.random.Generator | None
_FEWER_VARIABLES = 'mcd.prepare(data, mcd.Recipe(screening="variance", count=500))'
_MATRIX_AS_INPUT = (
    "The input is square and symmetric, like a covariance or correlation matrix, but its rows were "
    "taken for samples. Pass the measurements themselves; to make a covariance matrix sparse and "
    "positive definite, use mcd.solve_admm."
)


class CovarianceEstimator(EmpiricalCovariance):
    """Base class. A subclass writes `_estimate`, and inherits `score` and `mahalanobis`.

    Every estimator takes the keyword `assume_centered`, for data whose true means are zero.

    Attributes
    ----------
    covariance_, precision_ : arrays of shape (p, p)
        The estimate in the data's units, and its inverse (a generalised one if it is singular).
    location_ : array of shape (p,)
        The variables' means.
    scale_ : array of shape (p,)
        What each variable was divided by for the fit: its standard deviation, or one.
    tuning_ : TuningCurve or None
        The scores behind a parameter that the estimator chose by itself.
    """

    store_precision = True
    assume_centered = False
    standardize = False
    random_state: RandomState = None

    def __init__(self, *, assume_centered: bool = False) -> None:
        self.assume_centered = assume_centered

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
        """Raise DataError for a bad parameter of the subclass."""

    def _min_samples(self) -> int:
        return 2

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
        check_flag("standardize", self.standardize)
        check_flag("assume_centered", self.assume_centered)
        self._check_parameters()
        values = as_matrix(X, self._min_samples())
        check_memory(values.shape[1], self._matrices_needed(), _FEWER_VARIABLES)
        try:
            validate_data(self, values_of(X), skip_check_array=True)
        except (TypeError, ValueError) as error:  # repeated names, or names of mixed types
            raise DataError(f"Give each variable its own name, all text or none: {error}") from None
        if len(values) > 2 and is_covariance_matrix(values):
            warn(_MATRIX_AS_INPUT, EstimateWarning, stacklevel=3)
        self._seed = 0 if "random_state" not in vars(self) else draw_seed(self.random_state)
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
    """Base class for a family of estimates with one parameter, given by hand or as "cv".

    The value used is kept under the parameter's name with a trailing underscore.
    """

    _parameter: ClassVar[str]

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
        raise NotImplementedError

    def _tune(self, X: Floats) -> TuningCurve:
        return tune_by_splits(X, self._family, self._parameter, self._grid(X), self._seed)

    def _check_parameters(self) -> None:
        self._check_value(getattr(self, self._parameter), also=("cv",))

    def _min_samples(self) -> int:
        return 4 if isinstance(getattr(self, self._parameter), str) else 2

    def _estimate(self, X: Floats) -> Floats:
        self._training_data = X
        value = getattr(self, self._parameter)
        if isinstance(value, str):
            self.tuning_ = self._tune(X)
            value = self.tuning_.best_value
        setattr(self, f"{self._parameter}_", value)
        return self._family(X)(value)


def draw_seed(random_state: RandomState) -> int:
    """Reduce scikit-learn's `random_state` to one integer, from which every stream is derived."""
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(2**31))
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(2**31))
    check_integer("random_state", random_state, minimum=0, also=(None,))
    return draw_seed(np.random.default_rng()) if random_state is None else int(random_state)
