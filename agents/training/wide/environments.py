"""The environments of `--wide`: one for each size of menu, each dealing from the wide family."""

from typing import Any, ClassVar

import numpy as np

from agents.training.wide.calendars import draw_year
from agents.training.wide.menus import draw_menu
from ski_env.common.draws import subkey, uniform
from ski_env.permits.env import ParkingPermitVectorEnv
from ski_env.permits.setting import PermitEpisodes, PermitSetting
from ski_env.permits.state import Bits
from ski_env.plumbing.checks import Floats, InputError, Ints
from ski_env.plumbing.compiled import lean_kernel
from ski_env.trip.game import Game
from ski_env.trip.rules import COVERED, DAY, REWARD, SPENT, TRIP
from ski_env.trip.setting import Episodes, Setting
from ski_env.trip.vector import SkiRentalVectorEnv

MOST_OPTIONS, LONGEST = 15, 2000.0
"""On trips: the largest menu, and the most days of an option that does not last forever."""
MOST_PERMITS, LONGEST_PERMIT = 8, 400.0
"""The same on scattered days."""
SPELLS_SHARE = 0.3
"""The share of copies that play `spells` as it is."""
KEPT_YEARS = 0.15
"""The share of the other copies' episodes that keep its calendar and forecast."""
HOLD = 0.2
"""See `_HoldingGame`."""
_MENU, _YEAR, _KEEP = range(100, 103)  # what an episode's keys are for; the scenario's come first


def trip_environments(copies: int, arguments: dict[str, Any]) -> list[Any]:
    """The setting's trips on menus of every size."""
    return _of_each_size(_WideTrips, copies, MOST_OPTIONS, arguments)


def permit_environments(copies: int, arguments: dict[str, Any]) -> list[Any]:
    """Scattered days on menus of every size that the shield, if there is one, can serve."""
    most = int(min(arguments["robustness"] or MOST_PERMITS, MOST_PERMITS))
    if most < 2:
        raise InputError("A wide menu has at least 2 options, so robustness must be at least 2.")
    plain = int(SPELLS_SHARE * copies) if PermitSetting(**arguments).noisy else 0
    parts = _of_each_size(_WidePermits, copies - plain, most, arguments)
    if plain:
        parts.append(ParkingPermitVectorEnv(plain, autoreset_mode="SameStep", **arguments))
    return parts


def _of_each_size(kind: type, copies: int, most: int, arguments: dict[str, Any]) -> list[Any]:
    """Each size gets a copy if there are enough. Short menus, the usual kind, get the most."""
    sizes = np.arange(2, most + 1)[:copies]
    shares = (sizes**-1.25).cumsum()
    spare = np.diff(np.rint((copies - len(sizes)) * shares / shares[-1]), prepend=0)
    return [
        kind(1 + int(more), autoreset_mode="SameStep", **arguments | {"menu": [(1, 1)] * size})
        for size, more in zip(sizes, spare, strict=True)
    ]


@lean_kernel
def _deal_menus(
    keys: Ints, numbers: Ints, which: Ints, longest: float, days: Floats, costs: Floats
) -> None:
    for i in which:
        draw_menu(subkey(subkey(keys[i], numbers[i]), _MENU), longest, days[i], costs[i])


@lean_kernel
def _replace_years(
    keys: Ints, numbers: Ints, which: Ints, calendars: Bits, forecasts: Floats
) -> None:
    for i in which:
        key = subkey(keys[i], numbers[i])
        if uniform(key, _KEEP) >= KEPT_YEARS:
            draw_year(subkey(key, _YEAR), calendars[i], forecasts[i])


class _WideSetting(Setting):
    """Of the menu that it is given, it keeps only the size."""

    def __init__(self, **arguments: Any) -> None:
        self._plain = Setting(**arguments)
        super().__init__(**arguments)
        self.menu = None

    def deal(self, keys: Ints, numbers: Ints, which: Ints, episodes: Episodes) -> None:
        self._plain.deal(keys, numbers, which, episodes)
        _deal_menus(keys, numbers, which, LONGEST, episodes.days, episodes.costs)


class _WidePermitSetting(PermitSetting):
    """Likewise. It also widens the calendars, unless they are a user's own."""

    def __init__(self, **arguments: Any) -> None:
        self._plain = PermitSetting(**arguments)
        super().__init__(**arguments)
        self.menu = None

    def deal(self, keys: Ints, numbers: Ints, which: Ints, episodes: PermitEpisodes) -> None:
        self._plain.deal(keys, numbers, which, episodes)
        _deal_menus(keys, numbers, which, LONGEST_PERMIT, episodes.days, episodes.costs)
        if self.noisy:
            _replace_years(keys, numbers, which, episodes.calendars, episodes.forecasts)


class _HoldingGame(Game):
    """A step buys its option again and again, until the days covered have grown by `HOLD`.

    Otherwise, on a menu such as a day or a year, an episode is hundreds of steps of which none
    matters. The agent then learns to buy the year with a small chance every day, and its likeliest
    action, which is what it plays, is never to buy. A shield judges each purchase, so it ends this.
    """

    def _advance(self, actions: Ints) -> int:
        if self.rho or (self.setting.step, self.setting.reward) != ("purchase", "cost"):
            return super()._advance(actions)
        days, costs = self.menus[:, self.everyone, actions]
        covered = self.state[:, COVERED]
        more = np.minimum(HOLD * covered, self.state[:, TRIP] - covered - 1) // days
        self.state[:, [DAY, COVERED]] += (more * np.where(more, days, 0))[:, None]
        self.state[:, SPENT] += more * costs
        refused = super()._advance(actions)
        self.state[:, REWARD] *= 1 + more
        return refused


class _WideTrips(SkiRentalVectorEnv):
    _setting_type: ClassVar[Any] = _WideSetting
    _game_type: ClassVar[Any] = _HoldingGame


class _WidePermits(ParkingPermitVectorEnv):
    _setting_type: ClassVar[Any] = _WidePermitSetting
