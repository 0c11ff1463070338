"""The policies of scattered days. Each chooses an option on a day that is needed and uncovered."""

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, NoReturn

import numpy as np

from baselines.policy import BasePolicy, Guarantee, Info, check_problem
from ski_env.common.state import COSTS, DAYS
from ski_env.menu import Menu
from ski_env.permits.observer import Observer
from ski_env.permits.quotes import (
    WINDOW,
    days_left,
    habit_forecast,
    long_run_cost,
    lowest,
    quote_habit,
    quote_meyerson,
    quote_on,
    quote_trust,
)
from ski_env.permits.rules import is_due
from ski_env.permits.setting import PermitSetting, useful_options
from ski_env.permits.state import CHANCES, QUOTES, TO_COME, Arrays, Fields
from ski_env.plumbing.checks import Floats, InputError, Ints
from ski_env.plumbing.compiled import inner_kernel, lean_kernel
from ski_env.problems import PERMITS, SPELLS


class ScatteredPolicy(BasePolicy, ABC):
    """A policy that needs no reset: its choice depends on today's info alone.

    Attributes:
        name: What `baselines.make` calls it.
        source: Where it was published.
        bounds: Its consistency and robustness as formulas.
    """

    name: ClassVar[str]
    source = "rule of thumb"
    bounds = "none"
    problem = PERMITS
    deterministic = True
    memoryless = True
    skips_covered_days = True
    rows_apart = True
    """Each row's choice depends on that row alone, so a backtest may show it all at once."""

    def __init__(self) -> None:
        self.parameters: dict[str, Any] = {}
        self._reader = Observer(observed=False)

    @abstractmethod
    def choose_from(self, game: Arrays) -> Ints:
        """An action for each copy. It counts only where today is due."""

    def reset(self, info: Info, seed: int | None = None) -> None:
        """Begin an episode."""
        self._check(info)

    def _check(self, info: Info) -> None:
        """Refuse to play where the policy cannot."""
        check_problem(self, info)

    def act(self, obs: Any, info: Info) -> int:
        """Today's option, or 0 if nothing has to be bought."""
        self._check(info)
        if info["covered"] >= info["day"] or not info["needed"]:
            return 0
        return int(self.act_batch(obs, {key: np.asarray(info[key])[None] for key in info})[0])

    def act_batch(self, observations: Any, infos: Info) -> Ints:
        """Today's option for each row of a vector environment's infos."""
        self._check(infos)
        due = infos["needed"] & (infos["covered"] < infos["day"])
        return np.where(due, self.choose_from(self._reader.follow(infos)), 0)

    def __repr__(self) -> str:
        given = ",".join(f"{key}={str(value).lower()}" for key, value in self.parameters.items())
        return f"{self.name}:{given}" if given else self.name


def lowest_quotes(
    quote: Callable[..., None], game: Arrays, *arguments: Any, longest: bool = False
) -> Ints:
    """For each copy that is due, the option for which `quote` is lowest.

    `quote(game, i, quotes, *arguments)` is a kernel that fills in a number for each option. Of
    equals, the shortest is taken, or the `longest`.
    """
    actions = np.zeros(len(game.state), np.int64)
    _loop(quote)(tuple(game), arguments, longest, actions)
    return actions


@functools.cache
def _loop(quote: Callable[..., None]) -> Callable[..., None]:
    def loop(fields: Fields, arguments: Any, longest: bool, actions: Ints) -> None:
        game = Arrays(*fields)
        quotes = game.scratch[QUOTES, : game.menus.shape[2]]
        for i in range(len(actions)):
            if is_due(game, i):
                quote(game, i, quotes, *arguments)
                actions[i] = lowest(quotes, longest)

    loop.__qualname__ = f"loop_{quote.__name__}"  # which names its files in the cache
    return lean_kernel(loop)


