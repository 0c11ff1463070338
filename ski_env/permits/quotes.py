"""What each option would cost in all, if bought today: looking back, and by two forecasts.

The policies `meyerson`, `trust` and `habit` buy the option that one of these kernels quotes
lowest, and the observation shows all three quotes.
"""

import numpy as np

from ski_env.common.game import DAY
from ski_env.common.prices import at_most
from ski_env.permits.state import COUNT, OPT, RECENT, TO_COME, WEEKDAYS, Bits, Diary
from ski_env.plumbing.checks import Floats
from ski_env.plumbing.compiled import inner_kernel

PRIOR_DAYS, PRIOR_RATE = 5, 0.1
"""Rates start as if so many days had been seen at this rate, so that a few needed days buy no
long pass. These and the next two were chosen on `spells` and on days needed independently."""
MEMORY = 15.0
"""The days over which `habit`'s recent rate forgets."""
FADE = 0.98
"""The share of the recent rate's lead over the long-run rate that is left a day later."""
WINDOW = 400
"""`habit` works day by day this far ahead, and prices any later days at a steady rate."""
CHI_SQUARE = 16.81
"""Weekdays that differ by chance alone pass this once in a hundred (6 degrees of freedom)."""


@inner_kernel
def before(opt: Floats, day: int, days: float) -> float:
    """opt(day - days), which is 0 before day 1."""
    return opt[int(max(day - days, 0.0))]


@inner_kernel
def fill_opt(days: Floats, costs: Floats, needed: Bits, opt: Floats, first: int, last: int) -> None:
    """Set opt(t) for t = first..last, from the earlier ones."""
    for day in range(first, last + 1):
        least = opt[day - 1]
        if needed[day - 1]:
            least = np.inf
            for k in range(len(days)):
                least = min(least, costs[k] + before(opt, day, days[k]))
        opt[day] = least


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
def long_run_rate(count: float, days: int) -> float:
    """The share of days that were needed, with the prior's days counted in."""
    return (count + PRIOR_DAYS * PRIOR_RATE) / (days + PRIOR_DAYS)


@inner_kernel
def steady_cost(days: float, cost: float, rate: float) -> float:
    """The cost a day of always buying one option, when each day is needed at this rate."""
    return cost / (days + (1 - rate) / rate)


@inner_kernel
def weekday_weight(counts: Floats, day: int) -> float:
    """How far to believe the weekdays' own rates: from 0, if chance explains them, to 1."""
    rate = counts.sum() / day
    between = 0.0
    for weekday in range(7):
        seen = _times_seen(weekday, day)
        between += (counts[weekday] - seen * rate) ** 2 / max(seen, 1)
    if day < 14 or between <= CHI_SQUARE * rate * (1 - rate):
        return 0.0
    within = day * rate * (1 - rate) - between
    return min(1.0, 1 - (within / (day - 7)) / (between / 6))


@inner_kernel
def _times_seen(weekday: int, day: int) -> int:
    """How many of the days 1..day are `weekday` modulo 7."""
    return (day + (7 - weekday) % 7) // 7


@inner_kernel
def quote_meyerson(diary: Diary, i: int, quotes: Floats) -> None:
    """c + opt(t - d): the least cost of the needed days so far, with this option bought last."""
    day, opt = int(diary.state[i, DAY]), diary.tables[i, OPT]
    for k in range(len(quotes)):
        quotes[k] = diary.menus[1, i, k] + before(opt, day, diary.menus[0, i, k])


@inner_kernel
def quote_trust(diary: Diary, i: int, quotes: Floats) -> None:
    """The option's cost, and the least expected cost after it if the forecast is right."""
    yesterday, values = diary.state[i, DAY] - 1, diary.tables[i, TO_COME]
    for k in range(len(quotes)):
        quotes[k] = diary.menus[1, i, k] + _after(values, yesterday + diary.menus[0, i, k], 0, 0.0)


@inner_kernel
def quote_habit(diary: Diary, i: int, weekdays: bool, quotes: Floats) -> None:
    """The same, if the recent rate fades to the long-run one, by weekday where that helps."""
    days, costs, day = diary.menus[0, i], diary.menus[1, i], int(diary.state[i, DAY])
    count, left = diary.tables[i, COUNT, day], diary.history.shape[1] - day
    window, rate = min(left, WINDOW), long_run_rate(count, day)
    chances, values = diary.scratch[0, :window], diary.scratch[1, : window + 1]

    lead = diary.notes[i, RECENT] - rate
    for ahead in range(window):
        lead *= FADE
        chances[ahead] = rate + lead
    counts = diary.notes[i, WEEKDAYS:]
    weight = weekday_weight(counts, day) if weekdays else 0.0
    for first in range(7 if weight else 0):
        weekday = (day + 1 + first) % 7
        factor = 1 + weight * (counts[weekday] / _times_seen(weekday, day) * day / count - 1)
        for ahead in range(first, window, 7):
            chances[ahead] = min(chances[ahead] * factor, 1.0)

    daily = np.inf
    for k in range(len(days)):
        daily = min(daily, steady_cost(min(days[k], left + 1), costs[k], rate))
    fill_to_come(days, costs, chances, values, left - window, daily)
    for k in range(len(days)):
        quotes[k] = costs[k] + _after(values, days[k] - 1, left - window, daily)


@inner_kernel
def lowest(quotes: Floats, longest: bool) -> int:
    """The option with the lowest quote; of equals, the longest or the shortest."""
    least, chosen = np.inf, -1
    for quote in quotes:
        least = min(least, quote)
    for k in range(len(quotes)):
        if at_most(quotes[k], least) and (longest or chosen < 0):
            chosen = k
    return chosen
