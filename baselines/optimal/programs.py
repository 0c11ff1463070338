"""The best randomized policy: a linear program over the flow, solved by HiGHS."""

import contextlib

import numpy as np

from baselines.optimal import flows, paths
from ski_env import shield
from ski_env.checks import Floats, InputError, Ints
from ski_env.menu import Menu

MAX_EDGES = 100_000
"""The most that horizon times options may be."""
TIME_LIMIT = 600
"""Seconds that one solve may take."""
SLACK = 1e-8
"""How far a second objective may push the first."""
DEAREST = 1e9
"""An edge that costs this many times OPT could carry less flow than the solver can tell from 0."""
NUMERICAL_TROUBLE = 4  # a status of linprog


class SolverError(InputError):
    """HiGHS did not return a trustworthy optimum."""


class FlowProgram:
    """A unit of flow from node 0 to node H = len(opt), along edges that each have a price.

    An edge out of node t is paid for by every trip longer than t. The variables are the edges'
    flows, then the expected ratio at each length 1..H, then the worst of those ratios.
    """

    def __init__(self, tails: Ints, heads: Ints, prices: Floats, opt: Floats) -> None:
        from scipy import sparse

        edges, nodes = len(tails), len(opt)
        self._closed = np.flatnonzero(prices > DEAREST * opt[tails])
        ratios = np.minimum(prices / opt[tails], DEAREST)

        def incidence(values: Floats | float, ends: Ints) -> sparse.csr_array:
            entries = np.broadcast_to(values, edges), (ends, np.arange(edges))
            return sparse.csr_array(entries, shape=(nodes + 1, edges))[:nodes]

        # ratio(t + 1) = ratio(t) opt(t) / opt(t + 1) + the payments at node t over opt(t + 1).
        # With ratios in place of money, every row is of order 1 however the prices grow.
        carry = sparse.diags([np.ones(nodes), -opt[:-1] / opt[1:]], [0, -1], (nodes, nodes))
        none, ones = sparse.csr_array((nodes, 1)), np.ones((nodes, 1))
        rows = sparse.bmat(
            [
                [incidence(1.0, tails) - incidence(1.0, heads), None, none],
                [-incidence(ratios, tails), carry, none],
                [None, sparse.identity(nodes), -ones],
            ],
            format="csr",
        )
        self.edges, self.nodes = edges, nodes
        self._equal, self._within_worst = rows[: 2 * nodes], rows[2 * nodes :]

    def least_worst(self) -> float:
        """The least worst case."""
        objective = np.append(np.zeros(self.edges + self.nodes), 1)
        return float(self._solve(objective, np.inf, self._within_worst, np.zeros(self.nodes))[-1])

    def least_mean(self, cap: float, first: Floats | None, then: Floats) -> Floats:
        """The flow within `cap` of least mean ratio under `first`; of equals, under `then`."""

        def mean(chances: Floats) -> Floats:
            return np.concatenate((np.zeros(self.edges), chances, [0]))

        if first is None:
            return self._solve(mean(then), cap)[: self.edges]
        least = self._solve(mean(first), cap) @ mean(first)
        return self._solve(mean(then), cap, mean(first)[None], [least + SLACK])[: self.edges]

    def _solve(
        self, objective: Floats, cap: float, rows: object = None, most: object = None
    ) -> Floats:
        from scipy.optimize import linprog

        bounds = np.tile((0, np.inf), (len(objective), 1))
        bounds[self.edges :, 1], bounds[self._closed, 1] = cap, 0
        supply = np.append(1, np.zeros(2 * self.nodes - 1))
        options = {
            "time_limit": TIME_LIMIT,
            "primal_feasibility_tolerance": 1e-9,
            "dual_feasibility_tolerance": 1e-9,
        }
        for method in ("highs-ipm", "highs-ds"):  # the first scales better, the second is surer
            problem = objective, rows, most, self._equal, supply, bounds
            result = linprog(*problem, method, options=options)
            if result.status != NUMERICAL_TROUBLE:
                break
        if result.status != 0:
            raise SolverError(f"The linear program was not solved: {result.message}")
        return result.x


def _program(menu: Menu, horizon: int) -> FlowProgram:
    if horizon * len(menu) > MAX_EDGES:
        raise InputError(
            f"Too large to solve: a randomized optimum has horizon times options = "
            f"{horizon * len(menu):,} variables, and the limit is {MAX_EDGES:,}. Use a shorter "
            "horizon, or the deterministic form."
        )
    tails, options = np.divmod(np.arange(horizon * len(menu)), len(menu))
    heads = np.minimum(tails + menu.days[options], horizon).astype(np.int64)
    return FlowProgram(tails, heads, menu.costs[options], menu.opts(horizon)[1:])


def least_robustness(menu: Menu, horizon: int) -> float:
    """The least worst case, in expectation, of any randomized policy."""
    return _program(menu, horizon).least_worst()


def best_odds(menu: Menu, robustness: float | None, first: Floats | None, then: Floats) -> Floats:
    """The policy of `FlowProgram.least_mean`. With no `robustness`, its cap is the least."""
    horizon = len(then)
    program, opt = _program(menu, horizon), menu.opts(horizon)
    flow = None
    if robustness is not None:
        with contextlib.suppress(SolverError):
            cap, flow = robustness, program.least_mean(robustness, first, then)
    if flow is None:
        cap = program.least_worst()
        if robustness is not None and robustness < cap - SLACK:
            raise shield.out_of_reach(robustness, cap, horizon)
        if robustness is not None and robustness > cap + SLACK:
            raise SolverError("The linear program was not solved, though its cap can be met.")
        flow = program.least_mean(cap + SLACK, first, then)
    odds = np.maximum(flow, 0).reshape(horizon, len(menu))
    unreached = np.flatnonzero(odds.sum(axis=1) == 0)
    odds[unreached, paths.shortest_paths(*menu.arrays, opt, then)[2][unreached]] = 1
    odds /= odds.sum(axis=1, keepdims=True)
    worst = (flows.payments(*menu.arrays, odds, horizon).cumsum() / opt[1:]).max()
    if not worst <= cap + 1e-6:
        raise SolverError(f"The solver's policy has a worst case of {worst:.7g}, not {cap:.7g}.")
    return odds
