"""Copies of the trip in play. The single and the vector environment are both views of this."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ski_env.common.game import MAX_CELLS, Copies
from ski_env.plumbing.checks import Floats, InputError, Ints, as_durations, as_predictions
from ski_env.trip import rules, shield
from ski_env.trip.observation import observation_space
from ski_env.trip.rules import COVERED, DAY, DONE, MASK, PREDICTION, RATIO, SPENT, TABLE
from ski_env.trip.setting import REWARDS, Episodes, Setting

PINS = ("menu", "days", "prediction")


class Game(Copies):
    """The arrays that `rules` works on, for some copies of a setting."""

    setting: Setting

    def __init__(self, setting: Setting, copies: int, record: bool = False) -> None:
        super().__init__(setting, copies, record, rules.STATE_SIZE)
        self.rho = setting.robustness or 0.0
        # Table 0 is the fixed menu's, and table i + 1 that of a menu which is copy i's alone.
        self.tables = self._new_tables(1 if setting.menu is not None else copies + 1)
        self.state[:, TABLE] = self.everyone + 1 if setting.menu is None else 0
        self._horizons = np.full(copies, setting.horizon)
        self._trips, self._predictions = np.zeros((2, copies), np.int64)
        self._logs = np.zeros((copies, 2, setting.options))
        (size,) = observation_space(setting.options).shape
        self.observations = np.zeros((copies, size), np.float32)
        if setting.menu is not None:
            self.menus[:, 0] = setting.menu.arrays
            self._prepare(self.everyone[:1])

    @cached_property
    def _board(self) -> tuple[Any, ...]:
        board = rules._Board(
            menus=self.menus,
            logs=self._logs,
            tables=self.tables,
            state=self.state,
            observations=self.observations,
            masks=self.masks,
            rho=self.rho,
            jump=self.setting.step == "purchase",
            reward=REWARDS.index(self.setting.reward),
        )
        return tuple(board)

    def _new_tables(self, count: int) -> Floats:
        shape = count, 2 if self.rho else 1, self.setting.horizon + 1
        if shape[0] * shape[1] * shape[2] > MAX_CELLS:
            raise InputError(
                f"With a menu for each copy, copies times horizon is limited to about "
                f"{MAX_CELLS // shape[1]:,}. Use fewer copies, a shorter horizon or one fixed menu."
            )
        return np.empty(shape)

    def _prepare(self, which: Ints) -> None:
        i = rules.prepare(self._board, which)
        if i >= 0:
            self.state[which, DONE] = 1
            opt = self.tables[int(self.state[i, TABLE]), rules.OPT]
            least = shield.least_robustness(self.menus[0, i], self.menus[1, i], opt)
            raise shield.out_of_reach(self.rho, least, self.setting.horizon)

    def restart(self, which: Ints, pins: Mapping[str, Any] | None = None) -> None:
        """Begin these copies' next episodes. `pins` are the checked options of `reset`."""
        pins = pins or {}
        pinned = pins.get("menu")
        self._trips[:], self._predictions[:] = pins.get("days", 0), pins.get("prediction", 0)
        episodes = Episodes(self.menus[0], self.menus[1], self._trips, self._predictions)
        self.setting.deal(self.keys, self.numbers, which, episodes)
        menu = self.setting.menu if pinned is None else pinned
        if menu is not None:
            self.menus[0, which], self.menus[1, which] = menu.arrays
        self._begin(which, own_menus=pinned is not None or menu is None)
        self._begin_records(which, menu)

    def load(self, episodes: Episodes, which: Ints | None = None) -> None:
        """Begin these episodes, one a copy; or only those in the rows `which`."""
        rows = self.everyone if which is None else which
        self._trips[:], self._predictions[:] = episodes.trips, episodes.predictions
        self.menus[0, rows], self.menus[1, rows] = episodes.days[rows], episodes.costs[rows]
        menu = self.setting.menu
        shared = menu is not None and (self.menus[:, rows] == np.array(menu.arrays)[:, None]).all()
        self._begin(rows, own_menus=not shared)

    def _begin(self, which: Ints, own_menus: bool) -> None:
        if own_menus and len(self.tables) == 1:
            tables = self._new_tables(self.copies + 1)
            tables[0], self.tables = self.tables[0], tables
            vars(self).pop("_board", None)
        if self.setting.menu is not None:
            self.state[which, TABLE] = which + 1 if own_menus else 0
        if own_menus:
            self._prepare(which)
        rules.begin(self._board, which, self._trips, self._predictions)

    def move_to(self, covered: Floats, spent: Floats) -> None:
        """Set the observations and allowed options to those of another point in the episodes."""
        rules.move_to(self._board, covered, spent)

    def _advance(self, actions: Ints) -> int:
        return rules.advance(self._board, actions)

    def info(self, i: int) -> dict[str, Any]:
        """Copy i's info."""
        day, covered, spent, ratio, prediction = self.state[i].tolist()[:5]
        menu = self.menus[:, i].copy()
        return {
            "day": int(day),
            "covered": covered,
            "spent": spent,
            "ratio": ratio,
            "prediction": int(prediction),
            "horizon": self.setting.horizon,
            "durations": menu[0],
            "costs": menu[1],
            "action_mask": self.masks[MASK, i].copy(),
        }

    def infos(self) -> dict[str, Any]:
        """The same for all copies, each value an array with a row per copy."""
        state = self.state
        return {
            "day": state[:, DAY].astype(np.int64),
            "covered": state[:, COVERED].copy(),
            "spent": state[:, SPENT].copy(),
            "ratio": state[:, RATIO].copy(),
            "prediction": state[:, PREDICTION].astype(np.int64),
            "horizon": self._horizons.copy(),
            "durations": self.menus[0].copy(),
            "costs": self.menus[1].copy(),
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
