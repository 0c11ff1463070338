"""The mean payments of a user's algorithm over its draw, which is uniform on (0, 1)."""

import bisect
import functools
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
ROUGH_RANGES = 300
"""A rough integral starts from so many, which meet any behaviour of one draw in a hundred."""


def mean_payments(
    runs_at: Callable[[float], Floats],
    menu: Menu,
    upfront: bool,
    enough: Floats,
    rough_seed: int | None,
) -> tuple[Floats, Floats]:
    """The expected payment on each day, and how far each ratio may be from the truth.

    This is the trapezoid rule. It takes the spending at any draw to lie between that at the two
    known draws around it. So the ranges whose ends differ most are halved, until little is unsure.
    That assumption is then tested on fresh draws.

    Args:
        enough: For each day, the ratio up to which no accuracy is needed. Any ratio that may be
            higher is found to within `ACCURACY`.
        rough_seed: Makes the integral rough: it starts from fewer ranges, and is not tested. The
            seed shifts them, so that many such integrals between them meet a rare behaviour.

    Raises:
        NotIntegrable: If the purchases jump about, as when the draw seeds a generator.
    """
    horizon = len(enough)
    opt = menu.opts(horizon)[1:]

    def ratios(runs: Floats) -> Floats:
        return schedule.payments(runs, menu, horizon, upfront).cumsum() / opt

    if rough_seed is None:
        inner = np.arange(1, FIRST_RANGES) / FIRST_RANGES
    else:
        shift = np.random.default_rng(rough_seed).random()
        inner = (np.arange(ROUGH_RANGES) + shift) / ROUGH_RANGES
    known, most, unsure = _refined(runs_at, ratios, [0.0, *inner.tolist(), 1.0], enough)
    if rough_seed is None:
        _test(known, runs_at, ratios, np.maximum(enough - most, ACCURACY) / 4)

    draws = sorted(known)
    widths = np.diff([0, *draws, 1])
    chances = np.repeat((widths[:-1] + widths[1:]) / 2, [len(known[draw]) for draw in draws])
    runs = np.concatenate([known[draw] for draw in draws])
    return schedule.payments(runs, menu, horizon, upfront, chances), unsure


def _refined(
    runs_at: Callable[[float], Floats],
    ratios: Callable[[Floats], Floats],
    edges: list[float],
    enough: Floats,
) -> tuple[dict[float, Floats], Floats, Floats]:
    """The schedules at enough draws; the most that each ratio can be; and half of its range."""
    known = {draw: runs_at(min(max(draw, EDGE), 1 - EDGE)) for draw in edges}
    ratios_at = functools.lru_cache(maxsize=3)(lambda draw: ratios(known[draw]))
    most, unsure = np.zeros((2, len(enough)))

    def count(low: float, high: float, sign: int = 1) -> None:
        first, last, width = ratios_at(low), ratios_at(high), sign * (high - low)
        most[:] += np.maximum(first, last) * width
        unsure[:] += abs(first - last) * (width / 2)

    def is_open() -> np.ndarray:
        return (unsure > ACCURACY / 2) & (most > enough)

    def add(low: float, high: float, days: np.ndarray) -> None:
        doubt = abs(ratios_at(low) - ratios_at(high)).max(where=days, initial=0) * (high - low)
        if doubt:
            heapq.heappush(ranges, (-doubt, low, high))

    for low, high in itertools.pairwise(edges):
        count(low, high)
    ranges: list[tuple[float, float, float]] = []  # a heap, with the most doubtful range first
    watched = most > enough
    for low, high in itertools.pairwise(edges if is_open().any() else ()):
        add(low, high, watched)
    if (
        len(ranges) > 0.9 * len(edges)
        and unsure[watched].max() * len(edges) > ACCURACY * MOST_DRAWS
    ):
        raise NotIntegrable  # it changes everywhere, so there is no need to try
    while is_open().any():
        if len(known) > MOST_DRAWS or not ranges:
            raise NotIntegrable
        _, low, high = heapq.heappop(ranges)
        middle = (low + high) / 2
        known[middle] = runs_at(middle)
        count(low, high, -1)
        for half in (low, middle), (middle, high):
            count(*half)
            add(*half, watched)
    return known, most, unsure


def _test(
    known: dict[float, Floats],
    runs_at: Callable[[float], Floats],
    ratios: Callable[[Floats], Floats],
    allowed: Floats,
) -> None:
    """Refuse an integral if the fresh draws' ratios lie too far outside of their ranges."""
    draws, missed = sorted(known), np.zeros(len(allowed))
    for draw in np.random.default_rng(0).random(FRESH_DRAWS).tolist():
        runs, place = runs_at(draw), bisect.bisect(draws, draw)
        ends = known[draws[place - 1]], known[draws[place]]
        if not any(np.array_equal(runs, end) for end in ends):
            own, (lower, upper) = ratios(runs), np.sort([ratios(end) for end in ends], axis=0)
            missed += abs(own - own.clip(lower, upper))
            if (missed / FRESH_DRAWS > allowed).any():
                raise NotIntegrable
