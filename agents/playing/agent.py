"""What all agents have in common."""

from abc import ABC, abstractmethod

import numpy as np

from agents.playing.horizon import CalendarHorizon, TripHorizon
from agents.playing.perception import AGENT_PROBLEMS
from agents.playing.view import View, with_every_copy
from baselines.policy import BasePolicy, Guarantee, Info, check_problem
from ski_env.common.given import as_robustness
from ski_env.common.observation import Observations
from ski_env.common.state import Masks, nearest
from ski_env.menu import Menu
from ski_env.permits.observer import Observer
from ski_env.plumbing.checks import InputError, Ints
from ski_env.problems import TRIP, problem_of_info


class Agent(BasePolicy, ABC):
    """A policy that acts on observations, in either step mode.

    Where the environment's shield or horizon is not the one that it trained with, it works out its
    own observation and mask from each info. So it plays as it was trained, and keeps its guarantee,
    whether or not `reset` is called between episodes.
    """

    skips_covered_days = True
    problem: str | None = TRIP
    """Which environment it is for: "trip", or "permits" for scattered days, or None for both."""
    trained_horizon: int | None = None
    """The horizon that it trained at, if that is known. See `agents.playing.horizon`."""
    _shielded_view: View | Observer | None = None
    _own_horizon: TripHorizon | CalendarHorizon | None = None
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
        observations, masks, infos, wanted = self._decisions(observations, infos)
        actions = np.zeros(len(masks), np.int64)
        actions[wanted] = self.choose(observations, masks, wanted)
        for i in wanted[masks[wanted, actions[wanted]] == 0]:
            actions[i] = nearest(masks[i], actions[i])
        self._last = infos, actions.copy()
        return actions

    def _decisions(
        self, observations: Observations, infos: Info
    ) -> tuple[Observations, Masks, Info, Ints]:
        """What the agent sees, the infos with no copy blank, and the rows that need a purchase."""
        check_problem(self, infos)
        last = self._last if AGENT_PROBLEMS[problem_of_info(infos)].foreseeable else None
        infos = with_every_copy(observations, infos, last)
        wanted = np.flatnonzero(must_buy(infos) & ~infos.get("done", np.False_))
        return *self._see(np.asarray(observations), infos), infos, wanted

    def _see(self, observations: Observations, infos: Info) -> tuple[Observations, Masks]:
        """The observations and masks that the agent acts on, which are like those it trained on."""
        problem, masks = AGENT_PROBLEMS[problem_of_info(infos)], infos["action_mask"]
        if self.shield is not None:
            view = self._shielded_view
            if not isinstance(view, problem.view) or view.robustness != self.shield:
                view = self._shielded_view = problem.view(self.shield)
            ahead = observations[:, problem.observation.GLOBAL.ahead]  # a trip's view has only 0
            observations, allowed = view.see(infos)
            observations[:, problem.observation.GLOBAL.ahead], masks = ahead, masks & allowed
        horizon = self.trained_horizon
        if horizon is not None and (infos["horizon"] != horizon).any():
            shown = self._own_horizon
            if shown is None or (shown.horizon, shown.robustness) != (horizon, self.shield):
                shown = self._own_horizon = problem.own_horizon(horizon, self.shield)
            observations, masks = shown.see(observations, masks, infos)
        if self._trained_without_shield():
            observations = problem.without_shield(observations)
        return observations, masks

    def _trained_without_shield(self) -> bool:
        """Whether it is known to have seen only zeros in the shield's features."""
        return False

    def __repr__(self) -> str:
        return self.name


def must_buy(infos: Info) -> np.ndarray:
    """For each copy, whether today is needed and not covered."""
    return (infos["covered"] < infos["day"]) & np.asarray(infos.get("needed", True), bool)


def _batch_of_one(info: Info) -> Info:
    return {key: np.asarray(value)[None] for key, value in info.items()}
