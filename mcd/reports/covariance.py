"""The default estimate as the workbench and the report show it: trends plus a sparse rest."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from mcd.analysis.estimate import COMPLETE, ESTIMATE, estimate_headline
from mcd.analysis.network import clustered_order, edge_table
from mcd.analysis.study import DATA, SYMBOLS, WHOLE
from mcd.analysis.trends import TRENDS
from mcd.core.runtime.arrays import to_correlation
from mcd.data.dataset import Dataset
from mcd.errors import Caution
from mcd.estimators.fitting import Fit
from mcd.genes.symbols import figure_labels
from mcd.pipeline.findings import reworded, steps_for_estimate
from mcd.pipeline.pipeline import Pipeline
from mcd.pipeline.stages import ESTIMATE_CHECK
from mcd.plots.heatmaps import Heatmap, colour_limit
from mcd.plots.network import Network, lay_out
from mcd.wording import counted

MOST_VARIABLES_SHOWN = 500  # of an estimate, in a heatmap or a sheet; more cost as much as the fit
_MOST_PAIRS_DRAWN = 40
_TREND_HEADINGS = {
    "trend": "Trend",
    "share": "Variance",
    "rising": "Rise with it",
    "falling": "Fall with it",
    "goes_with": "Goes with",
}


@dataclass(frozen=True, eq=False)
class CovarianceView:
    analysis: Pipeline

    @property
    def headline(self) -> str:
        return reworded(self.analysis, estimate_headline(self.analysis[ESTIMATE]))

    @property
    def description(self) -> str:
        """Which variables these are."""
        return self.analysis[DATA].steps[len(self.analysis[WHOLE].steps)]

    @property
    def cautions(self) -> list[Caution]:
        """Those about the choice of variables and the estimate, and not about the whole table."""
        run = self.analysis
        own = map(Caution, run[DATA].cautions[len(run[WHOLE].cautions) :])
        gross = (step for step in steps_for_estimate(run) if step.keywords)
        found = (*own, *gross, *run[ESTIMATE_CHECK])
        return [replace(caution, text=reworded(run, caution.text)) for caution in found]

    @property
    def trend_meaning(self) -> str:
        text = (
            "A trend is a pattern that many variables share, such as a cell type or a batch. "
            "Its sign is arbitrary. What it goes with is tested at a false discovery rate of "
            f"{100 * self.analysis.fdr:g}%."
        )
        return reworded(self.analysis, text)

    @property
    def network_meaning(self) -> str:
        return (
            "A line joins two that move together beyond any trends, as the parts of a complex do. "
            "It is an estimate, and no test of the pair."
        )

    @cached_property
    def labels(self) -> dict[str, str]:
        return figure_labels(self.analysis[SYMBOLS][self.analysis[COMPLETE].names])

    @cached_property
    def heatmaps(self) -> dict[str, Heatmap]:
        """The sample's correlations and the estimate's, then its two parts if it has trends."""
        fit, data = self.analysis[ESTIMATE], self.analysis[COMPLETE]
        sample, whole = data.observed_values.corr().fillna(0), to_correlation(fit.covariance)
        units = np.sqrt(np.outer(np.diag(fit.covariance), np.diag(fit.covariance)))
        rest, limit = fit.sparse / units, colour_limit([sample.to_numpy(), whole])
        order = clustered_order(sample.to_numpy())

        def heatmap(cells: object, caption: str, limit: float, is_sparse: bool) -> Heatmap:
            table = pd.DataFrame(np.asarray(cells), data.names, data.names).iloc[order, order]
            return Heatmap(
                table, caption, limit, is_square=True, is_sparse=is_sparse, labels=self.labels
            )

        has_trends = bool(fit.loadings.size)
        shown = {
            "sample": heatmap(sample, "The sample's correlations", limit, False),
            "estimate": heatmap(whole, "The estimate's correlations", limit, not has_trends),
        }
        if has_trends:
            caption = "…plus its sparse rest, on a finer scale"
            shown["trends"] = heatmap(whole - rest, "The estimate is its trends…", limit, False)
            shown["rest"] = heatmap(rest, caption, colour_limit([rest]), True)
        return shown

    @cached_property
    def network(self) -> Network:
        return rest_network(self.analysis[ESTIMATE], self.analysis[COMPLETE], self.labels)

    @property
    def trends(self) -> pd.DataFrame:
        """A row for each trend, in words. What no trend has is left out."""
        table = self.analysis[TRENDS].table
        table = table.assign(share=table["share"].map("{:.1%}".format))
        return table.loc[:, (table != "").any()].rename(columns=_TREND_HEADINGS)


def rest_network(fit: Fit, data: Dataset, labels: Mapping[str, str]) -> Network:
    """Lay out the strongest pairs of the estimate's sparse part."""
    edges = edge_table(fit, data, most=_MOST_PAIRS_DRAWN)
    edges = edges.assign(correlation=edges.get("rest_correlation", edges["correlation"]))
    names = pd.unique(edges[["source", "target"]].to_numpy().ravel())
    nodes = pd.DataFrame(
        {"label": map(labels.get, names), "weight": 0.25, "is_marked": False}, names
    )
    part = "the sparse rest" if fit.loadings.size else "the estimate"
    which = f"The {len(edges)} strongest of the" if len(edges) < fit.nonzero_pairs else "The"
    caption = f"{which} {counted(fit.nonzero_pairs, 'pair')} in {part}"
    return lay_out(nodes, edges, caption)
