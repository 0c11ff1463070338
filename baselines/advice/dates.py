"""Advice for days with gaps between them: when the dates are known, and when only past ones are."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from baselines.advice.favourite import favourites
from baselines.advice.given_dates import as_date, as_dates
from baselines.advice.passes import Needs, Pass, Walk
from baselines.registry import make
from ski_env.common.given import as_menu
from ski_env.permits.statistics import YEAR
from ski_env.plumbing.checks import InputError, Ints, whole

POLICIES = ("wary", "habit", "meyerson")
"""The ways of buying that a history is replayed with. The advice builds on the first."""
RECENT_DAYS = 30
"""The latest days, whose use the advice quotes. To need none of them is a long gap."""
STRAYS = 2
"""So few dates, still to come and after a long gap, may just have a mistyped year."""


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
    """A way of buying, "advice" or a name for `make`: its option for today, and its past cost."""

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
        last_replayed: The last pass that the advice's way of buying pays for in the backtest.
    """

    purchase: Pass
    backtest: list[Way]
    optimum: float
    dates: list[date]
    later: int
    horizon: int
    last_replayed: Pass

    @property
    def recent(self) -> int:
        """How many of the 30 days before today were needed."""
        return sum((self.purchase.first - day).days <= RECENT_DAYS for day in self.dates)

    @property
    def gap(self) -> tuple[date, date] | None:
        """The dates on either side of a long gap, if there is one.

        It is the gap up to today if none of the last 30 days was needed, and otherwise the latest
        of over a year.
        """
        if not self.recent:
            return self.dates[-1], self.purchase.first
        long = [(a, b) for a, b in pairwise(self.dates) if (b - a).days > YEAR + 1]
        return long[-1] if long else None


def advise_dates(menu: Any, dates: Any) -> Passes:
    """The cheapest purchases that cover known dates. A pass runs on through the days between.

    An option that is named in months or years runs for calendar months.

    Args:
        menu: Any form that the environment takes.
        dates: Dates, or text such as "2026-03-02" for each; or a file, or one of `Calendars`.

    Example:
        >>> from baselines import weekly_dates
        >>> commute = weekly_dates("mon,tue,thu", "2026-03-02", "2026-03-29")
        >>> advise_dates("day=10, week=45, month=130", commute).cost
        120.0
    """
    needs = Needs(as_menu(menu), as_dates(dates))
    cost, passes = needs.cheapest()
    return Passes(passes, cost, needs.dates, needs.alone())


def advise_history(
    menu: Any, history: Any, today: date | str | None = None, horizon: int | None = None
) -> Decision:
    """What to buy if today is needed and no pass covers it, from the dates that were needed before.

    Each way of buying is replayed over those dates, learning each only when it comes. The advice
    is that of `wary`, which buys what is cheapest if use goes on as it has, but may stop. But where
    a long enough history clearly favours one option alone, it is that option. An option that is
    named in months or years runs for calendar months.

    Args:
        menu: Any form that the environment takes.
        history: The past dates, in any form that `advise_dates` takes.
        today: The day to decide for; by default, the day after the last of them. Dates from this
            one on are left out. So that a mistyped year does not set it, the default passes over
            one or two dates that are still to come, if a gap of over 30 days leads up to them.
        horizon: The days from today on, today included, in which use may go on. By default it is
            a year, or twice the longest option that ends, if that is more.
    """
    menu, dates = as_menu(menu), as_dates(history)
    day = _day_after(dates) if today is None else as_date(today, "today")
    past = [needed for needed in dates if needed < day]
    if not past:
        raise InputError(
            f"There is no history before {day}: the first of these dates is {dates[0]}. For dates "
            "that are still to come, use `advise_dates`."
        )
    if horizon is None:
        longest = menu.days[menu.days < math.inf].max(initial=0)
        horizon = int(min(max(YEAR, 2 * longest), 100 * YEAR))
    horizon = whole("horizon", horizon)

    needs = Needs(menu, past)
    days = np.array([(needed - past[0]).days + 1 for needed in [*past, day]])
    replays = [_replayed(name, needs, days, horizon, {}) for name in POLICIES]
    favoured = favourites(needs, days, replays[0][1], horizon)
    advised, bought = _replayed(POLICIES[0], needs, days, horizon, favoured)
    ways = [advised._replace(policy="advice"), *(way for way, _ in replays)]
    ways += [Way(f"always:option={i}", i, cost) for i, cost in enumerate(needs.alone())]
    purchase = Needs(menu, [day]).bought(0, ways[0].option)
    later, last_pass = len(dates) - len(past), needs.bought(*bought[-1])
    return Decision(purchase, ways, needs.cheapest()[0], past, later, horizon, last_pass)


def _day_after(dates: list[date]) -> date:
    """The day after the last date, or after the last past one if those to come look mistyped."""
    last, gone = dates[-1], bisect_right(dates, date.today())
    if gone and 0 < len(dates) - gone <= STRAYS:
        before, after = dates[gone - 1 : gone + 1]
        if (after - before).days > RECENT_DAYS + 1:
            last = before
    if last == date.max:
        raise InputError(f"The history runs to {date.max}, and there is no day after that.")
    return last + timedelta(1)


def _replayed(
    name: str, needs: Needs, days: Ints, horizon: int, instead: dict[int, int]
) -> tuple[Way, Walk]:
    """What a policy pays for the past dates and buys today; and its purchases for those dates.

    It chooses by the menu's days, as in the environment, and its passes run by the calendar.
    On some of the `days`, by their index, another option is bought `instead`.
    """
    policy, menu = make(name), needs.menu
    history = np.zeros(days[-1] - 1 + horizon, np.int8)
    info: dict[str, Any] = {"durations": menu.days, "costs": menu.costs, "history": history}
    info |= {"forecast": np.zeros(len(history)), "needed": True, "covered": 0}

    def choose(index: int, spent: float) -> int:
        if index in instead:
            return instead[index]
        history[days[: index + 1] - 1] = 1  # it sees no later date
        return policy.act(None, info | {"day": days[index], "spent": spent})

    bought = needs.walk(choose)
    spent = sum(menu.costs.item(option) for _, option in bought)
    return Way(name, choose(len(needs.dates), spent), spent), bought
