"""The pairs of variables that are correlated, at a stated false discovery rate.

Every pass works on one block of pairs at a time, so memory does not grow with their number.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import combinations_with_replacement, product
from math import ceil, sqrt
from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from mcd.analysis.pairs.intervals import correlations_with_intervals
from mcd.analysis.pairs.rank_null import BINS, BLOCK, RankScores, bin_of, normal_p_values, p_values
from mcd.core.runtime.arrays import Floats, Integers, Progress, part_of
from mcd.core.runtime.cluster import Item, Result, run_each
from mcd.core.runtime.seeds import Stream, generator
from mcd.core.runtime.threads import one_blas_thread
from mcd.data.dataset import Dataset
from mcd.data.selection import is_one_gene
from mcd.errors import DataError

DEFAULT_FDR = 0.05
MOST_PAIRS = 1_000_000
# The first discovery needs a chance of fdr / pairs, which must be counted several times over.
_SHUFFLES_A_PAIR = 400
_MOST_BLOCKS_FOR_THAT = 16
_WELL_FOUND = 300  # with more pairs found, fewer shuffles do
_MARGIN = 100  # by which ties may make normal theory's p-values too small
_LEAST_SIDE = 384  # of a block of shuffled pairs
_MOST_REMEMBERED = 2**24  # pairs, whose correlations need then be computed only once
_MANY_CELLS = 2000  # among more the tail is smooth, and a shuffle is slow
_VARIABLES_FOR_NOISE = 500  # enough to measure how noisy the samples are
_KEPT = np.dtype([("row", "i4"), ("column", "i4"), ("bin", "i2"), ("q", "f8")])


@dataclass(frozen=True, eq=False)
class FoundPairs:
    table: pd.DataFrame
    """The pairs that pass the rate, best supported first; no more than were asked for."""
    n_found: int
    n_tested: int


class _Block(NamedTuple):
    kind: int
    """Which pair of strata it belongs to."""
    rows: Integers
    columns: Integers

    @property
    def is_diagonal(self) -> bool:
        return bool(self.rows[0] == self.columns[0])

    @property
    def n_pairs(self) -> int:
        size = len(self.rows)
        return size * (size - 1) // 2 if self.is_diagonal else size * len(self.columns)


def check_fdr(fdr: object) -> None:
    if isinstance(fdr, bool) or not isinstance(fdr, Real) or not 0 < float(fdr) < 1:
        raise DataError(
            f"fdr, the false discovery rate, must be a number between 0 and 1, such as 0.05 for "
            f"5%; got {fdr!r}."
        )


@one_blas_thread()
def find_pairs(
    data: Dataset,
    fdr: float = DEFAULT_FDR,
    seed: int = 0,
    most: int = MOST_PAIRS,
    n_jobs: int | None = None,
    progress: Progress | None = None,
) -> FoundPairs:
    """Test Spearman's correlation against shuffled data, then apply Benjamini and Hochberg.

    The test allows for the data's subjects, time, depth and gaps. All the pairs found are counted,
    and the `most` strongest are kept.
    """
    if len(data.names) < 2:
        raise DataError("Pairs need two variables, and there is one. Keep more variables.")
    ranks = RankScores.of(data)
    strata = ranks.strata()
    levels = list(combinations_with_replacement(strata, 2))
    kinds = [_Block(kind, strata[a], strata[b]) for kind, (a, b) in enumerate(levels)]
    blocks = [block for whole in kinds for block in _split(whole)]
    n_tested = sum(whole.n_pairs for whole in kinds)
    n_blocks = shuffled_blocks(n_tested)
    if data.counts is not None:
        n_blocks *= min(_MANY_CELLS / len(data.values), 1)
    least = min(_MOST_BLOCKS_FOR_THAT / len(kinds), 1)
    needs = [max(whole.n_pairs / n_tested * n_blocks, least) for whole in kinds]
    total = 2 * len(blocks) + sum(map(ceil, needs))

    def each(task: Callable[[Item], Result], items: list[Item], done: int) -> Iterator[Result]:
        return run_each(task, items, n_jobs, part_of(progress, done, total))

    observed, counted = np.zeros((len(kinds), BINS), np.int64), []
    for block, (counts, bins) in zip(blocks, each(partial(_count, ranks), blocks, 0), strict=True):
        observed[block.kind] += counts
        counted.append((block, bins if n_tested <= _MOST_REMEMBERED else None))
    noise = ranks.shared_noise(observed.sum(axis=0))

    # Normal theory says roughly how many will be found, and so how far out the null must be known.
    rough = q_values(normal_p_values(ranks.nominal_freedom), observed.sum(axis=0))
    share = share_of_shuffles(int(observed[:, rough <= fdr / _MARGIN].sum()))
    shuffles = [
        (whole, number, max(round(BLOCK * sqrt(need * share / ceil(need * share))), _LEAST_SIDE))
        for whole, need in zip(kinds, needs, strict=True)
        for number in range(ceil(need * share))
    ]
    by_chance, p = np.zeros_like(observed), np.ones(observed.shape)
    for kind, counts in each(partial(_count_by_chance, ranks, seed), shuffles, len(blocks)):
        by_chance[kind] += counts
    for kind in np.flatnonzero(observed.any(axis=1)).tolist():
        is_untied = levels[kind] == (0, 0)
        p[kind] = p_values(by_chance[kind], ranks.nominal_freedom, is_untied, noise)
    q = q_values(p, observed)

    found = (observed * (q <= fdr)).sum(axis=0)
    has_room = np.cumsum(found[::-1])[::-1] - found < most
    wanted = np.where((q <= fdr) & has_room, q, np.nan)
    kept = _strongest(each(partial(_collect, ranks, wanted), counted, total - len(blocks)), most)
    table = _pair_table(data, ranks, kept["row"], kept["column"], kept["q"])
    return FoundPairs(table, int(found.sum()), n_tested)


def q_values(p: Floats, counts: Integers) -> Floats:
    """Adjust as Benjamini and Hochberg do, where `counts` tests share each p-value."""
    order = np.argsort(p, axis=None, kind="stable")
    ranks = np.maximum(np.cumsum(counts.ravel()[order]), 1)
    q = np.empty(p.size)
    q[order] = np.minimum.accumulate((p.ravel()[order] * counts.sum() / ranks)[::-1])[::-1]
    return np.minimum(q, 1).reshape(p.shape)


def _split(whole: _Block, size: int = BLOCK) -> Iterator[_Block]:
    rows, columns = (np.split(side, range(size, len(side), size)) for side in whole[1:])
    parts = combinations_with_replacement(rows, 2) if whole.is_diagonal else product(rows, columns)
    return (_Block(whole.kind, *part) for part in parts)


def shuffled_blocks(n_pairs: int) -> float:
    """Return how many blocks of shuffled pairs make the null distribution."""
    share = n_pairs / BLOCK**2
    return max(share, min(_SHUFFLES_A_PAIR * share, _MOST_BLOCKS_FOR_THAT))


def share_of_shuffles(n_found: int, well_found: int = _WELL_FOUND) -> float:
    """Return the share of them that will do: the more is found, the less extreme is the cut."""
    return well_found / max(n_found, well_found)


def _count_by_chance(
    ranks: RankScores, seed: int, job: tuple[_Block, int, int]
) -> tuple[int, Integers]:
    (kind, rows, columns), number, side = job
    return kind, ranks.by_chance(rows, columns, generator(seed, Stream.PAIRS, kind, number), side)


def _count(ranks: RankScores, block: _Block) -> tuple[Integers, np.ndarray]:
    """Return how many of the block's pairs are in each bin, and each one's bin."""
    bins = bin_of(ranks.correlations(block.rows, block.columns))
    once = bins[~np.tri(len(bins), dtype=bool)] if block.is_diagonal else bins.ravel()
    return np.bincount(once, minlength=BINS), bins


def _collect(
    ranks: RankScores, wanted: Floats, job: tuple[_Block, np.ndarray | None]
) -> np.ndarray:
    """Return the block's pairs whose bin has a q-value in `wanted`."""
    block, bins = job
    bins = bin_of(ranks.correlations(block.rows, block.columns)) if bins is None else bins
    q = wanted[block.kind]
    rows, columns = np.nonzero(bins >= np.append(np.isfinite(q), True).argmax())
    is_wanted = np.isfinite(q[bins[rows, columns]]) & ((rows < columns) | (not block.is_diagonal))
    rows, columns = rows[is_wanted], columns[is_wanted]
    ends = np.sort([block.rows[rows], block.columns[columns]], axis=0)
    fields = [*ends, bins[rows, columns], q[bins[rows, columns]]]
    return np.asarray(np.rec.fromarrays(fields, dtype=_KEPT))


