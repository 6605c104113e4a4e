"""The sample covariance, and the estimators that shrink it. None of them aims at zeros."""

from functools import partial

import numpy as np
from sklearn.covariance import ledoit_wolf_shrinkage

from mcd.core.admm import DEFAULT_FLOOR, meets_floor
from mcd.core.cholesky import DEFAULT_FOLDS
from mcd.core.runtime.arrays import (
    Floats,
    gaussian_deviance,
    largest_off_diagonal,
    off_diagonal,
    sample_covariance,
    soft_threshold,
    to_correlation,
)
from mcd.core.runtime.checks import check_share
from mcd.core.runtime.threads import warning_filters_lock
from mcd.core.tuning import TuningCurve
from mcd.estimators.base import CovarianceEstimator, RandomState, TunedEstimator, estimator_class
from mcd.estimators.tuning import Family, held_out_curve, shuffled_folds, split

# Nonlinear shrinkage smooths the eigenvalues over a width that falls as this power of p.
_BANDWIDTH_EXPONENT = 0.35
# Singular values below this share of the largest are what rounding leaves of a zero.
_RANK_TOLERANCE = 1e-7
_NOVELIST_THRESHOLDS = 20
# Close together near zero, where strongly correlated data with many samples have their best.
NOVELIST_WEIGHTS = np.array([0.001, 0.003, 0.01, 0.02, 0.05, *np.arange(1, 11) / 10])


@estimator_class
class SampleCovariance(CovarianceEstimator):
    """The sample covariance S = X'X / n of centred X.

    It is singular when p ≥ n. R's `cov` divides by n − 1 instead.

    Examples
    --------
    >>> import mcd
    >>> mcd.SampleCovariance().fit([[0, 0], [2, 4]]).covariance_.tolist()
    [[1.0, 2.0], [2.0, 4.0]]
    """

    def _estimate(self, X: Floats) -> Floats:
        return sample_covariance(X)


@estimator_class
class LedoitWolfShrinkage(TunedEstimator):
    """Blend the sample covariance with a multiple of the identity (Ledoit and Wolf, 2004).

    The estimate is (1 − s) S + s (mean variance) I. It is stable, but has no zeros.

    Parameters
    ----------
    shrinkage : "auto" or float, default "auto"
        s, from 0 to 1. "auto" takes the weight of least estimated risk, as scikit-learn does.
    """

    shrinkage: float | str = "auto"
    standardize: bool = False

    _parameter = "shrinkage"
    _rule = "auto"
    _samples_to_tune = 2

    def _check_value(self, value: object, also: tuple[str, ...] = ()) -> None:
        check_share("shrinkage", value, also)

    def _family(self, X: Floats) -> Family:
        sample = sample_covariance(X)
        target = np.trace(sample) / len(sample) * np.eye(len(sample))
        return partial(_mix, sample, target)

    def _tune(self, X: Floats) -> TuningCurve:
        with warning_filters_lock:
            best = float(np.clip(ledoit_wolf_shrinkage(X, assume_centered=True), 0, 1))
        estimate_at = self._family(X)
        return risk_curve(best, np.sum((estimate_at(0.0) - estimate_at(1.0)) ** 2))


def risk_curve(best: float, distance: float) -> TuningCurve:
    """Of the squared distance from S to the target, the share `best` is noise and the rest bias."""
    weights = np.union1d(np.arange(51) / 50, best)
    risks = distance * ((1 - weights) ** 2 * best + weights**2 * (1 - best))
    best_index = int(np.searchsorted(weights, best))
    return TuningCurve("shrinkage", "estimated squared error", weights, risks, best_index)


