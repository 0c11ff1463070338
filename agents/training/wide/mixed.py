"""Environments whose menus differ in size, as one stable-baselines3 VecEnv."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium.spaces import Box, Discrete
from stable_baselines3.common.vec_env.base_vec_env import VecEnv, VecEnvIndices, VecEnvStepReturn

from agents.networks.shared import PADDING
from ski_env.common.observation import Observations


class MixedVecEnv(VecEnv):
    """Native vector environments side by side, each in the "SameStep" autoreset mode.

    Observations are filled out to the largest menu's length with padding, which the network
    skips. It serves training alone, so its infos are empty.
    """

    def __init__(self, parts: Sequence[Any]) -> None:
        ends = np.cumsum([part.num_envs for part in parts]).tolist()
        self.parts = [(p, slice(end - p.num_envs, end)) for p, end in zip(parts, ends, strict=True)]
        options = max(int(part.single_action_space.n) for part in parts)
        size = max(part.single_observation_space.shape[0] for part in parts)
        self._observations = np.full((ends[-1], size), PADDING, np.float32)
        super().__init__(ends[-1], Box(-np.inf, np.inf, (size,)), Discrete(options))
        self._masks = np.zeros((self.num_envs, options), bool)
        self._infos: list[dict[str, Any]] = [{} for _ in range(self.num_envs)]

    def reset(self) -> Observations:
        for part, rows in self.parts:
            observations, _ = part.reset(seed=self._seeds[rows])
            self._observations[rows, : observations.shape[1]] = observations
        self._reset_seeds()
        return self._observations.copy()

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        rewards, dones = np.empty(self.num_envs, np.float32), np.empty(self.num_envs, bool)
        for part, rows in self.parts:
            observations, rewards[rows], dones[rows], _, _ = part.step(self._actions[rows])
            self._observations[rows, : observations.shape[1]] = observations
        return self._observations.copy(), rewards, dones, self._infos

    def env_method(self, method_name: str, *args: Any, **kwargs: Any) -> Any:
        if method_name != "action_masks":
            raise AttributeError(f"The copies have action_masks, not {method_name}.")
        for part, rows in self.parts:
            self._masks[rows, : part.single_action_space.n] = part.action_masks()
        return self._masks.copy()

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        values = [getattr(p, attr_name) for p, _ in self.parts for _ in range(p.num_envs)]
        return [values[i] for i in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        raise AttributeError("The copies' attributes are fixed.")

    def env_is_wrapped(self, wrapper_class: type, indices: VecEnvIndices = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]

    def close(self) -> None:
        for part, _ in self.parts:
            part.close()
