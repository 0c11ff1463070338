"""What a strategy can be best at: the worst ratio over some trip lengths, or the mean ratio."""

import math
from dataclasses import dataclass

import numpy as np

from baselines.advice.pricing import Strategy
from ski_env.plumbing.checks import Floats


@dataclass(frozen=True)
class Span:
    """The aim of the least worst case over these trip lengths. By default they are all."""

    shortest: int = 1
    longest: float = math.inf

    def score(self, strategy: Strategy) -> float:
        """The strategy's highest ratio over these lengths."""
        return strategy.worst_within(self.shortest, self.longest).ratio


@dataclass(frozen=True, eq=False)
class Mean:
    """The aim of the least mean ratio, given the chance of each length past the days covered."""

    chances: Floats

    def score(self, strategy: Strategy) -> float:
        """The strategy's mean ratio."""
        possible = np.flatnonzero(self.chances)
        return float(strategy.ratios(strategy.covered + 1 + possible) @ self.chances[possible])


Aim = Span | Mean
