"""The `mcd` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import atexit
import ctypes
import gc
import platform
import sys
from collections.abc import Container, Sequence
from importlib import import_module

from mcd import __version__
from mcd.cli.console import INTERRUPTED, make_printing_safe, termination_as_interrupt
from mcd.errors import DataError

# At Python's 700, a tenth of a run goes on searching the imported libraries for garbage.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _REUSED_BYTES = -1, -3, 2**25
_COMMANDS = {
    "analyse": "Find the modules and pairs of a study. It works out the design, checks the samples "
    "and names the modules; tables, figures and a report go to a folder.",
    "app": "Start the app. Streamlit gets other options, such as --server.headless.",
    "explore": "Analyse 100 genes of a wide table. This is mcd analyse with --count 100 and "
    "--estimate.",
    "fit": "Estimate the covariance of a table. It is read and prepared as by mcd analyse, but "
    "every variable is kept, the default is the paper's estimator, and nothing is tested.",
    "lesson": "Write the lesson as one HTML file. It needs no server, and has every page, the "
    "exercises and the talk, on models or on a table of your own.",
    "simulate": "Score methods on simulated data. The defaults are those of Kang and Deng's "
    "tables. The same command resumes an interrupted run, and ends with the same numbers.",
}
_SHARED_MODULES = {"explore": "analyse", "fit": "analyse"}


def build_parser(wanted: Container[str] = _COMMANDS) -> argparse.ArgumentParser:
    """Only the commands that are `wanted` get their arguments: importing one takes seconds."""
    parser = argparse.ArgumentParser(
        prog="mcd", description="Sparse covariance estimation by modified Cholesky decomposition."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, about in _COMMANDS.items():
        summary = about.partition(". ")[0]
        command = commands.add_parser(name, help=summary, description=about, allow_abbrev=False)
        if name in wanted:
            module = import_module(f"{__name__}.{_SHARED_MODULES.get(name, name)}")
            command.set_defaults(command=name, run=module.run)
            module.add_arguments(command)
    return parser


def _tune_the_process() -> None:
    """Spare a short run the time that Python and the system spend on tidying memory."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # or Python ends with a last search for garbage
    if platform.libc_ver()[0] == "glibc":  # it would hand back each large array, and ask again
        for setting in (_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD):
            ctypes.CDLL(None).mallopt(setting, _REUSED_BYTES)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status. Without `argv` it is the program itself."""
    words = list(sys.argv[1:] if argv is None else argv)
    wanted = [word for word in words if word in _COMMANDS][:1]
    name = " ".join(["mcd", *wanted])
    if argv is None:
        make_printing_safe()
        _tune_the_process()
    try:
        with termination_as_interrupt():
            parser = build_parser(wanted)
            arguments, unknown = parser.parse_known_args(words)
            if unknown and arguments.command != "app":
                parser.error(f"unrecognized arguments: {' '.join(unknown)}")
            arguments.streamlit_options, arguments.is_program = unknown, argv is None
            return int(arguments.run(arguments))
    except KeyboardInterrupt:
        print(f"{name}: interrupted", file=sys.stderr)
        return INTERRUPTED
    except (DataError, OSError) as error:
        print(f"{name}: {error}", file=sys.stderr)
        return 2
    except MemoryError as error:
        needed = str(error) or "There is too little memory"
        print(f"{name}: {needed}. Keep fewer variables, with --count.", file=sys.stderr)
        return 2
