"""Tests whether each module's genes also move together in a second table.

They must keep more than a trace of their correlation, and correlate more than random sets of the
analysed genes do: where one trend runs through a whole table, any set is correlated.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

from mcd.analysis.modules.profiles import standardized
from mcd.analysis.modules.refining import LEAST_SIZE, Groups
from mcd.analysis.modules.stage import MODULES, Modules, sample_scores, score_table
from mcd.analysis.pairs.rank_null import RankScores
from mcd.analysis.study import DATA, SECOND
from mcd.core.runtime.arrays import Floats, Integers, Progress
from mcd.core.runtime.cluster import run_each
from mcd.core.runtime.seeds import Stream, generator
from mcd.core.runtime.threads import one_blas_thread
from mcd.data.dataset import Dataset
from mcd.data.validation import list_names
from mcd.errors import Caution
from mcd.genes.matching import match_genes
from mcd.pipeline.pipeline import Finding, Pipeline, Stage
from mcd.wording import counted

REPLICATED, WEAKER = "replicated", "replicated, but weaker"
NOT_REPLICATED, TOO_FEW = "not replicated", "too few shared genes"
N_RANDOM_SETS = 500
_BATCHES = 10  # tasks that share the random sets
# Fewer random sets than this beyond a module are too few to count, so their tail is fitted.
_TRUSTED_COUNT = 10
# A module with a larger share of the genes is hardly different from a random set of them.
_MOST_OF_THE_GENES = 0.9
# Up to this share of a module's first correlation is a trace, which does not count as replication.
_TRACE = 0.1
_FEW_SAMPLES = 15  # with fewer, real modules often fail to replicate
_SAME_SAMPLE = 0.95  # samples of one name are the same if their variables typically correlate so


@dataclass(frozen=True, eq=False)
class Replication:
    table: pd.DataFrame
    """A row a module: `module`, `size`, `shared` genes, their mean rank `correlation` in the first
    table and `correlation_second`, that of `random_sets` in the second, `z` against those, `q`,
    and the `verdict`."""
    scores: pd.DataFrame
    """The second table's samples × modules, from the shared genes; NaN if those are too few."""
    n_shared: int
    """How many of the analysed variables the second table has."""
    cautions: tuple[Caution, ...]

    @property
    def n_replicated(self) -> int:
        return int(self.table["verdict"].isin([REPLICATED, WEAKER]).sum())


@one_blas_thread()
def replicate_modules(
    data: Dataset,
    modules: Modules,
    other: Dataset,
    fdr: float = 0.05,
    seed: int = 0,
    n_jobs: int | None = None,
    progress: Progress | None = None,
) -> Replication:
    """Test the modules of `data` in `other`, which is prepared but not screened."""
    matches, numbers = match_genes(data, other), modules.table.index
    labels = modules.labels[matches.index].to_numpy()
    shared = np.bincount(labels, minlength=len(numbers) + 1)[1:]
    tested = numbers[shared >= LEAST_SIZE]
    table = pd.DataFrame({"size": modules.table["size"], "shared": shared})
    table[["correlation", "correlation_second", "random_sets", "z", "q"]] = np.nan
    scores = pd.DataFrame(np.nan, other.values.index, numbers)
    first, second = _only(data, matches.index), _only(other, pd.Index(matches))
    if len(tested):
        groups = [np.flatnonzero(labels == number) for number in tested]
        before = Groups.of(RankScores.of(first).scores, groups).correlations
        table.loc[tested, "correlation"] = before
        traces = _TRACE * before.clip(0)
        results = _test(RankScores.of(second), groups, traces, seed, n_jobs, progress)
        table.loc[tested, results.columns] = results.to_numpy()
        scores[tested] = sample_scores(second, groups, tested)

    is_found, is_weaker = table["q"] <= fdr, table["correlation_second"] < table["correlation"] / 2
    cases = [shared < LEAST_SIZE, is_found & is_weaker, is_found]
    table["verdict"] = np.select(cases, [TOO_FEW, WEAKER, REPLICATED], NOT_REPLICATED)
    cautions = (*_matching_cautions(table, data, other, matches), *_sample_cautions(first, second))
    return Replication(table.reset_index(), scores, len(matches), cautions)


def _only(data: Dataset, names: pd.Index) -> Dataset:
    return data.after("", data.values.iloc[:, pd.Index(data.names).get_indexer(names)])


