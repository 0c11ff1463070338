"""The arguments of scattered days, checked: where episodes come from and by which rules."""

import copy
import inspect
from typing import Any, NamedTuple, Self

import numpy as np

from ski_env.common.given import as_calendars, as_menu
from ski_env.common.own_scenario import OwnScenario, is_own
from ski_env.menu import Menu
from ski_env.permits import scenarios, shield
from ski_env.permits.given import checked_calendar, checked_forecasts, from_earlier, stacked
from ski_env.permits.state import Bits
from ski_env.plumbing.checks import Floats, InputError, Ints, known_arguments, number, one_of, whole
from ski_env.trip.scenarios import SCENARIOS
from ski_env.trip.setting import REWARDS, STEPS
from ski_env.trip.shield import as_robustness

SPELLS = "spells"
HORIZON = 365


class PermitEpisodes(NamedTuple):
    """N episodes: menus as (N, options) arrays, calendars and forecasts as (N, horizon) ones."""

    days: Floats
    costs: Floats
    calendars: Bits
    forecasts: Floats


class PermitSetting:
    """The arguments of `ParkingPermitEnv`, which documents them.

    Attributes:
        calendars: The listed calendars, a row each; or None if the scenario draws them.
        forecasts: Their forecasts, likewise.
    """

    def __init__(
        self,
        scenario: Any = SPELLS,
        sigma: float | None = None,
        menu: Any = None,
        calendars: Any = None,
        forecasts: Any = None,
        horizon: int | None = None,
        step: str = "day",
        reward: str = "cost",
        robustness: float | None = None,
        **misspelt: Any,
    ) -> None:
        for name in {"durations", "predictions"} & set(misspelt):
            raise InputError(f"{name} are for one unbroken trip; scattered days take calendars.")
        known_arguments("argument", misspelt, ARGUMENTS)
        if isinstance(scenario, str) and scenario in SCENARIOS:
            raise InputError(
                f"The scenario {scenario!r} draws unbroken trips. On scattered days, the scenario "
                f"is {SPELLS!r} or a function of your own."
            )
        self._own = None
        if is_own(scenario):
            self._own = OwnScenario(scenario, "(menu, calendar, forecast)")
        self.scenario = self._own.name if self._own else one_of("scenario", scenario, [SPELLS])
        self.step = one_of("step", step, STEPS)
        self.reward = one_of("reward", reward, REWARDS)
        self.robustness = as_robustness(robustness)
        self.menu: Menu | None = None if menu is None else as_menu(menu)
        drawn_options = self._own.options if self._own else scenarios.OPTIONS
        self.options = drawn_options if self.menu is None else len(self.menu)

        self.noisy = self._own is None and calendars is None
        """Whether calendars and forecasts are those of `spells`."""
        if sigma is not None and not self.noisy:
            raise InputError(f"sigma is the forecast's noise in {SPELLS!r}, and has no use here.")
        self.sigma = scenarios.SIGMA if sigma is None else number("sigma", sigma, 0, 1)
        self._wild = scenarios.WILD_SHARE

        horizon = None if horizon is None else whole("horizon", horizon)
        self.calendars: Bits | None = None
        self.forecasts: Floats | None = None
        self.learned = calendars is not None and forecasts is None
        """Whether each calendar's forecast is learned from the calendars before it."""
        if calendars is not None:
            self.calendars = stacked(as_calendars(calendars), horizon)
            shape = _, horizon = self.calendars.shape
            self.forecasts = (
                from_earlier(self.calendars)
                if self.learned
                else np.broadcast_to(checked_forecasts(forecasts, *shape).copy(), shape)
            )
        elif forecasts is not None:
            raise InputError("forecasts need the calendars that they forecast.")
        self.horizon: int = horizon or HORIZON

        if self.robustness is not None and (self.menu is not None or self._own is None):
            least = scenarios.OPTIONS if self.menu is None else useful_options(self.menu)
            if self.robustness < least:
                raise shield.out_of_reach(self.robustness, least)

    def arguments(self) -> dict[str, Any]:
        """The plain-data arguments that make an equal setting."""
        forecasts = None if self.learned else self.forecasts
        return {
            "scenario": self.scenario if self._own is None else self._own.plain(),
            "sigma": self.sigma if self.noisy else None,
            "menu": None if self.menu is None else [list(pair) for pair in self.menu.pairs()],
            "calendars": None if self.calendars is None else self.calendars.tolist(),
            "forecasts": None if forecasts is None else forecasts.tolist(),
            "horizon": self.horizon,
            "step": self.step,
            "reward": self.reward,
            "robustness": self.robustness,
        }

    def replace(self, **changes: Any) -> Self:
        """A setting with some arguments changed."""
        return type(self)(**self.arguments() | changes)

    def rules(self, step: str) -> Self:
        """The same rules in another step mode, for episodes that the caller supplies."""
        other = self.listing(None, None)
        other.step, other.reward = step, "cost"
        return other

    def listing(self, calendars: Bits | None, forecasts: Floats | None) -> Self:
        """The same with other listed calendars, which are checked already."""
        other = copy.copy(self)
        other.calendars, other.forecasts = calendars, forecasts
        return other

    def truthful(self) -> Self:
        """The same episodes of `spells`, with the true chances as their forecasts."""
        other = copy.copy(self)
        other.sigma = other._wild = 0.0
        return other

    def blank(self, count: int) -> PermitEpisodes:
        """Episodes to be dealt: the fixed menu, if there is one, and zeros."""
        days, costs = np.zeros((2, count, self.options))
        if self.menu is not None:
            days[:], costs[:] = self.menu.arrays
        shape = count, self.horizon
        return PermitEpisodes(days, costs, np.zeros(shape, np.int8), np.zeros(shape))

    def numbered(self, key: int, start: int, stop: int, replayed: bool = False) -> PermitEpisodes:
        """Episodes start..stop-1 of a key. If `replayed`, listed calendars come in their order."""
        episodes, count = self.blank(stop - start), stop - start
        self.deal(np.full(count, key), np.arange(start, stop), np.arange(count), episodes)
        if replayed and self.calendars is not None and self.forecasts is not None:
            episodes.calendars[:] = self.calendars[start:stop]
            episodes.forecasts[:] = self.forecasts[start:stop]
        return episodes

    def deal(self, keys: Ints, numbers: Ints, which: Ints, episodes: PermitEpisodes) -> None:
        """For each i in `which`, draw episode `numbers[i]` of `keys[i]` into row i.

        That number then counts on by one. A fixed menu is left to the caller.
        """
        days, costs, calendars, forecasts = episodes
        if self._own is not None:
            for i in which.tolist():
                self._deal_own(self._own, int(keys[i]), int(numbers[i]), episodes, i)
        elif self.menu is None:
            scenarios.deal_menus(keys, numbers, which, days, costs)
        if self.calendars is not None and self.forecasts is not None:
            rows = np.empty(len(which), np.int64)
            scenarios.pick_rows(keys, numbers, which, len(self.calendars), rows)
            calendars[which], forecasts[which] = self.calendars[rows], self.forecasts[rows]
        elif self._own is None:
            scenarios.deal_years(keys, numbers, which, self.sigma, self._wild, calendars, forecasts)
        numbers[which] += 1

    def _deal_own(
        self, own: OwnScenario, key: int, n: int, episodes: PermitEpisodes, i: int
    ) -> None:
        menu, calendar, forecast = own.draw(key, n)
        if self.menu is None:
            episodes.days[i], episodes.costs[i] = menu.arrays
        if self.calendars is None:
            with own.blamed():
                episodes.calendars[i] = checked_calendar(calendar, self.horizon)
                episodes.forecasts[i] = checked_forecasts(forecast, 1, self.horizon)


def useful_options(menu: Any) -> int:
    """K: the number of options that `meyerson` may buy, which is also its guarantee.

    An option is of no use if one that is at least as long costs no more, or if a shorter one,
    repeated, covers its days for less.

    Example:
        >>> useful_options([(1, 2), (7, 15), (30, 40)])
        2
    """
    days, costs = as_menu(menu).arrays
    return shield.mark_useful(days, costs, np.empty(len(days), np.int8))


ARGUMENTS = tuple(inspect.signature(PermitSetting).parameters)[:-1]
