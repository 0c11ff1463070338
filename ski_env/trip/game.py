"""Copies of the trip in play. The single and the vector environment are both views of this."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ski_env.common.game import BaseGame
from ski_env.common.state import COSTS, DAYS, MASK, MAX_CELLS, REWARDS
from ski_env.plumbing.checks import Floats, InputError, Ints, as_durations, as_predictions
from ski_env.trip import rules, shield
from ski_env.trip.observation import observation_space
from ski_env.trip.setting import Episodes, Setting
from ski_env.trip.state import OPT, STATE, Arrays, Fields

PINS = ("menu", "days", "prediction")


class Game(BaseGame):
    """The arrays that `rules` works on, for some copies of a setting."""

    setting: Setting

    def __init__(self, setting: Setting, copies: int, record: bool = False) -> None:
        super().__init__(setting, copies, record, STATE)
        # Table 0 is the fixed menu's, and table i + 1 that of a menu which is copy i's alone.
        self.tables = self._new_tables(1 if setting.menu is not None else copies + 1)
        self.state["table"] = self.everyone + 1 if setting.menu is None else 0
        self._horizons = np.full(copies, setting.horizon)
        self._trips, self._predictions = np.zeros((2, copies), np.int64)
        self._logs = np.zeros((copies, 2, setting.options))
        (size,) = observation_space(setting.options).shape
        self.observations = np.zeros((copies, size), np.float32)
        if setting.menu is not None:
            self.menus[DAYS], self.menus[COSTS] = setting.menu.arrays
            self._prepare(self.everyone[:1])

    @cached_property
    def _fields(self) -> Fields:
        arrays = Arrays(
            menus=self.menus,
            logs=self._logs,
            tables=self.tables,
            state=self.state,
            observations=self.observations,
            masks=self.masks,
            robustness=self.setting.robustness or 0.0,
            jump=self.setting.step == "purchase",
            reward_kind=REWARDS.index(self.setting.reward),
        )
        return tuple(arrays)

    def _new_tables(self, count: int) -> Floats:
        shape = count, 2 if self.setting.robustness else 1, self.setting.horizon + 1
        if shape[0] * shape[1] * shape[2] > MAX_CELLS:
            raise InputError(
                f"With a menu for each copy, copies times horizon is limited to about "
                f"{MAX_CELLS // shape[1]:,}. Use fewer copies, a shorter horizon or one fixed menu."
            )
        return np.empty(shape)

    def _prepare(self, which: Ints) -> None:
        i = rules.prepare(self._fields, which)
        if i >= 0:
            self.done[which] = True
            opt = self.tables[self.state["table"][i], OPT]
            least = shield.least_robustness(self.menus[DAYS, i], self.menus[COSTS, i], opt)
            raise shield.out_of_reach(self.setting.robustness or 0.0, least, self.setting.horizon)

    def restart(self, which: Ints, pins: Mapping[str, Any] | None = None) -> None:
        """Begin these copies' next episodes. `pins` are the checked options of `reset`."""
        pins = pins or {}
        pinned = pins.get("menu")
        self._trips[:], self._predictions[:] = pins.get("days", 0), pins.get("prediction", 0)
        episodes = Episodes(self.menus[DAYS], self.menus[COSTS], self._trips, self._predictions)
        self.setting.deal(self.keys, self.numbers, which, episodes)
        menu = self.setting.menu if pinned is None else pinned
        if menu is not None:
            self.menus[DAYS, which], self.menus[COSTS, which] = menu.arrays
        self._begin(which, own_menus=pinned is not None or menu is None)
        self._begin_records(which, menu)

    def load(self, episodes: Episodes, which: Ints | None = None) -> None:
        """Begin these episodes, one a copy; or only those in the rows `which`."""
        rows = self.everyone if which is None else which
        self._trips[:], self._predictions[:] = episodes.trips, episodes.predictions
        self.menus[DAYS, rows], self.menus[COSTS, rows] = episodes.days[rows], episodes.costs[rows]
        menu = self.setting.menu
        shared = menu is not None and (self.menus[:, rows] == np.array(menu.arrays)[:, None]).all()
        self._begin(rows, own_menus=not shared)

    def _begin(self, which: Ints, own_menus: bool) -> None:
        if own_menus and len(self.tables) == 1:  # the first menu to differ from the fixed one
            tables = self._new_tables(self.copies + 1)
            tables[0], self.tables = self.tables[0], tables
            vars(self).pop("_fields", None)
        if self.setting.menu is not None:
            self.state["table"][which] = which + 1 if own_menus else 0
        if own_menus:
            self._prepare(which)
        rules.begin(self._fields, which, self._trips, self._predictions)

    def move_to(self, covered: Floats, spent: Floats) -> None:
        """Put each copy on the first day that is not covered, with so much spent."""
        rules.move_to(self._fields, covered, spent)

    def _advance(self, actions: Ints) -> int:
        return rules.advance(self._fields, actions)

    def info(self, i: int) -> dict[str, Any]:
        """Copy i's info."""
        day, covered, spent, ratio, prediction = self.state.item(i)[:5]
        menu = self.menus[:, i].copy()
        return {
            "day": day,
            "covered": covered,
            "spent": spent,
            "ratio": ratio,
            "prediction": prediction,
            "horizon": self.setting.horizon,
            "durations": menu[DAYS],
            "costs": menu[COSTS],
            "action_mask": self.masks[MASK, i].copy(),
        }

    def infos(self) -> dict[str, Any]:
        """The same for all copies, each value an array with a row per copy."""
        state = self.state
        return {
            "day": state["day"].copy(),
            "covered": state["covered"].copy(),
            "spent": state["spent"].copy(),
            "ratio": state["ratio"].copy(),
            "prediction": state["prediction"].copy(),
            "horizon": self._horizons.copy(),
            "durations": self.menus[DAYS].copy(),
            "costs": self.menus[COSTS].copy(),
            "action_mask": self.masks[MASK].copy(),
        }

    def pins(self, options: Mapping[str, Any] | None) -> dict[str, Any]:
        """Check the options of `reset`. Days and prediction may each have a value per copy."""
        pins = dict(self._given_pins(options, PINS))
        for key, checked in ("days", as_durations), ("prediction", as_predictions):
            if key in pins:
                pins[key] = checked(np.ravel(pins[key]))
                if len(pins[key]) not in (1, self.copies):
                    raise InputError(f"Give {key} as one number, or one for each copy.")
        if "days" in pins and pins["days"].max() > self.setting.horizon:
            raise InputError(
                f"A trip of {pins['days'].max():,} days is past the horizon of "
                f"{self.setting.horizon:,}. Make the environment with a larger `horizon=`."
            )
        return pins
