"""What the commands print, and how they take paths."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tqdm import tqdm

from mcd.core.runtime.arrays import Progress
from mcd.data.dataset import Dataset
from mcd.data.export import printable


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    # Drawn in a log file too, but seldom.
    interval = 0.1 if sys.stderr.isatty() else 10
    with tqdm(desc=label, total=1, unit="step", mininterval=interval, smoothing=0) as bar:

        def report(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield report
        report(bar.total, bar.total)


def size_of(data: Dataset) -> str:
    return "{:,} samples × {:,} variables".format(*data.values.shape)


def say(heading: str, *details: str) -> None:
    """A console that lacks a character gets its escape, not an error after a long fit."""
    text = "\n  - ".join(map(printable, (heading, *details)))
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def user_path(text: str) -> Path:
    """Windows' shells leave ~ as it is, and so do others in --out=~/results."""
    return Path(os.path.expanduser(text))
