"""Many copies of a game as a Gymnasium vector environment."""

from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.spaces import Box, Discrete
from gymnasium.utils import seeding
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import NDArray

from ski_env.common.draws import new_key
from ski_env.common.env import METADATA, FixedArguments
from ski_env.common.game import BaseGame
from ski_env.common.observation import Observations
from ski_env.common.render import BaseViewer
from ski_env.common.spec import PlainSpec
from ski_env.common.state import MASK
from ski_env.plumbing.checks import InputError, whole

Flags = NDArray[np.bool_]
UNSEEDED = -1
"""What Gymnasium reports as the seed of an environment that was given a generator."""


class BaseVectorEnv(FixedArguments, PlainSpec, VectorEnv):
    """Seeding, the three autoreset modes and the time limit, as `SyncVectorEnv` has them."""

    metadata = {**METADATA, "autoreset_mode": AutoresetMode.NEXT_STEP}  # noqa: RUF012
    _viewer = BaseViewer(None, 0)  # Gymnasium 1.1 closes even an instance whose __init__ raised
    _keyed_by: np.random.Generator | None = None
    _seeds: tuple[int, ...] = ()
    """Each copy's seed, or `UNSEEDED`; empty if no copy has one."""
    max_episode_steps: int | None = None

    def __init__(
        self,
        setting: Any,
        game_type: Callable[[Any, int, bool], BaseGame],
        viewer: BaseViewer,
        single_observation_space: Box,
        num_envs: int,
        autoreset_mode: AutoresetMode | str,
        max_episode_steps: int | None,
    ) -> None:
        self.num_envs = whole("num_envs", num_envs, 1, 2**20)
        try:
            self.autoreset_mode = AutoresetMode(autoreset_mode)
        except ValueError:
            modes = ", ".join(mode.value for mode in AutoresetMode)
            raise InputError(f"autoreset_mode is one of {modes}, not {autoreset_mode!r}.") from None
        self.metadata = {**self.metadata, "autoreset_mode": self.autoreset_mode}
        self.setting, self._viewer, self.render_mode = setting, viewer, viewer.mode
        self.game = game_type(setting, self.num_envs, viewer.mode is not None)
        self.single_action_space = Discrete(setting.options)
        self.single_observation_space = single_observation_space
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        if max_episode_steps not in (None, -1):  # -1 is Gymnasium's "no limit"
            self.max_episode_steps = whole("max_episode_steps", max_episode_steps, 1, np.inf)
            self._elapsed = np.zeros(self.num_envs, np.int64)
        self._started = False

    def reset(
        self,
        *,
        seed: int | Sequence[int | None] | None = None,
        options: dict[str, Any] | None = None,
    ) -> tuple[Observations, dict[str, Any]]:
        """Begin episodes. Copy i gets `seed + i`, or `seed[i]`.

        `options` takes the single environment's pins, and a boolean "reset_mask" to reset only some
        copies.
        """
        game, options = self.game, dict(options or {})
        chosen = np.asarray(options.pop("reset_mask", np.ones(self.num_envs, bool)))
        if chosen.shape != (self.num_envs,) or chosen.dtype != bool:
            raise InputError(f"reset_mask must be {self.num_envs} booleans.")
        if not (self._started or chosen.all()):
            raise ResetNeeded("The first reset must be of all the copies.")
        pins = game.pins(options)
        self._seed(seed, chosen)
        self._restart(np.flatnonzero(chosen), pins)
        self._started = True
        if self.render_mode == "human":
            self.render()
        return game.observations.copy(), self._infos(chosen)

    def _seed(self, seed: Any, chosen: Flags) -> None:
        if isinstance(seed, int | np.integer):
            super().reset(seed=int(seed))
            self._keyed_by = self.np_random
            seed = range(int(seed), int(seed) + self.num_envs)
        seeds = [None] * self.num_envs if seed is None else list(seed)
        if len(seeds) != self.num_envs:
            raise InputError(f"Give one seed, or a list of {self.num_envs}.")
        self._follow_generator()
        known = list(self.get_attr("np_random_seed"))
        for i, own in enumerate(seeds):
            if chosen[i] and own is not None:
                generator = seeding.np_random(int(own))[0]
                self.game.keys[i], self.game.numbers[i] = new_key(generator), 0
                known[i] = int(own)
        self._seeds = tuple(known)

    def _follow_generator(self) -> None:
        """Take every copy's later episodes from `np_random`, if that is a new one."""
        if self._keyed_by is not self.np_random:
            self._keyed_by, self._seeds = self.np_random, ()
            self.game.keys[:] = [new_key(self.np_random) for _ in range(self.num_envs)]
            self.game.numbers[:] = 0

    def _restart(self, which: NDArray[np.int64], pins: dict[str, Any] | None = None) -> None:
        self._follow_generator()
        self.game.restart(which, pins)
        if self.max_episode_steps:
            self._elapsed[which] = 0

    def step(self, actions: Any) -> tuple[Observations, Any, Flags, Flags, dict[str, Any]]:
        """Take one action in each copy."""
        game, mode = self.game, self.autoreset_mode
        ended = game.done.nonzero()[0]
        if not self._started or (len(ended) and mode is not AutoresetMode.NEXT_STEP):
            raise ResetNeeded(f"No episode is under way in copy {ended[:1]}. Call reset().")
        game.advance(game.as_actions(actions))
        terminated, final = game.done.copy(), {}
        truncated = np.zeros(self.num_envs, bool)
        if self.max_episode_steps:
            self._elapsed += 1
            truncated = self._elapsed >= self.max_episode_steps
            game.done[truncated] = True
        if mode is AutoresetMode.NEXT_STEP:
            terminated[ended] = truncated[ended] = False  # this step only restarts them
        elif mode is AutoresetMode.SAME_STEP:
            ended = (terminated | truncated).nonzero()[0]
            final = self._final(terminated | truncated) if len(ended) else {}
        rewards = game.rewards.copy()
        if len(ended):
            self._restart(ended)
        if self.render_mode == "human":
            self.render()
        return game.observations.copy(), rewards, terminated, truncated, self._infos() | final

    def _infos(self, present: Flags | None = None) -> dict[str, Any]:
        """Gymnasium's form: "_key" says which copies have a value under "key"."""
        infos = self.game.infos()
        flags = np.empty((len(infos), self.num_envs), bool)
        flags[:] = True if present is None else present
        if present is not None:
            for values in infos.values():
                values[~present] = 0
        for i, key in enumerate(tuple(infos)):
            infos["_" + key] = flags[i]
        return infos

    def _final(self, ended: Flags) -> dict[str, Any]:
        observations = np.full(self.num_envs, None, object)
        for i, row in zip(ended.nonzero()[0], self.game.observations[ended], strict=True):
            observations[i] = row
        return {
            "final_obs": observations,
            "_final_obs": ended.copy(),
            "final_info": self._infos(ended),
            "_final_info": ended.copy(),
        }

    def action_masks(self) -> Flags:
        """The actions that count today, a row per copy."""
        return self.game.masks[MASK].astype(bool)

    def render(self) -> Any:
        """A frame for each copy; or, in "human" mode, show the first."""
        if self.render_mode in (None, "human"):
            return self._viewer.render(self.game, 0)
        return tuple(self._viewer.render(self.game, i) for i in range(self.num_envs))

    def call(self, name: str, *args: Any, **kwargs: Any) -> tuple[Any, ...]:
        """Each copy's result of "action_masks" or "render", or its value of an attribute."""
        if name in ("action_masks", "render"):
            results = getattr(self, name)(*args, **kwargs)
            return (None,) * self.num_envs if results is None else tuple(results)
        if name == "np_random_seed":
            return self._seeds or (UNSEEDED,) * self.num_envs
        if name == "metadata":
            return (METADATA,) * self.num_envs
        value = getattr(self, f"single_{name}" if name.endswith("_space") else name)
        if callable(value):
            raise AttributeError(f"One copy can be asked for action_masks or render, not {name}.")
        return (value,) * self.num_envs

    def get_attr(self, name: str) -> tuple[Any, ...]:
        """Each copy's value of an attribute."""
        return self.call(name)

    def set_attr(self, name: str, values: Any) -> NoReturn:
        """Refuse, and say why."""
        raise InputError(
            f"{name} cannot be set, as the copies are rows of shared arrays and not objects. Give "
            "it to make_vec, or to reset in options; or make_vec with vectorization_mode='sync'."
        )

    def close_extras(self, **kwargs: Any) -> None:
        """Close the window, if one is open."""
        self._viewer.close()
