"""The Plotly figures of a view, which the app and `Analysis.plot` both show."""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go

from mcd.analysis.design.columns import classes_and_covariates
from mcd.analysis.design.description import is_paired
from mcd.analysis.study import LABELS
from mcd.pipeline.pipeline import Pipeline
from mcd.pipeline.stages import DATA, WHOLE
from mcd.plots.expression import expression_figure
from mcd.plots.genes import correlation_figure, pair_figure, values_figure
from mcd.plots.network import network_figure
from mcd.plots.traits import trait_figure
from mcd.reports.view import View


def module_map(view: View) -> go.Figure:
    return network_figure(view.module_map, {view.module})


def traits(view: View) -> go.Figure:
    return trait_figure(view.trait_map, view.trait_marks, view.short_titles, view.module)


def network(view: View) -> go.Figure:
    return network_figure(view.network, view.marked)


def expression(view: View) -> go.Figure:
    return expression_figure(view.expression, view.marked, view.labels)


def heatmap(view: View, with_modules: bool = True) -> go.Figure:
    shown, labels = view.drawn_correlation, view.labels
    names, marked = [labels[name] for name in shown.columns], {labels[n] for n in view.marked}
    return correlation_figure(
        shown.to_numpy(), names, marked, view.drawn_modules if with_modules else None
    )


def score(run: Pipeline, scores: pd.Series, trait: str | None) -> go.Figure:
    """Plot a module's score in each sample against the named trait, or else by class."""
    return _by_trait(run, scores, "The module's score", trait)


def gene(run: Pipeline, name: str, trait: str | None = None) -> go.Figure:
    return _by_trait(run, values_of(run, [name])[name], run[LABELS][name], trait)


def pair(run: Pipeline, names: Sequence[str]) -> go.Figure:
    values = values_of(run, names).rename(columns=run[LABELS])
    return pair_figure(values, run[DATA].classes)


def values_of(run: Pipeline, names: Sequence[str]) -> pd.DataFrame:
    """Return any genes' prepared values, with their gaps and before any centring by class."""
    return run[WHOLE].observed_values[list(names)]


def _by_trait(run: Pipeline, values: pd.Series, title: str, name: str | None) -> go.Figure:
    data = run[DATA]
    columns = classes_and_covariates(data)
    is_by_class = data.classes is not None and name in (None, columns.columns[0])
    if is_by_class:
        subjects = data.subjects if is_paired(data) else None
        return values_figure(values, title, columns.iloc[:, 0], subjects)
    return values_figure(values, title, None if name is None else columns[name])
