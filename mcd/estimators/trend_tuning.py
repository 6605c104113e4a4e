"""Chooses the settings of `core/additions/trends.py` by the likelihood of held-out samples."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import product

import numpy as np

from mcd.core.additions.trends import Spectrum, TrendModel
from mcd.core.admm import meets_floor
from mcd.core.cholesky import DEFAULT_FOLDS
from mcd.core.ensemble import OrderAt, average_over_orders, order_among
from mcd.core.runtime.arrays import (
    Floats,
    Folds,
    Integers,
    Progress,
    gaussian_deviance,
    off_diagonal,
    sample_covariance,
    soft_threshold,
    to_correlation,
)
from mcd.core.runtime.cluster import run_each
from mcd.core.tuning import TuningCurve
from mcd.estimators.schafer_strimmer import toward_median
from mcd.estimators.tuning import Fold, held_out_curve, shuffled_folds, split

# Fewer folds learn from too few samples, and so choose too much shrinkage.
N_FOLDS, _ORDERS_PER_FOLD = 10, 5
_TRENDS = (0, 1, 2, 3, 5, 8, 12, 20)
_WEIGHTS = (0.55, 0.7, 0.85, 1.0)
_GAINS = (0.5, 0.7, 1.0, 1.4, 2.0)
_POOLING = (0.0, 0.03, 0.1, 0.2, 0.35, 0.6, 0.8)
# The shares of the pairs that λ may keep. A dense rest needs few variables, or many samples.
_DENSE, _SPARSE = (1.0, 0.6), (0.29, 0.16, 0.08, 0.03, 0.01, 0.003, 0.0)
_FEW_VARIABLES = 20
# While k is chosen: weights, and thresholds for the rest's correlations in standard errors.
_ROUGH_WEIGHTS, _ROUGH_THRESHOLDS = (0.6, 0.9), (2.5, np.inf)
# The deviance that each must save, for each value held out. Pooling makes the estimate depend on
# the units, so unless samples are few it must save more than it could on normal data.
_CHARGE_FOR_TREND, _CHARGE_FOR_DENSE, _CHARGE_FOR_POOLING = 0.002, 0.1, 0.06
FEW_SAMPLES = 30
_LEAST_EIGENVALUE = 0.02  # a rest nearer to singular predicts badly, unless samples are many


class TrendSearch:
    """The choices for centred data X: first those that need no orders, then the others in `tune`.

    `pooling` is the share of the way that the variances move toward their median, and `stretch` is
    what that multiplies the standard deviations by. `trends` and `rest` are the parts of X.
    """

    def __init__(self, X: Floats, groups: Integers | None, seed: int, shares_unit: bool) -> None:
        self._groups, self._seed = groups, seed
        rows = [each for each in shuffled_folds(len(X), N_FOLDS, seed, groups) if len(each[0]) > 1]
        folds = split(X, rows, standardize=True)
        n, p = X.shape
        charge = 0.0 if shares_unit or n < FEW_SAMPLES else _CHARGE_FOR_POOLING
        # With many samples it has little to gain, and one wild value could set it off.
        self.pooling = _choose_pooling(X, rows, charge) if shares_unit or n <= 2 * p else 0.0
        self.stretch = _stretch(np.mean(X**2, axis=0), self.pooling)
        self._folds = [
            fold._replace(held_out=fold.held_out / _stretch(fold.variances, self.pooling))
            for fold in folds
        ]
        spectrum, spectra = Spectrum(X), [Spectrum(fold.training) for fold in folds]
        n_trends = _choose_trends(self._folds, spectra) if spectrum.has_trend else 0
        self.trends, self.rest = spectrum.split(n_trends)
        self._splits = [each.split(n_trends) for each in spectra]

    def orders_needed(self, n_orders: int) -> int:
        """Return how many orders `tune` fits."""
        return min(n_orders, _ORDERS_PER_FOLD) * len(self._folds)

    def tune(
        self,
        average: Floats,
        order_at: OrderAt,
        n_orders: int,
        n_jobs: int | None,
        progress: Progress | None,
    ) -> tuple[TrendModel, TuningCurve]:
        """Return the model around the rest's `average` over orders, and the scores along λ."""
        each, groups = min(n_orders, _ORDERS_PER_FOLD), self._groups
        tasks = [
            (rest, None if groups is None else groups[fold.rows], fold.kept)
            for fold, (_, rest) in zip(self._folds, self._splits, strict=True)
        ]
        report = progress and (lambda done, total: progress(each * done, each * total))
        averages = run_each(partial(_average, self._seed, order_at, each), tasks, n_jobs, report)
        in_folds = [(s.loadings, C) for C, s in zip(averages, self._splits, strict=True)]
        return _choose_model(self._folds, in_folds, self.trends, to_correlation(average))


def _average(
    seed: int, order_at: OrderAt, n_orders: int, task: tuple[Floats, Integers | None, np.ndarray]
) -> Floats:
    rest, groups, kept = task
    order_at = partial(order_among, order_at, kept)
    folds = shuffled_folds(len(rest), DEFAULT_FOLDS, seed, groups)
    return to_correlation(average_over_orders(rest, order_at, n_orders, folds, n_jobs=1))


