"""What the commands print."""

import io
import sys
from typing import Any, TextIO


def say(text: str) -> None:
    """Print text. A console that lacks a character gets its escape, not an error."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def outlive_readers() -> None:
    """Let a command finish its work when the reader of its output has gone, as `head` does."""
    sys.stdout, sys.stderr = map(_dropping_unread, (sys.stdout, sys.stderr))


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
