"""The environment's arguments, checked: where episodes come from and by which rules they run."""

import copy
from typing import Any, NamedTuple, Self

import numpy as np

from ski_env.common.given import as_trips
from ski_env.common.setting import BaseSetting
from ski_env.plumbing.checks import (
    Floats,
    InputError,
    Ints,
    as_prediction,
    known_arguments,
    number,
    whole,
)
from ski_env.records import Trips
from ski_env.trip import scenarios
from ski_env.trip.scenarios import SCENARIOS, Scenario

_OWN_HORIZON = 1000
"""The default horizon in a user's scenario, whose longest trip is not known."""


class Episodes(NamedTuple):
    """N episodes: menus as (N, options) arrays, and N trip lengths and predictions."""

    days: Floats
    costs: Floats
    trips: Ints
    predictions: Ints


class Setting(BaseSetting):
    """The arguments of `SkiRentalEnv`, which documents them."""

    scenario_names = (*SCENARIOS, "spells")  # the last is there only as a hint for a misspelling
    returns = "(menu, days, prediction)"
    _past = False

    def __init__(
        self,
        scenario: Any = "paper",
        sigma: float | None = None,
        menu: Any = None,
        durations: Any = None,
        predictions: Any = None,
        horizon: int | None = None,
        step: str = "day",
        reward: str = "cost",
        robustness: float | None = None,
        adversary: float | None = None,
        **misspelt: Any,
    ) -> None:
        if scenario == "spells" or "calendars" in misspelt:
            raise InputError("Scattered days have an environment of their own, ParkingPermit-v0.")
        known_arguments("argument", misspelt, ARGUMENTS)
        super().__init__(scenario, menu, step, reward, robustness)
        self.adversary = None if adversary is None else number("adversary", adversary, 0.1, 1)
        if self.adversary and self.reward != "cost":
            raise InputError(f"The adversary sets the reward, so leave out reward={reward!r}.")
        if self._own is None:
            source = SCENARIOS[self.scenario]
        elif sigma is None:
            source = Scenario(
                scenarios.FIXED, self._own.options, scenarios.UNIFORM, _OWN_HORIZON, 0.0
            )
        else:
            raise InputError("sigma has no use in your own scenario, which makes predictions.")
        self.sigma = source.sigma if sigma is None else number("sigma", sigma, 0, 1e9)
        if self._scenario_draws_menus:
            self.menu = source.menu  # which is fixed in rent-or-buy, and else None
        self.options = self._menu_size(source.options)

        if durations is None and predictions is not None:
            raise InputError("predictions need the durations that they predict.")
        self.trips = None if durations is None else as_trips(durations, predictions)
        longest = source.longest if self.trips is None else int(self.trips.days.max())
        self.horizon = longest if horizon is None else whole("horizon", horizon)
        if self.trips is not None and longest > self.horizon:
            raise InputError(f"A trip of {longest:,} days is past the horizon of {self.horizon:,}.")
        self.noisy = self.trips is None or sigma is not None

        # What `scenarios.deal` needs to know.
        self._menus = source.menus if self._scenario_draws_menus else scenarios.FIXED
        self._noise = source.trips, min(longest, self.horizon), self.sigma
        self._listed = _as_rows(self.trips, self.noisy)

    def arguments(self) -> dict[str, Any]:
        return super().arguments() | ({"adversary": self.adversary} if self.adversary else {})

    def _listed_arguments(self) -> dict[str, Any]:
        trips = self.trips
        predictions = None if trips is None else trips.predictions
        return {
            "durations": None if trips is None else trips.days.tolist(),
            "predictions": None if predictions is None else predictions.tolist(),
        }

    def rules(self, step: str) -> Self:
        scenario = self._variant or (self._own.function if self._own else self.scenario)
        return type(self)(
            scenario, menu=self.menu, horizon=self.horizon, step=step, robustness=self.robustness
        )

    @property
    def is_past(self) -> bool:
        """Whether its durations are trips to learn from, and not the ones to come."""
        return self._past

    def as_past(self) -> Self:
        """The same, with its durations as trips to learn from."""
        past = copy.copy(self)
        past._past = True
        return past

    def blank(self, count: int) -> Episodes:
        trips, predictions = np.zeros((2, count), np.int64)
        return Episodes(*self._blank_menus(count), trips, predictions)

    def _deal(self, keys: Ints, numbers: Ints, which: Ints, episodes: Episodes) -> None:
        source = self._menus, *self._noise, self._listed
        days, costs, trips, predictions = episodes
        scenarios.deal(*source, keys, numbers, which, days, costs, trips, predictions)

    def _take_own(self, episodes: Episodes, i: int, trip: Any, prediction: Any, /) -> None:
        if self.trips is not None:
            return
        if np.iterable(trip) and not isinstance(trip, str):
            raise InputError("It has a calendar where T belongs. Use ParkingPermit-v0.")
        # A value that is there already was pinned by `reset`.
        episodes.predictions[i] = episodes.predictions[i] or as_prediction(prediction)
        episodes.trips[i] = episodes.trips[i] or whole("The trip's length", trip)
        if episodes.trips[i] > self.horizon:
            raise InputError(
                f"A trip of {episodes.trips[i]:,} days is past the horizon of "
                f"{self.horizon:,}. Give a larger horizon."
            )

    def posterior(self, prediction: int, horizon: int) -> Floats:
        """The chance of each trip length from 1 up, given a prediction made with the noise.

        If no trip could have led to this prediction, the nearest one takes all the chance.
        """
        if self._own is not None:
            raise InputError(f"The posterior of the scenario {self.scenario} is not known.")
        kind, longest, _ = self._noise
        if self.trips is None:
            longest = min(longest, horizon)
            prior = scenarios.prior(kind, longest)
        else:
            prior = np.bincount(self.trips.days)[1:] / len(self.trips)
        lengths = np.arange(1, longest + 1)
        chances = prior * scenarios.likelihood(kind, longest, self.sigma, prediction, lengths)
        if not chances.any():
            chances[np.where(prior > 0, abs(lengths - prediction), np.inf).argmin()] = 1
        return chances / chances.sum()


def _as_rows(trips: Trips | None, noisy: bool) -> Ints:
    """Listed trips as rows of (days, prediction). A prediction of 0 is drawn with the noise."""
    if trips is None:
        return np.zeros((0, 2), np.int64)
    if noisy and trips.predictions is not None:
        raise InputError("sigma has no use when the trips come with predictions.")
    rows = np.zeros((len(trips), 2), np.int64)
    rows[:, 0] = trips.days
    if not noisy:
        rows[:, 1] = trips.median() if trips.predictions is None else trips.predictions
    return rows


ARGUMENTS = Setting.argument_names()
