"""The `mcd` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import sys
from collections.abc import Container, Sequence
from importlib import import_module

from mcd import __version__
from mcd.errors import DataError

_COMMANDS = {
    "app": "Start the app. Streamlit gets other options, such as --server.headless.",
    "explore": "Analyse a table in the recommended way. Its samples are checked, its pairs tested "
    "and its covariance estimated; tables, figures and a report go to a folder.",
    "fit": "Estimate the covariance of a table. Its matrices, network, figures, report, script and "
    "saved analysis go to a folder.",
    "simulate": "Score methods on simulated data. The defaults are those of Kang and Deng's "
    "tables. The same command resumes an interrupted run, and ends with the same numbers.",
}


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
            module = import_module(f"{__name__}.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    parser = build_parser(wanted=[word for word in words if word in _COMMANDS][:1])
    arguments, unknown = parser.parse_known_args(words)
    if unknown and arguments.command != "app":
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    arguments.streamlit_options = unknown
    try:
        return int(arguments.run(arguments))
    except (DataError, OSError) as error:
        print(f"mcd {arguments.command}: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(f"mcd {arguments.command}: interrupted", file=sys.stderr)
        return 130
