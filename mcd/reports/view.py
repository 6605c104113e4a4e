"""An analysis with a selection in it, and what its figures draw of that selection."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from mcd.analysis import network as graphs
from mcd.analysis.design.columns import classes_and_covariates
from mcd.analysis.heatmaps import clustered_values, trait_correlations
from mcd.analysis.modules.names import NAMES, around_a_hub, module_titles
from mcd.analysis.pairs.stage import ListedPairs, list_stage
from mcd.analysis.study import NOUN, SYMBOLS
from mcd.analysis.traits.relations import DIRECTIONS, is_hidden
from mcd.analysis.traits.stage import TRAITS, related_traits
from mcd.analysis.trends import MOST_NONZERO_EDGES
from mcd.core.runtime.arrays import to_correlation
from mcd.estimators.fitting import Fit
from mcd.genes.symbols import figure_labels
from mcd.pipeline.findings import table_of
from mcd.pipeline.pipeline import Pipeline, included, includes
from mcd.pipeline.stages import (
    AGREEMENT,
    COMPLETE,
    DATA,
    ESTIMATE,
    MODULES,
    PAIRS,
    STABILITY,
    SUBMODULES,
    TRENDS,
)
from mcd.plots.heatmaps import Heatmap, colour_limit, tracks_of
from mcd.plots.network import MOST_NODES, Network, lay_out
from mcd.reports.covariance import MOST_VARIABLES_SHOWN, CovarianceView
from mcd.reports.summaries import traits_of
from mcd.wording import counted

MOST_FOUND_EDGES = 5000  # more make a network that nobody can read
NO_TRAITS = "There are no classes or traits to relate the modules to. Add a sample sheet."
_LEAST_LINK = 0.4  # the weakest correlation between two modules that the map draws
_MOST_DEVIATIONS = 2.5  # where the colours of the values end
_TURNS = {"peaks": "∩", "dips": "∪"}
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
    listed: tuple[str, ...] = ()
    """The variables sought, analysed or not. Two or more get their own pairs tested."""
    subset: Pipeline | None = None
    """The analysis of the selection alone, whose covariance the report shows."""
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

    @cached_property
    def covariance(self) -> CovarianceView | None:
        """The default estimate of the subset, or else of all the variables if they are few."""
        run = self.subset or self.analysis
        is_shown = includes(run, TRENDS) and len(run[DATA].names) <= MOST_VARIABLES_SHOWN
        return CovarianceView(run) if is_shown else None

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
        return graphs.edge_table(run[ESTIMATE], run[COMPLETE], *counts, MOST_NONZERO_EDGES)

    @property
    def n_pairs(self) -> int:
        """How many there are, listed or not."""
        run = self.analysis
        return run[PAIRS].n_found if self.is_tested else run[ESTIMATE].nonzero_pairs

    @property
    def edges(self) -> pd.DataFrame:
        """The pairs for a network file."""
        return self.pairs.head(MOST_FOUND_EDGES) if self.is_tested else self.pairs

    @property
    def own_pairs(self) -> ListedPairs | None:
        """The pairs among the variables sought, if there are several."""
        return self.analysis[list_stage(self.listed)] if len(self.listed) > 1 else None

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
        elif self.found and len(self.listed) > 1:
            names, which = list(self.found), f"the {nouns} sought"
            if len(names) < len(self.listed):
                which = f"the {len(names)} of {which} that are among those analysed"
        elif self.found:
            names = list(dict.fromkeys([*self.found, *_ends(self.selected(self.pairs))]))
            names = names[:most]
            which = f"the {self.noun} sought" + " and its first partners" * (len(names) > 1)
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
    def heatmap(self) -> Heatmap:
        """The estimate's correlations, or else the sample's."""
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
        cells = shown.loc[modules.index, modules.index]
        caption = f"{'Estimated' if fit else 'Sample'} correlations among {which}"
        drawn = self._of_variables(cells, caption, colour_limit([cells.to_numpy()]))
        return replace(drawn, is_square=True, is_sparse=fit is not None and not fit.loadings.size)

    @cached_property
    def expression(self) -> Heatmap:
        """Variables × samples. Only a few covariates get a track, so a module's own come early."""
        data, (names, which) = self.analysis[DATA], self.rows()
        cells = clustered_values(data, names, self.module_of)
        covariates = classes_and_covariates(data).loc[cells.columns]
        classes = list(covariates)[: data.classes is not None]
        own = [name for name, _ in traits_of(self.analysis, self.module)] if self.module else []
        order = dict.fromkeys(name for name in [*classes, *own, *covariates] if name in covariates)
        part = "" if len(covariates) == len(data.values) else f" of the {len(data.values):,}"
        caption = f"The values of {which}, in {len(covariates):,}{part} samples"
        drawn = self._of_variables(cells, caption, _MOST_DEVIATIONS)
        tracks = tracks_of(covariates[list(order)])
        return replace(drawn, quantity="Standard deviations", tracks=tracks)

    def _of_variables(self, cells: pd.DataFrame, caption: str, limit: float) -> Heatmap:
        modules = self.module_of[cells.index].tolist()
        labels = figure_labels(self.analysis[SYMBOLS][cells.index])
        if len(set(modules)) > 1:
            caption += ". Numbered boxes are modules"
        else:
            modules = []
        return Heatmap(cells, caption, limit, labels=labels, marked=self.marked, modules=modules)

    @cached_property
    def network(self) -> Network:
        """A module's hubs with their strongest correlations, or else the first pairs."""
        if self.members:
            names, hubs = self.rows(_MOST_HUBS_DRAWN)
            values = self.analysis[DATA].observed_values[names]
            edges = graphs.strongest_links(values, 0, 2 * len(names))
            caption = f"The {len(edges)} strongest correlations among {hubs}"
        else:
            own = self.own_pairs
            pairs = own.every.table if own else self.selected(self.pairs)
            edges = pairs.head(_MOST_PAIRS_DRAWN)
            names = _ends(edges)[:MOST_NODES]
            edges = edges[edges["source"].isin(names) & edges["target"].isin(names)]
            if self.is_tested:  # the estimate may be zero for a pair that the test found
                edges = edges.assign(correlation=edges["sample_correlation"])
            elif "rest_correlation" in edges:
                edges = edges.assign(correlation=edges["rest_correlation"])
            count = own.every.n_found if own else self.n_pairs
            caption = f"The {len(edges)} strongest of " if len(edges) < count else "The "
            caption += counted(count, "pair" if self.is_tested else "non-zero pair")
            caption += " found" * self.is_tested
            if own:
                caption += f" among these {self.noun}s"
            elif self.found:
                caption += f", among those of the {self.noun}s sought"
        labels = figure_labels(self.analysis[SYMBOLS][names])
        nodes = pd.DataFrame({"label": list(labels.values()), "weight": 0.25}, names)
        nodes["is_marked"] = nodes.index.isin(self.marked)
        return lay_out(nodes, edges, caption)

    @cached_property
    def module_labels(self) -> dict[int, str]:
        """What figures call each module. One without a name is known by a hub."""
        run = self.analysis
        names, titles = run[NAMES], module_titles(run)
        for number in names.index[names == ""][:MOST_MODULES_DRAWN]:
            titles[number] = f"{number} · {around_a_hub(run, number)}"
        return titles

    @cached_property
    def module_map(self) -> Network:
        """The largest modules, joined where their scores correlate."""
        modules = self.analysis[MODULES]
        sizes = modules.table["size"].head(MOST_MODULES_DRAWN)
        edges = graphs.strongest_links(modules.scores[sizes.index], _LEAST_LINK, 2 * len(sizes))
        labels = [self.module_labels[number] for number in sizes.index]
        nodes = pd.DataFrame({"label": labels, "weight": sizes / sizes.max()})
        nodes["is_marked"] = nodes.index == self.module
        which = "modules" if len(sizes) == len(modules.table) else f"{len(sizes)} largest modules"
        lines = f"Lines are their strongest correlations, from {_LEAST_LINK} in size"
        return lay_out(nodes.rename_axis(None), edges, f"The {which}, by size. {lines}")

    @cached_property
    def traits(self) -> Heatmap:
        """Modules × traits. A cell that passes its test has r, or a sign if r misleads."""
        run, covariates = self.analysis, classes_and_covariates(self.analysis[DATA])
        scores = run[MODULES].scores.iloc[:, :MOST_MODULES_DRAWN]
        r, q = trait_correlations(
            scores, covariates, run[TRAITS].assign(q=related_traits(run)["q"])
        )
        texts = r.map(lambda each: f"{each:.2f}".replace("0.", ".").replace("-", "−"))
        for row in run[TRAITS].itertuples():
            if row.module in texts.index and row.fact in texts and (sign := _sign_of(row)):
                texts.loc[row.module, row.fact] = sign
        # The classes come first, and then what matters to many modules.
        evidence = (-np.log(q.clip(lower=1e-300))).sum()
        if run[DATA].classes is not None:
            evidence[[name.startswith(f"{covariates.columns[0]}: ") for name in q]] = np.inf
        kept = q.columns[q.columns.isin(evidence.nlargest(_MOST_TRAITS_DRAWN).index)]
        texts = texts.where(q <= run.fdr, "")[kept]
        caption = _traits_caption(texts, r.shape[1], run.fdr)
        if r.shape[1] > run[TRAITS]["fact"].nunique() and (texts != "").any(axis=None):
            caption += ". Of several groups, only that in which the module is highest is marked"
        labels, marked = self.module_labels, {self.module}
        return Heatmap(r[kept], caption, 1.0, labels=labels, marked=marked, texts=texts)


def _sign_of(relation: Any) -> str:
    """Return what stands for a relation that its correlation would misstate, or else nothing."""
    if is_hidden(relation):
        return "↑" if DIRECTIONS[relation.relation] > 0 else "↓"
    return _TURNS.get(relation.relation.partition(" at ")[0], "")


def _traits_caption(texts: pd.DataFrame, n_traits: int, fdr: float) -> str:
    shown, written = texts.shape[1], set(texts.to_numpy().flat) - {""}
    which = "trait" if shown == n_traits else f"of the {shown} most related traits"
    test = f"at a false discovery rate of {100 * fdr:g}%, by a test on ranks"
    found = f"Numbers mark the sizeable ones that were found {test}"
    if not written:
        found = f"Chance could not be ruled out for any sizeable one, {test}"
    if written & {"↑", "↓"}:
        found += ". An arrow is such a trend that the correlation misses, as with extreme values"
    if written & {*_TURNS.values()}:
        found += ". ∩ is a peak in time, and ∪ a dip, which a correlation misses"
    return f"Each module's correlation with each {which}. {found}"


def _ends(pairs: pd.DataFrame) -> list[str]:
    return list(pd.unique(pairs[["source", "target"]].to_numpy().ravel()))
