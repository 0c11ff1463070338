"""A price list, and what the best purchases are when the trip's length is known."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from ski_env.optima import trip as optimum
from ski_env.optima.permits import as_needed_days, cheapest
from ski_env.plumbing.checks import (
    MAX_COST,
    MAX_DAYS,
    MAX_OPTIONS,
    MIN_COST,
    Floats,
    InputError,
    number,
    whole,
)

MAX_STEPS = 2**25
"""The most steps of opt(t) that a menu stores. Ordinary menus need a few hundred."""

T = TypeVar("T")
_KEPT = 2**16
"""A menu keeps a plan for next time if its purchases, times the plans kept, are fewer."""


class Menu:
    """Options that each cover some days at some cost, sorted by days and then by cost.

    Args:
        options: (days, cost) pairs. Forever is `math.inf`, or in plain data `None` or "forever".
        names: What to call each option, in the order given. The default is its length.
        currency: A sign or code to show with prices, such as "$" or "CHF".
        months: Each option's length in calendar months, in the order given, or 0 for one that
            is not sold by the month or year. It counts only where there are dates.

    Attributes:
        days: The options' lengths, as a read-only float array.
        costs: Their prices, as a read-only float array.
        months: Their calendar months, as a tuple. Like the names, they play no part in `==`.

    Example:
        >>> menu = Menu([(1, 15), (7, 90), (math.inf, 200)])
        >>> menu.opt(10), menu.plan(10), menu.reach(100)
        (135.0, (1, 0, 0, 0), 7)
    """

    def __init__(
        self,
        options: Iterable[Any],
        names: Sequence[str] | None = None,
        currency: str = "",
        months: Sequence[int] | None = None,
    ) -> None:
        if isinstance(options, str) or not isinstance(options, Iterable):
            raise InputError(f"A menu is a list of (days, cost) pairs, not {options!r}.")
        given = list(islice(options, MAX_OPTIONS + 1))
        if not given:
            raise InputError("The menu is empty: it needs at least one (days, cost) option.")
        if len(given) > MAX_OPTIONS:
            raise InputError(f"A menu is limited to {MAX_OPTIONS:,} options.")
        if names is not None and len(names) != len(given):
            raise InputError(f"The menu has {len(given)} options but {len(names)} names.")
        if months is not None and len(months) != len(given):
            raise InputError(f"The menu has {len(given)} options but months for {len(months)}.")
        pairs = [_option(i + 1, option) for i, option in enumerate(given)]
        order = sorted(range(len(pairs)), key=pairs.__getitem__)
        days, costs = np.array([pairs[i] for i in order]).T
        self._fill(days, costs, None if names is None else [str(names[i]) for i in order], currency)
        if months is not None:
            self.months = tuple(_months(i + 1, months[i], pairs[i][0]) for i in order)

    @classmethod
    def from_arrays(cls, days: Floats, costs: Floats) -> "Menu":
        """The menu in an `info`, whose arrays are checked and sorted already."""
        menu = cls.__new__(cls)
        menu._fill(days, costs, None, "")
        return menu

    def _fill(
        self, days: Floats, costs: Floats, names: Sequence[str] | None, currency: str
    ) -> None:
        self.days: Floats = np.array(days, dtype=np.float64)
        self.costs: Floats = np.array(costs, dtype=np.float64)
        self.arrays = self.days.copy(), self.costs.copy()  # for kernels, which compile per flag
        self.days.flags.writeable = self.costs.flags.writeable = False
        self.currency = currency
        self.months = (0,) * len(self.days)
        self._names = names
        self._steps: optimum.Steps | None = None
        self._plans: dict[float, tuple[int, ...]] = {}

    @property
    def names(self) -> tuple[str, ...]:
        """The options' names."""
        return tuple(self._names or map(period, self.days))

    def opt(self, days: float) -> float:
        """The least cost of covering `days` days."""
        return self.solve(optimum.cover, _span(days)).cost

    def plan(self, days: float) -> tuple[int, ...]:
        """The options of that cheapest cover, longest first. Of equals, it covers most days.

        It leaves out an option that shorter ones match in days and cost, as those are paid later.
        """
        span = _span(days)
        if (known := self._plans.get(span)) is not None:
            return known
        cover = self.solve(optimum.cover, span)
        if cover.cost == math.inf:
            raise InputError("No plan lasts forever on a menu without an option that does.")
        parts = self.solve(optimum.contents, cover)
        if sum(count for _, count in parts) > MAX_DAYS:
            raise InputError(f"A plan is limited to {MAX_DAYS:,} purchases.")
        plan = tuple(option for option, count in parts for _ in range(int(count)))
        if len(plan) * len(self._plans) < _KEPT:  # an audit asks for the same few again and again
            self._plans[span] = plan
        return plan

    def opt_for(self, days: Iterable[int]) -> float:
        """The least cost of covering just these days, which count from 1. A repeat counts once.

        Example:
            >>> Menu([(1, 2), (7, 7), (30, 15)]).opt_for([1, 4, 6, 7, 8, 20])
            11.0
        """
        return cheapest(*self.arrays, as_needed_days(days))[0]

    def plan_for(self, days: Iterable[int]) -> tuple[tuple[int, int], ...]:
        """The purchases of that cheapest cover, as (day, option) pairs in order of day.

        Each falls on a needed day that no earlier one covers. Of equal options it is the longest.

        Example:
            >>> Menu([(1, 2), (7, 7), (30, 15)]).plan_for([1, 4, 6, 7, 8, 20])
            ((1, 1), (8, 0), (20, 0))
        """
        purchases = cheapest(*self.arrays, as_needed_days(days))[1]
        return tuple(zip(*purchases.T.tolist(), strict=True))

    def reach(self, budget: float) -> float:
        """The most days that `budget` covers: a whole number, or infinity."""
        days = self.solve(optimum.within, number("The budget", budget, 0)).days
        return int(days) if days < math.inf else math.inf

    def opts(self, horizon: int) -> Floats:
        """opt(t) for t = 0, 1, ..., horizon."""
        table = np.empty(whole("horizon", horizon) + 1)
        optimum.tabulate(*self.arrays, table)
        return table

    def solve(self, kernel: Callable[..., T], *arguments: Any) -> T:
        """Call `kernel(steps, *arguments)` with as many of opt's steps as it turns out to need."""
        if self._steps is None:
            self._steps = optimum.find_steps(*self.arrays, 2**13)
        while True:
            try:
                return kernel(self._steps, *arguments)
            except optimum.TableTooShort:
                size = len(self._steps.rows) - 1
                if size >= MAX_STEPS:
                    raise InputError(
                        f"On this menu, the optimum for so many days has more than {MAX_STEPS:,} "
                        "steps, which is the limit."
                    ) from None
                self._steps = optimum.find_steps(*self.arrays, 4 * size)

    def price(self, amount: float) -> str:
        """An amount of this menu's money, as text."""
        text = f"{amount:,.2f}".removesuffix(".00") if abs(amount) >= 1 else f"{amount:.3g}"
        return f"{text} {self.currency}" if self.currency.isalpha() else self.currency + text

    def pairs(self) -> list[tuple[int | None, float]]:
        """The plain-data form: (days, cost), with None for forever."""
        days = (None if d == math.inf else int(d) for d in self.days)
        return list(zip(days, self.costs.tolist(), strict=True))

    def __len__(self) -> int:
        return len(self.days)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Menu) and self.pairs() == other.pairs()

    def __hash__(self) -> int:
        return hash(tuple(self.pairs()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Menu, (self.pairs(), self._names, self.currency, self.months)

    def __repr__(self) -> str:
        return f"Menu({self.pairs()})"

    def __str__(self) -> str:
        labels = (
            name if name == period(days) else f"{name} ({period(days)})"
            for name, days in zip(self.names, self.days, strict=True)
        )
        return "; ".join(f"{a}: {self.price(c)}" for a, c in zip(labels, self.costs, strict=True))


def period(days: float) -> str:
    """A number of days in words."""
    return {1.0: "1 day", math.inf: "forever"}.get(days, f"{days:,.0f} days")


def _span(days: Any) -> float:
    return math.inf if days == math.inf else float(whole("days", days, 0, math.inf))


def _months(place: int, months: Any, days: float) -> int:
    count = whole(f"The months of option {place}", months, 0)
    if count and not 28 * count <= days <= 31 * count:
        raise InputError(f"Option {place} lasts {period(days)}, which is not {count} month(s).")
    return count


def _option(place: int, option: Any) -> tuple[float, float]:
    try:
        days, cost = option
    except (TypeError, ValueError):
        raise InputError(f"Option {place} must be a (days, cost) pair, not {option!r}.") from None
    if days is None or days in (math.inf, "forever", "inf"):
        days = math.inf
    else:
        days = whole(f"The duration (days) of option {place}", days, 1, math.inf)
    name = f"The cost of option {place}"
    if not 0 < number(name, cost) < math.inf:
        raise InputError(f"{name} must be positive and finite, not {cost}.")
    return float(days), number(name, cost, MIN_COST, MAX_COST)
