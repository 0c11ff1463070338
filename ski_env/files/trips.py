"""Logs of trips: a column of days, or start and end dates, and perhaps predictions."""

from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ski_env.files import dates, doubts, log_columns, names
from ski_env.files.amounts import amount, decimal_mark, has_three_places
from ski_env.files.cells import BadCell, Cell, FilePath, Name, flag, text
from ski_env.files.columns import Columns
from ski_env.files.log_columns import Layout, date_columns, find_layout, find_predictions, open_log
from ski_env.files.periods import any_length, period_days
from ski_env.files.table import Table
from ski_env.plumbing.checks import MAX_DAYS, Floats, InputError, Ints
from ski_env.records import Trips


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
    keep: str | None = None,
) -> Trips:
    """Read past trips, oldest first if they have dates, from CSV, TSV, JSON or an .xlsx workbook.

    Args:
        path: The file.
        days_column: The durations. Columns and sheets go by name, or by number from 1.
        prediction_column: The predictions, in days; or "none".
        start_column: The first day of each trip, unless `days_column` is given.
        end_column: The last day. Both count.
        date_order: "dmy" or "mdy", where dates such as 01/02/2026 do not show it.
        decimal: "." or ",", where numbers such as 1,173 do not show it.
        encoding: The text's encoding, where it is not recognised.
        sheet: The sheet of a workbook that has several.
        count_column: How many trips each row stands for, in a tally; or "none".
        skip_bad_rows: Leave out the rows that cannot be used, with a warning that lists them.
        keep: Words of rows to count that would be left out, such as "cancelled".

    Returns:
        The trips, whose `notes` say how the file was understood.
    """
    given = (days_column, prediction_column, start_column, end_column)
    table = open_log(path, given, encoding, sheet)
    table.skip, table.keep = skip_bad_rows, keep
    layout = find_layout(table, days_column, start_column, end_column)
    predicted = find_predictions(table, prediction_column, layout)
    return read_log(table, layout, predicted, date_order, decimal, days_column, count_column)[0]


OPTIONS = tuple(read_trips.__kwdefaults__ or ())


def read_with(path: FilePath, predictions: Any) -> Trips:
    """The trips in a file, with any predictions that are given apart, in the order of its rows."""
    if predictions is None:
        return read_trips(path)
    table = open_log(path, (), None, None)
    trips, places = read_log(table, find_layout(table), None)
    by_row = np.asarray(Trips(trips.days, predictions).predictions)
    return Trips(trips.days, by_row[places.argsort().argsort()], trips.notes)


def read_predictions(path: FilePath) -> Floats:
    """The predictions in a file that has a column of them, or just one column of numbers."""
    table = open_log(path, (), None, None)
    column = find_predictions(table, None, Layout(None))
    if column is None and len(table.header) > 1:
        raise table.missing("column of predictions", flag("prediction_column"))
    column = column or 0
    columns = Columns(table, [column])
    values = _predictions(columns, column, decimal_mark(columns.distinct[column]))
    columns.check()
    return values


def read_log(
    table: Table,
    layout: Layout,
    predicted: int | None,
    order: str | None = None,
    decimal: str | None = None,
    days_name: Name = None,
    count_name: Name = None,
) -> tuple[Trips, Ints]:
    """The trips and their rows' places. A column that the user has named is not doubted."""
    order = dates.date_order((), order)  # checked even if no dates are read
    numeric = [i for i in (layout.days, predicted) if i is not None]
    dated = [i for i in (layout.start, layout.end) if i is not None]
    starts, ends = date_columns(table, None, None)
    if not dated and days_name is None and len(starts) == len(ends) == 1 and starts != ends:
        dated = starts + ends  # to check the durations
    begins = [i for i in (layout.start, *starts, *ends) if i is not None and i not in numeric]
    begins = [i for i in begins if any(map(dates.may_be_date, table.top[i]))][:1]
    tallies = doubts.tally_columns(table, layout.days, bool(begins)) if count_name is None else []
    tally = log_columns.pick(table, "count", count_name, tallies)
    wanted = numeric if tally is None else [*numeric, tally]
    columns = Columns(replace(table, rows=doubts.finished_trips(table)), wanted, dated + begins)
    decimal = decimal_mark([cell for i in numeric for cell in columns.distinct[i]], decimal)
    if layout.days is None:
        days = _spanned(columns, layout, order)
    else:
        days = _counted(columns, layout.days, decimal)
        if dated:
            doubts.compare_with_dates(columns, layout.days, days, dated)
        if predicted is not None:
            doubts.check_same_unit(table.header[layout.days], table.header[predicted], table.source)
    predictions = None if predicted is None else _predictions(columns, predicted, decimal)
    counts = None if tally is None else columns.parse(tally, "count", lambda c: _count(c, decimal))
    rows = np.flatnonzero(columns.check())
    if counts is not None:
        if counts[rows].sum() > MAX_DAYS:
            raise InputError(f"{table.source} counts more than {MAX_DAYS:,} trips, the limit.")
        rows = np.random.default_rng(0).permutation(rows.repeat(counts[rows].astype(int)))
        table.notes.append("The file is a tally, so its trips are shuffled, always the same way.")
    elif begins and len(rows):
        rows = _oldest_first(columns, begins[0], rows, order)
    if not len(rows):
        raise InputError(f"{table.source} has a header but no trips that can be used.")
    chosen = None if predictions is None else predictions[rows]
    return Trips(days[rows], chosen, tuple(table.notes)), np.asarray(columns.places)[rows]


