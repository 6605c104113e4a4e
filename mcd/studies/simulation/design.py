"""What a simulation consists of, and the single fits that it breaks into.

A fit depends on its task, the seed and `as_published` alone.
"""

import zlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from joblib import Parallel, delayed, parallel_config

from mcd.core.losses import losses
from mcd.core.runtime.arrays import Floats
from mcd.core.runtime.checks import check_choice, check_flag, check_integer
from mcd.core.runtime.seeds import Stream, generator
from mcd.core.runtime.threads import one_blas_thread
from mcd.data.models import MODELS, draw_from
from mcd.errors import DataError
from mcd.estimators.fitting import FitOptions, fit_method
from mcd.estimators.methods import METHODS, PAPER_METHOD, Method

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
    orders: tuple[int, ...] = (100,)
    replicates: int = 100
    seed: int = 0
    as_published: bool = False
    """As the paper's figures imply: no standardising, RLZ at bandwidth 1, S divided by n − 1."""

    def __post_init__(self) -> None:
        for name in ("models", "n", "p", "methods", "orders"):
            if not (items := tuple(dict.fromkeys(getattr(self, name)))):
                raise DataError(f"Choose at least one value for {name}.")
            known = {"models": MODELS, "methods": CONTENDERS}.get(name)
            for item in items:
                if known:
                    check_choice(f"Each of the {name}", item, known)
                else:
                    check_integer(name, item, minimum=2 if name == "n" else 1)
            object.__setattr__(self, name, items if known else tuple(sorted(items)))
        check_integer("replicates", self.replicates, minimum=1)
        check_integer("seed", self.seed, minimum=0)
        check_flag("as_published", self.as_published)

    @cached_property
    def rows(self) -> list[tuple[str, int, int, str, int]]:
        """The rows of the tables, in their order: each is a `Task` but for its replicate."""
        return [
            (model, n, p, name, orders)
            for model, n, p, name in product(self.models, self.n, self.p, self.methods)
            for orders in (self.orders if CONTENDERS[name].takes("n_orders") else (0,))
        ]

    @cached_property
    def places(self) -> dict[tuple[object, ...], int]:
        return {row: place for place, row in enumerate(self.rows)}

    @property
    def size(self) -> int:
        return len(self.rows) * self.replicates

    def tasks(self) -> Iterator[Task]:
        """Go through every row before the next replicate, so that the tables fill in evenly."""
        for replicate in range(1, self.replicates + 1):
            for row in self.rows:
                yield Task(*row, replicate)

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
def run_task(task: Task, seed: int, as_published: bool) -> Outcome:
    sample = draw_replicate(task.model, task.n, task.p, task.replicate, seed)
    method = PAPER_METHOD if task.method in VARIANTS else task.method
    params = dict(VARIANTS.get(task.method, {}))
    if as_published and task.method == "cholesky_banding":
        params["bandwidth"] = 1
    options = FitOptions(sample.seed, task.orders, standardize=not as_published)
    try:
        with parallel_config(backend="sequential"):  # a fit must not spread over the cluster again
            fit = fit_method(method, sample.values, options, **params)
    except DataError as error:
        return Outcome(failure=str(error))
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
