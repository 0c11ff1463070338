"""The planner's parts as they were released, when a strategy was called a plan.

Nothing in the project uses them. `ski_env.former.moved` says where they are found.
"""

# ruff: noqa: F401
from baselines.advice import answer, planner, pricing, search
from baselines.advice.answer import Advice, Choice, Risk
from baselines.advice.planner import Solution
from baselines.advice.pricing import Hindsight, Line, Purchase, Strategy
from baselines.advice.search import balances, renewals
from ski_env.plumbing.checks import Floats, Ints

Plan = Strategy


class Span(pricing.Span):
    def of(self, plan: Strategy) -> float:
        return self.score(plan)


class Mean(pricing.Mean):
    @property
    def longest(self) -> int:
        return len(self.chances)

    def of(self, plan: Strategy) -> float:
        return self.score(plan)


class Planner(planner.Planner):
    def plan(self, lines: list[Line]) -> Strategy:
        return self.strategy(*lines)

    def puts_off(self, plan: Strategy) -> bool:
        return super().puts_off(plan)


def described(plan: Strategy, aim: pricing.Aim | None, others: dict[str, Strategy]) -> Advice:
    return answer.described(plan, aim, others)


def best_lines(
    days: Ints,
    costs: Floats,
    weights: Floats,
    room: Floats,
    values: Floats,
    endless: bool,
    spent: float,
    most_mean: float,
) -> list[Line]:
    tables = search.Tables(days, costs, weights, room, values)
    return search.best_lines(tables, spent, endless, most_mean)
