"""What the commands share: their frame, their errors, and how they print."""

import contextlib
import functools
import json
import math
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import typer
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from baselines.cli.notices import notices
from baselines.scoring import report
from ski_env.files import FileWarning
from ski_env.plumbing.checks import InputError


def make_app(summary: str, *commands: Callable[..., None]) -> typer.Typer:
    """An application whose commands report bad input without a traceback."""
    app = typer.Typer(
        help=summary,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for command in commands:
        app.command()(_guarded(command))
    return app


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def guarded(**arguments: Any) -> None:
        sys.path.append(str(Path.cwd()))  # for --policy module:factory
        with contextlib.suppress(AttributeError):  # a name that the terminal cannot encode
            sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
        try:
            with warnings.catch_warnings(), notices():
                warnings.simplefilter("always", FileWarning)
                warnings.showwarning = functools.partial(_show, set(), warnings.showwarning)
                warnings.filterwarnings("ignore", "Glyph .* missing from")  # drawn as a box
                command(**arguments)
        except BrokenPipeError:
            raise
        except (InputError, OSError, MemoryError) as error:
            print(_printable(f"Error: {str(error) or 'out of memory'}"), file=sys.stderr)
            raise typer.Exit(2) from None

    return guarded


def _show(
    seen: set[str], usual: Callable[..., None], message: Any, category: type, *where: Any
) -> None:
    """Print a warning for the user once, and without the line of code that raised it."""
    if not issubclass(category, UserWarning):
        usual(message, category, *where)
    elif str(message) not in seen:
        seen.add(str(message))
        print(_printable(f"Warning: {message}"), file=sys.stderr)


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


def _console() -> Console:
    console = Console()
    return console if console.is_terminal else Console(width=200)


def say(*lines: str) -> None:
    """Print lines as they are: no markup in them is acted on."""
    for line in lines:
        _console().print(Text(_printable(line)), soft_wrap=not _console().is_terminal)


def table(
    headers: Sequence[str], rows: Iterable[Sequence[object]], left: Sequence[int] = (0,)
) -> None:
    """Print a table. The columns in `left` hold words, and the others figures."""
    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for i, header in enumerate(headers):
        grid.add_column(Text(header), justify="left" if i in left else "right", overflow="fold")
    for row in rows:
        grid.add_row(*(Text(_printable(str(cell))) for cell in row))
    _console().print(grid)


def show(blocks: Iterable[str | report.Table]) -> None:
    """Print a report's lines and tables."""
    for block in blocks:
        if isinstance(block, str):
            say(block)
        else:
            table(*block)


def print_json(content: Any) -> None:
    """Print strict JSON, with null for infinity."""

    def plain(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [plain(item) for item in value]
        return None if value == math.inf else value

    print(json.dumps(plain(content), indent=1, allow_nan=False))
