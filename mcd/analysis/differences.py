"""Pairs and modules whose correlation differs between the classes.

Each variable is ranked and standardised within each class, so that differences in mean or spread
cannot pass for differences in correlation.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations_with_replacement
from math import ceil

import numpy as np
import pandas as pd
from scipy import stats

from mcd.analysis.design.description import is_paired
from mcd.analysis.modules.profiles import standardized
from mcd.analysis.modules.stage import MODULES, Modules
from mcd.analysis.pairs.intervals import on_overlap
from mcd.analysis.pairs.rank_null import TRUSTED_COUNT, RankScores, tail_chances
from mcd.analysis.pairs.search import MOST_PAIRS, q_values, share_of_shuffles, shuffled_blocks
from mcd.analysis.study import DATA
from mcd.analysis.traits.testing import TraitTest
from mcd.core.additions.linear_model import unit_columns
from mcd.core.runtime.arrays import (
    Floats,
    Integers,
    Progress,
    center_columns,
    fisher_z,
    part_of,
    variable_blocks,
)
from mcd.core.runtime.cluster import run_each
from mcd.core.runtime.seeds import Stream, generator
from mcd.core.runtime.threads import one_blas_thread
from mcd.data.covariates import as_groups
from mcd.data.dataset import Dataset
from mcd.data.depth import DEPTH_DEGREE
from mcd.data.validation import list_names
from mcd.errors import DataError
from mcd.pipeline.pipeline import Finding, Pipeline, Stage

LEAST_CLASS = 6  # samples, or subjects, for a correlation within a class
_AMPLE_CLASS = 20  # cells, for a module's test however few of its members they detect
_NEGLIGIBLE = 0.1  # a difference under this share of a module's mean correlation is not tested
Scores = list[np.ndarray]
"""For each class, samples × variables."""
Block = tuple[slice, slice]
Estimate = tuple[np.ndarray, np.ndarray | int]
"""One class's Fisher z for a block of pairs, and the weight of each."""

_SIDE = 512  # variables on each side of a block of pairs
_LEAST_SHUFFLES, _MOST_SHUFFLES = 20, 1000  # blocks that make the null distribution
_SHUFFLES_A_TASK = 10
_WELL_FOUND = 50  # with more pairs found, fewer shuffles do
# Within a class, a variable this spiky is nearly always tied, and its correlations are accidents.
_MOST_KURTOSIS = 6
_STEPS, _BINS = 200, 8000  # normal scores are counted in steps of 1/200, up to 40


@dataclass(frozen=True, eq=False)
class Differences:
    pairs: pd.DataFrame
    """Those with q ≤ the rate: `source`, `target`, `q`, `difference`, and `in CLASS` for each.

    That is NaN for a class in which either variable is nearly always tied, and so is not tested.
    """
    modules: pd.DataFrame
    """Every module: `module`, `q`, `difference`, and its mean rank correlation `in CLASS`."""
    classes: tuple[str, ...]
    """Those that were compared."""
    too_small: list[str]
    n_found: int


def _large_classes(data: Dataset) -> dict[str, Integers]:
    """Return the samples of each class that is large enough to compare."""
    codes, levels = pd.factorize(data.classes)
    rows = {str(level): np.flatnonzero(codes == code) for code, level in enumerate(levels)}
    # Where each subject lies in one class, a class's size is its number of subjects.
    subjects = None if is_paired(data) else data.subject_codes
    units = np.arange(len(codes)) if subjects is None else subjects
    return {name: each for name, each in rows.items() if len(set(units[each])) >= LEAST_CLASS}


def check_compared(data: Dataset, compared: Sequence[str]) -> None:
    """Raise DataError unless `compared` is empty, or names two or more of the classes."""
    if not compared:
        return
    if data.classes is None:
        raise DataError("There are no classes to compare. Choose the column that holds them.")
    names = [str(name) for name in data.classes.dropna().unique()]
    if len(set(compared)) < 2 or not set(compared) <= set(names):
        raise DataError(
            f"A comparison takes two different classes of {list_names(names, most=20)}; got "
            f"{list_names(compared)}."
        )


