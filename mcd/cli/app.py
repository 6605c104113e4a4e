"""`mcd app`: the Streamlit app, from a clone or from an installed package."""

import argparse
import os
import re
import runpy
import sys
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path

from mcd.errors import DataError

_CONFIG = Path(".streamlit", "config.toml")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, help="default: 8501, or the next that is free")
    parser.add_argument("--address", help="default: localhost; 0.0.0.0 serves the local network")


def run(arguments: argparse.Namespace) -> int:
    package = Path(__file__).resolve().parents[1]
    packaged = package / "_app" / "app.py"
    script = packaged if packaged.is_file() else package.parent / "app.py"
    server = {"port": arguments.port, "address": arguments.address}
    options = [f"--server.{name}={value}" for name, value in server.items() if value is not None]
    for name, value in users_overrides(script.parent / _CONFIG).items():
        os.environ.setdefault(name, value)
    # In this process, so that a signal to `mcd` reaches the server.
    sys.argv = ["streamlit", "run", str(script), *options, *arguments.streamlit_options]
    runpy.run_module("streamlit", run_name="__main__")
    return 0


def users_overrides(ours: Path) -> dict[str, str]:
    """Return the user's own values for the options that we set, as environment variables.

    Streamlit ranks the file beside the script above the user's files, and the environment higher.
    """
    theirs: dict[str, object] = {}
    for path in (Path.home() / _CONFIG, Path.cwd() / _CONFIG):
        if path.is_file() and not path.samefile(ours):
            theirs.update(_options_in(path))
    overrides = {}
    for option in _options_in(ours):
        for_both_themes = re.sub(r"^theme\.(light|dark)", "theme", option)
        if (value := theirs.get(option, theirs.get(for_both_themes))) is not None:
            name = re.sub(r"\.|(?<=[a-z])(?=[A-Z])", "_", option).upper()
            overrides[f"STREAMLIT_{name}"] = (
                str(value).lower() if isinstance(value, bool) else str(value)
            )
    return overrides


def _options_in(path: Path) -> dict[str, object]:
    try:
        return dict(_flatten(tomllib.loads(path.read_text(encoding="utf-8-sig"))))
    except ValueError as error:
        raise DataError(f"{path} is not valid TOML in UTF-8: {error}. Mend or remove it.") from None


def _flatten(table: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