@estimator_class
class SchaferStrimmerShrinkage(LedoitWolfShrinkage):
    """Shrink correlations to zero and variances to their median (Schäfer and Strimmer, 2005).

    Each weight is the sampling variance of what is shrunk, over its squared distance from the
    target. It equals `cov.shrink` in R's corpcor. As there, variances have divisor n − 1.

    Parameters
    ----------
    shrinkage : "auto" or float, default "auto"
        corpcor's `lambda`, the weight on the identity. "auto" has a closed form.
    standardize : bool, default False
        Leave the variances as they are, which suits variables in different units.

    Attributes
    ----------
    variance_shrinkage_ : float
        corpcor's `lambda.var`.
    """

    def _min_samples(self) -> int:
        return 3

    def _estimate(self, X: Floats) -> Floats:
        self.variance_shrinkage_ = 0.0 if self.standardize else variance_shrinkage(X)
        return super()._estimate(X)

    def _family(self, X: Floats) -> Family:
        correlation = to_correlation(sample_covariance(X))
        scale = np.sqrt(toward_median(self._spread(X, ddof=1) ** 2, self.variance_shrinkage_))
        return lambda weight: toward_identity(correlation, weight) * np.outer(scale, scale)

    def _tune(self, X: Floats) -> TuningCurve:
        distance = np.sum((to_correlation(sample_covariance(X)) - np.eye(X.shape[1])) ** 2)
        return risk_curve(correlation_shrinkage(X), distance)


def correlation_shrinkage(X: Floats) -> float:
    """Return the weight on the identity that has the least estimated squared error."""
    standardized = X / np.sqrt(np.mean(X**2, axis=0))
    squared = off_diagonal(sample_covariance(standardized)) ** 2
    product_variances = off_diagonal(sample_covariance(standardized**2)) - squared
    return _share(product_variances.sum() / (len(X) - 1), squared.sum())


def variance_shrinkage(X: Floats) -> float:
    """Return the weight on the median variance that has the least estimated squared error."""
    squares = (X / np.abs(X).max()) ** 2  # fourth powers of large units would overflow
    variances = squares.mean(axis=0)
    distance = np.sum((variances - np.median(variances)) ** 2)
    return _share(squares.var(axis=0).sum() / (len(X) - 1), distance)


def toward_identity(correlation: Floats, weight: float) -> Floats:
    return _mix(correlation, np.eye(len(correlation)), weight)


def toward_median(variances: Floats, weight: float) -> Floats:
    return _mix(variances, np.median(variances), weight)


def _mix(sample: Floats, target: Floats | np.floating, weight: float) -> Floats:
    return (1 - weight) * sample + weight * target


def _share(noise: float, distance: float) -> float:
    return 1.0 if noise >= distance else float(max(noise, 0) / distance)


@estimator_class
class NonlinearShrinkage(CovarianceEstimator):
    """Keep the sample eigenvectors, and correct each eigenvalue (Ledoit and Wolf, 2022).

    This is quadratic-inverse shrinkage, which has nothing to tune. Variances have divisor n − 1.

    Parameters
    ----------
    standardize : bool, default False
        Shrink the correlation matrix and scale back, so that units do not matter.
    """

    standardize: bool = False

    def _min_samples(self) -> int:
        return 3

    def _estimate(self, X: Floats) -> Floats:
        return quadratic_inverse_shrinkage(X)


def quadratic_inverse_shrinkage(X: Floats) -> Floats:
    """Keep the eigenvectors u of centred X's covariance, and estimate each u'Σu.

    The trace stays that of the sample covariance with divisor n − 1.
    """
    n, p = X.shape
    rank = int(np.linalg.matrix_rank(X / X.std(axis=0), rtol=_RANK_TOLERANCE))
    _, singular_values, axes = np.linalg.svd(X, full_matrices=False)
    axes, largest = axes[:rank], singular_values[0]
    eigenvalues = np.maximum(singular_values[:rank] / largest, np.finfo(float).eps) ** 2
    if p < n:
        # Samples are enough, so a lower rank is an exact relation among the variables: it stays.
        shrunk, null = shrink_eigenvalues(eigenvalues, rank, n - 1)
    else:
        # Repeated samples, or centring within classes, leave fewer than n − 1 degrees of freedom.
        shrunk, null = shrink_eigenvalues(eigenvalues, p, rank)
    estimate = (axes.T * (shrunk - null)) @ axes + null * np.eye(p)
    return (estimate + estimate.T) / 2 * (largest**2 / (n - 1))


