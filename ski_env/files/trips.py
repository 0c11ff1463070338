"""Logs of trips: a column of days, or start and end dates, and perhaps predictions."""

import os
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np

from ski_env.files import dates, doubts, names
from ski_env.files.amounts import amount, decimal_mark, has_three_places, is_amount
from ski_env.files.cells import BadCell, Cell, FilePath, Name, flag, quote, text
from ski_env.files.columns import Columns
from ski_env.files.log_columns import (
    A_CALENDAR,
    Layout,
    date_columns,
    find_layout,
    find_predictions,
    is_list,
    open_log,
)
from ski_env.files.periods import in_units, period_days
from ski_env.files.table import Table, same_name
from ski_env.plumbing.checks import MAX_DAYS, Floats, InputError, Ints, known_arguments, one_of
from ski_env.trip.records import Trips

COLUMN_OPTIONS = ("days_column", "prediction_column", "start_column", "end_column")
_NEWEST_FIRST = (
    "Warning: the first row starts after the last. Sort the file oldest first, or a backtest "
    "will fit on later trips and score earlier ones."
)


def read_trips(
    path: FilePath,
    *,
    days_column: Name = None,
    prediction_column: Name = None,
    start_column: Name = None,
    end_column: Name = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: Name = None,
    count_column: Name = None,
    skip_bad_rows: bool = False,
) -> Trips:
    """Read past trips, in the file's order, from CSV, TSV, JSON or an .xlsx workbook.

    Args:
        path: The file.
        days_column: The durations. Columns and sheets go by name, or by number from 1.
        prediction_column: The predictions, in days.
        start_column: The first day of each trip, in place of `days_column`.
        end_column: The last day. Both count.
        date_order: "dmy" or "mdy", where dates such as 01/02/2026 do not show it.
        decimal: "." or ",", where numbers such as 1,173 do not show it.
        encoding: The text's encoding, where it is not recognised.
        sheet: The sheet of a workbook that has several.
        count_column: How many trips each row stands for, in a tally; or "none".
        skip_bad_rows: Leave out the rows that cannot be used, with a warning that lists them.

    Returns:
        The trips, whose `notes` say how the file was understood.
    """
    given = (days_column, prediction_column, start_column, end_column)
    table = open_log(path, given, encoding, sheet)
    table.skip = skip_bad_rows
    layout = find_layout(table, days_column, start_column, end_column)
    predicted = find_predictions(table, prediction_column, layout)
    return _read(table, layout, predicted, date_order, decimal, days_column, count_column)[0]


OPTIONS = tuple(read_trips.__kwdefaults__ or ())


def load_trips(durations: Any, predictions: Any = None, **options: Any) -> Trips:
    """Trips from whatever a user may give.

    Args:
        durations: A `Trips`, a list of days, or a file.
        predictions: A list, or a file with a prediction column or one column of numbers.
            They replace any that `durations` has.
        **options: Those of `read_trips`.
    """
    known_arguments("option", options, OPTIONS)
    if predictions is not None and (
        options.get("skip_bad_rows") or options.get("count_column") not in (None, "none")
    ):
        raise InputError(
            "Predictions that are given apart need one trip for every row of the file."
        )
    column, decimal, encoding = map(options.get, ("prediction_column", "decimal", "encoding"))
    if isinstance(durations, Trips):
        trips = durations
    elif not isinstance(durations, str | os.PathLike):
        trips = Trips(durations)
    elif predictions is None:
        trips = read_trips(durations, **options)
    else:
        given = [options.get(name) for name in COLUMN_OPTIONS if name != "prediction_column"]
        table = open_log(durations, given, encoding, options.get("sheet"))
        settings = map(options.get, ("date_order", "decimal", "days_column", "count_column"))
        trips = _read(table, find_layout(table, *given), None, *settings)[0]
    if predictions is None:
        return trips
    if not isinstance(predictions, str | os.PathLike):
        return Trips(trips.days, predictions, trips.notes)
    same_file = isinstance(durations, str | os.PathLike) and str(durations) == str(predictions)
    table = open_log(predictions, [column], encoding, options.get("sheet") if same_file else None)
    values = _only_predictions(table, column, decimal)
    if len(values) != len(trips):
        raise InputError(
            f"There are {len(trips):,} durations but {len(values):,} predictions in {predictions}."
        )
    return Trips(trips.days, values, (*trips.notes, *(f"{predictions}: {n}" for n in table.notes)))


def trips_in(
    table: Table, layout: Layout, predicted: int | None, order: str | None, decimal: str | None
) -> Trips:
    """Read the table's rows."""
    return _read(table, layout, predicted, order, decimal, layout.days, "none")[0]


