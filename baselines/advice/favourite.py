"""The one option, if any, that a buyer's own history favours over a policy's purchases."""

import numpy as np

from baselines.advice.passes import Needs, Walk
from ski_env.menu import Menu
from ski_env.permits.statistics import YEAR
from ski_env.plumbing.checks import Floats, Ints

LEAST_DATES, LEAST_DAYS = 8, 90
"""A history is long enough with so many dates, over so many days."""
CLEARLY_LESS, NO_MORE, LATELY_NO_MORE = 0.97, 1.01, 1.15
"""Costs as shares of the policy's. The latest dates are few, so their cost has more slack."""
LATE_DATES, LATE_DAYS = 4, 60
"""The latest use is that of so many dates or so many days, whichever reaches further back."""


def favourites(needs: Needs, days: Ints, bought: Walk, horizon: int) -> dict[int, int]:
    """By index in `days`, which are the needed ones and today, what the earlier ones favour.

    It is the option that is cheapest alone, if that costs no more than what was `bought`, in all
    and on the latest use. A pass must cost clearly less, be in season, and meet steady use.
    """
    menu, index, age = needs.menu, np.arange(len(days)), days - days[0]

    def count(first: Ints, length: float) -> Ints:
        return np.minimum(days.searchsorted(first + length), index) - days.searchsorted(first)

    steady = 2 * count(days - LATE_DAYS, LATE_DAYS) >= count(days - YEAR - LATE_DAYS, LATE_DAYS)
    paid, paid_lately = _used_up(menu, days, bought)
    best, least = np.full(len(days), -1), np.full(len(days), np.inf)
    for option in np.flatnonzero(menu.days <= min(horizon, age[-1])).tolist():
        length = menu.days[option]
        alone = needs.walk(lambda *_, option=option: option)
        cost, cost_lately = _used_up(menu, days, alone)
        # Bought a year ago, or else as late as it has run out, it served half its usual dates.
        served = count(np.where(age >= YEAR, days - YEAR - 1, days - length), length)
        in_season = steady & (2 * served * cost >= index * menu.costs[option])
        holds = cost <= NO_MORE * paid if length == 1 else in_season & (cost < CLEARLY_LESS * paid)
        holds &= cost_lately <= LATELY_NO_MORE * paid_lately
        cheapest = (cost < least) & (age >= length)
        best[cheapest], least[cheapest] = np.where(holds, option, -1)[cheapest], cost[cheapest]
    sure = (best >= 0) & (index >= LEAST_DATES) & (age >= LEAST_DAYS)
    return dict(zip(index[sure].tolist(), best[sure].tolist(), strict=True))


def _used_up(menu: Menu, days: Ints, bought: Walk) -> tuple[Floats, Floats]:
    """For each day, the cost so far and that of the latest use. A pass counts as far as it has run.

    The count stops before the last earlier date, or a pass that was bought on it would look free.
    """
    until = np.append(days[0], days[:-1])
    since = np.minimum(until - LATE_DAYS, until[np.maximum(np.arange(len(days)) - LATE_DATES, 0)])
    at, options = np.array(bought).T
    costs, starts = menu.costs[options], days[at]
    ends = np.minimum(starts + menu.days[options], np.append(starts[1:], 100 * YEAR + days[-1]))
    edges = np.column_stack([starts, ends]).ravel()
    totals = np.column_stack([costs.cumsum() - costs, costs.cumsum()]).ravel()
    cost = np.interp(until, edges, totals)
    return cost, cost - np.interp(since, edges, totals)
