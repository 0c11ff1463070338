"""A user's algorithm, written as a generator of the plans that it appends."""

import functools
import inspect
import itertools
import math
import operator
from collections.abc import Callable, Iterator
from typing import Any, overload

import numpy as np

from baselines import schedule
from baselines.algorithms.integration import ACCURACY, mean_payments
from baselines.in_advance import Scheduled
from baselines.policy import Guarantee
from ski_env.common.draws import uniform
from ski_env.menu import Menu
from ski_env.plumbing.checks import Floats, InputError, known_arguments, number

MOST_EMPTY = 10_000
"""Empty plans in a row, after which an algorithm counts as stuck."""
REPEATS, RUNS_TO_REPEAT = 300, 30_000
"""Schedules that must agree, to show that it has no randomness but its draw; fewer if long."""
ROUGH_SHARE = 6
"""A rough audit makes only one in so many of those repeats."""

_PLANS = tuple, list, range, np.ndarray
Bound = float | Callable[..., float]


@overload
def algorithm(function: Any, /, *, consistency: Bound = ..., robustness: Bound = ...) -> Any: ...
@overload
def algorithm(*, consistency: Bound = ..., robustness: Bound = ...) -> Callable[[Any], Any]: ...
def algorithm(
    function: Any = None, /, *, consistency: Bound = math.inf, robustness: Bound = math.inf
) -> Any:
    """Turn a generator of plans into a policy.

    The generator takes a `Menu` and the prediction, and yields plans for ever. A plan is a sequence
    of indices into the menu, as `menu.plan` gives. A third argument named `draw` is uniform on
    (0, 1), and is all the randomness that it may have. Further arguments are its parameters: call
    the policy with them to get another.

    Args:
        function: The generator function.
        consistency: A bound on its ratio when the prediction is right, for `audit` to check.
        robustness: A bound on its ratio always. Either may be a function of its parameters.

    Example:
        >>> @algorithm(robustness=lambda base: base**2 / (base - 1))
        ... def growing(menu, prediction, base=3.0):
        ...     budget = menu.opt(1)
        ...     while True:
        ...         yield menu.plan(menu.reach(budget))
        ...         budget *= base
        >>> growing(base=2), growing(base=2).robustness
        (growing:base=2, 4.0)
    """
    if function is None:
        return lambda later: Written(later, (consistency, robustness), {})
    return Written(function, (consistency, robustness), {})


