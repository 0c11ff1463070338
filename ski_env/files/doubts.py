"""What may speak against the reading of a log or a calendar.

A doubt is raised only if settling it could change the days that are read.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from itertools import islice
from typing import NamedTuple

import numpy as np

from ski_env.files import dates, names
from ski_env.files.amounts import amount, is_amount
from ski_env.files.cells import Cell, Row, flag, itemised, quote, text
from ski_env.files.columns import Columns
from ski_env.files.names import Role
from ski_env.files.table import Table
from ski_env.plumbing.checks import Floats, InputError, Ints

YES, NO = {"1", "yes", "y", "true", "x"}, {"0", "no", "n", "false"}

_ZEROS = ("0001-01-01", "1753-01-01", "1899-12-30", "1900-01-01", "1970-01-01")
"""The dates that programs write for an empty one."""
_OPEN = "open|active|current|running|out|on.loan|on.hire|in.house"
_EVENT = "action activity class exercise journey workout"
_DETAIL = f"{_EVENT} category comment comments description destination end from line mode note"
_DETAIL += " notes origin route start status stop time title to type"
"""Words in the name of a column that tells what each use was, and not whose it was."""


class Doubt(NamedTuple):
    """A kind of row that perhaps should not count.

    Attributes:
        kind: What to call such rows.
        cause: What their sign says.
        start: A pattern for how any of their cells may start.
        hints: Bits of text of which that pattern needs one. Without any, no cell is searched.
        marks: For a kind of column, a test of their cell in it, which is given in lower case.
    """

    kind: str
    cause: str
    start: str
    hints: str
    marks: dict[Role, Callable[[str], object]]


_CANCELLED = Doubt(
    "cancelled",
    "it did not take place",
    r"(?:(?:booking|order|guest|late) )?(?:cancell?ed|no[ _-]?show|refunded)"
    r"|(?:void|voided|cxl|late cancel|missed)$",
    "cancel,show,void,refund,cxl,missed",
    {names.CANCELLED: lambda cell: cell in YES or any(dates.day(cell))},
)
_UNFINISHED = Doubt(
    "unfinished",
    "it is not over, so it may last longer",
    r"(?:on-?going|in[ _-]progress|unfinished|unreturned|censored"
    r"|still[ _](?:out|open|active|running|going|here|there|away|rented|on|in)\b.*"
    r"|not[ _](?:yet[ _])?(?:returned|finished|ended)(?: yet)?)$",
    "going,progress,finished,returned,ended,censored,still",
    {
        names.STATUS: re.compile(_OPEN).fullmatch,
        Role("ongoing censored unfinished progress open", "is still in right"): YES.__contains__,
        Role("returned finished ended completed", "is was has"): NO.__contains__,
    },
)
_PAYMENT = Doubt(
    "payment",
    "it is a payment and not a use",
    # The cell is such a label, perhaps with details. A word in "Load gravel" says nothing.
    r"(?:(?:auto\w*|online)[ -]?)?(?:(?:re)?load|recharge|payment|refund|top(?:ped)?[ -]?up"
    r"|add(?:ed)? value|value added|.*ticket added|.*pass purchased?)(?: amount| value)?"
    r"(?:$|[,:]| [^\w ]| \d+[.,]\d\d| (?:by|via|on touch) )",
    "load,recharge,payment,refund,top-,top u,topup,topped,value,added,purchase",
    {names.CREDIT: re.compile("[1-9]").search},
)


def took_place(table: Table, day_columns: Sequence[int] = ()) -> Iterable[Row]:
    """A calendar's rows, with a warning of cancelled ones and payments; or without them.

    There is no warning of a row that shares its `day_columns` with one that is not in doubt.
    """
    # A credit in every row is some other quantity, and marks no row as a payment.
    credits = [c for i in names.CREDIT.columns(table.header) for c in table.top[i] if not _is_no(c)]
    always = len(credits) >= max(map(len, table.top))
    payment = _PAYMENT._replace(marks={}) if always else _PAYMENT
    return _screen(table, table.rows, [_CANCELLED, payment], day_columns)


def finished_trips(table: Table) -> Iterable[Row]:
    """A log's rows, with a warning of cancelled and unfinished trips; or without them."""
    return _screen(table, table.rows, [_CANCELLED, _UNFINISHED], ())


