"""The best strategy for an aim under a cap, and the one of fewest lines that is nearly as good."""

import math
from dataclasses import replace
from functools import cached_property

from baselines.advice.graph import SLACK, SLOW_CELLS, AimedGraph, Limits, Situation
from baselines.advice.pricing import Aim, Span, Strategy
from ski_env.optima.prices import TOLERANCE
from ski_env.plumbing.checks import InputError

NEAR = 1.05
"""By default, fewer lines are preferred if their score is within this factor of the best."""
DOUBLING_WORST = 4
"""The doubling algorithm's worst case. No menu's least worst case is higher."""


class Planner(Situation):
    """Plans the rest of a trip. It knows how safe a strategy can be, and what one may end with."""

    @cached_property
    def safest(self) -> Strategy:
        """A strategy with the least worst case."""
        start = self.strategy((self.hindsight.best, 1))
        if self.hindsight.horizon < math.inf:
            start = min(start, self.strategy((self.options[0], 1)), key=lambda one: one.worst.ratio)
        # Which endings are usable depends on the least worst case, so at first all may be.
        graph = AimedGraph(self, Span(), self._endings_within(0, DOUBLING_WORST * NEAR))
        safest = graph.least_worst(start)
        endings = self._usable_endings(safest.worst.ratio)
        if safest.ending in endings:
            return safest
        return AimedGraph(self, Span(), endings).least_worst(start)

    @cached_property
    def floor(self) -> float:
        """A worst case that no strategy can beat: the least over the first days alone.

        As a rule `safest` has it. On about 4% of random menus, and on some long trips under way,
        the best way is to alternate between options without end, which strategies that do end only
        approach. It is then lower: by at most 0.5%, on 1,500 random menus. A cap between the two
        is refused.
        """
        if not self.hindsight.endless:
            return self.safest.worst.ratio
        first_days = self.hindsight.until(self.covered + self.settled + self.margin)
        graph = AimedGraph(Situation(first_days, self.covered, self.spent), Span(), self.options)
        return graph.least_worst(replace(self.safest, hindsight=first_days)).worst.ratio

    @cached_property
    def endings(self) -> list[int]:
        """The options that a strategy's last line may buy."""
        return sorted({self.safest.ending, *self._usable_endings(self.safest.worst.ratio)})

    def _usable_endings(self, least_worst: float) -> list[int]:
        """What a strategy may end with: the best daily rate, as a rule.

        Where discounts are modest, to stay with a dearer option is as safe as any strategy can be,
        and moving up would be put off for ever. Such an option may end a strategy too.
        """
        if self.covered and self.hindsight.endless:
            return Planner(self.hindsight).endings  # they are the menu's, whatever was spent
        return self._endings_within(least_worst / NEAR, least_worst * NEAR)

    def _endings_within(self, low: float, high: float) -> list[int]:
        """The options with the best daily rate, and those whose long-run ratio is in this range.

        One whose cycle is too long to check is left out, unless it is hindsight's own ending.
        """
        hindsight, endings = self.hindsight, []
        for option in self.options:
            ratio = hindsight.long_run(option)
            wanted = ratio <= 1 + TOLERANCE or low <= ratio <= high
            cycle = hindsight.menu.days[option] * hindsight.cycle(option) if hindsight.step else 0
            quick = cycle <= SLOW_CELLS // len(self.options)
            if wanted and (quick or option == hindsight.best):
                endings.append(option)
        return endings

    def puts_off(self, strategy: Strategy) -> bool:
        """Whether the least worst case may come of putting off the best daily rate for years.

        That is so on a trip under way, whose greatest risks can be behind it, and of a strategy
        whose last line begins only as late as the search allows.
        """
        late = strategy.starts()[-1].covered >= self.settled + self.margin
        return self.hindsight.endless and (self.covered > 0 or late)

    def meets(self, cap: float) -> bool:
        """Whether some strategy has a worst case within this cap."""
        return self.safest.worst.ratio <= cap * (1 + SLACK / 2)

    def check(self, cap: float | None) -> None:
        """Refuse a cap that no strategy can meet. The error's figure can be used as printed."""
        if cap is None or self.meets(cap):
            return
        horizon = self.hindsight.horizon
        trips = "on trips of any length" if horizon == math.inf else f"up to {horizon:,} days"
        if self.covered:
            until = "" if horizon == math.inf else f" and end by day {horizon:,}"
            trips = f"on trips that go on past day {self.covered:,}{until}, after what is spent"
        least = math.ceil(self.safest.worst.ratio * (1 - SLACK / 4) * 1e6) / 1e6
        raise InputError(
            f"This menu cannot meet robustness {cap:.10g} {trips}. "
            f"The least that it can is {least:.10g}."
        )


