"""`mcd simulate`: the paper's simulation study, or one of your own."""

import argparse
import signal
import sys
from contextlib import closing
from dataclasses import fields

from tqdm import tqdm

from mcd.cli.flags import user_path
from mcd.core.runtime.cluster import use_scheduler
from mcd.core.runtime.compilation import compile_with_notice
from mcd.data.models import MODELS
from mcd.errors import DataError
from mcd.reports.folder import Destination
from mcd.studies.simulation import store, tables
from mcd.studies.simulation.design import CONTENDERS, Design, run_tasks
from mcd.studies.simulation.tables import Results

_RECORD = ".mcd-tables.json"
_LISTS: dict[str, tuple[str, type, str]] = {
    "models": ("MODEL", str, f"from {', '.join(MODELS)}"),
    "n": ("N", int, "numbers of samples"),
    "p": ("P", int, "numbers of variables"),
    "methods": ("NAME", str, f"'all', or from {', '.join(CONTENDERS)}"),
    "orders": ("M", int, "numbers of orders to average"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, paper = parser.add_argument, Design()
    for name, (metavar, kind, meaning) in _LISTS.items():
        default = getattr(paper, name)
        words = f"{meaning} (default: {' '.join(map(str, default))})"
        add(f"--{name}", nargs="+", type=kind, default=default, metavar=metavar, help=words)
    add("--replicates", type=int, default=paper.replicates, help="default: %(default)s")
    add("--seed", type=int, default=paper.seed, help="default: %(default)s")
    add(
        "--as-published",
        action="store_true",
        help="as in the paper: no standardising, Cholesky banding at bandwidth 1, and the sample "
        "covariance divided by n - 1",
    )
    add("--out", type=user_path, default="simulation", metavar="DIR", help="default: %(default)s")
    add("--jobs", type=int, help="processes; -1 is one a core (default: 1)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")


def run(arguments: argparse.Namespace) -> int:
    if arguments.methods == ["all"]:
        arguments.methods = list(CONTENDERS)
    design = Design(**{option.name: getattr(arguments, option.name) for option in fields(Design)})
    if arguments.jobs == 0:
        raise DataError("--jobs must be a number of processes, or -1 for one a core; got 0.")
    with use_scheduler(arguments.scheduler):
        folder = store.RunFolder(arguments.out, design)
        try:
            if arguments.scheduler is None:
                compile_with_notice()  # once for all processes, and before the bar predicts
            _complete(folder, design, arguments.jobs)
        except KeyboardInterrupt:
            _write_tables(folder, design)
            _say(f"The finished fits are kept in {folder.path}. Run the same command to go on.")
            raise
    results = _write_tables(folder, design)
    print(tables.markdown_tables(results))
    for problem in results.problems():
        _say(problem)
    return 0 if results.summary["replicates"].any() else 1


def _complete(folder: store.RunFolder, design: Design, n_jobs: int | None) -> None:
    if folder.damaged_lines:
        _say(f"Skipped {folder.damaged_lines} unreadable line(s) of {store.JOURNAL}.")
    done = sum(map(design.includes, folder.outcomes))
    if done:
        _say(f"Resuming: {done:,} of {design.size:,} fits are finished.")
    pending = (task for task in design.tasks() if task not in folder.outcomes)
    # `disable=None` draws the bar on a terminal only.
    progress = tqdm(total=design.size, initial=done, unit="fit", smoothing=0, disable=None)
    # A terminal sends Ctrl-C to the workers too, and each would print a traceback. Those that
    # start while it is ignored go on ignoring it, and this process stops them.
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        outcomes = run_tasks(pending, design, n_jobs)
    finally:
        signal.signal(signal.SIGINT, handler)
    with progress, closing(outcomes):
        for task, outcome in outcomes:
            folder.record(task, outcome)
            progress.update()


def _write_tables(folder: store.RunFolder, design: Design) -> Results:
    """Replace the run's tables. One that the user has changed stays, and ours is renamed."""
    results = Results.collect(design, folder.outcomes)
    texts = {name: write(results) for name, write in tables.FILES.items()}
    destination = Destination(folder.path, tuple(texts), force=True, record=_RECORD)
    names = destination.check()
    moved = destination.write((names[name], text.encode()) for name, text in texts.items())
    _say(f"Wrote {', '.join(names.values())} to {folder.path}. {moved or ''}".strip())
    return results


def _say(message: str) -> None:
    print(message, file=sys.stderr)
