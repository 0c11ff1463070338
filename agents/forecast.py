"""Predicting each trip's length from a file's other columns, using earlier rows only.

The rows are cut into stages that grow by a fixed factor. At the start of each, a model is fitted
afresh to the trips known by then; what kind each column is, and which are used, is decided from
those trips too. So nothing in a row can reach the prediction for an earlier one.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from agents.extra import require
from baselines.progress import progress_bar
from ski_env.files import dates, names
from ski_env.files.amounts import amount, is_amount
from ski_env.files.cells import Cell, FilePath, Row, flag, text
from ski_env.files.columns import Columns
from ski_env.files.table import Table
from ski_env.files.trips import (
    COLUMN_OPTIONS,
    OPTIONS,
    Layout,
    _read,
    date_columns,
    find_layout,
    open_log,
    read_dates,
)
from ski_env.files.writing import write_log
from ski_env.plumbing.checks import Floats, InputError, Ints, known_arguments
from ski_env.trip.records import Trips

MIN_ROWS = 30
"""With fewer trips to learn from, the prediction is their median."""
MAX_ROWS = 50_000
"""A model learns from at most this many of the latest trips."""
GROWTH = 1.25
MAX_CATEGORIES, MIN_CATEGORY_ROWS = 100, 5

_OUTCOME_WORDS = {"nights", "duration", "elapsed", "end", "ended", "checkout", "dropoff", "finish"}
_OUTCOME_WORDS |= {"finished", "return", "returned", "closed", "restored", "discharge", "until"}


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
        error: The predictions' errors.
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
        path: A log of trips, oldest first.
        out: Where to write: a workbook if the name ends in .xlsx, and otherwise CSV.
        ignore: Columns not to learn from, such as those not yet known when a trip starts.
        overwrite: Whether `out` may exist already.
        progress: Whether to show a progress bar.
        **options: Those of `read_trips`.
    """
    known_arguments("option", options, OPTIONS)
    target = Path(out).expanduser()
    if target.suffix.lower() in (".json", ".jsonl", ".xls"):
        raise InputError(f"The forecast is written as .csv, .tsv or .xlsx, not {target.suffix}.")
    if target.exists() and not overwrite:
        raise InputError(f"{out} exists. Replace it with --overwrite (in Python, overwrite=True).")
    days_name, prediction_name, start_name, end_name = given = [*map(options.get, COLUMN_OPTIONS)]
    order, decimal = options.get("date_order"), options.get("decimal")
    table = open_log(path, given, options.get("encoding"), options.get("sheet"))
    table.rows = rows = list(table.rows)
    layout = find_layout(table, days_name, start_name, end_name)
    table.skip, count = options.get("skip_bad_rows", False), options.get("count_column")
    if count not in (None, "none"):
        raise InputError("A tally has no order, so there are no earlier trips to forecast from.")
    past, places = _read(table, layout, None, order, decimal, days_name, count)
    days, kept = past.days, set(places.tolist())
    table.rows = rows = [row for row in rows if row[0] in kept]
    table.skip = False  # a row that is left out now would put the columns out of step

    starts, ends = date_columns(table, start_name, end_name)
    barred = _barred(table, layout, ends, prediction_name, ignore)
    start = layout.start
    if start is None:
        dated = [i for i in starts if i not in barred and _is_date(rows[0][1][i], serial=True)]
        start = table.only(dated, "the start dates", flag("start_column"))
    begun = None if start is None else _start_days(table, rows, start, layout, order)
    features: dict[int, _Column | _Calendar] = {
        i: _Calendar(begun) if i == start and begun is not None else _Column(rows, i, decimal)
        for i in range(len(table.header))
        if i not in barred
    }
    with progress_bar("Forecasting", len(days), progress) as advance:
        predictions, unused = _walk_forward(days, begun, features, advance)
    trips = Trips(days, predictions, tuple(dict.fromkeys(table.notes)))

    trips.notes += write_log(target, table, rows, layout, trips)
    titles = [name or f"column {i + 1}" for i, name in enumerate(table.header)]
    return Forecast(
        trips,
        tuple(titles[i] for i in features if i not in unused),
        {titles[i]: why for i, why in sorted((barred | unused).items())},
        _errors(days, predictions),
        _errors(days, trips.earlier_medians()),
    )


