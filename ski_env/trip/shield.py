"""The shield: which purchases leave a way to keep the ratio within the robustness on every trip."""

import math

import numpy as np

from ski_env.optima.prices import TOLERANCE
from ski_env.plumbing.checks import Floats, InputError
from ski_env.plumbing.compiled import kernel, lean_kernel


@lean_kernel
def after(covered: int, days: float, horizon: int) -> int:
    """The days covered after a purchase, counted up to the horizon."""
    return int(min(covered + days, horizon))


@lean_kernel
def ceiling(opt: Floats, room: Floats, robustness: float, covered: int, days: float) -> float:
    """The most that may have been spent just after buying `days` more days."""
    today = robustness * (1 + TOLERANCE) * opt[covered + 1]
    return min(today, room[after(covered, days, len(opt) - 1)])


@lean_kernel
def fill_room(days: Floats, costs: Floats, opt: Floats, robustness: float, room: Floats) -> bool:
    """Set `room[t]` to the most that may have been spent with t days covered.

    room(t) is the largest, over the options, of min(robustness * opt(t + 1), room(t + d)) - c.

    Returns:
        Whether robustness can be met at all.
    """
    room[-1] = np.inf
    for covered in range(len(opt) - 2, -1, -1):
        most = -np.inf
        for i in range(len(days)):
            most = max(most, ceiling(opt, room, robustness, covered, days[i]) - costs[i])
        room[covered] = most
    return room[0] >= 0


@kernel
def least_robustness(days: Floats, costs: Floats, opt: Floats) -> float:
    """The least robustness that can be met. Doubling meets 4, so it lies in [1, 4]."""
    room = np.empty_like(opt)
    low, high = 1.0, 4.0
    while high - low > TOLERANCE:
        middle = (low + high) / 2
        if fill_room(days, costs, opt, middle, room):
            high = middle
        else:
            low = middle
    return high * (1 + TOLERANCE)


def out_of_reach(rho: float, least: float, horizon: int) -> InputError:
    """The error for a robustness that a menu cannot meet. Its figure can be used as printed."""
    usable = math.ceil(least * 1e6) / 1e6
    if 0 < least - round(least, 6) < 4 * TOLERANCE * least:
        usable = round(least, 6)
    return InputError(
        f"This menu cannot meet robustness {rho:.10g} up to {horizon:,} days. "
        f"The least that it can is {usable:.10g}."
    )
