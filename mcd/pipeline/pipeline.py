"""Data and choices, from which each stage's result is computed when it is first asked for."""

import hashlib
import sys
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Literal, NamedTuple, TypeVar

import pandas as pd

from mcd.analysis.cautions import Caution
from mcd.core.runtime.arrays import Progress
from mcd.data.dataset import Dataset, Design
from mcd.data.preparation import Recipe
from mcd.estimators.fitting import FitOptions
from mcd.estimators.methods import PAPER_METHOD
from mcd.genes.sets import GeneSets
from mcd.reading.limits import explaining_memory_failure

Result = TypeVar("Result")
Scope = Literal["fit", "explore", "analyse"]
Work = Callable[[Progress | None], Any]
Runner = Callable[["Stage[Any]", Hashable, Work], Any]
"""Runs one stage. The key names its inputs, so equal keys give equal results."""
_MOST_PAIRS = {"explore": 1_000_000, "analyse": 50_000}


class Finding(NamedTuple):
    """A sentence of the summary, and the lines that go under it."""

    headline: str
    details: tuple[str, ...] = ()


def has_tests(pipeline: "Pipeline") -> bool:
    return pipeline.scope != "fit"


def is_full(pipeline: "Pipeline") -> bool:
    return pipeline.scope == "analyse"


@dataclass(frozen=True, eq=False)
class Stage(Generic[Result]):
    """One step of the analysis, and what users see of it."""

    name: str
    """No two stages share one."""
    compute: Callable[..., Result]
    needs: tuple["Need", ...]
    """The arguments of `compute`: choices by their names, and earlier stages."""
    activity: str = ""
    """What a progress bar says. If there is one, `compute` takes `n_jobs` and `progress` too."""
    applies: Callable[["Pipeline"], bool] = has_tests
    """Whether the summary, the files and the report hold it."""
    tables: Mapping[str, Callable[[Result], pd.DataFrame]] = field(default_factory=dict)
    """Each becomes an attribute in Python, a CSV file, a sheet, and a table in the app."""
    summary: Callable[["Pipeline"], Iterable[Finding]] | None = None
    methods: Callable[["Pipeline"], Iterable[str]] | None = None
    """Its sentences in the methods paragraph."""


class Only(NamedTuple):
    """A stage that is needed under a condition. Otherwise it is not run, and gives None."""

    stage: Stage[Any]
    when: Callable[["Pipeline"], bool]


Need = str | Stage[Any] | Only


def run_quietly(stage: Stage[Any], key: Hashable, work: Work) -> Any:
    return work(None)


@dataclass(frozen=True, eq=False, repr=False)
class Pipeline:
    """A table, and every choice that leads from it to the results."""

    raw: Dataset
    """The data as they were read, before any preparation."""
    recipe: Recipe = field(default_factory=Recipe)
    method: str = PAPER_METHOD
    options: FitOptions = field(default_factory=FitOptions)
    value: float | None = None
    """Of the method's parameter, if it is set by hand."""
    notes: tuple[str, ...] = ()
    """What was guessed in reading the data."""
    settings: Mapping[str, str] = field(default_factory=dict)
    """The app's, as a link carries them."""
    fdr: float | None = None
    """The false discovery rate; None if nothing is tested."""
    gene_sets: GeneSets | None = None
    scope: Scope = "fit"
    """The command whose stages it has: an estimate alone, `explore`'s findings, or all."""
    design: Design | None = None
    """Which columns are the classes, the subject and time; None takes the data as they are."""
    compared: tuple[str, ...] = ()
    """The two classes whose correlations are compared; all of them if it is empty."""
    second: "Pipeline | None" = None
    """Another study, in which the modules are looked for again."""
    module_names: Mapping[str, str] = field(default_factory=dict)
    """The user's own, each under the id of a hub, as numbers change with the choices."""
    asked: tuple[str, ...] = ()
    """Genes that the summary and the report tell of, whether or not they are analysed."""
    all_pairs: bool = False
    with_estimate: bool | None = None
    """Whether the results hold the covariance; None decides by the number of variables."""
    with_agreement: bool = False
    n_resamples: int | None = None
    """For each pair's bootstrap stability, if that is wanted."""
    remedies: tuple[Caution, ...] = ()
    """For the notes on uncertain guesses, the other way to read the file."""
    saved_version: int | None = None
    """The format of the file that it was reopened from."""
    n_jobs: int | None = -1
    runner: Runner = run_quietly
    _results: dict[Hashable, Any] = field(default_factory=dict, init=False)
    _keys: dict[str, Hashable] = field(default_factory=dict, init=False)

    @property
    def seed(self) -> int:
        """The number that fixes everything random."""
        return self.options.seed

    @property
    def most_pairs(self) -> int:
        """How many of the pairs found are listed, the strongest first."""
        return sys.maxsize if self.all_pairs else _MOST_PAIRS.get(self.scope, 0)

    def __getitem__(self, stage: Stage[Result]) -> Result:
        """Return a stage's result, after running it and the stages before it if need be."""
        key = self._key(stage)
        if key not in self._results:
            inputs = [self[n] if isinstance(n, Stage) else n for n in self._resolve(stage.needs)]

            @explaining_memory_failure("this analysis")
            def work(progress: Progress | None) -> Result:
                if stage.activity:
                    return stage.compute(*inputs, n_jobs=self.n_jobs, progress=progress)
                return stage.compute(*inputs)

            self._results[key] = self.runner(stage, key, work)
        return self._results[key]

    def _resolve(self, needs: Iterable[Need]) -> Iterator[Any]:
        """Yield each need as a stage, or as the value of a choice."""
        for need in needs:
            if isinstance(need, Only):
                yield need.stage if need.when(self) else None
            else:
                yield getattr(self, need) if isinstance(need, str) else need

    def _key(self, stage: Stage[Any]) -> Hashable:
        if stage.name not in self._keys:
            needs = self._resolve(stage.needs)
            inputs = [self._key(n) if isinstance(n, Stage) else _describe(n) for n in needs]
            digest = hashlib.sha256(repr(inputs).encode()).hexdigest()
            # The data's own digest lets the app drop all that came from one upload.
            self._keys[stage.name] = (stage.name, self.raw.digest, digest)
        return self._keys[stage.name]


Run = TypeVar("Run", bound=Pipeline)


def with_choices(pipeline: Run, **changes: Any) -> Run:
    """Return a copy with other choices, which keeps the results that do not depend on them."""
    changed = replace(pipeline, **changes)
    changed._results.update(pipeline._results)
    return changed


def with_result(pipeline: Run, stage: Stage[Result], result: Result) -> Run:
    """Return a copy that takes a stage's result from elsewhere, such as the lessons' own fit."""
    known = with_choices(pipeline)
    known._results[known._key(stage)] = result
    return known


def key_of(pipeline: Pipeline, stage: Stage[Any]) -> Hashable:
    return pipeline._key(stage)


def included(pipeline: Pipeline, stage: Stage[Result]) -> Result | None:
    """Return the stage's result, or None if this analysis does without it."""
    return pipeline[stage] if stage.applies(pipeline) else None


def _describe(choice: object) -> str:
    if isinstance(choice, Pipeline):
        return repr((choice.raw.digest, choice.design, choice.recipe))
    return choice.digest if isinstance(choice, Dataset) else repr(choice)
