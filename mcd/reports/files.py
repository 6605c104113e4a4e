"""The table of files. The app's downloads and the commands all take them from here."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from mcd.data.export import matrix_csv, table_csv
from mcd.reports import script
from mcd.reports.report import figure_file, html_report
from mcd.reports.results import Results
from mcd.reports.saved import save_analysis, zipped
from mcd.reports.tables import finding_tables, graphml, workbook

SAVED_NAME, SCRIPT_NAME = script.SAVED_NAME, "reproduce.py"


@dataclass(frozen=True)
class Export:
    group: str
    label: str
    write: Callable[[Results], bytes]


def _figures(group: str, *kinds: str) -> dict[str, Export]:
    return {
        f"{kind}.{file_format}": Export(
            group,
            f"{kind.capitalize()} ({file_format.upper()})",
            partial(figure_file, kind, file_format),
        )
        for kind in kinds
        for file_format in ("svg", "png")
    }


def _tables(group: str, *names: str) -> dict[str, Export]:
    def write(name: str, results: Results) -> bytes:
        return table_csv(finding_tables(results)[name])

    return {
        f"{name}.csv": Export(
            group, f"{name.replace('_', ' ').capitalize()} (CSV)", partial(write, name)
        )
        for name in names
    }


FILES = {
    "covariance.csv": Export(
        "Matrices", "Covariance (CSV)", lambda r: matrix_csv(r.fit.covariance, r.data.names)
    ),
    "correlation.csv": Export(
        "Matrices", "Correlation (CSV)", lambda r: matrix_csv(r.correlation, r.data.names)
    ),
    "precision.csv": Export(
        "Matrices", "Precision (CSV)", lambda r: matrix_csv(r.precision, r.data.names)
    ),
    "edges.csv": Export("For Cytoscape", "Edges (CSV)", lambda r: table_csv(r.edges)),
    "network.graphml": Export("For Cytoscape", "Network (GraphML)", graphml),
    **_figures("Figures", "heatmap", "network"),
    "results.xlsx": Export("The record", "Every table (Excel)", workbook),
    "report.html": Export("The record", "Report (HTML)", html_report),
    SCRIPT_NAME: Export(
        "The record",
        "Script (Python)",
        partial(script.python_script, loading=script.from_saved(SAVED_NAME)),
    ),
    SAVED_NAME: Export("The record", "Saved analysis", lambda r: save_analysis(r.analysis)),
}


EVERY_FILE = {
    **_tables("Pairs and samples", "pairs", "samples", "differences"),
    **_tables(
        "Modules",
        "modules",
        "module_summary",
        "scores",
        "traits",
        "enrichment",
        "module_differences",
    ),
    **FILES,
    **_figures("Figures", "expression"),
}


def files_of(results: Results) -> dict[str, Export]:
    if not results.findings:
        return FILES
    absent = [
        *["covariance.csv", "correlation.csv", "precision.csv"] * (results.estimate is None),
        *["differences.csv", "module_differences.csv"] * (results.data.classes is None),
        *["enrichment.csv"] * (results.findings.enrichment is None),
    ]
    return {name: export for name, export in EVERY_FILE.items() if name not in absent}


def all_files(results: Results) -> bytes:
    return zipped({name: export.write(results) for name, export in files_of(results).items()})
