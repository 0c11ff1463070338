"""The mean payments of a user's algorithm over its draw, which is uniform on (0, 1)."""

import bisect
import heapq
import itertools
from collections.abc import Callable

import numpy as np

from baselines import schedule
from baselines.policy import NotIntegrable
from ski_env.menu import Menu
from ski_env.plumbing.checks import Floats

ACCURACY = 1e-3
FIRST_RANGES, MOST_DRAWS, EDGE = 1024, 20_000, 1e-7
"""An integral starts from so many equal ranges of the draw, EDGE short of 0 and 1."""
FRESH_DRAWS = 3000
"""They meet, 19 times in 20, any behaviour that one draw in a thousand has."""


def mean_payments(
    runs_at: Callable[[float], Floats], menu: Menu, horizon: int, upfront: bool
) -> Floats:
    """The expected payment on each day, with every ratio within `ACCURACY`.

    This is the trapezoid rule. It takes the spending at any draw to lie between that at the two
    known draws around it. So the ranges whose ends differ most are halved, until little is unsure.
    That assumption is then tested on fresh draws.

    Raises:
        NotIntegrable: If the purchases jump about, as when the draw seeds a generator.
    """
    opt = menu.opts(horizon)[1:]

    def ratios(runs: Floats) -> Floats:
        return schedule.payments(runs, menu, horizon, upfront).cumsum() / opt

    known = _refined(runs_at, ratios, horizon)
    draws = sorted(known)
    missed = np.zeros(horizon)  # how far the fresh draws' ratios lie outside of their ranges
    for draw in np.random.default_rng(0).random(FRESH_DRAWS).tolist():
        runs, place = runs_at(draw), bisect.bisect(draws, draw)
        ends = known[draws[place - 1]], known[draws[place]]
        if not any(np.array_equal(runs, end) for end in ends):
            own, (lower, upper) = ratios(runs), np.sort([ratios(end) for end in ends], axis=0)
            missed += abs(own - own.clip(lower, upper))
            if missed.max() / FRESH_DRAWS > ACCURACY / 4:
                raise NotIntegrable

    widths = np.diff([0, *draws, 1])
    chances = np.repeat((widths[:-1] + widths[1:]) / 2, [len(known[draw]) for draw in draws])
    runs = np.concatenate([known[draw] for draw in draws])
    return schedule.payments(runs, menu, horizon, upfront, chances)


def _refined(
    runs_at: Callable[[float], Floats], ratios: Callable[[Floats], Floats], horizon: int
) -> dict[float, Floats]:
    """The schedules at enough draws for the trapezoid rule to be within half of the accuracy."""
    edges = np.linspace(0, 1, FIRST_RANGES + 1).tolist()
    known = {draw: runs_at(min(max(draw, EDGE), 1 - EDGE)) for draw in edges}
    unsure = np.zeros(horizon)
    ranges: list[tuple[float, float, float]] = []  # a heap, with the most doubtful range first

    def doubt(low: float, high: float) -> Floats:
        return abs(ratios(known[low]) - ratios(known[high])) * (high - low) / 2

    def add(low: float, high: float) -> None:
        if not np.array_equal(known[low], known[high]):
            own = doubt(low, high)
            unsure[:] += own
            heapq.heappush(ranges, (-own.max(), low, high))

    for low, high in itertools.pairwise(edges):
        add(low, high)
    if len(ranges) > 0.9 * FIRST_RANGES and unsure.max() * FIRST_RANGES > ACCURACY * MOST_DRAWS:
        raise NotIntegrable  # it changes everywhere, so there is no need to try
    while unsure.max() > ACCURACY / 2:
        if len(known) > MOST_DRAWS:
            raise NotIntegrable
        _, low, high = heapq.heappop(ranges)
        unsure -= doubt(low, high)
        middle = (low + high) / 2
        known[middle] = runs_at(middle)
        add(low, middle)
        add(middle, high)
    return known
