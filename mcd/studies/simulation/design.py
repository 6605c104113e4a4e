"""What a simulation consists of, and the single fits that it breaks into.

A fit depends on its task, the seed and `as_published` alone.
"""

import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from joblib import parallel_config

from mcd.core.losses import losses
from mcd.core.runtime.arrays import Floats
from mcd.core.runtime.checks import check_choice, check_flag, check_integer
from mcd.core.runtime.cluster import run_each
from mcd.core.runtime.seeds import Stream, generator
from mcd.core.runtime.threads import collect_warnings, diverting_warnings, one_blas_thread
from mcd.data.models import MODELS, draw_from
from mcd.errors import DataError
from mcd.estimators.fitting import FitOptions, fit_method
from mcd.estimators.methods import METHODS, PAPER_METHOD, Method
from mcd.studies.simulation.own import BrokenEstimator, fit_own

VARIANTS: Mapping[str, Mapping[str, Any]] = {
    "order_averaged_refit": {"refit": True},
    "order_averaged_cv": {"penalty": "cv"},
}
"""The arguments that turn the paper's method into each of our variants of it."""
_ours = partial(replace, METHODS[PAPER_METHOD], citation="This project's", abbreviation=None)
CONTENDERS: Mapping[str, Method] = {
    **METHODS,
    "order_averaged_refit": _ours(
        label="Order-averaged, refitted (ours)",
        explanation="Keeps the zeros that BIC chose, and undoes the other entries' shrinkage.",
    ),
    "order_averaged_cv": _ours(
        label="Order-averaged, λ by CV (ours)",
        explanation="Chooses the penalty by cross-validated likelihood instead of BIC.",
    ),
}
_AVERAGING = {name for name, method in CONTENDERS.items() if method.takes("n_orders")}

PAPER_METHODS = (
    "sample",
    "bic_order",
    "best_permutation",
    "covariance_lasso",
    "hard_threshold",
    "pd_threshold",
    "isoband",
    "cholesky_banding",
    PAPER_METHOD,
)
"""In the order of the paper's rows."""


class Task(NamedTuple):
    """One method on one sample."""

    model: str
    n: int
    p: int
    method: str
    orders: int
    """M, or 0 for a method that averages no orders."""
    replicate: int


@dataclass(frozen=True)
class Design:
    """Every combination of the lists is run `replicates` times. The defaults are the paper's."""

    models: tuple[str, ...] = ("1", "2", "3", "4", "5")
    n: tuple[int, ...] = (50,)
    p: tuple[int, ...] = (30, 50, 100)
    methods: tuple[str, ...] = PAPER_METHODS
    """Names from `CONTENDERS`, or those of the user's own estimators."""
    orders: tuple[int, ...] = (100,)
    replicates: int = 100
    seed: int = 0
    as_published: bool = False
    """As the paper's figures imply: no standardising, RLZ at bandwidth 1, S divided by n − 1."""

    def __post_init__(self) -> None:
        for name in ("models", "n", "p", "methods", "orders"):
            if not (items := tuple(dict.fromkeys(getattr(self, name)))):
                raise DataError(f"Choose at least one value for {name}.")
            if name in ("n", "p", "orders"):
                for item in items:
                    check_integer(name, item, minimum=2 if name == "n" else 1)
                items = tuple(sorted(map(int, items)))
            object.__setattr__(self, name, items)
        for model in self.models:
            check_choice("Each of the models", model, MODELS)
        for name, minimum in (("replicates", 1), ("seed", 0)):
            check_integer(name, getattr(self, name), minimum)
            object.__setattr__(self, name, int(getattr(self, name)))  # JSON refuses NumPy's
        check_flag("as_published", self.as_published)

    @cached_property
    def rows(self) -> list[tuple[str, int, int, str, int]]:
        """The rows of the tables, in their order: each is a `Task` but for its replicate."""
        return [
            (model, n, p, name, orders)
            for model, n, p, name in product(self.models, self.n, self.p, self.methods)
            for orders in (self.orders if name in _AVERAGING else (0,))
        ]

    @cached_property
    def places(self) -> dict[tuple[object, ...], int]:
        return {row: place for place, row in enumerate(self.rows)}

    @property
    def size(self) -> int:
        return len(self.rows) * self.replicates

    def tasks(self) -> list[Task]:
        """Go through every row before the next replicate, so that the tables fill in evenly."""
        return [Task(*row, number + 1) for number in range(self.replicates) for row in self.rows]

    def includes(self, task: Task) -> bool:
        return task[:-1] in self.places and 1 <= task.replicate <= self.replicates

    def command(self) -> str:
        """Return the command that gives these numbers, with its seed and without other defaults."""
        words = ["mcd simulate"]
        for option in fields(self):
            value = getattr(self, option.name)
            if value != option.default or option.name == "seed":
                values = value if isinstance(value, tuple) else () if value is True else (value,)
                words += [f"--{option.name.replace('_', '-')}", *map(str, values)]
        return " ".join(words)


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
def run_task(task: Task, seed: int, as_published: bool, estimator: Any = None) -> Outcome:
    """Fit and score the task's method, or the user's own `estimator` of that name."""
    sample = draw_replicate(task.model, task.n, task.p, task.replicate, seed)
    try:
        with parallel_config(backend="sequential"):  # a fit must not spread over the cluster again
            if estimator is None:
                return _score_ours(task, sample, as_published)
            with diverting_warnings(), collect_warnings() as warnings:
                estimate = fit_own(task.method, estimator, sample.values, sample.seed)
            return _scored(estimate, sample, None, warnings[:1])  # a solver may give hundreds
    except BrokenEstimator:
        raise
    except DataError as error:
        return Outcome(failure=str(error))


def _score_ours(task: Task, sample: Sample, as_published: bool) -> Outcome:
    method = PAPER_METHOD if task.method in VARIANTS else task.method
    params = dict(VARIANTS.get(task.method, {}))
    if as_published and task.method == "cholesky_banding":
        params["bandwidth"] = 1
    options = FitOptions(sample.seed, task.orders, standardize=not as_published)
    fit = fit_method(method, sample.values, options, **params)
    estimate = fit.covariance
    if as_published and task.method == "sample":
        estimate = estimate * task.n / (task.n - 1)
    return _scored(estimate, sample, fit.value, fit.warnings)


def _scored(
    estimate: Floats, sample: Sample, parameter: float | None, warnings: Sequence[str]
) -> Outcome:
    return Outcome(
        **losses(estimate, sample.truth),
        parameter=np.nan if parameter is None else float(parameter),
        failure="",
        warning=" ".join(warnings),
    )


def run_tasks(
    tasks: Sequence[Task],
    design: Design,
    own: Mapping[str, Any] | None = None,
    n_jobs: int | None = None,
) -> Iterator[tuple[Task, Outcome]]:
    """Yield each task with its outcome. `own` holds the user's estimators by name."""
    run = partial(_run_among, own or {}, design.seed, design.as_published)
    return zip(tasks, run_each(run, tasks, n_jobs), strict=True)


def _run_among(own: Mapping[str, Any], seed: int, as_published: bool, task: Task) -> Outcome:
    return run_task(task, seed, as_published, own.get(task.method))
