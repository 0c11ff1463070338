"""The native vector environment."""

from gymnasium.vector import VectorEnv

from ski_env.common.vector import Flags as Flags
from ski_env.common.vector import NativeVectorEnv
from ski_env.trip.env import _Trip
from ski_env.trip.setting import Setting


class SkiRentalVectorEnv(_Trip, NativeVectorEnv, VectorEnv):  # skrl reads only the direct bases
    """Many copies of `SkiRentalEnv`, stepped by one compiled loop.

    It returns what Gymnasium's `SyncVectorEnv` of single environments would, for the same seed.
    A pinned "days" or "prediction" is one number, or one for each copy.

    Args:
        num_envs: The number of copies.
        autoreset_mode: An `AutoresetMode`, or its value: "NextStep", "SameStep" or "Disabled".
        render_mode: As for `SkiRentalEnv`. "human" shows the first copy.
        max_episode_steps: Truncate an episode after so many steps, as `TimeLimit` does.
        **arguments: Those of `SkiRentalEnv`.
    """

    setting: Setting
