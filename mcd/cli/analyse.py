"""`mcd analyse`, `explore` and `fit`: one table comes in, and one folder goes out."""

import argparse
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path

from joblib import effective_n_jobs

from mcd.analysis.estimate import check_resampling
from mcd.analysis.pairs.stage import SHARED
from mcd.api.analysis import Analysis
from mcd.api.choosing import second_study
from mcd.api.progress import run_with_bar
from mcd.api.requests import check_before_work, choose, choose_to_explore, choose_to_fit
from mcd.cli.flags import add_flags, given, spell_flags, user_path
from mcd.core.runtime.checks import check_memory, matrices_for_ensemble
from mcd.core.runtime.cluster import use_scheduler
from mcd.core.runtime.forking import CAN_FORK, in_background
from mcd.core.runtime.threads import one_blas_thread
from mcd.data.examples import EXAMPLES
from mcd.data.preparation import PREPARING
from mcd.errors import DataError
from mcd.pipeline.choices import CHOICES, DESIGNING, ESTIMATING, SELECTING, TESTING
from mcd.pipeline.pipeline import includes, remember, results_of, run_quietly, with_choices
from mcd.pipeline.stages import (
    AGREEMENT,
    DATA,
    DIFFERENCES,
    ENRICHMENT,
    ESTIMATE,
    ESTIMATE_CHECK,
    GENE_TRAITS,
    MODULES,
    PAIRS,
    REPLICATION,
    SAMPLES,
    SPECIFIC_PAIRS,
    STABILITY,
    SUBMODULES,
    TRAITS,
    TRENDS,
)
from mcd.reading.keywords import READING
from mcd.reports import summary
from mcd.reports.files import check_folder, write_files

SOURCES = f"a table, a saved analysis, or an example: {', '.join(EXAMPLES)}"
_REQUESTS: dict[str, Callable[..., Analysis]] = {
    "analyse": choose,
    "explore": choose_to_explore,
    "fit": choose_to_fit,
}
_ESTIMATE_ALONE = (DATA, ESTIMATE, TRENDS, AGREEMENT, STABILITY, ESTIMATE_CHECK)
_WITH_MODULES = (SAMPLES, MODULES, ENRICHMENT, TRAITS, REPLICATION, DIFFERENCES)
_WITHOUT_MODULES = (GENE_TRAITS, SUBMODULES, PAIRS, SHARED, SPECIFIC_PAIRS)
_LARGEST_FOR_FORKING = 1_000_000  # values; with more the time goes to NumPy, which threads share

as_flags = partial(spell_flags, CHOICES)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=user_path, metavar="FILE", help=SOURCES)
    add("--out", type=user_path, required=True, metavar="DIR", help="The folder for the results.")
    add("--force", action="store_true", help="Replace earlier results; other files are kept.")
    add("--jobs", type=int, default=-1, metavar="N", help="Threads; the default is one a core.")
    add("--scheduler", metavar="ADDRESS", help="Do the heavy work on this Dask cluster.")
    meaning = "Keep the genes of this module, as mcd analyse numbers it with the same flags."
    add("--module", type=int, metavar="N", help=meaning)
    if parser.get_default("command") == "fit":
        meaning = "Add each pair's stability over B resamples."
        add("--bootstrap", type=int, metavar="B", help=meaning)
    else:
        meaning = "Give a module a name of your own. Repeat the flag for each."
        add("--name-module", type=_number_and_name, action="append", metavar="N=NAME", help=meaning)
        add_flags(parser, "testing", TESTING)
    add_table_flags(parser)
    add_flags(parser, "estimating", ESTIMATING)


def add_table_flags(parser: argparse.ArgumentParser) -> None:
    add_flags(parser, "reading (whatever is not given is guessed)", READING)
    add_flags(parser, "design (whatever is not given is worked out)", DESIGNING)
    add_flags(parser, "preparing (whatever is not given is suggested)", PREPARING | SELECTING)


