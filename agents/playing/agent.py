"""What all agents have in common."""

from abc import ABC, abstractmethod

import numpy as np

from agents.playing.problems import AGENT_PROBLEMS
from agents.playing.view import View, with_every_copy
from baselines.policy import BasePolicy, Guarantee, Info, check_problem
from ski_env.common.given import as_robustness
from ski_env.common.observation import Observations
from ski_env.common.state import Masks, nearest
from ski_env.menu import Menu
from ski_env.permits.observer import Observer
from ski_env.plumbing.checks import InputError, Ints
from ski_env.problems import TRIP


class Agent(BasePolicy, ABC):
    """A policy that acts on observations, in either step mode.

    An agent with a shield works out its own observation and mask from each info that it is given.
    So it plays as it was trained, and keeps its guarantee, whatever shield the environment has and
    whether or not `reset` is called between episodes.
    """

    skips_covered_days = True
    problem: str = TRIP
    """Which environment it is for: "trip", or "permits" for scattered days."""
    _shielded_view: View | Observer | None = None
    _last: tuple[Info, Ints] | None = None

    def __init__(self, name: str, robustness: float | None, masked: bool) -> None:
        self.name, self.masked = name, masked
        self.shield = as_robustness(robustness)

    @abstractmethod
    def choose(self, observations: Observations, masks: Masks, wanted: Ints) -> Ints:
        """The actions for the rows `wanted`. Only a `masked` agent heeds the masks."""

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        """The shield's bound, which holds for every trip up to the horizon."""
        return Guarantee() if self.shield is None else Guarantee(self.shield, self.shield)

    def reset(self, info: Info, seed: int | None = None) -> None:
        """Begin an episode."""
        self.reset_batch(_batch_of_one(info))

    def act(self, obs: Observations, info: Info) -> int:
        """Choose today's action."""
        check_problem(self, info)
        if "terminal_observation" in info:
            raise InputError(
                "This info is the last of an episode, but a stable-baselines3 VecEnv has already "
                "begun the next. Give the agent that copy's entry in env.reset_infos."
            )
        if self.skips_covered_days and info["covered"] >= info["day"]:
            return 0
        return int(self.act_batch(np.asarray(obs)[None], _batch_of_one(info))[0])

    def reset_batch(self, infos: Info, seeds: Ints | None = None) -> None:
        """Begin a batch of episodes."""
        check_problem(self, infos)

    def act_batch(self, observations: Observations, infos: Info) -> Ints:
        """Choose an action for each episode of the batch."""
        check_problem(self, infos)
        infos = with_every_copy(observations, infos, self._last)
        observations, masks = self._see(observations, infos)
        wanted = np.flatnonzero(self._deciding(infos) & ~infos.get("done", np.False_))
        actions = np.zeros(len(masks), np.int64)
        actions[wanted] = self.choose(observations, masks, wanted)
        for i in wanted[masks[wanted, actions[wanted]] == 0]:
            actions[i] = nearest(masks[i], actions[i])
        self._last = infos, actions.copy()
        return actions

    def _see(self, observations: Observations, infos: Info) -> tuple[Observations, Masks]:
        """The observations and masks that the agent acts on."""
        if self.shield is None:
            return observations, infos["action_mask"]
        if self._shielded_view is None or self._shielded_view.robustness != self.shield:
            self._shielded_view = AGENT_PROBLEMS[self.problem].view(self.shield)
        observations, allowed = self._shielded_view.see(infos)
        return observations, infos["action_mask"] & allowed

    def _deciding(self, infos: Info) -> np.ndarray:
        """For each copy, whether it must buy today."""
        return (infos["covered"] < infos["day"]) & np.asarray(infos.get("needed", True), bool)

    def __repr__(self) -> str:
        return self.name


def _batch_of_one(info: Info) -> Info:
    return {key: np.asarray(value)[None] for key, value in info.items()}
