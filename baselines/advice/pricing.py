"""A strategy for one trip: its cost, its exact worst case at any length, its score by an aim."""

import copy
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ski_env.menu import Menu
from ski_env.optima import trip as optimum
from ski_env.optima.prices import TOLERANCE, at_most, best_rate
from ski_env.plumbing.checks import MAX_DAYS, Floats, InputError, Ints

Line = tuple[int, int]
"""An option, and the times that it is bought in a row."""


class Purchase(NamedTuple):
    """One option so many `times` in a row, the first on `day`; and all that is spent after them."""

    day: int
    option: int
    times: int
    spent: float


class Start(NamedTuple):
    """A line, with the days covered and the money spent before it. Its times may be infinite."""

    covered: int
    spent: float
    option: int
    times: float


class Risk(NamedTuple):
    """The worst of some trip lengths: its ratio and days, what is paid, and what hindsight pays.

    Where ever longer trips approach the ratio and none reaches it, the other three are None.
    """

    ratio: float
    days: int | None = None
    paid: float | None = None
    optimum: float | None = None


class Hindsight:
    """opt(t) for every t up to the horizon, which may be infinite.

    Attributes:
        best: The option with the best daily rate. One that lasts forever has it.
        settled: From this day on, opt(t + period) = opt(t) + step.
        period: The best option's days; or 1 if it lasts forever.
        step: The best option's cost; or 0 if it lasts forever.
    """

    def __init__(self, menu: Menu, horizon: float = math.inf) -> None:
        self.menu, self.horizon = menu, horizon
        self.best = int(best_rate(*menu.arrays))
        self.period, self.step = 1, 0.0
        if horizon < math.inf:
            settled = horizon
        elif menu.days[self.best] == math.inf:
            settled = menu.reach(menu.costs[self.best] * (1 - 4 * TOLERANCE)) + 1
        else:
            self.period, self.step = int(menu.days[self.best]), float(menu.costs[self.best])
            settled = menu.solve(_last_step)
        self.settled = int(settled)
        if self.settled + self.period - 1 > MAX_DAYS:
            raise InputError(
                f"On this menu the best buy still changes after {MAX_DAYS:,} days, which is too "
                "far ahead to plan for every trip. State the longest possible trip as `horizon`."
            )
        self._table = menu.opts(self.settled + self.period - 1)

    @property
    def endless(self) -> bool:
        """Whether the paying may never stop: there is no horizon, and nothing lasts forever."""
        return self.step > 0 and self.horizon == math.inf

    def until(self, horizon: int) -> "Hindsight":
        """A copy for trips that end by this horizon."""
        ended = copy.copy(self)
        ended.horizon = horizon
        return ended

    def __call__(self, days: Ints) -> Floats:
        periods = np.maximum(days - self.settled, 0) // self.period
        return self._table[days - periods * self.period] + periods * self.step

    def long_run(self, option: int) -> float:
        """The ratio that renewing this option tends to, as the trip goes on without end."""
        days, cost = float(self.menu.days[option]), float(self.menu.costs[option])
        if days == math.inf or self.horizon < math.inf:
            return 0.0  # the paying stops
        return cost / days * self.period / self.step if self.step else math.inf

    def cycle(self, option: int) -> int:
        """How many renewals of an option it takes to fill a whole number of opt's periods."""
        days = self.menu.days[option]
        return 1 if days == math.inf else self.period // math.gcd(self.period, int(days))


def _last_step(steps: optimum.Steps) -> float:
    """The days of opt's last step before it repeats."""
    if steps.tail == optimum.UNKNOWN:
        raise optimum.TableTooShort
    return float(steps.rows[-1, optimum.DAYS])


