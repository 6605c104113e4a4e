"""`mcd simulate`: the paper's simulation study, or one of your own."""

import argparse
import signal
import sys
from dataclasses import fields

from joblib import Parallel, delayed, parallel_config

from mcd.api.simulation import simulate
from mcd.cli.flags import user_path
from mcd.core.runtime.cluster import use_scheduler
from mcd.core.runtime.threads import collect_warnings
from mcd.data.models import MODELS
from mcd.errors import DataError
from mcd.studies.simulation.design import CONTENDERS, Design
from mcd.studies.simulation.tables import markdown_tables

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
    if arguments.jobs == 0:
        raise DataError("--jobs must be a number of processes, or -1 for one a core; got 0.")
    design = {option.name: getattr(arguments, option.name) for option in fields(Design)}
    processes = parallel_config(backend="loky")
    with processes, use_scheduler(arguments.scheduler), collect_warnings() as problems:
        if arguments.scheduler is None:
            _start_workers(arguments.jobs)
        table = simulate(**design, out=arguments.out, n_jobs=arguments.jobs)
    print(markdown_tables(table))
    for problem in problems:
        print(problem, file=sys.stderr)
    return 0 if table["replicates"].any() else 1


def _start_workers(n_jobs: int | None) -> None:
    """Start the processes that joblib will use, deaf to Ctrl-C.

    A terminal sends it to the workers too, and each would print a traceback. Those that start
    while it is ignored go on ignoring it, and this process stops them.
    """
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        started = Parallel(n_jobs, return_as="generator")([delayed(int)()])
    finally:
        signal.signal(signal.SIGINT, handler)
    list(started)
