"""The stage that finds tight groups."""

from collections.abc import Iterator

import pandas as pd

from mcd.analysis.modules.submodules import Submodules, find_submodules
from mcd.pipeline.pipeline import Pipeline, Stage
from mcd.pipeline.stages.study import DATA


def submodules_headline(groups: Submodules) -> str:
    labels, count = groups.labels, len(groups.table)
    if not count:
        return "No tight group was found."
    hold = "tight group holds" if count == 1 else "tight groups hold"
    return f"{count} {hold} {(labels > 0).sum():,} of the {len(labels):,} variables."


def _methods(run: Pipeline) -> Iterator[str]:
    groups = run[SUBMODULES]
    flattening = ""
    if groups.n_flattened:
        flattening = f", after capping the largest eigenvalues ({groups.n_flattened} of them)"
    yield (
        f"Tight groups of five or more were sought by average linkage on correlations{flattening}. "
        f"The tree was cut at {groups.cut:.2f}, where unrelated variables under the same design "
        f"formed no group. {submodules_headline(groups)}"
    )


def _members(groups: Submodules) -> pd.DataFrame:
    columns = {"submodule": groups.labels, "membership": groups.own_membership}
    return pd.DataFrame(columns).reset_index()


SUBMODULES: Stage[Submodules] = Stage(
    "submodules",
    find_submodules,
    (DATA, "seed"),
    activity="Finding tight groups",
    tables={"submodules": _members, "submodule_summary": lambda groups: groups.table.reset_index()},
    methods=_methods,
)
