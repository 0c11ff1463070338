"""The best plan for one trip: for the worst case, for some lengths, or for past trips."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from baselines.advice import search
from baselines.advice.pricing import Hindsight, Plan
from ski_env.common.prices import TOLERANCE
from ski_env.menu import Menu
from ski_env.plumbing.checks import Floats, InputError, Ints

NEAR = 1.05
"""By default, a plan of fewer lines is preferred if its aim is within this factor of the best."""
MOST = 4
"""No menu's least worst case is higher, since the doubling algorithm has this one."""
SLACK, GAIN = 1e-10, 1e-8
"""Relatively: a limit may be passed by the first, for rounding; less than the second is no gain."""
LATEST = 24
"""The last line begins within this many of opt's periods after all that matters to the aim."""
FAR_DAYS, FAR_PERIODS = 20_000, 100
"""The search looks no further for the aim's days than the longer of these, past opt's settling."""
USUAL_CELLS, SLOW_CELLS, MAX_CELLS = 200_000, 2 * 10**6, 10**8
"""Of days times options: where the search starts to look less far, to take seconds, and to fail."""


@dataclass(frozen=True)
class Span:
    """The aim of the least worst case over these trip lengths."""

    shortest: int = 1
    longest: float = math.inf

    def of(self, plan: Plan) -> float:
        """How a plan does."""
        return plan.worst_within(self.shortest, self.longest)[0]


@dataclass(frozen=True, eq=False)
class Mean:
    """The aim of the least mean ratio, given the chance of each length past the days covered."""

    chances: Floats

    @property
    def longest(self) -> int:
        """The most days that the trip may go on for."""
        return len(self.chances)

    def of(self, plan: Plan) -> float:
        """How a plan does."""
        more = np.flatnonzero(self.chances)
        return float(plan.ratios(plan.covered + 1 + more) @ self.chances[more])


Aim = Span | Mean


