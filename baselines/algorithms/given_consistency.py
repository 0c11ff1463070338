"""Two rules for rent or buy that are given their consistency, rho, in place of a lam.

Both were read from the public experiments of Antoniadis et al. (2021), and not from the papers'
text. They are stated in continuous time. Here a rule that would buy during a day buys on its
morning, which never costs more, so their bounds hold on whole days at any price.
"""

import math
from typing import ClassVar

import numpy as np

from baselines.algorithms.rent_or_buy import RentOrBuy, buy_on, price_in_rents
from baselines.algorithms.solution import Solution
from baselines.policy import Guarantee
from ski_env.menu import Menu
from ski_env.optima.prices import TOLERANCE, at_most
from ski_env.plumbing.checks import Floats, number
from ski_env.plumbing.compiled import inner_kernel, kernel

RHO = 1.216
"""The default rho, which is that of the published experiment."""


class WithRho(RentOrBuy):
    """A rule whose ratio is at most `rho` when the prediction is right."""

    rhos: ClassVar[tuple[float, float]]
    uses_prediction = True

    def __init__(self, rho: float = RHO) -> None:
        super().__init__()
        self.rho = self.parameters["rho"] = number(f"rho of {self.name}", rho, *self.rhos)

    @property
    def _arguments(self) -> tuple[float, ...]:
        return (self.rho,)


@inner_kernel
def angelopoulos(solution: Solution, rho: float) -> None:
    """Buy after (rho - 1) b days if the prediction is above b, and otherwise after b."""
    b = price_in_rents(solution)
    rented = b if at_most(solution.prediction, b) else (rho - 1) * b
    buy_on(solution, np.floor(rented * (1 + TOLERANCE)) + 1)


class Angelopoulos(WithRho):
    """Buy early if the prediction is above b, and at the break-even point if not."""

    name = "angelopoulos"
    source = "Angelopoulos et al. (2020), reconstructed"
    bounds = "rho, rho/(rho - 1)"
    rhos = (1, 2)
    _steps = angelopoulos

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        return Guarantee(self.rho, self.rho / (self.rho - 1) if self.rho > 1 else math.inf)


@inner_kernel
def _bought_by(t: float, y: float, rho: float) -> float:
    """The chance that `antoniadis` has bought by time t. Both t and the prediction y are in b's."""
    mu = (1 - rho * (1 - 1 / math.e)) / math.log(2)
    a = rho - 1 - mu + mu * y

    def rising(time: float) -> float:
        return mu * y + a * np.expm1(time)

    if y >= 1:
        return min(1.0, rising(t), max(rising(y - 1), 1 - mu))
    early = rising(min(t, y)) if a > 0 else y * (rho - 1) / (1 - y)
    late = 1 - mu + rho * np.expm1(min(t, 1.0) - 1)
    return min(1 - mu, max(early, late))


@inner_kernel
def antoniadis(solution: Solution, rho: float) -> None:
    """Buy on the first day by whose end the chance of having bought exceeds the draw."""
    b = price_in_rents(solution)
    too_early, day = 0.0, _last_buying_day(b)
    if _bought_by(day / b, solution.prediction / b, rho) <= solution.draw:
        buy_on(solution, np.inf)
        return
    middle = np.floor(day / 2)
    while too_early < middle < day:
        if _bought_by(middle / b, solution.prediction / b, rho) > solution.draw:
            day = middle
        else:
            too_early = middle
        middle = np.floor((too_early + day) / 2)
    buy_on(solution, day)


@inner_kernel
def _last_buying_day(b: float) -> float:
    """For any rho from 1.16, the chance of having bought stops rising before t = 2."""
    return np.ceil(2 * b)


@kernel
def _chances_by_day(b: float, prediction: float, rho: float, horizon: int) -> Floats:
    chances = np.empty(int(min(_last_buying_day(b), horizon)))
    for day in range(1, len(chances) + 1):
        chances[day - 1] = _bought_by(day / b, prediction / b, rho)
    return chances


class Antoniadis(WithRho):
    """Buy on a random day, whose distribution moves smoothly with the prediction.

    It may never buy, so it has no robustness.
    """

    name = "antoniadis"
    source = "Antoniadis et al. (2021), reconstructed"
    bounds = "rho, none"
    rhos = (1.16, math.e / (math.e - 1))
    deterministic = False
    _steps = antoniadis

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        return Guarantee(self.rho, math.inf)

    def cuts(self, menu: Menu, prediction: int, horizon: int) -> Floats:
        chances = _chances_by_day(self._price(menu), float(prediction), self.rho, horizon)
        return chances.clip(0, 1)
