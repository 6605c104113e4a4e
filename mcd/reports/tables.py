"""Results for other programs: an Excel workbook, and the network for Cytoscape."""

import io
from collections.abc import Iterable, Iterator, Sequence
from numbers import Real

import networkx as nx
import pandas as pd
import xlsxwriter

from mcd.analysis.findings import Findings
from mcd.analysis.modules.description import N_HUBS
from mcd.core.runtime.arrays import Floats
from mcd.data.export import printable
from mcd.plots.groups import module_colour
from mcd.reports.methods_text import methods_paragraph
from mcd.reports.results import MOST_EDGES, MOST_VARIABLES_SHOWN, Results
from mcd.reports.summaries import module_overview
from mcd.reports.wording import all_cautions, file_notes, settings_table


def matrices(results: Results) -> dict[str, Floats]:
    return {
        "Covariance": results.fit.covariance,
        "Correlation": results.correlation,
        "Precision": results.precision,
    }


def finding_tables(results: Results) -> dict[str, pd.DataFrame]:
    """Return the tables of the recommended analysis that these results have, by name."""
    if (findings := results.findings) is None:
        return {}
    modules, differences = findings.modules, findings.differences
    own = {"module": modules.labels, "membership": modules.own_membership}
    tables = {
        "pairs": results.pairs,
        "samples": findings.samples.table.reset_index(),
        "modules": pd.DataFrame(own)
        .join(modules.memberships.add_prefix("membership_"))
        .reset_index(),
        "module_summary": modules.table.reset_index(),
        "scores": modules.scores.add_prefix("module_").rename_axis("sample").reset_index(),
        "traits": modules.traits,
    }
    if findings.enrichment:
        tables["enrichment"] = findings.enrichment.table
    if differences:
        tables |= {"differences": differences.pairs, "module_differences": differences.modules}
    return tables


def workbook(results: Results) -> bytes:
    """Every name is a text cell, so Excel makes neither a formula nor a date of it."""
    stream, names, edges = io.BytesIO(), results.data.names, results.edges
    # Without in_memory, the sheets would pass through files on the server's disk.
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        if results.estimate and len(names) <= MOST_VARIABLES_SHOWN:
            for title, matrix in matrices(results).items():
                rows = ([name, *row] for name, row in zip(names, matrix.tolist(), strict=True))
                _add_sheet(book, title, [["variable", *names], *rows])
        tables = {"edges": edges} | finding_tables(results)
        for name in (name for name in tables if name != "pairs"):  # the edges are its first rows
            table, title = tables[name].head(MOST_EDGES), name.replace("_", " ").capitalize()
            _add_sheet(book, title, [list(table.columns), *table.itertuples(index=False)])
        remarks = [("note", note) for note in (*all_cautions(results), *file_notes(results))]
        about = [*settings_table(results).items(), ("methods", methods_paragraph(results))]
        _add_sheet(book, "Settings", [("setting", "value"), *about, *remarks])
    return stream.getvalue()


def graphml(results: Results) -> bytes:
    """Return the network with every variable as a node, joined or not."""
    graph, stream = nx.Graph(), io.BytesIO()
    graph.add_nodes_from((name, {"name": name}) for name in map(printable, results.data.names))
    edges = results.edges
    if findings := results.findings:
        for name, attributes in zip(graph, _node_attributes(findings), strict=True):
            graph.nodes[name].update(attributes)
        if findings.differences and findings.differences.classes:
            changed = findings.differences.pairs.rename(columns={"q": "difference_q"})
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


def _node_attributes(findings: Findings) -> Iterator[dict[str, object]]:
    modules, overview = findings.modules, module_overview(findings).set_index("Module")
    hubs = {name for number in overview.index for name in modules.members(number)[:N_HUBS]}
    for (name, module), membership in zip(
        modules.labels.items(), modules.own_membership, strict=True
    ):
        attributes: dict[str, object] = {
            "module": int(module),
            "membership": float(membership),
            "hub": name in hubs,
        }
        if "Gene set" in overview:
            attributes["gene_set"] = printable(overview["Gene set"].get(module, ""))
        yield {**attributes, "colour": module_colour(module)}


def _add_sheet(
    book: xlsxwriter.Workbook, title: str, rows: Iterable[Sequence[str | float]]
) -> None:
    sheet, text = book.add_worksheet(title), book.add_format({"num_format": "@"})
    sheet.freeze_panes(1, 1)
    sheet.set_column(0, 0, 20)
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if pd.isna(cell):
                continue
            if isinstance(cell, Real):
                sheet.write_number(row, column, cell)
            elif (cell := str(cell)).startswith("<r>") and cell.endswith("</r>"):
                # XlsxWriter would take this for its own markup; in pieces it is escaped.
                sheet.write_rich_string(row, column, cell[0], cell[1], cell[2:], text)
            else:
                sheet.write_string(row, column, cell, text)
