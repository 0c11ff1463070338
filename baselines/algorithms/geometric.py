"""Budgets that grow by a fixed factor: section 4 of Shin, Lee, Lee and An (2023), and a sequel."""

import math

import numpy as np

from baselines.algorithms.base import LAM, PAPER, Algorithm, WithLam
from baselines.algorithms.solution import Solution, append, b, opt, short
from baselines.policy import Guarantee
from ski_env.menu import Menu
from ski_env.optima.trip import Steps, cover
from ski_env.plumbing.checks import Floats, number
from ski_env.plumbing.compiled import inner_kernel, kernel


@inner_kernel
def _first_phase(solution: Solution, anchor: float, base: float) -> int:
    """A phase i whose budgets anchor * base^(i + draw) are too low to buy anything."""
    return math.floor(math.log(opt(solution, 1.0).cost / anchor) / math.log(base)) - 1


@inner_kernel
def _grow(solution: Solution, anchor: float, base: float, offset: float) -> None:
    """Append b(anchor * base^(offset + i)) for rising whole i."""
    phase = _first_phase(solution, anchor, base)
    while short(solution):
        append(solution, b(solution, base ** (offset + phase) * anchor))
        phase += 1


@inner_kernel
def randomized(solution: Solution, base: float) -> None:
    """Section 4.1: b(opt(1) e^(U + i)) for rising i, where U is the draw."""
    _grow(solution, opt(solution, 1.0).cost, base, solution.draw)


class Randomized(Algorithm):
    """Budgets that grow by a factor e from a random start. It is e-competitive."""

    name = "randomized"
    source = f"{PAPER} 4.1"
    bounds = "e, e"
    deterministic = False
    _steps = randomized

    @property
    def _arguments(self) -> tuple[float, ...]:
        return (self.base,)

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        return Guarantee(math.e, math.e) if self.base == math.e else Guarantee()

    def cuts(self, menu: Menu, prediction: int, horizon: int) -> Floats:
        return _budget_cuts(menu, menu.opt(1), self.base, horizon)


@inner_kernel
def randomized_pred(solution: Solution, lam: float, base: float) -> None:
    """Section 4.2: b(P e^(U + i)) for rising i, where P is the cost of the predicted trip.

    The budgets in [lam P, P) are replaced by the predicted trip itself, once.
    """
    predicted, respected = opt(solution, solution.prediction), lam == 0
    if respected:
        append(solution, predicted)
    phase = _first_phase(solution, predicted.cost, base)
    while short(solution):
        share = base ** (solution.draw + phase)
        if not lam <= share < 1:
            append(solution, b(solution, share * predicted.cost))
        elif not respected:
            respected = True
            append(solution, predicted)
        phase += 1


class RandomizedPred(WithLam):
    """Random growing budgets, with those in [lam P, P) replaced by the predicted trip.

    The paper has base e. The bounds for a larger base are reconstructed, and a smaller has none.
    """

    name = "randomized-pred"
    source = f"{PAPER} 4.2"
    bounds = "chi(lam), e^lam/lam at base e"
    deterministic = False
    _steps = randomized_pred

    def __init__(self, lam: float = LAM, base: float = math.e) -> None:
        super().__init__(lam)
        self.base = number("base", base, 1.01, 100)
        if base != math.e:
            self.parameters["base"] = self.base
            self.source = f"{self.source}; base {self.base:g} reconstructed"  # type: ignore[misc]

    @property
    def _arguments(self) -> tuple[float, ...]:
        return self.lam, self.base

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        lam, base, log = self.lam, self.base, math.log(self.base)
        if base < math.e:
            return Guarantee()
        chi = 1 + lam / log if lam < 1 / base else ((base + 1) * lam - math.log(lam) - 1) / log
        return Guarantee(chi, base / math.e * math.exp(lam) * self._inverse / log)

    def cuts(self, menu: Menu, prediction: int, horizon: int) -> Floats:
        cuts = _budget_cuts(menu, menu.opt(prediction), self.base, horizon)
        return np.append(cuts, math.log(self.lam or 1, self.base) % 1)


@inner_kernel
def geometric_pred(solution: Solution, lam: float) -> None:
    """Shin, Lee and An (2023), reconstructed: b(P lam^-i) for rising i."""
    _grow(solution, opt(solution, solution.prediction).cost, 1 / lam, 0.0)


class GeometricPred(WithLam):
    """Budgets that grow by 1/lam and hit P exactly."""

    name = "geometric-pred"
    source = "Shin, Lee and An (2023), reconstructed"
    bounds = "1/(1 - lam), 1/(lam (1 - lam))"
    lams = (1e-9, 0.5)
    _steps = geometric_pred

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        return Guarantee(1 / (1 - self.lam), self._inverse / (1 - self.lam))


def _budget_cuts(menu: Menu, anchor: float, base: float, horizon: int) -> Floats:
    """The draws U at which a budget anchor * base^(U + i) starts to buy more."""
    costs = np.array(menu.solve(_step_costs, base * menu.opt(horizon)))
    return np.log(costs / anchor) / math.log(base) % 1


@kernel
def _step_costs(steps: Steps, budget: float) -> list[float]:
    """Every value of opt(t) up to a budget: the budgets at which b changes."""
    values, plan = [0.0 for _ in range(0)], cover(steps, 1.0)  # an empty list that numba can type
    while plan.cost <= budget:
        values.append(plan.cost)
        if plan.days + 1 == plan.days:  # it lasts forever, or as good as
            break
        plan = cover(steps, plan.days + 1)
    return values
