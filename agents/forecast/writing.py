"""Writing a log again with its predictions, and with no cell that a spreadsheet would run."""

import codecs
import csv
import warnings
from datetime import datetime, time
from pathlib import Path

import numpy as np

from ski_env.files.amounts import is_amount
from ski_env.files.cells import Cell, FileWarning, Row, quote
from ski_env.files.log_columns import Layout, find_layout
from ski_env.files.table import Table, same_name
from ski_env.files.trips import read_log
from ski_env.files.workbooks import MAX_SHEET_ROWS
from ski_env.plumbing.atomic import atomic_write
from ski_env.plumbing.checks import InputError, Ints
from ski_env.records import Trips

_MAX_CELL_LENGTH = 32_767


def write_log(
    path: Path, table: Table, rows: list[Row], layout: Layout, trips: Trips
) -> tuple[str, ...]:
    """Put the predictions into `rows` and write them, atomically. Returns notes for the user.

    The file is a workbook if `path` ends in .xlsx, and otherwise UTF-8 text. If it would need
    options to be read back, it gets a plain `days` column too.
    """
    header: list[str] = list(table.header)
    notes = []

    def put(name: str, values: Ints | None) -> None:
        column = next((i for i, old in enumerate(header) if same_name(old, name)), len(header))
        header[column : column + 1] = [name]
        for (_, cells), value in zip(rows, np.asarray(values).tolist(), strict=True):
            cells[column : column + 1] = [value]

    if any(same_name(header[i], "prediction") for i in layout if i is not None):
        raise InputError(f"Cannot write {path}: the durations are in a column named 'prediction'.")
    if layout.days is not None and not header[layout.days]:
        header[layout.days] = "days"
    put("prediction", trips.predictions)
    if not _reads_back(Table("", header, rows), trips):
        if any(same_name(name, "days") and i != layout.days for i, name in enumerate(header)):
            notes.append(f"Read {path} with the same column options: its 'days' is another column.")
        else:
            put("days", trips.days)
            notes.append(f"The column 'days' of {path} holds the durations as plain numbers.")
    grid: list[list[Cell]] = [cells for _, cells in table.above]
    grid += [list(header), *(cells for _, cells in rows)]
    if path.suffix.lower() == ".xlsx":
        _write_workbook(path, grid, pointed=table.separator == ",")
    elif path.suffix.lower() == ".tsv":
        _write_text(path, grid, "\t")
    else:
        _write_text(path, grid, ";" if table.separator == ";" else ",")
    return tuple(notes)


def _reads_back(table: Table, trips: Trips) -> bool:
    """Whether the table gives these trips without any option."""
    try:
        with warnings.catch_warnings(action="ignore", category=FileWarning):  # given already
            again = read_log(table, find_layout(table), None, count_name="none")[0]
    except InputError:
        return False
    return np.array_equal(again.days, trips.days)


def _write_text(path: Path, rows: list[list[Cell]], separator: str) -> None:
    with atomic_write(path) as file:
        stream = codecs.getwriter("utf-8")(file, "replace")
        csv.writer(stream, delimiter=separator).writerows(map(_as_text, row) for row in rows)


def _as_text(cell: Cell) -> str:
    """A cell for CSV. Text that a spreadsheet would run as a formula gets an apostrophe."""
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    if not isinstance(cell, str):
        return "" if cell is None else str(cell)
    body = cell.strip()
    runs = len(body) > 1 and body[0] in "=+-@\uff1d\uff0b\uff0d\uff20" and not is_amount(body)
    return f"'{cell}" if runs else cell


def _write_workbook(path: Path, rows: list[list[Cell]], *, pointed: bool) -> None:
    """`pointed` says that the point in text such as 1.173 is a decimal mark."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    if len(rows) > MAX_SHEET_ROWS:
        raise InputError(f"Cannot write {path}: a sheet holds {MAX_SHEET_ROWS:,} rows. Use CSV.")
    for cell in (cell for row in rows for cell in row if isinstance(cell, str)):
        outside_xml = any("\ud800" <= c <= "\udfff" or c in "\ufffe\uffff" for c in cell)
        if outside_xml or len(cell) > _MAX_CELL_LENGTH or ILLEGAL_CHARACTERS_RE.search(cell):
            raise InputError(f"Cannot write {path}: a sheet cannot hold {quote(cell)}. Use CSV.")

    def stored(cell: Cell) -> object:
        if not isinstance(cell, str) or not cell:
            return None if cell == "" else cell
        two_ways = cell[-4:-3] == "." and not pointed
        if (number := _plain_number(cell)) is not None and not two_ways:
            return number
        result = WriteOnlyCell(sheet, cell)
        result.data_type = "s"  # openpyxl would store "=1+1" as a formula
        return result

    with atomic_write(path) as file:
        book = Workbook(write_only=True)
        sheet = book.create_sheet("trips")
        for row in rows:
            sheet.append(list(map(stored, row)))
        book.save(file)


def _plain_number(cell: str) -> float | None:
    """The number in text such as "-2.5". Text such as "007" or "1.200" would lose something."""
    if len(cell) > 15 or not cell.removeprefix("-").replace(".", "", 1).isdecimal():
        return None
    value = float(cell) if "." in cell else int(cell)
    return value if str(value) == cell else None