@dataclass(frozen=True)
class Strategy:
    """Lines that each buy one option some times in a row, for as long as the trip goes on.

    This is what the command and its manual call a plan.

    Attributes:
        lines: The lines in turn. The last is renewed for as long as needed, whatever its times.
        covered: The days that were covered before the first line.
        spent: What had been paid for them.
    """

    hindsight: Hindsight
    lines: tuple[Line, ...]
    covered: int = 0
    spent: float = 0.0

    @property
    def ending(self) -> int:
        """The option of the last line."""
        return self.lines[-1][0]

    def starts(self) -> list[Start]:
        """Where each line begins."""
        menu, covered, spent = self.hindsight.menu, self.covered, self.spent
        starts = []
        for option, times in self.lines[:-1]:
            starts.append(Start(covered, spent, option, times))
            covered += times * int(menu.days[option])
            spent += times * float(menu.costs[option])
        forever = menu.days[self.ending] == math.inf
        return [*starts, Start(covered, spent, self.ending, 1 if forever else math.inf)]

    def until(self, horizon: float) -> list[Purchase]:
        """What is bought up to this day."""
        menu, bought = self.hindsight.menu, []
        for start in self.starts():
            if start.covered < horizon:
                needed = (horizon - start.covered - 1) // menu.days[start.option] + 1
                times = int(min(start.times, needed))
                spent = start.spent + times * menu.costs.item(start.option)
                bought.append(Purchase(start.covered + 1, start.option, times, spent))
        return bought

    def lines_until(self, horizon: float) -> tuple[Line, ...]:
        """The lines of those purchases."""
        return tuple((bought.option, bought.times) for bought in self.until(horizon))

    def option_on(self, day: int) -> int:
        """The option that covers a day after those that were covered already."""
        return [start.option for start in self.starts() if start.covered < day][-1]

    def cost(self, days: Any) -> Floats:
        """All that is paid on trips of these lengths, which outlast the days covered."""
        menu = self.hindsight.menu
        covered, spent, options, _ = map(np.array, zip(*self.starts(), strict=True))
        line = covered.searchsorted(days) - 1
        bought = (days - covered[line] - 1) // menu.days[options[line]] + 1
        return spent[line] + bought * menu.costs[options[line]]

    def ratios(self, days: Ints) -> Floats:
        """What is paid on trips of these lengths, over what hindsight would pay."""
        return self.cost(days) / self.hindsight(days)

    @cached_property
    def worst(self) -> Risk:
        """The worst of all the trips that outlast the days covered."""
        return self.worst_within(1, math.inf)

    def worst_within(self, shortest: int, longest: float) -> Risk:
        """The worst of these trip lengths, from the days covered up to the horizon."""
        shortest, longest = max(shortest, self.covered + 1), min(longest, self.hindsight.horizon)
        days = np.concatenate([[shortest], *self._peaks(shortest, longest)])
        ratios = self.ratios(days)
        highest, limit = float(ratios.max()), self.hindsight.long_run(self.ending)
        if longest == math.inf and not at_most(limit, highest):
            return Risk(limit)
        trip = days[ratios >= highest * (1 - TOLERANCE)].min(keepdims=True)
        return Risk(highest, int(trip.item()), self.cost(trip).item(), self.hindsight(trip).item())

    def _peaks(self, shortest: int, longest: float) -> Iterator[Ints]:
        """The days on which the ratio can be highest.

        It rises only on the day of a purchase. Once opt has settled, each cycle of a line adds the
        same to both what is paid and opt, so the ratio moves one way from a cycle to the next.
        That leaves a line's purchases up to its first settled cycle, and its last cycle.
        """
        hindsight = self.hindsight
        for covered, _, option, times in self.starts():
            length = int(min(hindsight.menu.days[option], 2.0**53))
            cycle = hindsight.cycle(option)
            # The line's purchases count from 0. Those in range(first, end) fall on these lengths.
            first = max(0, -((covered + 1 - shortest) // length))
            end = times
            if longest < math.inf:
                end = min(times, (longest - covered - 1) // length + 1)
            first_settled = max(first, (hindsight.settled - covered) // length + 1)
            early = min(end, first_settled + cycle)
            yield covered + 1 + length * np.arange(first, int(early))
            if early < end < math.inf:
                yield covered + 1 + length * np.arange(int(max(early, end - cycle)), int(end))


@dataclass(frozen=True)
class Span:
    """The aim of the least worst case over these trip lengths. By default they are all."""

    shortest: int = 1
    longest: float = math.inf

    def score(self, strategy: Strategy) -> float:
        """The strategy's highest ratio over these lengths."""
        return strategy.worst_within(self.shortest, self.longest).ratio


@dataclass(frozen=True, eq=False)
class Mean:
    """The aim of the least mean ratio, given the chance of each length past the days covered."""

    chances: Floats

    def score(self, strategy: Strategy) -> float:
        """The strategy's mean ratio."""
        possible = np.flatnonzero(self.chances)
        return float(strategy.ratios(strategy.covered + 1 + possible) @ self.chances[possible])


Aim = Span | Mean
"""What a strategy can be best at: the worst ratio over some trip lengths, or the mean ratio."""
