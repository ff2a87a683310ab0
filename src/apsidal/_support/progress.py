"""Saying what is being done, once a step has kept the user waiting."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

#: The commands and the report turn this on. Other callers get silence.
shown: ContextVar[bool] = ContextVar("shown", default=False)
PATIENCE_SECONDS = 3.0


class Status:
    """Standard error, for news that nobody need read. Work goes on if it cannot be written."""

    def write(self, text: str) -> None:
        """Show the text at once, if that is possible."""
        with suppress(OSError, ValueError, AttributeError):  # it is full, closed or None
            try:
                sys.stderr.write(text)
                sys.stderr.flush()
            except BrokenPipeError:  # the reader has gone, and Python's last flush would fail too
                with open(os.devnull, "wb") as nowhere:
                    os.dup2(nowhere.fileno(), sys.stderr.fileno())

    def flush(self) -> None:
        """Do nothing, since every write is flushed."""

    def isatty(self) -> bool:
        """Whether the text goes to a terminal."""
        return bool(sys.stderr) and not sys.stderr.closed and sys.stderr.isatty()

    def __getattr__(self, name: str) -> Any:
        return getattr(sys.stderr, name)


status: Any = Status()


@contextmanager
def step(name: str) -> Iterator[None]:
    """Count a slow block's seconds on stderr: in place, or ever more rarely in a log."""
    start, finished = time.monotonic(), threading.Event()

    def count() -> None:
        terminal, wait, line = status.isatty(), PATIENCE_SECONDS, ""
        while not finished.wait(wait):
            line = f"apsidal: {name} ({time.monotonic() - start:.0f} s so far)"
            print(line, end="\r" if terminal else "\n", file=status)
            wait = 1 if terminal else min(2 * wait, 60)
        if terminal and line:
            print(" " * len(line), end="\r", file=status)

    counter = threading.Thread(target=count if shown.get() else None, daemon=True)
    counter.start()
    try:
        yield
    finally:
        finished.set()
        counter.join()
