"""Dates as day numbers (`date.toordinal`). The time of day is not used."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache
from typing import NamedTuple

from ski_env.files.amounts import is_amount
from ski_env.files.cells import BadCell, Cell, Undecided, flag, text
from ski_env.plumbing.checks import one_of

DATE_ORDERS = {"dmy": "day first", "mdy": "month first"}

_TIME = (
    r"(?i)(?:,? +(?:at )?|T)(?:[01]?\d|2[0-4]):[0-5]\d(?::[0-5]\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?"
    r" ?(?:Z|UTC|GMT|[A-Z]{2,3}T)? ?(?:[-+]\d\d(?::?\d\d)?)?$"
)
_THROUGH = r"(?i)\s+(?:to|through|thru|until|till|-+)\s+|\s*(?:\.{2,}|--|[\u2013\u2014])\s*"
_THROUGH += r"|(?<=-\d\d)/(?=\d{4}-)|(?<=[./]\d{4})-"
_SERIAL_ZERO = date(1899, 12, 30).toordinal()


class Day(NamedTuple):
    """A date as read day first and month first; None where it cannot be."""

    dmy: int | None
    mdy: int | None


def date_part(cell: Cell) -> str:
    """A cell's text without its time of day."""
    value = text(cell)
    if ":" not in value or not 8 <= len(value) <= 80:
        return value
    if value[4] == value[7] == "-":  # the usual case, quickly
        with suppress(ValueError):
            datetime.fromisoformat(value)
            return value[:10]
    return re.sub(_TIME, "", value, count=1)


def day(cell: Cell) -> Day:
    """The possible readings of a cell."""
    return _day(date_part(cell))


def date_order(cells: Iterable[Cell], given: str | None = None) -> str | None:
    """The order that the user has `given`, or else that of the first cell that shows one."""
    if given is not None:
        return one_of("date order", given, DATE_ORDERS)
    for cell in cells:
        dmy, mdy = day(cell)
        if mdy and not dmy:
            return "mdy"
        # 26-01-05 may well start with its year.
        if dmy and not mdy and not re.fullmatch(r"\d\d-\d\d-\d\d", date_part(cell)):
            return "dmy"
    return None


def day_number(cell: Cell, order: str | None) -> int:
    """The day number of a cell under `order`, or else the cause why it has none."""
    if _lacks_year(cell):
        raise BadCell("has no year; add it, as in 2026-01-31")
    dmy, mdy = day(cell)
    if dmy is None and mdy is None:
        raise BadCell("is not a date such as 2026-01-31")
    if order is None and dmy != mdy:
        raise Undecided(
            f"does not tell day from month; choose dmy or mdy with {flag('date_order')}"
        )
    if (result := mdy if order == "mdy" else dmy) is None:
        raise BadCell(f"is not a date with the {DATE_ORDERS[str(order)]}, as the file is read")
    return result


def ends(cell: Cell) -> list[str]:
    """A date, or the two ends of a range such as "2026-01-05 to 2026-01-09"."""
    return re.split(_THROUGH, text(cell), maxsplit=1) if len(text(cell)) > 10 else [text(cell)]


def is_dated(cell: Cell) -> bool:
    """Whether a cell is a date or a range. A spreadsheet's serial number may be anything."""
    return all(any(day(end)) for end in ends(cell)) and not is_amount(cell)


def may_be_date(cell: Cell) -> bool:
    """Whether a cell is a date or a range, or else a serial number or a date without its year."""
    return is_dated(cell) or any(day(cell)) or _lacks_year(cell)


def _lacks_year(cell: Cell) -> bool:
    return not any(day(cell)) and any(day(f"{date_part(cell)} 2000"))


@lru_cache(maxsize=2**16)
def _day(value: str) -> Day:
    result = None
    if match := re.fullmatch(r"(\d\d?)[-/. ] ?(\d\d?)[-/. ] ?(\d{4}|\d\d)\.?", value):
        first, second, year = map(int, match.groups())
        if len(match[3]) == 2:
            year += 2000 if year < 69 else 1900
        return Day(_ordinal(year, second, first), _ordinal(year, first, second))
    match = re.fullmatch(r"(\d{4})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[.日]?", value)
    if match := match or re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)", value):
        result = _ordinal(*map(int, match.groups()))
    elif re.fullmatch(r"[2-6]\d{4}(?:[.,]\d+)?", value):  # a spreadsheet's serial, 1954 to 2091
        result = _SERIAL_ZERO + int(value[:5])
    elif len(value) < 60 and re.search(r"\d", value) and re.search("[A-Za-z]{3}", value):
        result = _spelt_out(value)
    return Day(result, result)


def _ordinal(year: int, month: int, day_of_month: int) -> int | None:
    try:
        return date(year, month, day_of_month).toordinal()
    except ValueError:
        return None


def _spelt_out(value: str) -> int | None:
    from dateutil import parser

    if not any(map(parser.parserinfo().month, re.findall("[A-Za-z]+", value))):
        return None
    with suppress(ValueError, ArithmeticError):
        # dateutil fills a missing part from the default, so two defaults expose it.
        one, other = (
            parser.parse(value, default=default, ignoretz=True).toordinal()
            for default in (datetime(2000, 1, 1), datetime(2004, 3, 2))
        )
        if one == other:
            return int(one)
    return None
