"""The table of files. The app's downloads and the commands all take them from here."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from mcd.data.export import matrix_csv, table_csv
from mcd.reports import script
from mcd.reports.report import figure_file, html_report
from mcd.reports.results import Results
from mcd.reports.saved import save_analysis, zipped
from mcd.reports.tables import graphml, samples_csv, workbook

SAVED_NAME, SCRIPT_NAME = "analysis.mcd", "reproduce.py"


@dataclass(frozen=True)
class Export:
    group: str
    label: str
    write: Callable[[Results], bytes]


FILES = {
    "covariance.csv": Export(
        "Tables", "Covariance (CSV)", lambda r: matrix_csv(r.fit.covariance, r.data.names)
    ),
    "correlation.csv": Export(
        "Tables", "Correlation (CSV)", lambda r: matrix_csv(r.correlation, r.data.names)
    ),
    "precision.csv": Export(
        "Tables", "Precision (CSV)", lambda r: matrix_csv(r.precision, r.data.names)
    ),
    "results.xlsx": Export("Tables", "Every table (Excel)", workbook),
    "edges.csv": Export(
        "For Cytoscape", "Edges (CSV)", lambda r: table_csv(r.edges, ["source", "target"])
    ),
    "network.graphml": Export("For Cytoscape", "Network (GraphML)", graphml),
    **{
        f"{kind}.{file_format}": Export(
            "Figures",
            f"{kind.capitalize()} ({file_format.upper()})",
            partial(figure_file, kind, file_format),
        )
        for kind in ("heatmap", "network")
        for file_format in ("svg", "png")
    },
    "report.html": Export("The record", "Report (HTML)", html_report),
    SCRIPT_NAME: Export(
        "The record",
        "Script (Python)",
        partial(script.python_script, loading=script.from_saved(SAVED_NAME)),
    ),
    SAVED_NAME: Export("The record", "Saved analysis", lambda r: save_analysis(r.analysis)),
}


_OF_FINDINGS = {
    "pairs.csv": Export(
        "Tables", "Pairs (CSV)", lambda r: table_csv(r.pairs, ["source", "target"])
    ),
    "samples.csv": Export("Tables", "Samples (CSV)", samples_csv),
}
_OF_ESTIMATE = ("covariance.csv", "correlation.csv", "precision.csv")
EVERY_FILE = _OF_FINDINGS | FILES


def files_of(results: Results) -> dict[str, Export]:
    files = EVERY_FILE if results.findings else FILES
    return {name: files[name] for name in files if results.estimate or name not in _OF_ESTIMATE}


def all_files(results: Results) -> bytes:
    return zipped({name: export.write(results) for name, export in files_of(results).items()})
