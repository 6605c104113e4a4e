"""Refuse a file that needs too much memory before it is expanded, and explain running out."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

import psutil

from mcd.core.runtime.checks import installed_bytes
from mcd.errors import DataError

MEGABYTE, GIGABYTE = 2**20, 10**9
DEFAULT_MEMORY = 8
"""In GB: what reading a table may use, unless the caller allows more."""
MAX_FILE_BYTES = 100 * MEGABYTE
"""The largest upload, and the largest file of gene sets."""
MAX_CELLS = DEFAULT_MEMORY * GIGABYTE // 64
"""The most cells of text that the default memory allows."""

# The bytes of memory that reading takes for each of these, roughly.
_PER_FILE_BYTE, _PER_CELL, _PER_NUMBER = 4, 64, 20
_PER_ROW, _PER_COLUMN = 500, 2000
_PER_LINE_LETTER, _PER_OBJECT, _PER_ANALYSED = 100, 320, 40


class TooLarge(DataError):
    """A table that needs more memory than is allowed; `needed` is in whole GB."""

    needed: int = 0


class OutOfMemory(DataError, MemoryError):
    """A failure to get memory, with how much is needed."""


@dataclass
class Budget:
    """The bytes that a reading may use, and the most that any step has asked for."""

    allowed: float
    needed: int = 0


_budget: ContextVar[Budget | None] = ContextVar("budget", default=None)


@contextmanager
def within(memory: float | None) -> Iterator[None]:
    """Apply a limit in GB to the checks made inside, and explain any failure to get memory."""
    budget = _default() if memory is None else Budget(memory * GIGABYTE)
    token = _budget.set(budget)
    try:
        with explaining_memory_failure("reading this table"):
            yield
    finally:
        _budget.reset(token)


@contextmanager
def explaining_memory_failure(work: str) -> Iterator[None]:
    """Turn a failure to get memory into a message that says how much the `work` needs."""
    try:
        yield
    except OutOfMemory:
        raise
    except MemoryError as error:
        # NumPy's error describes the array that did not fit.
        size = getattr(getattr(error, "dtype", None), "itemsize", 0)
        needed = psutil.Process().memory_info().rss + size * math.prod(getattr(error, "shape", ()))
        needed = max(needed, (_budget.get() or Budget(0)).needed)
        raise OutOfMemory(
            f"The computer ran out of memory: {work} needs about {_amount(needed)} or more. Close "
            "other programs, use a machine with more memory, or keep fewer variables or samples."
        ) from error


def check_file_size(size: int, is_partial: bool = False) -> None:
    """Check bytes that are about to be held; `is_partial` says that more may follow."""
    amount = f"{'over ' if is_partial else ''}{size / MEGABYTE:,.0f} MB"
    _require(_PER_FILE_BYTE * size, f"The file holds {amount}", is_partial)


def check_cells(count: int) -> None:
    """Check a number of cells whose layout is not known."""
    _require(_PER_CELL * count, f"The table has {count / 1e6:,.1f} million cells")


def check_shape(height: int, width: int, letters: int = 0) -> None:
    """Check a table of cells, and the `letters` of its text."""
    cells = _PER_CELL * height * width + _PER_ROW * height + _PER_COLUMN * width
    _require(cells + _PER_FILE_BYTE * letters, f"The table has {height:,} rows × {width:,} columns")


def check_matrix(height: int, width: int, stored: int | None = None) -> None:
    """Check a binary matrix; of a sparse one, only the `stored` values count."""
    shape = f"The matrix is {height:,} × {width:,}"
    if stored is not None:
        shape += f" with {stored:,} stored values"
    count = height * width if stored is None else stored
    _require(_PER_NUMBER * count + _PER_ROW * (height + width), shape)


def check_line(length: int) -> None:
    """Check the longest line, which is split in several ways to find the separator."""
    _require(_PER_LINE_LETTER * length, f"A line of the file has {length:,} characters")


def check_objects(count: int) -> None:
    """Check the strings and other objects of an R file, each of which is parsed by itself."""
    _require(_PER_OBJECT * count, f"The file holds {count:,} pieces of text and other objects")


def check_analysis(samples: int, variables: int) -> None:
    """Check a table that has been read, of which an analysis holds several copies."""
    subject = f"The table has {samples:,} samples × {variables:,} variables"
    _require(_PER_ANALYSED * samples * variables, subject, work="Analysing")


def _default() -> Budget:
    return Budget(min(MAX_CELLS * _PER_CELL, installed_bytes()))


def _require(needed: int, subject: str, is_partial: bool = False, work: str = "Reading") -> None:
    budget = _budget.get() or _default()
    budget.needed = max(budget.needed, needed)
    if needed > budget.allowed:
        error = TooLarge(
            f"{subject}. {work} it needs {'over' if is_partial else 'about'} {_amount(needed)} of "
            f"memory, and the limit is {_amount(budget.allowed)}. Keep only the variables or "
            "samples that you need, or raise the limit on memory."
        )
        error.needed = math.ceil(needed * (4 if is_partial else 1.25) / GIGABYTE)
        raise error


def _amount(size: float) -> str:
    if size < GIGABYTE:
        return f"{max(size / 10**6, 1):,.0f} MB"
    return f"{size / GIGABYTE:,.1f} GB".replace(".0 ", " ")
