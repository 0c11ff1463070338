"""The best deterministic policy: a shortest path through the nodes "days covered so far"."""

import heapq

import numpy as np

from ski_env.menu import Menu
from ski_env.optima.prices import at_most
from ski_env.plumbing.checks import Floats, InputError, Ints
from ski_env.plumbing.compiled import inner_kernel, kernel
from ski_env.trip import shield
from ski_env.trip.shield import after, ceiling

MAX_EDGES = 10**8
"""The most that horizon times options may be."""
MAX_LABELS = 10**7
"""The most labels that the search under a cap may open."""
RESOLUTION = 2.0**42
"""Regrets are whole multiples of 1/RESOLUTION, so that ties break alike in every currency."""


def check_size(menu: Menu, horizon: int) -> None:
    """Refuse a graph that is too large."""
    if horizon * len(menu) > MAX_EDGES:
        raise InputError(
            f"Too large to solve: horizon times options is {horizon * len(menu):,}, and the "
            f"limit is {MAX_EDGES:,}. Use a shorter horizon."
        )


def least_robustness(menu: Menu, horizon: int) -> float:
    """The least worst case of any deterministic policy."""
    check_size(menu, horizon)
    return shield.least_robustness(*menu.arrays, menu.opts(horizon))


def safest_cap(menu: Menu, ratios: Floats, prediction: int) -> float:
    """The least worst case of the policies that are as good at the prediction as these `ratios`."""
    opt, room = menu.opts(len(ratios)), np.empty(len(ratios) + 1)
    at_prediction = ratios[prediction - 1] * opt[prediction]
    low, high = 1.0, float(ratios.max())
    while high - low > 1e-11 * high:
        middle = (low + high) / 2
        most = middle * opt  # the most that may be spent by each day
        most[: prediction + 1] = most[: prediction + 1].clip(max=at_prediction)
        if shield.fill_room(*menu.arrays, most, 1.0, room):
            high = middle
        else:
            low = middle
    return high


def best_path(menu: Menu, chances: Floats, robustness: float | None) -> Ints:
    """The options, in turn, with the least mean ratio and a worst case within `robustness`.

    `chances` are those of the trip lengths 1..horizon.
    """
    opt = menu.opts(len(chances))
    weights, values, choices = shortest_paths(*menu.arrays, opt, chances)
    if robustness is None:
        return _follow(menu.arrays[0], choices)
    room = np.empty_like(opt)
    if not shield.fill_room(*menu.arrays, opt, robustness, room):
        raise shield.out_of_reach(robustness, least_robustness(menu, len(chances)), len(chances))
    path = _search(*menu.arrays, opt, room, robustness, weights, values, choices, MAX_LABELS)
    if not len(path):
        raise InputError(
            f"Too large to solve: the search under this robustness passed its limit of "
            f"{MAX_LABELS:,} labels. Use a shorter horizon."
        )
    return path


@kernel
def shortest_paths(
    days: Floats, costs: Floats, opt: Floats, chances: Floats
) -> tuple[Floats, Floats, Ints]:
    """Per node: what a unit of money adds to the mean ratio, the least to come, and its option."""
    horizon = len(chances)
    weights, values = np.zeros(horizon + 1), np.zeros(horizon + 1)
    choices = np.zeros(horizon, np.int64)
    for node in range(horizon - 1, -1, -1):
        weights[node] = weights[node + 1] + chances[node] / opt[node + 1]
        least = np.inf
        for i in range(len(days)):
            value = costs[i] * weights[node] + values[after(node, days[i], horizon)]
            if not at_most(least, value):
                least, choices[node] = value, i
        values[node] = least
    return weights, values, choices


@kernel
def _follow(days: Floats, choices: Ints) -> Ints:
    """The options that the nodes' choices lead through, from node 0."""
    path, length, node = np.empty_like(choices), 0, 0
    while node < len(choices):
        path[length] = choices[node]
        length += 1
        node = after(node, days[choices[node]], len(choices))
    return path[:length]


@inner_kernel
def traced(labels: list[tuple[int, int]]) -> Ints:
    """The options that lead to the last label. Each label is (the one before or -1, an option)."""
    path, start = np.empty(len(labels), np.int64), len(labels)
    label = len(labels) - 1
    while label >= 0:
        start -= 1
        label, path[start] = labels[label]
    return path[start:]


@kernel
def _search(
    days: Floats,
    costs: Floats,
    opt: Floats,
    room: Floats,
    cap: float,
    weights: Floats,
    values: Floats,
    choices: Ints,
    limit: int,
) -> Ints:
    """A* by regret, the mean that a partial path has lost against the best with no cap.

    A label is a partial path. Labels leave the heap in order of regret, so one is worth extending
    only if it has spent less than all before it at its node.

    Returns:
        The options in turn; or none, if it takes over `limit` labels.
    """
    horizon = len(choices)
    least_spent = np.full(horizon + 1, np.inf)
    heap = [(0.0, 0, 0.0, -1, -1)]  # regret, minus the node, spent, the label before, the option
    labels = [(-1, -1) for _ in range(0)]
    while heap and len(heap) + len(labels) < limit:
        regret, minus_node, spent, before, option = heapq.heappop(heap)
        node = -minus_node
        if at_most(least_spent[node], spent):
            continue
        least_spent[node] = spent
        labels.append((before, option))
        if node == horizon:
            return traced(labels)[1:]  # the first label buys nothing
        for i in range(len(days)):
            head, total = after(node, days[i], horizon), spent + costs[i]
            if total < least_spent[head] and total <= ceiling(opt, room, cap, node, days[i]):
                loss = 0.0
                if i != choices[node]:  # it loses at least 1, so the node's own choice wins ties
                    lost = costs[i] * weights[node] + values[head] - values[node]
                    loss = max(1.0, np.rint(lost * RESOLUTION))
                heapq.heappush(heap, (regret + loss, -head, total, len(labels) - 1, i))
    return choices[:0].copy()
