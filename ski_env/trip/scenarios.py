"""The scenarios: how a menu, a trip and its prediction are drawn, and what a prediction implies.

A new kind of trip goes in `_trip` and `_prediction`, and also in `prior` and `likelihood`, which
`bayes` relies on. `test_the_posterior_matches_the_draws` holds the two pairs together.
"""

import math
from typing import NamedTuple

import numpy as np

from ski_env.common.draws import normal, subkey, uniform
from ski_env.menu import Menu
from ski_env.plumbing.checks import MAX_DAYS, Floats, Ints
from ski_env.plumbing.compiled import inner_kernel, lean_kernel, no_literal

FIXED, FALLING_RATES, RISING_RATES, POWER_LAW = range(4)  # kinds of menu
UNIFORM, LOG_UNIFORM = range(2)  # kinds of trip: with additive noise, and with multiplicative
WILD_SHARE = 0.2
"""The share of log-uniform trips whose prediction is a fresh draw."""
# The positions of an episode's draws. The noise takes two, and the menu's is a key.
_TRIP, _NOISE, _IS_WILD, _WILD_GUESS, _MENU = map(no_literal, (0, 1, 3, 4, 5))


class Scenario(NamedTuple):
    """A distribution of episodes.

    Attributes:
        menus: The kind of menu. If it is FIXED, `menu` is the one.
        options: The size of the menus.
        trips: The kind of trip and of noise.
        longest: The longest trip.
        sigma: The default noise of the prediction.
    """

    menus: int
    options: int
    trips: int
    longest: int
    sigma: float
    menu: Menu | None = None


SCENARIOS = {
    "paper": Scenario(FALLING_RATES, 15, UNIFORM, 500, 25.0),
    "paper-printed": Scenario(RISING_RATES, 15, UNIFORM, 500, 25.0),
    "hard": Scenario(POWER_LAW, 10, LOG_UNIFORM, 1000, 0.5),
    "rent-or-buy": Scenario(FIXED, 2, UNIFORM, 400, 25.0, Menu([(1, 1), (math.inf, 100)])),
}


@inner_kernel
def _paper_menu(key: int, falling: bool, days: Floats, costs: Floats) -> None:
    """The footnote of section 6."""
    n, chosen = len(days), 0
    for length in range(1, 51):  # n of the lengths 1..50, in order
        if chosen < n:
            days[chosen] = length
            if uniform(key, length) * (51 - length) < n - chosen:
                chosen += 1
    rates, rate = costs, 1.0  # the rates are kept where their costs will be
    for i in range(n):  # n uniform rates, from the highest down
        rate *= uniform(key, 51 + i) ** (1 / (n - i))
        rates[i if falling else n - 1 - i] = rate
    for i in range(n):  # a cost below the one before is raised to it, with all the later rates
        if i and rates[i] * days[i] < costs[i - 1]:
            factor = costs[i - 1] / (rates[i] * days[i])
            for j in range(i, n):
                rates[j] = rates[j] * factor + 1e-4
        costs[i] = rates[i] * days[i]


@inner_kernel
def power_law(key: int, base: int, low: float, span: float, days: Floats, costs: Floats) -> None:
    """A menu with lengths near powers of `base`. Price is length to a power in low..low + span."""
    exponent = low + span * uniform(key, no_literal(0))
    for i in range(len(days)):
        days[i] = np.rint(base ** (i + (uniform(key, i) - 0.5) / 2)) if i else 1.0
        costs[i] = days[i] ** exponent


@inner_kernel
def _trip(key: int, position: int, kind: int, longest: int) -> int:
    u = uniform(key, position)
    return min(longest, 1 + int(u * longest) if kind == UNIFORM else int((longest + 1.0) ** u))


@inner_kernel
def _prediction(key: int, kind: int, longest: int, sigma: float, trip: int) -> int:
    noise = sigma * normal(key, _NOISE)
    if kind == UNIFORM:
        guess = trip + noise
    elif uniform(key, _IS_WILD) < WILD_SHARE:
        guess = _trip(key, _WILD_GUESS, kind, longest)
    else:
        guess = trip * math.exp(min(noise, 100.0))  # far past MAX_DAYS, and short of an overflow
    return int(min(max(np.rint(guess), 1.0), MAX_DAYS))


@lean_kernel
def deal(
    menus: int,
    kind: int,
    longest: int,
    sigma: float,
    listed: Ints,
    keys: Ints,
    numbers: Ints,
    which: Ints,
    days: Floats,
    costs: Floats,
    trips: Ints,
    predictions: Ints,
) -> None:
    """For each i in `which`, draw episode `numbers[i]` of `keys[i]` into row i of the last four.

    That number then counts on by one. A trip that is already above zero is kept, and so is a
    prediction. Trips come from `listed`, rows of (days, prediction or 0), if it has any.
    """
    for i in which:
        key = subkey(keys[i], numbers[i])
        numbers[i] += 1
        if menus == POWER_LAW:
            power_law(subkey(key, _MENU), 2, 0.4, 0.4, days[i], costs[i])
        elif menus != FIXED:
            _paper_menu(subkey(key, _MENU), menus == FALLING_RATES, days[i], costs[i])
        if len(listed):
            row = _trip(key, _TRIP, UNIFORM, len(listed)) - 1
            trips[i] = trips[i] or listed[row, 0]
            predictions[i] = predictions[i] or listed[row, 1]
        trips[i] = trips[i] or _trip(key, _TRIP, kind, longest)
        predictions[i] = predictions[i] or _prediction(key, kind, longest, sigma, trips[i])


def prior(kind: int, longest: int) -> Floats:
    """The chance of each trip length 1..longest."""
    if kind == UNIFORM:
        return np.full(longest, 1 / longest)
    return np.log1p(1 / np.arange(1, longest + 1)) / math.log(longest + 1)


def likelihood(kind: int, longest: int, sigma: float, prediction: int, trips: Ints) -> Floats:
    """The chance of this prediction, for each of the trip lengths given."""
    from scipy.special import ndtr

    edges = np.array([[prediction - 0.5], [prediction + 0.5]])
    distances = edges - trips if kind == UNIFORM else np.log(edges / trips)
    low, high = distances / sigma if sigma else np.copysign(np.inf, distances)
    if prediction == 1:
        low[:] = -np.inf
    chance = np.where(low > 0, ndtr(-low) - ndtr(-high), ndtr(high) - ndtr(low))  # exact in tails
    if kind == UNIFORM:
        return chance
    wild = prior(kind, longest)[prediction - 1] if prediction <= longest else 0.0
    return (1 - WILD_SHARE) * chance + WILD_SHARE * wild