def _test(
    ranks: RankScores,
    groups: list[Integers],
    traces: Floats,
    seed: int,
    n_jobs: int | None,
    progress: Progress | None,
) -> pd.DataFrame:
    modules = Groups.of(ranks.scores, groups)
    draw = partial(_random_sets, ranks.scores, groups, seed)
    by_chance = np.vstack(list(run_each(draw, range(_BATCHES), n_jobs, progress)))
    observed = modules.correlations
    has_rivals = modules.sizes <= _MOST_OF_THE_GENES * len(ranks.scores)
    z = (observed - by_chance.mean(axis=0)) / np.maximum(by_chance.std(axis=0), 1e-9)

    reached = (by_chance >= observed - 1e-6).sum(axis=0)
    counted = (reached + 1) / (len(by_chance) + 1)
    skewness = np.zeros(len(groups))
    skewness[has_rivals] = stats.skew(by_chance[:, has_rivals]).clip(0)
    fitted = np.fmin(stats.pearson3.sf(z, skewness), counted)
    against_sets = np.where(reached < _TRUSTED_COUNT, fitted, counted) * has_rivals

    # The variance of a sum of m variables is proportional to 1 + (m − 1) r, and scatters as χ².
    freedom = np.array([ranks.freedom_of_group(group) for group in groups])
    ratios = (1 + (modules.sizes - 1) * observed) / (1 + (modules.sizes - 1) * traces)
    against_traces = stats.chi2.sf(freedom * ratios, freedom)
    columns = {
        "correlation_second": observed,
        "random_sets": by_chance.mean(axis=0),
        "z": np.where(has_rivals, z, np.nan),
        "q": stats.false_discovery_control(np.maximum(against_sets, against_traces)),
    }
    return pd.DataFrame(columns)


def _random_sets(scores: Floats, groups: list[Integers], seed: int, batch: int) -> Floats:
    """Return draws × modules: the mean correlation of as many genes, picked at random."""
    random = generator(seed, Stream.REPLICATION, batch)
    orders = (random.permutation(len(scores)) for _ in range(N_RANDOM_SETS // _BATCHES))
    return np.array(
        [Groups.of(scores, [order[group] for group in groups]).correlations for order in orders]
    )


def _matching_cautions(
    table: pd.DataFrame, data: Dataset, other: Dataset, matches: pd.Series
) -> Iterator[Caution]:
    if len(table) and (table["verdict"] == TOO_FEW).all():
        yield Caution(
            f"The tables share too few genes to test any module: {len(matches):,} of the "
            f"{len(data.names):,} analysed. The first names them like "
            f"{list_names(data.names, most=3)}, and the second like "
            f"{list_names(other.names, most=3)}. Give both the same ids, or a column of symbols. "
            "For distant species, that is a column of the human orthologues' symbols."
        )
    elif len(partly := table.index[table["shared"] < (table["size"] / 2).clip(lower=LEAST_SIZE)]):
        yield Caution(
            f"The second table lacks many genes of module {list_names(partly, most=12)}. A verdict "
            f"is on the shared genes alone, and under {LEAST_SIZE} are too few to test."
        )
    if len(whole := table.index[table["q"].notna() & table["z"].isna()]):
        yield Caution(
            f"Module {whole[0]} holds nearly all the shared genes, so it was not compared with "
            "random sets of them. A trend through the whole second table would replicate it."
        )


def _sample_cautions(first: Dataset, second: Dataset) -> Iterator[Caution]:
    if len(first.names) < LEAST_SIZE:
        return
    if len(second.values) < _FEW_SAMPLES:
        yield Caution(
            f"The second table has only {len(second.values)} samples, so a real module may well "
            "fail to replicate in it."
        )
    named_alike = first.values.index.intersection(second.values.index)
    if len(named_alike) >= LEAST_SIZE:
        own, others = (standardized(each.values.loc[named_alike]) for each in (first, second))
        if np.median((own * others).sum(axis=0)) > _SAME_SAMPLE:
            yield Caution(
                f"{len(named_alike):,} samples are in both tables, so the second is no independent "
                "test of the modules. Remove those samples from one of them."
            )


def _headline(result: Replication) -> str:
    n_tested = int((result.table["verdict"] != TOO_FEW).sum())
    shared = counted(result.n_shared, "shared variable")
    second = f"the second table ({len(result.scores):,} samples, {shared})"
    if not n_tested:
        return f"No module could be tested in {second}."
    return f"Modules that replicate in {second}: {result.n_replicated} of the {n_tested} tested."


def _summary(run: Pipeline) -> Iterator[Finding]:
    result = run[REPLICATION]
    lines = (
        f"{str(verdict).capitalize()}: module {list_names(numbers, most=12)}"
        for verdict, numbers in result.table.groupby("verdict")["module"]
        if verdict != REPLICATED
    )
    yield Finding(_headline(result), tuple(lines))


def _methods(run: Pipeline) -> Iterator[str]:
    yield "A second table was prepared by itself."
    yield from run[SECOND].steps
    yield (
        "Genes were matched by id or symbol. Each module's mean rank correlation in the second "
        f"table was compared with that of {N_RANDOM_SETS} random sets of the shared genes and with "
        "a tenth of its own in the first table; the larger p-value was adjusted over the "
        "modules. " + _headline(run[REPLICATION])
    )


REPLICATION: Stage[Replication] = Stage(
    "replication",
    replicate_modules,
    (DATA, MODULES, SECOND, "fdr", "seed"),
    activity="Testing the modules in the second table",
    applies=lambda run: run.second is not None,
    tables={
        "replication": lambda result: result.table,
        "replication_scores": lambda result: score_table(result.scores),
    },
    summary=_summary,
    methods=_methods,
)
