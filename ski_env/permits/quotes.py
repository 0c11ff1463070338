"""What each option would cost in all, if bought today: looking back, and by two forecasts.

The policies `meyerson`, `trust` and `habit` buy the option that one of these kernels quotes
lowest, and the observation shows all three quotes.
"""

import numpy as np

from ski_env.common.state import COSTS, DAYS
from ski_env.optima.permits import before
from ski_env.optima.prices import at_most
from ski_env.permits.state import CHANCES, COUNT, OPT, TO_COME, VALUES, Arrays
from ski_env.permits.statistics import long_run_rate, times_seen, weekday_weight
from ski_env.plumbing.checks import Floats
from ski_env.plumbing.compiled import inner_kernel

FADE = 0.98
"""The share of the recent rate's lead over the long-run rate that is left a day later. It was
chosen on `spells` and on days needed independently."""
WINDOW = 400
"""`habit` works day by day this far ahead, and prices any later days at a steady rate."""


@inner_kernel
def _after(values: Floats, day: float, later: int, daily: float) -> float:
    """`values[day]`. Past its end come `later` more days, which cost `daily` each."""
    last = len(values) - 1
    return values[int(day)] if day <= last else daily * max(last + later - day, 0.0)


@inner_kernel
def fill_to_come(
    days: Floats, costs: Floats, chances: Floats, values: Floats, later: int, daily: float
) -> None:
    """The backward pass: `values[t]` is the least expected cost of the days after the t-th."""
    rest = values[len(chances)] = daily * later
    for t in range(len(chances) - 1, -1, -1):
        least = np.inf
        for k in range(len(days) - 1, -1, -1):
            least = min(least, costs[k] + _after(values, t + days[k], later, daily))
        rest = values[t] = (1 - chances[t]) * rest + chances[t] * least


@inner_kernel
def steady_cost(days: float, cost: float, rate: float) -> float:
    """The cost a day of always buying one option, when each day is needed at this rate."""
    return cost / (days + (1 - rate) / rate)


@inner_kernel
def quote_meyerson(game: Arrays, i: int, quotes: Floats) -> None:
    """c + opt(t - d): the least cost of the needed days so far, with this option bought last."""
    days, costs, opt = game.menus[DAYS, i], game.menus[COSTS, i], game.tables[i, OPT]
    for k in range(len(quotes)):
        quotes[k] = costs[k] + before(opt, game.state[i].day, days[k])


@inner_kernel
def quote_trust(game: Arrays, i: int, quotes: Floats) -> None:
    """The option's cost, and the least expected cost after it if the forecast is right."""
    days, costs, values = game.menus[DAYS, i], game.menus[COSTS, i], game.tables[i, TO_COME]
    yesterday = game.state[i].day - 1
    for k in range(len(quotes)):
        quotes[k] = costs[k] + _after(values, yesterday + days[k], 0, 0.0)


@inner_kernel
def habit_forecast(game: Arrays, i: int, weekdays: bool, chances: Floats) -> None:
    """Fill in the chances of the days after today: the recent rate, fading to the long-run one."""
    day = game.state[i].day
    rate = long_run_rate(game.tables[i, COUNT, day], day)
    lead = game.statistics[i].recent_rate - rate
    for ahead in range(len(chances)):
        lead *= FADE
        chances[ahead] = rate + lead
    if weekdays:
        weigh_weekdays(game, i, chances)


@inner_kernel
def weigh_weekdays(game: Arrays, i: int, chances: Floats) -> None:
    """Where weekdays differ, multiply the chances of the days after today by a factor for each."""
    day, past = game.state[i].day, game.statistics[i]
    count, weight = game.tables[i, COUNT, day], weekday_weight(past.weekdays, day)
    if weight:
        for first in range(7):
            weekday = (day + 1 + first) % 7
            own_rate = past.weekdays[weekday] / times_seen(weekday, day)
            factor = 1 + weight * (own_rate * day / count - 1)
            for ahead in range(first, len(chances), 7):
                chances[ahead] = min(chances[ahead] * factor, 1.0)


@inner_kernel
def days_left(game: Arrays, i: int) -> int:
    """How many days follow today, up to the horizon."""
    return game.history.shape[1] - game.state[i].day


@inner_kernel
def long_run_cost(game: Arrays, i: int) -> float:
    """The least cost a day of always buying one option, at the long-run rate of need."""
    days, costs, day = game.menus[DAYS, i], game.menus[COSTS, i], game.state[i].day
    left, rate = days_left(game, i), long_run_rate(game.tables[i, COUNT, day], day)
    daily = np.inf
    for k in range(len(days)):
        daily = min(daily, steady_cost(min(days[k], left + 1), costs[k], rate))
    return daily


@inner_kernel
def quote_on(game: Arrays, i: int, quotes: Floats, chances: Floats, daily: float) -> None:
    """As `quote_trust`, on these chances of the days after today. Later days cost `daily` each."""
    days, costs = game.menus[DAYS, i], game.menus[COSTS, i]
    values, later = game.scratch[VALUES, : len(chances) + 1], days_left(game, i) - len(chances)
    fill_to_come(days, costs, chances, values, later, daily)
    for k in range(len(days)):
        quotes[k] = costs[k] + _after(values, days[k] - 1, later, daily)


@inner_kernel
def quote_habit(game: Arrays, i: int, quotes: Floats, weekdays: bool) -> None:
    """As `quote_trust`, on `habit_forecast` and then on the long-run rate."""
    chances = game.scratch[CHANCES, : min(days_left(game, i), WINDOW)]
    habit_forecast(game, i, weekdays, chances)
    quote_on(game, i, quotes, chances, long_run_cost(game, i))


@inner_kernel
def lowest(quotes: Floats, longest: bool) -> int:
    """The option with the lowest quote; of equals, the longest or the shortest."""
    least, chosen = min(quotes), -1
    for k in range(len(quotes)):
        if at_most(quotes[k], least) and (longest or chosen < 0):
            chosen = k
    return chosen
