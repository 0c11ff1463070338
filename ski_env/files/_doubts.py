"""What the other columns of a log may say against its reading."""

import math
import re
from collections.abc import Iterable, Iterator

import numpy as np

from ski_env.checks import Floats, InputError
from ski_env.files import dates, names
from ski_env.files.amounts import amount
from ski_env.files.cells import Cell, Row, _itemised, flag, quote, text
from ski_env.files.columns import Columns
from ski_env.files.table import Table

_CANCELLED = re.compile(
    r"(?i) ?(?:(?:booking|order|guest) )?(?:cancell?ed|no[ _-]?show|void(?:ed)?$|refunded|cxl$)"
)
_HINTS = ("cancel", "show", "void", "refund", "cxl")
"""A text with none of these needs no look at each cell."""
_MARK = names.Role("cancelled canceled cancellation cancel noshow refunded", "is was at on date")


def screened(table: Table) -> Iterable[Row]:
    """The rows. Those that say they were cancelled get a warning, or are left out on request."""
    if table.content and not any(map(table.content.lower().__contains__, _HINTS)):
        return table.rows
    return _screen(table, table.rows)


def _screen(table: Table, rows: Iterable[Row]) -> Iterator[Row]:
    found, marks = [], _MARK.columns(table.header)
    for place, cells in rows:
        said = [cell for cell in cells if isinstance(cell, str) and _CANCELLED.match(cell)]
        said += [table.header[i] for i in marks if _is_set(cells[i])]
        if said:
            found.append((place, f"{quote(said[0])} says that it did not take place"))
        if not (said and table.skip):
            yield place, cells
    if table.skip:
        table.problems += found
    elif found:
        table.warn(
            f"{len(found):,} cancelled {table.unit}(s) count like the others. Leave them out "
            f"with {flag('skip_bad_rows')}.{_itemised(table.unit, found, 0)}"
        )


def _is_set(cell: Cell) -> bool:
    return text(cell).lower() in ("1", "true", "yes", "y", "x") or any(dates.day(cell))


def compare_with_dates(columns: Columns, column: int, days: Floats, pair: list[int]) -> None:
    """Ask if the durations seem to be in another unit than the dates; warn if only some differ."""
    table, (start, end) = columns.table, np.full((2, len(days)), np.nan)
    known, longer = np.zeros(len(days), dtype=bool), np.ones(len(days), dtype=bool)
    for read in (lambda c: dates.day(c).dmy or math.nan, lambda c: dates.day(c).mdy or math.nan):
        first, last = (columns._each(i, read) for i in pair)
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
    shares = [i for i, name in enumerate(table.header) if name == "%" or names._SHARE.fits(name)]
    return names._TALLY.columns(table.header) + shares * (len(table.header) == 2)


def doubt_tally(columns: Columns, column: int, days: Floats) -> None:
    """Ask if a column seems to count trips, as each length has one row; otherwise warn."""
    table, counts = columns.table, columns._each(column, lambda c: amount(c).point or math.nan)
    if names._TALLY.fits(table.header[column]):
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
