"""An analysis with a selection in it, and the parts of its results that figures draw."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from mcd.analysis.design.columns import classes_and_covariates
from mcd.analysis.heatmaps import ExpressionMap, TraitMap, expression_map, trait_map
from mcd.analysis.modules.names import NAMES, module_titles
from mcd.analysis.modules.stage import N_HUBS, Modules
from mcd.analysis.network import (
    Network,
    arrange,
    edge_table,
    edges_of,
    fair_shares,
    lay_out,
    matrix_of,
    strongest_links,
    with_estimate,
    within_node_limit,
)
from mcd.analysis.study import LABELS, NOUN, SYMBOLS
from mcd.core.runtime.arrays import Floats, invert, to_correlation
from mcd.data.dataset import Dataset
from mcd.estimators.fitting import Fit
from mcd.pipeline.findings import table_of
from mcd.pipeline.pipeline import Pipeline, included, includes
from mcd.pipeline.stages import AGREEMENT, DATA, ESTIMATE, MODULES, PAIRS, STABILITY, SUBMODULES
from mcd.plots.network import LONGEST_LABEL
from mcd.reports.relations import trait_marks, traits_of

# These keep the exports of thousands of variables far cheaper than their fit.
MOST_VARIABLES_SHOWN = 500
MOST_EDGES = 125_000  # every pair of 500 variables
MOST_EDGES_OF_A_STUDY = 5000  # more make a network that nobody can read
MOST_RANKED_IN_WORKBOOK = 1000
MOST_MODULES_DRAWN, _MOST_TRAITS_DRAWN = 40, 16
LEAST_LINK = 0.4
"""The weakest correlation between two modules that the map draws."""
_MOST_ROWS, _LEAST_ROWS_A_MODULE = 56, 3
_MOST_HUBS_DRAWN, _LINKS_A_NODE = 24, 2


@dataclass(frozen=True, eq=False)
class View:
    analysis: Pipeline
    ordering: str = "clustered"
    n_drawn: int = 100
    """How many of the strongest pairs the network draws."""
    found: tuple[str, ...] = ()
    """If any, the figures show only these variables and their partners."""
    module: int = 0
    """Or only this module."""
    pair: tuple[str, ...] = ()
    group: int = 0
    """Or only this tight group."""
    renamed: Mapping[str, str] = field(default_factory=dict)
    """The files that are written under another name, as the user has one of the usual name."""

    @cached_property
    def figure_files(self) -> dict[tuple[str, str], bytes]:
        """The figures drawn so far, by kind and format, as the report repeats some."""
        return {}

    @property
    def marked(self) -> set[str]:
        return {*self.found, *self.pair}

    @property
    def data(self) -> Dataset:
        return self.analysis[DATA]

    @property
    def labels(self) -> dict[str, str]:
        """What to call each variable."""
        return self.analysis[LABELS]

    @property
    def noun(self) -> str:
        return self.analysis[NOUN]

    @property
    def is_tested(self) -> bool:
        """Whether the network is of the pairs that the test found, or of the non-zero ones."""
        return includes(self.analysis, PAIRS)

    @property
    def modules(self) -> Modules:
        return self.analysis[MODULES]

    @cached_property
    def titles(self) -> dict[int, str]:
        return module_titles(self.analysis)

    @cached_property
    def short_titles(self) -> dict[int, str]:
        """The same, cut to fit beside a figure. A module without a name is known by a hub."""
        most, symbols, titles = LONGEST_LABEL, self.analysis[SYMBOLS], dict(self.titles)
        names = self.analysis[NAMES]
        for number in names.index[names == ""][:MOST_MODULES_DRAWN]:
            hubs = self.modules.members(number)[:N_HUBS]
            hub = next((gene for gene in hubs if symbols[gene] != gene), hubs[0])
            titles[number] = f"{number} · around {symbols[hub]}"
        return {n: t if len(t) <= most else f"{t[: most - 1]}…" for n, t in titles.items()}

    @property
    def module_of(self) -> pd.Series:
        """Each variable's module; all are 0 if nothing is tested."""
        return self.modules.labels if self.is_tested else pd.Series(0, self.data.names)

    @cached_property
    def members(self) -> list[str]:
        """The variables of the selected tight group or module, hubs first."""
        if self.group:
            return self.analysis[SUBMODULES].members(self.group)
        return self.modules.members(self.module) if self.module else []

    @property
    def estimate(self) -> Fit | None:
        return included(self.analysis, ESTIMATE)

    @property
    def fit(self) -> Fit:
        return self.analysis[ESTIMATE]

    @cached_property
    def correlation(self) -> Floats:
        return to_correlation(self.fit.covariance)

    @cached_property
    def precision(self) -> Floats:
        return invert(self.fit.covariance)

    @cached_property
    def pairs(self) -> pd.DataFrame:
        table = table_of(self.analysis, "pairs")
        return with_estimate(table, self.fit.covariance, self.data) if self.estimate else table

    @property
    def n_edges(self) -> int:
        """How many there are, before the limit on `edges`."""
        return self.analysis[PAIRS].n_found if self.is_tested else self.fit.nonzero_pairs

    @cached_property
    def edges(self) -> pd.DataFrame:
        if self.is_tested:
            return self.pairs.head(
                MOST_EDGES_OF_A_STUDY if includes(self.analysis, PAIRS) else MOST_EDGES
            )
        agreement, stability = (included(self.analysis, s) for s in (AGREEMENT, STABILITY))
        return edge_table(self.fit.covariance, self.data, agreement, stability, MOST_EDGES)

    def selected(self, pairs: pd.DataFrame) -> pd.DataFrame:
        """Keep the pairs of the variables sought, or those within the chosen module or group."""
        if not self.members:
            return edges_of(pairs, self.found)
        return pairs[pairs["source"].isin(self.members) & pairs["target"].isin(self.members)]

    @cached_property
    def selected_edges(self) -> pd.DataFrame:
        return self.selected(self.pairs if self.is_tested else self.edges)

    @property
    def draws_hubs(self) -> bool:
        """Whether the network is of a module's hubs, whose pairs may not all be listed."""
        return includes(self.analysis, PAIRS) and bool(self.members)

    @cached_property
    def network(self) -> Network:
        if self.draws_hubs:
            sought = [name for name in self.found if name in self.members]
            names = list(dict.fromkeys([*sought, *self.members]))[:_MOST_HUBS_DRAWN]
            edges = strongest_links(self.data.observed_values[names], 0, _LINKS_A_NODE * len(names))
        else:
            edges = within_node_limit(self._strongest_edges())
            names = list(pd.unique(edges[["source", "target"]].to_numpy().ravel()))
        columns = {"label": [self.labels[name] for name in names], "weight": 0.25}
        nodes = pd.DataFrame(columns, names).assign(module=self.module_of[names])
        return lay_out(nodes, edges)

    @cached_property
    def module_map(self) -> Network:
        """The largest modules, joined where their scores correlate."""
        sizes = self.modules.table["size"].head(MOST_MODULES_DRAWN)
        edges = strongest_links(self.modules.scores[sizes.index], LEAST_LINK, 2 * len(sizes))
        labels = [self.short_titles[number] for number in sizes.index]
        nodes = pd.DataFrame({"label": labels, "weight": sizes / sizes.max(), "module": 1})
        return lay_out(nodes.rename_axis(None), edges)

    @cached_property
    def trait_map(self) -> TraitMap:
        scores = self.modules.scores.iloc[:, :MOST_MODULES_DRAWN]
        traits = classes_and_covariates(self.data)
        has_classes = self.data.classes is not None
        return trait_map(scores, traits, self.modules.traits, _MOST_TRAITS_DRAWN, has_classes)

    @cached_property
    def trait_marks(self) -> pd.DataFrame:
        return trait_marks(self.analysis, self.trait_map)

    @property
    def draws_every_correlation(self) -> bool:
        """Whether the heatmap has plain correlations, and not estimated or tested ones."""
        return includes(self.analysis, PAIRS) and not self.estimate

    @cached_property
    def drawn_correlation(self) -> pd.DataFrame:
        """The estimate's; without one, the sample correlations."""
        names, in_file = self.data.names, self.analysis.raw.values.columns
        if self.draws_every_correlation:
            linked = self.data.observed_values[self._few_variables()].corr().fillna(0)
        elif self.is_tested:
            among = self.members or names
            if self.found:
                among = self._sought_and_partners(MOST_VARIABLES_SHOWN)
            linked = matrix_of(self.pairs, "sample_correlation", among, MOST_VARIABLES_SHOWN)
        else:
            linked = pd.DataFrame(self.correlation, names, names)
        among, sought = list(linked.columns), () if self.is_tested else self.found
        places = arrange(
            linked.to_numpy(), among, self.ordering, in_file, sought, MOST_VARIABLES_SHOWN
        )
        modules = self.module_of[[among[place] for place in places]]
        if self.ordering == "clustered":
            modules = modules.sort_values(key=lambda each: each.mask(each == 0), kind="stable")
        shown = pd.DataFrame(self.correlation, names, names) if self.estimate else linked
        return shown.loc[modules.index, modules.index]

    @property
    def drawn_modules(self) -> np.ndarray | None:
        """The module of each row of the heatmap, if the rows of a module lie together."""
        if self.is_tested and self.ordering == "clustered":
            return self.module_of[self.drawn_correlation.index].to_numpy()
        return None

    @cached_property
    def expression(self) -> ExpressionMap:
        """Only the first few covariates are drawn, so a module's own follow the classes."""
        shown = expression_map(self.data, self._few_variables(), self.module_of)
        columns = list(shown.covariates)
        classes = columns[: self.data.classes is not None]
        own = [name for name, _ in traits_of(self.analysis, self.module)] if self.module else []
        order = dict.fromkeys(name for name in [*classes, *own, *columns] if name in columns)
        return replace(shown, covariates=shown.covariates[list(order)])

    @property
    def is_small(self) -> bool:
        """Whether one figure can name every variable."""
        return len(self.data.names) <= _MOST_ROWS

    def _few_variables(self) -> list[str]:
        """Return as many of the selection, or else of the hubs, as a figure can name."""
        numbers = self.modules.table.index[:MOST_MODULES_DRAWN]
        if self.members:
            names = [*self.found, *self.members[:_MOST_ROWS]]
        elif self.found:
            names = self._sought_and_partners(_MOST_ROWS)
        elif len(numbers):
            each = max(_MOST_ROWS // len(numbers), _LEAST_ROWS_A_MODULE)
            names = [name for number in numbers for name in self.modules.members(number)[:each]]
        else:
            names = self.data.names[:_MOST_ROWS]
        return list(dict.fromkeys([*names, *self.pair]))

    def _strongest_edges(self) -> pd.DataFrame:
        edges = self.selected_edges
        is_chosen = edges["source"].isin(self.pair) & edges["target"].isin(self.pair)
        first = fair_shares(edges, self.module_of, self.n_drawn)
        edges = pd.concat([edges[is_chosen], first[~is_chosen[first.index]]])
        # The estimate may be zero for a pair that the test found.
        return edges.assign(correlation=edges["sample_correlation"]) if self.is_tested else edges

    def _sought_and_partners(self, most: int) -> list[str]:
        ends = self.selected_edges[["source", "target"]].to_numpy().ravel()
        return list(dict.fromkeys([*self.found, *ends]))[: max(most, len(self.found))]
