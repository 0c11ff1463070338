"""Where the calendars of a file start and end.

The ends fall on whole months or years that all ids share, so that a policy, which sees how many
days are left, cannot tell from them which day is a calendar's last need.
"""

from datetime import date

import numpy as np

from ski_env.files.table import Table
from ski_env.plumbing.checks import InputError, Ints
from ski_env.records import Calendars

MAX_NEEDED, MAX_TOTAL = 2 * 10**7, 5 * 10**8
"""The most needed days in a file, and the most days in all of its calendars."""

_EPOCH = date(1970, 1, 1).toordinal()
_STRIDE = 2**22
"""More than any day's number, so that id * _STRIDE + day sorts by id and then by day."""


def cut(
    table: Table, ids: list[str], who: Ints, first: Ints, last: Ints, only: int | None, yearly: bool
) -> Calendars:
    """The calendars of rows that each need the days `first` to `last` for the id `ids[who]`."""
    listed = int((last - first + 1).sum())
    who, days = np.divmod(_distinct(table, who * _STRIDE + first, who * _STRIDE + last), _STRIDE)
    if listed > len(days):
        table.notes.append(f"{listed - len(days):,} repeated date(s) count once.")
    months = _months(days)
    low, high = int(months.min()), int(months.max())
    length = min(high - low + 1, 12)
    opening = low if high - low < 12 else _opening(who, months, low)
    if only is not None:
        who, days, months = (values[who == only] for values in (who, days, months))
        if not len(days):
            raise InputError(f"In {table.source}, the calendar of {ids[only]!r} is empty.")
    begins = months - (months - opening) % 12
    heads = np.flatnonzero(_changes(who, begins) if yearly else _changes(who))
    tails = np.append(heads[1:], len(days)) - 1
    starts = np.maximum(_first_days(begins[heads]), 1)
    sizes = _first_days(begins[tails] + length) - starts
    if sizes.sum() > MAX_TOTAL:
        raise InputError(f"{table.source} is too large: its calendars exceed {MAX_TOTAL:,} days.")
    offsets = np.cumsum(sizes) - sizes
    flat = np.zeros(sizes.sum(), dtype=np.int8)
    flat[days + np.repeat(offsets - starts, tails - heads + 1)] = 1

    since = date.fromordinal(starts.min())
    until = date.fromordinal(min((starts + sizes - 1).max(), date.max.toordinal()))
    if high - low < 12:
        subject = "The calendar runs" if len(heads) == 1 else f"All {len(heads):,} calendars run"
        note = f"{subject} from {since} to {until}: the whole months that hold the file's dates."
    else:
        each = "is one year" if yearly else "runs over whole years"
        note = f"The file gives {len(heads):,} calendar(s) between {since} and {until}. "
        note += f"Each {each} from 1 {since:%B}"
        note += "; a year with no needed day is left out." if yearly else "."
    order = np.argsort(starts, kind="stable")
    return Calendars(
        [flat[at : at + size] for at, size in zip(offsets[order], sizes[order], strict=True)],
        [ids[i] for i in who[heads][order]],
        map(date.fromordinal, starts[order].tolist()),
        (*table.notes, note),
    )


def lists_every_weekday(who: Ints, days: Ints) -> bool:
    """Whether each id has a working week or more, and few of its weekdays are missing."""
    who, days = np.divmod(np.unique(who * _STRIDE + days), _STRIDE)
    dates = (days - _EPOCH).astype("datetime64[D]")
    steps = np.busday_count(dates[:-1], dates[1:])[np.diff(who) == 0]
    steps = np.minimum(steps, 3)  # so a long run of days may have a summer off
    return np.count_nonzero(steps) >= max(0.9 * steps.sum(), 4 * _changes(who).sum())


def _distinct(table: Table, first: Ints, last: Ints) -> Ints:
    """Every number in any of the ranges, once and in order."""
    order = np.argsort(first, kind="stable")
    reach = np.maximum.accumulate(last[order])
    first = np.maximum(first[order], np.append(0, reach[:-1] + 1))
    sizes = reach - first + 1
    if sizes.sum() > MAX_NEEDED:
        raise InputError(f"{table.source} is too large: the limit is {MAX_NEEDED:,} needed days.")
    return np.arange(sizes.sum()) + np.repeat(first - (np.cumsum(sizes) - sizes), sizes)


def _opening(who: Ints, months: Ints, low: int) -> int:
    """The month in which years start: the one that gives the fewest calendars.

    So a winter's season stays whole. Of equals it is January, or else the nearest before `low`.
    """
    heads = _changes(who, months)
    who, months = who[heads], months[heads]
    choices = [0, *range(low, low - 12, -1)]
    return min(choices, key=lambda month: _changes(who, (months - month) // 12).sum())


def _changes(*columns: Ints) -> np.ndarray:
    """Which rows differ from the row before."""
    return np.append(True, np.any([np.diff(column) != 0 for column in columns], axis=0))


def _months(days: Ints) -> Ints:
    return (days - _EPOCH).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def _first_days(months: Ints) -> Ints:
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64) + _EPOCH