def _read(
    table: Table,
    layout: Layout,
    predicted: int | None,
    order: str | None = None,
    decimal: str | None = None,
    days_name: Name = None,
    count_name: Name = None,
) -> tuple[Trips, Ints]:
    """The trips and their rows' places. A column that the user has named is not doubted."""
    dates.check_order(order)
    numeric = [i for i in (layout.days, predicted) if i is not None]
    dated = [i for i in (layout.start, layout.end) if i is not None]
    if layout.days is not None and days_name is None:
        starts, ends = date_columns(table, None, None)
        dated = [*starts, *ends] * (len(starts) == len(ends) == 1 and starts != ends)
    tallies = [i for i in doubts.tally_columns(table) if i not in numeric + dated][:1]
    if count_name is not None:
        tallies = (
            [] if same_name("none", count_name) else [table.find(count_name, flag("count_column"))]
        )
    columns = Columns(replace(table, rows=doubts.finished_trips(table)), numeric + tallies, dated)
    decimal = _decimal(columns, numeric, decimal)
    if layout.days is not None:
        days = _counted(columns, layout.days, decimal)
        _note_newest_first(columns)
        if dated:
            doubts.compare_with_dates(columns, layout.days, days, dated)
    else:
        days = _spanned(columns, dated, order)
    if predicted is not None and layout.days is not None:
        doubts.check_same_unit(table.header[layout.days], table.header[predicted], table.source)
    predictions = None if predicted is None else _predictions(columns, predicted, decimal)
    counts = None
    if tallies and count_name is not None:
        counts = columns.parse(tallies[0], "count", lambda cell: _count(cell, decimal))
    elif tallies:
        doubts.doubt_tally(columns, tallies[0], days)
    rows = np.flatnonzero(columns.usable())
    if counts is not None:
        if counts[rows].sum() > MAX_DAYS:
            raise InputError(f"{table.source} counts more than {MAX_DAYS:,} trips, the limit.")
        rows = np.random.default_rng(0).permutation(rows.repeat(counts[rows].astype(int)))
        table.notes.append("A tally has no order, so its trips are shuffled, always the same way.")
    if not len(rows):
        raise InputError(f"{table.source} has a header but no trips that can be used.")
    chosen = None if predictions is None else predictions[rows]
    return Trips(days[rows], chosen, tuple(table.notes)), np.asarray(columns.places)[rows]


def read_dates(columns: Columns, wanted: dict[int, str], order: str | None) -> list[Floats]:
    """The day numbers in some columns, which share one date order. `wanted` says what each is."""
    cells = chain(*(columns.distinct[i] for i in wanted))
    order = dates._settle_order(order, cells, columns.table.notes)
    return [columns.parse(i, wanted[i], lambda cell: dates.day(cell).value(order)) for i in wanted]


def _only_predictions(table: Table, name: Name, decimal: str | None) -> Floats:
    column = find_predictions(table, name, Layout(None))
    if column is None and not is_list(table):
        raise table.missing("column of predictions", flag("prediction_column"))
    column = column or 0
    columns = Columns(table, [column])
    values = _predictions(columns, column, _decimal(columns, [column], decimal))
    columns.check()
    return values


def _decimal(columns: Columns, numeric: list[int], given: str | None) -> str | None:
    if given is not None:
        return one_of("decimal mark", given, (".", ","))
    cells = [cell for i in numeric for cell in columns.distinct[i]]
    return decimal_mark(cells) if has_three_places(cells) else None


def _note_newest_first(columns: Columns) -> None:
    """Beside a column of durations, start dates are not read; but the first and last can warn."""
    for column in date_columns(columns.table, None, None)[0][:1] if columns.first else ():
        readings = zip(
            *(dates.day(row[column]) for row in (columns.first, columns.last)), strict=True
        )
        later = [first > last for first, last in readings if first and last]
        if later and all(later):
            columns.table.notes.append(_NEWEST_FIRST)


def _counted(columns: Columns, column: int, decimal: str | None) -> Floats:
    table = columns.table
    unit = names.unit_days(table.header[column])
    sample = list(islice(columns.distinct[column], 10))
    if sample and all(any(dates.day(cell)) and not is_amount(cell) for cell in sample):
        raise InputError(
            f"{table.source} has dates, such as {quote(sample[0])}, for durations. {A_CALENDAR}"
        )
    days = columns.parse(column, "duration", lambda c: _limited(period_days(c, decimal, unit)))
    alone = len(table.header) > 1 and sum(bool(text(cell)) for cell in columns.last) == 1
    if alone and len(days) > 3 and days[-1] == days[:-1].sum():
        columns.summary(columns.places[-1], columns.last[column])
    if len(table.header) == 1 and len(days):  # here a missing value looks like an empty row
        empty = columns.places[-1] - columns.places[0] + 1 - len(days)
        table.notes += [f"Skipped {empty:,} empty {table.unit}(s) among the trips."] * (empty > 0)
    scale = "" if unit == 1 else f", in units of {unit:.4g} days"
    table.notes.append(f"Durations are from {table.label(column)}{scale}.")
    return days


def _spanned(columns: Columns, pair: list[int], order: str | None) -> Floats:
    table = columns.table
    start, end = read_dates(columns, {pair[0]: "start date", pair[1]: "end date"}, order)
    columns._check_dates(start, end)
    first, last = map(table.label, pair)
    table.notes.append(f"Durations run from {first} to {last}; both end days count.")
    if len(start) and start[0] > start[-1]:
        table.notes.append(_NEWEST_FIRST)
    if (np.diff(start) < 0).any():
        table.notes.append("The rows are not in order of start date; they keep the file's order.")
    return end - start + 1


def _predictions(columns: Columns, column: int, decimal: str | None) -> Floats:
    table = columns.table
    unit = names.unit_days(table.header[column])
    pointed = (cell for cell in columns.distinct[column] if isinstance(cell, str) and "." in cell)
    if decimal is None and table.separator == "," and has_three_places(pointed):
        decimal = "."  # a model's output, rounded to three places
        table.notes.append("Commas divide the cells, so a point in a prediction is a decimal mark.")

    def read(cell: Cell) -> float:
        number = amount(cell)
        if number.currency or number[:2] == (None, None):
            return _limited(period_days(cell, decimal))
        return _limited(in_units(number.value(decimal), unit).days)

    table.notes.append(f"Predictions are from {table.label(column)}.")
    return columns.parse(column, "prediction", read)


def _count(cell: Cell, decimal: str | None) -> float:
    if (count := amount(cell).value(decimal)) < 0 or count % 1:
        raise BadCell("is not a whole number of trips")
    return count


def _limited(days: float) -> float:
    if abs(days) > MAX_DAYS:
        raise BadCell(f"is beyond the limit of {MAX_DAYS:,} days")
    return days
