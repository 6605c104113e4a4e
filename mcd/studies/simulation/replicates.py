"""Fits and scores replicates. Each depends on its task, the seed and `as_published` alone."""

import zlib
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from joblib import Parallel, delayed, parallel_config

from mcd.core.losses import losses
from mcd.core.runtime.arrays import Floats
from mcd.core.runtime.seeds import Stream, generator
from mcd.core.runtime.threads import one_blas_thread
from mcd.data.models import MODELS, draw_from
from mcd.estimators.fitting import Failure, FitOptions, fit_method
from mcd.studies.simulation.design import CONTENDERS, Design, Task


class Outcome(NamedTuple):
    """The losses, NaN where undefined, and the value that the method's parameter took."""

    F: float = np.nan
    EN: float = np.nan
    L1: float = np.nan
    MAE: float = np.nan
    FSL: float = np.nan
    parameter: float = np.nan
    failure: str = ""
    warning: str = ""


class Sample(NamedTuple):
    values: Floats
    truth: Floats
    seed: int


def draw_replicate(model: str, n: int, p: int, replicate: int, seed: int) -> Sample:
    """Return the sample that all methods share.

    A random truth is drawn once for all replicates, as the paper's standard errors imply. A
    larger n extends the same sample.
    """
    chosen = MODELS[model]
    truth = chosen.build(p, generator(seed, Stream.MODEL))
    stream = generator(seed, Stream.SAMPLE, zlib.crc32(model.encode()), p, replicate)
    own_seed = int(stream.integers(2**63))
    data = draw_from(truth, n, own_seed, chosen.label, chosen.degrees_of_freedom)
    return Sample(data.values.to_numpy(), truth, own_seed)


# BLAS rounds differently on several threads.
@one_blas_thread()
def run_task(task: Task, seed: int, as_published: bool) -> Outcome:
    sample = draw_replicate(task.model, task.n, task.p, task.replicate, seed)
    contender = CONTENDERS[task.method]
    params = dict(contender.params)
    if as_published and task.method == "cholesky_banding":
        params["bandwidth"] = 1
    options = FitOptions(sample.seed, task.orders, standardize=not as_published)
    with parallel_config(backend="sequential"):  # a fit must not spread over the cluster again
        fit = fit_method(contender.method, sample.values, options, **params)
    if isinstance(fit, Failure):
        return Outcome(failure=fit.reason)
    estimate = fit.covariance
    if as_published and task.method == "sample":
        estimate = estimate * task.n / (task.n - 1)
    return Outcome(
        **losses(estimate, sample.truth),
        parameter=np.nan if fit.value is None else float(fit.value),
        failure="",
        warning=" ".join(fit.warnings),
    )


def run_tasks(tasks: Iterable[Task], design: Design, n_jobs: int | None = None) -> Any:
    """Start joblib's workers, and return a generator of each task and outcome as it finishes."""
    parallel = Parallel(n_jobs, return_as="generator_unordered")
    return parallel(delayed(_with_outcome)(t, design.seed, design.as_published) for t in tasks)


def _with_outcome(task: Task, seed: int, as_published: bool) -> tuple[Task, Outcome]:
    return task, run_task(task, seed, as_published)
