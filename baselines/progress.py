"""The progress bar."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_FIRST_LINE_SECONDS, _LINE_SECONDS = 5, 30


@contextmanager
def progress_bar(
    label: str, total: int, shown: bool, done: int = 0
) -> Iterator[Callable[[int], None]]:
    """Yield a function that advances a bar. It is drawn if standard error is a terminal.

    Otherwise long work logs a line now and then, which the commands print.
    """
    if not shown:
        yield lambda amount: None
        return
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    if console.is_terminal:
        with Progress(console=console, transient=True) as bar:
            task = bar.add_task(label, total=total, completed=done)
            yield lambda amount: bar.advance(task, amount)
        return
    due = time.monotonic() + _FIRST_LINE_SECONDS

    def advance(amount: int) -> None:
        nonlocal done, due
        done += amount
        if done < total and time.monotonic() > due:
            logging.getLogger(__name__).info("%s: %d%% done.", label, 100 * done / total)
            due = time.monotonic() + _LINE_SECONDS

    yield advance
