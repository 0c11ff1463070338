"""What learns. Loading and playing a saved agent needs numpy alone; training needs the extra."""

from typing import Any

from agents.loading import load, wrap
from agents.playing.agent import Agent

__all__ = ["Agent", "SkiRentalVecEnv", "load", "wrap"]


def __getattr__(name: str) -> Any:
    if name != "SkiRentalVecEnv":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from agents.extra import require

    require("stable_baselines3")
    from agents.sb3.vec_env import SkiRentalVecEnv

    return SkiRentalVecEnv
