"""The policy and the critic with which PPO learns on one menu, where a state is the days covered.

There are only as many states as days. So the network scores them all once an update, and a step is
a look-up; and the critic is a table.
"""

from typing import Any

import numpy as np
import torch
from stable_baselines3.common.buffers import RolloutBuffer
from stable_baselines3.common.policies import ActorCriticPolicy
from torch import Tensor

from agents.networks import shared
from agents.playing.flow import prior
from agents.playing.network import Weights
from ski_env.common.observation import Observations
from ski_env.plumbing.checks import Floats, Ints
from ski_env.plumbing.compiled import kernel
from ski_env.trip.observation import GLOBALS, PER_OPTION


def _standardized(features: np.ndarray) -> tuple[Floats, Floats, Floats]:
    """The columns with mean 0 and spread 1, or zeros if constant; their means; their factors."""
    mean, spread = features.mean(axis=0, dtype=float), features.std(axis=0, dtype=float)
    factor = np.where(spread > 1e-3, 1 / np.maximum(spread, 1e-3), 0)
    return (features - mean) * factor, mean, factor


class FlowPolicy(ActorCriticPolicy):
    """The shared network on `table`, which has an observation for each number of days covered.

    `net_arch` is [width]. Its values are all zero, as `TableCritic` does a critic's job.
    """

    def __init__(self, *arguments: Any, table: Observations, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        common, *of_common = _standardized(table[:, :GLOBALS])
        blocks, *of_blocks = _standardized(table[:, GLOBALS:].reshape(-1, PER_OPTION))
        self._inputs = torch.tensor(np.hstack((common, blocks.reshape(len(table), -1)))).float()
        self._prior = torch.tensor(prior(table))
        self._scaling = {"shared.weight": of_common, "option.weight": of_blocks}
        self._known: Tensor | None = None

    def _build(self, lr_schedule: Any) -> None:
        self.network = shared.SharedNetwork(*self.net_arch)
        # Little momentum, as the adversary answers every update.
        self.optimizer = torch.optim.Adam(self.parameters(), lr_schedule(1), betas=(0.5, 0.99))

    def set_training_mode(self, mode: bool) -> None:
        if mode != self.training:
            self._known = None
        super().set_training_mode(mode)

    def log_odds(self) -> Tensor:
        """The log of each option's chance in each state. It is kept until the next update."""
        if self.training or self._known is None:
            with torch.set_grad_enabled(self.training):
                scores = self.network.forward_actor(self._inputs) + self._prior
                self._known = scores.log_softmax(1)
        return self._known

    def forward(self, obs: Tensor, deterministic: bool = False) -> tuple[Tensor, Tensor, Tensor]:
        logs, states = self.log_odds(), obs.flatten()
        below = logs.exp().cumsum(1)[:, :-1].index_select(0, states)
        actions = (below <= torch.rand(len(states), 1)).sum(1)
        return actions, self.predict_values(obs), logs[states, actions]

    def evaluate_actions(self, obs: Any, actions: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """In place of the entropy, the mean log chance of an action drawn from the prior.

        Entropy lets go of an option as its chance nears zero, and this does not.
        """
        logs, states = self.log_odds(), obs.flatten().long()
        taken = logs.flatten().index_select(0, states * logs.shape[1] + actions)
        bonuses = (self._prior.softmax(1) * logs).sum(1)
        return self.predict_values(obs), taken, bonuses.index_select(0, states)

    def predict_values(self, obs: Any) -> Tensor:
        return torch.zeros(len(obs), 1)

    def export(self) -> Weights:
        """The network's arrays, rescaled to take observations as they come."""
        weights = {name: array.astype(float) for name, array in shared.export(self).items()}
        for name, (mean, factor) in self._scaling.items():
            weights[name] *= factor
            weights["shared.bias"] -= weights[name] @ mean
        return {name: array.astype(np.float32) for name, array in weights.items()}


@kernel
def _fit(values: Floats, states: Ints, rewards: Floats, following: Ints) -> None:
    """Set each state's value to the mean, over its steps, of the reward and the next value.

    The steps come latest state first, so one pass reaches the fixed point.
    """
    total, count = 0.0, 0
    for i in range(len(states)):
        target = rewards[i] + values[following[i]]
        if not np.isnan(target):
            total, count = total + target, count + 1
        if count and (i + 1 == len(states) or states[i + 1] != states[i]):
            values[states[i]], total, count = total / count, 0.0, 0


class TableCritic(RolloutBuffer):
    """Takes its advantages from a table of values, fitted afresh to each rollout's rewards.

    Near the optimum the options are almost equally good, and the rewards change at every update.
    A network that trails them has errors larger than the differences that it is meant to show.
    """

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        horizon = self.observation_space.n  # type: ignore[attr-defined]
        self._table = np.append(np.full(horizon, np.nan), 0.0)  # unknown, and 0 after the end

    def compute_returns_and_advantage(self, last_values: Tensor, dones: np.ndarray) -> None:
        """The last step serves only to show where the one before it led."""
        table, seen = self._table, self.observations[..., 0].astype(np.int64)
        states, rewards = seen[:-1].ravel(), self.rewards[:-1].ravel().astype(float)
        following = np.where(self.episode_starts[1:], len(table) - 1, seen[1:]).ravel()
        order = np.argsort(-states)
        _fit(table, states[order], rewards[order], following[order])
        advantages = np.nan_to_num(rewards + table[following] - table[states])
        self.advantages[:-1] = advantages.reshape(-1, self.n_envs)
