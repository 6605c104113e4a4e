"""The stages that find modules, and describe them."""

from collections.abc import Iterator

import pandas as pd

from mcd.analysis.modules.description import N_RESAMPLES, Modules, find_modules
from mcd.analysis.modules.nested import counts_of_repeats
from mcd.analysis.modules.search import uses_ranks
from mcd.pipeline.pipeline import Pipeline, Stage
from mcd.pipeline.stages.study import DATA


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
    lambda data, recipe, seed, **work: find_modules(data, recipe, seed=seed, **work),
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
