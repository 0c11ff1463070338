"""Section 3 of Shin, Lee, Lee and An (2023): the deterministic algorithms."""

from types import MappingProxyType

import numpy as np

from baselines.algorithms.base import PAPER, Algorithm, WithLam
from baselines.algorithms.scattered import TrustForecast
from baselines.algorithms.solution import Solution, append, b, opt, short, spent
from baselines.policy import ForSeveralProblems, Guarantee
from ski_env.menu import Menu
from ski_env.optima.prices import at_most
from ski_env.plumbing.compiled import inner_kernel
from ski_env.problems import PERMITS


@inner_kernel
def doubling(solution: Solution, limit: float) -> None:
    """Section 3.1: opt(1), then b(all that is spent so far). It stops once that exceeds `limit`."""
    if not spent(solution):
        append(solution, opt(solution, 1.0))
    while short(solution) and at_most(spent(solution), limit):
        append(solution, b(solution, spent(solution)))


class Doubling(Algorithm):
    """Spend again all that is spent so far. It is 4-competitive."""

    name = "doubling"
    source = f"{PAPER} 3.1"
    bounds = "4, 4"
    _steps = doubling
    _arguments = (np.inf,)

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        return Guarantee(4, 4)


@inner_kernel
def doubling_pred(solution: Solution, lam: float) -> None:
    """Section 3.2: ignore the prediction, respect it, and ignore it again."""
    predicted = opt(solution, solution.prediction)
    if at_most(opt(solution, 1.0).cost, lam * predicted.cost):
        doubling(solution, lam * predicted.cost)
    if at_most(spent(solution), predicted.cost):
        append(solution, predicted)
    doubling(solution, np.inf)


class DoublingPred(WithLam):
    """Double up to lam P, buy the predicted trip, and double again."""

    name = "doubling-pred"
    source = f"{PAPER} 3.2"
    bounds = "max(1 + 2 lam, 4 lam), 2 + 2/lam"
    _steps = doubling_pred

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        return Guarantee(max(1 + 2 * self.lam, 4 * self.lam), 2 + 2 * self._inverse)


class Trust(ForSeveralProblems, DoublingPred):
    """Buy the predicted trip, and double if it goes on. On scattered days, follow the forecast."""

    name = "trust"
    source = "doubling-pred at lam = 0"
    bounds = "1, none"
    counterparts = MappingProxyType({PERMITS: TrustForecast})
    lam = 0.0
    __init__ = Algorithm.__init__  # which takes no lam
