"""The strategy that is cheapest on average.

A purchase is made only if its day is needed, so on average it costs its price times that day's
chance. Once the expected days are over, a strategy may only move up to longer options. That keeps
it short, and it ends on the best daily rate.
"""

import math
from dataclasses import replace

import numpy as np

from baselines.advice import search
from baselines.advice.graph import SLOW_CELLS, Graph, Situation, loosened
from baselines.advice.outlook import Outlook
from baselines.advice.pricing import Strategy
from ski_env.plumbing.checks import Floats

HAIR = 1e-7
"""To buy for ever counts as dearer by this share. Of two days that tie, it is left to the later."""


def cheapest(situation: Situation, outlook: Outlook, cap: float | None) -> Strategy | None:
    """The strategy of least expected cost within the cap; or None, if none moves up within it.

    With a horizon, every day up to it counts as expected, and any option may come last.
    """
    hindsight = situation.hindsight
    expected = max(len(outlook.expected) - situation.covered, 0)
    if hindsight.horizon < math.inf:
        graph = Graph(situation, expected, situation.options)
        expected = graph.nodes
    else:
        aimed = min(max(expected, _latest_move(situation)), situation.far)
        graph = Graph(situation, aimed, [hindsight.best])

    # Money counts in units of the cheapest first purchase, so that the currency plays no part.
    chances = outlook.chances(situation.covered, max(graph.nodes, expected))
    unit = chances[0] * graph.costs[0]
    weights = chances / unit
    last = graph.last_lines(np.zeros(len(weights)), weights, graph.endings)
    last[:, hindsight.menu.days[situation.options] == math.inf] *= 1 + HAIR
    if hindsight.endless:
        last -= _renewed_past(len(chances), graph, outlook)[:, None] / unit
    no_limit = np.full(graph.nodes, np.inf)
    values = search.rising_balances(graph.days, graph.costs, no_limit, weights, last, expected)

    most, ones = loosened((cap or math.inf) * graph.opt), np.ones(len(graph.opt))
    last = graph.last_lines(most, ones, graph.endings)
    room = search.rising_balances(graph.days, graph.costs, most, ones, last, expected)

    return graph.best_strategy((weights, room, values), True, math.inf, expected)


def _latest_move(situation: Situation) -> int:
    """A node by which the best rate is the cheapest to buy, if the chances fall as 1/t.

    That is so once the best rate, against any shorter option's, would have saved its own price.
    A discount can be so slight that this takes centuries, and then the search stops short of it.
    """
    menu, best = situation.hindsight.menu, situation.hindsight.best
    shorter = [option for option in situation.options if option < best]
    rates = menu.costs / menu.days
    day = menu.costs[best] / (rates[shorter] - rates[best]).min(initial=math.inf)
    return int(min(day - situation.covered, SLOW_CELLS // len(situation.options)))


def _renewed_past(end: int, graph: Graph, outlook: Outlook) -> Floats:
    """For a last line that begins at each node: the expected cost of its part from `end` on."""
    hindsight = graph.situation.hindsight
    first_nodes = end + (np.arange(graph.nodes) - end) % hindsight.period
    first_days = graph.situation.covered + first_nodes + 1
    return hindsight.step * outlook.renewals(first_days, hindsight.period)


def moved_up(strategy: Strategy, last_day: int, outlook: Outlook, cap: float | None) -> Strategy:
    """The strategy up to `last_day`, and from there the cheapest way on, if that moves up sooner.

    An aim says nothing of the days after its own. Left to the least worst case, they can go to a
    dear option for decades.
    """
    hindsight, own = strategy.hindsight, strategy.until(last_day)
    day, option, times, spent = own[-1]
    covered = day - 1 + times * hindsight.menu.days[option]
    renews_best = len(own) == len(strategy.lines) and option == hindsight.best
    if renews_best or covered >= hindsight.horizon:
        return strategy
    # What follows may begin no lower than the strategy itself would go on.
    shortest = min(strategy.option_on(int(covered) + 1), hindsight.best)
    rest = cheapest(Situation(hindsight, int(covered), spent, shortest), outlook, cap)
    if rest is None or not _lags(strategy, rest):
        return strategy
    lines, (first, *later) = strategy.lines_until(last_day), rest.lines
    if first[0] == option:  # two lines of one option become one
        lines, first = lines[:-1], (option, times + first[1])
    return replace(strategy, lines=(*lines, first, *later))


def _lags(strategy: Strategy, rest: Strategy) -> bool:
    """Whether the strategy is ever on a shorter option than `rest`, which begins later."""
    days = [start.covered + 1 for start in strategy.starts() + rest.starts()]
    return any(strategy.option_on(day) < rest.option_on(day) for day in days if day > rest.covered)
