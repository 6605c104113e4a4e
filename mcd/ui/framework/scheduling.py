"""Lets visitors' pages run one after another.

Python runs one thread at a time anyway. Thirty pages at once would all finish last, and later
still for handing the interpreter back and forth at every small NumPy call.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

LONGEST_TURN = 0.5
"""Seconds. A page that needs longer goes on beside the next, so that it holds nobody up."""
_MOST_DOUBLINGS = 3


@dataclass
class _Turn:
    begun: threading.Event = field(default_factory=threading.Event)
    finished: threading.Event = field(default_factory=threading.Event)
    deadline: float = 0.0

    def wait_until_over(self) -> None:
        self.begun.wait()
        self.finished.wait(self.deadline - time.monotonic())


_latest: _Turn | None = None
_running = 0
_lock = threading.Lock()
_inside = ContextVar("inside_a_turn", default=False)


@contextmanager
def in_turn(longest: float = LONGEST_TURN) -> Iterator[None]:
    """Run the block once those who came earlier have finished, or have had their time."""
    global _latest, _running
    if _inside.get():
        yield
        return
    turn = _Turn()
    with _lock:
        previous, _latest = _latest, turn
    if previous:
        previous.wait_until_over()
    with _lock:
        # Each page that is still running slows this one. Were turns not longer for it, short pages
        # would overrun too, and slow the next in their turn, until all ran at once.
        turn.deadline = time.monotonic() + longest * 2 ** min(_running, _MOST_DOUBLINGS)
        _running += 1
    turn.begun.set()
    _inside.set(True)
    try:
        yield
    finally:
        _inside.set(False)
        with _lock:
            _running -= 1
        turn.finished.set()