def run(arguments: argparse.Namespace) -> int:
    check_folder(arguments.out, arguments.force)
    if arguments.jobs == 0:
        raise DataError("--jobs must be a number of threads, or -1 for one a core; got 0.")
    request = _REQUESTS[arguments.command]
    if arguments.module is not None:
        request = partial(_of_module, request, arguments.module)
    if _has_second_core(arguments) and getattr(arguments, "replicate", None):
        request = partial(_reading_both_at_once, request)
    analysis = read_and_prepare(request, arguments)
    analysis = with_choices(analysis, n_jobs=arguments.jobs, runner=run_with_bar)
    if arguments.command == "fit":
        analysis = _estimate_alone(analysis, arguments.bootstrap)
    else:
        check_before_work(analysis)
        analysis = analysis.rename_modules(dict(arguments.name_module or ()))
    if includes(analysis, ESTIMATE):
        remedy = "--keep variance --count 500"
        check_memory(len(analysis.data.names), matrices_for_ensemble(arguments.jobs), remedy)
    is_small = analysis.data.values.size <= _LARGEST_FOR_FORKING and not analysis.all_pairs
    may_fork = _has_second_core(arguments) and is_small and includes(analysis, PAIRS)
    if may_fork:
        _analyse_in_two_processes(analysis)
    with use_scheduler(arguments.scheduler):
        written = write_files(analysis, arguments.out, arguments.force, may_fork)
    results = summary.describe_results(analysis, as_flags)
    print(summary.as_text([*results, written]))
    return 0


def _has_second_core(arguments: argparse.Namespace) -> bool:
    is_free = CAN_FORK and arguments.is_program and arguments.scheduler is None
    return is_free and effective_n_jobs(arguments.jobs) > 1


def _reading_both_at_once(
    request: Callable[..., Analysis], data: object, replicate: Path, **choices: object
) -> Analysis:
    work = partial(second_study, Analysis, replicate, choices.get("sample_sheet"))
    with in_background(work) as read:
        first, second = request(data, **choices), read()
    return with_choices(first, second=second, sources=(*first.sources, *second.sources))


@one_blas_thread()
def _analyse_in_two_processes(analysis: Analysis) -> None:
    """Compute the stages that need no modules in the background, and the others here."""
    half = with_choices(analysis, n_jobs=effective_n_jobs(analysis.n_jobs) // 2)
    quiet = with_choices(half, runner=run_quietly)
    with in_background(partial(results_of, quiet, _WITHOUT_MODULES)) as results:
        here = [stage for stage in _WITH_MODULES if includes(half, stage)]
        remember(analysis, results_of(half, here))
        import_module("mcd.reports.drawings")  # Matplotlib is slow to import, and both will need it
        remember(analysis, results())


def read_and_prepare(request: Callable[..., Analysis], arguments: argparse.Namespace) -> Analysis:
    """Make the request with the flags as its choices, and print what was done to the table."""
    try:
        analysis = request(arguments.file, **given(arguments, CHOICES))
        for describe in (summary.describe_reading, summary.describe_preparation):
            print(summary.as_text(describe(analysis, as_flags)))
    except DataError as failure:
        remedies = (f"{r.action}: {as_flags(r.keywords)}" for r in failure.remedies)
        raise DataError("\n".join([str(failure), *remedies])) from failure
    return analysis


def _of_module(
    request: Callable[..., Analysis], number: int, data: object, **choices: object
) -> Analysis:
    return request(with_choices(choose(data, **choices), runner=run_with_bar).subset(number))


def _estimate_alone(analysis: Analysis, n_resamples: int | None) -> Analysis:
    if n_resamples is not None:
        check_resampling(analysis.method, analysis.data, n_resamples)
    return with_choices(
        analysis, only=_ESTIMATE_ALONE, with_agreement=True, n_resamples=n_resamples
    )


def _number_and_name(text: str) -> tuple[int, str]:
    number, sign, name = text.partition("=")
    if not (sign and number.strip().isdecimal()):
        raise argparse.ArgumentTypeError("give a module's number and its name, as in 3=Interferon")
    return int(number), name
