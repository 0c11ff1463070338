"""The classic algorithms for two options: rent a day, or buy for b times as much.

The published bounds take b to be whole, or large. Given a menu, `guarantee` is exact for its own b.
Without one, it holds for every b.
"""

import math
import textwrap
from typing import Any, ClassVar

import numpy as np

from baselines.algorithms.base import Algorithm, WithLam
from baselines.algorithms.solution import Solution, buy
from baselines.policy import Guarantee
from ski_env.menu import Menu
from ski_env.optima.prices import TOLERANCE, at_most
from ski_env.plumbing.checks import Floats, InputError
from ski_env.plumbing.compiled import inner_kernel


@inner_kernel
def price_in_rents(solution: Solution) -> float:
    """b: the price of buying, over a day's rent."""
    return solution.costs[1] / solution.costs[0]


@inner_kernel
def _up(days: float) -> float:
    """Round up to a day from 1 on, forgiving a float's error."""
    return max(np.ceil(days * (1 - TOLERANCE)), 1.0)


@inner_kernel
def _down(days: float) -> float:
    """Round down to a day from 1 on, forgiving a float's error."""
    return max(np.floor(days * (1 + TOLERANCE)), 1.0)


@inner_kernel
def buy_on(solution: Solution, day: float) -> None:
    """Rent until the day before this one, and then buy."""
    buy(solution, 0, min(day - 1, solution.until))
    buy(solution, 1, 1.0)


@inner_kernel
def _buy_by(solution: Solution, last: float) -> None:
    """Buy on day j <= last, with a chance proportional to (1 - 1/b)^(last - j)."""
    back = 0.0  # last - j, by inverting its distribution at the draw
    if 1 < last < np.inf:
        log_decay = math.log1p(-1 / price_in_rents(solution))
        back = math.log1p((1 - solution.draw) * math.expm1(last * log_decay)) / log_decay
    buy_on(solution, max(last - np.floor(back), 1.0))


def is_rent_or_buy(menu: Menu | None) -> bool:
    """Whether the menu is one day or forever."""
    return menu is not None and menu.days.tolist() == [1, math.inf]


class RentOrBuy(Algorithm):
    """Rent until some day, and then buy."""

    appends_plans = False

    def check(self, menu: Menu) -> None:
        if not is_rent_or_buy(menu):
            raise InputError(
                f"{self.name} needs a menu of two options, one day and forever, but this one has "
                f"{len(menu)}: {textwrap.shorten(str(menu), 100, placeholder=' ...')}. Use the "
                "scenario rent-or-buy, or another policy."
            )

    def _price(self, menu: Menu) -> float:
        """b: the price of buying, over a day's rent."""
        self.check(menu)
        return float(menu.costs[1] / menu.costs[0])


class RentOrBuyAtRandom(RentOrBuy):
    """Buy on day j <= m, with a chance proportional to (1 - 1/b)^(m - j)."""

    deterministic = False
    _last_day: ClassVar[Any]
    """The function that gives m, the last day on which it may buy, from (b, prediction, lam)."""

    def _terms(self, menu: Menu, prediction: float) -> tuple[float, float]:
        """The price b in rents, and the last day on which it may buy."""
        b = self._price(menu)
        return b, float(type(self)._last_day(b, float(prediction), self.lam))

    def cuts(self, menu: Menu, prediction: int, horizon: int) -> Floats:
        b, last = self._terms(menu, prediction)
        if last in (1, math.inf):
            return np.empty(0)
        log_decay, days = math.log1p(-1 / b), np.arange(1, min(last, horizon + 1))
        return 1 - np.expm1((last - days) * log_decay) / math.expm1(last * log_decay)

    def _ratio(self, menu: Menu, prediction: float, trip: float) -> float:
        """It pays min(T, m) / (1 - (1 - 1/b)^m) rents on average; this is that over OPT."""
        b, last = self._terms(menu, prediction)
        if b <= 1:
            return 1.0
        return min(trip, last) / min(trip, b) / -math.expm1(last * math.log1p(-1 / b))

    def _guarantee_on(self, menu: Menu) -> Guarantee:
        trips = 1, math.inf  # the ratio is extreme at the two ends, as a prediction's effect is
        return Guarantee(
            max(self._ratio(menu, trip, trip) for trip in trips),
            max(self._ratio(menu, guess, trip) for guess in trips for trip in trips),
        )


@inner_kernel
def break_even(solution: Solution) -> None:
    """Karlin et al. (1988): buy on day ceil(b)."""
    buy_on(solution, _up(price_in_rents(solution)))


class BreakEven(RentOrBuy):
    """Buy on the day when the rents would reach the price."""

    name = "break-even"
    source = "Karlin et al. (1988)"
    bounds = "2, 2; for a whole b, 2 - 1/b"
    _steps = break_even

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        if menu is None:
            return Guarantee(2, 2)
        b = self._price(menu)
        bound = 1 + float(_up(b) - 1) / b
        return Guarantee(bound, bound)


@inner_kernel
def _karlin_day(b: float, prediction: float, lam: float) -> float:
    return _down(b)


@inner_kernel
def karlin(solution: Solution) -> None:
    """Karlin et al. (1994): buy on a random day up to floor(b)."""
    _buy_by(solution, _karlin_day(price_in_rents(solution), solution.prediction, 1.0))


class Karlin(RentOrBuyAtRandom):
    """Buy on a random day up to b. Just below b = 2 it always buys at once, which costs 2."""

    name = "karlin"
    source = "Karlin et al. (1994)"
    bounds = "2, 2; for a whole b, 1/(1 - (1 - 1/b)^b)"
    _steps = karlin
    _last_day = _karlin_day

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        return Guarantee(2, 2) if menu is None else self._guarantee_on(menu)


@inner_kernel
def _late_day(b: float, lam: float) -> float:
    return _up(b / lam) if lam else np.inf


@inner_kernel
def kumar_det(solution: Solution, lam: float) -> None:
    """Kumar et al. (2018): buy on day ceil(lam b) if the prediction reaches b, or ceil(b/lam)."""
    b = price_in_rents(solution)
    buy_on(solution, _up(lam * b) if at_most(b, solution.prediction) else _late_day(b, lam))


class KumarDet(WithLam, RentOrBuy):
    """Buy early if the prediction is at least b, and late if not."""

    name = "kumar-det"
    source = "Kumar et al. (2018)"
    bounds = "1 + lam, 1 + 1/lam"
    _steps = kumar_det

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        return Guarantee(1 + self.lam, 1 + self._inverse)


@inner_kernel
def _kumar_day(b: float, prediction: float, lam: float) -> float:
    return _down(lam * b) if at_most(b, prediction) else _late_day(b, lam)


@inner_kernel
def kumar_rand(solution: Solution, lam: float) -> None:
    """Kumar et al. (2018): buy on a random day up to floor(lam b), or else up to ceil(b/lam)."""
    _buy_by(solution, _kumar_day(price_in_rents(solution), solution.prediction, lam))


class KumarRand(WithLam, RentOrBuyAtRandom):
    """Buy on a random day: up to lam b if the prediction is at least b, and up to b/lam if not.

    For a large b its robustness is near 1/(1 - e^-lam). Just below b = 2/lam it may buy at once.
    """

    name = "kumar-rand"
    source = "Kumar et al. (2018)"
    bounds = "lam/(1 - e^-lam), 2/lam"
    _steps = kumar_rand
    _last_day = _kumar_day

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        if menu is not None:
            return self._guarantee_on(menu)
        return Guarantee(self.lam / -math.expm1(-self.lam) if self.lam else 1, 2 * self._inverse)
