"""The least cost of scattered days, when they are known: all in advance, or those so far."""

from typing import Any

import numpy as np

from ski_env.optima.prices import at_most
from ski_env.plumbing.checks import Bits, Floats, InputError, Ints
from ski_env.plumbing.compiled import inner_kernel, kernel, lean_kernel

LAST_DAY = 2**53
"""Up to here, a float holds every whole number."""


def as_needed_days(values: Any) -> Ints:
    """Day numbers in order, each once."""
    try:
        given = np.asarray(values if isinstance(values, np.ndarray | str) else list(values))
    except (TypeError, ValueError):
        given = None
    if given is None or given.ndim != 1 or given.dtype.kind not in "iuf":
        raise InputError("The needed days must be a list of day numbers, such as [1, 4, 6].")
    bad = ~((given >= 1) & (given <= LAST_DAY) & (given == np.rint(given)))
    if bad.any():
        raise InputError(
            f"A needed day is a whole number from 1, not {given[bad.argmax()]:,.10g}. "
            "For a calendar of 0 and 1 a day, pass np.flatnonzero(calendar) + 1."
        )
    days = given.astype(np.int64)
    return days if (days[1:] > days[:-1]).all() else np.unique(days)


@kernel
def cheapest(days: Floats, costs: Floats, needed: Ints) -> tuple[float, Ints]:
    """The least cost of the needed days, and its purchases as rows of (day, option).

    It works back from the last needed day, so that each purchase falls on a needed day that is
    not covered yet. Of equal options it takes the longest.
    """
    count = len(needed)
    rest = np.zeros(count + 1)  # the least cost of needed[i:]
    choice, following = np.zeros(count, np.int64), np.zeros(count, np.int64)
    uncovered = np.full(len(days), count)  # per option, the first needed day past its end
    for i in range(count - 1, -1, -1):
        least = np.inf
        for k in range(len(days)):
            while needed[uncovered[k] - 1] - needed[i] >= days[k]:
                uncovered[k] -= 1
            cost = costs[k] + rest[uncovered[k]]
            if at_most(cost, least):
                choice[i], following[i], least = k, uncovered[k], min(cost, least)
        rest[i] = least
    purchases, made, i = np.empty((count, 2), np.int64), 0, 0
    while i < count:
        purchases[made, 0], purchases[made, 1] = needed[i], choice[i]
        made, i = made + 1, following[i]
    return rest[0], purchases[:made]


@inner_kernel
def before(opt: Floats, day: int, days: float) -> float:
    """opt(day - days), which is 0 before day 1."""
    return opt[int(max(day - days, 0.0))]


@inner_kernel
def fill_opt(days: Floats, costs: Floats, needed: Bits, opt: Floats, first: int, last: int) -> None:
    """Set opt(t) for t = first..last, from the earlier ones."""
    for day in range(first, last + 1):
        least = opt[day - 1]
        if needed[day - 1]:
            least = np.inf
            for k in range(len(days)):
                least = min(least, costs[k] + before(opt, day, days[k]))
        opt[day] = least


@lean_kernel
def tabulate(days: Floats, costs: Floats, calendars: Bits, tables: Floats) -> None:
    """Fill each row of `tables`, which starts with a 0, with opt(t) of that row's episode."""
    for i in range(len(tables)):
        fill_opt(days[i], costs[i], calendars[i], tables[i], 1, calendars.shape[1])
