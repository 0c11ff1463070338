"""The arguments of scattered days, checked: where episodes come from and by which rules."""

import copy
from typing import Any, NamedTuple, Self

import numpy as np

from ski_env.common.given import as_calendars, as_menu
from ski_env.common.setting import BaseSetting
from ski_env.permits import scenarios, shield
from ski_env.permits.given import checked_calendar, checked_forecasts, from_earlier, stacked
from ski_env.plumbing.checks import Bits, Floats, InputError, Ints, known_arguments, number, whole
from ski_env.problems import SPELLS
from ski_env.trip.scenarios import SCENARIOS

HORIZON = 365


class PermitEpisodes(NamedTuple):
    """N episodes: menus as (N, options) arrays, calendars and forecasts as (N, horizon) ones."""

    days: Floats
    costs: Floats
    calendars: Bits
    forecasts: Floats


class PermitSetting(BaseSetting):
    """The arguments of `ParkingPermitEnv`, which documents them.

    Attributes:
        calendars: The listed calendars, a row each; or None if the scenario draws them.
        forecasts: A forecast for each of those, or None.
    """

    scenario_names = (SPELLS,)
    returns = "(menu, calendar, forecast)"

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
        super().__init__(scenario, menu, step, reward, robustness)
        self.options = self._menu_size(scenarios.OPTIONS)
        self.noisy = self._own is None and calendars is None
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
        self.horizon = horizon or HORIZON

        # Menus that a function draws are checked as each is met.
        if self.robustness is not None and (self.menu or not (self._own or self._variant)):
            least = scenarios.OPTIONS if self.menu is None else useful_options(self.menu)
            if self.robustness < least:
                raise shield.out_of_reach(self.robustness, least)

    def _listed_arguments(self) -> dict[str, Any]:
        forecasts = None if self.learned else self.forecasts
        return {
            "calendars": None if self.calendars is None else self.calendars.tolist(),
            "forecasts": None if forecasts is None else forecasts.tolist(),
        }

    def rules(self, step: str) -> Self:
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
        shape = count, self.horizon
        return PermitEpisodes(*self._blank_menus(count), np.zeros(shape, np.int8), np.zeros(shape))

    def _deal(self, keys: Ints, numbers: Ints, which: Ints, episodes: PermitEpisodes) -> None:
        days, costs, calendars, forecasts = episodes
        if self._own is None and self._scenario_draws_menus:
            scenarios.deal_menus(keys, numbers, which, days, costs)
        if self.calendars is not None and self.forecasts is not None:
            rows = np.empty(len(which), np.int64)
            scenarios.pick_rows(keys, numbers, which, len(self.calendars), rows)
            calendars[which], forecasts[which] = self.calendars[rows], self.forecasts[rows]
        elif self._own is None:
            scenarios.deal_years(keys, numbers, which, self.sigma, self._wild, calendars, forecasts)
        numbers[which] += 1

    def _take_own(self, episodes: PermitEpisodes, i: int, calendar: Any, forecast: Any, /) -> None:
        if self.calendars is None:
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


ARGUMENTS = PermitSetting.argument_names()