def _barred(
    table: Table, layout: Layout, ends: list[int], prediction: str | None, ignore: Iterable[str]
) -> dict[int, str]:
    """The columns that are never features, whatever they hold, and why."""
    barred = {}
    for i, name in enumerate(table.header):
        if names.PREDICTION.fits(name):
            barred[i] = "it is a prediction"
        elif i != layout.start and (
            i in ends
            or any(role.fits(name) for role in (names.DAYS, names.LENGTH, names.END))
            or not _OUTCOME_WORDS.isdisjoint(names.words(name))
        ):
            barred[i] = "by its name, it tells the duration or the end"
    if prediction is not None:
        barred[table.find(prediction, flag("prediction_column"))] = "it is a prediction"
    for name in [ignore] if isinstance(ignore, str) else ignore:
        barred[table.find(name, flag("ignore"))] = "it was ignored on request"
    if layout.days is not None:
        barred[layout.days] = "it is the duration"
    if layout.end is not None:
        barred[layout.end] = "it is the end date"
    return barred


def _is_date(cell: Cell, *, serial: bool = False) -> bool:
    return (serial or not is_amount(cell)) and any(dates.day(cell))


def _start_days(
    table: Table, rows: list[Row], column: int, layout: Layout, order: str | None
) -> Ints:
    """Each trip's first day. A row without one takes that of the row above."""
    filled, latest = [], rows[0][1]
    for place, cells in rows:
        latest = cells if text(cells[column]) else latest
        filled.append((place, latest))
    wanted = {column: "start date"} | ({} if layout.end is None else {layout.end: "end date"})
    columns = Columns(replace(table, rows=filled), (), wanted)
    begun = read_dates(columns, wanted, order)[0]
    columns.check()
    steps = np.diff(begun)
    if (steps < 0).sum() > 2 and not (steps > 0).any():
        raise InputError(f"{table.source} has its newest trip first. Sort it oldest first.")
    table.notes.append("A trip is predicted only from those that had ended before it started.")
    return begun.astype(np.int64)


class _Unusable(Exception):
    """Why a model cannot learn from a column."""


class _Calendar:
    """The start date, as its day number, month, day of the month and weekday."""

    def __init__(self, begun: Ints) -> None:
        day = np.datetime64("0001-01-01") + (begun - 1).astype("timedelta64[D]")
        month = day.astype("datetime64[M]")
        parts = begun, month.astype(int) % 12, (day - month).astype(int), (begun - 1) % 7
        self.values: Floats = np.column_stack(parts).astype(np.float64)

    def encode(self, known: Ints, days: Ints) -> tuple[Floats, bool]:
        return self.values, False


class _Column:
    """A column that is numbers or categories, whichever the known rows show."""

    def __init__(self, rows: list[Row], column: int, decimal: str | None) -> None:
        seen: dict[Cell, int] = {}
        cells = (row[column] for _, row in rows)
        keys = (text(cell).casefold() if isinstance(cell, str) else cell for cell in cells)
        self.codes = np.array([seen.setdefault(key, len(seen)) for key in keys])
        self.cells = list(seen)
        self.filled = np.array([text(cell) not in ("", "na", "n/a", "nan", "-") for cell in seen])
        readings = np.array([amount(cell)[:2] for cell in seen], dtype=np.float64)
        self.point: Floats = readings[:, 0]
        self.comma: Floats = readings[:, 1]
        self.decimal = decimal

    def encode(self, known: Ints, days: Ints) -> tuple[Floats, bool]:
        """Every row's value, coded from the `known` rows alone, and whether it is a category."""
        codes = self.codes[known]
        codes = codes[self.filled[codes]]
        if len(np.unique(self.codes[known])) < 2 or not len(codes):
            raise _Unusable("it does not vary")
        latest = (text(self.cells[code]).upper() for code in codes[-20:])
        if np.mean([_is_date(cell, serial=len(cell) == len("20260131")) for cell in latest]) > 0.5:
            raise _Unusable("it is a date other than the start, and may tell the end")
        pointed, commaed = (np.isfinite(each[codes]).sum() for each in (self.point, self.comma))
        by_comma = self.decimal == "," if self.decimal else commaed > pointed
        first, second = (self.comma, self.point) if by_comma else (self.point, self.comma)
        numbers = np.where(np.isnan(first), second, first)
        if np.isfinite(numbers[codes]).mean() >= 0.9:
            values = numbers[self.codes]
            if any(_proportional(values[known], days[known] + gap) for gap in (-1, 0, 1)):
                raise _Unusable("it restates the duration")
            return values[:, None], False
        counts = np.bincount(codes)
        common = np.argsort(-counts, kind="stable")[:MAX_CATEGORIES]
        common = common[counts[common] >= MIN_CATEGORY_ROWS]
        if not len(common):
            raise _Unusable("its values hardly repeat")
        categories: Floats = np.full(len(self.cells), np.nan)
        categories[common] = np.arange(len(common))
        return categories[self.codes, None], True


