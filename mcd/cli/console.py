"""How a command meets its terminal: printing, pipes that close, and Ctrl-C."""

import io
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

INTERRUPTED = 130


def make_printing_safe() -> None:
    """Let a command finish its work whatever becomes of its output.

    The reader of a pipe may go, as `head` does. A character that a console lacks gets its escape.
    """
    sys.stdout, sys.stderr = map(_dropping_unread, (sys.stdout, sys.stderr))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)


class _Pipe(io.FileIO):
    def write(self, content: Any) -> int:
        try:
            return super().write(content)
        except OSError:  # a broken pipe has another error number on Windows
            return len(content)


def _dropping_unread(stream: TextIO) -> TextIO:
    if stream is None or stream.isatty() or stream.seekable():  # then it is no pipe
        return stream
    pipe = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(pipe, stream.encoding, "backslashreplace", line_buffering=True)


@contextmanager
def termination_as_interrupt() -> Iterator[None]:
    """End the block with KeyboardInterrupt on Ctrl-C, or on the SIGTERM of a batch system."""
    signalled = False

    def interrupt(*_: object) -> None:
        nonlocal signalled
        signalled = True
        # A second signal must not cut short the clean-up after the first.
        if not isinstance(sys.exception(), KeyboardInterrupt):
            raise KeyboardInterrupt

    before = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        for number, handler in before.items():
            if handler is not signal.SIG_IGN:  # as in a shell's background jobs
                signal.signal(number, interrupt)
        yield
    except Exception as error:
        if signalled:  # an interrupted import, for one, raises an error of its own
            raise KeyboardInterrupt from error
        raise
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
