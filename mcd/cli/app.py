"""`mcd app`: the Streamlit app, from a clone or from an installed package."""

import argparse
import runpy
import sys
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, help="default: 8501, or the next that is free")
    parser.add_argument("--address", help="default: localhost; 0.0.0.0 serves the local network")


def run(arguments: argparse.Namespace) -> int:
    package = Path(__file__).resolve().parents[1]
    packaged = package / "_app" / "app.py"
    script = packaged if packaged.is_file() else package.parent / "app.py"
    server = {"port": arguments.port, "address": arguments.address}
    options = [f"--server.{name}={value}" for name, value in server.items() if value is not None]
    # In this process, so that a signal to `mcd` reaches the server. Streamlit reads the
    # .streamlit folder beside the script.
    sys.argv = ["streamlit", "run", str(script), *options, *arguments.streamlit_options]
    runpy.run_module("streamlit", run_name="__main__")
    return 0
