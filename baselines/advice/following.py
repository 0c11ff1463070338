"""A plan that follows a policy of the user's choice."""

import bisect
import math
from typing import Any

import numpy as np

from baselines.advice.aims import GAIN, NEAR, Planner, Span
from baselines.advice.pricing import Hindsight, Plan
from baselines.advice.question import Question
from baselines.policy import extras, fitted, guarantee_of
from baselines.registry import resolve
from baselines.trip.contest import purchases
from ski_env.menu import period
from ski_env.plumbing.checks import InputError
from ski_env.trip.setting import Setting


def checked(policy: Any, asked: Question, exact: bool) -> tuple[str, Any]:
    """A policy's label and object, if it can answer the question."""
    label, method = resolve(policy)
    if exact:
        raise InputError("Ask for the exact optimum or for a policy to follow, not both.")
    if asked.covered:
        raise InputError(f"{label} plans from a trip's first day, and cannot join one under way.")
    if asked.expected is not None and not asked.single:
        raise InputError(f"{label} takes one number as its prediction, and not a range.")
    if asked.trips is None and extras(method).needs_fit:
        raise InputError(f"{label} needs past durations to learn from.")
    return label, method


def player_for(method: Any, asked: Question, horizon: int) -> tuple[Any, Setting]:
    """The policy once it has learned from any past trips, and the rules that it plays by."""
    setting = Setting(menu=asked.menu, horizon=horizon, robustness=asked.cap, durations=asked.trips)
    return fitted(method, setting.as_past()), setting


def followed(label: str, method: Any, asked: Question, horizon: int, key: int) -> Plan:
    """The purchases of a policy, under the shield if there is a cap."""
    if asked.horizon is None:
        Planner(Hindsight(asked.menu)).check(asked.cap)
    player, setting = player_for(method, asked, horizon)
    runs = purchases(player, setting, asked.guess, key)
    if asked.trips is asked.expected is None and extras(method).uses_prediction:
        # A user's algorithm is handed a prediction, whether or not it reads it.
        others = (purchases(player, setting, guess, key) for guess in (horizon // 10 + 1, horizon))
        if not all(np.array_equal(runs, other) for other in others):
            raise InputError(f"{label} needs a prediction or past durations.")
    lines = tuple((int(option), int(times)) for _, option, times, _ in runs.tolist())
    plan = Plan(Hindsight(asked.menu, horizon), lines)
    if asked.horizon is not None:
        return plan
    cap, promised = asked.cap, guarantee_of(player, asked.menu).robustness
    if cap is None and plan.worst[0] <= promised * (1 + GAIN):
        cap = promised if Planner(Hindsight(asked.menu)).meets(promised) else None
    plan, last_day = _completed(plan, horizon, cap)
    if last_day is not None:
        asked.notes.append(
            f"The policy's own purchases cover {period(last_day)}. What follows them is added, so "
            "that the plan holds for a trip of any length."
        )
    return plan


def _completed(walked: Plan, horizon: int, cap: float | None) -> tuple[Plan, int | None]:
    """A policy's purchases up to a horizon, and then the safest way to go on without end.

    A policy that counts on the horizon may leave no way on within the cap. Its last purchases are
    then given up, as few as will do.

    Returns:
        The plan, and the last day that the policy's own purchases cover; None if that is forever.
    """
    hindsight = Hindsight(walked.hindsight.menu)
    days, costs = hindsight.menu.arrays
    lines = [(option, times) for _, option, times, _ in walked.until(horizon)]
    if days[lines[-1][0]] == math.inf:
        return Plan(hindsight, tuple(lines)), None

    def first(count: int) -> list[tuple[int, int]]:
        kept = []
        for option, times in lines:
            if count > 0:
                kept.append((option, min(times, count)))
            count -= times
        return kept

    def after(count: int) -> Planner:
        covered = sum(times * int(days[option]) for option, times in first(count))
        return Planner(
            hindsight, covered, sum(n * costs.item(option) for option, n in first(count))
        )

    count = sum(times for _, times in lines)
    if cap is not None and not after(count).meets(cap):
        count = bisect.bisect(range(1, count), False, key=lambda n: not after(n).meets(cap))
    planner = after(count)
    rest = planner.solve(Span(), cap).fewest_lines(NEAR).lines
    own = first(count)
    if own and len(rest) > 1 and own[-1][0] == rest[0][0]:
        own[-1], rest = (rest[0][0], own[-1][1] + rest[0][1]), rest[1:]
    return Plan(hindsight, (*own, *rest)), planner.covered
