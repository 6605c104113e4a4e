"""The figures of a gene, a pair or a score, which the app and `Analysis.plot` both show."""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go

from mcd.analysis.design.columns import classes_and_covariates
from mcd.analysis.design.description import is_paired
from mcd.analysis.design.survival import survival_in
from mcd.analysis.study import DATA, LABELS, WHOLE
from mcd.pipeline.pipeline import Pipeline
from mcd.plots.samples import pair_figure, survival_figure, values_figure


def score(run: Pipeline, scores: pd.Series, trait: str | None) -> go.Figure:
    """Plot a module's score in each sample against the named trait, or else by class."""
    return _by_trait(run, scores.rename("The module's score"), trait)


def gene(run: Pipeline, name: str, trait: str | None = None) -> go.Figure:
    return _by_trait(run, values_of(run, [name]).iloc[:, 0], trait)


def pair(run: Pipeline, names: Sequence[str]) -> go.Figure:
    return pair_figure(values_of(run, names), trait_column(run))


def values_of(run: Pipeline, names: Sequence[str]) -> pd.DataFrame:
    """Return any genes' values under their labels, with gaps and before any centring by class."""
    return run[WHOLE].observed_values[list(names)].rename(columns=run[LABELS])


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