def _screen(
    table: Table, rows: Iterable[Row], doubts: list[Doubt], day_columns: Sequence[int]
) -> Iterator[Row]:
    content, header = table.content.lower(), " ".join(table.header).lower()
    # Each column in which a row may show a doubt, with the test of its cell.
    tests: list[tuple[Doubt, int, Callable[[str], object]]] = []
    for doubt in doubts:
        if not content or any(content.count(h) > header.count(h) for h in doubt.hints.split(",")):
            tests += [(doubt, i, re.compile(doubt.start).match) for i in range(len(table.header))]
        for role, mark in doubt.marks.items():
            tests += [(doubt, i, mark) for i in role.columns(table.header)]
    if not tests:
        yield from rows
        return
    found, sure = [], set()
    for place, cells in rows:
        day = tuple(dates.date_part(cells[i]) for i in day_columns)
        said = [text(cell)[:200].lower() for cell in cells]
        if signs := [(doubt, i) for doubt, i, test in tests if test(said[i])]:
            doubt, i = signs[0]
            cause = f"{quote(cells[i])} in {table.label(i)} says that {doubt.cause}"
            if table.skip:
                table.problems.append((place, cause))
                continue
            found.append((doubt.kind, day, (place, cause)))
        elif day:
            sure.add(day)
        yield place, cells
    for doubt in doubts:
        if listed := [row for kind, day, row in found if kind == doubt.kind and day not in sure]:
            table.warn(
                f"{len(listed):,} {doubt.kind} {table.unit}(s) count like the others. Leave them "
                f"out with {flag('skip_bad_rows')}.{itemised(table.unit, listed)}"
            )


def check_dates(columns: Columns, first: Floats, last: Floats) -> None:
    """Report rows that end before they start, and dates that stand for "not known"."""
    columns.report(last < first, lambda i: f"it ends on {_on(last[i])}, before it starts")
    # A real date is within fifty years of today, or follows others that lead up to it.
    today = date.today().toordinal()
    known = np.unique(np.concatenate([first, last, [today]]))
    before_gaps = known[:-1][np.diff(known) > 50 * 365]
    limit = min(before_gaps[before_gaps >= today], default=np.inf)
    if (first > limit).any() and not (first <= limit).any():
        columns.table.warn("every date is more than fifty years ahead.")
        limit = date.max.toordinal() - 1
    columns.report(last > limit, lambda i: f"{_on(last[i])} is far ahead; it may mean 'still open'")
    # An early date is real if others of its time go with it.
    zeros = [date.fromisoformat(zero).toordinal() for zero in _ZEROS]
    early = np.isin(first, zeros) | (first < date(1000, 1, 1).toordinal())
    apart = np.isin(first, before_gaps[before_gaps < known[known < today].max(initial=0)])
    apart |= last - first > 20 * 365
    columns.report(early & apart, lambda i: f"{_on(first[i])} is far back; it may mean 'unknown'")


def doubt_strays(columns: Columns, rows: Ints, first: Floats, last: Floats, *, trips: bool) -> None:
    """Warn of a date or two about a year or more from the bulk, as one with a wrong year is."""
    days = np.unique([first[rows], last[rows]])
    if len(days) < 4:
        return
    gaps = np.diff(days)
    runs = np.split(days, np.flatnonzero(gaps > max(330, 3 * np.median(gaps))) + 1)
    if max(map(len, runs)) < max(3, 0.75 * len(days)):  # dates so sparse have no bulk
        return
    strays = [day for run in runs if len(run) <= 2 for day in run]
    starts, ends = np.isin(first[rows], strays), np.isin(last[rows], strays)
    # A trip with both ends in a wrong year still has the right length.
    for row in rows[starts != ends if trips else starts | ends][:1]:
        day = _on(first[row] if first[row] in strays else last[row])
        where = f"{columns.table.unit} {columns.places[row]}"
        columns.table.warn(f"{day}, at {where}, is far from all the other dates. Check its year.")


def _on(day: float) -> date:
    return date.fromordinal(min(int(day), date.max.toordinal()))


def compare_with_dates(columns: Columns, column: int, days: Floats, pair: list[int]) -> None:
    """Ask if the durations seem to be in another unit than the dates; warn if they just differ."""
    table, (start, end) = columns.table, np.full((2, len(days)), np.nan)
    known, longer = np.zeros(len(days), dtype=bool), np.ones(len(days), dtype=bool)
    # The dates are only a check, so a row may agree with them day first or month first.
    for read in (lambda c: dates.day(c).dmy or math.nan, lambda c: dates.day(c).mdy or math.nan):
        first, last = (columns.each(i, read) for i in pair)
        known |= np.isfinite(last - first + days)
        longer &= ~(days <= last - first + 1)
        fits = np.abs(last - first + 0.5 - days) <= 0.5 + days / 20  # nights, or rough months
        start[fits], end[fits] = first[fits], last[fits]
    check_dates(columns, start, end)
    label, name = table.label(column), table.header[column]
    fix = (
        f"To use it as it is, name it with {flag('days_column')}; to use the dates, name them "
        f"with {flag('start_column')}."
    )
    if len(rows := np.flatnonzero(known & np.isnan(start))):
        doubt = (
            f"{label} disagrees with the dates in {len(rows):,} {table.unit}(s), first at "
            f"{table.unit} {columns.places[rows[0]]}. If it is not in days, put its unit in its "
            f"name, as in 'duration (hours)'. {fix}"
        )
        in_days = {"days", "nights"}.intersection(names.words(name))
        if 2 * (longer[rows].sum() if in_days else len(rows)) >= known.sum():
            raise InputError(f"In {table.source}, {doubt}")
        table.warn(doubt)
    elif names.unit_days(name) == 1 and 2 * (end - start == days).sum() > known.sum():
        table.warn(f"{label} is used, but the dates give one day more, as both ends count. {fix}")


