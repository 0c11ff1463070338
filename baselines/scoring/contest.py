"""Policies that meet the same episodes: the part that both problems have."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from gymnasium.utils import seeding

from baselines.players import Player
from baselines.policy import note_of
from ski_env.common.draws import new_key, subkeys
from ski_env.plumbing.checks import Floats, Ints


class BaseContest(ABC):
    """The episodes are those of an environment reset with `seed`, or a user's rows in order.

    They are played in parts, whose size never depends on the number of workers.
    """

    def __init__(
        self, policies: Sequence[Any], setting: Any, seed: int, upfront: bool = False
    ) -> None:
        self.setting, self.upfront = setting, upfront
        self.players = [self._player(policy) for policy in policies]
        generator = seeding.np_random(seed)[0]
        self._episode_key, self._policy_key = new_key(generator), new_key(generator)

    @property
    def policies(self) -> Sequence[Any]:
        """The players' policies."""
        return [player.policy for player in self.players]

    def note(self, player: Player) -> str:
        """What a player's result is to say, once it has played."""
        return note_of(player.policy)

    def only(self, rows: Sequence[int]) -> Self:
        """The same contest among some of its policies."""
        fewer = copy.copy(self)
        fewer.players = [self.players[row] for row in rows]
        return fewer

    @staticmethod
    @abstractmethod
    def is_upfront(billing: str, setting: Any) -> bool:
        """Whether plans are charged as they are appended. A billing that cannot be is refused."""

    @abstractmethod
    def _player(self, policy: Any) -> Player:
        """The quickest way to play this policy."""

    @abstractmethod
    def parts(self, source: Any) -> list[Any]:
        """Split a number of episodes to draw, or the rows of a backtest, into parts.

        A part has the episodes' `start` and `stop`, and `head(n)` is the part of its first n.
        """

    @abstractmethod
    def play(self, part: Any) -> tuple[Floats, Floats]:
        """What each policy pays in each episode, a row per policy; and what OPT pays."""

    def _seeds(self, part: Any) -> Ints:
        return policy_seeds(self._policy_key, np.arange(part.start, part.stop))


def spans(count: int, size: int) -> list[tuple[int, int]]:
    """The start and the stop of each part."""
    return [(start, min(start + size, count)) for start in range(0, count, size)]


def policy_seeds(key: int, numbers: Ints) -> Ints:
    """A seed for each episode, of 32 bits, since many libraries take no more."""
    return subkeys(key, numbers) % 2**32