class Written(Scheduled):
    """The policy that `algorithm` makes."""

    source = "your own"
    appends_plans = deterministic = uses_prediction = True

    def __init__(self, function: Any, bounds: tuple[Bound, Bound], given: dict[str, Any]) -> None:
        super().__init__(**given)
        self.name = getattr(function, "__name__", repr(function))  # type: ignore[misc]
        self.__doc__, self._function, self._bounds = function.__doc__, function, bounds
        arguments = list(
            inspect.signature(function).parameters.values() if callable(function) else ()
        )
        self._draws = [argument.name for argument in arguments[2:3]] == ["draw"]
        if len(arguments) < 2 or "draw" in (a.name for a in arguments[:2] + arguments[3:]):
            raise InputError(
                f"The algorithm {self.name} must be a function of (menu, prediction), or of "
                "(menu, prediction, draw), and then of any parameters."
            )
        parameters = arguments[3:] if self._draws else arguments[2:]
        own = [a for a in parameters if a.kind is not a.VAR_KEYWORD]
        if arguments[-1].kind is not inspect.Parameter.VAR_KEYWORD:
            known_arguments(f"argument of {self.name}:", given, [a.name for a in own])
        self._values = {a.name: a.default for a in own} | given
        if self._draws:
            self.deterministic, self.accuracy = False, ACCURACY

    def __call__(self, **parameters: Any) -> "Written":
        """The same algorithm with other parameters."""
        return Written(self._function, self._bounds, self.parameters | parameters)

    def _given(self) -> dict[str, Any]:
        for name, value in self._values.items():
            if value is inspect.Parameter.empty:
                raise InputError(f"The algorithm {self.name} needs a value for {name}.")
        return self._values

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        def value(bound: Bound) -> float:
            if callable(bound):
                names = inspect.signature(bound).parameters
                known_arguments(f"argument of a bound of {self.name}:", names, self._values)
                bound = bound(**{name: self._given()[name] for name in names})
            return number(f"A bound of {self.name}", bound, 1)

        consistency, robustness = map(value, self._bounds)
        return Guarantee(min(consistency, robustness), robustness)

    def schedule(self, menu: Menu, prediction: float, horizon: float, seed: int) -> Floats:
        return self._schedule(self._plans(menu, prediction, uniform(seed, 0)), menu, horizon)[0]

    def _plans(self, menu: Menu, prediction: float, draw: float) -> Iterator[Any]:
        drawn = {"draw": draw} if self._draws else {}
        plans = self._function(menu, int(prediction), **self._given(), **drawn)
        if not isinstance(plans, Iterator):
            raise InputError(
                f"The algorithm {self} must yield its plans, not return {plans!r:.60}."
            )
        return plans

    def _schedule(self, plans: Iterator[Any], menu: Menu, horizon: float) -> tuple[Floats, int]:
        """The runs up to the horizon, and how many plans they took."""
        runs: list[tuple[float, ...]] = []
        days, covered, empty = menu.days.tolist(), 0.0, 0
        for taken, plan in enumerate(plans, 1):
            appended_at, before = covered, len(runs)
            for option, count in self._parts(plan, len(days)):
                runs.append((covered, option, count, appended_at))
                covered += count * days[option]
            if covered >= horizon:
                return np.array(runs, float), taken
            empty = empty + 1 if len(runs) == before else 0
            if empty == MOST_EMPTY:
                raise InputError(
                    f"The algorithm {self} is stuck: with {covered:,.0f} days covered, it yielded "
                    f"{MOST_EMPTY:,} empty plans in a row. Does its budget grow?"
                )
        raise InputError(
            f"The algorithm {self} ended early, with {covered:,.0f} of {horizon:,.0f} days "
            "covered. It must yield plans for as long as it is asked."
        )

    def _parts(self, plan: Any, options: int) -> list[tuple[int, int]]:
        """A plan as (option, count) pairs."""
        if isinstance(plan, _PLANS):
            try:
                parts, lowest, highest = _grouped(tuple(map(operator.index, plan)))
                if lowest >= 0 and highest < options:
                    return parts
            except TypeError:
                pass
        raise InputError(
            f"The algorithm {self} yielded {plan!r:.60}, which is no plan. A plan is a tuple of "
            f"indices into the menu, from 0 to {options - 1}, such as menu.plan(days) gives."
        )

    def payments(self, menu: Menu, prediction: int, horizon: int, upfront: bool) -> Floats:
        return self.bounded_payments(menu, prediction, upfront, np.zeros(horizon), False)[0]

    def bounded_payments(
        self, menu: Menu, prediction: int, upfront: bool, enough: Floats, rough: bool
    ) -> tuple[Floats, Floats]:
        """`payments`, and how far each day's ratio may be off.

        Args:
            enough: For each day, the ratio up to which no accuracy is needed.
            rough: Whether to make far fewer checks.
        """
        horizon, plans_at = len(enough), functools.partial(self._plans, menu, prediction)

        def runs_at(draw: float) -> Floats:
            return self._schedule(plans_at(draw), menu, horizon)[0]

        first, taken = self._schedule(plans_at(0.5), menu, horizon)
        repeats = min(REPEATS, RUNS_TO_REPEAT // taken) // (ROUGH_SHARE if rough else 1)
        tries = (map(tuple, itertools.islice(plans_at(0.5), taken)) for _ in range(2 + repeats))
        if len(set(map(tuple, tries))) > 1 or not np.array_equal(first, runs_at(0.5)):
            raise InputError(
                f"The algorithm {self} yields other plans each time. To be audited, it must keep "
                "no memory, and take all of its randomness from a third argument named draw."
            )
        if not self._draws:
            return schedule.payments(first, menu, horizon, upfront), np.zeros(horizon)
        return mean_payments(runs_at, menu, upfront, enough, prediction if rough else None)


@functools.lru_cache(maxsize=256)
def _grouped(plan: tuple[int, ...]) -> tuple[list[tuple[int, int]], int, int]:
    """Its (option, count) pairs, and its lowest and highest option. Audits meet each plan often."""
    parts = [(option, len(list(group))) for option, group in itertools.groupby(plan)]
    return parts, min(plan, default=0), max(plan, default=0)
