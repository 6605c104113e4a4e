"""The `mcd` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import sys
from collections.abc import Sequence

from mcd.cli import app, explore, fit, simulate
from mcd.errors import DataError

_COMMANDS = {
    app: "Start the app. Streamlit gets other options, such as --server.headless.",
    explore: "Analyse a table in the recommended way. Its samples are checked, its pairs tested "
    "and its covariance estimated; tables, figures and a report go to a folder.",
    fit: "Estimate the covariance of a table. Its matrices, network, figures, report, script and "
    "saved analysis go to a folder.",
    simulate: "Score methods on simulated data. The defaults are those of Kang and Deng's tables. "
    "The same command resumes an interrupted run, and ends with the same numbers.",
}


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="mcd", description="Sparse covariance estimation by modified Cholesky decomposition."
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for module, about in _COMMANDS.items():
        name, summary = module.__name__.rpartition(".")[2], about.partition(". ")[0]
        command = commands.add_parser(name, help=summary, description=about, allow_abbrev=False)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    parser = build_parser()
    arguments, unknown = parser.parse_known_args(argv)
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
