"""Results for other programs: an Excel workbook, and the network for Cytoscape."""

import io
from collections.abc import Iterable, Sequence

import networkx as nx
import pandas as pd
import xlsxwriter

from mcd.core.runtime.arrays import Floats
from mcd.data.export import printable, table_csv
from mcd.reports.methods_text import methods_paragraph
from mcd.reports.results import MOST_VARIABLES_SHOWN, Results
from mcd.reports.wording import all_cautions, file_notes, settings_table

_SAMPLE_LABELS = ("sample", "class", "nearest")


def matrices(results: Results) -> dict[str, Floats]:
    return {
        "Covariance": results.fit.covariance,
        "Correlation": results.correlation,
        "Precision": results.precision,
    }


def sample_table(results: Results) -> pd.DataFrame:
    assert results.findings is not None
    table = results.findings.samples.table.reset_index()
    labels = [column for column in _SAMPLE_LABELS if column in table]
    return table.assign(**{name: table[name].map(str, "ignore").fillna("") for name in labels})


def samples_csv(results: Results) -> bytes:
    table = sample_table(results)
    return table_csv(table, [column for column in _SAMPLE_LABELS if column in table])


def workbook(results: Results) -> bytes:
    """Every name is a text cell, so Excel makes neither a formula nor a date of it."""
    stream, names, edges = io.BytesIO(), results.data.names, results.edges
    # Without in_memory, the sheets would pass through files on the server's disk.
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        if results.estimate and len(names) <= MOST_VARIABLES_SHOWN:
            for title, matrix in matrices(results).items():
                rows = ([name, *row] for name, row in zip(names, matrix.tolist(), strict=True))
                _add_sheet(book, title, [["variable", *names], *rows])
        _add_sheet(book, "Edges", [list(edges.columns), *edges.itertuples(index=False)])
        if results.findings:
            samples = sample_table(results)
            _add_sheet(book, "Samples", [list(samples.columns), *samples.itertuples(index=False)])
        remarks = [("note", note) for note in (*all_cautions(results), *file_notes(results))]
        about = [*settings_table(results).items(), ("methods", methods_paragraph(results))]
        _add_sheet(book, "Settings", [("setting", "value"), *about, *remarks])
    return stream.getvalue()


def graphml(results: Results) -> bytes:
    """Return the network with every variable as a node, joined or not."""
    graph, stream = nx.Graph(), io.BytesIO()
    graph.add_nodes_from((name, {"name": name}) for name in map(printable, results.data.names))
    for edge in results.edges.to_dict("records"):
        graph.add_edge(printable(edge.pop("source")), printable(edge.pop("target")), **edge)
    nx.write_graphml_xml(graph, stream, named_key_ids=True, prettyprint=False)
    return stream.getvalue()


def _add_sheet(
    book: xlsxwriter.Workbook, title: str, rows: Iterable[Sequence[str | float]]
) -> None:
    sheet, text = book.add_worksheet(title), book.add_format({"num_format": "@"})
    sheet.freeze_panes(1, 1)
    sheet.set_column(0, 0, 20)
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if not isinstance(cell, str):
                sheet.write_number(row, column, cell)
            elif cell.startswith("<r>") and cell.endswith("</r>"):
                # XlsxWriter would take this for its own markup; in pieces it is escaped.
                sheet.write_rich_string(row, column, cell[0], cell[1], cell[2:], text)
            else:
                sheet.write_string(row, column, cell, text)
