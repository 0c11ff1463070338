"""The wide family of menus, on which an agent learns to serve any price list."""

import math

import numpy as np

from ski_env.common.draws import normal, uniform
from ski_env.plumbing.checks import Floats
from ski_env.plumbing.compiled import lean_kernel


@lean_kernel
def between(key: int, position: int, low: float, high: float) -> float:
    """Log-uniform on (low, high)."""
    return low * (high / low) ** uniform(key, position)


@lean_kernel
def draw_menu(key: int, longest: float, days: Floats, costs: Floats) -> None:
    """A menu of as many options as the arrays hold, whose first costs 1.

    One in six has no one-day option, and in one in four the last option lasts forever. On a log
    scale the lengths are evenly spaced, or at random. Price grows as a power of length, from 0.15
    (a steep discount) to 0.95, and that power wavers from one option to the next.
    """
    n = len(days)
    first = np.rint(between(key, 0, 1.5, 30.0)) if uniform(key, 1) < 1 / 6 else 1.0
    last = between(key, 2, first * (n + 1), max(longest, first * (n + 1)))
    even, power = uniform(key, 3) < 0.4, 0.15 + 0.8 * uniform(key, 4) ** 0.75
    waver, place = 0.3 * uniform(key, 5), 0.0
    days[0], costs[0] = first, 1.0
    for i in range(1, n):
        u = uniform(key, 3 * i + 4)
        if i == n - 1:
            place = 1.0
        elif even:
            place = (i + (u - 0.5) / 2) / (n - 1)
        else:  # the least of the uniform places that remain
            place = 1 - (1 - place) * u ** (1 / (n - 1 - i))
        days[i] = max(np.rint(first * (last / first) ** place), days[i - 1] + 1)
        own = min(max(power + waver * normal(key, 3 * i + 5), 0.05), 1.02)
        costs[i] = costs[i - 1] * (days[i] / days[i - 1]) ** own
    if uniform(key, 6) < 1 / 4:
        days[-1] = math.inf
