"""The table of files. The app's downloads and the commands all take them from here."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from mcd.core.runtime.arrays import Floats
from mcd.data.export import matrix_csv, table_csv
from mcd.pipeline.findings import stages_of, table_names
from mcd.pipeline.pipeline import Finding, Pipeline, includes
from mcd.pipeline.saved import SAVED_NAME, save_analysis, zipped
from mcd.pipeline.stages import ESTIMATE, MODULES, PAIRS
from mcd.reports import script
from mcd.reports.folder import Destination
from mcd.reports.report import figure_file, html_report
from mcd.reports.tables import graphml, workbook, written_table
from mcd.reports.view import View
from mcd.reports.wording import file_notes

SCRIPT_NAME = "reproduce.py"


@dataclass(frozen=True)
class Export:
    group: str
    label: str
    write: Callable[[View], bytes]
    applies: Callable[[Pipeline], bool] = lambda run: True
    """Whether an analysis has anything of this kind."""


def _matrix(name: str, of: Callable[[View], Floats]) -> dict[str, Export]:
    def write(view: View) -> bytes:
        return matrix_csv(of(view), view.data.names)

    return {
        f"{name}.csv": Export("Matrices", f"{name.capitalize()} (CSV)", write, ESTIMATE.applies)
    }


def _table(name: str) -> Export:
    return Export(
        "Tables",
        f"{name.replace('_', ' ').capitalize()} (CSV)",
        lambda view: table_csv(written_table(view, name)),
        lambda run: includes(run, PAIRS) and name in table_names(run),
    )


def _figure(kind: str, applies: Callable[[Pipeline], bool] = lambda run: True) -> dict[str, Export]:
    return {
        f"{kind}.{file_format}": Export(
            "Figures",
            f"{kind.replace('_', ' ').capitalize()} ({file_format.upper()})",
            partial(figure_file, kind, file_format),
            applies,
        )
        for file_format in ("svg", "png")
    }


FILES = {
    **_matrix("covariance", lambda r: r.fit.covariance),
    **_matrix("correlation", lambda r: r.correlation),
    **_matrix("precision", lambda r: r.precision),
    "edges.csv": Export("For Cytoscape", "Edges (CSV)", lambda r: table_csv(r.edges)),
    "network.graphml": Export("For Cytoscape", "Network (GraphML)", graphml),
    **_figure("heatmap"),
    **_figure("network"),
    "results.xlsx": Export("The record", "Every table (Excel)", workbook),
    "report.html": Export("The record", "Report (HTML)", html_report),
    SCRIPT_NAME: Export(
        "The record",
        "Script (Python)",
        lambda r: script.python_script(r, script.from_saved(r.renamed.get(SAVED_NAME, SAVED_NAME))),
    ),
    SAVED_NAME: Export("The record", "Saved analysis", lambda r: save_analysis(r.analysis)),
}


def every_file() -> dict[str, Export]:
    """Return the files that any analysis can write."""
    return {
        **{f"{name}.csv": _table(name) for name in table_names()},
        **FILES,
        **_figure("expression", lambda run: includes(run, PAIRS)),
        **_figure("module_map", lambda run: includes(run, PAIRS) and not run[MODULES].table.empty),
        **_figure("traits", lambda run: includes(run, PAIRS) and not run[MODULES].traits.empty),
    }


def files_of(run: Pipeline) -> dict[str, Export]:
    """Return the files of the folder. A whole study's has each figure once, as SVG."""
    files = files_on_offer(run).items()
    return {
        name: export
        for name, export in files
        if not (includes(run, PAIRS) and name.endswith(".png"))
    }


def files_on_offer(run: Pipeline) -> dict[str, Export]:
    return {name: export for name, export in every_file().items() if export.applies(run)}


def all_files(view: View) -> bytes:
    return zipped({name: export.write(view) for name, export in files_of(view.analysis).items()})


def check_folder(folder: Path, force: bool) -> None:
    """Raise DataError now, before any work, if `write_files` would refuse this folder."""
    _destination(folder, force).check()


def write_files(run: Pipeline, folder: Path, force: bool) -> Finding:
    """Write every file of the analysis, and return what a reader of the folder should know."""
    destination = _destination(folder, force, run.sources)
    destination.check()
    for stage in stages_of(run):  # so that a failure here cannot pass for a failure to write
        run[stage]
    names, files = destination.check(), files_of(run)
    view = View(run, renamed={name: names[name] for name in files if names[name] != name})
    notes = file_notes(view)
    if moved := destination.write((names[n], export.write(view)) for n, export in files.items()):
        notes.append(moved)
    if others := [name for name in names if name not in files and names[name] != name]:
        notes.append(f"Not from this run, and left as they were: {', '.join(others)}.")
    headline = f"Wrote {len(files)} files to {folder}; start with {names['report.html']}."
    return Finding(headline, tuple(notes))


def _destination(folder: Path, force: bool, inputs: Collection[Path] = ()) -> Destination:
    files = [path / SAVED_NAME if path.is_dir() else path for path in inputs]
    return Destination(folder, [SAVED_NAME, *every_file()], force, files)
