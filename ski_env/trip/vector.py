"""The vector environment of one unbroken trip."""

from collections.abc import Callable
from typing import Any, Literal

from gymnasium.vector import AutoresetMode, VectorEnv
from numpy.typing import ArrayLike

from ski_env.common.given import FilePath, MenuLike
from ski_env.common.setting import Variant
from ski_env.common.vector import BaseVectorEnv
from ski_env.records import Trips
from ski_env.trip.adversary import new_game
from ski_env.trip.game import Game
from ski_env.trip.observation import observation_space
from ski_env.trip.render import Viewer
from ski_env.trip.setting import Setting


class SkiRentalVectorEnv(BaseVectorEnv, VectorEnv):  # skrl reads only the direct bases
    """Many copies of `SkiRentalEnv`, stepped by one compiled loop.

    It returns what Gymnasium's `SyncVectorEnv` of single environments would, for the same seed.
    A pinned "days" or "prediction" is one number, or one for each copy.

    Args:
        num_envs: The number of copies.
        autoreset_mode: An `AutoresetMode`, or its value: "NextStep", "SameStep" or "Disabled".
        render_mode: As for `SkiRentalEnv`. "human" shows the first copy.
        max_episode_steps: Truncate an episode after so many steps, as `TimeLimit` does.

    The other arguments are those of `SkiRentalEnv`.
    """

    setting: Setting
    game: Game

    def __init__(
        self,
        num_envs: int = 1,
        *,
        scenario: str | Callable[..., Any] | Variant = "paper",
        sigma: float | None = None,
        menu: MenuLike | None = None,
        durations: ArrayLike | Trips | FilePath | None = None,
        predictions: ArrayLike | None = None,
        horizon: int | None = None,
        step: Literal["day", "purchase"] = "day",
        reward: Literal["cost", "increment", "terminal"] = "cost",
        robustness: float | None = None,
        adversary: float | None = None,
        render_mode: str | None = None,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        max_episode_steps: int | None = None,
        **misspelt: Any,
    ) -> None:
        setting = Setting(
            scenario,
            sigma,
            menu,
            durations,
            predictions,
            horizon,
            step,
            reward,
            robustness,
            adversary,
            **misspelt,
        )
        viewer = Viewer(render_mode, self.metadata["render_fps"])
        space = observation_space(setting.options)
        super().__init__(
            setting, new_game, viewer, space, num_envs, autoreset_mode, max_episode_steps
        )
