"""A plan as it is handed over: its lines, its risks, and how other choices compare."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from baselines.advice.pricing import Aim, Mean, Purchase, Risk, Span, Strategy
from baselines.scoring.results import Result
from baselines.trip.auditing import Audit


class Choice(NamedTuple):
    """A way to buy, with its worst case, and its `score` by the aim; lower is better.

    The score is the cost of a predicted trip, the worst ratio over a predicted range, the mean
    ratio on past trips, or else the worst case again.
    """

    score: float
    worst: Risk


@dataclass
class Advice:
    """A plan and its evidence.

    Attributes:
        aim: What the plan is best at, in words.
        purchases: Its lines. Each purchase is made only if the trip goes on to its day.
        worst: The worst case of these very purchases, with the trip's length that has it.
            It covers trips of `worst_from` days or more.
        audits: The plan's, averaged over draws if it is random; and then the usual choices'.
            They stop at `horizon`. A trip under way has none.
        backtest: On past trips, the same method's result and then the usual choices'; or empty.
        then: The option to renew after the purchases for as long as needed, if any.
        any_length: Whether the plan and its worst case hold however long the trip goes on.
        horizon: The longest trip that was allowed for; with `any_length`, only where audits stop.
        cap: The most that the worst case was allowed to be, if anything.
        expected: The shortest and longest predicted lengths that the plan is made for, if any.
        from_past: Whether the plan is scored by its mean ratio on past trips.
        risks: The worst of "any" such trip; and of those "expected", "shorter" and "longer".
        choices: "plan"; the "shortest" and "best-rate" options renewed throughout; the "uncapped"
            optimum, if there is a cap; and where they do better, the "exact" and "safest" plans.
        notes: Anything else to know, in sentences.
        cheapest: The other answer: the plan that is cheapest on average. It has no audits, and
            its backtest has its own method's result alone. It is None for an exact plan or a
            policy's, and where the cap allows none.
    """

    aim: str
    purchases: list[Purchase]
    worst: tuple[float, int | None]
    audits: list[Audit] = field(default_factory=list)
    backtest: list[Result] = field(default_factory=list)
    then: int | None = None
    any_length: bool = False
    horizon: int | None = None
    cap: float | None = None
    expected: tuple[int, int] | None = None
    from_past: bool = False
    risks: dict[str, Risk] = field(default_factory=dict)
    choices: dict[str, Choice] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    cheapest: "Advice | None" = None

    @property
    def worst_from(self) -> int:
        """The shortest trip that the worst case, the cap and the risks cover.

        On a trip under way, it is the first day that is not paid for. A trip that ends sooner can
        have a higher ratio, which no purchase to come would change.
        """
        return self.purchases[0].day


def described(strategy: Strategy, aim: Aim | None, others: dict[str, Strategy]) -> Advice:
    """A strategy's lines and figures, beside those of the others and of two single options."""
    hindsight = strategy.hindsight
    purchases, then = _listed(strategy)
    compared = {"plan": strategy} | others
    compared["shortest"] = replace(strategy, lines=((0, 1),))
    compared["best-rate"] = replace(strategy, lines=((hindsight.best, 1),))

    risks, expected = {"any": strategy.worst}, None
    if isinstance(aim, Span):
        shortest, longest = expected = aim.shortest, int(aim.longest)
        risks["expected"] = strategy.worst_within(shortest, longest)
        if shortest > strategy.covered + 1:
            risks["shorter"] = strategy.worst_within(1, shortest - 1)
        if longest < hindsight.horizon:
            risks["longer"] = strategy.worst_within(longest + 1, math.inf)
    return Advice(
        aim="",
        purchases=purchases,
        worst=(risks["any"].ratio, risks["any"].days),
        then=then,
        any_length=hindsight.horizon == math.inf,
        expected=expected,
        from_past=isinstance(aim, Mean),
        risks=risks,
        choices={name: Choice(_score(way, aim), way.worst) for name, way in compared.items()},
    )


def _listed(strategy: Strategy) -> tuple[list[Purchase], int | None]:
    """The purchases to list, and the option to renew after them, if any."""
    if strategy.hindsight.horizon < math.inf:
        return strategy.until(strategy.hindsight.horizon), None
    last = strategy.starts()[-1]
    if last.times == 1:  # it lasts forever
        return strategy.until(last.covered + 1), None
    # A strategy that only renews lists its first purchase, so that the list is never empty.
    return strategy.until(max(last.covered, strategy.covered + 1)), last.option


def _score(strategy: Strategy, aim: Aim | None) -> float:
    """See `Choice`."""
    if aim is None:
        return strategy.worst.ratio
    if isinstance(aim, Span) and aim.shortest == aim.longest:
        return strategy.cost(np.array([aim.longest])).item()
    return aim.score(strategy)
