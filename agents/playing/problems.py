"""What playing an agent needs to know of each problem, beyond `baselines.problems`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from agents.playing.view import View
from baselines.problems import PROBLEMS
from ski_env.permits.observer import Observer
from ski_env.problems import PERMITS, TRIP

WORST = "worst"
"""The kind of an agent that trained for the worst case."""


@dataclass(frozen=True)
class AgentProblem:
    """One problem, as agents meet it."""

    name: str
    kinds: tuple[str | None, ...]
    """What agent.json may call its agents. The first is the one that trains for the mean."""
    view: Callable[[float | None], View | Observer]
    """Given a shield, it works out observations and masks from infos."""

    @property
    def observation(self) -> Any:
        """The module with the features, their space and their version."""
        return PROBLEMS[self.name].observation


AGENT_PROBLEMS = {
    TRIP: AgentProblem(TRIP, kinds=(None, WORST), view=View),
    PERMITS: AgentProblem(PERMITS, kinds=("permit",), view=Observer),
}
BY_KIND = {kind: problem for problem in AGENT_PROBLEMS.values() for kind in problem.kinds}


def problem_with_spaces(observations: Any, actions: Any) -> AgentProblem | None:
    """The problem whose environment has spaces of these sizes, if any has."""
    options = int(getattr(actions, "n", 0))
    for problem in AGENT_PROBLEMS.values():
        if options and observations.shape == problem.observation.observation_space(options).shape:
            return problem
    return None
