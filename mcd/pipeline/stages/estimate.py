"""The stages that estimate the covariance, and say how firm each of its pairs is."""

from collections.abc import Iterator

from mcd.analysis.estimate import (
    ORDERS_PER_RESAMPLE,
    SignCounts,
    bootstrap_stability,
    describe_estimate,
    estimate_headline,
    order_agreement,
)
from mcd.core.runtime.arrays import Progress
from mcd.data.dataset import Dataset
from mcd.data.preparation import MAX_VARIABLES
from mcd.estimators.fitting import Fit, FitOptions, fit_data, succeeded
from mcd.estimators.methods import METHODS
from mcd.pipeline.pipeline import Finding, Pipeline, Stage, includes
from mcd.pipeline.stages.pairs import PAIRS
from mcd.pipeline.stages.study import DATA

# Agreement fits the orders a second time, which is slow for thousands of variables.
_AGREEMENT_ORDERS_IF_WIDE = 10
_MOST_ESTIMATED_UNASKED = 200


def _is_wanted(run: Pipeline) -> bool:
    if run.estimate is None:
        return len(run[DATA].names) <= _MOST_ESTIMATED_UNASKED
    return run.estimate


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
    return succeeded(fit_data(method, data, options, n_jobs=n_jobs, progress=progress, **by_hand))


def _summary(run: Pipeline) -> Iterator[Finding]:
    if not includes(run, PAIRS):  # beside tested pairs, a count of non-zero ones would mislead
        fit = run[ESTIMATE]
        used = "" if fit.value is None else f", {METHODS[fit.method].parameter} {fit.value:.4g}"
        yield Finding(f"{fit.label}{used}: {estimate_headline(fit)}")


ESTIMATE: Stage[Fit] = Stage(
    "estimate",
    _estimate,
    (DATA, "method", "options", "value"),
    activity="Estimating",
    applies=_is_wanted,
    summary=_summary,
    methods=lambda run: describe_estimate(run[ESTIMATE], run[DATA], run.options, run.value),
)


def _agreement(
    fit: Fit, data: Dataset, n_jobs: int | None, progress: Progress | None
) -> SignCounts:
    most = _AGREEMENT_ORDERS_IF_WIDE if len(data.names) > MAX_VARIABLES else None
    return order_agreement(fit, data, most, n_jobs, progress)


def _agreement_methods(run: Pipeline) -> Iterator[str]:
    yield (
        f"A pair's agreement is the share of {run[AGREEMENT].total} single-order estimates in "
        "which it is non-zero with the same sign; it shows how much the order matters, and is no "
        "evidence that a pair is real."
    )


AGREEMENT = Stage(
    "agreement",
    _agreement,
    (ESTIMATE, DATA),
    activity="Agreement",
    applies=lambda run: run.with_agreement and METHODS[run.method].has_variants,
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
    (ESTIMATE, DATA, "n_resamples"),
    activity="Bootstrap",
    applies=lambda run: run.n_resamples is not None,
    methods=_stability_methods,
)
