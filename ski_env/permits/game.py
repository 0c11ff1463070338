"""Copies of scattered days in play. The single and the vector environment are views of this."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ski_env.common.game import BaseGame
from ski_env.common.state import COSTS, DAYS, MASK, MAX_CELLS, REWARDS
from ski_env.optima import permits as optimum
from ski_env.permits import rules, shield
from ski_env.permits.given import checked_calendar, checked_forecasts
from ski_env.permits.observation import GLOBALS, PER_OPTION
from ski_env.permits.quotes import WINDOW
from ski_env.permits.setting import PermitEpisodes, PermitSetting
from ski_env.permits.state import PLANES, STATE, STATISTICS, Arrays
from ski_env.plumbing.checks import Bits, Floats, InputError, Ints

PINS = ("menu", "calendar", "forecast")
CELLS_A_DAY = PLANES + 2
"""About how many numbers a copy holds for each day of the horizon."""
LONG_HORIZON, FRESH_INFOS = 4096, 8
"""Past this horizon, copying the forecast into every info would make an episode's time grow with
its square. So after an episode's first few, which Gymnasium's checkers require to share no array,
its infos share one read-only copy."""


def new_arrays(
    copies: int, options: int, horizon: int, robustness: float, observed: bool
) -> Arrays:
    """Blank arrays for so many copies."""
    if copies * (CELLS_A_DAY * horizon + PER_OPTION * options) > MAX_CELLS:
        raise InputError(
            f"On scattered days, copies times horizon is limited to about "
            f"{MAX_CELLS // CELLS_A_DAY:,}. Use fewer copies or a shorter horizon."
        )
    features = GLOBALS + PER_OPTION * options if observed else 0
    return Arrays(
        menus=np.zeros((2, copies, options)),
        useful=np.ones((copies, options), np.int8),
        forecasts=np.zeros((copies, horizon)),
        history=np.zeros((copies, horizon), np.int8),
        tables=np.zeros((copies, PLANES, horizon + 1)),
        statistics=np.zeros(copies, STATISTICS),
        state=np.zeros(copies, STATE),
        observations=np.zeros((copies, features), np.float32),
        masks=np.ones((2, copies, options), np.int8),
        scratch=np.zeros((3, max(options, WINDOW + 1))),
        robustness=robustness,
    )


def copies_at_once(setting: PermitSetting) -> int:
    """How many episodes to play side by side: about 50 MB of them, or fewer."""
    return max(1, min(2048, 2**20 // (setting.horizon + 2 * setting.options)))


def optima(episodes: PermitEpisodes) -> Floats:
    """opt(t) of each episode, for t from 0 to the horizon."""
    tables = np.zeros((len(episodes.days), episodes.calendars.shape[1] + 1))
    optimum.tabulate(episodes.days, episodes.costs, episodes.calendars, tables)
    return tables


class PermitGame(BaseGame):
    """The arrays that `rules` works on, for some copies of a setting.

    With `observed=False` it works out no observations, for policies that read none.
    """

    setting: PermitSetting

    def __init__(
        self, setting: PermitSetting, copies: int, record: bool = False, observed: bool = True
    ) -> None:
        super().__init__(setting, copies, record, STATE)
        robustness = setting.robustness or 0.0
        blank = new_arrays(copies, setting.options, setting.horizon, robustness, observed)
        self.arrays = blank._replace(menus=self.menus, state=self.state, masks=self.masks)
        self.fields = tuple(self.arrays)
        self.observations = self.arrays.observations
        self._calendars = np.zeros((copies, setting.horizon), np.int8)
        self._jump, self._reward = setting.step == "purchase", REWARDS.index(setting.reward)
        self._shown: Floats = np.empty(0)
        self._fresh = FRESH_INFOS

    def restart(self, which: Ints, pins: Mapping[str, Any] | None = None) -> None:
        """Begin these copies' next episodes. `pins` are the checked options of `reset`."""
        pins, forecasts = pins or {}, self.arrays.forecasts
        self.done[which] = True  # so that a bad episode leaves none under way
        episodes = PermitEpisodes(self.menus[DAYS], self.menus[COSTS], self._calendars, forecasts)
        self.setting.deal(self.keys, self.numbers, which, episodes)
        menu = pins.get("menu", self.setting.menu)
        if menu is not None:
            self.menus[DAYS, which], self.menus[COSTS, which] = menu.arrays
        for key, rows in ("calendar", self._calendars), ("forecast", forecasts):
            if key in pins:
                rows[which] = np.broadcast_to(pins[key], rows.shape)[which]
        self._begin(which)
        self._begin_records(which, menu)

    def load(self, episodes: PermitEpisodes) -> None:
        """Begin these episodes, one a copy."""
        self.menus[DAYS], self.menus[COSTS], self._calendars[:], self.arrays.forecasts[:] = episodes
        self._begin(self.everyone)
        self._begin_records(self.everyone, None)

    def _begin(self, which: Ints) -> None:
        self._fresh = FRESH_INFOS
        i = rules.begin(self.fields, self._calendars, self._jump, which)
        if i >= 0:
            self.done[which] = True
            raise shield.out_of_reach(self.arrays.robustness, int(self.arrays.useful[i].sum()))

    def _advance(self, actions: Ints) -> int:
        return rules.advance(self.fields, self._calendars, self._jump, self._reward, actions)

    def _forecast(self, i: int) -> Floats:
        """The forecast for copy i's info; see `LONG_HORIZON`."""
        if self.setting.horizon <= LONG_HORIZON or self.copies > 1:
            return self.arrays.forecasts[i].copy()
        if self._fresh:
            self._shown, self._fresh = self.arrays.forecasts[i].copy(), self._fresh - 1
        self._shown.flags.writeable = False
        return self._shown

    def info(self, i: int) -> dict[str, Any]:
        """Copy i's info."""
        day, covered, spent, ratio, needed = self.state.item(i)[:5]
        return {
            "day": day,
            "covered": covered,
            "spent": spent,
            "ratio": ratio,
            "needed": needed,
            "history": self.arrays.history[i].copy(),
            "forecast": self._forecast(i),
            "horizon": self.setting.horizon,
            "durations": self.menus[DAYS, i].copy(),
            "costs": self.menus[COSTS, i].copy(),
            "action_mask": self.masks[MASK, i].copy(),
        }

    def infos(self, shared_forecasts: bool = False) -> dict[str, Any]:
        """The same for all copies, a row each. Shared forecasts are a view, until a restart."""
        state, forecasts = self.state, self.arrays.forecasts
        return {
            "day": state["day"].copy(),
            "covered": state["covered"].copy(),
            "spent": state["spent"].copy(),
            "ratio": state["ratio"].copy(),
            "needed": state["needed"].copy(),
            "history": self.arrays.history.copy(),
            "forecast": read_only(forecasts) if shared_forecasts else forecasts.copy(),
            "horizon": np.full(self.copies, self.setting.horizon),
            "durations": self.menus[DAYS].copy(),
            "costs": self.menus[COSTS].copy(),
            "action_mask": self.masks[MASK].copy(),
        }

    def batch_infos(self) -> dict[str, Any]:
        return self.infos(shared_forecasts=True) | {"done": self.done.copy()}

    def pins(self, options: Mapping[str, Any] | None) -> dict[str, Any]:
        """Check the options of `reset`. Calendar and forecast may each have a row per copy."""
        pins = dict(self._given_pins(options, PINS))
        if "calendar" in pins:
            pins["calendar"] = self._pinned_calendars(pins["calendar"])
        if "forecast" in pins:
            pins["forecast"] = checked_forecasts(
                pins["forecast"], self.copies, self.setting.horizon
            )
        return pins

    def _pinned_calendars(self, given: Any) -> Bits:
        is_list = isinstance(given, list | tuple | np.ndarray) and np.iterable(given)
        several = is_list and len(given) > 0 and np.iterable(given[0])
        rows = [
            checked_calendar(row, self.setting.horizon) for row in (given if several else [given])
        ]
        if len(rows) not in (1, self.copies):
            raise InputError("Give one calendar, or one for each copy.")
        return np.array(rows)


def read_only(array: Any) -> Any:
    """A view that cannot be written through."""
    view = array.view()
    view.flags.writeable = False
    return view
