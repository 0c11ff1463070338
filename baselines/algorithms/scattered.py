"""The policies of scattered days. Each chooses an option on a day that is needed and uncovered."""

import math
from abc import ABC, abstractmethod
from typing import Any, ClassVar, NoReturn

import numpy as np

from baselines.policy import Guarantee, Info, _check_problem, guarantee_of
from ski_env.common.game import DONE, RATIO
from ski_env.common.prices import best_rate
from ski_env.menu import Menu
from ski_env.permits.game import PermitGame, copies_at_once
from ski_env.permits.observer import Observer
from ski_env.permits.quotes import lowest, quote_habit, quote_meyerson, quote_trust
from ski_env.permits.rules import is_due
from ski_env.permits.setting import SPELLS, PermitSetting, useful_options
from ski_env.permits.state import Diary
from ski_env.plumbing.checks import MAX_OPTIONS, InputError, Ints, whole
from ski_env.plumbing.compiled import lean_kernel

_DRAWS, _KEY = 2000, 2**63 - 1
"""The episodes on which `best-single` is chosen where there are no earlier calendars."""


class _Reader(Observer):
    _observed = False


class _Scattered(ABC):
    """A policy that needs no reset: its choice depends on today's info alone.

    Attributes:
        name: What `baselines.make` calls it.
        source: Where it was published.
        bounds: Its consistency and robustness as formulas.
    """

    name: ClassVar[str]
    source, bounds, problem = "rule of thumb", "none", "permits"
    deterministic = memoryless = skips_covered_days = True

    def __init__(self) -> None:
        self.parameters: dict[str, Any] = {}
        self._reader = _Reader()

    @abstractmethod
    def _choose(self, diary: Diary, actions: Ints) -> None:
        """Set the action of each copy that is due. The others' actions count for nothing."""

    def _act_on(self, diary: Diary) -> Ints:
        actions = np.zeros(len(diary.state), np.int64)
        self._choose(diary, actions)
        return actions

    @property
    def consistency(self) -> float:
        """The proven bound on every menu when the forecast is right."""
        return guarantee_of(self).consistency

    @property
    def robustness(self) -> float:
        """The proven bound on every menu. `guarantee(menu)` may state a better one."""
        return guarantee_of(self).robustness

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        """The proven bounds on every menu, or on this one if they depend on it."""
        return Guarantee()

    def reset(self, info: Info, seed: int | None = None) -> None:
        """Begin an episode."""
        self._check(info)

    def _check(self, info: Info) -> None:
        _check_problem(self, info)

    def act(self, obs: Any, info: Info) -> int:
        """Today's option, or 0 if nothing has to be bought."""
        self._check(info)
        if info["covered"] >= info["day"] or not info["needed"]:
            return 0
        return int(self.act_batch(obs, {key: np.asarray(info[key])[None] for key in info})[0])

    def act_batch(self, observations: Any, infos: Info) -> Ints:
        """The same for each row of a vector environment's infos."""
        self._check(infos)
        due = infos["needed"] & (infos["covered"] < infos["day"])
        return self._act_on(self._reader._follow(infos)) * due

    def __repr__(self) -> str:
        given = ",".join(f"{key}={str(value).lower()}" for key, value in self.parameters.items())
        return f"{self.name}:{given}" if given else self.name


@lean_kernel
def _meyerson(fields: tuple[Any, ...], actions: Ints) -> None:
    diary = Diary(*fields)
    quotes = diary.scratch[2, : diary.menus.shape[2]]
    for i in range(len(actions)):
        if is_due(diary, i):
            quote_meyerson(diary, i, quotes)
            actions[i] = lowest(quotes, True)


class Meyerson(_Scattered):
    """Buy the option that attains opt(t) on day t; of equals, the longest.

    It is K-competitive, for K useful options. A purchase of option k on day t costs
    opt(t) - opt(t - d_k), and two of them are at least d_k days apart, so the purchases of each
    option sum to at most OPT.
    """

    name, source, bounds = "meyerson", "Meyerson (2005), with permits from any day", "K, K"

    def _choose(self, diary: Diary, actions: Ints) -> None:
        _meyerson(tuple(diary), actions)

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        bound = math.inf if menu is None else float(useful_options(menu))
        return Guarantee(bound, bound)


@lean_kernel
def _trust(fields: tuple[Any, ...], actions: Ints) -> None:
    diary = Diary(*fields)
    quotes = diary.scratch[2, : diary.menus.shape[2]]
    for i in range(len(actions)):
        if is_due(diary, i):
            quote_trust(diary, i, quotes)
            actions[i] = lowest(quotes, False)


class _Trust(_Scattered):
    """The least expected cost if the forecast is right and days are independent.

    Of equals, it buys the shortest. The trip's `trust` plays as this on scattered days.
    """

    name = "trust"

    def _choose(self, diary: Diary, actions: Ints) -> None:
        _trust(tuple(diary), actions)


