"""A simulation's replicates, and their means and standard errors."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from typing import Self

import pandas as pd

from mcd.core.losses import LOSS_MEANINGS
from mcd.estimators.methods import PAPER_METHOD
from mcd.studies.simulation.design import CONTENDERS, PAPER_METHODS, Design, Outcome, Task

MEASURES = list(LOSS_MEANINGS)
CASE = ["model", "n", "p"]
ROW = [*CASE, "method", "orders"]


@dataclass(frozen=True, eq=False)
class Results:
    design: Design
    replicates: pd.DataFrame
    """The fields of `Task` and `Outcome`, a line for each finished fit."""

    @classmethod
    def collect(cls, design: Design, outcomes: Mapping[Task, Outcome]) -> Self:
        """Put outcomes in the design's order, so that no sum depends on which finished first."""
        tasks = list(filter(design.includes, outcomes))
        tasks.sort(key=lambda task: (design.places[task[:-1]], task.replicate))
        lines = [(*task, *outcomes[task]) for task in tasks]
        frame = pd.DataFrame(lines, columns=[*Task._fields, *Outcome._fields])
        return cls(design, frame.astype(dict.fromkeys(MEASURES, float)))

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A line for each row of the tables, with the paper's figures where it has that row.

        Means are over the fits that did not fail. A measure that is undefined in any of those has
        no mean: averaging the rest would flatter the method.
        """
        failed = self.replicates["failure"] != ""
        groups = self.replicates.assign(failed=failed).groupby(ROW, sort=False)
        failures = groups["failed"].sum()
        columns = {"replicates": groups.size() - failures, "failures": failures}
        for measure in MEASURES:
            defined = groups[measure].count() == columns["replicates"]
            columns[measure] = groups[measure].mean().where(defined)
            columns[f"{measure}_se"] = groups[measure].sem().where(defined)
        columns["positive_definite"] = groups["EN"].count()
        ours = pd.DataFrame(columns)
        theirs = published_figures().set_index(ROW).add_prefix("paper_")
        return ours.join(theirs).reset_index()

    def problems(self) -> list[str]:
        """Say which methods failed or warned, how often, and the first reason."""
        messages = []
        for name, lines in self.replicates.groupby("method", sort=False):
            for column, verb in (("failure", "failed"), ("warning", "warned")):
                if len(reasons := lines.loc[lines[column] != "", column]):
                    count = f"{len(reasons):,} of {len(lines):,} fits"
                    label = CONTENDERS[name].full_label
                    messages.append(f"{label} {verb} in {count}. {reasons.iloc[0]}")
        return messages


@cache
def published_figures() -> pd.DataFrame:
    """Return the means and standard errors, NaN for a dash. The frame is shared: copy to change."""
    with (files(__package__) / "data" / "published.csv").open(encoding="utf-8") as file:
        table = pd.read_csv(file, comment="#", dtype={"model": str})
    names = table["method"].map({CONTENDERS[name].abbreviation: name for name in PAPER_METHODS})
    return table.assign(method=names, n=50, orders=100 * (names == PAPER_METHOD))
