"""`wary`: what `habit` would buy, if it knew that use may stop and that years have seasons."""

import math
from typing import NamedTuple

import numpy as np

from baselines.algorithms.scattered import Habit, lowest_quotes
from ski_env.common.state import COSTS, DAYS
from ski_env.permits.quotes import FADE, WINDOW, days_left, steady_cost, weigh_weekdays
from ski_env.permits.state import CHANCES, COUNT, VALUES, Arrays
from ski_env.permits.statistics import MEMORY, PRIOR_DAYS, YEAR, long_run_rate
from ski_env.plumbing.checks import Floats, Ints
from ski_env.plumbing.compiled import inner_kernel

STAYING = 2.0
"""Use is as likely as not to go on for so many times the days that it has lasted. This was chosen
on several data sets, the aircraft among them."""
SEASON_DAYS = 28
"""The days around a date that make its season."""
SEASON_PRIOR_DAYS = 7
"""A season's rate counts so many more days at the long-run rate, which draws it towards that."""
LULL_DAYS = 56
LULL_SHARE = 0.25
"""It is a lull if the last LULL_DAYS saw under this share of the need that they saw a year ago."""


class Wary(Habit):
    """`habit` for one buyer's own history, where a long pass may outlive the need for it.

    Use may stop: if it began a days ago, a purchase s days from now counts at 2a / (2a + s) of its
    price. The prices are weighed and not the daily chances, as a stop ends all later days together.
    A gap of over a year begins use anew.

    Habits change, so its long-run rate of need is that of the last year. Years have seasons: where
    the history reaches back to a date a year before, the rate around that date takes the place of
    the long-run rate. In a lull, when the last eight weeks fall far short of the same weeks a year
    ago, their own rate takes the place of both.

    Every decision falls on a needed day, so today is no sign of a busy spell. Where the recent rate
    leads the season's, today's share is taken out of that lead, down to zero at most. To leave
    today out altogether would make a weekly visitor look rarer than they are.

    Args:
        weekdays: As for `habit`.
    """

    name = "wary"

    def choose_from(self, game: Arrays) -> Ints:
        return lowest_quotes(quote_wary, game, self.weekdays)


class Outlook(NamedTuple):
    """How `wary` prices the days to come. Days are counted from today, which is 0."""

    half_life: float  # the day by which use is as likely as not to have stopped
    end: int  # the first day past the horizon
    cost: float  # of the option that it would keep to beyond its window
    daily: float  # the steady cost a day of that option


@inner_kernel
def quote_wary(game: Arrays, i: int, quotes: Floats, weekdays: bool) -> None:
    """Each option's cost, and the least expected cost after it, at prices that use may not see."""
    days, costs = game.menus[DAYS, i], game.menus[COSTS, i]
    window = min(days_left(game, i), WINDOW)
    chances, values = game.scratch[CHANCES, :window], game.scratch[VALUES, : window + 1]
    rate, seasonal = _usual_rate(game, i)
    _seasonal_forecast(game, i, rate, seasonal, chances)
    if weekdays:
        weigh_weekdays(game, i, chances)
    outlook = _outlook(game, i, rate, window)

    # The backward pass: values[s] is the least expected cost of the days from s on.
    for s in range(window, 0, -1):
        weight, least = _goes_on(outlook, s), np.inf
        for k in range(len(days)):
            least = min(least, weight * costs[k] + _cost_from(outlook, values, s + days[k]))
        chance = chances[s - 1]
        values[s] = chance * least + (1 - chance) * _cost_from(outlook, values, s + 1.0)
    for k in range(len(days)):
        quotes[k] = costs[k] + _cost_from(outlook, values, days[k])


@inner_kernel
def _usual_rate(game: Arrays, i: int) -> tuple[float, bool]:
    """The rate of need in the long run, and whether last year's seasons still apply."""
    today, counts = game.state[i].day, game.tables[i, COUNT]
    lately = _needed_in(counts, LULL_DAYS, today)
    if lately < LULL_SHARE * _needed_in(counts, LULL_DAYS, today - YEAR):
        return long_run_rate(lately, LULL_DAYS), False
    return long_run_rate(_needed_in(counts, YEAR, today), min(today, YEAR)), True


@inner_kernel
def _needed_in(counts: Floats, days: int, last: int) -> float:
    """How many were needed of so many days, up to the `last`."""
    return counts[max(last, 0)] - counts[max(last - days, 0)]


@inner_kernel
def _seasonal_forecast(game: Arrays, i: int, rate: float, seasonal: bool, chances: Floats) -> None:
    """Fill in the chances of the days after today: each one's season, plus a fading recent lead."""
    today, counts = game.state[i].day, game.tables[i, COUNT]
    lead = game.statistics[i].recent_rate - _season_rate(counts, today, today, rate, seasonal)
    if lead > 0:
        todays_share = 1 / min(today + PRIOR_DAYS, MEMORY)
        lead = max(lead - todays_share, 0.0)
    for ahead in range(len(chances)):
        lead *= FADE
        chance = _season_rate(counts, today, today + 1 + ahead, rate, seasonal) + lead
        chances[ahead] = min(max(chance, 0.0), 1.0)


@inner_kernel
def _season_rate(counts: Floats, today: int, day: int, long_run: float, seasonal: bool) -> float:
    """The rate of need around this day's date a year before, if known; else the long-run rate."""
    same_date = day - YEAR
    if not (seasonal and 1 <= same_date <= today):
        return long_run
    last = min(same_date + SEASON_DAYS // 2, today)
    seen = last - max(same_date - SEASON_DAYS // 2, 0)
    needed = _needed_in(counts, seen, last)
    return (needed + SEASON_PRIOR_DAYS * long_run) / (seen + SEASON_PRIOR_DAYS)


@inner_kernel
def _outlook(game: Arrays, i: int, rate: float, window: int) -> Outlook:
    """The outlook with the option that is cheapest to keep to beyond the window."""
    days, costs, today = game.menus[DAYS, i], game.menus[COSTS, i], game.state[i].day
    days_of_use = today - game.statistics[i].use_began + 1
    half_life, end = STAYING * days_of_use, days_left(game, i) + 1
    best, least = Outlook(half_life, end, 0.0, 0.0), np.inf
    for k in range(len(days)):
        outlook = Outlook(half_life, end, costs[k], steady_cost(min(days[k], end), costs[k], rate))
        cost = _steady_cost_from(outlook, window + 1.0)
        if cost < least:
            best, least = outlook, cost
    return best


@inner_kernel
def _goes_on(outlook: Outlook, day: float) -> float:
    """The chance that use lasts until that day."""
    return outlook.half_life / (outlook.half_life + day)


@inner_kernel
def _cost_from(outlook: Outlook, values: Floats, day: float) -> float:
    """The least expected cost of that day and all later ones."""
    return values[int(day)] if day < len(values) else _steady_cost_from(outlook, day)


@inner_kernel
def _steady_cost_from(outlook: Outlook, day: float) -> float:
    """The weighed prices of one option, bought again and again from that day to the end.

    The sum is taken by the trapezoid rule. Its integral alone would be paying by the day, which
    looks cheaper than paying ahead, and so would put a long pass off for ever.
    """
    if day >= outlook.end:
        return 0.0
    first, last = _goes_on(outlook, day), _goes_on(outlook, outlook.end)
    by_the_day = outlook.daily * outlook.half_life * math.log(first / last)
    return by_the_day + outlook.cost * (first - last) / 2