class Solution:
    """The best strategies for one aim, with a worst case within the cap."""

    def __init__(self, planner: Planner, aim: Aim, cap: float | None) -> None:
        planner.check(cap)
        self._planner, self._cap = planner, cap or math.inf
        self._skipped_periods = 0
        if isinstance(aim, Span) and planner.hindsight.horizon == math.inf:
            # Far ahead every period is like the last, so distant days are planned for as near ones.
            period, width = planner.hindsight.period, aim.longest - aim.shortest
            self._skipped_periods = max(aim.shortest - planner.covered - planner.far, 0) // period
            shortest = aim.shortest - self._skipped_periods * period
            aim = Span(shortest, shortest + width if width <= planner.far else math.inf)
        self._graph = AimedGraph(planner, aim, planner.endings)
        self._best = self._graph.best_score(planner.safest, Limits(self._cap))

    def optimum(self) -> Strategy:
        """A strategy with the best score, and of those the least worst case, however many lines."""
        score = self._graph.aim.score(self._best)
        return self._stretched(self._graph.least_worst(self._best, score=score))

    def fewest_lines(self, factor: float) -> Strategy:
        """The strategy of fewest lines whose score is within this factor of the best.

        Of those it has the best score, and of those the least worst case.
        """
        graph, aim = self._graph, self._graph.aim
        is_worst_case = isinstance(aim, Span) and aim.shortest == 1 and aim.longest == math.inf
        best_score = aim.score(self._best)
        good_enough = best_score * factor
        if is_worst_case:
            good_enough = max(best_score, self._planner.floor * factor)
        shortest = self._shortest_within(good_enough)
        if shortest is None:
            return self.optimum()
        strategy, lines = shortest, len(shortest.lines)
        if factor > 1:
            strategy = graph.best_score(shortest, Limits(self._cap, lines, good_enough))
            if is_worst_case and self._planner.puts_off(strategy):
                return shortest  # of equals, the search begins the last line soonest
        return self._stretched(graph.least_worst(strategy, lines, aim.score(strategy)))

    def _shortest_within(self, score: float) -> Strategy | None:
        """A strategy of fewest lines with this score or better; or None, if it needs too many."""
        shortest = None
        too_few, most = 0, min(len(self._best.lines), self._graph.most_lines)
        while too_few < most:  # doubling and then halving, since most strategies have few lines
            lines = min(2 * too_few + 1, most) if shortest is None else (too_few + most + 1) // 2
            strategy = self._graph.find(Limits(self._cap, lines, score))
            if strategy is None:
                too_few = lines
            else:
                shortest, most = strategy, len(strategy.lines) - 1
        return shortest

    def _stretched(self, strategy: Strategy) -> Strategy:
        """The strategy with the skipped periods put back, unless its last line covers them."""
        if not (self._skipped_periods and isinstance(aim := self._graph.aim, Span)):
            return strategy
        hindsight, lines = strategy.hindsight, list(strategy.lines)
        *earlier, last = strategy.starts()
        if last.covered < aim.shortest / 2:
            return strategy
        # They go into a line of the best rate that ends after opt settles, and before the span.
        for line, start in enumerate(earlier):
            last_node = start.covered + (start.times - 1) * hindsight.period
            in_time = hindsight.settled <= last_node < aim.shortest
            if start.option == hindsight.best and in_time:
                lines[line] = start.option, int(start.times) + self._skipped_periods
                break
        return replace(strategy, lines=tuple(lines))
