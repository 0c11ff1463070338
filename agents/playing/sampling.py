"""Agents that may draw their purchases by chance."""

from abc import abstractmethod

import numpy as np

from agents.playing.agent import Agent
from baselines.policy import Info, as_key
from ski_env.common.draws import uniform
from ski_env.common.observation import Observations
from ski_env.common.state import Masks, as_bought
from ski_env.plumbing.checks import Floats, Ints


class SamplingAgent(Agent):
    """An episode's draws depend on its own seed alone, whatever else is in the batch."""

    # For each copy: the key of its random numbers, and how many of them it has drawn.
    _keys = _draws = np.zeros(0, np.int64)

    def reset(self, info: Info, seed: int | None = None) -> None:
        """Begin an episode, whose draws are fixed by the seed."""
        super().reset(info, seed)
        self._make_room(1)
        self._keys[0] = as_key(seed)

    def reset_batch(self, infos: Info, seeds: Ints | None = None) -> None:
        """Begin a batch of episodes. Until the next reset, each copy draws on from its seed."""
        super().reset_batch(infos, seeds)
        self._make_room(len(infos["day"]))
        for i in np.flatnonzero(infos["day"]):  # the others are blank, and their episodes go on
            self._keys[i], self._draws[i] = as_key(None if seeds is None else seeds[i]), 0

    @abstractmethod
    def _chances(self, observations: Observations, masks: Masks) -> Floats:
        """The chance of choosing each option, in rows that all need a purchase."""

    def choose(self, observations: Observations, masks: Masks, wanted: Ints) -> Ints:
        if not len(wanted):
            return wanted
        return self._draw(self._chances(observations[wanted], masks[wanted]), wanted, len(masks))

    def act_probabilities(self, observations: Observations, infos: Info) -> Floats:
        """The chance that `act_batch` gives each action, a row for each episode."""
        observations, masks, _, wanted = self._decisions(observations, infos)
        chances = np.zeros(masks.shape)
        chances[:, 0] = 1  # the action where nothing needs buying
        if len(wanted):
            chosen = self._chances(observations[wanted], masks[wanted])
            chances[wanted] = as_bought(chosen, masks[wanted])
        return chances

    def _draw(self, chances: Floats, wanted: Ints, copies: int) -> Ints:
        """An option for each of the copies `wanted`, from a row of chances for each."""
        self._make_room(copies)
        below = chances.cumsum(axis=1)[:, :-1]
        draws = np.fromiter(map(uniform, self._keys[wanted], self._draws[wanted]), float)
        self._draws[wanted] += 1
        return (below <= draws[:, None]).sum(axis=1)

    def _make_room(self, copies: int) -> None:
        if len(self._keys) != copies:
            self._keys = np.array([as_key(None) for _ in range(copies)])
            self._draws = np.zeros(copies, np.int64)


def softmax(scores: Floats) -> Floats:
    """The chances that are proportional to e to the scores, a row at a time."""
    chances = np.exp(scores - scores.max(axis=1, keepdims=True))
    return chances / chances.sum(axis=1, keepdims=True)
