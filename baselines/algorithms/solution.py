"""What a built-in algorithm is written with: the paper's SOL, opt(t) and b(j).

An algorithm appends plans for as long as its solution is `short`. That only cuts the sequence off:
the purchases before the cut are the same wherever it falls.
"""

from typing import NamedTuple

import numpy as np

from ski_env.optima.trip import Cover, Steps, cover, within
from ski_env.plumbing.checks import Floats
from ski_env.plumbing.compiled import inner_kernel

TOTALS = 5
COVERED, SPENT, APPENDED, LAST_DAYS, LAST_COST = range(TOTALS)
"""The entries of `totals`: all the plans' days, cost and number; the last plan's days and cost."""
ROW, REPEATS = range(2)
"""The columns of `plans`, as in a `Cover`. A ROW of -1 - i stands for option i alone."""


class Solution(NamedTuple):
    """One episode as an algorithm sees it, and the plans that it has appended.

    `draw` is uniform on (0, 1), and is all the randomness that an algorithm has.
    """

    steps: Steps
    days: Floats
    costs: Floats
    prediction: float
    draw: float
    until: float
    totals: Floats
    plans: Floats


@inner_kernel
def opt(solution: Solution, days: float) -> Cover:
    """The cheapest plan that covers so many days."""
    return cover(solution.steps, days)


@inner_kernel
def b(solution: Solution, budget: float) -> Cover:
    """The plan that covers most days for this budget. It may be empty."""
    return within(solution.steps, budget)


@inner_kernel
def spent(solution: Solution) -> float:
    """The cost of all the plans so far."""
    return solution.totals[SPENT]


@inner_kernel
def short(solution: Solution) -> bool:
    """Whether more plans are wanted."""
    return solution.totals[COVERED] < solution.until


@inner_kernel
def append(solution: Solution, plan: Cover) -> None:
    """Append a plan. One that does not fit in `plans` is only counted."""
    totals, place = solution.totals, int(solution.totals[APPENDED])
    if short(solution):
        if plan.days == np.inf and plan.row == 0:  # how opt and b give the forever option
            plan = Cover(plan.days, plan.cost, -1 - solution.steps.forever, 1.0)
        if place < len(solution.plans):
            solution.plans[place, ROW], solution.plans[place, REPEATS] = plan.row, plan.repeats
        totals[COVERED] += plan.days
        totals[SPENT] += plan.cost
        totals[APPENDED] += 1
        totals[LAST_DAYS], totals[LAST_COST] = plan.days, plan.cost


@inner_kernel
def buy(solution: Solution, option: int, times: float) -> None:
    """Append one option, so many times in a row."""
    if times:
        days, cost = times * solution.days[option], times * solution.costs[option]
        append(solution, Cover(days, cost, -1 - option, times))