def _oldest_first(columns: Columns, column: int, rows: Ints, order: str | None) -> Ints:
    """The rows in the order of their dates. One without a date stays after the row above."""
    table, order = columns.table, dates.date_order(columns.distinct[column], order)
    readings = np.array([dates.day(cell) for cell in columns.distinct[column]], float)
    sortings = []
    for way, days in zip(dates.DATE_ORDERS, readings[columns.codes[column]][rows].T, strict=True):
        if order in (None, way):
            days = days[np.maximum.accumulate(np.where(days > 0, np.arange(len(rows)), 0))]
            step = -1 if days[0] > days[-1] else 1  # for the order of trips that start on one day
            sortings.append(rows[::step][np.nan_to_num(days[::step]).argsort(kind="stable")])
    if any((sorting == rows).all() for sorting in sortings):
        return rows
    if (sortings[0] != sortings[-1]).any():
        fix = f"choose dmy or mdy with {flag('date_order')}"
        raise InputError(f"The dates in {table.source} do not tell day from month; {fix}.")
    table.notes.append(f"The trips are taken oldest first, by {table.label(column)}.")
    return sortings[0]


def _counted(columns: Columns, column: int, decimal: str | None) -> Floats:
    """The days in a column of durations."""
    table = columns.table
    unit = names.unit_days(table.header[column])
    if columns.distinct[column] and all(map(dates.is_dated, islice(columns.distinct[column], 10))):
        raise log_columns.not_a_log(table, column)
    days = columns.parse(column, "duration", lambda c: _limited(period_days(c, decimal, unit)))
    alone = len(table.header) > 1 and sum(bool(text(cell)) for cell in columns.last) == 1
    if alone and len(days) > 3 and days[-1] == days[:-1].sum():  # a total without a label
        table.refuse_total(columns.places[-1], columns.last[column])
    empty = columns.places[-1] - columns.places[0] + 1 - len(days) if len(days) else 0
    if empty > 0 and len(table.header) == 1:  # here a missing value looks like an empty row
        table.notes.append(f"Skipped {empty:,} empty or hidden {table.unit}(s) among the trips.")
    scale = "" if unit == 1 else f", in units of {unit:.4g} days"
    table.notes.append(f"Durations are from {table.label(column)}{scale}.")
    return days


def _spanned(columns: Columns, layout: Layout, order: str | None) -> Floats:
    """The days from a column of start dates to one of end dates."""
    table = columns.table
    first, last = log_columns.read_spans(columns, layout, order)
    doubts.doubt_strays(columns, np.flatnonzero(columns.usable()), first, last, trips=True)
    start, end = (table.label(i) for i in layout if i is not None)
    table.notes.append(f"Durations run from {start} to {end}; both end days count.")
    return last - first + 1


def _predictions(columns: Columns, column: int, decimal: str | None) -> Floats:
    table = columns.table
    unit = names.unit_days(table.header[column])
    pointed = (cell for cell in columns.distinct[column] if isinstance(cell, str) and "." in cell)
    if decimal is None and table.separator == "," and has_three_places(pointed):
        decimal = "."  # a model's output, rounded to three places
        table.notes.append("Commas divide the cells, so a point in a prediction is a decimal mark.")
    table.notes.append(f"Predictions are from {table.label(column)}.")

    # A model's number need not be whole, or even positive.
    return columns.parse(
        column, "prediction", lambda c: _limited(any_length(c, decimal, unit).days)
    )


def _count(cell: Cell, decimal: str | None) -> float:
    if (count := amount(cell).value(decimal)) < 0 or count % 1:
        raise BadCell(
            f"is not a whole number of trips; for no tally, give {flag('count_column')} none"
        )
    return count


def _limited(days: float) -> float:
    if abs(days) > MAX_DAYS:
        raise BadCell(f"is beyond the limit of {MAX_DAYS:,} days")
    return days
