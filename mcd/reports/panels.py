"""What is known of one module, gathered for the app's card and the report's panel."""

from dataclasses import dataclass

import pandas as pd

from mcd.analysis.modules.names import DISTINCT_SETS, GROUP_NAMES, module_titles
from mcd.pipeline.pipeline import Pipeline, included, includes
from mcd.pipeline.stages import ENRICHMENT, MODULES, NAMES, PAIRS, REPLICATION, SUBMODULES
from mcd.reports.relations import traits_of
from mcd.reports.summaries import brief_labels, hub_columns

_HUBS, _MOST_LISTED = 5, 3


@dataclass(frozen=True)
class ModulePanel:
    number: int
    name: str
    size: int
    mean_correlation: float
    stability: float
    hubs: str
    best_trait: str | None
    """The trait that it goes with most, if it goes with any."""
    lines: dict[str, list[str]]
    """Under each heading that applies: traits, gene sets, replication and tight groups."""


def module_panel(run: Pipeline, number: int, with_groups: bool = True) -> ModulePanel:
    modules, traits = run[MODULES], traits_of(run, number)
    row, lines = modules.table.loc[number], {}
    if len(modules.traits):
        relations = [words for _, words in traits]
        lines["Goes with"] = _first_few(relations) or ["No class or trait, beyond chance"]
    if includes(run, ENRICHMENT) and run[ENRICHMENT].n_tested:
        sets = run[DISTINCT_SETS]
        lines["Gene sets"] = [
            f"{each.name}: {each.overlap} of its {each.set_size} genes here (q = {each.q:.1g})"
            for each in sets[sets["module"] == number].head(_MOST_LISTED).itertuples()
        ] or ["None, beyond chance"]
    if replication := included(run, REPLICATION):
        lines["Second table"] = [describe_replication(replication.table, number)]
    if with_groups and includes(run, PAIRS):
        groups = tight_groups(run)
        own = groups[groups["module"] == number].sort_values(
            "name", key=lambda n: n == "", kind="stable"
        )
        first_hubs = brief_labels(run, (run[SUBMODULES].members(n)[0] for n in own.index))
        described = [
            f"{each.Index}: {each.name or f'around {hub}'}, of {each.size}"
            for each, hub in zip(own.itertuples(), first_hubs, strict=True)
        ]
        if described:
            lines["Tight groups"] = _first_few(described)
    return ModulePanel(
        number,
        run[NAMES][number],
        int(row["size"]),
        row["mean_correlation"],
        row["stability"],
        ", ".join(brief_labels(run, modules.members(number)[:_HUBS])),
        traits[0][0] if traits else None,
        lines,
    )


def describe_replication(table: pd.DataFrame, number: int) -> str:
    row = table.set_index("module").loc[number]
    verdict = str(row["verdict"])
    verdict = verdict[:1].upper() + verdict[1:]
    return verdict if pd.isna(row["q"]) else f"{verdict} (q = {row['q']:.1g})"


def tight_groups(run: Pipeline) -> pd.DataFrame:
    """Return each tight group's `name`, `size`, and the `module` of most members."""
    groups = run[SUBMODULES]
    is_grouped = groups.labels > 0
    homes = pd.crosstab(groups.labels[is_grouped], run[MODULES].labels[is_grouped])
    columns = {"name": run[GROUP_NAMES], "size": groups.table["size"]}
    return pd.DataFrame({**columns, "module": homes.idxmax(axis=1) if len(homes) else 0})


def group_overview(run: Pipeline, first_module: int) -> pd.DataFrame:
    """Return a row for each tight group, with those of one module first."""
    groups, titles = tight_groups(run), module_titles(run)
    groups = groups.sort_values("module", key=lambda each: each != first_module, kind="stable")
    columns = {
        "Group": groups.index,
        **({"Name": groups["name"]} if (groups["name"] != "").any() else {}),
        "Size": groups["size"],
        "Mostly of module": [titles.get(number, "None") for number in groups["module"]],
        **hub_columns(run, (run[SUBMODULES].members(n)[:_HUBS] for n in groups.index)),
    }
    return pd.DataFrame(columns).reset_index(drop=True)


def _first_few(lines: list[str]) -> list[str]:
    rest = len(lines) - _MOST_LISTED
    if rest <= 0:
        return lines
    return [*lines[: _MOST_LISTED - 1], f"{lines[_MOST_LISTED - 1]}; and {rest} more"]
