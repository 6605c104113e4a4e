"""The stage that tests every pair of variables, and what is said of the pairs found."""

from collections.abc import Iterator

import pandas as pd

from mcd.analysis.design.description import describe_tests
from mcd.analysis.pairs.intervals import CONFIDENCE
from mcd.analysis.pairs.search import FoundPairs, find_pairs
from mcd.analysis.study import DATA, LABELS
from mcd.data.dataset import Dataset
from mcd.data.gene_lists import without_repeat_mark
from mcd.data.validation import list_names
from mcd.errors import Caution
from mcd.pipeline.pipeline import Finding, Pipeline, Stage

_MOST_SHOWN = 5  # in the summary
_STRONGEST = 100  # pairs that are checked for copies
_COPY = 0.995  # a higher correlation is more likely one thing measured twice


def pairs_headline(pairs: FoundPairs) -> str:
    count = f"{pairs.n_found:,}" if pairs.n_found else "None"
    return (
        f"{count} of {pairs.n_tested:,} pairs {'was' if pairs.n_found < 2 else 'were'} "
        f"found to be correlated, at a false discovery rate of {100 * pairs.fdr:g}%."
    )


def _summary(run: Pipeline) -> Iterator[Finding]:
    labels = run[LABELS]
    best = (
        f"{labels[pair.source]} and {labels[pair.target]}: {pair.sample_correlation:.2f} "
        f"({pair.low:.2f} to {pair.high:.2f}), q = {pair.q:.1g}"
        for pair in run[PAIRS].table.head(_MOST_SHOWN).itertuples()
    )
    yield Finding(pairs_headline(run[PAIRS]), tuple(best))


def _methods(run: Pipeline) -> Iterator[str]:
    data = run[DATA]
    yield (
        f"Every pair of {len(data.names):,} variables was tested by Spearman's rank correlation, "
        "against a null distribution from permuting each variable, pooled over pairs with like "
        "ties and widened for samples that are noisy throughout. The q-values are Benjamini and "
        "Hochberg's (1995)."
    )
    if data.removed_effects:
        yield (
            "The effects that were removed were regressed out of the ranks and of each "
            "permutation too, and samples were permuted only within their groups; "
            f"{data.degrees_of_freedom:,} degrees of freedom were left."
        )
    yield from describe_tests(data)
    yield pairs_headline(run[PAIRS])
    yield (
        f"Sample correlations are Pearson's, with {CONFIDENCE:.0%} intervals from Fisher's z and "
        "the larger of its normal-theory and jackknife standard errors; the intervals make no "
        "allowance for the selection of pairs."
    )


PAIRS = Stage(
    "pairs",
    find_pairs,
    (DATA, "fdr", "seed", "most_pairs"),
    activity="Testing pairs",
    tables={"pairs": lambda found: found.table},
    summary=_summary,
    methods=_methods,
)


def pair_cautions(found: FoundPairs, data: Dataset) -> Iterator[Caution]:
    if not found.n_found:
        yield Caution(_nothing_found(found, data))


def cut_list_cautions(found: FoundPairs) -> Iterator[Caution]:
    """Say if only the strongest of the pairs found are listed."""
    if (kept := len(found.table)) < found.n_found:
        yield Caution(
            f"Of the {found.n_found:,} pairs found, only the {kept:,} strongest are kept. The "
            "command lists them all with --all-pairs, and Python with all_pairs=True."
        )


def copy_cautions(found: FoundPairs, symbols: pd.Series) -> Iterator[Caution]:
    """Warn if leading pairs are rows of one gene; `symbols` has each variable's symbol or id."""
    top = found.table.head(_STRONGEST)
    if top.empty:
        return
    source, target = (
        top[end].map(symbols).map(without_repeat_mark) for end in ("source", "target")
    )
    copies = top[(source == target) | (top["sample_correlation"] > _COPY)]
    if len(copies):
        example = f"'{copies['source'].iloc[0]}' and '{copies['target'].iloc[0]}'"
        text = (
            f"Of the first {len(top)} pairs, {len(copies)} may be one thing measured twice, having "
            f"the same name or all but the same values, such as {example}."
        )
        if len(shared := source[source == target].unique()):
            text += f" Several rows stand for {list_names(shared)}."
        yield Caution(text)


def _nothing_found(found: FoundPairs, data: Dataset) -> str:
    samples, more = f"{len(data.values):,} samples", "More samples"
    if data.subject_codes is not None:
        samples, more = f"{samples} of {data.subject_codes.max() + 1:,} subjects", "More subjects"
    among = f"With {samples} and {found.n_tested:,} pairs to test"
    reach = (
        "not even a perfect correlation could be detected on its own"
        if found.detectable is None
        else f"a lone correlation must reach about {found.detectable:.2f} to be detected"
    )
    return (
        f"No pair was found at a false discovery rate of {100 * found.fdr:g}%, which does not "
        f"show that there is none. {among}, {reach}. {more}, or fewer variables chosen "
        "beforehand, would lower that bar."
    )