def _choose_pooling(X: Floats, folds: Folds, charge: float) -> float:
    least = X.var(axis=0) / len(X)  # for a variable that only held-out samples move
    variances = [np.maximum(X[train].var(axis=0, ddof=1), least) for train, _ in folds]
    squares = [(X[test] - X[train].mean(axis=0)) ** 2 for train, test in folds]

    def deviance(share: float) -> float:
        pooled = (toward_median(each, share) for each in variances)
        terms = [(np.log(v) + s / v).ravel() for v, s in zip(pooled, squares, strict=True)]
        return np.concatenate(terms).mean() + charge * (share > 0)

    return min(_POOLING, key=deviance)


def _stretch(variances: Floats, share: float) -> Floats:
    return np.sqrt(toward_median(variances, share) / variances)


def _choose_trends(folds: Sequence[Fold], spectra: Sequence[Spectrum]) -> int:
    """Return k. The rest's sample correlations stand in for its average, which costs far more."""
    n, p = folds[0].training.shape
    rank = min(spectrum.rank for spectrum in spectra)
    # A few wild samples can make "no trend" win in a wide table, whose trend is beyond doubt.
    least, most = int(n <= p), max(min(0.45 * n, p / 4), 1)
    counts = [k for k in _TRENDS if least <= k <= most and k < rank]

    @cache
    def deviances(k: int) -> Floats:
        total = np.zeros((len(_ROUGH_WEIGHTS), len(_ROUGH_THRESHOLDS)))
        for fold, (trends, rest) in zip(folds, (each.split(k) for each in spectra), strict=True):
            models = (TrendModel(trends, sample_covariance(rest), w, 1.0) for w in _ROUGH_WEIGHTS)
            total += [[_deviance(fold, m, t / n**0.5) for t in _ROUGH_THRESHOLDS] for m in models]
        return total

    charge = _CHARGE_FOR_TREND * p * sum(len(fold.held_out) for fold in folds)
    return int(_descend(lambda k: deviances(k).min() + charge * k, [counts])[0]) if counts else 0


def _choose_model(
    folds: Sequence[Fold], in_folds: Sequence[tuple[Floats, Floats]], trends: Floats, rest: Floats
) -> tuple[TrendModel, TuningCurve]:
    """Return the model of all samples with its weight and gain, and the scores along λ.

    `in_folds` holds each fold's trends and average rest. The folds' averages are noisier, so each
    gets the λ that keeps the same share of its pairs.
    """
    n, p = sum(len(fold.held_out) for fold in folds), len(rest)
    densities = (*_DENSE, *_SPARSE) if p < _FEW_VARIABLES or n > 2 * p else _SPARSE
    penalties, *own = (_penalties(C, densities) for C in (rest, *(C for _, C in in_folds)))

    @cache
    def deviance(place: int, gain: float, weight: float) -> float:
        kept = gain * soft_threshold(rest, penalties[place])
        np.fill_diagonal(kept, 1.0)
        if not meets_floor(kept, _LEAST_EIGENVALUE * min(2 * p / n, 1) ** 2):
            return np.inf
        models = (TrendModel(*parts, weight, gain) for parts in in_folds)
        total = sum(map(_deviance, folds, models, (each[place] for each in own)))
        is_charged = densities[place] in _DENSE and p >= _FEW_VARIABLES
        return total / n + is_charged * _CHARGE_FOR_DENSE * p

    places = range(len(densities))
    # With many samples the least shrinkage may be best, and the descent would not get there.
    settings = _descend(deviance, (places, _GAINS, _WEIGHTS)), (0, 1.0, 1.0)
    _, gain, weight = min(settings[: 1 + (n > 2 * p)], key=lambda each: deviance(*each))
    scores = np.array([deviance(place, gain, weight) for place in places])
    return TrendModel(trends, rest, weight, gain), held_out_curve("penalty", penalties, scores)


def _penalties(correlation: Floats, densities: Sequence[float]) -> Floats:
    sizes = np.append(np.abs(off_diagonal(correlation)), 0.0)
    return np.quantile(sizes, 1 - np.array(densities), method="higher")


def _deviance(fold: Fold, model: TrendModel, penalty: float) -> float:
    estimate = model.add_trends(model.sparse(penalty))
    return gaussian_deviance(estimate, fold.held_out) * len(fold.held_out)


def _descend(score: Callable[..., float], grids: Sequence[Sequence[float]]) -> tuple[float, ...]:
    """Start in the middle of the grids, and move to the best neighbour until none is better."""
    score = cache(score)
    best, last = tuple(grid[len(grid) // 2] for grid in grids), None
    while best != last:
        places = (grid.index(value) for grid, value in zip(grids, best, strict=True))
        near = (grid[max(i - 1, 0) : i + 2] for grid, i in zip(grids, places, strict=True))
        best, last = min([best, *product(*near)], key=lambda each: score(*each)), best
    return best
