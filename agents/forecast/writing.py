"""Writing a log again with its predictions, and with no cell that a spreadsheet would run."""

import codecs
import csv
from datetime import datetime, time
from pathlib import Path

import numpy as np

from ski_env.files.amounts import is_amount
from ski_env.files.cells import Cell
from ski_env.files.log_columns import Layout
from ski_env.files.names import DAYS, LENGTH, same_name, unit_days
from ski_env.files.table import Table
from ski_env.plumbing.atomic import atomic_write
from ski_env.plumbing.checks import InputError, Ints
from ski_env.records import Trips


def write_log(path: Path, table: Table, layout: Layout, trips: Trips, hard: bool) -> list[str]:
    """Write the table with its predictions as UTF-8 text, atomically. Returns notes for the user.

    If the durations are `hard` to read without options, the file gets a plain `days` column too.
    """
    header, rows, notes = list(table.header), [list(cells) for _, cells in table.rows], []

    def put(name: str, values: Ints | None) -> None:
        column = next((i for i, old in enumerate(header) if same_name(old, name)), len(header))
        header[column : column + 1] = [name]
        for cells, value in zip(rows, np.asarray(values).tolist(), strict=True):
            cells[column : column + 1] = [value]

    if any(same_name(header[i], "prediction") for i in layout if i is not None):
        raise InputError(f"Cannot write {path}: the durations are in a column named 'prediction'.")
    if layout.days is not None:
        name = header[layout.days] = header[layout.days] or "days"
        hard |= unit_days(name) != 1 or not (DAYS.fits(name) or LENGTH.fits(name))
    put("prediction", trips.predictions)
    if hard and any(same_name(name, "days") and i != layout.days for i, name in enumerate(header)):
        notes.append(f"Read {path} with the same column options: its 'days' is another column.")
    elif hard:
        put("days", trips.days)
        notes.append(f"The column 'days' of {path} holds the durations as plain numbers.")
    grid: list[list[Cell]] = [*(cells for _, cells in table.above), list(header), *rows]
    separator = ";" if table.separator == ";" else ","
    with atomic_write(path) as file:
        stream = codecs.getwriter("utf-8")(file, "replace")
        writer = csv.writer(stream, delimiter="\t" if path.suffix.lower() == ".tsv" else separator)
        writer.writerows(map(_as_text, row) for row in grid)
    return notes


def _as_text(cell: Cell) -> str:
    """A cell for CSV. Text that a spreadsheet would run as a formula gets an apostrophe."""
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    if not isinstance(cell, str):
        return "" if cell is None else str(cell)
    body = cell.strip()
    runs = len(body) > 1 and body[0] in "=+-@\uff1d\uff0b\uff0d\uff20" and not is_amount(body)
    return f"'{cell}" if runs else cell
