"""The table of files. The app's downloads and the commands all take them from here."""

import html
import io
from collections.abc import Callable, Collection, Generator, Iterable, Mapping, Sequence
from contextlib import closing, nullcontext
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xlsxwriter

from mcd.analysis.modules.names import DISTINCT_SETS
from mcd.analysis.modules.stage import N_HUBS
from mcd.analysis.study import SYMBOLS
from mcd.analysis.traits.stage import TRAITS
from mcd.core.runtime.arrays import Floats, invert, to_correlation
from mcd.core.runtime.forking import in_background
from mcd.core.runtime.threads import one_blas_thread
from mcd.data.export import matrix_csv, printable, table_csv, with_significant_digits
from mcd.pipeline.findings import cautions_of, methods_paragraph, stages_of, table_names, table_of
from mcd.pipeline.pipeline import Finding, Pipeline, included, includes
from mcd.pipeline.saved import SAVED_NAME, save_analysis, zipped
from mcd.pipeline.stages import DATA, DIFFERENCES, ESTIMATE, MODULES, NAMES, PAIRS
from mcd.plots.style import GREY, GROUP_COLOURS
from mcd.reports.covariance import MOST_VARIABLES_SHOWN
from mcd.reports.folder import Destination
from mcd.reports.report import MOST_TESTS_IN_WORKBOOK, figure_file, file_notes, html_report
from mcd.reports.script import TEMPLATES, python_script, settings
from mcd.reports.view import View

MATRICES: dict[str, Callable[[Floats], Floats]] = {
    "covariance": np.asarray,
    "correlation": to_correlation,
    "precision": invert,
}
"""How each follows from the estimated covariance."""
_DIGITS = 6
_GRAPHML_TYPES = {"b": "boolean", "i": "long", "f": "double"}
_ENDS = ["source", "target"]
# Half of the work of writing. The report shows most of these figures, which are drawn only once.
_WITH_REPORT = (
    "report.html",
    "expression.svg",
    "module_map.svg",
    "traits.svg",
    "network.svg",
    SAVED_NAME,
)


class Export(NamedTuple):
    label: str
    write: Callable[[View], bytes]
    applies: Callable[[Pipeline], bool] = lambda run: True
    """Whether an analysis has anything of this kind."""


_FIGURES: dict[str, Callable[[Pipeline], bool]] = {
    "heatmap": lambda run: True,
    "network": lambda run: True,
    "expression": lambda run: includes(run, PAIRS),
    "module_map": lambda run: includes(run, PAIRS) and not run[MODULES].table.empty,
    "traits": lambda run: includes(run, PAIRS) and not run[TRAITS].empty,
}


def _table(name: str, view: View) -> bytes:
    """Return one of the stages' tables: rounded, but for the pairs."""
    if name == "pairs":
        return table_csv(view.pairs)
    return table_csv(with_significant_digits(table_of(view.analysis, name), _DIGITS))


def _matrix(name: str, view: View) -> bytes:
    return matrix_csv(MATRICES[name](view.analysis[ESTIMATE].covariance), view.analysis[DATA].names)


def _script(view: View) -> bytes:
    return python_script(view.analysis, view.renamed.get(SAVED_NAME, SAVED_NAME))


def every_file() -> dict[str, Export]:
    """Return the files that any analysis can write."""
    files = {}

    def add(name: str, suffix: str, write: Callable[[View], bytes], applies: Any) -> None:
        label = f"{name.replace('_', ' ').capitalize()} ({suffix.upper()})"
        files[f"{name}.{suffix}"] = Export(label, write, applies)

    for name in table_names():
        add(name, "csv", partial(_table, name), lambda run, name=name: name in table_names(run))
    for name in MATRICES:
        add(name, "csv", partial(_matrix, name), ESTIMATE.applies)
    for (name, applies), suffix in product(_FIGURES.items(), ("svg", "png")):
        add(name, suffix, partial(figure_file, name, suffix), applies)
    return files | {
        "edges.csv": Export("Edges, for Cytoscape (CSV)", lambda view: table_csv(view.edges)),
        "network.graphml": Export("Network, for Cytoscape (GraphML)", _graphml),
        "results.xlsx": Export("Every table (Excel)", _workbook),
        "report.html": Export("Report (HTML)", html_report),
        "reproduce.py": Export("Script (Python)", _script),
        SAVED_NAME: Export("Saved analysis", lambda view: save_analysis(view.analysis)),
    }


def files_on_offer(run: Pipeline) -> dict[str, Export]:
    return {name: export for name, export in every_file().items() if export.applies(run)}


def files_of(run: Pipeline) -> dict[str, Export]:
    """Return the files of the folder."""
    files = files_on_offer(run).items()
    return {n: export for n, export in files if run.with_png or not n.endswith(".png")}


def all_files(view: View) -> bytes:
    return zipped({name: export.write(view) for name, export in files_of(view.analysis).items()})


def check_folder(folder: Path, force: bool) -> None:
    """Raise DataError now, before any work, if `write_files` would refuse this folder."""
    _destination(folder, force).check()


