"""Lines on standard error that say why a command is taking its time."""

import contextlib
import logging
import os
import sys
import time
from collections.abc import Iterator
from typing import Any

from numba.core import event

_REMINDER_SECONDS = 10


def _tell(notice: str) -> None:
    # On a terminal, sys.stderr keeps clear of a progress bar. Elsewhere it may have been replaced
    # by a program that collects the command's results, of which a notice is no part.
    stream = sys.stderr if os.isatty(2) else sys.__stderr__
    print("".join(c if c.isprintable() else " " for c in notice), file=stream, flush=True)


class _Printer(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _tell(record.getMessage())


class _Compiling(event.Listener):
    """numba tells it of each function that was not found compiled on disk."""

    def __init__(self) -> None:
        self.began: float | None = None
        self.due = 0.0

    def on_start(self, event: Any) -> None:
        now = time.monotonic()
        if self.began is None:
            self.began = now
            _tell("Compiling for first use. This can take a minute, once for each kind of work.")
        elif now < self.due or not os.isatty(2):
            return
        else:
            _tell(f"Still compiling ({now - self.began:.0f} s).")
        self.due = now + _REMINDER_SECONDS

    def on_end(self, event: Any) -> None:
        pass


@contextlib.contextmanager
def notices() -> Iterator[None]:
    """Print the progress that the library logs, and say when it compiles."""
    logger, printer = logging.getLogger("ski_env.files"), _Printer()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(printer)
    try:
        with event.install_listener("numba:compile", _Compiling()):
            yield
    finally:
        logger.removeHandler(printer)
        logger.setLevel(level)
