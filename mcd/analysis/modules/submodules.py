"""Tight groups: variables that move together beyond the table's broad trends.

The largest principal components are scaled down until none dominates. What still correlates
is then clustered by average linkage, down to a level that chance does not reach.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from sklearn.utils.extmath import randomized_svd

from mcd.analysis.modules.linkage import average_linkage
from mcd.analysis.modules.profiles import Profiles
from mcd.analysis.modules.refining import LEAST_SIZE, groups_of, numbered_by_size
from mcd.analysis.modules.stage import Grouping, describe_groups
from mcd.analysis.study import DATA
from mcd.core.additions.linear_model import unit_columns
from mcd.core.runtime.arrays import Progress
from mcd.core.runtime.cluster import run_each
from mcd.core.runtime.seeds import Stream, generator
from mcd.core.runtime.threads import one_blas_thread
from mcd.data.dataset import Dataset
from mcd.pipeline.pipeline import Pipeline, Stage

_MOST_COMPONENTS = 20  # that are scaled down
_LEAST_CAP = float(LEAST_SIZE)  # the smallest group's eigenvalue: a lower cap would flatten it too
_DEVIATIONS = 3.25  # the cut, in standard deviations of all the correlations
_HIGHEST_CUT = 0.6  # in a small table the groups themselves inflate that deviation
_SHUFFLED_VARIABLES = 15_000  # over all the shuffles that show what chance reaches
_MOST_SHUFFLES = 20


@one_blas_thread()
def find_submodules(
    data: Dataset, seed: int = 0, n_jobs: int | None = None, progress: Progress | None = None
) -> Grouping:
    """Find the tight groups of five or more variables. A group may cross broad modules."""
    profiles, p = Profiles.of(data), len(data.names)
    flat = _flattened(profiles.scores, profiles.freedom)
    cut = min(float(np.tanh(_DEVIATIONS * _typical_correlation(flat))), _HIGHEST_CUT)
    shuffles = range(np.clip(_SHUFFLED_VARIABLES // p, 1, _MOST_SHUFFLES))
    by_chance = partial(_level_by_chance, profiles, cut, seed)
    cut = max(run_each(by_chance, shuffles, n_jobs, progress))
    clusters = groups_of(average_linkage(flat, cut, LEAST_SIZE).labels + 1)
    labels = numbered_by_size([each for each in clusters if len(each) >= LEAST_SIZE], p)
    return describe_groups(data, labels, "submodule")


def _flattened(rows: np.ndarray, freedom: int) -> np.ndarray:
    """Return the rows with their leading eigenvalues capped."""
    count = max(min(_MOST_COMPONENTS, freedom // 2, len(rows)), 1)
    _, singular, axes = randomized_svd(rows, count, n_iter=4, random_state=0)
    cap = max(singular[-1], np.sqrt(_LEAST_CAP))
    axes, excess = axes[singular > cap], 1 - cap / singular[singular > cap]
    flat = rows - (rows @ axes.T * excess.astype(np.float32)) @ axes
    return unit_columns(flat.T).T


def _typical_correlation(rows: np.ndarray) -> float:
    """Return the root mean square of the correlations between different rows."""
    p, n = rows.shape
    products = rows @ rows.T if p < n else rows.T @ rows  # they have the same sum of squares
    total = np.square(products, dtype=float).sum() - np.count_nonzero(rows.any(axis=1))
    return float(np.sqrt(max(total, 0) / max(p * (p - 1), 1)))


def _level_by_chance(profiles: Profiles, cut: float, seed: int, index: int) -> float:
    """Return the level at which unrelated variables first form a group, or `cut` if it is lower."""
    noise = profiles.noise(generator(seed, Stream.SUBMODULES, index))
    return average_linkage(_flattened(noise, profiles.freedom), cut, LEAST_SIZE).tightest


def _methods(run: Pipeline) -> Iterator[str]:
    yield (
        "Tight groups of five or more were sought by average linkage on correlations, after "
        "capping the largest eigenvalues. The tree was cut where unrelated variables under the "
        f"same design formed no group. {run[SUBMODULES].headline('tight group')}"
    )


SUBMODULES: Stage[Grouping] = Stage(
    "submodules",
    find_submodules,
    (DATA, "seed"),
    activity="Finding tight groups",
    tables={
        "submodules": lambda groups: groups.member_table().reset_index(),
        "submodule_summary": lambda groups: groups.table.reset_index(),
    },
    methods=_methods,
)
