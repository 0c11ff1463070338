"""What a cell is, and how messages about cells are worded."""

import os
import unicodedata
from collections.abc import Sequence
from contextvars import ContextVar
from datetime import datetime

FilePath = str | os.PathLike[str]
Cell = str | int | float | datetime | None
"""Text as typed, or a value that a workbook or JSON stores with its type. None is JSON's null."""
Row = tuple[int, list[Cell]]
"""A row's place in its file, from 1, and its cells."""
Name = str | int | None
"""A column, sheet or item as the user chose it: by name, by number from 1, or not at all."""

MAX_SHOWN = 10
COMMAND_LINE = ContextVar("command_line", default=False)
"""Whether a command is reading the files, so that messages need not name Python's arguments."""


class BadCell(ValueError):
    """A cell that cannot be used. The message continues a sentence that starts with the cell."""


class Undecided(BadCell):
    """A cell that reads two ways. An option settles it, so its row is never left out."""


def text(cell: Cell) -> str:
    """A cell as trimmed text, with plain digits, spaces and minus signs."""
    value = "" if cell is None else str(cell)
    if not value.isascii():
        value = unicodedata.normalize("NFKC", value).replace("\u2212", "-")
        value = value.replace("\u200b", "").replace("\ufeff", "")
    return value.rstrip("\0").strip()  # some exports pad with NULs


def quote(cell: Cell) -> str:
    """A cell for a message: in quotes, short, and without control characters."""
    value = text(cell)
    return repr(value if len(value) <= 40 else value[:37] + "...")


def listing(cells: Sequence[Cell]) -> str:
    """Several cells for a message."""
    more = f" and {len(cells) - MAX_SHOWN:,} more" if len(cells) > MAX_SHOWN else ""
    return ", ".join(map(quote, cells[:MAX_SHOWN])) + more


def flag(argument: str, prefix: str = "") -> str:
    """An option, for a message: its flag and, outside a command, its name in Python."""
    spelt = f"--{prefix}{argument.replace('_', '-')}"
    return spelt if COMMAND_LINE.get() else f"{spelt} (in Python, {argument}=)"


def complaint(what: str, cell: Cell, error: BadCell) -> str:
    """What is wrong with a cell that should hold a `what`."""
    return f"the {what} {quote(cell)} {error}" if text(cell) else f"there is no {what}"
