"""The wide mixture of calendars and forecasts, on which an agent learns to serve real ones."""

import math

from agents.training.wide.menus import between
from ski_env.common.draws import normal, subkey, uniform
from ski_env.plumbing.checks import Bits, Floats
from ski_env.plumbing.compiled import lean_kernel


@lean_kernel
def _logistic(odds: float) -> float:
    return 1 / (1 + math.exp(-odds))


@lean_kernel
def _sometimes(key: int, position: int, chance: float, most: float) -> float:
    """With this chance, uniform on (0, most); and otherwise 0."""
    u = uniform(key, position)
    return most * u / chance if u < chance else 0.0


@lean_kernel
def _usual_odds(key: int) -> float:
    """The log odds of a need: of a sparse calendar, or of one of any density."""
    rate = 0.03 + 0.92 * uniform(key, 0)
    rate = between(key, 0, 0.005, 0.5) if uniform(key, 1) < 0.5 else rate
    return math.log(rate / (1 - rate))


@lean_kernel
def _pattern(key: int, odds: Floats) -> None:
    """Each day's log odds as far as they can be foreseen: a level, a season and a week."""
    level, season = _usual_odds(key), _sometimes(key, 2, 0.3, 3.0)
    phase, weekly = 2 * math.pi * uniform(key, 3), _sometimes(key, 4, 0.3, 5.0)
    busy_share = 0.15 + 0.65 * uniform(key, 5)
    for day in range(len(odds)):
        odds[day] = level + (season * math.sin(phase + 2 * math.pi * day / 365) if season else 0.0)
        if weekly:
            odds[day] += weekly * (1 if uniform(key, 6 + day % 7) < busy_share else -1)


@lean_kernel
def _needs(key: int, steady: bool, odds: Floats, calendar: Bits) -> int:
    """Draw the calendar, with what no forecast foresees. Returns the number of needed days.

    Unless it is `steady`, the odds may drift, a needed day may raise the next one's, and use may
    begin late or end early.
    """
    often = 0.0 if steady else 1.0
    drift, burst = _sometimes(key, 0, 0.5 * often, 2.5), _sometimes(key, 1, 0.6 * often, 3.0)
    keep = 1 - 1 / between(key, 2, 4.0, 150.0)
    jolt = drift * math.sqrt(12 * (1 - keep**2))  # so that the level's deviation stays `drift`
    first = _sometimes(key, 3, 0.15 * often, len(calendar))
    last = len(calendar) - _sometimes(key, 4, 0.15 * often, len(calendar) - first)
    level, count, yesterday = drift * normal(key, 5), 0, False
    for day in range(len(calendar)):
        level = keep * level + jolt * (uniform(key, 7 + 2 * day) - 0.5)
        chance = _logistic(odds[day] + level + burst * (yesterday - 0.3))
        yesterday = first <= day < last and uniform(key, 8 + 2 * day) < chance
        calendar[day] = yesterday
        count += yesterday
    return count


@lean_kernel
def draw_year(key: int, calendar: Bits, forecast: Floats) -> None:
    """A calendar with a needed day, and a forecast of one of five kinds.

    It knows the pattern (25%), or only its mean (25%). Or it is flat at an unrelated rate (35%),
    or is another calendar's pattern (10%), or names the needed days, with some mistakes (5%).
    Three calendars in ten are steady, and their forecasts are more often right.
    """
    steady = uniform(key, 10) < 0.3
    while True:
        _pattern(subkey(key, 0), forecast)
        if _needs(subkey(key, 1), steady, forecast, calendar):
            break
        key = subkey(key, 2)
    kind = uniform(key, 3) * (0.6 if steady else 1.0)
    error = _sometimes(key, 4, 0.3 if steady else 0.7, 0.7) * normal(key, 5)
    if 0.85 < kind < 0.95:
        _pattern(subkey(key, 7), forecast)
    mean, mistakes = 0.0, subkey(key, 8)
    for day in range(len(forecast)):
        forecast[day] = _logistic(forecast[day] + error)
        mean += forecast[day] / len(forecast)
    if 0.25 < kind <= 0.85:
        forecast[:] = mean if kind < 0.5 else _logistic(_usual_odds(subkey(key, 7)))
    elif kind >= 0.95:
        wrong = _sometimes(key, 9, 0.5, 0.2)
        for day in range(len(forecast)):
            forecast[day] = (calendar[day] != 0) != (uniform(mistakes, day) < wrong)
