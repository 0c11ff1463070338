"""Randomized policies as flows: `odds[t, i]` is the chance of option i with t days covered."""

import numpy as np

from ski_env.common.draws import uniform
from ski_env.plumbing.checks import Floats, Ints
from ski_env.plumbing.compiled import kernel
from ski_env.trip.shield import after


@kernel
def payments(days: Floats, costs: Floats, odds: Floats, horizon: int) -> Floats:
    """The expected payment on each day. One row of `odds` can stand for them all."""
    reached, due = np.zeros(horizon + 1), np.zeros(horizon)
    reached[0] = 1
    for node in range(horizon):
        for i in range(len(days)):
            chance = reached[node] * odds[node % len(odds), i]
            reached[after(node, days[i], horizon)] += chance
            due[node] += chance * costs[i]
    return due


def mean_weights(chances: Floats, opt: Floats) -> Floats:
    """What a unit of money paid at each node adds to the mean ratio, for each row of `chances`."""
    return np.ascontiguousarray((chances / opt)[..., ::-1].cumsum(axis=-1)[..., ::-1])


@kernel
def sample(days: Floats, odds: Floats, key: int) -> Ints:
    """The options of one path, drawn from the flow."""
    path, length, node = np.empty(len(odds), np.int64), 0, 0
    while node < len(odds):
        left = uniform(key, node)
        for i in range(len(days)):
            if odds[node, i] > 0 and left > 0:
                path[length], left = i, left - odds[node, i]
        length, node = length + 1, after(node, days[path[length]], len(odds))
    return path[:length]
