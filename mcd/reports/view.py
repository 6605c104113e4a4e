"""An analysis with a selection in it, and what its figures draw of that selection."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import pandas as pd

from mcd.analysis import network as graphs
from mcd.analysis.design.columns import classes_and_covariates
from mcd.analysis.heatmaps import ExpressionMap, TraitMap, expression_map, trait_map
from mcd.analysis.modules.names import NAMES, module_titles
from mcd.analysis.modules.stage import N_HUBS
from mcd.analysis.study import LABELS, NOUN, SYMBOLS
from mcd.analysis.traits.stage import TRAITS, TRENDS, is_hidden
from mcd.core.runtime.arrays import Integers, to_correlation
from mcd.estimators.fitting import Fit
from mcd.pipeline.findings import table_of
from mcd.pipeline.pipeline import Pipeline, included, includes
from mcd.pipeline.stages import AGREEMENT, DATA, ESTIMATE, MODULES, PAIRS, STABILITY, SUBMODULES
from mcd.plots.network import LONGEST_LABEL
from mcd.reports.summaries import traits_of

MOST_VARIABLES_SHOWN = 500  # of an estimate, in a heatmap or a sheet; more cost as much as the fit
MOST_NONZERO_EDGES = 125_000  # every pair of 500 variables
MOST_FOUND_EDGES = 5000  # more make a network that nobody can read
LEAST_LINK = 0.4  # the weakest correlation between two modules that the map draws
# As many as a page can name:
MOST_MODULES_DRAWN = 40
_MOST_ROWS = 56
_MOST_TRAITS_DRAWN = 16
_MOST_HUBS_DRAWN = 24
_MOST_PAIRS_DRAWN = 100


@dataclass(frozen=True, eq=False)
class View:
    analysis: Pipeline
    found: tuple[str, ...] = ()
    """If any, the figures show only these variables and their partners."""
    module: int = 0
    """Or only this module."""
    group: int = 0
    """Or only this tight group."""
    pair: tuple[str, ...] = ()
    """Variables to add to whatever is shown."""
    renamed: Mapping[str, str] = field(default_factory=dict)
    """The files that are written under another name, as the user has one of the usual name."""
    drawn: dict[tuple[str, str], bytes] = field(default_factory=dict, init=False)
    """The figures' files so far, by kind and format, as the report repeats some."""

    @property
    def is_tested(self) -> bool:
        """Whether there are modules and tested pairs, and not an estimate alone."""
        return includes(self.analysis, PAIRS)

    @property
    def estimate(self) -> Fit | None:
        return included(self.analysis, ESTIMATE)

    @property
    def noun(self) -> str:
        return self.analysis[NOUN]

    @property
    def marked(self) -> set[str]:
        return {*self.found, *self.pair}

    @cached_property
    def module_of(self) -> pd.Series:
        """Each variable's module, or 0."""
        run = self.analysis
        return run[MODULES].labels if self.is_tested else pd.Series(0, run[DATA].names)

    @cached_property
    def members(self) -> list[str]:
        """The variables of the selected tight group or module, hubs first."""
        if self.group:
            return self.analysis[SUBMODULES].members(self.group)
        return self.analysis[MODULES].members(self.module) if self.module else []

    @property
    def title(self) -> str:
        return f"tight group {self.group}" if self.group else f"module {self.module}"

    @property
    def is_small(self) -> bool:
        """Whether one figure can name every variable."""
        return len(self.module_of) <= _MOST_ROWS

    def or_largest_module(self) -> Self:
        """Select the largest module if nothing is selected, as no network can show a study."""
        is_open = not (self.members or self.found) and self.module_of.any()
        return replace(self, module=1) if is_open else self

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """The pairs that the test found; without a test, those that are non-zero."""
        run, fit = self.analysis, self.estimate
        if self.is_tested:
            table = table_of(run, "pairs")
            return graphs.with_estimate(table, fit.covariance, run[DATA]) if fit else table
        counts = included(run, AGREEMENT), included(run, STABILITY)
        return graphs.edge_table(run[ESTIMATE].covariance, run[DATA], *counts, MOST_NONZERO_EDGES)

    @property
    def n_pairs(self) -> int:
        """How many there are, listed or not."""
        run = self.analysis
        return run[PAIRS].n_found if self.is_tested else run[ESTIMATE].nonzero_pairs

    @property
    def edges(self) -> pd.DataFrame:
        """The pairs for a network file."""
        return self.pairs.head(MOST_FOUND_EDGES) if self.is_tested else self.pairs

    def selected(self, pairs: pd.DataFrame) -> pd.DataFrame:
        """Keep the pairs within the chosen module or group, or those of the variables sought."""
        ends = pairs[["source", "target"]]
        if self.members:
            return pairs[ends.isin(self.members).all(axis=1)]
        return pairs[ends.isin(self.found).any(axis=1)] if self.found else pairs

    def rows(self, most: int = _MOST_ROWS) -> tuple[list[str], str]:
        """Return about `most` variables of the selection, or else the hubs, and say which."""
        every, nouns = self.analysis[DATA].names, f"{self.noun}s"
        if members := self.members:
            count = f"first {most} of the " * (len(members) > most) + f"{len(members):,}"
            names, which = [*self.found, *members[:most]], f"the {count} {nouns} of {self.title}"
        elif self.found:
            names = list(dict.fromkeys([*self.found, *_ends(self.selected(self.pairs))]))
            names = names[: max(most, len(self.found))]
            which = f"the {nouns} sought and their first partners"
        elif len(every) <= most:
            names, which = every, f"all {len(every):,} {nouns}"
        elif count_drawn := min(self.module_of.max(), MOST_MODULES_DRAWN):
            modules, each = self.analysis[MODULES], max(most // count_drawn, 3)
            names = [name for k in range(count_drawn) for name in modules.members(k + 1)[:each]]
            which = "the hubs of each module"
        else:
            names, which = every[:most], f"the first {most} of {len(every):,} {nouns}"
        return list(dict.fromkeys([*names, *self.pair])), which

    @cached_property
    def heatmap(self) -> tuple[pd.DataFrame, Integers, str]:
        """The estimate's correlations or else the sample's, each row's module, and which rows."""
        data, fit = self.analysis[DATA], self.estimate
        names, which = self.rows(len(data.names) if fit else _MOST_ROWS)
        if fit:
            shown = pd.DataFrame(to_correlation(fit.covariance), data.names, data.names)
        else:
            shown = data.observed_values[names].corr().fillna(0)
        if len(names) > MOST_VARIABLES_SHOWN:
            names = list(shown.loc[names, names].abs().sum().nlargest(MOST_VARIABLES_SHOWN).index)
            which = f"the {len(names)} most connected of {which}"
        order = graphs.clustered_order(shown.loc[names, names].to_numpy())
        modules = self.module_of[names].iloc[order]
        modules = modules.sort_values(key=lambda each: each.mask(each == 0), kind="stable")
        return shown.loc[modules.index, modules.index], modules.to_numpy(), which

    @cached_property
    def expression(self) -> ExpressionMap:
        """Only the first few covariates are drawn, so a module's own follow the classes."""
        data = self.analysis[DATA]
        shown = expression_map(data, self.rows()[0], self.module_of)
        columns = list(shown.covariates)
        classes = columns[: data.classes is not None]
        own = [name for name, _ in traits_of(self.analysis, self.module)] if self.module else []
        order = dict.fromkeys(name for name in [*classes, *own, *columns] if name in columns)
        return replace(shown, covariates=shown.covariates[list(order)])

    @cached_property
    def network(self) -> graphs.Network:
        """A module's hubs with their strongest correlations, or else the first pairs."""
        if self.members:
            names = self.rows()[0][:_MOST_HUBS_DRAWN]
            values = self.analysis[DATA].observed_values[names]
            edges = graphs.strongest_links(values, 0, 2 * len(names))
        else:
            edges = graphs.fair_shares(self.selected(self.pairs), self.module_of, _MOST_PAIRS_DRAWN)
            edges = graphs.within_node_limit(edges)
            if self.is_tested:  # the estimate may be zero for a pair that the test found
                edges = edges.assign(correlation=edges["sample_correlation"])
            names = _ends(edges)
        labels = [self.analysis[LABELS][name] for name in names]
        nodes = pd.DataFrame({"label": labels, "weight": 0.25}, names)
        return graphs.lay_out(nodes.assign(module=self.module_of[names]), edges)

    @cached_property
    def short_titles(self) -> dict[int, str]:
        """What figures call each module. One without a name is known by a hub."""
        run, most = self.analysis, LONGEST_LABEL
        names, symbols, titles = run[NAMES], run[SYMBOLS], module_titles(run)
        for number in names.index[names == ""][:MOST_MODULES_DRAWN]:
            hubs = run[MODULES].members(number)[:N_HUBS]
            hub = next((gene for gene in hubs if symbols[gene] != gene), hubs[0])
            titles[number] = f"{number} · around {symbols[hub]}"
        return {n: t if len(t) <= most else f"{t[: most - 1]}…" for n, t in titles.items()}

    @cached_property
    def module_map(self) -> graphs.Network:
        """The largest modules, joined where their scores correlate."""
        modules = self.analysis[MODULES]
        sizes = modules.table["size"].head(MOST_MODULES_DRAWN)
        edges = graphs.strongest_links(modules.scores[sizes.index], LEAST_LINK, 2 * len(sizes))
        labels = [self.short_titles[number] for number in sizes.index]
        nodes = pd.DataFrame({"label": labels, "weight": sizes / sizes.max(), "module": 1})
        return graphs.lay_out(nodes.rename_axis(None), edges)

    @cached_property
    def trait_map(self) -> TraitMap:
        modules, data = self.analysis[MODULES], self.analysis[DATA]
        scores, traits = modules.scores.iloc[:, :MOST_MODULES_DRAWN], classes_and_covariates(data)
        has_classes = data.classes is not None
        return trait_map(scores, traits, self.analysis[TRAITS], _MOST_TRAITS_DRAWN, has_classes)

    @cached_property
    def trait_marks(self) -> pd.DataFrame:
        """What to write in each cell that passes its test: r, or an arrow if r misses the trend."""
        shown = self.trait_map
        marks = shown.correlations.map(lambda r: f"{r:.2f}".replace("0.", ".").replace("-", "−"))
        for row in filter(is_hidden, self.analysis[TRAITS].itertuples()):
            if row.module in marks.index and row.fact in marks:
                marks.loc[row.module, row.fact] = "↑" if TRENDS[row.relation] > 0 else "↓"
        return marks.where(shown.q <= self.analysis.fdr, "")


def _ends(pairs: pd.DataFrame) -> list[str]:
    return list(pd.unique(pairs[["source", "target"]].to_numpy().ravel()))
