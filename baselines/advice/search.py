"""The search for a plan of few lines that keeps within a limit on each day's spending.

A node is a number of days covered. A state is "about to buy an option at a node, with so many
more lines to come": layer 0 is the last line, which is renewed for as long as needed. Two backward
passes give each state its room, the most that may have been spent on reaching it, and its least
mean ratio to come. Guided by both, a forward search finds the plan.
"""

import heapq
import itertools

import numpy as np

from ski_env.plumbing.checks import Floats, InputError, Ints
from ski_env.plumbing.compiled import kernel

MAX_LABELS = 10**7
"""The most partial plans that one search may open."""
RESOLUTION = 2.0**40
"""Regrets are whole multiples of 1/RESOLUTION, so that ties break alike in every currency."""


def balances(
    days: Ints, costs: Floats, most: Floats, weights: Floats, last: Floats, lines: int | None
) -> Floats:
    """By layer, node and option: the best balance with which a state can be left to go on.

    A purchase at a node takes its cost times the node's weight, from a balance that is held to
    the node's `most`. With weights of 1, that is the room. With `most` at 0 and the weights of the
    mean ratio, it is minus the least mean to come. `last` is layer 0. With no limit on the `lines`,
    there is one more layer, which leads to itself.
    """
    table = np.empty((2 if lines is None else lines, *last.shape))
    table[0] = last
    later = np.full(len(last), -np.inf)
    for below, layer in itertools.pairwise(table):
        for column in below.T:  # several times faster than a maximum along short rows
            np.maximum(later, column, out=later)
        _fill(days, costs, most, weights, -np.inf, lines is None, later, layer)
    return table


def renewals(days: Ints, costs: Floats, most: Floats, weights: Floats) -> Floats:
    """Layer 0 of `balances`: each option is renewed until it passes the last node."""
    layer = np.empty((len(most), len(days)))
    _fill(days, costs, most, weights, np.inf, False, np.full(len(most), -np.inf), layer)
    return layer


@kernel
def _fill(
    days: Ints,
    costs: Floats,
    most: Floats,
    weights: Floats,
    beyond: float,
    endless: bool,
    later: Floats,
    layer: Floats,
) -> None:
    """Fill one layer. `later` is each node's best balance if a new line begins there."""
    nodes = len(layer)
    for node in range(nodes - 1, -1, -1):
        for i in range(len(days)):
            head = node + days[i]
            onward = max(layer[head, i], later[head]) if head < nodes else beyond
            layer[node, i] = min(most[node], onward) - costs[i] * weights[node]
            if endless:
                later[node] = max(later[node], layer[node, i])


def best_lines(
    days: Ints,
    costs: Floats,
    weights: Floats,
    room: Floats,
    values: Floats,
    endless: bool,
    spent: float,
    most_mean: float,
) -> list[tuple[int, int]]:
    """The (option, times) lines with the least mean that keep within the room, if any do.

    `values` are minus the means to come, and the plan's own may be at most `most_mean`.
    """
    path, opened = _search(
        days, costs, weights, room, values, endless, spent, most_mean, MAX_LABELS
    )
    if opened >= MAX_LABELS:
        raise InputError(
            f"Too large to solve: the search under this robustness passed its limit of "
            f"{MAX_LABELS:,} partial plans. State a horizon, or a shorter one."
        )
    firsts = np.flatnonzero(np.diff(path, prepend=-1))
    return list(zip(path[firsts].tolist(), np.diff(firsts, append=len(path)).tolist(), strict=True))


@kernel
def _search(
    days: Ints,
    costs: Floats,
    weights: Floats,
    room: Floats,
    values: Floats,
    endless: bool,
    start: float,
    most_mean: float,
    limit: int,
) -> tuple[Ints, int]:
    """A* by regret, the mean that a partial plan has lost against the best with no limits.

    Labels leave the heap in order of regret, so one is worth extending only if it has spent less
    than all before it in its state. Of equals, the last line goes first, and then the furthest.
    """
    layers, nodes, options = room.shape
    least_spent = np.full(room.size, np.inf)
    heap = [(0.0, 0, 0.0, 0, 0) for _ in range(0)]  # regret, rank, spent, state, the label before
    labels = [(0, 0) for _ in range(0)]
    best = values[:, 0].max()
    allowed = (most_mean + best) * RESOLUTION
    regret, spent, to_come, node, layer, option = 0.0, start, best, 0, layers, -1
    while len(heap) + len(labels) < limit:
        for below in range(layer + 1 if option >= 0 else layers):
            for i in range(options):
                goes_on = below == layer and (i == option or endless)
                if (goes_on or (below < layer and i != option)) and spent <= room[below, node, i]:
                    total = regret + np.rint((to_come - values[below, node, i]) * RESOLUTION)
                    state = (below * nodes + node) * options + i
                    if total <= allowed and spent < least_spent[state]:
                        rank = -(node + days[i]) * layers + below if below else -(2**62) + i
                        heapq.heappush(heap, (total, rank, spent, state, len(labels) - 1))
        state = -1
        while heap and state < 0:
            regret, _, spent, state, before = heapq.heappop(heap)
            if least_spent[state] <= spent * (1 + 1e-13):
                state = -1
        if state < 0:
            break
        least_spent[state] = spent
        layer, node, option = state // options // nodes, state // options % nodes, state % options
        labels.append((before, option))
        if layer == 0:
            path, length, label = np.empty(len(labels), np.int64), 0, len(labels) - 1
            while label >= 0:
                label, path[length] = labels[label]
                length += 1
            return path[:length][::-1].copy(), 0
        to_come = values[layer, node, option] + costs[option] * weights[node]
        spent, node = spent + costs[option], node + days[option]
    return np.empty(0, np.int64), len(heap) + len(labels)
