"""A plan as it is handed over: its lines, its risks, and how other choices compare."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from baselines.advice.aims import Aim, Mean, Span
from baselines.advice.pricing import Plan
from baselines.scoring.auditing import Audit
from baselines.scoring.evaluation import Result


class Purchase(NamedTuple):
    """One option so many `times` in a row, the first on `day`; and all that is spent after them."""

    day: int
    option: int
    times: int
    spent: float


class Risk(NamedTuple):
    """The worst of some trip lengths: its ratio and days, what is paid, and what hindsight pays.

    Where ever longer trips approach the ratio and none reaches it, the other three are None.
    """

    ratio: float
    days: int | None
    paid: float | None
    optimum: float | None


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
        audits: The plan's, averaged over draws if it is random; and then the usual choices'.
            They stop at `horizon`. A trip under way has none.
        backtest: On past trips, the same method's result and then the usual choices'; or empty.
        then: The option to renew after the purchases for as long as needed, if any.
        any_length: Whether the plan and its worst case hold for a trip of any length.
        horizon: The longest trip that was allowed for; with `any_length`, only where audits stop.
        cap: The most that the worst case was allowed to be, if anything.
        expected: The shortest and longest predicted lengths that the plan is made for, if any.
        from_past: Whether the plan is scored by its mean ratio on past trips.
        risks: The worst of "any" trip; and of those "expected", "shorter" and "longer".
        choices: "plan"; the "shortest" and "best-rate" options renewed throughout; the "uncapped"
            optimum, if there is a cap; and where they do better, the "exact" and "safest" plans.
        notes: Anything else to know, in sentences.
    """

    aim: str
    purchases: list[Purchase]
    worst: tuple[float, int | None]
    audits: list[Audit]
    backtest: list[Result]
    then: int | None = None
    any_length: bool = False
    horizon: int | None = None
    cap: float | None = None
    expected: tuple[int, int] | None = None
    from_past: bool = False
    risks: dict[str, Risk] = field(default_factory=dict)
    choices: dict[str, Choice] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def described(plan: Plan, aim: Aim | None, others: dict[str, Plan]) -> Advice:
    """A plan's lines and figures."""
    hindsight, horizon = plan.hindsight, plan.hindsight.horizon
    *_, (covered, _, last, times) = plan.starts()
    then = last if times == horizon == math.inf else None
    if horizon == math.inf:  # a plan that only renews lists its first purchase
        horizon = covered + (then is None or len(plan.lines) == 1)
    listed = [Purchase(*line) for line in plan.until(horizon)]

    def risk(of: Plan, shortest: int = 1, longest: float = math.inf) -> Risk:
        ratio, days = of.worst_within(shortest, longest)
        if days is None:
            return Risk(ratio, None, None, None)
        return Risk(
            ratio, days, of.cost(np.array([days])).item(), hindsight(np.array([days])).item()
        )

    def choice(of: Plan) -> Choice:
        single = isinstance(aim, Span) and aim.shortest == aim.longest
        score = (
            of.cost(np.array([aim.longest])).item() if aim and single else (aim or Span()).of(of)
        )
        return Choice(score, risk(of))

    for name, option in (("shortest", 0), ("best-rate", hindsight.best)):
        others[name] = replace(plan, lines=((option, 1),))
    advice = Advice("", listed, plan.worst, [], [], then, hindsight.horizon == math.inf)
    advice.choices = {name: choice(other) for name, other in ({"plan": plan} | others).items()}
    advice.risks, advice.from_past = {"any": risk(plan)}, isinstance(aim, Mean)
    if isinstance(aim, Span):
        shortest, longest = advice.expected = aim.shortest, int(aim.longest)
        advice.risks["expected"] = risk(plan, shortest, longest)
        if shortest > plan.covered + 1:
            advice.risks["shorter"] = risk(plan, 1, shortest - 1)
        if longest < hindsight.horizon:
            advice.risks["longer"] = risk(plan, longest + 1)
    return advice
