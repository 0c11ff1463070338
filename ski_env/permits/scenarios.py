"""The scenario `spells`: a year of busy and quiet stretches, and a forecast that may be wrong."""

from ski_env.common.draws import subkey, uniform
from ski_env.plumbing.checks import Bits, Floats, Ints
from ski_env.plumbing.compiled import inner_kernel, lean_kernel, no_literal
from ski_env.trip.scenarios import power_law

OPTIONS, SIGMA = 5, 0.25
WILD_SHARE = 0.2
"""The share of forecasts that are of another year altogether."""
# What each of an episode's keys is for.
_MENU, _YEAR, _OTHER_YEAR, _NEEDS, _WILD, _ROW = map(no_literal, range(6))


@inner_kernel
def _chance(key: int, position: int) -> float:
    u = uniform(key, position + 1)
    return 0.4 + 0.6 * u if uniform(key, position) < 0.4 else 0.15 * u


@inner_kernel
def _year(key: int, sigma: float, chances: Floats) -> None:
    """The chances of this key's year, with each spell's drawn afresh with probability sigma."""
    start, position = 0, 0
    while start < len(chances):
        stop = min(start + int(4 * 45 ** uniform(key, position)), len(chances))
        chance = _chance(key, position + (4 if uniform(key, position + 1) < sigma else 2))
        for day in range(start, stop):
            chances[day] = chance
        start, position = stop, position + 6


@lean_kernel
def deal_menus(keys: Ints, numbers: Ints, which: Ints, days: Floats, costs: Floats) -> None:
    """For each i in `which`, draw the menu of episode `numbers[i]` of `keys[i]` into row i."""
    for i in which:
        power_law(subkey(subkey(keys[i], numbers[i]), _MENU), 4, 0.5, 0.3, days[i], costs[i])


@lean_kernel
def deal_years(
    keys: Ints,
    numbers: Ints,
    which: Ints,
    sigma: float,
    wild: float,
    calendars: Bits,
    forecasts: Floats,
) -> None:
    """As `deal_menus`, for calendars and forecasts. `sigma` and `wild` change only the forecast."""
    for i in which:
        key, calendar, forecast = subkey(keys[i], numbers[i]), calendars[i], forecasts[i]
        while True:  # a year without a needed day is drawn again
            _year(subkey(key, _YEAR), 0.0, forecast)
            needs, count = subkey(key, _NEEDS), 0
            for day in range(len(calendar)):
                calendar[day] = uniform(needs, day) < forecast[day]
                count += int(calendar[day])
            if count:
                break
            key = needs
        _year(subkey(key, _OTHER_YEAR if uniform(key, _WILD) < wild else _YEAR), sigma, forecast)


@lean_kernel
def pick_rows(keys: Ints, numbers: Ints, which: Ints, count: int, rows: Ints) -> None:
    """Which of `count` listed calendars each of those episodes takes."""
    for place, i in enumerate(which):
        rows[place] = min(int(uniform(subkey(keys[i], numbers[i]), _ROW) * count), count - 1)
