"""The best randomized policy: a linear program over the flow, solved by HiGHS.

A robustness binds only on trips that are short beside the menu's own scale. So the program covers
a head of the horizon, and the tail after it is the shortest path with no constraint. That drops
constraints and no choices, so its optimum is a lower bound. If an audit finds the policy within
the robustness on the tail too, it is optimal for the whole horizon. If not, the head grows.
"""

import contextlib
import functools
from collections.abc import Callable, Iterator

import numpy as np

from baselines.optimal import flows
from baselines.optimal.highs import LinearProgram, SolverError, Unsolved
from ski_env.menu import Menu
from ski_env.optima.prices import TOLERANCE
from ski_env.plumbing.checks import Floats, InputError, Ints
from ski_env.plumbing.compiled import kernel
from ski_env.trip import scenarios, shield

MAX_EDGES = 10**7
"""The most that horizon times options may be."""
MAX_HEAD_EDGES = 100_000
"""The most that the head's days times options may be."""
FIRST_HEAD = 128, 2048
"""The fewest and the most days in the first head that is tried."""
TIME_LIMIT = 600
"""Seconds that one solve may take."""
SLACK = 1e-8
"""How far a second objective may push the first."""
DEAREST = 1e9
"""An edge that costs this many times OPT could carry less flow than the solver can tell from 0."""


class FlowProgram:
    """A unit of flow from node 0 to node H = len(opt), along edges that each have a price.

    An edge out of node t is paid for by every trip longer than t. A step is a run of lengths with
    the same opt, of which the last has the highest ratio. The variables are the edges' flows, then
    the expected ratio at the end of each step.

    Args:
        tails: The node that each edge leaves.
        heads: The node that it enters.
        prices: Its price.
        opt: The least cost of each trip length from 1.
    """

    def __init__(self, tails: Ints, heads: Ints, prices: Floats, opt: Floats) -> None:
        from scipy import sparse

        self.edges, nodes = len(tails), len(opt)
        self._open = prices <= DEAREST * opt[tails]
        rises = np.append(True, opt[1:] != opt[:-1])
        levels, step = opt[rises], rises.cumsum() - 1
        self._steps = steps = len(levels)

        def incidence(values: Floats | float, ends: Ints, count: int) -> sparse.csr_array:
            entries = np.broadcast_to(values, self.edges), (ends, np.arange(self.edges))
            return sparse.csr_array(entries, shape=(count + 1, self.edges))[:count]

        # A step's ratio is the one before it, rescaled to its opt, plus its payments over its opt.
        # With ratios in place of money, every row is of order 1 however the prices grow.
        carry = sparse.diags([np.ones(steps), -levels[:-1] / levels[1:]], [0, -1], (steps, steps))
        paid = incidence(np.minimum(prices / opt[tails], DEAREST), step[tails], steps)
        conserved = incidence(1.0, tails, nodes) - incidence(1.0, heads, nodes)
        self._rows = sparse.bmat([[conserved, None], [-paid, carry]], format="csr")

    def least_worst(self) -> float:
        """The least worst case."""
        from scipy import sparse

        size = self.edges + self._steps  # the worst ratio is one more variable
        rows = sparse.hstack([self._rows, sparse.csr_array((self._rows.shape[0], 1))])
        ratios = sparse.eye(self._steps, size, self.edges)
        over_worst = sparse.hstack([ratios, sparse.csr_array(-np.ones((self._steps, 1)))])
        program = LinearProgram(np.append(np.zeros(size), 1), rows, over_worst)
        return float(program.solve(np.append(self._most(np.inf), np.inf), 0, TIME_LIMIT)[-1])

    def cheapest(self, first: Floats | None, then: Floats) -> Callable[[float], Floats]:
        """A function from a robustness to the cheapest flow that keeps it.

        The flow is cheapest at the edges' `first` costs, and of equals at `then`. Each call starts
        from the answer before it, so a nearby robustness is quick.
        """

        def padded(costs: Floats) -> Floats:
            return np.append(np.where(self._open, costs, 0), np.zeros(self._steps))

        aim = padded(then if first is None else first)
        main = LinearProgram(aim, self._rows)
        tie_break = None if first is None else LinearProgram(padded(then), self._rows, aim[None])

        def flow(robustness: float) -> Floats:
            most = self._most(robustness)
            best = main.solve(most, 0, TIME_LIMIT)
            if tie_break is not None:
                with contextlib.suppress(Unsolved):  # rounding may lose it, but not the optimum
                    best = tie_break.solve(most, float(best @ aim) + SLACK, TIME_LIMIT)
            return best[: self.edges]

        return flow

    def _most(self, robustness: float) -> Floats:
        """The variables' upper bounds: no flow on an edge that is too dear, and no higher ratio."""
        return np.append(np.where(self._open, np.inf, 0), np.full(self._steps, robustness))


