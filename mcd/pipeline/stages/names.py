"""The stages that say what the modules and tight groups are: their gene sets, and their names."""

from collections.abc import Iterator, Mapping

import pandas as pd

from mcd.analysis.modules.description import Modules
from mcd.analysis.modules.enrichment import Enrichment, find_enrichment, fold_sets, name_groups
from mcd.analysis.modules.submodules import Submodules
from mcd.data.dataset import Dataset
from mcd.genes.sets import GeneSets
from mcd.pipeline.pipeline import Finding, Pipeline, Stage
from mcd.pipeline.stages.modules import MODULES, modules_headline
from mcd.pipeline.stages.study import DATA, LABELS
from mcd.pipeline.stages.submodules import SUBMODULES, submodules_headline

_MOST_SHOWN, _MOST_GROUPS_SHOWN, _HUBS_SHOWN = 10, 5, 5


def _find_enrichment(
    groups: Modules | Submodules, gene_sets: GeneSets | None, data: Dataset
) -> Enrichment:
    return find_enrichment(groups.labels, gene_sets, data)


def enrichment_headline(run: Pipeline) -> str:
    result = run[ENRICHMENT]
    if run.gene_sets is None and not result.n_tested:
        return result.note
    return (
        f"{result.n_matched:,} of the {result.n_background:,} analysed genes are in the gene sets, "
        f"and {result.n_tested:,} of the {result.n_sets:,} sets hold enough of them to test. "
        f"Matches of a module and a set beyond chance: {(result.table['q'] <= run.fdr).sum():,}."
    )


def _enrichment_summary(run: Pipeline) -> Iterator[Finding]:
    # With the shipped sets, the modules' names say what was found.
    if len(run[MODULES].table) and (run.gene_sets is not None or not run[ENRICHMENT].n_tested):
        yield Finding(enrichment_headline(run))


def _enrichment_methods(run: Pipeline) -> Iterator[str]:
    if run[ENRICHMENT].n_tested and len(run[MODULES].table):
        yield run[ENRICHMENT].note
        if run.gene_sets is None:
            yield (
                "The sets are described by Liberzon et al. (2015), Gillespie et al. (2022), "
                "Martens et al. (2021) and Ashburner et al. (2000)."
            )


ENRICHMENT: Stage[Enrichment] = Stage(
    "enrichment",
    _find_enrichment,
    (MODULES, "gene_sets", DATA),
    tables={"enrichment": lambda enrichment: enrichment.table},
    summary=_enrichment_summary,
    methods=_enrichment_methods,
)
DISTINCT_SETS = Stage("distinct sets", fold_sets, (ENRICHMENT, "fdr"))
"""Each module's gene sets that pass the false discovery rate, with near duplicates folded."""
GROUP_ENRICHMENT = Stage("group enrichment", _find_enrichment, (SUBMODULES, "gene_sets", DATA))


def _name_modules(enrichment: Enrichment, modules: Modules, own: Mapping[str, str]) -> pd.Series:
    names = name_groups(enrichment).reindex(modules.table.index, fill_value="")
    for hub, name in own.items():
        if number := modules.labels.get(hub, 0):
            names[number] = name
    return names


def module_titles(run: Pipeline) -> dict[int, str]:
    """Return what to call each module: its number, and its name if it has one."""
    return {n: f"{n} · {name}" if name else f"Module {n}" for n, name in run[NAMES].items()}


def hub_labels(run: Pipeline, members: list[str], count: int = _HUBS_SHOWN) -> str:
    return ", ".join(run[LABELS].get(name, name) for name in members[:count])


def titles_in_sentences(run: Pipeline) -> dict[int, str]:
    return {n: f"Module {n} ({name})" if name else f"Module {n}" for n, name in run[NAMES].items()}


def _summary(run: Pipeline) -> Iterator[Finding]:
    modules, titles = run[MODULES], titles_in_sentences(run)
    lines = [
        f"{titles[number]}, of {size:,}: {hub_labels(run, modules.members(number))}"
        for number, size in modules.table["size"].head(_MOST_SHOWN).items()
    ]
    if len(modules.table) > _MOST_SHOWN:
        lines.append(f"And {len(modules.table) - _MOST_SHOWN} more.")
    yield Finding(modules_headline(modules), tuple(lines))


NAMES: Stage[pd.Series] = Stage(
    "names", _name_modules, (ENRICHMENT, MODULES, "module_names"), summary=_summary
)
"""Each module's name, from the user or from its best gene set; empty if it has none."""


def _group_summary(run: Pipeline) -> Iterator[Finding]:
    groups, names = run[SUBMODULES], run[GROUP_NAMES]
    lines = (
        f"Group {number} ({name}), of {groups.table.loc[number, 'size']:,}: "
        + hub_labels(run, groups.members(number), 3)
        for number, name in names[names != ""].head(_MOST_GROUPS_SHOWN).items()
    )
    yield Finding(submodules_headline(groups), tuple(lines))


GROUP_NAMES: Stage[pd.Series] = Stage(
    "group names", name_groups, (GROUP_ENRICHMENT,), summary=_group_summary
)
