"""Tight groups: variables that move together beyond the table's broad trends.

The largest principal components are scaled down until none dominates. What still correlates
is then clustered by average linkage, down to a level that chance does not reach.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from sklearn.utils.extmath import randomized_svd

from mcd.analysis.modules.linkage import average_linkage
from mcd.analysis.modules.profiles import Profiles
from mcd.analysis.modules.refining import LEAST_SIZE
from mcd.analysis.modules.scoring import (
    groups_of,
    hubs,
    mean_correlation,
    mean_profiles,
    numbered_by_size,
    sample_scores,
    standardized,
)
from mcd.analysis.study import DATA
from mcd.core.additions.linear_model import unit_columns
from mcd.core.runtime.arrays import Progress
from mcd.core.runtime.cluster import run_each
from mcd.core.runtime.seeds import Stream, generator
from mcd.core.runtime.threads import one_blas_thread
from mcd.data.dataset import Dataset
from mcd.pipeline.pipeline import Pipeline, Stage

MOST_COMPONENTS = 20
# The smallest group has this eigenvalue at most, so a lower cap would flatten it too.
_LEAST_CAP = float(LEAST_SIZE)
# The cut, in standard deviations of all the correlations. In a small table the groups themselves
# inflate that deviation, hence the upper limit.
_DEVIATIONS, _HIGHEST_CUT = 3.25, 0.6
_SHUFFLED_VARIABLES, _MOST_SHUFFLES = 15_000, 20


@dataclass(frozen=True, eq=False)
class Submodules:
    labels: pd.Series
    """Each variable's tight group, numbered from the largest; 0 is none."""
    table: pd.DataFrame
    """A row a group: `size`, `hubs`, `mean_correlation`."""
    scores: pd.DataFrame
    """Samples × groups: the standardised mean of the standardised members."""
    own_membership: pd.Series
    """Each variable's correlation with its group's mean; 0 without a group."""
    n_flattened: int
    """How many principal components were scaled down."""
    cut: float
    """The least mean correlation, after that, at which two clusters were merged."""

    def members(self, group: int) -> list[str]:
        """Return the group's variables, its hubs first."""
        own = self.own_membership[self.labels == group]
        return own.sort_values(ascending=False, kind="stable").index.tolist()


@one_blas_thread()
def find_submodules(
    data: Dataset, seed: int = 0, n_jobs: int | None = None, progress: Progress | None = None
) -> Submodules:
    """Find the tight groups of five or more variables. A group may cross broad modules."""
    profiles, p = Profiles.of(data), len(data.names)
    flat, n_flattened = _flattened(profiles.scores(), profiles.freedom)
    cut = min(float(np.tanh(_DEVIATIONS * _typical_correlation(flat))), _HIGHEST_CUT)

    n_shuffles = int(np.clip(_SHUFFLED_VARIABLES // p, 1, _MOST_SHUFFLES))
    by_chance = partial(_level_by_chance, profiles, cut, seed)
    for done, level in enumerate(run_each(by_chance, range(n_shuffles), n_jobs), 1):
        cut = max(cut, level)
        if progress:
            progress(done, n_shuffles + 1)
    clusters = groups_of(average_linkage(flat, cut, LEAST_SIZE).labels + 1)
    labels = numbered_by_size([each for each in clusters if len(each) >= LEAST_SIZE], p)
    if progress:
        progress(n_shuffles + 1, n_shuffles + 1)

    groups, names = groups_of(labels), pd.Index(data.names, name="variable")
    numbers = pd.RangeIndex(1, len(groups) + 1, name="submodule")
    unit, membership = standardized(data.values), pd.Series(0.0, names)
    for group, profile in zip(groups, mean_profiles(unit, groups).T, strict=True):
        membership.iloc[group] = profile @ unit[:, group]
    columns = {
        "size": np.bincount(labels)[1:],
        "hubs": [hubs(membership.iloc[group]) for group in groups],
        "mean_correlation": [mean_correlation(unit.T[group]) for group in groups],
    }
    return Submodules(
        pd.Series(labels, names, name="submodule"),
        pd.DataFrame(columns, numbers),
        sample_scores(data, groups, numbers),
        membership,
        n_flattened,
        cut,
    )


def _flattened(rows: np.ndarray, freedom: int) -> tuple[np.ndarray, int]:
    """Return the rows with their leading eigenvalues capped, and how many those are."""
    count = max(min(MOST_COMPONENTS, freedom // 2, len(rows)), 1)
    _, singular, axes = randomized_svd(rows, count, n_iter=4, random_state=0)
    cap = max(singular[-1], np.sqrt(_LEAST_CAP))
    axes, excess = axes[singular > cap], 1 - cap / singular[singular > cap]
    flat = rows - (rows @ axes.T * excess.astype(np.float32)) @ axes
    return unit_columns(flat.T).T, len(excess)


def _typical_correlation(rows: np.ndarray) -> float:
    """Return the root mean square of the correlations between different rows."""
    p, n = rows.shape
    products = rows @ rows.T if p < n else rows.T @ rows  # they have the same sum of squares
    total = np.square(products, dtype=float).sum() - np.count_nonzero(rows.any(axis=1))
    return float(np.sqrt(max(total, 0) / max(p * (p - 1), 1)))


def _level_by_chance(profiles: Profiles, cut: float, seed: int, index: int) -> float:
    """Return the level at which unrelated variables first form a group, or `cut` if it is lower."""
    noise = profiles.noise(generator(seed, Stream.SUBMODULES, index))
    return average_linkage(_flattened(noise, profiles.freedom)[0], cut, LEAST_SIZE).tightest


def submodules_headline(groups: Submodules) -> str:
    labels, count = groups.labels, len(groups.table)
    if not count:
        return "No tight group was found."
    hold = "tight group holds" if count == 1 else "tight groups hold"
    return f"{count} {hold} {(labels > 0).sum():,} of the {len(labels):,} variables."


def _methods(run: Pipeline) -> Iterator[str]:
    groups = run[SUBMODULES]
    flattening = ""
    if groups.n_flattened:
        flattening = f", after capping the largest eigenvalues ({groups.n_flattened} of them)"
    yield (
        f"Tight groups of five or more were sought by average linkage on correlations{flattening}. "
        f"The tree was cut at {groups.cut:.2f}, where unrelated variables under the same design "
        f"formed no group. {submodules_headline(groups)}"
    )


def _members(groups: Submodules) -> pd.DataFrame:
    columns = {"submodule": groups.labels, "membership": groups.own_membership}
    return pd.DataFrame(columns).reset_index()


SUBMODULES: Stage[Submodules] = Stage(
    "submodules",
    find_submodules,
    (DATA, "seed"),
    activity="Finding tight groups",
    tables={"submodules": _members, "submodule_summary": lambda groups: groups.table.reset_index()},
    methods=_methods,
)
