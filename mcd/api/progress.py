"""Progress bars for the stages, in a terminal, a log file or a notebook."""

import sys
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any

from tqdm import tqdm

from mcd.core.runtime.arrays import Progress
from mcd.core.runtime.compilation import compile_with_notice
from mcd.pipeline.pipeline import Stage, Work
from mcd.pipeline.stages import ESTIMATE


def is_watched() -> bool:
    """Whether somebody is likely to see a bar: in a notebook, or at a terminal."""
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())


def run_with_bar(stage: Stage[Any], key: Hashable, work: Work) -> Any:
    if not stage.activity:
        return work(None)
    if stage is ESTIMATE:  # or the bar would take compiling for slow work
        compile_with_notice()
    with progress_bar(stage.activity) as report:
        return work(report)


@contextmanager
def progress_bar(activity: str) -> Iterator[Progress]:
    """Show a bar while the block runs, and give the function that moves it."""
    interval = 0.1 if is_watched() else 10  # a log file needs few lines
    with tqdm(desc=activity, total=1, unit="step", mininterval=interval, smoothing=0) as bar:

        def report(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield report
        report(bar.total, bar.total)
