"""A policy's expected ratio by prediction and trip, in a bounded number of cells."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from baselines.scoring.terms import log_spaced
from ski_env.plumbing.checks import Floats, Ints

RANGES = 120
"""The most ranges of predictions, and of trips."""


class RatioMap(NamedTuple):
    """`highest[i, j]` is the highest ratio from `predictions[i]` and `trips[j]` up to the next."""

    predictions: Ints
    trips: Ints
    highest: Floats


@functools.lru_cache(maxsize=1)
def _first_trips(horizon: int) -> Ints:
    return np.array(log_spaced(horizon, RANGES))


def as_row(ratios: Floats) -> Floats:
    """One audit's highest ratio in each range of trips."""
    return np.maximum.reduceat(ratios, _first_trips(len(ratios)) - 1).astype(np.float32)


def ratio_map(predictions: Ints, rows: Sequence[Floats], horizon: int) -> RatioMap:
    """The map of these rows, one for each of the predictions, which are in order."""
    ranges = np.searchsorted(log_spaced(predictions[-1], RANGES), predictions, "right")
    firsts = np.unique(ranges, return_index=True)[1]
    return RatioMap(predictions[firsts], _first_trips(horizon), np.maximum.reduceat(rows, firsts))