@one_blas_thread()
def find_differences(
    data: Dataset,
    modules: Modules | None,
    fdr: float,
    seed: int = 0,
    compared: Sequence[str] = (),
    n_jobs: int | None = None,
    progress: Progress | None = None,
) -> Differences | None:
    """Compare correlations between all the classes, or those `compared`; None without classes."""
    check_compared(data, compared)
    if data.classes is None:
        return None
    large, wanted = _large_classes(data), compared or list(map(str, data.classes.dropna().unique()))
    classes = {name: large[name] for name in wanted if name in large}
    small = [name for name in wanted if name not in large]
    if len(classes) < 2:
        tail = ["q", "difference"]
        pairs = pd.DataFrame(columns=["source", "target", *tail])
        return Differences(pairs, pd.DataFrame(columns=["module", *tail]), (), small, 0)
    X = data.observed_values.to_numpy(dtype=float)
    parts = {name: X[rows] for name, rows in classes.items()}
    ranks = [RankScores.of(_within_class(data, rows)) for rows in classes.values()]
    scores = [_usable_scores(each.scores.T) for each in ranks]
    if data.counts is not None:  # removing depth unties the zeros, but they still say nothing
        is_detected = (data.counts.values > 0).loc[data.values.index, data.values.columns]
        for part, rows in zip(scores, classes.values(), strict=True):
            part[:, is_detected.iloc[rows].sum() < LEAST_CLASS] = 0
    ends, q, n_found = _differing_pairs(scores, ranks, fdr, seed, n_jobs, progress)
    names = np.array(data.names, dtype=object)
    table = pd.DataFrame({"source": names[ends[0]], "target": names[ends[1]], "q": q})
    within = {
        name: np.where(np.abs(usable).sum(axis=0)[ends].all(axis=0), _pearson(part, ends), np.nan)
        for (name, part), usable in zip(parts.items(), scores, strict=True)
    }
    samples = data.values.index[np.concatenate(list(classes.values()))]
    shares = [np.full(len(r.basis), r.nominal_freedom / (len(r.basis) - 1)) for r in ranks]
    freedom = pd.Series(np.concatenate(shares), samples)
    of_modules = _test_modules(dict(zip(parts, scores, strict=True)), freedom, data, modules, seed)
    return Differences(_with_classes(table, within), of_modules, tuple(parts), small, n_found)


def _within_class(data: Dataset, rows: Integers) -> Dataset:
    """Return one class, with what was adjusted for in its own model if its samples allow that."""
    part = replace(data, uncentered=None, parts_in_factors=None).after("", data.values.iloc[rows])
    if part.degrees_of_freedom >= LEAST_CLASS - 1:
        return part
    # The values are adjusted already, and their ties must survive its rounding errors.
    values = pd.DataFrame(np.round(standardized(part.values), 10), *part.values.axes)
    return replace(part, values=values, adjusted_for=())


