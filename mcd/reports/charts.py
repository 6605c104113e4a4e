"""The figures of a gene, a pair or a score, which the app and `Analysis.plot` both show."""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go

from mcd.analysis.design.columns import classes_and_covariates
from mcd.analysis.design.description import is_paired
from mcd.analysis.design.survival import survival_in
from mcd.analysis.study import DATA, LABELS, SYMBOLS, WHOLE
from mcd.genes.symbols import figure_labels
from mcd.pipeline.pipeline import Pipeline
from mcd.plots.samples import pair_figure, survival_figure, values_figure
from mcd.plots.style import literal, shortened


def score(run: Pipeline, scores: pd.Series, trait: str | None) -> go.Figure:
    """Plot a module's score in each sample against the named trait, or else by class."""
    return _by_trait(run, scores.rename("The module's score"), trait)


def gene(run: Pipeline, name: str, trait: str | None = None) -> go.Figure:
    return _with_ids(_by_trait(run, values_of(run, [name]).iloc[:, 0], trait), run, [name])


def pair(run: Pipeline, names: Sequence[str], groups: pd.Series | None = None) -> go.Figure:
    """Plot two genes against each other, by class or in the samples that have `groups`."""
    groups = trait_column(run) if groups is None else groups
    return _with_ids(pair_figure(values_of(run, names).loc[groups.index], groups), run, names)


def _with_ids(figure: go.Figure, run: Pipeline, names: Sequence[str]) -> go.Figure:
    """Have hovering over a sample give the genes' ids, as the axes give only their symbols."""
    ids = "<br>".join(literal(shortened(run[LABELS][name], 60)) for name in names)
    for trace in figure.select_traces(lambda each: each.hovertext is not None):
        place = "%{x:.3g}" if trace.type == "box" else "%{x:.3g}, %{y:.3g}"
        trace.update(
            meta=[ids], hovertemplate=f"%{{hovertext}}: {place}<extra>%{{meta[0]}}</extra>"
        )
    return figure


def values_of(run: Pipeline, names: Sequence[str]) -> pd.DataFrame:
    """Return any genes' values under their labels, with gaps and before any centring by class."""
    labels = figure_labels(run[SYMBOLS][list(names)])
    return run[WHOLE].observed_values[list(names)].rename(columns=labels)


def trait_column(run: Pipeline, name: str | None = None) -> pd.Series:
    """Return the named trait, or else the classes, or else one group of all the samples."""
    columns = classes_and_covariates(run[DATA])
    if name is not None:
        return columns[name]
    has_classes = run[DATA].classes is not None
    return columns.iloc[:, 0] if has_classes else pd.Series("All samples", columns.index)


def _by_trait(run: Pipeline, values: pd.Series, name: str | None) -> go.Figure:
    if outcome := survival_in(run[DATA]).get(str(name)):
        return survival_figure(values, outcome)
    trait = trait_column(run, name)
    is_joined = is_paired(run[DATA]) and trait.name == trait_column(run).name
    return values_figure(values, trait, run[DATA].subjects if is_joined else None)
