"""What learns. Loading and playing a saved agent needs numpy alone; training needs the extra."""

from typing import Any

from ski_env.former.importer import old_name  # first, as it sees to the imports below

# isort: split
from agents.playing.agent import Agent
from agents.playing.loading import load, wrap

__all__ = ["Agent", "SkiRentalVecEnv", "load", "wrap"]


def __getattr__(name: str) -> Any:
    if name != "SkiRentalVecEnv":
        return old_name(__name__, name)
    from agents.extra import require

    require("stable_baselines3")
    from agents.sb3.vec_env import SkiRentalVecEnv

    return SkiRentalVecEnv
