"""What a simulation consists of, and the single fits that it breaks into.

A fit depends on its task, the seed and `as_published` alone.
"""

import zlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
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
from mcd.estimators.methods import METHODS, PAPER_METHOD


@dataclass(frozen=True)
class Contender:
    method: str
    label: str
    explanation: str
    abbreviation: str | None = None
    """Its name in the paper's tables, if it is there."""
    params: Mapping[str, Any] = field(default_factory=dict)

    @property
    def published_label(self) -> str:
        """For tables that are to be laid beside the paper's."""
        return self.abbreviation or self.label

    @property
    def short_label(self) -> str:
        """Away from the paper's tables, "Proposed" would be one more name for its method."""
        return self.label if self.method == PAPER_METHOD else self.published_label

    @property
    def full_label(self) -> str:
        return f"{self.abbreviation}: {self.label}" if self.abbreviation else self.label

    @property
    def averages_orders(self) -> bool:
        return METHODS[self.method].takes("n_orders")


CONTENDERS: Mapping[str, Contender] = {
    name: Contender(name, method.label, method.explanation, method.abbreviation)
    for name, method in METHODS.items()
} | {
    "order_averaged_refit": Contender(
        PAPER_METHOD,
        "Order-averaged, refitted (ours)",
        "Keeps the zeros that BIC chose, and undoes the shrinkage of the other entries.",
        params={"refit": True},
    ),
    "order_averaged_cv": Contender(
        PAPER_METHOD,
        "Order-averaged, λ by CV (ours)",
        "Chooses the penalty by cross-validated likelihood instead of BIC.",
        params={"penalty": "cv"},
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
        for name, known in (("models", MODELS), ("methods", CONTENDERS)):
            for item in self._listed(name):
                check_choice(f"Each of the {name}", item, known)
            object.__setattr__(self, name, tuple(dict.fromkeys(getattr(self, name))))
        for name, minimum in (("n", 2), ("p", 1), ("orders", 1)):
            for item in self._listed(name):
                check_integer(name, item, minimum)
            object.__setattr__(self, name, tuple(sorted(set(getattr(self, name)))))
        check_integer("replicates", self.replicates, minimum=1)
        check_integer("seed", self.seed, minimum=0)
        check_flag("as_published", self.as_published)

    def _listed(self, name: str) -> tuple[object, ...]:
        if not (items := tuple(getattr(self, name))):
            raise DataError(f"Choose at least one value for {name}.")
        return items

    @cached_property
    def rows(self) -> list[tuple[str, int, int, str, int]]:
        """The rows of the tables, in their order: each is a `Task` but for its replicate."""
        return [
            (model, n, p, name, orders)
            for model, n, p, name in product(self.models, self.n, self.p, self.methods)
            for orders in (self.orders if CONTENDERS[name].averages_orders else (0,))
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
    contender = CONTENDERS[task.method]
    params = dict(contender.params)
    if as_published and task.method == "cholesky_banding":
        params["bandwidth"] = 1
    options = FitOptions(sample.seed, task.orders, standardize=not as_published)
    try:
        with parallel_config(backend="sequential"):  # a fit must not spread over the cluster again
            fit = fit_method(contender.method, sample.values, options, **params)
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
