"""Results for other programs: an Excel workbook, and the network for Cytoscape."""

import io
from collections.abc import Iterable, Iterator, Sequence

import networkx as nx
import numpy as np
import pandas as pd
import xlsxwriter

from mcd.analysis.modules.names import DISTINCT_SETS
from mcd.analysis.modules.stage import N_HUBS
from mcd.analysis.study import SYMBOLS
from mcd.core.runtime.arrays import Floats
from mcd.data.export import printable, with_significant_digits
from mcd.pipeline.findings import cautions_of, methods_paragraph, table_names, table_of
from mcd.pipeline.pipeline import Pipeline, included, includes
from mcd.pipeline.stages import DIFFERENCES, ENRICHMENT, MODULES, NAMES, PAIRS
from mcd.plots.style import GREY
from mcd.reports.settings import settings_table
from mcd.reports.view import MOST_EDGES, MOST_RANKED_IN_WORKBOOK, MOST_VARIABLES_SHOWN, View
from mcd.reports.wording import file_notes

_DIGITS = 6
# Cytoscape shows no classes, so there each module can have a colour: Okabe and Ito's, then Tol's.
_NODE_COLOURS = (
    *("#0f7fc4", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#882255", "#999933"),
    *("#5b4db8", "#44aa99", "#cc6677", "#117733", "#aa4499", "#8c6d31", "#ee99aa", "#6699cc"),
)


def matrices(view: View) -> dict[str, Floats]:
    return {
        "Covariance": view.fit.covariance,
        "Correlation": view.correlation,
        "Precision": view.precision,
    }


def written_table(view: View, name: str) -> pd.DataFrame:
    """Return one of the stages' tables as files hold it: the pairs with their estimates."""
    if name == "pairs":
        return view.pairs
    table = table_of(view.analysis, name)
    return with_significant_digits(table, _DIGITS) if includes(view.analysis, PAIRS) else table


def workbook(view: View) -> bytes:
    """Every name is a text cell, so Excel makes neither a formula nor a date of it."""
    stream, names, edges = io.BytesIO(), view.data.names, view.edges
    # Without in_memory, the sheets would pass through files on the server's disk.
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        if view.estimate and len(names) <= MOST_VARIABLES_SHOWN:
            for title, matrix in matrices(view).items():
                rows = ([name, *row] for name, row in zip(names, matrix.tolist(), strict=True))
                _add_sheet(book, title, [["variable", *names], *rows])
        # The edges are the first rows of the pairs.
        others = (name for name in table_names(view.analysis) if name != "pairs")
        tables = {"edges": edges} | {name: written_table(view, name) for name in others}
        for name, whole in tables.items():
            table, title = _for_sheet(view, name, whole), name.replace("_", " ").capitalize()
            _add_sheet(book, title, [list(table.columns), *table.to_numpy(object).tolist()])
        cautions = (caution.text for caution in cautions_of(view.analysis))
        remarks = [("note", note) for note in (*cautions, *file_notes(view))]
        about = [
            *settings_table(view.analysis).items(),
            ("methods", methods_paragraph(view.analysis)),
        ]
        _add_sheet(book, "Settings", [("setting", "value"), *about, *remarks])
    return stream.getvalue()


def _for_sheet(view: View, name: str, table: pd.DataFrame) -> pd.DataFrame:
    """A whole study's workbook has each gene's module, and the top of the ranked tables."""
    if not includes(view.analysis, PAIRS):
        return table.head(MOST_EDGES)
    if name == "modules":
        return table.loc[:, ~table.columns.str.startswith("membership_")]
    return table.head(MOST_RANKED_IN_WORKBOOK) if "q" in table else table


def graphml(view: View) -> bytes:
    """Return the network with every variable as a node, joined or not."""
    graph, stream = nx.Graph(), io.BytesIO()
    graph.add_nodes_from((name, {"name": name}) for name in map(printable, view.data.names))
    edges = view.edges
    if view.is_tested:
        for name, attributes in zip(graph, _node_attributes(view.analysis), strict=True):
            graph.nodes[name].update(attributes)
        if (differences := included(view.analysis, DIFFERENCES)) and differences.classes:
            changed = differences.pairs.rename(columns={"q": "difference_q"})
            changed = changed[["source", "target", "difference", "difference_q"]].assign(
                differs=True
            )
            edges = edges.merge(changed, how="left", on=["source", "target"])
            edges["differs"] = edges["differs"].notna()
    for edge in edges.to_dict("records"):
        known = {key: value for key, value in edge.items() if pd.notna(value)}
        graph.add_edge(printable(known.pop("source")), printable(known.pop("target")), **known)
    nx.write_graphml_xml(graph, stream, named_key_ids=True, prettyprint=False)
    return stream.getvalue()


def _node_attributes(run: Pipeline) -> Iterator[dict[str, object]]:
    modules, names = run[MODULES], run[NAMES]
    best = run[DISTINCT_SETS].drop_duplicates("module").set_index("module")["gene_set"].to_dict()
    hubs = {name for number in names.index for name in modules.members(number)[:N_HUBS]}
    for (name, module), membership in zip(
        modules.labels.items(), modules.own_membership, strict=True
    ):
        attributes: dict[str, object] = {
            "module": int(module),
            "membership": float(membership),
            "hub": name in hubs,
        }
        if includes(run, ENRICHMENT):
            attributes["gene_set"] = printable(best.get(module, ""))
        if includes(run, PAIRS):
            attributes["symbol"] = printable(run[SYMBOLS][name])
            attributes["module_name"] = printable(names.get(module, ""))
        colour = _NODE_COLOURS[(module - 1) % len(_NODE_COLOURS)] if module else GREY
        yield {**attributes, "colour": colour}


def _add_sheet(
    book: xlsxwriter.Workbook, title: str, rows: Iterable[Sequence[str | float]]
) -> None:
    sheet, text = book.add_worksheet(title), book.add_format({"num_format": "@"})
    sheet.freeze_panes(1, 1)
    sheet.set_column(0, 0, 20)
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if not isinstance(cell, str) and pd.isna(cell):
                continue
            if isinstance(cell, float | int | np.number):
                sheet.write_number(row, column, cell)
            elif (cell := str(cell)).startswith("<r>") and cell.endswith("</r>"):
                # XlsxWriter would take this for its own markup; in pieces it is escaped.
                sheet.write_rich_string(row, column, cell[0], cell[1], cell[2:], text)
            else:
                sheet.write_string(row, column, cell, text)
