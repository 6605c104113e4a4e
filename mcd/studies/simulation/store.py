"""Where a simulation's fits are kept as they finish: in a folder's journal, or in memory."""

import json
import math
import os
import secrets
import shlex
import threading
import time
from contextlib import suppress
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path

import pandas as pd

from mcd.errors import DataError
from mcd.studies.simulation.design import Design, Outcome, Task, run_task
from mcd.studies.simulation.tables import FILES, Results

FORMAT = 1
SETTINGS, JOURNAL = "run.json", "journal.jsonl"
FOLDER = Path(__file__).parent / "data"
# However many simulations are going, together they take one core.
_turn = threading.Lock()


class RunFolder:
    """Starts a run in `path`, or takes up the one that is there.

    `outcomes` holds the finished fits, and `damaged_lines` counts the journal's unreadable lines,
    whose fits are simply done again.
    """

    def __init__(self, path: Path, design: Design) -> None:
        self.path = path
        self._claim(design)
        self.outcomes: dict[Task, Outcome] = {}
        self.damaged_lines = 0
        self._read_journal(design)

    def record(self, task: Task, outcome: Outcome) -> None:
        self._append(_to_line(task, outcome))
        self.outcomes[task] = outcome

    def _claim(self, design: Design) -> None:
        settings = self.path / SETTINGS
        if self.path.exists() and not self.path.is_dir():
            raise DataError(f"{self.path} is a file. Choose a folder.")
        self.path.mkdir(parents=True, exist_ok=True)
        for name in (JOURNAL, *FILES):
            if os.path.lexists(self.path / name) and not settings.exists():
                raise DataError(
                    f"{self.path} holds a {name} but no {SETTINGS} to say where it came from. "
                    "Choose another folder, or move that file away."
                )
        text = json.dumps({"format": FORMAT, "design": asdict(design)}) + "\n"
        # Of two runs that start together, only one can create the file.
        with suppress(FileExistsError), settings.open("x", encoding="utf-8") as file:
            file.write(text)
        stored = read_design(settings)
        if replace(stored, replicates=design.replicates) != design:
            raise DataError(
                f"{self.path} holds a run with other settings. Choose another folder, or "
                f"resume that run with: {stored.command()} --out {shlex.quote(str(self.path))}"
            )
        if stored != design:
            draft = self.path / f".{SETTINGS}.{secrets.token_hex(8)}"
            draft.write_text(text, encoding="utf-8")
            draft.replace(settings)

    def _read_journal(self, design: Design) -> None:
        journal = self.path / JOURNAL
        content = journal.read_bytes() if journal.exists() else b""
        for line in content.splitlines():
            try:
                task, outcome = _from_line(line)
                if task[:-1] not in design.places or not isinstance(task.replicate, int):
                    raise ValueError(task)
                self.outcomes[task] = outcome
            except (ValueError, KeyError, TypeError):
                self.damaged_lines += 1
        if content and not content.endswith(b"\n"):
            self._append("")  # so that the next line does not join one that was cut short

    def _append(self, line: str) -> None:
        with (self.path / JOURNAL).open("ab") as file:
            file.write(line.encode() + b"\n")


def read_design(path: Path) -> Design:
    try:
        stored = json.loads(path.read_text(encoding="utf-8"))
        if stored["format"] == FORMAT:
            return Design(**stored["design"])
    except (ValueError, KeyError, TypeError) as error:
        raise DataError(
            f"{path} does not hold the settings of a simulation ({error}). Restore it, or "
            "choose another folder."
        ) from None
    raise DataError(
        f"{path} is in format {stored['format']!r}, and this version reads format {FORMAT}. "
        "Upgrade mcd-covariance, or choose another folder."
    )


def _to_line(task: Task, outcome: Outcome) -> str:
    """JSON has no NaN, so an undefined number is null. Other numbers are kept exactly."""
    values = {
        name: None if isinstance(value, float) and math.isnan(value) else value
        for name, value in outcome._asdict().items()
    }
    return json.dumps(task._asdict() | values)


def _from_line(line: bytes) -> tuple[Task, Outcome]:
    stored = json.loads(line)
    values = (
        blank if stored[name] is None else type(blank)(stored[name])
        for name, blank in Outcome._field_defaults.items()
    )
    return Task._make(stored[name] for name in Task._fields), Outcome._make(values)


@cache
def shipped_results(name: str) -> Results:
    """Read what `mcd simulate` wrote. The result is shared, and must not be changed."""
    text = {"model": str, "failure": str, "warning": str}
    replicates = pd.read_csv(FOLDER / name / "replicates.csv.gz", dtype=text)
    design = read_design(FOLDER / name / SETTINGS)
    return Results(design, replicates.fillna({"failure": "", "warning": ""}))


def advance(design: Design, outcomes: dict[Task, Outcome], seconds: float) -> None:
    """Wait up to so long for a turn, and then add fits to `outcomes` for about as long."""
    if not _turn.acquire(timeout=seconds):
        return
    try:
        deadline = time.monotonic() + seconds
        for task in design.tasks():
            if task not in outcomes:
                outcomes[task] = run_task(task, design.seed, design.as_published)
                if time.monotonic() >= deadline:
                    return
    finally:
        _turn.release()
