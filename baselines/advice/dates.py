"""Advice for days with gaps between them: when the dates are known, and when only past ones are."""

import math
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from baselines.permits import replay
from baselines.registry import make
from ski_env.common.given import as_menu
from ski_env.menu import Menu
from ski_env.permits.records import Calendars
from ski_env.plumbing.checks import InputError, Ints, whole

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class Pass(NamedTuple):
    """One purchase of an option, with its first and last day, and the needed days that it `serves`.

    `last` is None if it lasts forever.
    """

    first: date
    last: date | None
    option: int
    serves: int


@dataclass
class Passes:
    """The cheapest purchases for known dates.

    Attributes:
        passes: The purchases, in order.
        cost: What they cost together.
        dates: The needed dates, in order and each once.
        alone: For each option, what those dates would cost with no other.
    """

    passes: list[Pass]
    cost: float
    dates: list[date]
    alone: list[float]


class Way(NamedTuple):
    """A way of buying, by its name for `make`: its option for today, and its cost in the past."""

    policy: str
    option: int
    spent: float


@dataclass
class Decision:
    """What to buy today, and the evidence.

    Attributes:
        purchase: What to buy if today is needed and no pass covers it.
        backtest: The ways of buying. The advice follows the first.
        optimum: The least that the past dates could have cost, had they been known.
        dates: The past dates, in order and each once.
        later: How many dates were left out, for being no earlier than today.
        horizon: The days from today on in which use was taken to go on.
    """

    purchase: Pass
    backtest: list[Way]
    optimum: float
    dates: list[date]
    later: int
    horizon: int


def weekly_dates(weekdays: str | Iterable[str], first: date | str, last: date | str) -> list[date]:
    """The dates from `first` to `last`, both included, that fall on these days of the week.

    Args:
        weekdays: English names or their beginnings, as in "mon,tue,thu" or "mon-fri".
        first: The first date that may be needed, or text such as "2026-03-02".
        last: The last such date.
    """
    text = weekdays if isinstance(weekdays, str) else ",".join(map(str, weekdays))
    wanted = set()
    spelled = re.sub(
        r"weekends?", "sat-sun", re.sub(r"weekdays?|workdays?", "mon-fri", text.lower())
    )
    for part in re.findall(r"[^\s,;/]+", re.sub(r"\s*(-|\u2013|\bto\b)\s*", "-", spelled)):
        if part != "and":
            start, _, end = part.partition("-")
            low, high = _weekday(start), _weekday(end or start)
            wanted |= {(low + step) % 7 for step in range((high - low) % 7 + 1)}
    first, last = _as_date(first, "The first date"), _as_date(last, "The last date")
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


def advise_dates(menu: Any, dates: Any) -> Passes:
    """The cheapest purchases that cover known dates. A pass runs on through the days between.

    Args:
        menu: Any form that the environment takes.
        dates: Dates, or text such as "2026-03-02" for each; or a file, or one of `Calendars`.

    Example:
        >>> commute = weekly_dates("mon,tue,thu", "2026-03-02", "2026-03-29")
        >>> advise_dates("day=10, week=45, month=130", commute).cost
        120.0
    """
    menu, needed = as_menu(menu), _as_dates(dates)
    days = np.array([day.toordinal() for day in needed])
    passes = [_pass(menu, day, option, days) for day, option in menu.plan_for(days)]
    return Passes(passes, menu.opt_for(days), needed, _alone(menu, days))


def _pass(menu: Menu, day: int, option: int, needed: Ints) -> Pass:
    end = int(min(day + menu.days[option], date.max.toordinal() + 1))
    last = None if menu.days[option] == math.inf else date.fromordinal(end - 1)
    serves = needed.searchsorted(end) - needed.searchsorted(day)
    return Pass(date.fromordinal(day), last, option, int(serves))


def advise_history(
    menu: Any, history: Any, today: date | str | None = None, horizon: int | None = None
) -> Decision:
    """What to buy if today is needed and no pass covers it, from the dates that were needed before.

    Each way of buying is replayed over those dates, learning each only when it comes. The advice
    is that of `habit`, which buys what is cheapest if use goes on as it has.

    Args:
        menu: Any form that the environment takes.
        history: The past dates, in any form that `advise_dates` takes.
        today: The day to decide for; by default, the day after the last of them. Dates from this
            one on are left out.
        horizon: The days from today on, today included, in which use may go on. By default it is
            a year, or twice the longest option that ends, if that is more.
    """
    menu, dates = as_menu(menu), _as_dates(history)
    if today is None and dates[-1] == date.max:
        raise InputError(f"The history runs to {date.max}, and there is no day after that.")
    day = dates[-1] + timedelta(1) if today is None else _as_date(today, "today")
    past = [needed for needed in dates if needed < day]
    if not past:
        raise InputError(
            f"There is no history before {day}: the first of these dates is {dates[0]}. For dates "
            "that are still to come, use --dates (advise_dates in Python)."
        )
    if horizon is None:
        horizon = int(min(max(365, 2 * menu.days[menu.days < math.inf].max(initial=0)), 36_500))
    before, horizon = (day - past[0]).days, whole("horizon", horizon)
    days = np.array([(needed - past[0]).days + 1 for needed in past])
    calendar = np.zeros(before + horizon, np.int8)
    calendar[days - 1] = 1

    seen = calendar.copy()
    seen[before] = 1
    info = {"durations": menu.days, "costs": menu.costs, "history": seen, "needed": True}
    info |= {"forecast": np.zeros(len(seen)), "day": before + 1, "covered": 0, "spent": 0.0}
    ways = [
        Way(name, make(name).act(None, info), replay(name, menu, calendar).spent)
        for name in ("habit", "meyerson")
    ]
    ways += [Way(f"always:option={i}", i, cost) for i, cost in enumerate(_alone(menu, days))]
    today_only = _pass(menu, day.toordinal(), ways[0].option, np.array([day.toordinal()]))
    return Decision(today_only, ways, menu.opt_for(days), past, len(dates) - len(past), horizon)


def _alone(menu: Menu, days: Ints) -> list[float]:
    return [Menu([pair]).opt_for(days) for pair in menu.pairs()]


def _as_date(value: Any, name: str) -> date:
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[D]").item()
    if isinstance(value, date) and value == value:  # pandas' missing date is unequal to itself
        return value.date() if isinstance(value, datetime) else value
    if not isinstance(value, str):
        raise InputError(f"{name} must be a date, or text such as '2026-01-31', not {value!r}.")
    from ski_env.files import read_date

    return read_date(value, name)


def _as_dates(given: Any) -> list[date]:
    """One buyer's dates, in order and each once."""
    if isinstance(given, str | os.PathLike):
        from ski_env.files import read_calendars

        given = read_calendars(given, split="never")
    if isinstance(given, Calendars):
        if len(ids := list(dict.fromkeys(given.ids))) > 1:
            raise InputError(
                f"These dates belong to {len(ids):,} different ids, such as {ids[0]!r} and "
                f"{ids[1]!r}, and a plan is for one buyer. Choose one with --id (id= in "
                "read_calendars), or take them all as one buyer's with --id-column none."
            )
        given = [day for index in range(len(given)) for day in given.dates(index)]
    if not isinstance(given, Iterable) or not (dates := {_as_date(d, "Each day") for d in given}):
        raise InputError("The dates must be a list of one or more, or a file of them.")
    return sorted(dates)
