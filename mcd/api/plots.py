"""`Analysis.plot`: the app's figures, for a notebook or a script."""

import plotly.graph_objects as go

from mcd.analysis.design.columns import classes_and_covariates
from mcd.analysis.gene import find_genes
from mcd.data.validation import list_names
from mcd.errors import DataError
from mcd.pipeline.pipeline import Pipeline
from mcd.pipeline.stages import DATA, MODULES, SAMPLES, SUBMODULES
from mcd.plots.heatmaps import heatmap_figure
from mcd.plots.network import network_figure
from mcd.plots.samples import component_figure
from mcd.plots.style import GREY, TEMPLATE
from mcd.reports import charts
from mcd.reports.view import NO_TRAITS, View

_NO_MODULE = "No module was found. The cautions say why."


class Plots:
    """Plotly figures of an analysis. A notebook shows one, and so does its `show()`."""

    def __init__(self, run: Pipeline) -> None:
        self._run = run

    def samples(self, colour_by: str | None = None) -> go.Figure:
        """Plot the samples on their first two principal components, and ring the flagged ones.

        Parameters
        ----------
        colour_by : str, optional
            A covariate to colour by; None is the classes.

        Returns
        -------
        Figure
            A point for each sample.
        """
        column = charts.trait_column(self._run, self._checked(colour_by))
        return _finished(component_figure(self._run[SAMPLES], column))

    def modules(self) -> go.Figure:
        """Draw the map of modules: their names, their sizes, and which move together.

        Returns
        -------
        Figure
            The map, or a note if no module was found.
        """
        if self._run[MODULES].table.empty:
            return _message(_NO_MODULE)
        return _finished(network_figure(View(self._run).module_map))

    def traits(self) -> go.Figure:
        """Draw each module's correlation with each trait; those beyond chance have a number.

        Returns
        -------
        Figure
            A heatmap, or a note if there are no modules or no traits.
        """
        shown = View(self._run).traits
        if shown.cells.empty:
            return _message(_NO_MODULE if self._run[MODULES].table.empty else NO_TRAITS)
        return _finished(heatmap_figure(shown))

    def network(self, module: int | None = None, *, submodule: int | None = None) -> go.Figure:
        """Draw the network of one module or submodule.

        Parameters
        ----------
        module, submodule : int, optional
            The number of a module, or of a tight group. With neither, the largest module.

        Returns
        -------
        Figure
            Genes joined by their pairs, or a note if no pair was found.
        """
        view = self._view(module, submodule).or_largest_module()
        if view.network.edges.empty:
            return _message("No pair was found at this false discovery rate.")
        return _finished(network_figure(view.network))

    def expression(self, module: int | None = None, *, submodule: int | None = None) -> go.Figure:
        """Draw the values of one module's or submodule's genes in every sample.

        Parameters
        ----------
        module, submodule : int, optional
            The number of a module, or of a tight group. With neither, every module's hubs.

        Returns
        -------
        Figure
            A heatmap of genes × samples.
        """
        return _finished(heatmap_figure(self._view(module, submodule).expression))

    def heatmap(self, module: int | None = None, *, submodule: int | None = None) -> go.Figure:
        """Draw the correlations among one module's or submodule's genes.

        They are the sparse estimate's if the analysis has one, as a `subset` does.

        Parameters
        ----------
        module, submodule : int, optional
            The number of a module, or of a tight group. With neither, every module's hubs.

        Returns
        -------
        Figure
            A heatmap of genes × genes.
        """
        return _finished(heatmap_figure(self._view(module, submodule).heatmap))

    def gene(self, name: str, by: str | None = None) -> go.Figure:
        """Plot one gene's values, by class or against a covariate.

        Parameters
        ----------
        name : str
            The gene's id or symbol.
        by : str, optional
            A covariate; None is the classes.

        Returns
        -------
        Figure
            A point for each sample.
        """
        return _finished(
            charts.gene(self._run, find_genes(self._run, [name])[0], self._checked(by))
        )

    def pair(self, first: str, second: str) -> go.Figure:
        """Plot two genes against each other.

        Parameters
        ----------
        first, second : str
            The genes' ids or symbols.

        Returns
        -------
        Figure
            A point for each sample.
        """
        names = find_genes(self._run, [first, second])
        if len(names) < 2:
            raise DataError(f"'{first}' and '{second}' are one gene. Name two.")
        return _finished(charts.pair(self._run, names))

    def _view(self, module: int | None, submodule: int | None) -> View:
        if module is not None:
            self._run[MODULES].checked(module)
        if submodule is not None:
            self._run[SUBMODULES].checked(submodule, "submodule")
        return View(self._run, module=module or 0, group=submodule or 0)

    def _checked(self, name: str | None) -> str | None:
        columns = classes_and_covariates(self._run[DATA])
        if name is not None and name not in columns:
            known = list_names(columns.columns, 20) or "none: add a sample sheet"
            raise DataError(f"There is no covariate '{name}'. These data have {known}.")
        return name


def _finished(figure: go.Figure) -> go.Figure:
    """Add what the app's page would supply."""
    figure.update_layout(plot_bgcolor="white", paper_bgcolor="white", font_color="#262730")
    return figure.update_xaxes(showgrid=False)


def _message(text: str) -> go.Figure:
    """Return a figure that says why there is nothing to draw."""
    note = {"text": text, "showarrow": False, "font": {"size": 15, "color": GREY}}
    hidden = {"visible": False}
    layout = {"annotations": [note], "xaxis": hidden, "yaxis": hidden, "height": 160}
    return _finished(go.Figure(layout={**layout, "template": TEMPLATE}))
