"""The best possible policies on the menu at hand: minimax, pareto and bayes."""

import copy
import math
from abc import abstractmethod
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np

from baselines import schedule
from baselines.in_advance import Scheduled
from baselines.optimal import flows, paths, programs
from baselines.optimal.beliefs import Past, belief_in, is_true_in
from baselines.policy import Guarantee, joined_notes
from ski_env.common.given import as_robustness
from ski_env.menu import Menu
from ski_env.plumbing.checks import MAX_DAYS, Floats, InputError, one_of
from ski_env.trip import scenarios
from ski_env.trip.setting import Setting

DOUBT = 1e-8
"""The weight of a log-uniform trip in every belief. It decides what to buy once the trip has
outlasted all that the belief holds possible, and moves a mean ratio by about as little."""
CACHE_BYTES = 2**26
OBJECTIVES = ("ratio", "cost")


@lru_cache(maxsize=1)
def _vague(horizon: int) -> Floats:
    """The chances of a log-uniform trip."""
    return scenarios.prior(scenarios.LOG_UNIFORM, horizon)


class Optimal(Scheduled):
    """A policy that solves for its purchases: a path, or with `randomized` a flow.

    Attributes:
        cap: The robustness that it plans for, or None. `robustness` is its proven bound, which is
            always a number.
    """

    source = "computed for the menu"
    uses_prediction = True
    deterministic = True
    memoryless = True
    _takes_robustness = True
    """Whether it is given a robustness to keep. `minimax` finds its own."""
    _altered = False
    """Whether a shield changes some of its draws."""

    def __init__(self, cap: float | None, randomized: bool, **parameters: Any) -> None:
        if not isinstance(randomized, bool | np.bool_):
            raise InputError(f"randomized must be true or false, not {randomized!r}.")
        self.cap = as_robustness(cap)
        unconstrained = self._takes_robustness and self.cap is None  # then chance gains nothing
        self._randomize(randomized and not unconstrained)
        super().__init__(**parameters, robustness=self.cap, randomized=bool(randomized))
        self._forget(None)

    def _randomize(self, randomized: bool) -> None:
        # True stays the class's claim, which a subclass that plays otherwise does not inherit.
        vars(self).pop("deterministic", None)
        if randomized:
            self.deterministic = False

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        return Guarantee() if self.cap is None else Guarantee(self.cap, self.cap)

    def fitted(self, setting: Setting) -> Self:
        """A copy that plans for the setting's shield.

        A shield bounds every path, so a mixture of paths gains nothing over the best one.
        """
        fitted = copy.copy(self)
        if setting.robustness is not None:
            fitted.cap = min(self.cap or math.inf, setting.robustness)
            if self._takes_robustness and fitted.cap == setting.robustness:
                fitted._randomize(False)
            fitted._altered = not fitted.deterministic
        fitted._forget(None)
        return fitted

    @property
    def note(self) -> str:
        """Anything that keeps it from being the best possible."""
        if self._altered:
            return "has draws that the shield changes, so it is not the best possible"
        return ""

    @abstractmethod
    def solve(self, menu: Menu, prediction: int, horizon: int) -> Floats:
        """A schedule if the policy is deterministic, and otherwise the odds of its flow."""

    def _least_mean(
        self, menu: Menu, chances: Floats, horizon: int, robustness: float | None
    ) -> Floats:
        """The best policy with this robustness, given the chances of the first few trip lengths."""
        belief = np.zeros(horizon)
        belief[: len(chances)] = chances[:horizon]
        if self.deterministic:
            path = paths.best_path(menu, belief + DOUBT * _vague(horizon), robustness)
            return schedule.from_options(menu.arrays[0], path)
        return programs.best_odds(menu, robustness, belief, _vague(horizon))

    def _forget(self, problem: Any) -> None:
        """Drop the stored solutions. Those to come are for this menu, horizon and cap."""
        self._problem, self._bytes = problem, 0
        self._solutions: dict[int, Floats] = {}

    def _solution(self, menu: Menu, prediction: float, horizon: float) -> Floats:
        """What `solve` gives, kept for each prediction until the menu, horizon or cap changes."""
        if horizon > MAX_DAYS:
            raise InputError(f"{self.name} is limited to a horizon of {MAX_DAYS:,} days.")
        problem = menu.days.tobytes(), menu.costs.tobytes(), horizon, self.cap
        if problem != self._problem or self._bytes > CACHE_BYTES:
            paths.check_size(menu, int(horizon))
            self._forget(problem)
        key = int(prediction) if self.uses_prediction else 1
        if key not in self._solutions:
            self._solutions[key] = self.solve(menu, key, int(horizon))
            self._bytes += self._solutions[key].nbytes
        return self._solutions[key]

    def schedule(self, menu: Menu, prediction: float, horizon: float, seed: int) -> Floats:
        solution = self._solution(menu, prediction, horizon)
        if self.deterministic:
            return solution
        return schedule.from_options(menu.arrays[0], flows.sample(menu.arrays[0], solution, seed))

    def payments(self, menu: Menu, prediction: int, horizon: int, upfront: bool) -> Floats:
        solution = self._solution(menu, prediction, horizon)
        if self.deterministic:
            return schedule.payments(solution, menu, horizon)
        return flows.payments(*menu.arrays, solution, horizon)


