"""The rest of a trip as a graph, and the best strategies through it within given limits.

A node is a number of days covered, counted from those that are covered already. A purchase leads
from one node to a later one.
"""

import math
from collections.abc import Callable
from itertools import groupby
from typing import NamedTuple

import numpy as np

from baselines.advice import search
from baselines.advice.pricing import Aim, Hindsight, Line, Mean, Span, Strategy
from baselines.optimal.flows import mean_weights
from baselines.optimal.paths import MAX_LABELS
from ski_env.menu import Menu
from ski_env.optima.prices import TOLERANCE
from ski_env.plumbing.checks import Floats, InputError, Ints

SLACK = 1e-10
"""A limit may be passed by this share of it, for rounding."""
GAIN = 1e-8
"""To improve by less than this share is no gain."""
MARGIN_PERIODS = 24
"""The last line begins within this many of opt's periods after all that matters to the aim."""
FAR_DAYS, FAR_PERIODS = 20_000, 100
"""The search looks no further for the aim's days than the longer of these, past opt's settling."""
USUAL_CELLS = 200_000
"""A cell is a day and an option. Past this many, the search looks less far."""
SLOW_CELLS = 2 * 10**6
"""Past this many cells, the search takes seconds."""
MAX_CELLS = 10**8
"""Past this many cells, the search is refused."""


class Situation:
    """A trip that has `covered` days behind it, for which it has `spent`; and how far to look.

    Attributes:
        options: The options that are worth buying, from the option `shortest` up.
        settled: The node from which opt repeats.
        margin: The days that a search goes on for, past all that matters to its aim.
        far: The furthest node that can matter to an aim.
    """

    def __init__(
        self, hindsight: Hindsight, covered: int = 0, spent: float = 0.0, shortest: int = 0
    ) -> None:
        self.hindsight, self.covered, self.spent = hindsight, covered, spent
        self.options = [option for option in _undominated(hindsight.menu) if option >= shortest]
        self.settled = max(hindsight.settled - covered, 0)
        periods = USUAL_CELLS // (len(self.options) * hindsight.period)
        self.margin = min(max(periods, 3), MARGIN_PERIODS) * hindsight.period
        far = max(FAR_DAYS, min(max(periods, 4), FAR_PERIODS) * hindsight.period)
        if not hindsight.step:  # opt has no period, so the day that it settles on sets the scale
            far = max(far, 5 * hindsight.settled)
        self.far = self.settled + far

    def strategy(self, *lines: Line) -> Strategy:
        """The strategy that goes on from here with these lines."""
        return Strategy(self.hindsight, lines, self.covered, self.spent)

    def opts(self, days: int) -> Floats:
        """opt(t) for so many of the days to come."""
        return self.hindsight(self.covered + 1 + np.arange(days))


def _undominated(menu: Menu) -> list[int]:
    """The options that no other, bought some times in a row, covers for as little."""
    cheapest_from = np.minimum.accumulate(menu.costs[::-1])[::-1]
    kept: list[int] = []
    for option, (days, cost) in enumerate(zip(menu.days, menu.costs, strict=True)):
        if cost > cheapest_from[option]:  # a longer one costs less
            continue
        if kept and menu.days[kept[-1]] == days:  # one of the same length costs no more
            continue
        times = np.ceil(days / menu.days[kept]) if days < math.inf else math.inf
        if (times * menu.costs[kept] > cost * (1 + TOLERANCE)).all():
            kept.append(option)
    return kept


class Graph:
    """The nodes and options of one search.

    Args:
        situation: Where the search begins.
        aimed: The days to come that matter to its aim.
        endings: The options that the last line may buy.

    Attributes:
        nodes: The number of nodes. The last line begins at one of them.
        days: The lengths of the situation's options, which are the columns of every table.
        costs: Their prices.
        opt: opt(t) on the day after each node, and on until every ending has gone round a cycle.
        endings: The columns of the endings.
    """

    def __init__(self, situation: Situation, aimed: int, endings: list[int]) -> None:
        self.situation = situation
        hindsight, options = situation.hindsight, situation.options
        menu = hindsight.menu
        if hindsight.horizon < math.inf:
            self.nodes = int(hindsight.horizon) - situation.covered
        else:
            longest = max((int(days) for days in menu.days[options] if days < math.inf), default=0)
            self.nodes = max(situation.settled, aimed) + situation.margin + longest
        checked = self.nodes
        if hindsight.endless:
            checked += max((int(menu.days[i]) * hindsight.cycle(i) for i in endings), default=0)
        if checked * len(options) > MAX_CELLS:
            raise InputError(
                f"Too large to solve: this takes {checked:,} days times {len(options):,} "
                f"options, and the limit is {MAX_CELLS:,}. Give `horizon`, or a shorter one."
            )
        self.days = np.minimum(menu.days[options], 2**40).astype(np.int64)
        self.costs = menu.costs[options]
        self.opt = situation.opts(checked)
        self.endings = np.flatnonzero(np.isin(options, endings))

    def last_lines(self, most: Floats, weights: Floats, endings: Ints) -> Floats:
        """Layer 0 of `search.balances`, if only these columns may end a strategy."""
        layer = np.full((self.nodes, len(self.days)), -np.inf)
        later = np.full(len(most), -np.inf)  # each is renewed until it passes the last node
        renewed = search.fill(self.days[endings], self.costs[endings], most, weights, np.inf, later)
        layer[:, endings] = renewed[: self.nodes]
        return layer

    def best_strategy(
        self, tables: search.Tables, unlimited: bool, most_mean: float, rising_from: int
    ) -> Strategy | None:
        """The strategy that `search.forward` finds with these arguments, if any."""
        situation = self.situation
        path, opened = search.forward(
            self.days, self.costs, tables, situation.spent, unlimited, most_mean, rising_from
        )
        if opened >= MAX_LABELS:
            raise InputError(
                f"Too large to solve: the search under this cap passed its limit of "
                f"{MAX_LABELS:,} partial plans. Give `horizon`, or a shorter one."
            )
        lines = [(situation.options[i], len(list(run))) for i, run in groupby(path.tolist())]
        return situation.strategy(*lines) if lines else None


