"""The `mcd` command. Each subcommand is a module with `add_parser` and `run`."""

import argparse
import sys
from collections.abc import Sequence

from mcd.cli import app, explore, fit, simulate
from mcd.errors import DataError

_COMMANDS = (app, explore, fit, simulate)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="mcd", description="Sparse covariance estimation by modified Cholesky decomposition."
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for command in _COMMANDS:
        command.add_parser(commands).set_defaults(run=command.run)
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
