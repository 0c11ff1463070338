"""Rules of thumb. They are always billed lazily, and have no robustness."""

from types import MappingProxyType

import numpy as np

from baselines.algorithms.base import Algorithm
from baselines.algorithms.scattered import BestDailyRate
from baselines.algorithms.single_option import Always
from baselines.algorithms.solution import APPENDED, COVERED, Solution, append, buy, opt, short
from baselines.optimal import flows
from baselines.policy import ForSeveralProblems, Guarantee
from ski_env.common.draws import uniform
from ski_env.menu import Menu
from ski_env.optima.prices import best_rate
from ski_env.plumbing.checks import Floats
from ski_env.plumbing.compiled import inner_kernel
from ski_env.problems import PERMITS


@inner_kernel
def _always(solution: Solution, option: int = 0) -> None:
    """Cover the rest of the trip with one option, by default the shortest."""
    if short(solution):
        left = solution.until - solution.totals[COVERED]
        buy(solution, option, max(1.0, np.ceil(left / solution.days[option])))


class Shortest(ForSeveralProblems, Algorithm):
    """Always the shortest option, on a trip or on scattered days."""

    name = "shortest"
    source = "rule of thumb"
    counterparts = MappingProxyType({PERMITS: Always})
    appends_plans = False
    _steps = _always


@inner_kernel
def _best_rate(solution: Solution) -> None:
    _always(solution, best_rate(solution.days, solution.costs))


class BestRate(ForSeveralProblems, Algorithm):
    """Always the option that is cheapest per day, on a trip or on scattered days."""

    name = "best-rate"
    source = "rule of thumb"
    counterparts = MappingProxyType({PERMITS: BestDailyRate})
    appends_plans = False
    _steps = _best_rate


@inner_kernel
def _follow(solution: Solution) -> None:
    append(solution, opt(solution, solution.prediction))
    _always(solution)


class Follow(Algorithm):
    """Buy the predicted trip, and then only the shortest option. `trust` would double instead."""

    name = "follow"
    source = "rule of thumb: follow the prediction"
    bounds = "1, none"
    uses_prediction = True
    appends_plans = False
    _steps = _follow

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        return Guarantee(consistency=1)


@inner_kernel
def _random(solution: Solution) -> None:
    key = int(solution.draw * 2.0**52)
    while short(solution):
        buy(solution, int(uniform(key, int(solution.totals[APPENDED])) * len(solution.days)), 1.0)


class Random(Algorithm):
    """Any option, with equal chances at each purchase."""

    name = "random"
    source = "rule of thumb"
    appends_plans = False
    deterministic = False
    _steps = _random

    def payments(self, menu: Menu, prediction: int, horizon: int, upfront: bool) -> Floats:
        return flows.payments(*menu.arrays, np.full((1, len(menu)), 1 / len(menu)), horizon)
