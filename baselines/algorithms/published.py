"""The published algorithms as policies, each with its source and its guarantee."""

import math
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from baselines import schedule
from baselines.algorithms import kernels as algorithms
from baselines.optimal import flows
from baselines.policy import Guarantee, Scheduled
from ski_env.checks import Floats, Ints, number
from ski_env.draws import uniform
from ski_env.menu import Menu
from ski_env.setting import Episodes

PAPER = "Shin, Lee, Lee and An (2023), section"
LAM = 0.3
"""The default lam. 0 trusts the prediction, and 1 ignores it."""
DRAWS_AT_ONCE = 2**16


class Algorithm(Scheduled):
    """A policy whose schedule comes from `baselines.algorithms`."""

    code: ClassVar[int]
    appends_plans, uses_prediction = True, False
    lam, base = 1.0, math.e

    def __init__(self) -> None:
        super().__init__()

    def check(self, menu: Menu) -> None:
        """Refuse a menu that the algorithm is not made for."""

    def cuts(self, menu: Menu, prediction: int, horizon: int) -> Floats:
        """The draws at which the schedule can change. Between two of them it is the same."""
        return np.empty(0)

    def _solve(self, kernel: Any, menu: Menu, prediction: float, horizon: float, draws: Any) -> Any:
        arguments = self.code, self.lam, self.base, *menu.arrays
        return menu.solve(kernel, *arguments, float(prediction), float(horizon), draws)

    def schedule(self, menu: Menu, prediction: float, horizon: float, seed: int) -> Floats:
        self.check(menu)
        return self._solve(algorithms.schedule, menu, prediction, horizon, uniform(seed, 0))

    def payments(self, menu: Menu, prediction: int, horizon: int, upfront: bool) -> Floats:
        self.check(menu)
        cuts = np.unique(np.append(self.cuts(menu, prediction, horizon), (0, 1)))
        total = np.zeros(horizon)
        for first in range(0, len(cuts) - 1, DRAWS_AT_ONCE):
            edges = cuts[first : first + DRAWS_AT_ONCE + 1]
            middles = (edges[:-1] + edges[1:]) / 2
            runs, sizes = self._solve(algorithms.schedules, menu, prediction, horizon, middles)
            chances = np.repeat(np.diff(edges), sizes)
            total += schedule.payments(runs, menu, horizon, upfront and self.appends_plans, chances)
        return total


def spend_together(
    players: Sequence[Algorithm], menu: Menu | None, episodes: Episodes, seeds: Ints, upfront: bool
) -> Floats:
    """`algorithms.spend` for these policies. `menu` is the one that the episodes share, if any."""
    first = menu or Menu.from_arrays(episodes.days[0], episodes.costs[0])
    table = np.empty((len(players), 4))
    for row, player in zip(table, players, strict=True):
        player.check(first)
        row[:] = player.code, player.lam, player.base, upfront and player.appends_plans
    return first.solve(algorithms.spend, menu is not None, table, *episodes, seeds)


class WithLam(Algorithm):
    """An algorithm that trusts the prediction more as `lam` falls."""

    lams: ClassVar[tuple[float, float]] = (0, 1)
    uses_prediction = True

    def __init__(self, lam: float = LAM) -> None:
        super().__init__()
        self.lam = self.parameters["lam"] = number(f"lam of {self.name}", lam, *self.lams)

    @property
    def _inverse(self) -> float:
        return 1 / self.lam if self.lam else math.inf


class Doubling(Algorithm):
    """Spend again all that is spent so far."""

    name, code, source, bounds = "doubling", algorithms.DOUBLING, f"{PAPER} 3.1", "4, 4"

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        return Guarantee(4, 4)


class DoublingPred(WithLam):
    """Double up to lam P, buy the predicted trip, and double again."""

    name, code, source = "doubling-pred", algorithms.DOUBLING_PRED, f"{PAPER} 3.2"
    bounds = "max(1 + 2 lam, 4 lam), 2 + 2/lam"

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        return Guarantee(max(1 + 2 * self.lam, 4 * self.lam), 2 + 2 * self._inverse)


