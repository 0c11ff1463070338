"""Passes on real dates, where an option that is sold by the month runs for calendar months."""

import math
from collections.abc import Callable
from datetime import date
from typing import NamedTuple

import numpy as np

from ski_env.menu import Menu
from ski_env.optima.prices import at_most
from ski_env.plumbing.checks import Floats, Ints
from ski_env.plumbing.compiled import kernel

_EPOCH = date(1970, 1, 1).toordinal()
"""numpy counts days from here."""
Walk = list[tuple[int, int]]
"""For each purchase in turn, the index of its date and its option."""


class Pass(NamedTuple):
    """One purchase of an option, with its first and last day, and the needed days that it `serves`.

    `last` is None if it lasts forever.
    """

    first: date
    last: date | None
    option: int
    serves: int


def expiries(menu: Menu, option: int, days: Ints) -> Floats:
    """The first day that the option leaves uncovered, if bought on each of these days.

    Days are ordinals of dates. An option in months covers up to the day before the same date that
    much later. If that month is too short to have the date, it covers all of that month.
    """
    if not menu.months[option]:
        return days + menu.days[option]
    bought = (days - _EPOCH).astype("datetime64[D]")
    month = bought.astype("datetime64[M]")
    last_month = month + menu.months[option]
    expiry = np.minimum(last_month + (bought - month), last_month + 1)
    return expiry.astype(np.int64) + float(_EPOCH)


def most_days(menu: Menu, option: int) -> float:
    """The most days that the option covers, on whichever date it is bought."""
    four_years = _EPOCH + np.arange(4 * 366)
    return float((expiries(menu, option, four_years) - four_years).max())


class Needs:
    """Needed dates, in order and each once, and what each option covers of them.

    Attributes:
        following: By date and option, the index of the first date that such a purchase leaves
            uncovered.
    """

    def __init__(self, menu: Menu, dates: list[date]) -> None:
        self.menu, self.dates = menu, dates
        days = np.array([day.toordinal() for day in dates])
        self._expiries = np.column_stack([expiries(menu, i, days) for i in range(len(menu))])
        self.following: Ints = days.searchsorted(self._expiries)

    def bought(self, index: int, option: int) -> Pass:
        """The pass of an option that is bought on one of the dates."""
        last_day = self._expiries[index, option] - 1
        last = None
        if last_day < math.inf:
            last = date.fromordinal(int(min(last_day, date.max.toordinal())))
        return Pass(self.dates[index], last, option, int(self.following[index, option]) - index)

    def walk(self, choose: Callable[[int, float], int]) -> Walk:
        """The purchases that `choose(index, spent)` makes, on each date that is not covered."""
        purchases, index, spent = [], 0, 0.0
        while index < len(self.dates):
            purchases.append((index, option := choose(index, spent)))
            index, spent = self.following.item(index, option), spent + self.menu.costs.item(option)
        return purchases

    def cheapest(self) -> tuple[float, list[Pass]]:
        """The least cost of all the dates, and its passes."""
        cost, choices = _work_back(self.menu.arrays[1], self.following)
        return cost, [self.bought(*each) for each in self.walk(lambda i, _: int(choices[i]))]

    def least(self, count: int) -> float:
        """The least cost of the first so many dates."""
        return _work_back(self.menu.arrays[1], np.minimum(self.following[:count], count))[0]

    def alone(self) -> list[float]:
        """For each option, what the dates cost with no other."""
        costs, options = self.menu.arrays[1], range(len(self.menu))
        return [_work_back(costs[[i]], self.following[:, [i]].copy())[0] for i in options]


@kernel
def _work_back(costs: Floats, following: Ints) -> tuple[float, Ints]:
    """The least cost, and the option for each date if it is uncovered; of equals, the longest.

    It is `Menu.plan_for`, for options whose length depends on the day of their purchase.
    """
    count = len(following)
    rest = np.zeros(count + 1)  # the least cost of the dates from each on
    choices = np.zeros(count, np.int64)
    for index in range(count - 1, -1, -1):
        least = np.inf
        for option in range(len(costs)):
            cost = costs[option] + rest[following[index, option]]
            if at_most(cost, least):
                choices[index], least = option, min(cost, least)
        rest[index] = least
    return rest[0], choices