def _test_modules(
    scores: dict[str, np.ndarray],
    freedom: pd.Series,
    data: Dataset,
    modules: Modules | None,
    seed: int,
) -> pd.DataFrame:
    """`freedom` has, for each row of the scores, the share of its class's freedom that is left."""
    samples = freedom.index
    numbers = [] if modules is None else modules.table.index.tolist()
    Z = np.vstack(list(scores.values())).astype(float)
    classes = pd.Series(np.repeat(list(scores), [len(part) for part in scores.values()]))
    within, p = {name: np.full(len(numbers), np.nan) for name in scores}, np.ones(len(numbers))
    sizes = classes.map(classes.value_counts())
    for place, number in enumerate(numbers):
        assert modules is not None
        members = Z[:, (modules.labels == number).to_numpy()]
        usable = classes.map({name: members[classes == name].any(axis=0).sum() for name in scores})
        rows = (usable > 1).to_numpy()
        if data.counts is not None:  # a few cells say too little of a few of the members
            rows = rows & ((sizes >= _AMPLE_CLASS) | (usable >= usable.max() / 2)).to_numpy()
        m, members, among = usable[rows].to_numpy(), members[rows], classes[rows]
        squares = np.square(members).sum(axis=1) / m
        # Each sample's part in the mean correlation, which is these over the squares.
        products = (np.square(members.sum(axis=1)) / m - squares) / (m - 1)
        means = pd.Series(products).groupby(among.to_numpy()).mean()
        for name, mean in means.items():
            within[name][place] = mean
        if means.max() - means.min() > _NEGLIGIBLE * modules.table.loc[number, "mean_correlation"]:
            influence = products - products.mean() * squares
            if data.counts is not None:
                influence = _with_equal_spread(influence, among.to_numpy(), m)
            else:  # batches leave a class fewer free samples than a shuffle takes it to have
                departures = pd.Series(influence).groupby(among.to_numpy()).transform("mean")
                influence -= (departures * (1 - np.sqrt(freedom[rows].to_numpy()))).to_numpy()
            random = generator(seed, Stream.DIFFERENCES, 1, number)
            some = replace(
                data.after("", data.values.loc[samples[rows]]), counts=None, adjusted_for=()
            )
            if test := TraitTest.of(as_groups(among.set_axis(samples[rows])), some):
                p[place] = test.test(standardized(test.values(influence[:, None])), random)[1, 0]
    q = stats.false_discovery_control(p) if numbers else p
    table = _with_classes(pd.DataFrame({"module": numbers, "q": q}), within)
    return table.sort_values("q", kind="stable", ignore_index=True)


def _with_equal_spread(influence: Floats, classes: np.ndarray, n_members: Integers) -> Floats:
    """Scale each class by its own spread, as Welch's test does.

    A small class detects few of a module's members, and so its mean correlation is far noisier.
    """
    by_class = pd.Series(influence).groupby(classes)
    by_chance, sizes = 2 / (n_members * (n_members - 1)), by_class.transform("size").to_numpy()
    variances = np.maximum(by_class.transform("var").to_numpy(), by_chance)
    weights = (sizes - 1 - DEPTH_DEGREE) / sizes / variances
    return (influence - np.average(influence, weights=weights)) * np.sqrt(weights)


def _pearson(X: Floats, ends: np.ndarray) -> Floats:
    """Return each pair's correlation over the samples in which both variables were observed."""
    rows, correlations = np.ascontiguousarray(X.T), []
    for block in variable_blocks(len(X), ends.shape[1]):
        is_seen = ~np.isnan(pair := rows[ends[:, block]]).any(axis=0)
        first, second = (on_overlap(np.nan_to_num(each), is_seen) for each in pair)
        correlations.append(np.einsum("ij,ij->i", first, second))
    return np.concatenate(correlations)


def _with_classes(table: pd.DataFrame, within: dict[str, Floats]) -> pd.DataFrame:
    columns = pd.DataFrame({f"in {name}": values for name, values in within.items()})
    return table.assign(difference=columns.max(axis=1) - columns.min(axis=1)).join(columns)


def _usable_scores(unit: np.ndarray) -> np.ndarray:
    """Scale columns of length one to variance one, or to zero if they are too spiky to test."""
    scores = unit * np.sqrt(len(unit))
    is_usable = np.mean(scores**4, axis=0) <= min(_MOST_KURTOSIS, len(unit) / 2)
    return (scores * is_usable).astype(np.float32)