def shrink_eigenvalues(eigenvalues: Floats, p: int, freedom: int) -> tuple[Floats, float]:
    """Return the shrunk positive eigenvalues, and the value that each zero one becomes."""
    ratio = p / freedom
    bandwidth = (min(ratio, 1 / ratio) ** 2 / p) ** _BANDWIDTH_EXPONENT
    # The paper's smoothed Stein shrinker θ and its conjugate, as one complex number.
    relative = eigenvalues / eigenvalues[:, None]
    shrinker = np.mean(1 / (1 - relative - 1j * bandwidth), axis=1)
    if p <= freedom:
        shrunk, null = eigenvalues / np.abs(1 - ratio + ratio * shrinker) ** 2, 0.0
    else:
        shrunk = eigenvalues / np.abs(shrinker) ** 2
        null = 1 / ((ratio - 1) * np.mean(1 / eigenvalues))
    to_trace = eigenvalues.sum() / (shrunk.sum() + (p - len(shrunk)) * null)
    return shrunk * to_trace, float(null * to_trace)


@estimator_class
class Novelist(TunedEstimator):
    """Blend the sample correlations with a thresholded copy (Huang and Fryzlewicz, 2018).

    The estimate is (1 − δ) R + δ soft(R, λ), with the sample variances put back, so units do not
    matter.

    Parameters
    ----------
    threshold : "cv" or float, default "cv"
        λ, on the scale of the correlations. "cv" chooses it by held-out likelihood in five folds.
    weight : "cv" or float, default "cv"
        δ, from 0 to 1. "cv" chooses it in the same way.

    Attributes
    ----------
    covariance_ : ndarray of shape (p, p)
        The estimate, in the data's units. It is positive definite.
    weight_ : float
        The δ used.
    tuning_ : TuningCurve or None
        The held-out deviance along λ, each at its best δ; None if λ was given.
    """

    threshold: float | str = "cv"
    weight: float | str = "cv"
    random_state: RandomState = None

    _parameter = "threshold"
    standardize = True

    def _min_samples(self) -> int:
        return DEFAULT_FOLDS if "cv" in (self.threshold, self.weight) else 2

    def _estimate(self, X: Floats) -> Floats:
        threshold = self._choose_value(X)
        self.weight_ = self._weight_at(X, threshold)
        return self._family(X)(threshold)

    def _family(self, X: Floats) -> Family:
        correlation = sample_covariance(X)

        def estimate_at(threshold: float) -> Floats:
            weight = self._weight_at(X, threshold)
            blend = _mix(correlation, soft_threshold(correlation, threshold), weight)
            if meets_floor(blend, DEFAULT_FLOOR):
                return blend
            smallest = np.linalg.eigvalsh(blend)[0]
            return toward_identity(blend, (DEFAULT_FLOOR - smallest) / (1 - smallest))

        return estimate_at

    def _tune(self, X: Floats) -> TuningCurve:
        # A fold's correlations can exceed those of all samples; only λ = 1 is sure to clear them.
        largest = largest_off_diagonal(sample_covariance(X))
        grid = np.union1d(np.linspace(0, min(largest, 1), _NOVELIST_THRESHOLDS), 1.0)
        scores = np.array([self._cross_validate(X, threshold)[1] for threshold in grid])
        return held_out_curve("threshold", grid, scores)

    def _weight_at(self, X: Floats, threshold: float) -> float:
        return self._cross_validate(X, threshold)[0] if self.weight == "cv" else float(self.weight)

    def _cross_validate(self, X: Floats, threshold: float) -> tuple[float, float]:
        """Return the δ of least held-out deviance at this λ, and that deviance.

        A δ is passed over if its blend is below the floor on all samples, or is not positive
        definite in a fold. If every δ is, the deviance is infinite.
        """
        folds = split(X, shuffled_folds(len(X), DEFAULT_FOLDS, self._seed), standardize=True)
        weights = NOVELIST_WEIGHTS if self.weight == "cv" else np.array([float(self.weight)])
        sample = sample_covariance(X)
        target = soft_threshold(sample, threshold)
        usable = [meets_floor(_mix(sample, target, weight), DEFAULT_FLOOR) for weight in weights]
        scores = np.where(usable, 0.0, np.inf)
        n_held_out = sum(len(fold.held_out) for fold in folds)
        for fold in folds:
            sample = to_correlation(sample_covariance(fold.training))
            target = soft_threshold(sample, threshold)
            for place in np.flatnonzero(np.isfinite(scores)):
                deviance = gaussian_deviance(_mix(sample, target, weights[place]), fold.held_out)
                scores[place] += deviance * len(fold.held_out) / n_held_out
        return float(weights[np.argmin(scores)]), float(scores.min())
