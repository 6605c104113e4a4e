"""The stage that finds the modules, with their hubs, memberships, scores and stability."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from mcd.analysis.modules.refining import LEAST_SIZE
from mcd.analysis.modules.scoring import (
    groups_of,
    hubs,
    mean_correlation,
    mean_profiles,
    sample_scores,
    standardized,
)
from mcd.analysis.modules.search import counts_of_repeats, search_nested, uses_ranks
from mcd.analysis.study import DATA
from mcd.analysis.traits.relations import module_traits
from mcd.core.runtime.arrays import Progress
from mcd.core.runtime.cluster import run_each
from mcd.core.runtime.threads import one_blas_thread
from mcd.data.dataset import Dataset
from mcd.data.preparation import Recipe
from mcd.data.validation import list_names
from mcd.errors import Caution
from mcd.pipeline.pipeline import Pipeline, Stage

N_RESAMPLES = 30
# With fewer variables the time goes to Python, which threads would only pass back and forth.
_WORTH_THREADS = 1000
NO_MODULE = (
    f"No module was found: no group of {LEAST_SIZE} or more variables rises and falls together "
    "beyond chance. Look at single pairs, keep more variables, or add samples."
)


@dataclass(frozen=True, eq=False)
class Modules:
    labels: pd.Series
    """Each variable's module, numbered from the largest; 0 is none."""
    table: pd.DataFrame
    """A row a module: `size`, `hubs`, `mean_correlation`, `stability`."""
    memberships: pd.DataFrame
    """Variables × modules: the correlation with the module's score."""
    scores: pd.DataFrame
    """Samples × modules: the standardised mean of the standardised members."""
    traits: pd.DataFrame
    """A row for each module and each trait of the samples, lowest `q` first."""

    def members(self, module: int) -> list[str]:
        """Return the module's variables, its hubs first."""
        own = self.memberships.loc[self.labels == module, module]
        return own.sort_values(ascending=False, kind="stable").index.tolist()

    @property
    def own_membership(self) -> pd.Series:
        """Each variable's membership of its own module; 0 without one."""
        padded = np.column_stack([np.zeros(len(self.labels)), self.memberships])
        return pd.Series(padded[np.arange(len(padded)), self.labels], self.labels.index)


@one_blas_thread()
def find_modules(
    data: Dataset,
    recipe: Recipe,
    seed: int = 0,
    n_jobs: int | None = None,
    progress: Progress | None = None,
) -> Modules:
    """Find and describe the modules."""
    n_jobs = n_jobs if len(data.names) >= _WORTH_THREADS else 1
    search = search_nested(data, seed, n_jobs)
    groups, names = groups_of(search.labels), pd.Index(data.names, name="variable")
    numbers = pd.RangeIndex(1, len(groups) + 1, name="module")

    stability = np.zeros(len(groups))
    resamples = range(N_RESAMPLES if groups else 0)
    for done, overlaps in enumerate(run_each(partial(search.overlaps, seed), resamples, n_jobs), 1):
        stability += overlaps / N_RESAMPLES
        if progress:
            progress(done, N_RESAMPLES)

    unit = standardized(data.values)
    memberships = pd.DataFrame(unit.T @ mean_profiles(unit, groups), names, numbers)
    columns = {
        "size": np.bincount(search.labels)[1:],
        "hubs": [hubs(memberships.iloc[group, place]) for place, group in enumerate(groups)],
        "mean_correlation": [mean_correlation(unit.T[group]) for group in groups],
        "stability": stability,
    }
    labels, table = pd.Series(search.labels, names, name="module"), pd.DataFrame(columns, numbers)
    scores = sample_scores(data, groups, numbers)
    return Modules(labels, table, memberships, scores, module_traits(scores, data, recipe, seed))


def modules_headline(modules: Modules) -> str:
    labels, count = modules.labels, len(modules.table)
    if not count:
        return "No module was found."
    hold = "module holds" if count == 1 else "modules hold"
    return f"{count} {hold} {(labels > 0).sum():,} of the {len(labels):,} variables."


def _methods(run: Pipeline) -> Iterator[str]:
    modules = run[MODULES]
    measure = "rank correlations" if uses_ranks(run[DATA]) else "winsorised correlations"
    start = f"average linkage on {measure}"
    yield (
        f"Signed modules were started from {start}, and were split or "
        "merged by whether their underlying patterns correlate at 0.75. Each variable then joined "
        "the module whose other members it followed best, if it did so beyond chance."
    )
    yield (
        "A module was kept if it had more evidence than any that the search found among "
        "unrelated variables under the same design."
    )
    if not uses_ranks(run[DATA]) and counts_of_repeats(len(modules.labels)):
        yield "A repeat of the search among the most variable added any module that was lost."
    yield modules_headline(modules)
    if len(modules.table):
        yield (
            "A module's score is the standardised mean of its standardised members, membership is "
            "the correlation with it, and stability is the mean Jaccard overlap over "
            f"{N_RESAMPLES} bootstrap resamples, each started from the modules found."
        )
    if len(modules.traits):
        yield (
            "Ranked scores were tested against the classes and each covariate, one at a time, by "
            "permutation, with q-values over all those tests."
        )


def _membership_table(modules: Modules) -> pd.DataFrame:
    own = pd.DataFrame({"module": modules.labels, "membership": modules.own_membership})
    return own.join(modules.memberships.add_prefix("membership_")).reset_index()


MODULES = Stage(
    "modules",
    find_modules,
    (DATA, "recipe", "seed"),
    activity="Finding modules",
    tables={
        "modules": _membership_table,
        "module_summary": lambda modules: modules.table.reset_index(),
        "scores": lambda m: m.scores.add_prefix("module_").rename_axis("sample").reset_index(),
        "traits": lambda modules: modules.traits,
    },
    methods=_methods,
)


def least_stability(n_samples: int) -> float:
    """Return the stability under which a module gets a caution.

    It is low, as even a module that loses half its members in a resample nearly always replicates
    (benchmarks/modules_replication.py). It is higher with few samples, where there is more doubt.
    """
    return 0.5 if n_samples < 20 else 0.4


def module_cautions(modules: Modules, data: Dataset) -> Iterator[Caution]:
    if modules.table.empty:
        yield Caution(NO_MODULE)
    least = least_stability(len(data.values))
    if len(shaky := modules.table.index[modules.table["stability"] < least]):
        yield Caution(
            f"Resampling the samples changes many members of module {list_names(shaky, most=12)} "
            f"(stability under {least}). Such a module usually replicates all the same, but "
            "trust its hubs more than its full list."
        )
