"""What the two single environments share: seeding, masks and rendering."""

import functools
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

import gymnasium as gym
import numpy as np
from numpy.typing import NDArray

from ski_env.common.draws import new_key
from ski_env.common.game import BaseGame
from ski_env.common.render import RENDER_MODES, BaseViewer
from ski_env.common.spec import PlainSpec
from ski_env.common.state import MASK
from ski_env.plumbing.checks import InputError

METADATA: dict[str, Any] = {"render_modes": list(RENDER_MODES), "render_fps": 10}
NO_EPISODE = "No episode is under way: it has ended or not begun. Call reset()."
Init = TypeVar("Init", bound=Callable[..., None])


def takes_config(init: Init) -> Init:
    """Let an `__init__` take its arguments in a dict too, as RLlib passes them."""

    @functools.wraps(init)
    def with_config(self: Any, config: Any = None, /, **arguments: Any) -> None:
        if not isinstance(config, Mapping | None):
            raise InputError(f"Give the arguments by name or as a dict, not as {config!r:.80}.")
        init(self, **{**(config or {}), **arguments})

    return cast(Init, with_config)


class FixedArguments:
    """Mixed into an environment, whose arguments would do nothing if they were set later."""

    setting: Any

    def __setattr__(self, name: str, value: Any) -> None:
        self._refuse_argument(name)
        super().__setattr__(name, value)

    def _refuse_argument(self, name: str) -> None:
        # `step` is a method too, which a program may patch.
        if name != "step" and hasattr(self, "setting") and name in self.setting.argument_names():
            raise InputError(
                f"{name} cannot be set once the environment is made. Make a new one with {name}=, "
                "or give a scenario of your own that changes what it deals."
            )


class BaseEnv(FixedArguments, PlainSpec, gym.Env[Any, Any]):
    """A view of a game of one copy."""

    metadata = METADATA
    game: BaseGame
    _viewer: BaseViewer
    _keyed_by: np.random.Generator | None = None

    def _seed(self, seed: int | None) -> None:
        """Take later episodes from the seed, or from any new `np_random` that the user has set."""
        super().reset(seed=int(seed) if isinstance(seed, np.integer) else seed)
        if self._keyed_by is not self.np_random:
            self._keyed_by = self.np_random
            self.game.keys[0], self.game.numbers[0] = new_key(self.np_random), 0

    def set_wrapper_attr(self, name: str, value: Any, **how: Any) -> Any:
        """Gymnasium's, but an argument is refused, where it would be left on a wrapper unread."""
        self._refuse_argument(name)
        return super().set_wrapper_attr(name, value, **how)

    def action_masks(self) -> NDArray[np.bool_]:
        """The actions that count today, for MaskablePPO."""
        return self.game.masks[MASK, 0].astype(bool)

    def render(self) -> Any:
        """The episode so far."""
        return self._viewer.render(self.game, 0)

    def close(self) -> None:
        """Close the window, if one is open."""
        self._viewer.close()
