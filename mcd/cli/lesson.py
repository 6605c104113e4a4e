"""`mcd lesson`: the lesson as one HTML file, on models or on a table."""

import argparse
from pathlib import Path

from mcd.analysis.estimate import COMPLETE
from mcd.api.progress import progress_bar
from mcd.api.requests import choose_to_explore
from mcd.cli.analyse import SOURCES, add_table_flags, as_flags, read_and_prepare
from mcd.cli.flags import given, user_path
from mcd.core.runtime.checks import check_integer
from mcd.core.runtime.compilation import compile_with_notice
from mcd.data.dataset import Dataset
from mcd.data.models import MODELS, draw_sample
from mcd.errors import DataError
from mcd.lesson import lab, offline
from mcd.pipeline.choices import CHOICES
from mcd.reports.folder import Destination


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", nargs="?", type=user_path, metavar="FILE", help=f"to open on {SOURCES}")
    meaning = "the file to write (default: %(default)s)"
    add("--out", type=user_path, default=Path(offline.FILE_NAME), metavar="HTML", help=meaning)
    add("--force", action="store_true", help="replace an earlier lesson of that name")
    add("--seed", type=int, default=0, help="fixes the samples, orders and folds (default: 0)")
    add("--only", action="store_true", help="leave out the data sets that every lesson offers")
    add = parser.add_argument_group("simulated data to open on").add_argument
    add("--model", nargs="+", choices=MODELS, metavar="NAME", help=f"from {', '.join(MODELS)}")
    add("--n", type=int, help=f"samples (default: {lab.SAMPLES})")
    add(
        "--p",
        type=int,
        help=f"variables, up to {offline.MOST_VARIABLES} (default: {lab.VARIABLES})",
    )
    add_table_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    out, seed = arguments.out, arguments.seed
    check_integer("--seed", seed, minimum=0)
    if out.suffix.lower() not in (".html", ".htm"):
        raise DataError(f"--out must name a file that ends in .html; got {out}.")
    record = f".mcd-{out.name}.json"
    destination = Destination(out.parent, [out.name], arguments.force, record=record)
    if destination.check()[out.name] != out.name:
        raise DataError(
            f"{out} is not a lesson as this command wrote it, so not even --force replaces it. "
            "Give --out another name."
        )
    data_sets = [*_table(arguments), *_simulated(arguments)]
    if not (arguments.only and data_sets):
        data_sets += offline.usual_data(seed)[: 1 if arguments.only else None]

    compile_with_notice()
    with progress_bar("Working out every page") as report:
        content = offline.make_lesson(data_sets, seed, report).encode()
    if moved := destination.write([(out.name, content)]):
        print(moved)
    print(f"Wrote {out} ({len(content) / 10**6:.1f} MB). Mail it, or put it on any static host.")
    return 0


def _table(arguments: argparse.Namespace) -> list[Dataset]:
    choices = given(arguments, CHOICES)
    if arguments.file is None:
        if choices:
            raise DataError(f"{as_flags(choices)} applies to a table. Name one, or leave it out.")
        return []
    analysis = read_and_prepare(choose_to_explore, arguments)
    data = offline.small_enough(analysis[COMPLETE])
    if data is not analysis[COMPLETE]:
        print(data.cautions[-1])
    print(f"The lesson's readers can see the names and values of {len(data.names)} variables.")
    return [data]


def _simulated(arguments: argparse.Namespace) -> list[Dataset]:
    if arguments.model is arguments.n is arguments.p is None:
        return []
    n = lab.SAMPLES if arguments.n is None else arguments.n
    p = lab.VARIABLES if arguments.p is None else arguments.p
    models = arguments.model or [lab.MODEL]
    return [offline.small_enough(draw_sample(model, n, p, arguments.seed)) for model in models]