class Minimax(Optimal):
    """The least worst case up to the horizon; of equals, the least mean over all lengths."""

    name = "minimax"
    bounds = "best possible worst case"
    uses_prediction = False
    _takes_robustness = False

    def __init__(self, randomized: bool = False) -> None:
        super().__init__(None, randomized)

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        return Guarantee(4, 4) if self.deterministic else Guarantee(math.e, math.e)

    def solve(self, menu: Menu, prediction: int, horizon: int) -> Floats:
        even = scenarios.prior(scenarios.UNIFORM, horizon)
        if not self.deterministic:
            return programs.best_odds(menu, None, None, even)
        path = paths.best_path(menu, even, paths.least_robustness(menu, horizon))
        return schedule.from_options(menu.arrays[0], path)


class Pareto(Optimal):
    """The least ratio when the prediction is right, with a worst case within `robustness`.

    Of the deterministic policies that have it, this is one with the least worst case.
    """

    name = "pareto"
    bounds = "best possible consistency, robustness as given"

    def __init__(self, robustness: float | None = 4.0, randomized: bool = False) -> None:
        super().__init__(robustness, randomized)

    def solve(self, menu: Menu, prediction: int, horizon: int) -> Floats:
        prediction = min(prediction, horizon)
        certain = np.append(np.zeros(prediction - 1), 1)
        solution = self._least_mean(menu, certain, horizon, self.cap)
        if not self.deterministic:
            return solution
        ratios = schedule.ratios(solution, menu, horizon)
        return self._least_mean(menu, certain, horizon, paths.safest_cap(menu, ratios, prediction))


class Bayes(Optimal):
    """The least mean ratio given the prediction, with a worst case within `robustness` if given.

    Its belief is the true posterior of a built-in scenario, or of listed trips that are drawn at
    random. It is learned from past `durations` and their `predictions`, or from draws of a user's
    scenario. Given neither, it takes the setting of `evaluate`, and elsewhere "paper".

    With `objective="cost"` it has the least expected cost in place of the least mean ratio.
    """

    name = "bayes"
    bounds = "best possible mean, robustness as given"
    objective = "ratio"
    _is_mistaken = False
    """Whether it was given a belief that does not hold where it plays."""

    def __init__(
        self,
        scenario: str | None = None,
        sigma: float | None = None,
        durations: Any = None,
        predictions: Any = None,
        robustness: float | None = None,
        randomized: bool = False,
        objective: str = "ratio",
    ) -> None:
        super().__init__(
            robustness, randomized, scenario=scenario, sigma=sigma, durations=durations
        )
        if one_of("objective", objective, OBJECTIVES) != "ratio":
            self.objective = self.parameters["objective"] = objective
        self.needs_fit = scenario is None and durations is None
        self._believe(Setting(scenario or "paper", sigma, None, durations, predictions).as_past())

    def _believe(self, setting: Setting) -> None:
        self.belief = belief_in(setting)
        self.uses_prediction = getattr(self.belief, "uses_prediction", True)
        self._beliefs = {}
        self._forget(None)

    def fitted(self, setting: Setting) -> Self:
        """A copy that plans for the setting's shield, and for its trips if it was given none."""
        fitted = super().fitted(setting)
        if self.needs_fit:
            sigma = self.parameters["sigma"]
            fitted._believe(setting if sigma is None else setting.replace(sigma=sigma))
            fitted.needs_fit = False
        elif self._draws_its_rows(setting):
            fitted._believe(setting)
        if not self.needs_fit or self.parameters["sigma"] is not None:
            fitted._is_mistaken = not is_true_in(setting, fitted.belief)
        return fitted

    def _draws_its_rows(self, setting: Setting) -> bool:
        """Whether the setting deals the very trips that it was given, whose posterior is known."""
        if setting.noisy or setting.is_past:
            return False
        return isinstance(self.belief, Past) and self.belief.learned_from(setting.trips)

    @property
    def yardstick(self) -> bool:
        """Whether `evaluate` measures the other policies' mean ratios against its own."""
        return self.objective == "ratio" and not (self._altered or self._is_mistaken)

    @property
    def note(self) -> str:
        """What it learned from past trips, if anything."""
        learned = str(self.belief) if isinstance(self.belief, Past) else ""
        if learned and self.parameters["durations"] is not None:
            learned += ", from durations of its own, which may include these"
        mistaken = "has a belief that is not true here, so it is no yardstick"
        return joined_notes(learned, mistaken if self._is_mistaken else "", super().note)

    @cached_property
    def _beliefs(self) -> dict[tuple[int, int], Floats]:
        """The chances for each (prediction, horizon) met so far. They serve every menu."""
        return {}

    def _chances(self, prediction: int, horizon: int) -> Floats:
        if (prediction, horizon) not in self._beliefs:
            if 8 * horizon * len(self._beliefs) > CACHE_BYTES:
                self._beliefs.clear()
            self._beliefs[prediction, horizon] = self.belief(prediction, horizon)[:horizon]
        return self._beliefs[prediction, horizon]

    def solve(self, menu: Menu, prediction: int, horizon: int) -> Floats:
        chances = self._chances(prediction, horizon)
        if self.objective == "cost":  # a trip's cost is its ratio times its opt
            chances = chances * menu.opts(horizon)[1 : len(chances) + 1]
            chances /= chances.sum() or 1
        return self._least_mean(menu, chances, horizon, self.cap)