def tally_columns(table: Table) -> list[int]:
    """The columns whose names suggest that they count trips."""
    shares = [i for i, name in enumerate(table.header) if name == "%" or names.SHARE.fits(name)]
    return names.TALLY.columns(table.header) + (shares if len(table.header) == 2 else [])


def doubt_tally(columns: Columns, column: int, days: Floats) -> None:
    """Warn if a column seems to count trips."""
    table, counts = columns.table, columns.each(column, lambda c: amount(c).point or math.nan)
    if names.TALLY.fits(table.header[column]):
        numbering = len(counts) > 2 and (np.diff(counts) == 1).all()
        likely = (counts > 1).any() and not numbering
    else:
        ordered = len(days) > 2 and (np.diff(days) > 0).all()
        likely = ordered and ((counts >= 10).any() or (counts < 1).all())
    if likely:
        table.warn(
            f"{table.label(column)} may say how many trips each row stands for. If so, name it "
            f"with {flag('count_column')}; if not, give that option as 'none'."
        )


def check_same_unit(durations: str, predictions: str, source: str) -> None:
    """Refuse predictions without a unit beside durations in another unit than days."""
    stated = {"days", "nights", *names.UNIT_HOURS}.intersection(names.words(predictions))
    if names.unit_days(durations) != 1 and not stated:
        raise InputError(
            f"In {source}, {durations!r} has a unit but {predictions!r} has none. Put it in the "
            "column's name, as in 'prediction (days)' or 'prediction (weeks)'."
        )


def doubt_zeros(columns: Columns, unused: list[int], rows: Ints, day: Ints) -> None:
    """Warn if a column says 0 or no for a whole day. `day` numbers the days of the `rows`."""
    header = columns.table.header
    # In a log of several exercises or journeys a day each row is a use, whatever its kg or km.
    named = any(word in _EVENT.split() for name in header for word in names.words(name))
    events = named and len(day) > 1.5 * (day.max() + 1)
    backwards = names.CANCELLED.columns(header) + names.CREDIT.columns(header)
    for i in (i for i in unused if i not in backwards):  # there, a 0 says that all is well
        sample = [text(cell).lower() for cell in islice(columns.distinct[i], 1000)]
        numbering = i == 0 and not header[i]  # as pandas writes it, from 0
        if numbering or not any(map(_is_no, sample)) or (events and set(sample) - {"", *YES, *NO}):
            continue
        used = np.bincount(day, columns.each(i, lambda c: bool(text(c)) and not _is_no(c))[rows])
        if used.any() and not used.all():
            columns.table.warn(
                f"{columns.table.label(i)} has 0 or no on some days, which count as needed all "
                f"the same. To leave them out, name the column with {flag('needed_column')}."
            )
            return


def _is_no(cell: Cell) -> bool:
    return text(cell).lower() in NO or 0 in (amount(cell).point, amount(cell).comma)


def doubt_ends(columns: Columns, unused: list[int], start: int) -> None:
    """Warn if a column has other dates than the column `start`, or is named as its end."""
    table, known = columns.table, set(map(dates.day, columns.distinct[start]))
    is_date = dates.may_be_date if any(map(is_amount, table.top[start])) else dates.is_dated
    for i in unused:
        sample = [text(cell) for cell in islice(columns.distinct[i], 1000)]
        paired = names.START.fits(table.header[start]) and names.END.fits(table.header[i])
        others = set(map(dates.day, filter(is_date, sample))) - known
        if others or (paired and ":" not in "".join(sample)):  # a time of day ends no range
            table.warn(
                f"{table.label(i)} is not used. If it holds each row's last day, name it with "
                f"{flag('end_column')}; if not, name the dates with {flag('date_column')}."
            )


def doubt_ids(columns: Columns, unused: list[int], rows: Ints, day: Ints) -> None:
    """Warn if a column of words would divide the `rows` into calendars that overlap and differ."""
    for i in unused:
        sample = [cell for cell in islice(columns.distinct[i], 1000) if text(cell)]
        detail = set(names.words(columns.table.header[i])).intersection(_DETAIL.split())
        numeric = 2 * sum(map(is_amount, sample)) > len(sample)
        if detail or numeric or len(sample) < 2 or any(map(_is_no, sample)):
            continue
        ids, count = np.asarray(columns.codes[i])[rows], len(columns.distinct[i])
        if day.max() + 1 < len(np.unique(day * count + ids)) < (day.max() + 1) * count:
            columns.table.warn(
                f"{columns.table.label(i)} differs between rows of one date, as ids would. "
                f"Name the column of ids, or 'none', with {flag('id_column')}."
            )
            return


def doubt_spellings(table: Table, ids: Iterable[str]) -> None:
    """Warn of two ids that differ only in capitals, or in a full stop."""
    seen: dict[str, str] = {}
    for name in ids:
        if (first := seen.setdefault(name.casefold().rstrip("."), name)) != name:
            fix = "If they are one, spell it one way."
            table.warn(f"{quote(first)} and {quote(name)} count as two ids. {fix}")
            return
