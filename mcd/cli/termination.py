"""Lets a command clean up and end quietly, on Ctrl-C or when a batch system ends it."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 130


@contextmanager
def termination_as_interrupt() -> Iterator[None]:
    """End the block with KeyboardInterrupt on Ctrl-C or SIGTERM."""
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
