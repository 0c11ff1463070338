"""The search for a strategy of few lines that keeps within a limit on each day's spending.

A state is "about to buy an option at a node, with so many more lines to come". That number is its
layer: layer 0 is the last line, which is renewed for as long as needed. Two backward passes give
each state its room, the most that may have been spent on reaching it, and its least mean to come.
Guided by both, a forward search finds the strategy.

`baselines.optimal.paths` searches in the same way, with no count of lines. Its tables have a cell
a node and not a state, which lets it reach longer horizons, and it breaks ties the other way.
"""

import heapq
import itertools

import numpy as np

from baselines.optimal.paths import MAX_LABELS, traced
from ski_env.plumbing.checks import Floats, Ints
from ski_env.plumbing.compiled import inner_kernel, kernel

RESOLUTION = 2.0**40
"""Regrets are whole multiples of 1/RESOLUTION, so that ties break alike in every currency."""
NEVER = 2**62
"""A node that no search reaches."""
Tables = tuple[Floats, Floats, Floats]
"""What guides the forward search: the weights, which are what a unit of money at each node adds to
the mean; the room; and the values, which are minus the least mean to come."""


def balances(
    days: Ints, costs: Floats, most: Floats, weights: Floats, last: Floats, lines: int | None
) -> Floats:
    """The backward pass, which gives a table by layer, node and option.

    A state's balance is the best balance of a state that can follow it, held to the node's `most`,
    less the option's cost times the node's weight. That one rule gives both tables:

    - the room, if `most` is the limit on spending and the weights are 1;
    - the values, if `most` is 0 and the weights are those of the mean.

    `last` is layer 0. With no limit on the `lines`, there is one more layer, which leads to itself.
    """
    if lines is None:
        return rising_balances(days, costs, most, weights, last, NEVER)
    table = np.empty((lines, *last.shape))
    table[0] = last
    later = np.full(len(last), -np.inf)
    for below, layer in itertools.pairwise(table):
        for column in below.T:  # several times faster than a maximum along short rows
            np.maximum(later, column, out=later)
        layer[:] = fill(days, costs, most, weights, -np.inf, later)
    return table


@kernel
def fill(
    days: Ints, costs: Floats, most: Floats, weights: Floats, beyond: float, later: Floats
) -> Floats:
    """One layer.

    `later` is each node's best balance if a new line begins there, and `beyond` is the balance
    past the last node.
    """
    nodes = len(later)
    layer = np.empty((nodes, len(days)))
    for node in range(nodes - 1, -1, -1):
        for i in range(len(days)):
            head = node + days[i]
            onward = max(layer[head, i], later[head]) if head < nodes else beyond
            layer[node, i] = min(most[node], onward) - costs[i] * weights[node]
    return layer


@kernel
def rising_balances(
    days: Ints, costs: Floats, most: Floats, weights: Floats, last: Floats, rising_from: int
) -> Floats:
    """`balances` for any number of lines. From a node on, no purchase is followed by a shorter."""
    nodes, options = last.shape
    table = np.empty((2, nodes, options))
    best = np.full((nodes, options + 1), -np.inf)  # of the states with this option or a longer
    for node in range(nodes - 1, -1, -1):
        for i in range(options - 1, -1, -1):
            head = node + days[i]
            shortest_next = i if node >= rising_from else 0
            onward = best[head, shortest_next] if head < nodes else -np.inf
            table[0, node, i] = last[node, i]
            table[1, node, i] = min(most[node], onward) - costs[i] * weights[node]
            best[node, i] = max(table[1, node, i], last[node, i], best[node, i + 1])
    return table


@inner_kernel
def _may_follow(layer: int, option: int, new_layer: int, new_option: int, unlimited: bool) -> bool:
    """Whether a purchase may come after another. A change of option uses up a line."""
    if new_layer == layer:
        return unlimited or new_option == option
    return new_layer < layer and new_option != option


@inner_kernel
def _rank(layer: int, layers: int, option: int, covered: int) -> int:
    """The order of labels of equal regret, lowest first.

    A last line goes first. Then goes the purchase that covers the most days, and of those the one
    with the fewest lines to come.
    """
    if layer == 0:
        return -(2**62) + option
    return -covered * layers + layer


@kernel
def forward(
    days: Ints,
    costs: Floats,
    tables: Tables,
    spent: float,
    unlimited: bool,
    most_mean: float,
    rising_from: int,
) -> tuple[Ints, int]:
    """A* by regret, the mean that a partial strategy has lost against the best with no cap.

    A label is a partial strategy. Labels leave the heap in order of regret, so one is worth
    extending only if it has spent less than all before it in its state.

    The path keeps within the room, adds at most `most_mean` to the mean, and has any number of
    lines if they are `unlimited`. From the node `rising_from`, no option is followed by a shorter.

    Returns:
        The options in turn; or none, and the number of labels that were opened.
    """
    weights, room, values = tables
    layers, nodes, options = room.shape
    least_spent = np.full(room.size, np.inf)
    heap = [(0.0, 0, 0.0, 0, 0) for _ in range(0)]  # regret, rank, spent, state, the label before
    labels = [(0, 0) for _ in range(0)]  # the label before, the option
    value = values[:, 0].max()  # the best that can follow the label in hand
    most_regret = (most_mean + value) * RESOLUTION
    regret, node, shortest_next = 0.0, 0, 0
    layer, option = layers, -1  # before the first line, so that any may follow
    while len(heap) + len(labels) < MAX_LABELS:
        # Extend the label in hand by every purchase that may follow it.
        for new_layer in range(min(layer + 1, layers)):
            for i in range(shortest_next, options):
                if not _may_follow(layer, option, new_layer, i, unlimited):
                    continue
                state = (new_layer * nodes + node) * options + i
                if spent > room[new_layer, node, i] or spent >= least_spent[state]:
                    continue
                total = regret + np.rint((value - values[new_layer, node, i]) * RESOLUTION)
                if total <= most_regret:
                    rank = _rank(new_layer, layers, i, node + days[i])
                    heapq.heappush(heap, (total, rank, spent, state, len(labels) - 1))

        # Take up the next label that is worth extending.
        state = -1
        while heap and state < 0:
            regret, _, spent, state, before = heapq.heappop(heap)
            if least_spent[state] <= spent * (1 + 1e-13):
                state = -1
        if state < 0:
            break
        least_spent[state] = spent
        place, option = divmod(state, options)
        layer, node = divmod(place, nodes)
        labels.append((before, option))
        if layer == 0:
            return traced(labels), 0

        # Make its purchase.
        value = values[layer, node, option] + costs[option] * weights[node]
        shortest_next = option if node >= rising_from else 0
        spent += costs[option]
        node += days[option]
    return np.empty(0, np.int64), len(heap) + len(labels)
