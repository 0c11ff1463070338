"""A native vector environment as a stable-baselines3 VecEnv."""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env.base_vec_env import VecEnv, VecEnvIndices, VecEnvStepReturn

from baselines.by_problem import PROBLEMS
from ski_env.common.observation import Observations
from ski_env.plumbing.checks import InputError
from ski_env.problems import problem_of
from ski_env.trip.game import Game

_METHODS = ("action_masks", "render")
"""Those of the vector environment that return a row for each copy."""


def _rows(infos: dict[str, Any], which: Any = slice(None)) -> list[dict[str, Any]]:
    """A dict per copy, from Gymnasium's dict of arrays."""
    keys = [key for key in infos if not key.startswith(("_", "final_"))]
    columns = (infos[key][which] for key in keys)
    values = (column.tolist() if column.ndim == 1 else column for column in columns)
    return [dict(zip(keys, row, strict=True)) for row in zip(*values, strict=True)]


class SkiRentalVecEnv(VecEnv):
    """Answers as a `DummyVecEnv` of monitored single environments does, many times faster.

    It needs no Monitor or ActionMasker around it. When an episode ends, its info has
    "terminal_observation", and the statistics in "episode". That of a trip also has its "days",
    which a single environment does not tell, and its "prediction", as `reset` takes them.

    Args:
        num_envs: The number of copies.
        brief_infos: Leave out of a step's infos all else that stable-baselines3 does not read,
            which saves most of the adapter's time. `reset_infos` is then set by `reset` alone.
        **arguments: Those of the single environment. It is `ParkingPermit-v0` if they name
            scenario="spells", calendars, or a scenario of your own that returns a calendar.

    Attributes:
        env: The native vector environment.
    """

    def __init__(self, num_envs: int = 256, *, brief_infos: bool = False, **arguments: Any) -> None:
        native = PROBLEMS[problem_of(arguments)].vector_env
        self.env = native(num_envs, autoreset_mode=AutoresetMode.SAME_STEP, **arguments)
        self._brief = brief_infos
        self._own: list[dict[str, Any]] = [{} for _ in range(self.env.num_envs)]
        super().__init__(num_envs, self.env.single_observation_space, self.env.single_action_space)
        self.metadata = {k: v for k, v in self.env.metadata.items() if k != "autoreset_mode"}
        self._lengths, self._returns = np.zeros(num_envs, int), np.zeros(num_envs)
        self._began = time.perf_counter()
        self._started = False

    def reset(self) -> Observations:
        """Begin an episode in each copy, with its own seed and options if any were set."""
        if len(self._options) != self.num_envs:
            raise InputError(f"Give one dict of options, or a list of {self.num_envs}.")
        if not self._started:  # the first reset is of all the copies, and it fixes their episodes
            drawn = self.env.np_random.integers(2**62, size=self.num_envs).tolist()
            self._seeds = [a if b is None else b for a, b in zip(drawn, self._seeds, strict=True)]
            self.env.reset(seed=self._seeds)
            self._started = True
        groups: dict[int, list[int]] = {}
        for i, options in enumerate(self._options):
            groups.setdefault(id(options) if options else 0, []).append(i)
        for group in groups.values():
            chosen = np.zeros(self.num_envs, bool)
            chosen[group] = True
            options = {**(self._options[group[0]] or {}), "reset_mask": chosen}
            observations, infos = self.env.reset(seed=self._seeds, options=options)
            for i, row in zip(group, _rows(infos, group), strict=True):
                self.reset_infos[i] = row
        for attributes, seed in zip(self._own, self._seeds, strict=True):
            if seed is not None:
                attributes["np_random_seed"] = seed
        self._reset_seeds()
        self._reset_options()
        self._lengths[:] = self._returns[:] = 0
        return observations

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        game = self.env.game  # its trips are read before the step, which replaces those that end
        trips = game.state["trip"].copy() if isinstance(game, Game) else None
        observations, rewards, terminated, truncated, infos = self.env.step(self._actions)
        dones, cut_short = terminated | truncated, truncated & ~terminated
        self._lengths += 1
        self._returns += rewards
        if self._brief:
            rows: list[dict[str, Any]] = [{} for _ in range(self.num_envs)]
            for i in np.flatnonzero(cut_short):
                rows[i]["TimeLimit.truncated"] = True
        else:
            rows = _rows(infos | {"TimeLimit.truncated": cut_short})
        ended = np.flatnonzero(dones)
        if len(ended):
            self._end(ended, infos, rows)
            if trips is not None:
                predictions = infos["final_info"]["prediction"]
                for copy in ended.tolist():
                    rows[copy].update(days=trips.item(copy), prediction=predictions.item(copy))
        return observations, rewards.astype(np.float32), dones, rows

    def _end(self, ended: np.ndarray, infos: dict[str, Any], rows: list[dict[str, Any]]) -> None:
        """Give these copies the infos of their last steps, in place of their new episodes'."""
        seconds = round(time.perf_counter() - self._began, 6)
        if not self._brief:
            for i, last in zip(ended.tolist(), _rows(infos["final_info"], ended), strict=True):
                last["TimeLimit.truncated"] = rows[i].pop("TimeLimit.truncated")
                self.reset_infos[i], rows[i] = rows[i], last
        columns = ended, self._returns[ended], self._lengths[ended], infos["final_obs"][ended]
        for i, reward, length, observation in zip(*(c.tolist() for c in columns), strict=True):
            rows[i]["terminal_observation"] = observation
            rows[i]["episode"] = {"r": reward, "l": length, "t": seconds}
        self._lengths[ended] = self._returns[ended] = 0

    def action_masks(self) -> np.ndarray:
        """The actions that count today, a row per copy."""
        return self.env.action_masks()

    def env_method(
        self, method_name: str, *args: Any, indices: VecEnvIndices = None, **kwargs: Any
    ) -> list[Any]:
        """Call `action_masks`, `render` or `get_wrapper_attr`, and return each copy's result."""
        if method_name == "get_wrapper_attr":
            return self.get_attr(kwargs.get("name") or args[0], indices)
        if method_name not in _METHODS:
            raise AttributeError(f"The copies have {' and '.join(_METHODS)}, not {method_name}.")
        results = self.env.call(method_name, *args, **kwargs)
        return list(results) if indices is None else [results[i] for i in self._some(indices)]

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        """Each copy's attribute, as a single environment would have it."""
        return [self._attribute(attr_name, i) for i in self._some(indices)]

    def _attribute(self, name: str, i: int) -> Any:
        if name in self._own[i]:
            return self._own[i][name]
        if name in _METHODS:
            return lambda: self.env_method(name, indices=i)[0]
        is_of_one = name in ("observation_space", "action_space", "metadata")
        return getattr(self if is_of_one else self.env, name)

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        """Set an attribute of your own on some copies. The environment's own are fixed."""
        arguments = "brief_infos", *self.env.setting.argument_names()
        if attr_name in arguments or hasattr(self.env, attr_name):
            raise InputError(
                f"Setting {attr_name} would not change the copies, which are already made. Make a "
                "new SkiRentalVecEnv, or use seed() and set_options() before a reset."
            )
        for i in self._some(indices):
            self._own[i][attr_name] = value

    def _some(self, indices: Any) -> Sequence[int]:
        return [int(indices)] if isinstance(indices, np.integer) else [*self._get_indices(indices)]

    def env_is_wrapped(self, wrapper_class: type, indices: VecEnvIndices = None) -> list[bool]:
        return [wrapper_class is Monitor for _ in self._some(indices)]  # it does that job

    def get_images(self) -> list[Any]:
        return self.env_method("render")

    def close(self) -> None:
        self.env.close()
