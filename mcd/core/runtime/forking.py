"""Gives a second core the work that threads cannot share, as it is mostly Python's own."""

import multiprocessing
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import TypeVar

Result = TypeVar("Result")
CAN_FORK = sys.platform == "linux"  # Windows cannot, and macOS's libraries do not survive it


@contextmanager
def in_background(work: Callable[[], Result]) -> Iterator[Callable[[], Result]]:
    """Start the work in a copy of this process, and give the function that waits for its result.

    If the copy fails, that function does the work again here, so an error is raised as usual.
    """
    reader, writer = multiprocessing.Pipe(duplex=False)
    copy = multiprocessing.get_context("fork").Process(target=_send, args=(work, reader, writer))
    copy.start()
    writer.close()

    def result() -> Result:
        with suppress(EOFError, OSError):
            return reader.recv()
        return work()

    try:
        yield result
    finally:
        copy.kill()
        copy.join()
        reader.close()


def _send(work: Callable[[], object], reader: Connection, writer: Connection) -> None:
    reader.close()  # or it would wait for ever on a parent that was killed
    with suppress(BaseException):
        writer.send(work())
