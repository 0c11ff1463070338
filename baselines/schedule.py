"""A schedule: the purchases that a policy makes for as long as the trip goes on, and their cost.

It is an array with a row per run: COUNT purchases in a row of one OPTION, the first made with
START days covered. PLAN is the number of days covered when the run's plan was appended.
"""

import numpy as np

from ski_env.menu import Menu
from ski_env.plumbing.checks import Floats, Ints
from ski_env.plumbing.compiled import kernel

START, OPTION, COUNT, PLAN = range(4)
BILLINGS = ("lazy", "upfront")


@kernel
def from_options(days: Floats, options: Ints) -> Floats:
    """The schedule that buys these options in turn. It has no plans, so it is billed lazily."""
    runs, count, covered = np.zeros((len(options), 4)), 0, 0.0
    for option in options:
        if not count or option != runs[count - 1, OPTION]:
            runs[count, START], runs[count, OPTION], runs[count, PLAN] = covered, option, covered
            count += 1
        runs[count - 1, COUNT] += 1
        covered += days[option]
    return runs[:count].copy()


def option_on(runs: Floats, day: int) -> int:
    """The option that covers this day."""
    return int(runs[runs[:, START].searchsorted(day - 1, "right") - 1, OPTION])


@kernel
def paid(runs: Floats, days: Floats, costs: Floats, upfront: bool, trip: int) -> float:
    """What a trip of this length costs. `upfront` charges each plan when it is appended."""
    total = 0.0
    for run in range(len(runs)):
        option, count = int(runs[run, OPTION]), runs[run, COUNT]
        if runs[run, PLAN if upfront else START] >= trip:
            break
        if not upfront:
            count = min(count, max(1.0, np.ceil((trip - runs[run, START]) / days[option])))
        total += count * costs[option]
    return total


@kernel
def paid_each(runs: Floats, days: Floats, costs: Floats, upfront: bool, trips: Ints) -> Floats:
    """`paid` for each of these trips."""
    totals = np.empty(len(trips))
    for i in range(len(trips)):
        totals[i] = paid(runs, days, costs, upfront, trips[i])
    return totals


@kernel
def paid_all(
    runs: Floats, sizes: Ints, days: Floats, costs: Floats, upfront: bool, trips: Ints
) -> Floats:
    """`paid` for trips that have `sizes` runs each, and a menu each or one for all."""
    totals, start = np.empty(len(trips)), 0
    for i in range(len(trips)):
        menu, own = min(i, len(days) - 1), runs[start : start + sizes[i]]
        totals[i], start = paid(own, days[menu], costs[menu], upfront, trips[i]), start + sizes[i]
    return totals


def payments(
    runs: Floats, menu: Menu, horizon: int, upfront: bool = False, chances: Floats | float = 1.0
) -> Floats:
    """The expected payment on each day 1..horizon, when each run is made with some chance."""
    runs, chances = np.ascontiguousarray(runs, float), np.full(len(runs), chances, float)
    return _payments(runs, *menu.arrays, horizon, upfront, chances)


@kernel
def _payments(
    runs: Floats, days: Floats, costs: Floats, horizon: int, upfront: bool, chances: Floats
) -> Floats:
    total, bought = np.zeros(horizon), np.zeros(len(days), np.bool_)
    for run in range(len(runs)):
        option = int(runs[run, OPTION])
        if upfront and runs[run, PLAN] < horizon:
            total[int(runs[run, PLAN])] += chances[run] * costs[option] * runs[run, COUNT]
        bought[option] |= not upfront and runs[run, START] < horizon
    for option in range(len(days)):
        if not bought[option]:
            continue
        # A run is switched on at its start and off at its end; sums with its stride fill it in.
        due, stride = np.zeros(horizon), int(min(days[option], horizon))
        for run in range(len(runs)):
            start, end = runs[run, START], runs[run, START] + runs[run, COUNT] * stride
            if runs[run, OPTION] == option and start < horizon:
                due[int(start)] += chances[run] * costs[option]
                if end < horizon:
                    due[int(end)] -= chances[run] * costs[option]
        for day in range(horizon):
            due[day] += due[day - stride] if day >= stride else 0.0
            total[day] += due[day]
    return total


def ratios(runs: Floats, menu: Menu, horizon: int) -> Floats:
    """The competitive ratio for each trip length 1..horizon, billed lazily."""
    return payments(runs, menu, horizon).cumsum() / menu.opts(horizon)[1:]
