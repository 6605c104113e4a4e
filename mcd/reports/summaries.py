"""Findings as short tables and panels for people, which the app and the report both show."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from mcd.analysis.gene import gene_stage
from mcd.analysis.modules.names import DISTINCT_SETS, module_titles, name_shares
from mcd.analysis.modules.stage import Grouping, Modules
from mcd.analysis.study import DATA, NOUN, SYMBOLS
from mcd.analysis.traits.relations import describe_relation
from mcd.analysis.traits.stage import (
    TRAITS,
    UNPROVEN,
    leanings,
    main_groups,
    related_traits,
)
from mcd.genes.symbols import figure_labels
from mcd.pipeline.pipeline import Pipeline, Stage, included
from mcd.pipeline.stages import ENRICHMENT, GROUP_NAMES, MODULES, NAMES, REPLICATION, SUBMODULES
from mcd.plots.style import shortened
from mcd.wording import describe_q

MODULE_TERMS = (
    "A module is a group of variables that rise and fall together. Its score in a sample is their "
    "standardised mean, and its hubs follow that score most closely. Stability is how much of the "
    "module survives resampling the samples, from 0 to 1."
)
_LONGEST_IN_TEXT = 44  # letters of a label
_HUBS = 5  # that are named for a module
_MOST_LISTED = 3  # under a heading of a panel


def brief_labels(run: Pipeline, names: Iterable[str]) -> dict[str, str]:
    """Return what a table calls each id: as a figure does, cut if long. The CSV files have both."""
    labels = figure_labels(run[SYMBOLS][list(dict.fromkeys(names))])
    return {name: shortened(label, _LONGEST_IN_TEXT) for name, label in labels.items()}


def hub_symbols(run: Pipeline, members: list[str], most: int = _HUBS) -> str:
    return ", ".join(brief_labels(run, members[:most]).values())


def _named_ends(run: Pipeline, pairs: pd.DataFrame) -> pd.DataFrame:
    ends = pairs[["source", "target"]].set_axis([run[NOUN].capitalize(), "Partner"], axis=1)
    return ends.map(brief_labels(run, ends.to_numpy().flat).get)


def module_overview(run: Pipeline) -> pd.DataFrame:
    """Return a row a module."""
    modules, names = run[MODULES], run[NAMES]
    summary = modules.table
    table = pd.DataFrame({"Name": names} if (names != "").any() else {}, summary.index)
    if (shares := name_shares(run)).notna().any():
        table["It covers"] = _as_percent(shares)
    table["Size"] = summary["size"]
    words = {number: f"Perhaps {leaning}" for number, leaning in leanings(run).items()}
    best = related_traits(run).drop_duplicates("module").itertuples()
    words |= {row.module: f"{row.fact}: {row.relation}" for row in best}
    if words:
        table["Goes most with"] = [words.get(number, "") for number in table.index]
    if replication := included(run, REPLICATION):
        table["In the second table"] = replication.table.set_index("module")["verdict"]
    table["Mean r"], table["Stability"] = summary["mean_correlation"], summary["stability"]
    table["Hubs"] = [hub_symbols(run, modules.members(number)) for number in summary.index]
    return table.rename_axis("Module").reset_index()


def replication_overview(run: Pipeline) -> pd.DataFrame:
    table = run[REPLICATION].table
    columns = {
        "Module": table["module"].map(module_titles(run)),
        "Verdict": table["verdict"],
        "Shared": [f"{row.shared:,.0f} of {row.size:,}" for row in table.itertuples()],
        "r here": table["correlation"],
        "r there": table["correlation_second"],
        "q": table["q"],
    }
    return pd.DataFrame(columns)


def pair_overview(run: Pipeline, pairs: pd.DataFrame) -> pd.DataFrame:
    """Return pairs by their labels, with one correlation each."""
    ends = zip(pairs["low"], pairs["high"], strict=True)
    columns = {
        "Correlation": pairs["sample_correlation"],
        "95% interval": [f"{low:.2f} to {high:.2f}" for low, high in ends],
        "q": pairs["q"],
    }
    return _named_ends(run, pairs).assign(**columns)


def partner_overview(run: Pipeline, partners: pd.DataFrame) -> pd.DataFrame:
    return pair_overview(run, partners).iloc[:, 1:]


def difference_overview(run: Pipeline, table: pd.DataFrame, classes: Sequence[str]) -> pd.DataFrame:
    """Name the two extreme classes, so that the table is as wide for ten classes as for two."""
    if "module" in table:
        overview = table["module"].map(module_titles(run)).to_frame("Module")
    else:
        overview = _named_ends(run, table)
    within = table[[f"in {name}" for name in classes]].to_numpy(dtype=float)
    for heading, sign in (("Highest r", 1), ("Lowest r", -1)):
        places = np.nan_to_num(sign * within, nan=-np.inf).argmax(axis=1)
        overview[heading] = [
            f"{row[place]:z.2f} in {classes[place]}" if np.isfinite(row[place]) else ""
            for row, place in zip(within, places, strict=True)
        ]
    return overview.assign(q=table["q"])


def default_module(run: Pipeline) -> int:
    """Return the module to show first: the largest with a name, or that follows the classes."""
    names, traits, followers = run[NAMES], related_traits(run), set(leanings(run))
    if (classes := main_groups(run)) is not None:
        followers.update(traits.loc[traits["fact"] == classes.name, "module"])
    telling = (number for number, name in names.items() if name or number in followers)
    return int(next(telling, min(len(names), 1)))


def traits_of(run: Pipeline, number: int) -> list[tuple[str, str]]:
    """Return the traits to show beside a module, strongest first, each with its words."""
    related = related_traits(run)
    own = related[related["module"] == number]
    found = [(row.fact, describe_relation(row)) for row in own.itertuples()]
    if (classes := main_groups(run)) is not None and (leaning := leanings(run).get(number)):
        found.append((classes.name, f"Perhaps {leaning}, {UNPROVEN}"))
    return found


def trait_to_plot(run: Pipeline, gene: str) -> str | None:
    """Return what to plot a gene against: the classes, or else the trait that it goes with most."""
    traits, groups = run[gene_stage(gene)].traits, main_groups(run)
    related = traits.loc[traits["q"] <= run.fdr, "fact"]
    if run[DATA].classes is None and len(related):
        return str(related.iloc[0])
    return None if groups is None else str(groups.name)


class ModulePanel(NamedTuple):
    number: int
    name: str
    facts: str
    best_trait: str | None
    """The trait that it goes with most, if it goes with any."""
    lines: dict[str, list[str]]
    """Under each heading that applies: hubs, traits, gene sets, replication and tight groups."""


def module_panel(run: Pipeline, number: int, with_groups: bool = True) -> ModulePanel:
    modules, traits = run[MODULES], traits_of(run, number)
    row, lines = modules.table.loc[number], {"Hubs": [hub_symbols(run, modules.members(number))]}
    if len(run[TRAITS]):
        lines["Goes with"] = [words for _, words in traits] or [
            "No class or trait, beyond chance and enough to matter"
        ]
    if run[ENRICHMENT].n_tested:
        sets = run[DISTINCT_SETS]
        lines["Gene sets"] = [
            f"{each.name}: {each.overlap} of its {each.set_size} genes here ({describe_q(each.q)})"
            for each in sets[sets["module"] == number].itertuples()
        ] or ["None, beyond chance"]
    if replication := included(run, REPLICATION):
        verdict, q = replication.table.set_index("module").loc[number, ["verdict", "q"]]
        verdict = verdict[:1].upper() + verdict[1:]
        lines["Second table"] = [verdict if pd.isna(q) else f"{verdict} ({describe_q(q)})"]
    if with_groups:
        own = run[TIGHT_GROUPS]["name"][run[TIGHT_GROUPS]["module"] == number]
        for group, name in own.sort_values(key=lambda each: each == "", kind="stable").items():
            members = run[SUBMODULES].members(group)
            name = name or f"around {hub_symbols(run, members, 1)}"
            lines.setdefault("Tight groups", []).append(f"{group}: {name}, of {len(members)}")
    facts = (
        f"{row['size']:,.0f} {run[NOUN]}s · mean correlation {row['mean_correlation']:.2f} · "
        f"stability {row['stability']:.2f}"
    )
    if pd.notna(share := name_shares(run)[number]):
        facts += f" · the name covers {share:.0%} of them"
    lines = {heading: _first_few(some) for heading, some in lines.items()}
    return ModulePanel(number, run[NAMES][number], facts, traits[0][0] if traits else None, lines)


def _tight_groups(groups: Grouping, modules: Modules, names: pd.Series) -> pd.DataFrame:
    homes = modules.labels.groupby(groups.labels).agg(lambda own: np.bincount(own).argmax())
    return groups.table[["size"]].assign(name=names, module=homes.loc[groups.table.index])


TIGHT_GROUPS = Stage("tight groups' homes", _tight_groups, (SUBMODULES, MODULES, GROUP_NAMES))
"""Each tight group's `name`, `size`, and the `module` of most members."""


def group_overview(run: Pipeline, first_module: int) -> pd.DataFrame:
    """Return a row for each tight group, with those of one module first."""
    groups, titles = run[TIGHT_GROUPS], module_titles(run)
    groups = groups.sort_values("module", key=lambda each: each != first_module, kind="stable")
    shares = _as_percent(name_shares(run, of_groups=True)[groups.index])
    columns = {
        "Group": groups.index,
        **({"Name": groups["name"]} if (groups["name"] != "").any() else {}),
        **({"It covers": shares} if (shares != "").any() else {}),
        "Size": groups["size"],
        "Mostly of module": [titles.get(number, "None") for number in groups["module"]],
        "Hubs": [hub_symbols(run, run[SUBMODULES].members(number)) for number in groups.index],
    }
    return pd.DataFrame(columns).reset_index(drop=True)


def _as_percent(shares: pd.Series) -> pd.Series:
    return shares.map(lambda share: "" if pd.isna(share) else f"{share:.0%}")


def _first_few(lines: list[str]) -> list[str]:
    rest = len(lines) - _MOST_LISTED
    if rest <= 0:
        return lines
    return [*lines[: _MOST_LISTED - 1], f"{lines[_MOST_LISTED - 1]}; and {rest} more"]
