"""The vector environment of scattered days."""

from collections.abc import Callable
from typing import Any, Literal

from gymnasium.vector import AutoresetMode, VectorEnv
from numpy.typing import ArrayLike

from ski_env.common.given import FilePath, MenuLike
from ski_env.common.setting import Variant
from ski_env.common.vector import BaseVectorEnv
from ski_env.permits.game import PermitGame
from ski_env.permits.observation import observation_space
from ski_env.permits.render import CalendarViewer
from ski_env.permits.setting import PermitSetting
from ski_env.records import Calendars


class ParkingPermitVectorEnv(BaseVectorEnv, VectorEnv):  # skrl reads only the direct bases
    """Many copies of `ParkingPermitEnv`, stepped by one compiled loop.

    It returns what Gymnasium's `SyncVectorEnv` of single environments would, for the same seed.
    A pinned "calendar" or "forecast" is one for all the copies, or one for each.

    Args:
        num_envs: The number of copies.
        autoreset_mode: An `AutoresetMode`, or its value: "NextStep", "SameStep" or "Disabled".
        render_mode: As for `ParkingPermitEnv`. "human" shows the first copy.
        max_episode_steps: Truncate an episode after so many steps, as `TimeLimit` does.

    The other arguments are those of `ParkingPermitEnv`.
    """

    setting: PermitSetting
    game: PermitGame

    def __init__(
        self,
        num_envs: int = 1,
        *,
        scenario: str | Callable[..., Any] | Variant = "spells",
        sigma: float | None = None,
        menu: MenuLike | None = None,
        calendars: ArrayLike | Calendars | FilePath | None = None,
        forecasts: ArrayLike | None = None,
        horizon: int | None = None,
        step: Literal["day", "purchase"] = "day",
        reward: Literal["cost", "increment", "terminal"] = "cost",
        robustness: float | None = None,
        render_mode: str | None = None,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        max_episode_steps: int | None = None,
        **misspelt: Any,
    ) -> None:
        setting = PermitSetting(
            scenario,
            sigma,
            menu,
            calendars,
            forecasts,
            horizon,
            step,
            reward,
            robustness,
            **misspelt,
        )
        viewer = CalendarViewer(render_mode, self.metadata["render_fps"])
        space = observation_space(setting.options)
        super().__init__(
            setting, PermitGame, viewer, space, num_envs, autoreset_mode, max_episode_steps
        )
