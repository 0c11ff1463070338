"""The environment's arguments, checked: where episodes come from and by which rules they run."""

import copy
import inspect
from typing import Any, NamedTuple, Self

import numpy as np

from ski_env.common.given import as_menu, as_trips
from ski_env.common.own_scenario import OwnScenario, is_own
from ski_env.menu import Menu
from ski_env.plumbing.checks import (
    Floats,
    InputError,
    Ints,
    as_prediction,
    known_arguments,
    number,
    one_of,
    whole,
)
from ski_env.trip import scenarios, shield
from ski_env.trip.scenarios import SCENARIOS, Scenario

STEPS = ("day", "purchase")
REWARDS = ("cost", "increment", "terminal")
_OWN_HORIZON = 1000
"""The default horizon in a user's scenario, whose longest trip is not known."""


class Episodes(NamedTuple):
    """N episodes: menus as (N, options) arrays, and N trip lengths and predictions."""

    days: Floats
    costs: Floats
    trips: Ints
    predictions: Ints


class Setting:
    """The arguments of `SkiRentalEnv`, which documents them."""

    _own: OwnScenario | None = None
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
        **misspelt: Any,
    ) -> None:
        if scenario == "spells" or "calendars" in misspelt:
            raise InputError("Scattered days have an environment of their own, ParkingPermit-v0.")
        known_arguments("argument", misspelt, ARGUMENTS)
        if is_own(scenario):
            if sigma is not None:
                raise InputError("sigma has no use in your own scenario, which makes predictions.")
            self._own = OwnScenario(scenario, "(menu, days, prediction)")
            self.scenario = self._own.name
            source = Scenario(scenarios.FIXED, self._own.options, 0, _OWN_HORIZON, 0.0)
        else:
            self.scenario = one_of("scenario", scenario, [*SCENARIOS, "spells"])
            source = SCENARIOS[scenario]
        self.step = one_of("step", step, STEPS)
        self.reward = one_of("reward", reward, REWARDS)
        self.robustness = shield.as_robustness(robustness)
        self.sigma = source.sigma if sigma is None else number("sigma", sigma, 0, 1e9)
        self.menu: Menu | None = source.menu if menu is None else as_menu(menu)
        self.options = source.options if self.menu is None else len(self.menu)

        if durations is None and predictions is not None:
            raise InputError("predictions need the durations that they predict.")
        self.trips = None if durations is None else as_trips(durations, predictions)
        longest = source.longest if self.trips is None else int(self.trips.days.max())
        self.horizon = longest if horizon is None else whole("horizon", horizon)
        if self.trips is not None and longest > self.horizon:
            raise InputError(f"A trip of {longest:,} days is past the horizon of {self.horizon:,}.")
        self._noise = source.trips, min(longest, self.horizon), self.sigma
        self._menus = source.menus if self.menu is None else scenarios.FIXED

        self.noisy = self.trips is None or sigma is not None
        """Whether a prediction is the trip's length plus the scenario's noise."""
        self._listed = np.zeros((0 if self.trips is None else len(self.trips), 2), np.int64)
        if self.trips is not None:
            self._listed[:, 0] = self.trips.days
            if self.trips.predictions is not None:
                if self.noisy:
                    raise InputError("sigma has no use when the trips come with predictions.")
                self._listed[:, 1] = self.trips.predictions
            elif not self.noisy:
                self._listed[:, 1] = self.trips.median()

    def arguments(self) -> dict[str, Any]:
        """The plain-data arguments that make an equal setting."""
        trips = self.trips
        predictions = None if trips is None else trips.predictions
        return {
            "scenario": self.scenario if self._own is None else self._own.plain(),
            "sigma": self.sigma if self.noisy and self._own is None else None,
            "menu": None if self.menu is None else [list(pair) for pair in self.menu.pairs()],
            "durations": None if trips is None else trips.days.tolist(),
            "predictions": None if predictions is None else predictions.tolist(),
            "horizon": self.horizon,
            "step": self.step,
            "reward": self.reward,
            "robustness": self.robustness,
        }

    def replace(self, **changes: Any) -> Self:
        """A setting with some arguments changed."""
        return type(self)(**self.arguments() | changes)

    def without_trips(self, step: str) -> Self:
        """The same rules in another step mode, for episodes that the caller supplies."""
        scenario = self.scenario if self._own is None else self._own.function
        return type(self)(
            scenario, None, self.menu, None, None, self.horizon, step, "cost", self.robustness
        )

    def as_past(self) -> Self:
        """The same, with its durations as trips to learn from, and not as the ones to come."""
        past = copy.copy(self)
        past._past = True
        return past

    def blank(self, count: int) -> Episodes:
        """Episodes to be dealt: the fixed menu, if there is one, and zeros."""
        days, costs = np.zeros((2, count, self.options))
        if self.menu is not None:
            days[:], costs[:] = self.menu.arrays
        return Episodes(days, costs, np.zeros(count, np.int64), np.zeros(count, np.int64))

    def deal(self, keys: Ints, numbers: Ints, which: Ints, episodes: Episodes) -> None:
        """Fill rows `which` of blank episodes; see `scenarios.deal`."""
        source = self._menus, *self._noise, self._listed
        days, costs, trips, predictions = episodes
        if self._own is not None:
            for i in which.tolist():
                self._deal_own(self._own, int(keys[i]), int(numbers[i]), episodes, i)
        scenarios.deal(*source, keys, numbers, which, days, costs, trips, predictions)

    def _deal_own(self, own: OwnScenario, key: int, n: int, episodes: Episodes, i: int) -> None:
        menu, trip, prediction = own.draw(key, n)
        if self.menu is None:
            episodes.days[i], episodes.costs[i] = menu.arrays
        if self.trips is not None:
            return
        with own.blamed():
            if np.iterable(trip) and not isinstance(trip, str):
                raise InputError("It has a calendar where T belongs. Use ParkingPermit-v0.")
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


ARGUMENTS = tuple(inspect.signature(Setting).parameters)[:-1]