class Trust(DoublingPred):
    """Buy the predicted trip, and double if it goes on."""

    name, source, bounds = "trust", "doubling-pred at lam = 0", "1, none"
    lam = 0.0
    __init__ = Algorithm.__init__


def _budget_cuts(menu: Menu, anchor: float, base: float, horizon: int) -> Floats:
    """The draws U at which a budget anchor * base^(U + i) starts to buy more."""
    costs = np.array(menu.solve(algorithms.step_costs, base * menu.opt(horizon)))
    return np.log(costs / anchor) / math.log(base) % 1


class Randomized(Algorithm):
    """Budgets that grow by a factor e from a random start."""

    name, code, source, bounds = "randomized", algorithms.RANDOMIZED, f"{PAPER} 4.1", "e, e"
    deterministic = False

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        return Guarantee(math.e, math.e)

    def cuts(self, menu: Menu, prediction: int, horizon: int) -> Floats:
        return _budget_cuts(menu, menu.opt(1), self.base, horizon)


class RandomizedPred(WithLam):
    """Random growing budgets, with those in [lam P, P) replaced by the predicted trip."""

    name, code, source = "randomized-pred", algorithms.RANDOMIZED_PRED, f"{PAPER} 4.2"
    bounds = "chi(lam), e^lam/lam at base e"
    deterministic = False

    def __init__(self, lam: float = LAM, base: float = math.e) -> None:
        super().__init__(lam)
        self.base = number("base", base, 1.01, 100)
        if base != math.e:
            self.parameters["base"] = self.base

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        if self.base != math.e:
            return Guarantee()
        lam = self.lam
        chi = 1 + lam if lam < 1 / math.e else (math.e + 1) * lam - math.log(lam) - 1
        return Guarantee(chi, math.exp(lam) * self._inverse)

    def cuts(self, menu: Menu, prediction: int, horizon: int) -> Floats:
        cuts = _budget_cuts(menu, menu.opt(prediction), self.base, horizon)
        return np.append(cuts, math.log(self.lam or 1, self.base) % 1)


class Anand(Algorithm):
    """Spend twice the last plan's cost."""

    name, code, source, bounds = "anand", algorithms.ANAND, "Anand et al. (2021)", "4, 4"

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        return Guarantee(4, 4)


class AnandPred(WithLam):
    """`anand`, with one leap to just past the predicted trip."""

    name, code, source = "anand-pred", algorithms.ANAND_PRED, "Anand et al. (2021), reconstructed"
    bounds, lams = "1 + lam, 5 + 5/lam", (0, 5)

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        return Guarantee(1 + self.lam, 5 + 5 * self._inverse)


class GeometricPred(WithLam):
    """Budgets that grow by 1/lam and hit P exactly."""

    name, code = "geometric-pred", algorithms.GEOMETRIC_PRED
    source, bounds = "Shin, Lee and An (2023), reconstructed", "1/(1 - lam), 1/(lam (1 - lam))"
    lams = (1e-9, 0.5)

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        return Guarantee(1 / (1 - self.lam), self._inverse / (1 - self.lam))


class Shortest(Algorithm):
    """Always the shortest option."""

    name, code, source = "shortest", algorithms.SHORTEST, "rule of thumb"
    appends_plans = False


class BestRate(Algorithm):
    """Always the option that is cheapest per day."""

    name, code, source = "best-rate", algorithms.BEST_RATE, "rule of thumb"
    appends_plans = False


class Random(Algorithm):
    """Any option, with equal chances at each purchase."""

    name, code, source = "random", algorithms.RANDOM, "rule of thumb"
    appends_plans = deterministic = False

    def payments(self, menu: Menu, prediction: int, horizon: int, upfront: bool) -> Floats:
        return flows.payments(*menu.arrays, np.full((1, len(menu)), 1 / len(menu)), horizon)
