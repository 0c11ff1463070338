"""What the days so far say about a calendar. The observation and the policies read it."""

import math

from ski_env.permits.state import COUNT, Arrays
from ski_env.plumbing.checks import Bits, Floats
from ski_env.plumbing.compiled import inner_kernel

PRIOR_DAYS, PRIOR_RATE = 5, 0.1
"""Rates start as if so many days had been seen at this rate, so that a few needed days buy no
long pass. These and the next were chosen on `spells` and on days needed independently."""
MEMORY = 15.0
"""The days over which the recent rate forgets."""
CHI_SQUARE = 16.81
"""Weekdays that differ by chance alone pass this once in a hundred (6 degrees of freedom)."""
YEAR = 365
LONGEST_ODDS = 1e300
"""Odds stop here, so that a float holds them and they can come back."""


@inner_kernel
def forget(game: Arrays, i: int) -> None:
    """Clear copy i's history and statistics."""
    history, past = game.history[i], game.statistics[i]
    for day in range(len(history)):
        history[day] = 0
    game.tables[i, COUNT, 0] = 0
    past.days_seen = past.last_needed = past.gap = past.use_began = 0
    past.forecast_odds = 1.0
    past.fast_rate = past.recent_rate = past.slow_rate = PRIOR_RATE
    past.skill = past.recent_skill = past.surplus = past.misfit = past.streaks = 0.0
    for weekday in range(7):
        past.weekdays[weekday] = 0


@inner_kernel
def learn(game: Arrays, i: int, calendar: Bits, today: int) -> None:
    """Add the days up to today to copy i's history and statistics, and make it today there."""
    past, counts, history = game.statistics[i], game.tables[i, COUNT], game.history[i]
    for day in range(past.days_seen + 1, min(today, len(history)) + 1):
        needed = history[day - 1] = calendar[day - 1]
        if game.observations.shape[1]:  # nothing but the observation reads these
            _score_guesses(game, i, day, needed)
        _weigh_forecast(game, i, day, needed)
        pace = 1 / (day + PRIOR_DAYS)  # until an average has had its days, it is the long-run rate
        past.fast_rate += max(pace, 1 / 3) * (needed - past.fast_rate)
        past.recent_rate += max(pace, 1 / MEMORY) * (needed - past.recent_rate)
        past.slow_rate += max(pace, 1 / 30) * (needed - past.slow_rate)
        past.weekdays[day % 7] += needed
        past.gap = day - past.last_needed
        if needed:
            if not past.last_needed or past.gap - 1 > YEAR:
                past.use_began = day
            past.last_needed = day
        counts[day], past.days_seen = counts[day - 1] + needed, day
    now = game.state[i]
    now.day = today
    now.needed = today <= len(history) and history[today - 1] != 0


@inner_kernel
def _weigh_forecast(game: Arrays, i: int, day: int, needed: int) -> None:
    """Bayes' rule, between the forecast and the recent rate. Neither is ever taken as certain."""
    past = game.statistics[i]
    told = min(max(game.forecasts[i, day - 1], 0.02), 0.98)
    own = min(max(past.recent_rate, 0.02), 0.98)
    odds = past.forecast_odds * ((told if needed else 1 - told) / (own if needed else 1 - own))
    past.forecast_odds = min(max(odds, 1 / LONGEST_ODDS), LONGEST_ODDS)


@inner_kernel
def _score_guesses(game: Arrays, i: int, day: int, needed: int) -> None:
    """Note how well the forecast, the recent rate and the long-run rate each foretold a day."""
    past, chance = game.statistics[i], game.forecasts[i, day - 1]
    rate, recent = long_run_rate(game.tables[i, COUNT, day - 1], day - 1), past.recent_rate
    told, own = 0.02 + 0.96 * chance, 0.02 + 0.48 * (rate + recent)  # neither is ever certain
    skill = math.log(told / own if needed else (1 - told) / (1 - own))
    past.skill += skill
    past.recent_skill = 0.9 * past.recent_skill + skill
    past.surplus = 0.9 * past.surplus + 0.1 * (needed - chance)
    past.misfit += (needed - chance) ** 2 - chance * (1 - chance)
    past.streaks += (needed - rate) ** 2 - (needed - recent) ** 2


@inner_kernel
def long_run_rate(count: float, days: int) -> float:
    """The share of days that were needed, with the prior's days counted in."""
    return (count + PRIOR_DAYS * PRIOR_RATE) / (days + PRIOR_DAYS)


@inner_kernel
def weekday_weight(counts: Floats, day: int) -> float:
    """How far to believe the weekdays' own rates: from 0, if chance explains them, to 1."""
    needed = 0.0
    for count in counts:  # numba's sum() would have every start-up import scipy.linalg
        needed += count
    rate = needed / day
    between = 0.0  # the variance between the weekdays, and below that within them
    for weekday in range(7):
        seen = times_seen(weekday, day)
        between += (counts[weekday] - seen * rate) ** 2 / max(seen, 1)
    if day < 14 or between <= CHI_SQUARE * rate * (1 - rate):
        return 0.0
    within = day * rate * (1 - rate) - between
    return min(1.0, 1 - (within / (day - 7)) / (between / 6))


@inner_kernel
def times_seen(weekday: int, day: int) -> int:
    """How many of the days 1..day are `weekday` modulo 7."""
    return (day + (7 - weekday) % 7) // 7