def write_files(run: Pipeline, folder: Path, force: bool, may_fork: bool = False) -> Finding:
    """Write every file of the analysis, and return what a reader of the folder should know.

    If it `may_fork`, a second process writes the report meanwhile.
    """
    destination = _destination(folder, force, run.sources)
    destination.check()
    for stage in stages_of(run):  # so that a failure here cannot pass for a failure to write
        run[stage]
    names, files = destination.check(), files_of(run)
    view = View(run, renamed={name: names[name] for name in files if names[name] != name})
    notes = file_notes(view)
    with one_blas_thread(), closing(_contents(view, files, may_fork)) as contents:
        moved = destination.write((names[name], content) for name, content in contents)
    if moved:
        notes.append(moved)
    if others := [name for name in names if name not in files and names[name] != name]:
        notes.append(f"Not from this run, and left as they were: {', '.join(others)}.")
    headline = f"Wrote {len(files)} files to {folder}; start with {names['report.html']}."
    return Finding(headline, tuple(notes))


def _contents(
    view: View, files: Mapping[str, Export], may_fork: bool
) -> Generator[tuple[str, bytes], None, None]:
    def with_report() -> dict[str, bytes]:
        return {name: files[name].write(view) for name in _WITH_REPORT if name in files}

    with in_background(with_report) if may_fork else nullcontext(with_report) as rest:
        yield from ((n, export.write(view)) for n, export in files.items() if n not in _WITH_REPORT)
        yield from rest().items()


def _destination(folder: Path, force: bool, inputs: Collection[Path] = ()) -> Destination:
    files = [path / SAVED_NAME if path.is_dir() else path for path in inputs]
    return Destination(folder, [SAVED_NAME, *every_file()], force, files)


def _workbook(view: View) -> bytes:
    """Every name is a text cell, so Excel makes neither a formula nor a date of it."""
    run, fit, stream = view.analysis, view.estimate, io.BytesIO()
    names = run[DATA].names
    # The edges are the first rows of the pairs.
    tables = {name: table_of(run, name) for name in table_names(run) if name != "pairs"}
    notes = [*(caution.text for caution in cautions_of(run)), *file_notes(view)]
    about = [*settings(run).items(), ("Methods", methods_paragraph(run))]
    # Without in_memory, the sheets would pass through files on the server's disk.
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        if fit and len(names) <= MOST_VARIABLES_SHOWN:
            for title, make in MATRICES.items():
                rows = zip(names, *make(fit.covariance).T.tolist(), strict=True)
                _add_sheet(book, title, [["variable", *names], *rows])
        for title, table in {"edges": view.edges, **tables}.items():
            if title == "modules":  # a column for each module would be most of the workbook
                table = table.loc[:, ~table.columns.str.startswith("membership_")]
            table = table.head(MOST_TESTS_IN_WORKBOOK) if "q" in table else table
            table = table if title == "edges" else with_significant_digits(table, _DIGITS)
            _add_sheet(book, title, [list(table.columns), *table.to_numpy(object).tolist()])
        _add_sheet(book, "settings", [("setting", "value"), *about, *(("Note", n) for n in notes)])
    return stream.getvalue()


def _graphml(view: View) -> bytes:
    """Return the network with every variable as a node. NetworkX's writer is far slower."""
    run, edges = view.analysis, view.edges
    nodes = _nodes(run) if view.is_tested else pd.DataFrame(index=run[DATA].names)
    if (differences := included(run, DIFFERENCES)) and differences.classes:
        changed = differences.pairs[[*_ENDS, "difference", "q"]]
        edges = edges.merge(changed.rename(columns={"q": "difference_q"}), how="left", on=_ENDS)
        edges["differs"] = edges["difference_q"].notna()
    keys, rows = list[tuple[str, str, str]](), {}
    for part, table in (("node", nodes.assign(name=nodes.index)), ("edge", edges)):
        kinds = table.dtypes.drop(_ENDS, errors="ignore").items()
        keys += [(part, name, _GRAPHML_TYPES.get(kind.kind, "string")) for name, kind in kinds]
        # Only the texts are escaped, as the template's escaping of every number would be slow.
        texts = table.select_dtypes(exclude=["number", "bool"]).map(_xml_text, "ignore")
        switches = table.select_dtypes("bool").map(lambda is_on: str(is_on).lower())
        rows[f"{part}s"] = table.assign(**texts, **switches).astype(object).to_dict("records")
    return TEMPLATES.get_template("network.xml.jinja").render(keys=keys, **rows).encode()


def _xml_text(text: str) -> str:
    return html.escape(printable(text))


def _nodes(run: Pipeline) -> pd.DataFrame:
    modules, labels = run[MODULES], run[MODULES].labels
    best = run[DISTINCT_SETS].drop_duplicates("module").set_index("module")["gene_set"]
    hubs = {name for number in modules.table.index for name in modules.members(number)[:N_HUBS]}
    return labels.to_frame("module").assign(
        membership=modules.own_membership,
        hub=labels.index.isin(hubs),
        gene_set=labels.map(best).astype(object).fillna(""),
        symbol=run[SYMBOLS],
        module_name=labels.map(run[NAMES]).astype(object).fillna(""),
        colour=np.where(labels, np.take(GROUP_COLOURS, labels - 1, mode="wrap"), GREY),
    )


def _add_sheet(book: xlsxwriter.Workbook, name: str, rows: Iterable[Sequence[str | float]]) -> None:
    sheet = book.add_worksheet(name.replace("_", " ").capitalize())
    text = book.add_format({"num_format": "@"})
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
