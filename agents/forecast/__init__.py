"""Predicting each trip's length from a log's other columns, and writing the log again with it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from agents.extra import require
from agents.forecast.features import Column, Feature, StartDate, barred_columns
from agents.forecast.model import walk_forward
from agents.forecast.writing import write_log
from baselines.progress import progress_bar
from ski_env.files.cells import FilePath, flag
from ski_env.files.columns import Columns
from ski_env.files.dates import day, day_number
from ski_env.files.log_columns import Layout, date_columns, find_layout, open_log, settle_order
from ski_env.files.table import Table, continued
from ski_env.files.trips import OPTIONS, read_log
from ski_env.plumbing.checks import InputError, Ints, known_arguments
from ski_env.records import Trips


class Errors(NamedTuple):
    """Mean absolute errors over all rows: in `days`, and of the natural `log` of the days."""

    days: float
    log: float


@dataclass(frozen=True)
class Forecast:
    """What `forecast` did.

    Attributes:
        trips: The durations with their new predictions, and notes on how the file was read.
        features: The columns that the last model learnt from; none if no model was fitted.
        left_out: For every other column, why it was not used.
        error: The predictions' errors. In log days, a miss counts in proportion to the trip.
        median_error: Those of `Trips.earlier_medians`.
    """

    trips: Trips
    features: tuple[str, ...]
    left_out: dict[str, str]
    error: Errors
    median_error: Errors

    @property
    def verdict(self) -> str:
        """Whether the forecast is worth using, in a sentence for the user."""
        ours, theirs = self.error, self.median_error
        figures = f"it is off by {ours.days:,.2f} days on average, against {theirs.days:,.2f}"
        advice = "Use the original file, for which that median serves as the prediction."
        if ours == theirs:
            return f"The forecast does no better than the median of earlier trips. {advice}"
        if ours.days > theirs.days:
            rest = "It is closer only in log days." if ours.log < theirs.log else advice
            return f"The forecast does worse than the median of earlier trips: {figures}. {rest}"
        if ours.log > theirs.log:
            return (
                "The forecast does worse than the median of earlier trips in log days, that is, "
                f"in proportion to each trip's length. In days, {figures}."
            )
        return f"The forecast does better than the median of earlier trips: {figures}."


def forecast(
    path: FilePath,
    out: FilePath,
    *,
    ignore: Iterable[str] = (),
    overwrite: bool = False,
    progress: bool = False,
    **options: Any,
) -> Forecast:
    """Predict every trip in a file, and write the file again with a `prediction` column.

    Args:
        path: A log of trips, with dates or oldest first.
        out: Where to write: TSV if the name ends in .tsv, and otherwise CSV.
        ignore: Columns not to learn from, such as those not yet known when a trip starts.
        overwrite: Whether `out` may exist already.
        progress: Whether to show a progress bar.
        **options: Those of `read_trips`.
    """
    require("sklearn")
    known_arguments("option", options, OPTIONS)
    target = Path(out).expanduser()
    if target.suffix.lower() in (".json", ".jsonl", ".xls", ".xlsx"):
        raise InputError(f"The forecast is written as .csv or .tsv, not {target.suffix}.")
    if target.exists() and not overwrite:
        raise InputError(f"{out} exists. Replace it with {flag('overwrite')}.")
    given = [options.get(f"{role}_column") for role in ("days", "prediction", "start", "end")]
    days_name, prediction_name, start_name, end_name = given
    order, decimal = options.get("date_order"), options.get("decimal")
    table = open_log(path, given, options.get("encoding"), options.get("sheet"))
    table.rows = rows = list(table.rows)
    layout = find_layout(table, days_name, start_name, end_name)
    table.skip, table.keep = options.get("skip_bad_rows", False), options.get("keep")
    count = options.get("count_column")
    past, places = read_log(table, layout, None, order, decimal, days_name, count)
    if len(np.unique(places)) < len(places):
        raise InputError("A tally has no order, so there are no earlier trips to forecast from.")
    days, by_place = past.days, dict(rows)
    table.rows = rows = [(place, by_place[place]) for place in places.tolist()]
    table.skip = False  # a row that is left out now would put the columns out of step

    starts, ends = date_columns(table, start_name, end_name)
    barred = barred_columns(table, layout, ends, prediction_name, ignore)
    start = layout.start
    if start is None:
        dated = [i for i in starts if i not in barred and any(day(rows[0][1][i]))]
        start = table.only(dated, "the start dates", flag("start_column"))
    begun = None if start is None else _start_days(table, start, layout, order)
    features: dict[int, Feature] = {
        i: StartDate(begun) if i == start and begun is not None else Column(rows, i, decimal)
        for i in range(len(table.header))
        if i not in barred
    }
    with progress_bar("Forecasting", len(days), progress) as advance:
        predictions, unused = walk_forward(days, begun, features, advance)
    trips = Trips(days, predictions, tuple(dict.fromkeys(table.notes)))

    hard = any((days_name, start_name, end_name, order, decimal))
    trips.notes += tuple(write_log(target, table, layout, trips, hard))
    titles = [name or f"column {i + 1}" for i, name in enumerate(table.header)]
    return Forecast(
        trips,
        tuple(titles[i] for i in features if i not in unused),
        {titles[i]: why for i, why in sorted((barred | unused).items())},
        _errors(days, predictions),
        _errors(days, trips.earlier_medians()),
    )


def _start_days(table: Table, column: int, layout: Layout, order: str | None) -> Ints:
    """Each trip's first day. A row without one takes that of the row above."""
    dated = [column] if layout.end is None else [column, layout.end]
    columns = Columns(replace(table, rows=continued(table.rows, [column])), (), dated)
    order = settle_order(columns, dated, order)
    begun = columns.parse(column, "start date", lambda cell: day_number(cell, order))
    columns.check()
    table.notes.append("A trip is predicted only from those that had ended before it started.")
    return begun.astype(np.int64)


def _errors(days: Ints, predictions: Ints) -> Errors:
    return Errors(
        float(np.abs(predictions - days).mean()), float(np.abs(np.log(predictions / days)).mean())
    )
