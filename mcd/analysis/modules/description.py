"""The modules with their hubs, memberships, scores, stability and relations to the samples."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from mcd.analysis.modules.nested import search_nested
from mcd.analysis.modules.scoring import N_HUBS as N_HUBS
from mcd.analysis.modules.scoring import (
    groups_of,
    hubs,
    mean_correlation,
    mean_profiles,
    sample_scores,
    standardized,
)
from mcd.analysis.modules.search import search_from_pairs
from mcd.analysis.pairs.search import FoundPairs
from mcd.analysis.traits import module_traits
from mcd.core.runtime.arrays import Progress
from mcd.core.runtime.cluster import run_each
from mcd.core.runtime.threads import one_blas_thread
from mcd.data.dataset import Dataset
from mcd.data.preparation import Recipe

N_RESAMPLES = 30
# With fewer variables the time goes to Python, which threads would only pass back and forth.
_WORTH_THREADS = 1000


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
    pairs: FoundPairs | None = None,
    seed: int = 0,
    n_jobs: int | None = None,
    progress: Progress | None = None,
) -> Modules:
    """Find and describe the modules. Given `pairs`, start from those, as `mcd.explore` does."""
    n_jobs = n_jobs if len(data.names) >= _WORTH_THREADS else 1
    search = (
        search_nested(data, seed, n_jobs) if pairs is None else search_from_pairs(data, pairs, seed)
    )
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