def _strongest(parts: Iterable[np.ndarray], most: int) -> np.ndarray:
    kept = np.empty(0, _KEPT)
    for part in parts:
        kept = np.concatenate([kept, part]) if len(part) else kept
        if len(kept) > most:
            kept = kept[np.argpartition(-kept["bin"], most)[:most]]
    return kept


def _pair_table(
    data: Dataset, ranks: RankScores, rows: Integers, columns: Integers, q: Floats
) -> pd.DataFrame:
    """Return the pairs of these variables with their intervals, best supported first.

    Pairs that join two rows of one gene come last.
    """
    sample, low, high = correlations_with_intervals(data, rows, columns)
    names = np.array(data.names, dtype=object)
    table = pd.DataFrame(
        {
            "source": names[rows],
            "target": names[columns],
            "sample_correlation": sample,
            "low": low,
            "high": high,
            "q": q,
            "rank_correlation": ranks.rank_correlations(rows, columns).round(6).clip(-1, 1),
        }
    )
    order = np.lexsort((-np.abs(sample), -table["rank_correlation"].abs(), q))
    order = order[np.argsort(is_one_gene(data, rows, columns)[order], kind="stable")]
    return table.iloc[order].reset_index(drop=True)


@one_blas_thread()
def find_partners(
    data: Dataset, name: str, fdr: float = DEFAULT_FDR, seed: int = 0
) -> pd.DataFrame:
    """Test one variable against every other, as `find_pairs` does, with q over these tests alone.

    The table has the columns of the pairs, best supported first, and `source` is always `name`.
    """
    if name not in data.values.columns or len(data.names) < 2:
        raise DataError(f"Partners need '{name}' and another variable among those prepared.")
    ranks, place = RankScores.of(data), np.array([data.names.index(name)])
    every, strata = np.arange(len(data.names)), ranks.strata()
    bins, p = bin_of(ranks.correlations(place, every)[0]), np.ones(len(every))
    some = every[:: len(every) // _VARIABLES_FOR_NOISE + 1]
    typical = bin_of(ranks.correlations(some, some))[np.triu_indices(len(some), k=1)]
    noise = ranks.shared_noise(np.bincount(typical, minlength=BINS))
    is_untied = place[0] in strata.get(0, ())
    for level, members in strata.items():
        by_chance = ranks.by_chance(place, members, generator(seed, Stream.PAIRS, level))
        chances = p_values(by_chance, ranks.nominal_freedom, is_untied and level == 0, noise)
        p[members] = chances[bins[members]]
    others = np.delete(every, place)
    q = stats.false_discovery_control(p[others])
    found = others[q <= fdr]
    return _pair_table(data, ranks, place.repeat(len(found)), found, q[q <= fdr])
