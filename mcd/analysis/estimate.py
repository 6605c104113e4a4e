"""The stages that estimate the covariance, and say how firm each of its pairs is."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from sklearn.base import clone

from mcd.analysis.pairs.stage import PAIRS
from mcd.analysis.study import DATA
from mcd.core.cholesky import DEFAULT_FOLDS, decompose_each
from mcd.core.runtime.arrays import Floats, Progress
from mcd.core.runtime.checks import check_integer
from mcd.core.runtime.cluster import run_each
from mcd.core.runtime.seeds import Stream, generator
from mcd.data.completion import complete, find_gross
from mcd.data.covariates import center_within_classes
from mcd.data.dataset import Dataset
from mcd.data.dependence import sampling_units
from mcd.data.preparation import MAX_VARIABLES
from mcd.errors import Caution, DataError
from mcd.estimators.base import draw_seed
from mcd.estimators.fitting import Fit, FitOptions, counts_freedom, fit_data, shortfall_of
from mcd.estimators.methods import DEFAULT_METHOD, METHODS
from mcd.estimators.tuning import shuffled_folds
from mcd.pipeline.pipeline import Finding, Pipeline, Stage, includes
from mcd.wording import counted

ORDERS_PER_RESAMPLE = 10
_LEAST_SAMPLES = 10  # for the bootstrap
_SUBSTREAM = 2  # keeps resamples apart from the splits that tune and classify
PAPER = "Kang and Deng (2021, Canadian Journal of Statistics, doi:10.1002/cjs.11564)"
_REMEDY = "The default method is made for real data."
# Agreement fits the orders a second time, which is slow for thousands of variables.
_AGREEMENT_ORDERS_IF_WIDE = 10
_MOST_ESTIMATED_UNASKED = 200  # variables; more are slow to estimate


@dataclass(frozen=True)
class SignCounts:
    """For each entry, how many of `total` estimates made it positive, and how many negative."""

    positive: np.ndarray
    negative: np.ndarray
    total: int

    def share_like(self, covariance: Floats) -> Floats:
        """Return the share of estimates that gave each non-zero entry the sign that it has here."""
        return np.where(covariance > 0, self.positive, self.negative) / self.total


def order_agreement(
    fit: Fit, data: Dataset, n_jobs: int | None = None, progress: Progress | None = None
) -> SignCounts:
    """Count signs in the single-order estimates behind the fit."""
    estimator, seed = fit.ensemble, draw_seed(fit.ensemble.random_state)
    X = estimator.rest_
    orders = estimator.orders_[: _AGREEMENT_ORDERS_IF_WIDE if X.shape[1] > MAX_VARIABLES else None]
    folds = shuffled_folds(len(X), DEFAULT_FOLDS, seed, sampling_units(data))

    def estimate(index: int) -> Floats:
        return next(decompose_each(X, [orders[index]], folds)).covariance()

    return _count_signs(estimate, len(orders), X.shape[1], n_jobs, progress)


def bootstrap_stability(
    fit: Fit,
    data: Dataset,
    n_resamples: int,
    n_jobs: int | None = None,
    progress: Progress | None = None,
) -> SignCounts:
    """Count signs in fits to samples drawn with replacement, at the fit's own λ.

    Each resample averages a few of the fit's orders. Data that were centred within class are
    resampled and centred again within class. The choice of variables is not repeated, and the
    trends stay as they are.
    """
    check_resampling(fit.method, data, n_resamples)
    estimator, (n, p) = fit.ensemble, data.values.shape
    X, orders = estimator.rest_, estimator.orders_
    seed = draw_seed(estimator.random_state)
    classes = np.zeros(n, np.int64) if data.uncentered is None else pd.factorize(data.classes)[0]
    n_orders = min(ORDERS_PER_RESAMPLE, len(orders))
    members = [np.flatnonzero(classes == k) for k in range(classes.max() + 1)]

    def estimate(index: int) -> Floats:
        random = generator(seed, Stream.SPLITS, _SUBSTREAM, index)
        rows = np.concatenate([random.choice(each, len(each)) for each in members])
        centered, result = center_within_classes(X[rows], classes[rows]), np.zeros((p, p))
        varying = np.flatnonzero(centered.any(axis=0))
        if len(varying) > 1:
            some = orders.take(range(index * n_orders, (index + 1) * n_orders), 0, mode="wrap")
            again = clone(estimator).set_params(
                orders=[np.searchsorted(varying, row[np.isin(row, varying)]) for row in some],
                groups=None,
                penalty=estimator.penalty_,
                rescale=estimator.rescale or fit.method == DEFAULT_METHOD,
                refit=False,
                n_jobs=1,
            )
            # Copies of a sample share a fold: tested on its own copy, the lasso would overfit.
            again.fit(centered[:, varying], sample_groups=rows)
            result[np.ix_(varying, varying)] = again.covariance_
        return result

    return _count_signs(estimate, n_resamples, p, n_jobs, progress)


def check_resampling(method: str, data: Dataset, n_resamples: int) -> None:
    check_integer("The number of resamples", n_resamples, minimum=1)
    if not METHODS[method].can_resample:
        raise DataError(
            f"The bootstrap is for the order-averaged methods; do without for {method}."
        )
    if len(data.values) < _LEAST_SAMPLES:
        raise DataError(
            f"The bootstrap needs at least {_LEAST_SAMPLES} samples, and there are "
            f"{len(data.values)}. Add samples, or do without it."
        )


def _count_signs(
    estimate: Callable[[int], Floats],
    total: int,
    p: int,
    n_jobs: int | None,
    progress: Progress | None,
) -> SignCounts:
    positive, negative = np.zeros((2, p, p), dtype=np.int32)
    for matrix in run_each(estimate, range(total), n_jobs, progress):
        positive += matrix > 0
        negative += matrix < 0
    return SignCounts(positive, negative, total)


def estimate_headline(fit: Fit) -> str:
    p, k = fit.loadings.shape
    pairs = f"{fit.nonzero_pairs:,} of {p * (p - 1) // 2:,} pairs are non-zero."
    return f"{counted(k, 'broad trend')}, and a sparse rest in which {pairs}" if k else pairs


def _methods(run: Pipeline) -> Iterator[str]:
    fit, data, options, is_tuned = run[ESTIMATE], run[DATA], run.options, run.value is None
    (n, p), method = data.values.shape, METHODS[fit.method]
    divisor = "n − 1" if method.unbiased_variances else "n"
    if counts_freedom(fit.method, options):
        divisor = f"{data.degrees_of_freedom}, the degrees of freedom"
    how = _order_averaged(fit, options, is_tuned) if method.can_resample else _rival(fit, is_tuned)
    yield f"The covariance matrix of {p:,} variables was estimated from {n:,} samples {how}"
    yield f"It has {estimate_headline(fit)}" if fit.loadings.size else estimate_headline(fit)
    yield from run[COMPLETE].steps[len(data.steps) :]
    yield (
        f"Variances have divisor {divisor}, and correlations are the estimate scaled to a unit "
        "diagonal."
    )


def _order_averaged(fit: Fit, options: FitOptions, is_tuned: bool) -> str:
    rules = {"bic": "chosen by BIC", "cv": "chosen by cross-validation, which is not in the paper"}
    is_default, estimator = fit.method == DEFAULT_METHOD, fit.ensemble
    rule = rules[options.penalty_rule] if is_tuned else "set by hand"
    if is_default:
        rule = rules["bic"] if estimator.bic_path_ else "chosen by cross-validation"
    text = (
        f"by the order-averaged modified Cholesky decomposition of {PAPER}. In each of "
        f"{len(estimator.orders_)} orders, every variable was regressed by lasso on the "
        "residuals of those before it, with the penalty chosen by 5-fold cross-validation. The "
        "average of these estimates was made sparse and positive definite with penalty "
        f"λ = {estimator.penalty_:.4g}, {rule}."
    )
    if is_default:
        return f"{text} {_beyond_the_paper(fit)}"
    if options.orders is not None:
        text += " The orders were given, and not drawn at random as in the paper."
    elif options.groups is not None:
        text += f" Unlike the paper's, the orders kept {len(options.groups)} groups in sequence."
    if options.rescale:
        text += (
            " Unlike the paper's, the average was first scaled to a correlation matrix, and the "
            "sample variances were put back at the end."
        )
    elif options.standardize:
        text += " Variables were standardised for the fit, and the estimate was scaled back."
    if options.refit:
        text += " The non-zero entries were then refitted, a step that is not in the paper."
    return text


def _beyond_the_paper(fit: Fit) -> str:
    if fit.loadings.size:
        text = (
            "Unlike in the paper, this was done after capping the largest eigenvalues of the "
            "sample correlations, and those broad trends were then added back. Their number and "
            "the weights of the two parts were chosen by the likelihood of held-out samples."
        )
    else:
        step = "refitted" if fit.ensemble.bic_path_ else "rescaled"
        text = f"No broad trend was found. The non-zero entries were {step}, unlike in the paper."
    if share := fit.ensemble.variance_shrinkage_:
        text += f" The variances were moved {share:.0%} of the way to their median."
    return text


def _rival(fit: Fit, is_tuned: bool) -> str:
    method = METHODS[fit.method]
    text = f"by the method “{method.label}” of {method.citation}. {method.explanation}"
    if method.reconstruction:
        text += " It was reconstructed from the published description."
    if fit.value is not None:
        how = "tuned on the data" if is_tuned else "set by hand"
        text += f" Its {method.parameter} was {fit.value:.4g}, {how}."
    return text


def estimate_cautions(fit: Fit, data: Dataset, value_by_hand: float | None) -> Iterator[Caution]:
    """Say if the solver warned, the estimate is empty or shrunken, or its tuning hit a limit."""
    yield from map(Caution, fit.warnings)
    if shortfall := shortfall_of(fit, data):
        yield Caution(f"{shortfall} {_REMEDY}", "Use it", {"method": DEFAULT_METHOD})
    if fit.is_tuned and value_by_hand is None:
        curve = fit.curve
        yield from map(Caution, curve.notes)
        if curve.on_edge:
            yield Caution(f"The tuned {curve.parameter} is at the edge of the values tried.")


def _is_wanted(run: Pipeline) -> bool:
    most = MAX_VARIABLES if run.recipe.screening == "list" else _MOST_ESTIMATED_UNASKED
    return len(run[DATA].names) <= most if run.estimate is None else run.estimate


GROSS = Stage("gross", lambda data, keep: find_gross(data) & (not keep), (DATA, "keep_gross"))
"""Marks the values that the estimate leaves out."""
COMPLETE = Stage("complete", complete, (DATA, GROSS, "seed"))
"""The data that are fitted."""


def _estimate(
    data: Dataset,
    method: str,
    options: FitOptions,
    value: float | None,
    n_jobs: int | None,
    progress: Progress | None,
) -> Fit:
    parameter = METHODS[method].parameter
    by_hand = {parameter: value} if parameter and value is not None else {}
    return fit_data(method, data, options, n_jobs=n_jobs, progress=progress, **by_hand)


def _summary(run: Pipeline) -> Iterator[Finding]:
    if not includes(run, PAIRS):  # beside tested pairs, a count of non-zero ones would mislead
        fit = run[ESTIMATE]
        used = "" if fit.value is None else f", {METHODS[fit.method].parameter} {fit.value:.4g}"
        yield Finding(f"{fit.label}{used}: {estimate_headline(fit)}")


ESTIMATE: Stage[Fit] = Stage(
    "estimate",
    _estimate,
    (COMPLETE, "method", "options", "value"),
    activity="Estimating",
    applies=_is_wanted,
    summary=_summary,
    methods=_methods,
)


def _agreement_methods(run: Pipeline) -> Iterator[str]:
    yield (
        f"A pair's agreement is the share of {run[AGREEMENT].total} single-order estimates in "
        "which it is non-zero with the same sign; it shows how much the order matters, and is no "
        "evidence that a pair is real."
    )


AGREEMENT = Stage(
    "agreement",
    order_agreement,
    (ESTIMATE, COMPLETE),
    activity="Agreement",
    applies=lambda run: run.with_agreement and METHODS[run.method].can_resample,
    methods=_agreement_methods,
)


def _stability_methods(run: Pipeline) -> Iterator[str]:
    within = "" if run[DATA].uncentered is None else " within classes"
    n_orders = min(ORDERS_PER_RESAMPLE, len(run[ESTIMATE].ensemble.orders_))
    yield (
        f"A pair's stability is the share of {run.n_resamples} bootstrap resamples{within} in "
        f"which it is non-zero with the same sign, with the same variables and λ and {n_orders} "
        "orders each."
    )


STABILITY = Stage(
    "stability",
    bootstrap_stability,
    (ESTIMATE, COMPLETE, "n_resamples"),
    activity="Bootstrap",
    applies=lambda run: run.n_resamples is not None,
    methods=_stability_methods,
)
