"""An analysis with its estimate and its findings, and what is shown of them."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from mcd.analysis.findings import Findings, with_estimate
from mcd.analysis.network import arrange, edge_table, edges_of, matrix_of
from mcd.analysis.stability import SignCounts
from mcd.core.runtime.arrays import Floats, invert, to_correlation
from mcd.data.dataset import Dataset
from mcd.estimators.fitting import Fit
from mcd.reports.saved import Analysis

# These keep the exports of thousands of variables far cheaper than their fit.
MOST_VARIABLES_SHOWN = 500
MOST_EDGES = 125_000  # every pair of 500 variables


@dataclass(frozen=True)
class View:
    ordering: str = "clustered"
    n_edges: int = 100
    """How many of the strongest pairs the network draws."""
    found: tuple[str, ...] = ()
    """If any, the figures show only these variables and their partners."""


@dataclass(frozen=True, eq=False)
class Results:
    """At least one of `estimate` and `findings`."""

    analysis: Analysis
    data: Dataset
    """As prepared and fitted."""
    estimate: Fit | None
    view: View = View()
    agreement: SignCounts | None = None
    stability: SignCounts | None = None
    findings: Findings | None = None
    """With these, the network is of the pairs that the test found, not of the non-zero ones."""

    @property
    def fit(self) -> Fit:
        assert self.estimate is not None
        return self.estimate

    @cached_property
    def correlation(self) -> Floats:
        return to_correlation(self.fit.covariance)

    @cached_property
    def precision(self) -> Floats:
        return invert(self.fit.covariance)

    @cached_property
    def pairs(self) -> pd.DataFrame:
        assert self.findings is not None
        table = self.findings.pairs.table
        return with_estimate(table, self.fit.covariance, self.data) if self.estimate else table

    @property
    def n_edges(self) -> int:
        """How many there are, before the limit on `edges`."""
        return self.findings.pairs.n_found if self.findings else self.fit.nonzero_pairs

    @cached_property
    def edges(self) -> pd.DataFrame:
        if self.findings:
            return self.pairs.head(MOST_EDGES)
        covariance = self.fit.covariance
        return edge_table(covariance, self.data, self.agreement, self.stability, MOST_EDGES)

    @property
    def drawn_edges(self) -> pd.DataFrame:
        edges = edges_of(self.edges, self.view.found).head(self.view.n_edges)
        # The estimate may be zero for a pair that the test found.
        return edges.assign(correlation=edges["sample_correlation"]) if self.findings else edges

    @cached_property
    def drawn_correlation(self) -> pd.DataFrame:
        """The estimate's; without one, the sample correlations of the pairs found."""
        names, in_file, view = self.data.names, self.analysis.raw.values.columns, self.view
        if self.findings:
            linked = matrix_of(self.pairs, "sample_correlation", names, MOST_VARIABLES_SHOWN)
        else:
            linked = pd.DataFrame(self.correlation, names, names)
        among = list(linked.columns)
        places = arrange(
            linked.to_numpy(), among, view.ordering, in_file, view.found, MOST_VARIABLES_SHOWN
        )
        labels = [among[place] for place in places]
        shown = pd.DataFrame(self.correlation, names, names) if self.estimate else linked
        return shown.loc[labels, labels]
