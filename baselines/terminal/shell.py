"""What the commands share: their frame, their errors, and how they print."""

import contextlib
import functools
import json
import math
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import typer
from numba.core.event import Listener, install_listener
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from baselines.scoring import report
from ski_env import __version__
from ski_env.files import FileWarning
from ski_env.plumbing.checks import InputError

_COMPILING = "Compiling for first use. This can take a minute, once for each kind of work."
_DOUBTS: list[str] = []
"""The running command's warnings about files, until `print_json` puts them in its answer."""


def make_app(summary: str, *commands: Callable[..., None]) -> typer.Typer:
    """An application whose commands report bad input without a traceback."""
    app = typer.Typer(
        help=summary,
        callback=_print_version,
        invoke_without_command=True,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for command in commands:
        app.command()(_guarded(command))
    return app


def _print_version(
    asked: bool = typer.Option(False, "--version", help="Show the version."),
) -> None:
    if asked:
        print(f"Multi Ski Rental {__version__}")
        raise typer.Exit


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def guarded(**arguments: Any) -> None:
        sys.path.append(str(Path.cwd()))  # for --policy module:factory
        with contextlib.suppress(AttributeError):  # a name that the terminal cannot encode
            sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
        notice = install_listener("numba:compile", _CompilingNotice())
        try:
            with _showing_warnings(as_json=arguments.get("json", False)), notice:
                command(**arguments)
        except BrokenPipeError:
            raise
        except (InputError, OSError, MemoryError) as error:
            _complain(f"Error: {str(error) or 'out of memory'}")
            raise typer.Exit(2) from None

    return guarded


class _CompilingNotice(Listener):
    """numba tells it of each function that was not found compiled on disk."""

    given = False

    def on_start(self, event: Any) -> None:
        if not self.given:
            # On a terminal, sys.stderr keeps clear of a progress bar. Elsewhere it may have been
            # replaced by a program that collects the command's results, of which this is no part.
            print(_COMPILING, file=sys.stderr if os.isatty(2) else sys.__stderr__, flush=True)
            self.given = True

    def on_end(self, event: Any) -> None:
        pass


@contextlib.contextmanager
def _showing_warnings(as_json: bool) -> Iterator[None]:
    """Print each warning for the user once, and without the line of code that raised it.

    A doubt about a file is part of the answer. It heads the text, as a command reads its files
    before it prints. Standard error gets it too, unless both streams go to one place.
    """
    seen, usual, together = set(), warnings.showwarning, _streams_are_together()

    def show_warning(message: Any, category: type[Warning], *where: Any) -> None:
        line, is_doubt = f"Warning: {message}", issubclass(category, FileWarning)
        if not issubclass(category, UserWarning):
            usual(message, category, *where)
        elif line not in seen:
            seen.add(line)
            if is_doubt and as_json:
                _DOUBTS.append(line)
            elif is_doubt:
                say(line)
            if not (is_doubt and together):
                _complain(line)

    with warnings.catch_warnings(action="always", category=FileWarning):
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # drawn as a box
        warnings.showwarning = show_warning  # type: ignore[assignment]
        try:
            yield
        finally:
            if together and _DOUBTS:  # no JSON came to hold them
                _complain("\n".join(_DOUBTS))
            _DOUBTS.clear()


def _streams_are_together() -> bool:
    try:
        return os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except (OSError, AttributeError):  # one is no file, or is closed
        return False


def _complain(text: str) -> None:
    print(_printable(text), file=sys.stderr)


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


def draw(figure: Callable[[], Any], path: Path | None) -> None:
    """Make a picture and save it, if one was asked for. Only then is matplotlib imported."""
    if path is not None:
        from baselines import plotting

        plotting.save(figure(), path)


def print_json(content: dict[str, Any]) -> None:
    """Print strict JSON, with null for infinity. It adds the version, and doubts to `notes`."""

    def plain(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [plain(item) for item in value]
        return None if value == math.inf else value

    added = {"notes": [*_DOUBTS, *content.get("notes", ())], "version": __version__}
    print(json.dumps(plain(content | added), indent=1, allow_nan=False), flush=True)
    _DOUBTS.clear()
