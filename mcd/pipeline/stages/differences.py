"""The stage that compares correlations between the classes."""

from collections.abc import Iterator

from mcd.analysis.differences import find_differences
from mcd.pipeline.pipeline import Finding, Pipeline, Stage
from mcd.pipeline.stages.modules import MODULES
from mcd.pipeline.stages.study import DATA


def differences_headline(run: Pipeline) -> str:
    differences, fdr = run[DIFFERENCES], run.fdr
    if not (differences and differences.classes and fdr):
        return "Correlations could not be compared between the classes."
    names = differences.classes
    between = f"'{names[0]}' and '{names[1]}'" if run.compare else f"the {len(names)} classes"
    headline = (
        f"At a false discovery rate of {100 * fdr:g}%, correlation differs between "
        f"{between} in {differences.n_found:,} of the pairs and "
        f"{(differences.modules['q'] <= fdr).sum()} of the modules."
    )
    if differences.n_found:
        return headline
    return f"{headline} Differences take many samples to show: about 50 a class for one of 0.6."


def _methods(run: Pipeline) -> Iterator[str]:
    if (differences := run[DIFFERENCES]) and differences.classes:
        yield (
            "Classes were compared by Fisher's z of the rank correlations within each, against "
            "permutations of the class labels and of the variables; modules, by their mean "
            f"correlation. {differences_headline(run)}"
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
    summary=lambda run: [Finding(differences_headline(run))],
    methods=_methods,
)