class Informed(_Trust):
    """`trust` on the true chances of `spells`: a yardstick, since no real policy knows them."""

    name, source, yardstick, _truthful = (
        "informed",
        "a yardstick: told the true chances",
        True,
        True,
    )
    note = "is a yardstick: it is told each day's true chance, which no real policy knows"

    def _refuse(self) -> NoReturn:
        raise InputError(
            f"informed needs each day's true chance, so it plays only in evaluate, on the "
            f"scenario {SPELLS}. Elsewhere, give trust the forecast that you believe."
        )

    def _check(self, info: Info) -> None:
        self._refuse()

    def fitted(self, setting: PermitSetting) -> "Informed":
        """Itself, if the setting's true chances are known."""
        return self if setting.noisy else self._refuse()


@lean_kernel
def _habit(fields: tuple[Any, ...], weekdays: bool, actions: Ints) -> None:
    diary = Diary(*fields)
    quotes = diary.scratch[2, : diary.menus.shape[2]]
    for i in range(len(actions)):
        if is_due(diary, i):
            quote_habit(diary, i, weekdays, quotes)
            actions[i] = lowest(quotes, False)


class Habit(_Scattered):
    """`trust` on a forecast of its own: the recent rate of need, fading to the long-run rate.

    Args:
        weekdays: Whether to weigh each weekday by its own rate, once the weekdays differ by more
            than chance explains.
    """

    name = "habit"

    def __init__(self, weekdays: bool = True) -> None:
        super().__init__()
        if not isinstance(weekdays, bool | np.bool_):
            raise InputError(f"weekdays of habit must be true or false, not {weekdays!r}.")
        self.weekdays = bool(weekdays)
        self.parameters = {} if weekdays else {"weekdays": False}

    def _choose(self, diary: Diary, actions: Ints) -> None:
        _habit(tuple(diary), self.weekdays, actions)


class Always(_Scattered):
    """Always one option, given by its index in the menu. Index 0 is the shortest."""

    name, note = "always", ""

    def __init__(self, option: int = 0) -> None:
        super().__init__()
        self.option = self.parameters["option"] = whole("option", option, 0, MAX_OPTIONS - 1)

    def _choose(self, diary: Diary, actions: Ints) -> None:
        if self.option >= (size := diary.menus.shape[2]):
            raise InputError(f"{self} is not on this menu, whose options are 0 to {size - 1}.")
        actions[:] = self.option


@lean_kernel
def _best_rate(fields: tuple[Any, ...], actions: Ints) -> None:
    diary = Diary(*fields)
    for i in range(len(actions)):
        if is_due(diary, i):
            actions[i] = best_rate(diary.menus[0, i], diary.menus[1, i])


class _BestRate(_Scattered):
    """Always the option that is cheapest per day. The trip's `best-rate` plays as this."""

    name = "best-rate"

    def _choose(self, diary: Diary, actions: Ints) -> None:
        _best_rate(tuple(diary), actions)


class _OneEach(_Scattered):
    """For each listed calendar, an option of its own."""

    name = "best-single"
    note = "takes for each calendar the best option on those before it, and the shortest at first"

    def __init__(self, options: Ints) -> None:
        super().__init__()
        self.options = options

    def _on_rows(self, start: int, stop: int) -> "_OneEach":
        return _OneEach(self.options[start:stop])

    def _choose(self, diary: Diary, actions: Ints) -> None:
        actions[:] = self.options


class BestSingle(_Scattered):
    """Always one option: the one with the least mean ratio on earlier calendars, or on draws."""

    name, needs_fit = "best-single", True

    def _choose(self, diary: Diary, actions: Ints) -> None:
        self._check({})

    def _check(self, info: Info) -> NoReturn:
        raise InputError(
            "best-single is for scattered days, and has to choose its option on earlier calendars "
            "or draws: use it in evaluate, or name an option with always:option=N."
        )

    def fitted(self, setting: PermitSetting) -> Always:
        """`always` with the best option on the setting's calendars; of equals, the shortest."""
        best = Always(int(_single_ratios(setting).mean(axis=1).round(9).argmin()))
        menu = setting.menu
        chosen = f"always:option={best.option}" if menu is None else menu.names[best.option]
        best.note = f"chose {chosen}"
        return best

    def _walking_forward(self, setting: PermitSetting) -> _OneEach:
        """For a backtest that sets no calendars aside. The first gets the shortest option."""
        totals = _single_ratios(setting).cumsum(axis=1).round(9)
        return _OneEach(np.append(0, totals.argmin(axis=0)[:-1]))


def _single_ratios(setting: PermitSetting) -> np.ndarray:
    """The ratio of always buying each option, on each listed calendar or on draws."""
    count = _DRAWS if setting.calendars is None else len(setting.calendars)
    ratios, size = np.empty((setting.options, count)), copies_at_once(setting)
    for start in range(0, count, size):
        stop = min(start + size, count)
        episodes = setting.numbered(_KEY, start, stop, replayed=True)
        game = PermitGame(setting.rules("purchase"), stop - start, observed=False)
        for option in range(setting.options):
            game.load(episodes)
            while not game.state[:, DONE].all():
                game.advance(np.full(stop - start, option))
            ratios[option, start:stop] = game.state[:, RATIO]
    return ratios