def _differing_pairs(
    scores: Scores,
    ranks: list[RankScores],
    fdr: float,
    seed: int,
    n_jobs: int | None,
    progress: Progress | None,
) -> tuple[np.ndarray, Floats, int]:
    """Return the two variables and the q-value of the strongest pairs found, and their number."""
    p = scores[0].shape[1]
    sides = [slice(start, start + _SIDE) for start in range(0, p, _SIDE)]
    blocks, n_pairs = list(combinations_with_replacement(sides, 2)), p * (p - 1) // 2
    shuffles = shuffled_blocks(n_pairs) * 2**19 / (n_pairs / len(blocks))
    n_tasks = ceil(np.clip(shuffles, _LEAST_SHUFFLES, _MOST_SHUFFLES) / _SHUFFLES_A_TASK)
    shuffle, total = partial(_by_chance, scores, blocks, seed), n_tasks + len(blocks)
    by_chance = shuffle(0)  # enough to tell which pairs may be found, and about how many
    chance = np.maximum(*map(_p_values, by_chance))

    observed, kept = np.zeros(_BINS, np.int64), np.empty((3, 0), np.int32)
    count = partial(_observed, scores, ranks, max(int(np.sum(chance > 2 * fdr)), 1))
    for counts, some in run_each(count, blocks, n_jobs, part_of(progress, 0, total)):
        observed, kept = observed + counts, np.hstack([kept, some])
        if kept.shape[1] > MOST_PAIRS:
            kept = kept[:, np.argpartition(-kept[2], MOST_PAIRS)[:MOST_PAIRS]]
    observed[0] = 0
    share = share_of_shuffles(int(observed[q_values(chance, observed) <= fdr].sum()), _WELL_FOUND)
    more = range(1, ceil(n_tasks * share))
    by_chance += sum(run_each(shuffle, more, n_jobs, part_of(progress, len(blocks), total)))
    chance = np.maximum(*map(_p_values, by_chance))
    q = q_values(chance, observed) if observed.any() else np.ones(_BINS)
    kept = kept[:, q[kept[2]] <= fdr]
    kept = kept[:, np.lexsort((kept[1], kept[0], -kept[2]))]
    return kept[:2], q[kept[2]], int(observed[q <= fdr].sum())


def _estimate(part: np.ndarray, block: Block) -> Estimate:
    first, second = (unit_columns(center_columns(part[:, side])) for side in block)
    return _fisher(first.T @ second, len(part)), len(part) - 3


def _effective_estimate(ranks: RankScores, block: Block) -> Estimate:
    every = np.arange(len(ranks.scores))
    r, freedom, ceiling = ranks.pairwise(every[block[0]], every[block[1]])
    sizes = np.minimum(freedom if ceiling is None else freedom / ceiling**2, ranks.nominal_freedom)
    return _fisher(r, np.maximum(sizes + 1, 1)), np.maximum(sizes - 2, 0)


def _fisher(r: np.ndarray, n: np.ndarray | int) -> np.ndarray:
    nearly_one = 1 - 0.5 / n  # a perfect rank correlation is no miracle in a few
    return fisher_z(np.clip(r, -nearly_one, nearly_one))


def _disagreement(estimates: Iterable[Estimate], scores: Scores, block: Block) -> np.ndarray:
    """Return, in bins, a normal score of how far the classes' Fisher z disagree; 0 if untested.

    A class is left out of a pair's test unless both variables are usable in its `scores`.
    """
    rows, columns = (np.array([s[:, side].any(axis=0) for s in scores], "f4") for side in block)
    counts = rows.T @ columns
    weights, sums, squares = np.zeros((3, *counts.shape), np.float32)
    for (z, size), first, second in zip(estimates, rows, columns, strict=True):
        weight = np.outer(first, second) * size
        weights += weight
        weight *= z
        sums += weight
        squares += weight * z
    freedom = np.maximum(counts - 1, 1)
    chi_squared = np.maximum(squares - sums**2 / np.maximum(weights, 1e-6), 0)
    # Wilson and Hilferty's cube root puts any number of classes on one scale.
    score = (np.cbrt(chi_squared / freedom) - 1 + 2 / (9 * freedom)) * np.sqrt(4.5 * freedom)
    bins = np.clip(score * _STEPS, 1, _BINS - 1).astype(np.int16) * (counts > 1)
    return np.triu(bins, k=1) if block[0] == block[1] else bins


