"""The settings of a training run."""

import math
from dataclasses import dataclass
from typing import Any

from agents.playing.storage import MAX_WIDTH
from ski_env.plumbing.checks import InputError, number, one_of, whole

ALGORITHMS = {"maskable-ppo": 8e-3, "ppo": 8e-3, "dqn": 2e-3, "soap-ppo": 6e-3}
"""Each with its default learning rate."""
_WITH_BALANCED = ALGORITHMS | {"exact-gradient": 1e-2}


@dataclass(frozen=True)
class Recipe:
    """How to train. The discount is always 1, so that the return is minus the ratio."""

    algorithm: str = "maskable-ppo"
    steps: int = 4_000_000
    """Environment steps in all; or for "exact-gradient", updates."""
    seed: int = 0
    width: int = 32
    """Units in each layer of the shared network."""
    copies: int = 1024
    """Environments in parallel."""
    learning_rate: float | None = None
    """At the start; it falls in a straight line to zero."""
    interval: int = 200_000
    """Steps between evaluations, each of which writes a checkpoint."""
    episodes: int = 5_000
    """Episodes in each evaluation."""
    wide: bool = False
    """Whether to train on a wide family of menus, in place of the scenario's own."""

    def __post_init__(self) -> None:
        one_of("algorithm", self.algorithm, _WITH_BALANCED)
        for name in ("steps", "copies", "interval", "episodes"):
            whole(name, getattr(self, name), 1, math.inf)
        whole("seed", self.seed, 0, math.inf)
        whole("width", self.width, 1, MAX_WIDTH)
        if self.learning_rate is None:
            object.__setattr__(self, "learning_rate", _WITH_BALANCED[self.algorithm])
        number("learning_rate", self.learning_rate, 1e-9, 1)
        if self.wide and self.algorithm != "soap-ppo":
            raise InputError(
                f"Wide training mixes menus of several sizes, which {self.algorithm} cannot. "
                "Use the algorithm soap-ppo."
            )

    def hyperparameters(self) -> dict[str, Any]:
        """The rest of stable-baselines3's arguments."""
        if self.algorithm == "dqn":
            return {
                "buffer_size": 200_000,
                "learning_starts": 16 * self.copies,
                "batch_size": 256,
                "train_freq": 1,
                "gradient_steps": max(1, self.copies // 128),
                "target_update_interval": 4 * self.copies,
                "exploration_fraction": 0.2,
                "exploration_final_eps": 0.02,
            }
        ppo = {"n_steps": 32, "gae_lambda": 0.95, "ent_coef": 0.002}
        if self.algorithm == "soap-ppo":
            return ppo | {"batch_size": 2 * self.copies, "n_epochs": 1}
        return ppo | {"batch_size": 4 * self.copies, "n_epochs": 2}
