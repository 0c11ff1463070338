"""A policy's score, with its interval."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ski_env.plumbing.checks import Floats


@dataclass
class Result:
    """One policy's score.

    Attributes:
        policy: Its label.
        ratios: The competitive ratio of each episode.
        mean: Their mean.
        ci95: Half the width of the mean's 95% interval, by Student's t; 0 for one episode.
        worst: The highest ratio seen.
        spent: The money paid over all episodes.
        optimum: The same for OPT.
        gap: The mean over that of the best `bayes`, or of `informed`, in the same call,
            minus 1; or None.
        note: What a fitted policy learned.
    """

    policy: str
    ratios: Floats = field(repr=False)
    mean: float
    ci95: float
    worst: float
    spent: float
    optimum: float
    gap: float | None = None
    note: str = ""

    @property
    def episodes(self) -> int:
        """The number of episodes."""
        return len(self.ratios)

    @property
    def cost_ratio(self) -> float:
        """Total cost over total OPT, which many papers report. Dear episodes weigh more in it."""
        return self.spent / self.optimum

    def as_dict(self) -> dict[str, Any]:
        """Everything but the ratios, as plain data."""
        plain = {key: value for key, value in vars(self).items() if key != "ratios"}
        first = {"policy": self.policy, "episodes": self.episodes}
        return first | plain | {"cost_ratio": self.cost_ratio}


def mean_and_ci95(values: Floats) -> tuple[float, float]:
    """The mean, and half the width of its 95% interval by Student's t; 0 for a single value."""
    count, mean = len(values), float(values.mean())
    if count == 1:
        return mean, 0.0
    blocks = (values[i : i + 2**16] for i in range(0, count, 2**16))  # no copy of the whole
    squares = sum(float(np.square(block - mean).sum()) for block in blocks)
    return mean, t95(count) * math.sqrt(squares / count / (count - 1))


def t95(count: int) -> float:
    """The standard errors in half a 95% interval: 12.7 for two values, and near 1.96 for many."""
    from scipy.special import stdtrit

    return float(stdtrit(count - 1, 0.975))


def held_together(ci95: Floats, count: int) -> Floats:
    """95% intervals, widened by Bonferroni's rule until `count` such all hold 19 times in 20."""
    from scipy.special import ndtri

    return ci95 * ndtri(0.025 / count) / ndtri(0.025)


def unseen_purchase(dearest: Any, runs: float) -> Any:
    """What a purchase of this price may add to a mean, though none of so many runs made it.

    Its chance may still be 3 in that many, by the rule of three.
    """
    return 3 / runs * dearest


def highest_and_ci95(values: Floats, margins: Floats) -> tuple[float, float]:
    """The highest value, and half the width of its interval, from margins that hold together.

    The highest of several estimates reads high, and may not be the one whose truth is highest. So
    its own interval is too narrow, and this one reaches as far as any value's does.
    """
    highest = float(values.max())
    return highest, float((values + margins).max()) - highest
