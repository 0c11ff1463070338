"""Keeping to one option on scattered days: a given one, or the one that has done best."""

from typing import NoReturn

import numpy as np

from baselines.algorithms.scattered import ScatteredPolicy
from baselines.policy import Info
from ski_env.permits.game import PermitGame, copies_at_once
from ski_env.permits.setting import PermitSetting
from ski_env.permits.state import Arrays
from ski_env.plumbing.checks import MAX_OPTIONS, Floats, InputError, Ints, whole

_DRAWS = 2000
"""The episodes on which `best-single` is chosen where there are no earlier calendars."""
_KEY = 2**63 - 1
"""The key of those draws, which no seed is likely to give."""
_NOT_FITTED = (
    "best-single is for scattered days, and has to choose its option on earlier calendars or "
    "draws: use it in evaluate, or name an option with always:option=N."
)


class Always(ScatteredPolicy):
    """Always one option, given by its index in the menu. Index 0 is the shortest."""

    name = "always"
    note = ""

    def __init__(self, option: int = 0) -> None:
        super().__init__()
        self.option = self.parameters["option"] = whole("option", option, 0, MAX_OPTIONS - 1)

    def choose_from(self, game: Arrays) -> Ints:
        if self.option >= (size := game.menus.shape[2]):
            raise InputError(f"{self} is not on this menu, whose options are 0 to {size - 1}.")
        return np.full(len(game.state), self.option)


class BestSingle(ScatteredPolicy):
    """Always one option: the one with the least mean ratio on earlier calendars, or on draws."""

    name = "best-single"
    needs_fit = True

    def choose_from(self, game: Arrays) -> NoReturn:
        raise InputError(_NOT_FITTED)

    def _check(self, info: Info) -> NoReturn:
        raise InputError(_NOT_FITTED)

    def fitted(self, setting: PermitSetting) -> Always:
        """`always` with the best option on the setting's calendars; of equals, the shortest."""
        best = Always(int(ratios_by_option(setting).mean(axis=1).round(9).argmin()))
        menu = setting.menu
        chosen = f"always:option={best.option}" if menu is None else menu.names[best.option]
        best.note = f"chose {chosen}"
        return best


def ratios_by_option(setting: PermitSetting) -> Floats:
    """The ratio of always buying each option, a row each, on the listed calendars or on draws."""
    count = _DRAWS if setting.calendars is None else len(setting.calendars)
    ratios, size = np.empty((setting.options, count)), copies_at_once(setting)
    for start in range(0, count, size):
        stop = min(start + size, count)
        episodes = setting.drawn(_KEY, start, stop)
        if setting.calendars is not None:  # they come in their order, and no forecast is read
            episodes.calendars[:] = setting.calendars[start:stop]
        game = PermitGame(setting.rules("purchase"), stop - start, observed=False)
        for option in range(setting.options):
            game.load(episodes)
            while not game.state["done"].all():
                game.advance(np.full(stop - start, option))
            ratios[option, start:stop] = game.state["ratio"]
    return ratios
