"""What `mcd analyse`, `explore` and `fit` share: one table comes in, and one folder goes out."""

import argparse
from collections.abc import Collection
from pathlib import Path

from mcd.api.analysis import Analysis
from mcd.api.choosing import CHOICES, check_before_work, choose
from mcd.api.intake import EXAMPLES
from mcd.api.progress import run_with_bar
from mcd.cli.console import say
from mcd.cli.flags import as_flags, given, user_path
from mcd.core.runtime.checks import check_integer, check_memory, matrices_for_ensemble
from mcd.core.runtime.cluster import use_scheduler
from mcd.errors import DataError
from mcd.pipeline.pipeline import Finding, Scope, with_choices
from mcd.pipeline.saved import SAVED_NAME
from mcd.pipeline.stages import ESTIMATE
from mcd.reading import UnreadTable
from mcd.reports import summary
from mcd.reports.files import files_of, write_files
from mcd.reports.folder import check_folder


def add_file_and_folder(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    sources = f"a table, a saved analysis, or an example: {', '.join(EXAMPLES)}"
    add("file", type=user_path, metavar="FILE", help=sources)
    add("--out", type=user_path, required=True, metavar="DIR", help="the folder for the results")
    add("--force", action="store_true", help="replace earlier results; other files are kept")
    add("--jobs", type=int, default=-1, metavar="N", help="threads (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="do the heavy work on this Dask cluster")


def start(arguments: argparse.Namespace, scope: Scope, names: Collection[str]) -> Analysis:
    """Check that files of these names can be written, then read the table."""
    check_folder(arguments.out, names, arguments.force)
    outputs = {(arguments.out / name).resolve() for name in names if name != SAVED_NAME}
    for path in _inputs(arguments):
        if path.resolve() in outputs:
            raise DataError(f"The results would replace {path}, an input. Choose another folder.")
    if arguments.jobs == 0:
        raise DataError("--jobs must be a number of threads, or -1 for one a core; got 0.")
    choices = given(arguments, CHOICES)
    if arguments.seed is not None:
        check_integer("--seed", arguments.seed, minimum=0)
        choices["random_state"] = arguments.seed
    try:
        analysis = choose(arguments.file, scope, **choices)
    except UnreadTable as failure:
        remedies = (f"{r.action}: {as_flags(r.keywords)}" for r in failure.remedies)
        raise DataError("\n".join([str(failure), *remedies])) from failure
    say(summary.as_text(summary.describe_reading(analysis, as_flags)))
    return with_choices(analysis, n_jobs=arguments.jobs, runner=run_with_bar)


def finish(arguments: argparse.Namespace, analysis: Analysis) -> int:
    """Run the analysis, write its files, and print its summary."""
    say(summary.as_text(summary.describe_preparation(analysis, as_flags)))
    check_before_work(analysis)
    if ESTIMATE.applies(analysis):
        remedy = "--keep variance --count 500"
        check_memory(len(analysis.data.names), matrices_for_ensemble(arguments.jobs), remedy)
    with use_scheduler(arguments.scheduler):
        notes = write_files(analysis, arguments.out, arguments.force, _inputs(arguments))
    written = f"Wrote {len(files_of(analysis))} files to {arguments.out}; start with report.html."
    results = summary.describe_results(analysis, as_flags)
    say(summary.as_text([*results, Finding(written, tuple(notes))]))
    return 0


def _inputs(arguments: argparse.Namespace) -> list[Path]:
    paths = (value for name, value in vars(arguments).items() if name != "out")
    return [path for path in paths if isinstance(path, Path)]
