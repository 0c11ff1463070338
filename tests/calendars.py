"""Scattered days in plain Python, for the tests to compare with."""

import math

import numpy as np

from ski_env import Menu


def random_menu(rng, longest=60, size=None):
    """Some have no one-day option, a useless option, or one that lasts forever."""
    days = np.sort(rng.integers(1, longest + 1, size or rng.integers(1, 5))).astype(float)
    days[0] = 1 if rng.random() < 0.7 else days[0]
    costs = np.ceil(3 * days ** rng.uniform(0.3, 0.9) * rng.uniform(0.8, 1.2, len(days)))
    days[-1] = math.inf if rng.random() < 0.3 else days[-1]
    return Menu(zip(days, costs, strict=True))


def brute_force(menu, needed):
    """The least cost over every way of buying."""
    if not needed:
        return 0.0
    return min(
        cost + brute_force(menu, [day for day in needed if day >= needed[0] + days])
        for days, cost in zip(menu.days.tolist(), menu.costs.tolist(), strict=True)
    )