def _proportional(values: Floats, days: Ints) -> bool:
    """Whether the values are these days in some other unit."""
    usable = np.isfinite(values) & (days > 0)
    scale = np.median(values[usable] / days[usable]) if usable.any() else 0
    return bool(scale and np.isclose(values, scale * days, rtol=0.01).mean() > 0.98)


def _stages(days: Ints, begun: Ints | None) -> Iterator[tuple[Ints, Ints]]:
    """The rows that each model may learn from, and the rows that it predicts."""
    ended = np.zeros_like(days) if begun is None else begun + days - 1
    begun = np.ones_like(days) if begun is None else begun
    # A row goes to the latest stage whose trips had all ended, which matters if rows are unsorted.
    knowns: list[Ints] = []
    stage = np.full(len(days), -1)
    position = 1
    while position < len(days):
        known = np.flatnonzero(ended[:position] < begun[position])[-MAX_ROWS:]
        if len(known):
            stage[position:][begun[position:] > ended[known].max()] = len(knowns)
            knowns.append(known)
        position = position + 1 if position < MIN_ROWS else int(position * GROWTH)
    for i, known in enumerate(knowns):
        if len(rows := np.flatnonzero(stage == i)):
            yield known, rows


def _walk_forward(
    days: Ints,
    begun: Ints | None,
    features: dict[int, _Column | _Calendar],
    advance: Callable[[int], None],
) -> tuple[Ints, dict[int, str]]:
    """The predictions, and why the last model did not use some of the features."""
    medians = Trips(days).earlier_medians()
    predictions = np.ones(len(days))
    unused = dict.fromkeys(features, f"learning starts after {MIN_ROWS} finished trips")
    for known, rows in _stages(days, begun):
        blocks, categorical = [], []
        if len(known) >= MIN_ROWS:
            unused = {}
            for i, feature in features.items():
                try:
                    values, is_category = feature.encode(known, days)
                except _Unusable as why:
                    unused[i] = str(why)
                else:
                    blocks.append(values[np.append(known, rows)])
                    categorical += [is_category] * values.shape[1]
        if blocks:
            predictions[rows] = _fit_and_predict(np.hstack(blocks), days[known], categorical)
        else:
            predictions[rows] = medians[rows] if begun is None else np.median(days[known])
        advance(len(rows))
    return np.rint(predictions).astype(np.int64), unused


def _fit_and_predict(values: Floats, days: Ints, categorical: list[bool]) -> Floats:
    """Learn the median of `days` from the first rows of `values`, and predict the rest."""
    require("sklearn")
    from sklearn.ensemble import HistGradientBoostingRegressor
    from threadpoolctl import threadpool_limits  # type: ignore[import-untyped]

    model = HistGradientBoostingRegressor(
        loss="absolute_error",
        max_iter=60,
        max_leaf_nodes=16,
        min_samples_leaf=min(30, len(days) // 6),
        categorical_features=categorical,
        early_stopping=False,
        random_state=0,
    )
    with threadpool_limits(1, "openmp"):  # on tables this small, threads mostly wait
        logs = model.fit(values[: len(days)], np.log(days)).predict(values[len(days) :])
    return np.clip(np.exp(logs), days.min(), days.max())


def _errors(days: Ints, predictions: Ints) -> Errors:
    return Errors(
        float(np.abs(predictions - days).mean()), float(np.abs(np.log(predictions / days)).mean())
    )
