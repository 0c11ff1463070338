"""What may speak against the reading of a log or a calendar."""

import math
import re
from collections.abc import Callable, Iterable
from datetime import date
from itertools import islice
from typing import NamedTuple

import numpy as np

from ski_env.files import dates, names
from ski_env.files.amounts import amount, is_amount
from ski_env.files.cells import Row, flag, quote, text
from ski_env.files.columns import Columns
from ski_env.files.names import NO, YES, Role
from ski_env.files.table import Table
from ski_env.plumbing.checks import Floats, InputError, Ints

_ZEROS = ("0001-01-01", "1753-01-01", "1899-12-30", "1900-01-01", "1970-01-01")
"""The dates that programs write for an empty one."""
_OPEN = "open|active|current|running|out|on.loan|on.hire|in.house"
_DETAIL = "action activity class exercise journey workout category comment comments description"
_DETAIL += " destination end from line mode note notes origin route start status stop time title"
_DETAIL += " to type"
"""Words in the name of a column that tells what each use was, and not whose it was."""


class Sign(NamedTuple):
    """What shows that a row should not count.

    Attributes:
        cause: What it says.
        start: A pattern for how a cell may start.
        hints: Bits of text of which that pattern needs one. Without any, no cell is searched.
        marks: For a kind of column, a test of the row's cell in it, which is given in lower case.
        elsewhere: Words in the name of a column whose cells are about something else.
    """

    cause: str
    start: str
    hints: str
    marks: dict[Role, Callable[[str], object]]
    elsewhere: str = "deposit insurance fee member membership subscription account lesson method"


