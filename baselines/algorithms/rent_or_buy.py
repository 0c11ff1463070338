"""The classic algorithms for two options: rent a day, or buy for b times as much.

The published bounds take b to be whole. Given a menu, `guarantee` holds for its own b, whole or
not; without one, it gives the limit for large b.
"""

import math

import numpy as np

from baselines.algorithms import kernels as algorithms
from baselines.algorithms.published import Algorithm, WithLam
from baselines.policy import Guarantee
from ski_env.checks import Floats, InputError
from ski_env.menu import Menu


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
                f"{len(menu)}: {str(menu)[:80]}. Use the scenario rent-or-buy, or another policy."
            )

    def _terms(self, menu: Menu, prediction: float) -> tuple[float, float]:
        """b, and the last day on which it may buy."""
        self.check(menu)
        b = float(menu.costs[1] / menu.costs[0])
        return b, algorithms.last_buy_day(self.code, b, float(prediction), self.lam)


class RentOrBuyAtRandom(RentOrBuy):
    """Buy on day j <= m, with a chance proportional to (1 - 1/b)^(m - j)."""

    deterministic = False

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


class BreakEven(RentOrBuy):
    """Buy on the day when the rents would reach the price."""

    name, code, source = "break-even", algorithms.BREAK_EVEN, "Karlin et al. (1988)"
    bounds = "2 - 1/b, 2 - 1/b"

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        if menu is None:
            return Guarantee(2, 2)
        b, day = self._terms(menu, 1)
        return Guarantee(1 + (day - 1) / b, 1 + (day - 1) / b)


class Karlin(RentOrBuyAtRandom):
    """Buy on a random day up to b."""

    name, code, source = "karlin", algorithms.KARLIN, "Karlin et al. (1994)"
    bounds = "both 1/(1 - (1 - 1/b)^b)"

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        limit = math.e / (math.e - 1)
        return Guarantee(limit, limit) if menu is None else self._guarantee_on(menu)


class KumarDet(WithLam, RentOrBuy):
    """Buy early if the prediction is at least b, and late if not."""

    name, code, source = "kumar-det", algorithms.KUMAR_DET, "Kumar et al. (2018)"
    bounds = "1 + lam, 1 + 1/lam"

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        return Guarantee(1 + self.lam, 1 + self._inverse)


class KumarRand(WithLam, RentOrBuyAtRandom):
    """Buy on a random day: up to lam b if the prediction is at least b, and up to b/lam if not."""

    name, code, source = "kumar-rand", algorithms.KUMAR_RAND, "Kumar et al. (2018)"
    bounds = "about lam/(1 - e^-lam), 1/(1 - e^-lam)"

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        if menu is not None:
            return self._guarantee_on(menu)
        if not self.lam:
            return Guarantee(1, math.inf)
        return Guarantee(self.lam / -math.expm1(-self.lam), 1 / -math.expm1(-self.lam))