class Meyerson(ScatteredPolicy):
    """Buy the option that attains opt(t) on day t; of equals, the longest.

    It is K-competitive, for K useful options. A purchase of option k on day t costs
    opt(t) - opt(t - d_k), and two of them are at least d_k days apart, so the purchases of each
    option sum to at most OPT.
    """

    name = "meyerson"
    source = "Meyerson (2005), with permits from any day"
    bounds = "K, K"

    def choose_from(self, game: Arrays) -> Ints:
        return lowest_quotes(quote_meyerson, game, longest=True)

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        bound = math.inf if menu is None else float(useful_options(menu))
        return Guarantee(bound, bound)


class TrustForecast(ScatteredPolicy):
    """The least expected cost if the forecast is right and days are independent.

    Of equals, it buys the shortest. The trip's `trust` plays as this on scattered days.
    """

    name = "trust"

    def choose_from(self, game: Arrays) -> Ints:
        return lowest_quotes(quote_trust, game)


_NOT_INFORMED = (
    f"informed needs each day's true chance, so it plays only in evaluate, on the scenario "
    f"{SPELLS}. Elsewhere, give trust the forecast that you believe."
)


class Informed(TrustForecast):
    """`trust` on the true chances of `spells`, which the contest gives it as its forecast."""

    name = "informed"
    source = "a yardstick: told the true chances"
    note = "is a yardstick: it is told each day's true chance, which no real policy knows"
    yardstick = True

    def _check(self, info: Info) -> NoReturn:
        raise InputError(_NOT_INFORMED)

    def fitted(self, setting: PermitSetting) -> "Informed":
        """Refuse a setting whose true chances are not known. There is nothing to fit."""
        if not setting.noisy:
            raise InputError(_NOT_INFORMED)
        return self


class Habit(ScatteredPolicy):
    """`trust` on a forecast of its own: the recent rate of need, fading to the long-run rate.

    Args:
        weekdays: Whether to weigh each weekday by its own rate, once the weekdays differ by more
            than chance explains.
    """

    name = "habit"

    def __init__(self, weekdays: bool = True) -> None:
        super().__init__()
        if not isinstance(weekdays, bool | np.bool_):
            raise InputError(f"weekdays of {self.name} must be true or false, not {weekdays!r}.")
        self.weekdays = bool(weekdays)
        self.parameters = {} if weekdays else {"weekdays": False}

    def choose_from(self, game: Arrays) -> Ints:
        return lowest_quotes(quote_habit, game, self.weekdays)


@inner_kernel
def quote_blend(game: Arrays, i: int, quotes: Floats, weekdays: bool) -> None:
    """As `quote_trust`, on the weighted mean of the given forecast and `habit`'s."""
    today, left, odds = game.state[i].day, days_left(game, i), game.statistics[i].forecast_odds
    weight, window = odds / (1 + odds), min(left, WINDOW)
    chances = game.scratch[CHANCES, :window]
    habit_forecast(game, i, weekdays, chances)
    for ahead in range(window):
        chances[ahead] += weight * (game.forecasts[i, today + ahead] - chances[ahead])

    # Beyond the window, each side's own cost a day has the same weight.
    by_forecast = game.tables[i, TO_COME, today + window] / max(left - window, 1)
    daily = weight * by_forecast + (1 - weight) * long_run_cost(game, i)
    quote_on(game, i, quotes, chances, daily)


class Blend(Habit):
    """`trust` on a mean of the given forecast and `habit`'s, weighted by how well each has done.

    It starts at even odds between the given forecast and the recent rate of need. Each day it
    multiplies each side's weight by the chance that it gave to what happened, kept within 0.02
    to 0.98.

    Args:
        weekdays: As for `habit`.
    """

    name = "blend"

    def choose_from(self, game: Arrays) -> Ints:
        return lowest_quotes(quote_blend, game, self.weekdays)


@inner_kernel
def _quote_rate(game: Arrays, i: int, quotes: Floats) -> None:
    for k in range(len(quotes)):
        quotes[k] = game.menus[COSTS, i, k] / game.menus[DAYS, i, k]


class BestDailyRate(ScatteredPolicy):
    """Always the option that is cheapest per day. The trip's `best-rate` plays as this."""

    name = "best-rate"

    def choose_from(self, game: Arrays) -> Ints:
        return lowest_quotes(_quote_rate, game)
