"""What the other columns of a log may say against its reading."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial

import numpy as np

from ski_env.files import dates, names
from ski_env.files.amounts import amount
from ski_env.files.cells import Cell, Row, flag, itemised, quote, text
from ski_env.files.columns import Columns
from ski_env.files.table import Table
from ski_env.plumbing.checks import Floats, InputError

YES, NO = {"1", "yes", "y", "true", "x"}, {"0", "no", "n", "false"}

_CANCELLED = r"(?:(?:booking|order|guest) )?(?:cancell?ed|no[ _-]?show|void(?:ed)?$|refunded|cxl$)"
_CANCELLED_COLUMN = names.Role(
    "cancelled canceled cancellation cancel noshow refunded", "is was at on date"
)
_UNFINISHED = (
    r"(?:on-?going|in[ _-]progress|unfinished|unreturned|censored"
    r"|still[ _](?:out|open|active|running|going|here|there|away|rented|on|in)\b.*"
    r"|not[ _](?:yet[ _])?(?:returned|finished|ended)(?: yet)?)$"
)
_OPEN_STATES = {"open", "active", "current", "running", "out", "on loan", "on hire", "in house"}
"""These mean that a trip is not over only in a column of statuses."""
_OPEN_COLUMN = names.Role("ongoing censored unfinished progress open", "is still in right")
_CLOSED_COLUMN = names.Role("returned finished ended completed", "is was has")


def took_place(table: Table) -> Iterable[Row]:
    """The rows. Those that say they were cancelled get a warning, or are left out on request."""
    marks = dict.fromkeys(_CANCELLED_COLUMN.columns(table.header), _is_set)
    said = _pattern(table, _CANCELLED, "cancel show void refund cxl")
    return _screen(table, table.rows, said, marks, "cancelled", "it did not take place")


def finished_trips(table: Table) -> Iterable[Row]:
    """As `took_place`, and likewise for trips that are not over, whose length is not yet known."""
    marks = {
        column: partial(_is_among, values)
        for role, values in (
            (names.STATUS, _OPEN_STATES),
            (_OPEN_COLUMN, YES),
            (_CLOSED_COLUMN, NO),
        )
        for column in role.columns(table.header)
    }
    said = _pattern(table, _UNFINISHED, "going progress finished returned ended censored still")
    cause = "it is not over, so it may last longer"
    return _screen(table, took_place(table), said, marks, "unfinished", cause)


def _pattern(table: Table, pattern: str, hints: str) -> re.Pattern[str] | None:
    """The pattern; or None, to save a look at each cell, if no row has any of the `hints`."""
    content = table.content.lower()
    header = " ".join(table.header).lower()
    if content and all(content.count(hint) <= header.count(hint) for hint in hints.split()):
        return None
    return re.compile(f" ?{pattern}", re.IGNORECASE)


def _screen(
    table: Table,
    rows: Iterable[Row],
    said: re.Pattern[str] | None,
    marks: Mapping[int, Callable[[Cell], bool]],
    kind: str,
    cause: str,
) -> Iterator[Row]:
    """Pick out the rows where any cell matches `said`, or a column passes its test in `marks`."""
    if not said and not marks:
        yield from rows
        return
    found = []
    for place, cells in rows:
        signs = [quote(c) for c in cells if isinstance(c, str) and said.match(c)] if said else []
        signs += [f"{quote(cells[i])} in {table.label(i)}" for i in marks if marks[i](cells[i])]
        if signs:
            found.append((place, f"{signs[0]} says that {cause}"))
        if not (signs and table.skip):
            yield place, cells
    if table.skip:
        table.problems += found
    elif found:
        table.warn(
            f"{len(found):,} {kind} {table.unit}(s) count like the others. Leave them out "
            f"with {flag('skip_bad_rows')}.{itemised(table.unit, found, 0)}"
        )


def _is_among(values: set[str], cell: Cell) -> bool:
    return re.sub("[_-]", " ", text(cell).lower()) in values


def _is_set(cell: Cell) -> bool:
    return _is_among(YES, cell) or any(dates.day(cell))


def compare_with_dates(columns: Columns, column: int, days: Floats, pair: list[int]) -> None:
    """Ask if the durations seem to be in another unit than the dates; warn if only some differ."""
    table, (start, end) = columns.table, np.full((2, len(days)), np.nan)
    known, longer = np.zeros(len(days), dtype=bool), np.ones(len(days), dtype=bool)
    for read in (lambda c: dates.day(c).dmy or math.nan, lambda c: dates.day(c).mdy or math.nan):
        first, last = (columns.each(i, read) for i in pair)
        known |= np.isfinite(last - first + days)
        longer &= ~(days <= last - first + 1)
        fits = np.abs(last - first + 0.5 - days) <= 0.5 + days / 20  # nights, or rough months
        start[fits], end[fits] = first[fits], last[fits]
    columns._check_dates(start, end)
    if len(rows := np.flatnonzero(known & np.isnan(start))):
        doubt = (
            f"{table.label(column)} disagrees with the dates in {len(rows):,} {table.unit}(s), "
            f"first at {table.unit} {columns.places[rows[0]]}. If it is not in days, put its unit "
            f"in its name, as in 'duration (hours)'. To use it as it is, name it with "
            f"{flag('days_column')}; to use the dates, name them with {flag('start_column')}."
        )
        in_days = {"days", "nights"}.intersection(names.words(table.header[column]))
        if 2 * (longer[rows].sum() if in_days else len(rows)) >= known.sum():
            raise InputError(f"In {table.source}, {doubt}")
        table.warn(doubt)


def tally_columns(table: Table) -> list[int]:
    """The columns whose names suggest that they count trips."""
    shares = [i for i, name in enumerate(table.header) if name == "%" or names.SHARE.fits(name)]
    return names.TALLY.columns(table.header) + shares * (len(table.header) == 2)


def doubt_tally(columns: Columns, column: int, days: Floats) -> None:
    """Ask if a column seems to count trips, as each length has one row; otherwise warn."""
    table, counts = columns.table, columns.each(column, lambda c: amount(c).point or math.nan)
    if names.TALLY.fits(table.header[column]):
        numbering = len(counts) > 2 and (np.diff(counts) == 1).all()
        likely = (counts > 1).any() and not numbering
    else:
        ordered = len(days) > 2 and (np.diff(days) > 0).all()
        likely = ordered and ((counts >= 10).any() or (counts < 1).all())
    doubt = (
        f"{table.label(column)} may say how many trips each row stands for. If so, name it with "
        f"{flag('count_column')}; if not, give that option as 'none'."
    )
    if likely and len(np.unique(days)) == len(days):
        raise InputError(f"In {table.source}, {doubt}")
    if likely:
        table.warn(doubt)


def check_same_unit(durations: str, predictions: str, source: str) -> None:
    """Refuse predictions without a unit beside durations in another unit than days."""
    stated = {"days", "nights", *names.UNIT_HOURS}.intersection(names.words(predictions))
    if names.unit_days(durations) != 1 and not stated:
        raise InputError(
            f"In {source}, {durations!r} has a unit but {predictions!r} has none. Put it in the "
            "column's name, as in 'prediction (days)' or 'prediction (weeks)'."
        )
