"""The stage that tests every pair of variables, and what is said of the pairs found."""

from collections.abc import Iterator

from mcd.analysis.design.description import describe_tests
from mcd.analysis.pairs.intervals import CONFIDENCE
from mcd.analysis.pairs.search import FoundPairs, find_pairs
from mcd.analysis.study import DATA, LABELS
from mcd.errors import Caution
from mcd.pipeline.pipeline import Finding, Pipeline, Stage

_MOST_SHOWN = 5  # in the summary


def _headline(run: Pipeline) -> str:
    pairs = run[PAIRS]
    count = f"{pairs.n_found:,}" if pairs.n_found else "None"
    return (
        f"{count} of {pairs.n_tested:,} pairs {'was' if pairs.n_found < 2 else 'were'} "
        f"found to be correlated, at a false discovery rate of {100 * run.fdr:g}%."
    )


def _summary(run: Pipeline) -> Iterator[Finding]:
    pairs, labels, headline = run[PAIRS], run[LABELS], _headline(run)
    if (kept := len(pairs.table)) < pairs.n_found:
        headline += f" The strongest {kept:,} are listed; all_pairs=True or --all-pairs lists all."
    best = (
        f"{labels[pair.source]} and {labels[pair.target]}: {pair.sample_correlation:.2f} "
        f"({pair.low:.2f} to {pair.high:.2f}), q = {pair.q:.1g}"
        for pair in pairs.table.head(_MOST_SHOWN).itertuples()
    )
    yield Finding(headline, tuple(best))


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
    yield _headline(run)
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


def pair_cautions(found: FoundPairs) -> Iterator[Caution]:
    if not found.n_found:
        yield Caution(
            "No pair was found, which does not show that there is none. More independent samples, "
            "or fewer variables chosen beforehand, would let weaker correlations show."
        )
