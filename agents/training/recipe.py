"""The settings of a training run."""

import math
from dataclasses import dataclass, fields

import numpy as np

from agents.playing.storage import MAX_WIDTH
from ski_env.plumbing.checks import InputError, number, one_of, whole

ALGORITHMS = {
    "maskable-ppo": 8e-3,
    "ppo": 8e-3,
    "dqn": 2e-3,
    "soap-ppo": 6e-3,
    "exact-gradient": 1e-2,
}
"""Each with its default learning rate."""


@dataclass(frozen=True)
class Recipe:
    """How to train. The defaults are those for the mean."""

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
        one_of("algorithm", self.algorithm, ALGORITHMS)
        for name in ("steps", "copies", "interval", "episodes"):
            whole(name, getattr(self, name), 1, math.inf)
        whole("seed", self.seed, 0, math.inf)
        whole("width", self.width, 1, MAX_WIDTH)
        if self.learning_rate is None:
            object.__setattr__(self, "learning_rate", ALGORITHMS[self.algorithm])
        number("learning_rate", self.learning_rate, 1e-9, 1)
        if self.wide and self.algorithm != "soap-ppo":
            raise InputError(
                f"Wide training mixes menus of several sizes, which {self.algorithm} cannot. "
                "Use the algorithm soap-ppo."
            )

    def training_seed(self, steps: int = 0) -> int:
        """The seed of what is learned after so many steps."""
        return self._seed(0, steps)

    def scoring_seed(self) -> int:
        """The seed of the episodes that training never meets."""
        return self._seed(1, 0)

    def _seed(self, *purpose: int) -> int:
        """Seeds of 62 bits, which share no episodes with each other or with a small seed."""
        sequence = np.random.SeedSequence([self.seed, *purpose])
        return int(sequence.generate_state(1, np.uint64)[0]) >> 2


FIELDS = tuple(field.name for field in fields(Recipe))
