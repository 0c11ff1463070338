"""From how many days of use each option pays off."""

import functools
from bisect import bisect
from datetime import date, timedelta

import numpy as np

from baselines.advice.graph import SLOW_CELLS
from baselines.advice.passes import Needs, expiries, most_days
from ski_env.menu import Menu
from ski_env.optima.prices import TOLERANCE
from ski_env.plumbing.checks import Floats

CENTURY = 36_525
"""Calendar months are counted for so many days at most, and after that the menu's own days."""


def break_even(menu: Menu, first: date | None = None) -> list[int | None]:
    """By option, the fewest days of use that nothing cheaper covers; None if it is never so.

    Args:
        menu: The options.
        first: If the days of use are dates, which may lie apart, the first of them. Each option is
            then set against day tickets alone, if there are any. Otherwise it is set against every
            way to buy days in a row, with calendar months from this date.

    Example:
        >>> menu = Menu([(1, 10), (7, 45), (30, 130)])
        >>> break_even(menu), break_even(menu, date(2026, 3, 2))
        ([1, 5, 18], [1, 5, 13])
    """
    less = menu.costs * (1 - 4 * TOLERANCE)
    if first is None:
        lengths, for_less = menu.days.tolist(), [menu.reach(cost) for cost in less]
    elif menu.days[0] == 1:
        lengths = [most_days(menu, option) for option in range(len(menu))]
        for_less = (less // menu.costs[0]).tolist()
    else:
        start = np.array([first.toordinal()])
        lengths = [(expiries(menu, option, start) - start).item() for option in range(len(menu))]
        for_less = _reach_from(menu, first, less, max(lengths))
    return [
        int(days) + 1 if days < length else None
        for days, length in zip(for_less, lengths, strict=True)
    ]


def _reach_from(menu: Menu, first: date, budgets: Floats, longest: float) -> list[float]:
    """The days in a row that each budget buys from that date, if that is under `longest`."""
    span = int(min(longest, CENTURY, SLOW_CELLS // len(menu), (date.max - first).days + 1))
    least = functools.cache(Needs(menu, [first + timedelta(day) for day in range(span)]).least)
    counted = [bisect(range(1, span + 1), budget, key=least) for budget in budgets]
    return [
        days if days < span else max(span, menu.reach(budget))
        for days, budget in zip(counted, budgets, strict=True)
    ]