class Planner:
    """Plans the rest of a trip that has `covered` days behind it, for which it has `spent`."""

    def __init__(self, hindsight: Hindsight, covered: int = 0, spent: float = 0.0) -> None:
        self.hindsight, self.covered, self.spent = hindsight, covered, spent
        self.noticed = False
        self.options = _undominated(hindsight.menu)
        self.settled = max(hindsight.settled - covered, 0)
        """Like all the search's days, this is counted from the days covered."""
        periods = USUAL_CELLS // (len(self.options) * hindsight.period)
        self.margin = min(max(periods, 3), LATEST) * hindsight.period
        far = max(FAR_DAYS, min(max(periods, 4), FAR_PERIODS) * hindsight.period)
        self.far = self.settled + (far if hindsight.step else max(far, 5 * hindsight.settled))

    def plan(self, lines: list[tuple[int, int]]) -> Plan:
        """The plan with these lines, from here."""
        return Plan(self.hindsight, tuple(lines), self.covered, self.spent)

    @cached_property
    def safest(self) -> Plan:
        """A plan with the least worst case."""
        start = self.plan([(self.hindsight.best, 1)])
        if self.hindsight.horizon < math.inf:
            start = min(start, self.plan([(self.options[0], 1)]), key=lambda plan: plan.worst[0])
        plan = _Graph(self, Span(), self._endings(0, MOST * NEAR)).least_worst(start)
        if plan.lines[-1][0] in (endings := self._usable_endings(plan.worst[0])):
            return plan
        return _Graph(self, Span(), endings).least_worst(start)

    @cached_property
    def floor(self) -> float:
        """A worst case that no plan can beat: the least over the first days alone.

        As a rule `safest` has it. On a few menus the best way is to alternate between options
        without end, which plans that do end only approach; then it is slightly lower.
        """
        if not self.hindsight.step or self.hindsight.horizon < math.inf:
            return self.safest.worst[0]
        horizon = self.covered + self.settled + self.margin
        first_days = Planner(self.hindsight.until(horizon), self.covered, self.spent)
        graph = _Graph(first_days, Span(), self.options)
        return graph.least_worst(replace(self.safest, hindsight=first_days.hindsight)).worst[0]

    def _endings(self, low: float, high: float) -> list[int]:
        """The options with the best daily rate, and those whose long-run ratio is in this range."""
        hindsight = self.hindsight

        def fits(option: int) -> bool:
            ratio, days = hindsight.long_run(option), hindsight.menu.days[option]
            wanted = ratio <= 1 + TOLERANCE or low <= ratio <= high
            walk = days * hindsight.cycle(option) if hindsight.step else 0
            return wanted and (option == hindsight.best or walk <= SLOW_CELLS // len(self.options))

        return [option for option in self.options if fits(option)]

    def _usable_endings(self, least: float) -> list[int]:
        """What a plan may end with: the best daily rate, as a rule.

        Where discounts are modest, to stay with a dearer option is as safe as any plan can be,
        and moving up would be put off for ever. Such an option may end a plan too.
        """
        if self.covered and self.hindsight.step and self.hindsight.horizon == math.inf:
            return Planner(self.hindsight).endings  # they are the menu's, whatever was spent
        return self._endings(least / NEAR, least * NEAR)

    @cached_property
    def endings(self) -> list[int]:
        """The options that a plan's last line may buy."""
        own = self.safest.lines[-1][0]
        return sorted({own, *self._usable_endings(self.safest.worst[0])})

    def puts_off(self, plan: Plan) -> bool:
        """Whether the least worst case may come of putting off the best daily rate for years.

        That is so on a trip under way, whose greatest risks can be behind it, and of a plan that
        renews only as late as the search allows.
        """
        *_, (covered, *_) = plan.starts()
        late = self.covered > 0 or covered >= self.settled + self.margin
        return late and bool(self.hindsight.step) and self.hindsight.horizon == math.inf

    def meets(self, cap: float) -> bool:
        """Whether some plan has a worst case within this cap."""
        return self.safest.worst[0] <= cap * (1 + SLACK / 2)

    def check(self, cap: float | None) -> None:
        """Refuse a cap that no plan can meet. The error's figure can be used as printed."""
        if cap is not None and not self.meets(cap):
            least, horizon = self.safest.worst[0], self.hindsight.horizon
            trips = "on trips of any length" if horizon == math.inf else f"up to {horizon:,} days"
            raise InputError(
                f"This menu cannot meet robustness {cap:.10g} {trips}"
                f"{', after what is spent' if self.covered else ''}. "
                f"The least that it can is {math.ceil(least * (1 - SLACK / 4) * 1e6) / 1e6:.10g}."
            )

    def solve(self, aim: Aim, cap: float | None) -> "Solution":
        """The best plans for an aim, with a worst case within the cap."""
        self.check(cap)
        return Solution(self, aim, math.inf if cap is None else cap)


class Solution:
    """The plans for one aim under one cap."""

    def __init__(self, planner: Planner, aim: Aim, cap: float) -> None:
        self._planner, self._cap, self._skipped = planner, cap, 0
        if isinstance(aim, Span) and planner.hindsight.horizon == math.inf:
            # Far ahead every period is like the last, so distant days are planned for as near ones.
            period, last = planner.hindsight.period, planner.covered + planner.far
            self._skipped = max(aim.shortest - last, 0) // period
            shortest, width = aim.shortest - self._skipped * period, aim.longest - aim.shortest
            aim = Span(shortest, shortest + width if width <= planner.far else math.inf)
        self._aim, self._graph = aim, _Graph(planner, aim, planner.endings)
        self._best = self._graph.best(cap, None, math.inf, planner.safest)

    def optimum(self) -> Plan:
        """A plan with the best aim, and of those the least worst case, however many its lines."""
        return self._stretched(self._graph.least_worst(self._best, None, self._aim.of(self._best)))

    def fewest_lines(self, factor: float) -> Plan:
        """The plan of fewest lines whose aim is within this factor of the best.

        Of those it has the best aim, and of those the least worst case.
        """
        graph, aim = self._graph, self._aim
        best = aim.of(self._best)
        good = max(best, self._planner.floor * factor) if aim == Span() else best * factor
        most = min(len(self._best.lines), graph.most_lines)
        lines, plan = None, self._best
        low = 0
        while low < most:  # doubling and then halving, since most plans have few lines
            trial = min(2 * low + 1, most) if lines is None else (low + most + 1) // 2
            if (found := graph.find(self._cap, trial, good)) is None:
                low = trial
            else:
                plan, lines, most = found, len(found.lines), len(found.lines) - 1
        if lines is not None and factor > 1:
            soonest, plan = plan, graph.best(self._cap, lines, good, plan)
            if aim == Span() and self._planner.puts_off(plan):
                return soonest
        return self._stretched(graph.least_worst(plan, lines, aim.of(plan)))

    def _stretched(self, plan: Plan) -> Plan:
        """The plan with the skipped periods put back, unless its last line covers them."""
        hindsight, lines = plan.hindsight, list(plan.lines)
        *starts, (ending, *_) = plan.starts()
        if self._skipped and isinstance(self._aim, Span) and ending >= self._aim.shortest / 2:
            for line, (covered, _, option, times) in enumerate(starts):
                bought = covered + (times - 1) * hindsight.period  # before its last purchase
                if option == hindsight.best and hindsight.settled <= bought < self._aim.shortest:
                    lines[line] = option, int(times) + self._skipped
                    break
        return replace(plan, lines=tuple(lines))


class _Graph:
    """The nodes and options that one aim's search runs over."""

    def __init__(self, planner: Planner, aim: Aim, endings: list[int]) -> None:
        self.planner, self.aim = planner, aim
        hindsight, menu, options = planner.hindsight, planner.hindsight.menu, planner.options
        if hindsight.horizon < math.inf:
            self.nodes = checked = int(hindsight.horizon) - planner.covered
        else:
            if isinstance(aim, Mean):
                aimed = min(aim.longest, planner.far)
            else:
                aimed = int(aim.shortest if aim.longest == math.inf else aim.longest)
                aimed -= planner.covered
            lengths = [int(days) for days in menu.days[options] if days < math.inf]
            self.nodes = max(planner.settled, aimed) + planner.margin + max(lengths, default=0)
            walks = [int(menu.days[i]) * hindsight.cycle(i) for i in endings if hindsight.step]
            checked = self.nodes + max(walks, default=0)
        if checked * len(options) > MAX_CELLS:
            raise InputError(
                f"Too large to solve: this takes {checked:,} days times {len(options):,} options, "
                f"and the limit is {MAX_CELLS:,}. State a horizon, or a shorter one."
            )
        if checked * len(options) > SLOW_CELLS and not planner.noticed:
            planner.noticed = True
            logging.getLogger(__name__).info(f"Searching {checked:,} days, which takes a while.")
        self.most_lines = max(2, 10 * SLOW_CELLS // (self.nodes * len(options)))
        self.days = np.minimum(menu.days[options], 2**40).astype(np.int64)
        self.costs = menu.costs[options]
        self.opt = hindsight(planner.covered + 1 + np.arange(checked))
        self.ones = np.ones(checked)
        self.endings = np.flatnonzero(np.isin(options, endings))
        self.long_runs = np.array([hindsight.long_run(options[i]) for i in self.endings])

        self.weights = np.zeros(self.nodes)  # what a unit of money at a node adds to the mean
        if isinstance(aim, Mean):
            shares = aim.chances / hindsight(planner.covered + 1 + np.arange(aim.longest))
            self.weights = np.append(shares[::-1].cumsum()[::-1], self.weights[aim.longest :])
        self._values: dict[int | None, Floats] = {}

    def _balances(self, most: Floats, weights: Floats, endings: Ints, lines: int | None) -> Floats:
        last = np.full((self.nodes, len(self.days)), -np.inf)
        renewed = search.renewals(self.days[endings], self.costs[endings], most, weights)
        last[:, endings] = renewed[: self.nodes]
        return search.balances(self.days, self.costs, most, weights, last, lines)

    def _room(self, cap: float, lines: int | None, good: float) -> Floats | None:
        """The room within the cap, the lines and a span's `good`; or None, if it is too little."""
        planner, aim = self.planner, self.aim
        most, most_long_run = cap * self.opt, cap
        if isinstance(aim, Span) and good < cap:
            last = None if aim.longest == math.inf else int(aim.longest) - planner.covered
            days = slice(max(aim.shortest - planner.covered - 1, 0), last)
            most[days] = good * self.opt[days]
            most = np.minimum.accumulate(most[::-1])[::-1]  # what is spent stays spent
            most_long_run = good if last is None else cap
        endings = self.endings[self.long_runs <= most_long_run * (1 + SLACK)]
        most = np.minimum(most * (1 + SLACK), np.finfo(float).max)
        room = self._balances(most, self.ones, endings, lines)
        return room if planner.spent <= room[:, 0].max() else None

    def find(self, cap: float, lines: int | None, good: float) -> Plan | None:
        """A plan within the cap and the lines, whose aim is at most `good`; or None.

        If the aim is a mean, it is the plan with the least.
        """
        planner, most_mean = self.planner, math.inf
        if (room := self._room(cap, lines, good)) is None:
            return None
        if isinstance(self.aim, Mean):
            most_mean = good * (1 + SLACK) - planner.spent * self.weights[0]
        if lines not in self._values:
            zeros = np.zeros(len(self.weights))
            self._values = {lines: self._balances(zeros, self.weights, self.endings, lines)}
        tables = self.weights, room, self._values[lines], lines is None
        found = search.best_lines(self.days, self.costs, *tables, planner.spent, most_mean)
        return planner.plan([(planner.options[i], times) for i, times in found]) if found else None

    def best(self, cap: float, lines: int | None, good: float, plan: Plan) -> Plan:
        """The best aim within the cap and the lines, given a plan that is within them."""
        if isinstance(self.aim, Mean):
            return self.find(cap, lines, good) or plan
        return self._least(lambda bound: (cap, lines, bound), self.aim.of, plan)

    def least_worst(self, plan: Plan, lines: int | None = None, good: float = math.inf) -> Plan:
        """The least worst case within the lines and the aim, given a plan that is within them."""
        return self._least(lambda cap: (cap, lines, good), lambda found: found.worst[0], plan)

    def _least(
        self,
        limits: Callable[[float], tuple[float, int | None, float]],
        measure: Callable[[Plan], float],
        plan: Plan,
    ) -> Plan:
        """The plan that measures least, by bisection on a bound that `limits` passes to `find`.

        Plans take few values, so after a few halvings the one found is often the least.
        """
        test = self.find if isinstance(self.aim, Mean) else self._room
        low, high = 0.0, measure(plan)
        while test(*limits(bound := high * (1 - GAIN))) is not None:
            for _ in range(8):
                middle = (low + bound) / 2 if bound < 8 else math.sqrt(bound * max(low, 1))
                low, bound = (middle, bound) if test(*limits(middle)) is None else (low, middle)
            found = self.find(*limits(bound))
            if found is None or (value := measure(found)) >= high:  # lost to rounding
                break
            plan, high = found, value
        return plan


def _undominated(menu: Menu) -> list[int]:
    """The options that no other, bought some times in a row, covers for as little."""
    kept: list[int] = []
    cheapest_longer = np.append(np.minimum.accumulate(menu.costs[::-1])[::-1][1:], np.inf)
    for i, (days, cost) in enumerate(zip(menu.days, menu.costs, strict=True)):
        times = np.ceil(days / menu.days[kept]) if days < math.inf else math.inf
        again = bool(kept) and menu.days[kept[-1]] == days
        if not (again or (times * menu.costs[kept] <= cost * (1 + TOLERANCE)).any()):
            kept += [i] * bool(cost <= cheapest_longer[i])
    return kept
