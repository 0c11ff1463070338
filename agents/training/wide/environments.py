"""The environments of `--wide`: one for each size of menu, each dealing from the wide family."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from gymnasium.vector import VectorWrapper

from agents.training.wide.calendars import draw_year
from agents.training.wide.menus import draw_menu
from ski_env.common.draws import subkey, uniform
from ski_env.common.setting import Variant
from ski_env.permits.setting import PermitEpisodes, PermitSetting
from ski_env.permits.vector import ParkingPermitVectorEnv
from ski_env.plumbing.checks import InputError, Ints
from ski_env.plumbing.compiled import lean_kernel
from ski_env.problems import PERMITS, problem_of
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
"""By what share the days covered grow in one step of `HeldChoices`."""
_MENU, _YEAR, _KEEP = range(100, 103)  # what an episode's keys are for; the scenario's come first


def wide_environments(copies: int, arguments: dict[str, Any]) -> list[Any]:
    """Vector environments with so many copies in all, on menus of every size."""
    if problem_of(arguments) == PERMITS:
        return _permit_environments(copies, arguments)
    redraw = partial(_redraw_menus, LONGEST)
    return [
        HeldChoices(SkiRentalVectorEnv(count, **_widened(arguments, options, redraw)))
        for options, count in _sizes(copies, MOST_OPTIONS)
    ]


def _permit_environments(copies: int, arguments: dict[str, Any]) -> list[Any]:
    """Scattered days on menus of every size that the shield, if there is one, can serve."""
    most = int(min(arguments["robustness"] or MOST_PERMITS, MOST_PERMITS))
    if most < 2:
        raise InputError("A wide menu has at least 2 options, so robustness must be at least 2.")
    redraw: Any
    if PermitSetting(**arguments).noisy:
        plain, redraw = int(SPELLS_SHARE * copies), _redraw_years
    else:  # a user's own calendars stay as they are
        plain, redraw = 0, partial(_redraw_menus, LONGEST_PERMIT)
    parts = [
        ParkingPermitVectorEnv(count, **_widened(arguments, options, redraw))
        for options, count in _sizes(copies - plain, most)
    ]
    if plain:
        parts.append(ParkingPermitVectorEnv(plain, autoreset_mode="SameStep", **arguments))
    return parts


def _sizes(copies: int, most: int) -> Iterator[tuple[int, int]]:
    """Each size of menu with its copies. Short menus, the usual kind, get the most."""
    sizes = np.arange(2, most + 1)[:copies]
    shares = (sizes**-1.25).cumsum()
    spare = np.diff(np.rint((copies - len(sizes)) * shares / shares[-1]), prepend=0)
    return ((int(size), 1 + int(more)) for size, more in zip(sizes, spare, strict=True))


def _widened(arguments: dict[str, Any], options: int, redraw: Any) -> dict[str, Any]:
    """A vector environment's arguments, with the wide variant of their scenario."""
    scenario = Variant(arguments["scenario"], options, redraw)
    return arguments | {"scenario": scenario, "menu": None, "autoreset_mode": "SameStep"}


@lean_kernel
def _redraw_menus(longest: float, keys: Ints, numbers: Ints, which: Ints, episodes: Any) -> None:
    for i in which:
        key = subkey(keys[i], numbers[i])
        draw_menu(subkey(key, _MENU), longest, episodes.days[i], episodes.costs[i])


@lean_kernel
def _redraw_years(keys: Ints, numbers: Ints, which: Ints, episodes: PermitEpisodes) -> None:
    _redraw_menus(LONGEST_PERMIT, keys, numbers, which, episodes)
    for i in which:
        key = subkey(keys[i], numbers[i])
        if uniform(key, _KEEP) >= KEPT_YEARS:
            draw_year(subkey(key, _YEAR), episodes.calendars[i], episodes.forecasts[i])


class HeldChoices(VectorWrapper):
    """A step buys its option again and again, until the days covered have grown by `HOLD`.

    Otherwise, on a menu such as a day or a year, an episode is hundreds of steps of which none
    matters. The agent then learns to buy the year with a small chance every day, and its likeliest
    action, which is what it plays, is never to buy. A shield judges each purchase, so it ends this.
    """

    def __init__(self, env: SkiRentalVectorEnv) -> None:
        super().__init__(env)
        self.setting, self.game, self.action_masks = env.setting, env.game, env.action_masks

    def step(self, actions: Ints) -> Any:
        setting, state = self.setting, self.game.state
        if setting.robustness or (setting.step, setting.reward) != ("purchase", "cost"):
            return self.env.step(actions)
        # All but the last purchase are made here at once, short of the trip's end.
        days, costs = self.game.menus[:, self.game.everyone, actions]
        more = np.minimum(HOLD * state["covered"], state["trip"] - state["covered"] - 1) // days
        skipped = more * np.where(more, days, 0)  # an option may last for infinitely many days
        state["day"] += skipped.astype(np.int64)
        state["covered"] += skipped
        state["spent"] += more * costs
        observations, rewards, *rest = self.env.step(actions)
        return observations, rewards * (1 + more), *rest
