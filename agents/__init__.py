"""What learns. Loading and playing a saved agent needs numpy alone; training needs the extra."""

import importlib
from typing import Any

from agents.extra import require
from agents.loading import load, wrap
from agents.playing.agent import Agent

__all__ = ["Agent", "OptionPolicy", "PairCallback", "SkiRentalVecEnv", "load", "wrap"]

_NEED_THE_EXTRA = {
    "OptionPolicy": "agents.option_policy",
    "PairCallback": "agents.pair_callback",
    "SkiRentalVecEnv": "agents.sb3.vec_env",
}
"""These are imported only when they are asked for."""


def __getattr__(name: str) -> Any:
    if name not in _NEED_THE_EXTRA:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    require("stable_baselines3")
    return getattr(importlib.import_module(_NEED_THE_EXTRA[name]), name)
