"""What `mcd fit` and `mcd explore` share: one table comes in, and one folder goes out."""

import argparse
from collections.abc import Collection
from pathlib import Path

from tqdm import tqdm

from mcd.cli.console import say, size_of, user_path
from mcd.data.dataset import Dataset
from mcd.data.preparation import prepare
from mcd.errors import DataError
from mcd.reports.files import EVERY_FILE, SAVED_NAME, files_of
from mcd.reports.folder import check_folder, write_folder
from mcd.reports.results import Results
from mcd.reports.saved import Analysis
from mcd.reports.wording import file_notes


def add_file_and_folder(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=user_path, metavar="FILE", help="a table, or a saved analysis")
    add("--out", type=user_path, required=True, metavar="DIR", help="the folder for the results")
    add("--force", action="store_true", help="replace earlier results; other files are kept")
    add("--jobs", type=int, default=-1, metavar="N", help="threads (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="do the heavy work on this Dask cluster")


def check_before_work(arguments: argparse.Namespace, names: Collection[str]) -> None:
    check_folder(arguments.out, names, arguments.force)
    outputs = {(arguments.out / name).resolve() for name in names if name != SAVED_NAME}
    for path in filter(None, map(vars(arguments).get, ("file", "sample_sheet", "gene_sets"))):
        if path.resolve() in outputs:
            raise DataError(f"The results would replace {path}, an input. Choose another folder.")
    if arguments.jobs == 0:
        raise DataError("--jobs must be a number of threads, or -1 for one a core; got 0.")


def prepare_aloud(analysis: Analysis) -> Dataset:
    say(f"Read {analysis.raw.title}: {size_of(analysis.raw)}.", *analysis.notes)
    data = prepare(analysis.raw, analysis.recipe)
    say(f"Prepared {size_of(data)}.", *(data.steps or ["No value was changed."]))
    for caution in data.cautions:
        if caution not in data.steps:
            say(f"Caution: {caution}")
    return data


def write_results(arguments: argparse.Namespace, results: Results) -> None:
    files = files_of(results)
    with tqdm(files.items(), "Writing", unit="file", disable=None) as exports:
        contents = ((name, export.write(results)) for name, export in exports)
        write_folder(arguments.out, contents, arguments.force)


def say_what_was_written(folder: Path, results: Results) -> None:
    files, notes = files_of(results), file_notes(results)
    if others := [name for name in EVERY_FILE if name not in files and (folder / name).exists()]:
        notes.append(f"Not from this run, and left as they were: {', '.join(others)}.")
    say(f"Wrote {len(files)} files to {folder}; start with report.html.", *notes)