def _by_chance(scores: Scores, blocks: list[Block], seed: int, task: int) -> Integers:
    random, counts = generator(seed, Stream.DIFFERENCES, 0, task), np.zeros((2, _BINS), np.int64)
    for _ in range(_SHUFFLES_A_TASK):
        rows, columns = blocks[random.integers(len(blocks))]
        sides = [rows] if rows == columns else [rows, columns]
        some = [np.hstack([part[:, side] for side in sides]) for part in scores]
        block = (slice(0, _SIDE), slice(0, _SIDE) if rows == columns else slice(_SIDE, None))
        for each, parts in zip(counts, _shuffles(some, random), strict=True):
            estimates = (_estimate(part, block) for part in parts)
            each += np.bincount(_disagreement(estimates, some, block).ravel(), minlength=_BINS)
    return counts


def _shuffles(scores: Scores, random: np.random.Generator) -> Iterator[Scores]:
    pooled, cuts = np.vstack(scores), np.cumsum([len(part) for part in scores])[:-1]
    # Zeros in place of an unusable variable would act as missing samples in the other classes.
    is_unusable = np.vstack([np.broadcast_to(~part.any(axis=0), part.shape) for part in scores])
    pooled[is_unusable] = random.uniform(-np.sqrt(3), np.sqrt(3), is_unusable.sum())
    yield np.split(pooled[random.permutation(len(pooled))], cuts)
    yield [random.permuted(part, axis=0) for part in scores]


def _observed(
    scores: Scores, ranks: list[RankScores], least: int, block: Block
) -> tuple[Integers, np.ndarray]:
    """Return the block's histogram, and the two variables and the bin of each pair from `least`."""
    bins = _disagreement((_effective_estimate(each, block) for each in ranks), scores, block)
    rows, columns = np.nonzero(bins >= least)
    kept = np.array([rows + block[0].start, columns + block[1].start, bins[rows, columns]])
    return np.bincount(bins.ravel(), minlength=_BINS), kept.astype(np.int32)


def _p_values(counts: Integers) -> Floats:
    if counts[2:].sum() < TRUSTED_COUNT:
        return np.ones(_BINS)
    tested = np.append(0, counts[1:])  # the first bin holds the pairs that were not
    p = tail_chances(tested, stats.norm.sf(np.arange(_BINS) / _STEPS))
    return np.append(1.0, p[:-1])  # a shuffle that ties with a pair may round into the bin below


def _headline(run: Pipeline) -> str:
    differences, least = run[DIFFERENCES], f"{LEAST_CLASS} independent samples"
    if not (differences and (names := differences.classes)):
        return f"No correlations were compared, as that takes two classes of {least} each."
    between = f"'{names[0]}' and '{names[1]}'" if run.compare else f"the {len(names)} classes"
    headline = (
        f"At a false discovery rate of {100 * run.fdr:g}%, correlation differs between "
        f"{between} in {differences.n_found:,} of the pairs and "
        f"{(differences.modules['q'] <= run.fdr).sum()} of the modules."
    )
    if small := differences.too_small:
        headline += f" Left out, with under {least}: {list_names(small, most=20)}."
    if not differences.n_found:
        headline += " Differences take many samples to show: about 50 a class for one of 0.6."
    return headline


def _methods(run: Pipeline) -> Iterator[str]:
    if (differences := run[DIFFERENCES]) and differences.classes:
        yield (
            "Classes were compared by Fisher's z of the rank correlations within each, against "
            "permutations of the class labels and of the variables; modules, by their mean "
            f"correlation. {_headline(run)}"
        )


DIFFERENCES = Stage(
    "differences",
    find_differences,
    (DATA, MODULES, "fdr", "seed", "compare"),
    activity="Comparing classes",
    applies=lambda run: run[DATA].classes is not None,
    tables={
        "differences": lambda found: found and found.pairs,
        "module_differences": lambda found: found and found.modules,
    },
    summary=lambda run: [Finding(_headline(run))],
    methods=_methods,
)
