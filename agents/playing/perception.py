"""What playing an agent needs to know of each problem, beyond `baselines.by_problem`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from agents.playing.horizon import CalendarHorizon, TripHorizon
from agents.playing.view import View
from baselines.by_problem import PROBLEMS
from ski_env.common.observation import BOUND, Observations
from ski_env.permits.observer import Observer
from ski_env.plumbing.checks import Ints
from ski_env.problems import PERMITS, TRIP

WORST, BALANCED = "worst", "balanced"
"""The kinds of agent that did not train for the mean. Each is also the name of its objective."""


@dataclass(frozen=True)
class AgentProblem:
    """One problem, as agents meet it."""

    name: str
    kinds: tuple[str | None, ...]
    """What agent.json may call its agents. The first is the one that trains for the mean."""
    view: type[View] | type[Observer]
    """Given a shield, it works out observations and masks from infos."""
    own_horizon: Callable[[int, float | None], TripHorizon | CalendarHorizon]
    """Given an agent's horizon and shield, it shows the agent episodes of other horizons."""
    log_today: tuple[str, int]
    """The feature that is the logarithm of today, and what such logarithms are divided by."""
    foreseeable: bool
    """Whether a copy's next info follows from its last info and action, as it does on a trip."""

    @property
    def observation(self) -> Any:
        """The module with the features, their space and their version."""
        return PROBLEMS[self.name].observation

    def without_shield(self, observations: Observations) -> Observations:
        """The observations as an environment with no shield would show them."""
        module = self.observation
        if not observations[:, module.GLOBAL.one_over_robustness].any():
            return observations
        options = (observations.shape[1] - module.GLOBALS) // module.PER_OPTION
        features = module.GLOBAL_FEATURES + options * module.OPTION_FEATURES
        return np.where(np.isin(features, module.SHIELD_FEATURES), 0, observations)

    def horizons_in(self, observations: np.ndarray) -> Ints | None:
        """Each row's horizon; or None if its features of time disagree, as they do once scaled."""
        (name, divisor), places = self.log_today, self.observation.GLOBAL
        logs = observations[:, [getattr(places, name), places.days_left]].T
        today, left = np.exp(divisor * np.clip(logs, -BOUND, BOUND))
        horizons = today + left - 1
        if not np.allclose(observations[:, places.today_over_horizon] * horizons, today, 1e-4):
            return None
        return np.rint(horizons).astype(np.int64)


AGENT_PROBLEMS = {
    TRIP: AgentProblem(
        TRIP,
        kinds=(None, WORST, BALANCED),
        view=View,
        own_horizon=TripHorizon,
        log_today=("today", 1),
        foreseeable=True,
    ),
    PERMITS: AgentProblem(
        PERMITS,
        kinds=("permit",),
        view=Observer,
        own_horizon=CalendarHorizon,
        log_today=("days_seen", 3),
        foreseeable=False,
    ),
}
BY_KIND = {kind: problem for problem in AGENT_PROBLEMS.values() for kind in problem.kinds}


def problem_with_spaces(observations: Any, actions: Any) -> AgentProblem | None:
    """The problem whose environment has spaces of these sizes, if any has."""
    options = int(getattr(actions, "n", 0))
    for problem in AGENT_PROBLEMS.values():
        if options and observations.shape == problem.observation.observation_space(options).shape:
            return problem
    return None
