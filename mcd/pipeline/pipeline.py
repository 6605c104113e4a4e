"""Data and choices, from which each stage's result is computed when it is first asked for."""

import hashlib
import sys
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

import pandas as pd

from mcd.core.runtime.arrays import Progress
from mcd.core.runtime.checks import explaining_memory_failure
from mcd.data.dataset import Dataset, Design
from mcd.data.preparation import Recipe
from mcd.errors import Caution
from mcd.estimators.fitting import FitOptions
from mcd.estimators.methods import DEFAULT_METHOD
from mcd.genes.sets import GeneSets

Result = TypeVar("Result")
Work = Callable[[Progress | None], Any]
Runner = Callable[["Stage[Any]", Hashable, Work], Any]
"""Runs one stage. The key names its inputs, so equal keys give equal results."""
_MOST_PAIRS = 50_000


class Finding(NamedTuple):
    """A sentence of the summary, and the lines that go under it."""

    headline: str
    details: tuple[str, ...] = ()
    offer: Caution | None = None
    """A choice that would give more, for Python and the command to spell."""


@dataclass(frozen=True, eq=False)
class Stage(Generic[Result]):
    """One step of the analysis, and what users see of it."""

    name: str
    """No two stages share one."""
    compute: Callable[..., Result]
    needs: tuple["str | Stage[Any]", ...]
    """The arguments of `compute`: choices by their names, and earlier stages."""
    activity: str = ""
    """What a progress bar says. If there is one, `compute` takes `n_jobs` and `progress` too."""
    applies: Callable[["Pipeline"], bool] = lambda run: True
    """Whether an analysis has anything of this kind."""
    tables: Mapping[str, Callable[[Result], pd.DataFrame]] = field(default_factory=dict)
    """Each becomes an attribute in Python, a CSV file, a sheet, and a table in the app."""
    summary: Callable[["Pipeline"], Iterable[Finding]] | None = None
    methods: Callable[["Pipeline"], Iterable[str]] | None = None
    """Its sentences in the methods paragraph."""


def run_quietly(stage: Stage[Any], key: Hashable, work: Work) -> Any:
    return work(None)


@dataclass(frozen=True, eq=False, repr=False)
class Pipeline:
    """A table, and every choice that leads from it to the results; see `choices.py`."""

    raw: Dataset
    """The data as they were read, before any preparation."""
    recipe: Recipe = field(default_factory=Recipe)
    design: Design | None = None
    """Which columns are the classes, the subject and time; None takes the data as they are."""
    fdr: float = 0.05
    gene_sets: GeneSets | None = None
    second: "Pipeline | None" = None
    """Another study, in which the modules are looked for again."""
    genes: tuple[str, ...] = ()
    compare: tuple[str, ...] = ()
    all_pairs: bool = False
    module_names: Mapping[str, str] = field(default_factory=dict)
    """The user's own, each under the id of a hub, as numbers change with the choices."""
    estimate: bool | None = None
    method: str = DEFAULT_METHOD
    options: FitOptions = field(default_factory=FitOptions)
    value: float | None = None
    keep_gross: bool = False
    with_agreement: bool = False
    n_resamples: int | None = None
    """For each pair's bootstrap stability, if that is wanted."""
    with_png: bool = False
    """Whether each figure is saved as PNG too, which would slow a whole study noticeably."""
    notes: tuple[str, ...] = ()
    """What was guessed in reading the data."""
    remedies: tuple[Caution, ...] = ()
    """For the notes on uncertain guesses, the other way to read the file."""
    settings: Mapping[str, str] = field(default_factory=dict)
    """The lessons', as a link carries them."""
    sources: tuple[Path, ...] = ()
    """The files that were read, which no result may replace."""
    notice: str = ""
    """What to tell the reader of an analysis that another version saved."""
    only: tuple[Stage[Any], ...] | None = None
    """The stages that the summary and the files tell of; None is all that apply."""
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
        return sys.maxsize if self.all_pairs else _MOST_PAIRS

    def __getitem__(self, stage: Stage[Result]) -> Result:
        """Return a stage's result, after running it and the stages before it if need be."""
        key = self._key(stage)
        if key not in self._results:
            inputs = [self[n] if isinstance(n, Stage) else getattr(self, n) for n in stage.needs]

            @explaining_memory_failure("this analysis")
            def work(progress: Progress | None) -> Result:
                if stage.activity:
                    return stage.compute(*inputs, n_jobs=self.n_jobs, progress=progress)
                return stage.compute(*inputs)

            self._results[key] = self.runner(stage, key, work)
        return self._results[key]

    def _key(self, stage: Stage[Any]) -> Hashable:
        if stage.name not in self._keys:
            inputs = [
                self._key(need) if isinstance(need, Stage) else _describe(getattr(self, need))
                for need in stage.needs
            ]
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


def results_of(pipeline: Pipeline, stages: Iterable[Stage[Any]]) -> dict[Hashable, Any]:
    """Compute some stages, and return their results in the form that `remember` takes."""
    return {pipeline._key(stage): pipeline[stage] for stage in stages}


def remember(pipeline: Pipeline, results: Mapping[Hashable, Any]) -> None:
    pipeline._results.update(results)


def includes(pipeline: Pipeline, stage: Stage[Any]) -> bool:
    """Whether the summary, the files and the report hold this stage."""
    return (pipeline.only is None or stage in pipeline.only) and stage.applies(pipeline)


def included(pipeline: Pipeline, stage: Stage[Result]) -> Result | None:
    """Return the stage's result, or None if this analysis does without it."""
    return pipeline[stage] if includes(pipeline, stage) else None


def _describe(choice: object) -> str:
    if isinstance(choice, Pipeline):
        return repr((choice.raw.digest, choice.design, choice.recipe))
    return choice.digest if isinstance(choice, Dataset) else repr(choice)
