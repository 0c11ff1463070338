"""One copy of a game as a Gymnasium environment."""

import operator
from collections.abc import Mapping
from typing import Any, ClassVar

import gymnasium as gym
import numpy as np
from gymnasium.error import ResetNeeded
from numpy.typing import NDArray

from ski_env.common.draws import new_key
from ski_env.common.game import DONE, MASK, REWARD
from ski_env.common.render import RENDER_MODES
from ski_env.common.spec import PlainSpec
from ski_env.plumbing.checks import InputError

METADATA: dict[str, Any] = {"render_modes": list(RENDER_MODES), "render_fps": 10}


class Problem:
    """Mixed into an environment, to name the parts that are its own."""

    _setting_type: ClassVar[Any]
    """Checks the environment's arguments. It has `options`, the size of the menus."""
    _game_type: ClassVar[Any]
    """A kind of `Copies`, made from (setting, copies, record)."""
    _viewer_type: ClassVar[Any]
    _observation_space: ClassVar[Any]
    """A function of the number of options."""


class SingleEnv(Problem, PlainSpec, gym.Env[Any, Any]):
    """Seeding, stepping and rendering. `config` holds arguments too, as RLlib passes them."""

    metadata = METADATA

    def __init__(
        self,
        config: Mapping[str, Any] | None = None,
        /,
        *,
        render_mode: str | None = None,
        **arguments: Any,
    ) -> None:
        if not isinstance(config, Mapping | None):
            raise InputError(f"Give the arguments by name or as a dict, not as {config!r:.80}.")
        arguments = {**(config or {}), **arguments}
        self.render_mode = render_mode = arguments.pop("render_mode", None) or render_mode
        self.setting = self._setting_type(**arguments)
        self.action_space = gym.spaces.Discrete(self.setting.options)
        self.observation_space = self._observation_space(self.setting.options)
        self._viewer = self._viewer_type(render_mode, self.metadata["render_fps"])
        self.game = self._game_type(self.setting, 1, render_mode is not None)
        self._action = np.zeros(1, np.int64)
        self._keyed_by: np.random.Generator | None = None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[NDArray[np.float32], dict[str, Any]]:
        """Begin an episode. `options` may pin parts of it."""
        game = self.game
        pins = game.pins(options)
        super().reset(seed=int(seed) if isinstance(seed, np.integer) else seed)
        if self._keyed_by is not self.np_random:
            self._keyed_by = self.np_random
            game.keys[0], game.numbers[0] = new_key(self.np_random), 0
        game.restart(game.everyone, pins)
        if self.render_mode == "human":
            self.render()
        return game.observations[0].copy(), game.info(0)

    def step(self, action: Any) -> tuple[NDArray[np.float32], float, bool, bool, dict[str, Any]]:
        """Decide today's purchase."""
        game = self.game
        state = game.state
        if state.item(DONE):
            raise ResetNeeded("No episode is under way: it has ended or not begun. Call reset().")
        try:
            self._action[0] = operator.index(action)
        except (TypeError, OverflowError):
            raise game.bad_action(repr(action)) from None
        game.advance(self._action)
        if self.render_mode == "human":
            self.render()
        done = state.item(DONE) != 0
        return game.observations[0].copy(), state.item(REWARD), done, False, game.info(0)

    def action_masks(self) -> NDArray[np.bool_]:
        """The actions that count today, for MaskablePPO."""
        return self.game.masks[MASK, 0].astype(bool)

    def render(self) -> Any:
        """The episode so far."""
        return self._viewer.render(self.game, 0)

    def close(self) -> None:
        """Close the window, if one is open."""
        self._viewer.close()