_DETAILS = r"$|[,:;]| ?[^\w ]| (?:by|via|on|at|for|due|with|because)\b"
"""What follows a label, unlike the first word of a name such as "Recharge pilates"."""
_BOOKING = "booking|reservation|order|trip|class|guest|late"
_CANCELLED = Sign(
    "it was cancelled",
    rf"(?:(?:{_BOOKING}) )?(?:cancell?ed|no[ _-]?show|refunded)(?:{_DETAILS}|_| (?:{_BOOKING})$)"
    r"|(?:void|voided|cxl|late cancel|missed)$",
    "cancel,show,void,refund,cxl,missed",
    {
        names.CANCELLED: lambda cell: cell in YES or any(dates.day(cell)),
        names.STATUS: re.compile("cancel(?:l?ed|lation$|$)").match,
    },
)
_UNFINISHED = Sign(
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
_TOP_UP = Sign(
    "it is a payment and not a use",
    r"(?:(?:auto\w*|online|card)[ -]?)?(?:refund|top(?:ped)?[ -]?up|add(?:ed)? value|value added"
    r"|.*ticket added|.*pass purchased?|(?:re)?load (?:amount|value))"
    rf"(?:{_DETAILS}| \d+[.,]\d\d| amount)|auto\w*[ -]?(?:(?:re)?load|recharge|payment)",
    "load,recharge,payment,refund,top-,top u,topup,topped,value,added,purchase",
    {names.CREDIT: re.compile("[1-9]").search},
    "class workout exercise job session method paid",
)
_PAYMENT = _TOP_UP._replace(
    start=r"(?:online )?(?:(?:re)?load|recharge|payment)(?:$| \W?\d+[.,]\d\d| by | via )"
    r"|payment(?:[,:]| [^\w ]| received)|(?:\w+ly|annual|membership|subscription) payment",
    marks={},
)


def took_place(table: Table) -> Iterable[Row]:
    """A calendar's rows, without cancelled ones and payments."""
    # If there is no other kind of row, as on a card for parking, then a "Payment" is a use.
    rows, paid = max(map(len, table.top)), re.compile(f"{_TOP_UP.start}|{_PAYMENT.start}")
    only = any(sum(bool(paid.match(text(c).lower())) for c in top) == rows for top in table.top)
    return _screen(table, [_CANCELLED, _TOP_UP] + ([] if only else [_PAYMENT]))


def finished_trips(table: Table) -> Iterable[Row]:
    """A log's rows, without cancelled trips. One that is not over is refused."""
    return _screen(table, [_CANCELLED, _UNFINISHED])


def _screen(table: Table, signs: list[Sign]) -> Iterable[Row]:
    content, header = table.content.lower(), " ".join(table.header).lower()
    # Each column in which a row may show a sign, with the test of its cell.
    tests: list[tuple[Sign, int, Callable[[str], object]]] = []
    for sign in signs:
        if not content or any(content.count(h) > header.count(h) for h in sign.hints.split(",")):
            for i, name in enumerate(table.header):
                if set(names.words(name)).isdisjoint(sign.elsewhere.split()):
                    tests.append((sign, i, re.compile(sign.start).match))
        for role, mark in sign.marks.items():
            for i in role.columns(table.header):
                # In most rows, "Active" means not cancelled, and a credit is some other quantity.
                marked = sum(bool(mark(text(cell).lower())) for cell in table.top[i])
                vague = sign is not _CANCELLED and role in (names.STATUS, names.CREDIT)
                if not vague or 2 * marked <= max(map(len, table.top)):
                    tests.append((sign, i, mark))

    def counts(row: Row) -> bool:
        place, cells = row
        for sign, i, test in tests:
            if test(text(cells[i])[:200].lower()):
                cause = f"{quote(cells[i])} in {table.label(i)} says that {sign.cause}"
                if table.rules_out(place, cause, sure=sign is not _UNFINISHED):
                    return False
        return True

    return filter(counts, table.rows) if tests else table.rows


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


def tally_columns(table: Table, days: int | None, dated: bool) -> list[int]:
    """The columns that say how many trips a row stands for. In doubt, the user is asked."""
    numbers = [np.array([amount(cell).point or 0 for cell in top]) for top in table.top]
    numbering = [i for i, n in enumerate(numbers) if len(n) > 2 and (np.diff(n) == 1).all()]
    found = [i for i in names.TALLY.columns(table.header) if (numbers[i] > 1).any()]
    found = [i for i in found if i not in (days, *numbering)]
    lengths = np.array([]) if days is None else numbers[days]
    if len(numbers) == 2 < len(lengths) and (np.diff(lengths) > 0).all():
        shares = [i for i, name in enumerate(table.header) if name == "%" or names.SHARE.fits(name)]
        found += [i for i in shares if not np.isin(numbers[i], range(1, 10)).all()]
    # A tally has each length once, and no names, ids or dates.
    named = names.ID.columns(table.header) or any(text(t[0])[:1].isalpha() for t in table.top if t)
    if found and (days is None or dated or named or len(set(table.top[days])) < len(lengths)):
        raise InputError(
            f"In {table.source}, {table.label(found[0])} may say how many trips each row stands "
            f"for. If so, name it with {flag('count_column')}; if not, give that option as 'none'."
        )
    return found


def check_same_unit(durations: str, predictions: str, source: str) -> None:
    """Refuse predictions without a unit beside durations in another unit than days."""
    stated = {"days", "nights", *names.UNIT_HOURS}.intersection(names.words(predictions))
    if names.unit_days(durations) != 1 and not stated:
        raise InputError(
            f"In {source}, {durations!r} has a unit but {predictions!r} has none. Put it in the "
            "column's name, as in 'prediction (days)' or 'prediction (weeks)'."
        )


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
        if detail or numeric or len(sample) < 2 or NO & {text(cell).lower() for cell in sample}:
            continue
        ids, count = np.asarray(columns.codes[i])[rows], len(columns.distinct[i])
        if day.max() + 1 < len(np.unique(day * count + ids)) < (day.max() + 1) * count:
            columns.table.warn(
                f"{columns.table.label(i)} differs between rows of one date, as ids would. "
                f"Name the column of ids, or 'none', with {flag('id_column')}."
            )
            return