def loosened(most: Floats) -> Floats:
    """Limits on spending, with their slack. They stay finite, so a table's infinity stands out."""
    return np.minimum(most * (1 + SLACK), np.finfo(float).max)


class Limits(NamedTuple):
    """The most that a strategy may have: of worst case, of lines, and of score by the aim."""

    cap: float = math.inf
    lines: int | None = None
    score: float = math.inf


class AimedGraph(Graph):
    """The graph for one aim.

    Attributes:
        most_lines: The highest limit on lines that it is quick enough to search under.
    """

    def __init__(self, situation: Situation, aim: Aim, endings: list[int]) -> None:
        if isinstance(aim, Mean):
            aimed = min(len(aim.chances), situation.far)
        else:
            last_day = aim.shortest if aim.longest == math.inf else int(aim.longest)
            aimed = last_day - situation.covered
        super().__init__(situation, aimed, endings)
        self.aim = aim
        self.most_lines = max(2, 10 * SLOW_CELLS // (self.nodes * len(self.days)))
        ending_options = (situation.options[column] for column in self.endings)
        self._long_runs = np.array([situation.hindsight.long_run(i) for i in ending_options])
        self._ones = np.ones(len(self.opt))
        self._weights = np.zeros(self.nodes)  # what a unit of money at a node adds to the mean
        if isinstance(aim, Mean):
            weights = mean_weights(aim.chances, situation.opts(len(aim.chances)))
            self._weights = np.append(weights, self._weights[len(weights) :])
        self._values: dict[int | None, Floats] = {}  # for the latest limit on lines

    def find(self, limits: Limits) -> Strategy | None:
        """A strategy within the limits, or None. For a mean, it is the one with the least."""
        room, spent = self._room(limits), self.situation.spent
        if room is None:
            return None
        most_mean = math.inf
        if isinstance(self.aim, Mean):
            most_mean = limits.score * (1 + SLACK) - spent * self._weights[0]
        if limits.lines not in self._values:
            zeros = np.zeros(len(self._weights))
            values = self._balances(zeros, self._weights, self.endings, limits.lines)
            self._values = {limits.lines: values}
        tables = self._weights, room, self._values[limits.lines]
        return self.best_strategy(tables, limits.lines is None, most_mean, search.NEVER)

    def best_score(self, start: Strategy, limits: Limits) -> Strategy:
        """The strategy with the best score within the limits, given one that is within them."""
        if isinstance(self.aim, Mean):
            return self.find(limits) or start
        return self._least(start, self.aim.score, lambda score: limits._replace(score=score))

    def least_worst(
        self, start: Strategy, lines: int | None = None, score: float = math.inf
    ) -> Strategy:
        """The strategy with the least worst case within these limits, given one within them."""
        return self._least(
            start, lambda strategy: strategy.worst.ratio, lambda cap: Limits(cap, lines, score)
        )

    def _least(
        self,
        start: Strategy,
        measure: Callable[[Strategy], float],
        limits_for: Callable[[float], Limits],
    ) -> Strategy:
        """The strategy that measures least, by bisection on a bound for that measure.

        Strategies take few values, so after a few halvings the one found is often the least.
        """

        def possible(bound: float) -> bool:
            # For a span, the room alone says whether there is a strategy, and is quicker.
            test = self.find if isinstance(self.aim, Mean) else self._room
            return test(limits_for(bound)) is not None

        best, low, high = start, 0.0, measure(start)
        while possible(bound := high * (1 - GAIN)):
            for _ in range(8):
                # A bound can begin at 1e100, so a large one has its exponent halved.
                middle = (low + bound) / 2 if bound < 8 else math.sqrt(bound * max(low, 1))
                if possible(middle):
                    bound = middle
                else:
                    low = middle
            better = self.find(limits_for(bound))
            if better is None or measure(better) >= high:  # lost to rounding
                break
            best, high = better, measure(better)
        return best

    def _room(self, limits: Limits) -> Floats | None:
        """The most that may have been spent in each state; or None, if more is spent already.

        A limit on a span's score is a tighter cap on the span's days.
        """
        aim, covered = self.aim, self.situation.covered
        most, most_long_run = limits.cap * self.opt, limits.cap
        if isinstance(aim, Span) and limits.score < limits.cap:
            end = None if aim.longest == math.inf else int(aim.longest) - covered
            days = slice(max(aim.shortest - covered - 1, 0), end)
            most[days] = limits.score * self.opt[days]
            most = np.minimum.accumulate(most[::-1])[::-1]  # what is spent stays spent
            if end is None:
                most_long_run = limits.score
        endings = self.endings[self._long_runs <= most_long_run * (1 + SLACK)]
        room = self._balances(loosened(most), self._ones, endings, limits.lines)
        return room if self.situation.spent <= room[:, 0].max() else None

    def _balances(self, most: Floats, weights: Floats, endings: Ints, lines: int | None) -> Floats:
        last = self.last_lines(most, weights, endings)
        return search.balances(self.days, self.costs, most, weights, last, lines)