class Solver:
    """The policies on one menu with the least mean ratio under `first`; of equals, under `then`."""

    def __init__(self, menu: Menu, first: Floats | None, then: Floats) -> None:
        self.menu, self.horizon = menu, len(then)
        if (edges := self.horizon * len(menu)) > MAX_EDGES:
            raise InputError(
                "Too large to solve: for a randomized optimum, horizon times options is "
                f"{edges:,}, and the limit is {MAX_EDGES:,}. Use a shorter horizon, or the "
                "deterministic form."
            )
        self._opt = menu.opts(self.horizon)[1:]
        self._has_first = first is not None
        chances = np.array([np.zeros_like(then) if first is None else first, then])
        self._weights = flows.mean_weights(chances, self._opt)
        self._values, self._choices = _best_tails(*menu.arrays, self._weights, SLACK)
        self._build(_first_head(menu, self._opt))

    def best(self, robustness: float | None) -> tuple[Floats, Floats]:
        """The best policy's odds and audited ratios. With no `robustness`, it keeps the least."""
        while True:
            kept, flow = self._on_head(robustness)
            odds = self._odds(flow)
            ratios = flows.payments(*self.menu.arrays, odds, self.horizon).cumsum() / self._opt
            worst = ratios[: self.head].max()
            if not worst <= kept + 1e-6:
                raise SolverError(
                    f"The solver's policy has a worst case of {worst:.7g}, not {kept:.7g}."
                )
            if ratios.max() <= max(kept, worst) + SLACK / 10:
                return odds, ratios
            self._grow()

    def least_worst(self) -> float:
        """The least worst case: the head's, once a policy keeps to it up to the horizon."""
        if self.head < self.horizon:
            self.best(None)
        return self._least_on_head()

    def _grow(self) -> None:
        """Double the head. If that passes half of the horizon, it is quicker to take it all."""
        if self.head >= MAX_HEAD_EDGES // len(self.menu):
            raise InputError(
                f"Too large to solve: on this menu the robustness still binds after "
                f"{self.head:,} days, and the limit for those days times options is "
                f"{MAX_HEAD_EDGES:,}. Use a shorter horizon, or the deterministic form."
            )
        self._build(2 * self.head if 4 * self.head <= self.horizon else self.horizon)

    def _build(self, head: int) -> None:
        """Set up the program for so many first days, or as many as the limits allow."""
        size = len(self.menu)
        self.head = head = min(head, self.horizon, MAX_HEAD_EDGES // size)
        starts, options = np.divmod(np.arange(head * size), size)
        ends = np.minimum(starts + self.menu.days[options], self.horizon).astype(np.int64)
        prices = self.menu.costs[options]
        program = FlowProgram(starts, np.minimum(ends, head), prices, self._opt[:head])
        # An edge that leaves the head also bears all that is bought after it.
        afterwards = np.where(ends >= head, self._values[:, ends], 0)
        first, then = prices * self._weights[:, starts] + afterwards
        self._cheapest = program.cheapest(first if self._has_first else None, then)
        self._least_on_head = functools.cache(program.least_worst)

    def _on_head(self, robustness: float | None) -> tuple[float, Floats]:
        """The robustness that was used, and the head's best flow within it."""
        for tried in self._to_try(robustness):
            try:
                return tried, self._cheapest(tried)
            except Unsolved as error:
                failure = error
        raise SolverError(f"{failure} Its robustness can be met; try a slightly higher one.")

    def _to_try(self, robustness: float | None) -> Iterator[float]:
        """Each robustness to try. At the least, rounding can leave the program with no solution."""
        if robustness is not None:
            yield robustness
        least = self._least_on_head()
        if robustness is not None and robustness < least - SLACK:
            least = least_robustness(self.menu, self.horizon)
            raise shield.out_of_reach(robustness, least, self.horizon)
        eased = least + SLACK * np.array([1, 10, 50])
        yield from eased[eased >= (robustness or 0)].tolist()

    def _odds(self, flow: Floats) -> Floats:
        """The flow's odds, and the tail's choice at every node that it does not leave."""
        odds = np.zeros((self.horizon, len(self.menu)))
        odds.flat[: len(flow)] = np.maximum(flow, 0)
        free = np.flatnonzero(odds.sum(axis=1) == 0)
        odds[free, self._choices[free]] = 1
        odds /= odds.sum(axis=1, keepdims=True)
        return odds


@kernel
def _best_tails(days: Floats, costs: Floats, weights: Floats, share: float) -> tuple[Floats, Ints]:
    """The shortest paths, with no robustness to keep, for two means: a row of `weights` each.

    The second mean counts for `share` of the first. They are summed apart, so that rounding in
    the first does not hide the second.

    Returns:
        For each node, what is still to come of each mean; and the option to buy there.
    """
    horizon = weights.shape[1]
    values, choices = np.zeros((2, horizon + 1)), np.zeros(horizon, np.int64)
    for node in range(horizon - 1, -1, -1):
        for i in range(len(days)):
            end = shield.after(node, days[i], horizon)
            first = costs[i] * weights[0, node] + values[0, end]
            then = costs[i] * weights[1, node] + values[1, end]
            gain = values[0, node] - first
            gain = gain if abs(gain) > TOLERANCE * first else 0.0
            if i == 0 or gain + share * (values[1, node] - then * (1 + TOLERANCE)) > 0:
                values[0, node], values[1, node], choices[node] = first, then, i
    return values, choices


def _first_head(menu: Menu, opt: Floats) -> int:
    """A tight robustness binds a little past the longest useful option, or until opt is flat."""
    spans = np.minimum(menu.days, opt.argmax() + 1).astype(np.int64)
    useful = menu.costs <= opt[spans - 1] * (1 + TOLERANCE)
    return int(np.clip(1.25 * spans[useful].max(initial=1), *FIRST_HEAD))


def least_robustness(menu: Menu, horizon: int) -> float:
    """The least worst case, in expectation, of any randomized policy."""
    return Solver(menu, None, scenarios.prior(scenarios.UNIFORM, horizon)).least_worst()


def best_odds(menu: Menu, robustness: float | None, first: Floats | None, then: Floats) -> Floats:
    """The policy of `Solver`. With no `robustness`, it keeps the least."""
    return Solver(menu, first, then).best(robustness)[0]
