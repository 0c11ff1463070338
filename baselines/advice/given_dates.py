"""Dates in the forms that a buyer gives them: one, a list, a file, or a weekly pattern."""

import os
import re
from collections.abc import Iterable
from datetime import date, datetime
from typing import Any

import numpy as np

from ski_env.plumbing.checks import InputError
from ski_env.records import Calendars

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def weekly_dates(weekdays: str | Iterable[str], first: date | str, last: date | str) -> list[date]:
    """The dates from `first` to `last`, both included, that fall on these days of the week.

    Args:
        weekdays: English names or their beginnings, as in "mon,tue,thu" or "mon-fri".
        first: The first date that may be needed, or text such as "2026-03-02".
        last: The last such date.
    """
    text = weekdays if isinstance(weekdays, str) else ",".join(map(str, weekdays))
    wanted = set()
    spelled = re.sub(r"weekdays?|workdays?", "mon-fri", text.lower())
    spelled = re.sub(r"weekends?", "sat-sun", spelled)
    spelled = re.sub(r"\s*(-|\u2013|\bto\b)\s*", "-", spelled)
    for part in re.findall(r"[^\s,;/]+", spelled):
        if part != "and":
            start, _, end = part.partition("-")
            low, high = _weekday(start), _weekday(end or start)
            wanted |= {(low + step) % 7 for step in range((high - low) % 7 + 1)}
    first, last = as_date(first, "The first date"), as_date(last, "The last date")
    if last < first:
        raise InputError(f"The last date, {last}, is before the first, {first}.")
    days = map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))
    dates = [day for day in days if day.weekday() in wanted]
    if not dates:
        raise InputError(f"No day from {first} to {last} falls on the weekdays {text!r}.")
    return dates


def _weekday(word: str) -> int:
    found = [i for i, name in enumerate(_WEEKDAYS) if f"{name}s".startswith(word)]
    if len(found) != 1:
        raise InputError(
            f"{word!r} does not name a day of the week. Write them as in mon,tue,thu or mon-fri."
        )
    return found[0]


def as_date(value: Any, name: str) -> date:
    """One date. `name` is for the message."""
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[D]").item()
    if isinstance(value, date) and value == value:  # pandas' missing date is unequal to itself
        return value.date() if isinstance(value, datetime) else value
    if not isinstance(value, str):
        raise InputError(f"{name} must be a date, or text such as '2026-01-31', not {value!r}.")
    from ski_env.files import read_date

    return read_date(value, name)


def as_dates(given: Any) -> list[date]:
    """One buyer's dates, in order and each once."""
    if isinstance(given, str | os.PathLike):
        from ski_env.files import read_calendars

        given = read_calendars(given, split="never")
    if isinstance(given, Calendars):
        if len(ids := list(dict.fromkeys(given.ids))) > 1:
            from ski_env.files.cells import flag

            raise InputError(
                f"These dates belong to {len(ids):,} different ids, such as {ids[0]!r} and "
                f"{ids[1]!r}, and a plan is for one buyer. As you read them, choose one with "
                f"{flag('id')}, or take them all as one buyer's by setting {flag('id_column')} "
                "to none."
            )
        given = [day for index in range(len(given)) for day in given.dates(index)]
    if not isinstance(given, Iterable) or not (dates := {as_date(d, "Each day") for d in given}):
        raise InputError("The dates must be a list of one or more, or a file of them.")
    return sorted(dates)
