"""A strategy that follows a policy of the user's choice."""

import bisect
import math
from typing import Any

import numpy as np

from baselines.advice.graph import GAIN
from baselines.advice.planner import NEAR, Planner, Solution
from baselines.advice.pricing import Hindsight, Span, Strategy
from baselines.advice.question import Question
from baselines.policy import extras, fitted, guarantee_of
from baselines.registry import resolve
from baselines.trip.playing import purchases
from ski_env.menu import period
from ski_env.plumbing.checks import InputError
from ski_env.trip.setting import Setting


def checked(policy: Any, asked: Question, exact: bool) -> tuple[str, Any]:
    """A policy's label and object, if it can answer the question."""
    label, method = resolve(policy)
    if exact:
        raise InputError("Give `exact` or `policy`, not both.")
    if asked.covered:
        raise InputError(f"{label} plans from a trip's first day, and cannot join one under way.")
    if asked.expected is not None and not asked.single:
        raise InputError(f"{label} takes one number as its prediction, and not a range.")
    if asked.trips is None and extras(method).needs_fit:
        raise InputError(f"{label} needs past durations to learn from: give `trips`.")
    return label, method


def player_for(method: Any, asked: Question, horizon: int) -> tuple[Any, Setting]:
    """The policy once it has learned from any past trips, and the rules that it plays by."""
    setting = Setting(menu=asked.menu, horizon=horizon, robustness=asked.cap, durations=asked.trips)
    return fitted(method, setting.as_past()), setting


def followed(label: str, method: Any, asked: Question, horizon: int, key: int) -> Strategy:
    """The purchases of a policy, each replaced where it would break the cap."""
    if asked.horizon is None:
        Planner(Hindsight(asked.menu)).check(asked.cap)
    player, setting = player_for(method, asked, horizon)
    runs = purchases(player, setting, asked.guess, key)
    if asked.trips is None and asked.expected is None and extras(method).uses_prediction:
        # A user's algorithm is handed a prediction, whether or not it reads it.
        others = (purchases(player, setting, guess, key) for guess in (horizon // 10 + 1, horizon))
        if not all(np.array_equal(runs, other) for other in others):
            raise InputError(
                f"{label} needs a prediction or past durations: give `prediction` or `trips`."
            )
    lines = tuple((int(option), int(times)) for _, option, times, _ in runs.tolist())
    walked = Strategy(Hindsight(asked.menu, horizon), lines)
    if asked.horizon is not None:
        return walked

    # With no cap of the user's, what is added keeps the policy's own guarantee, where it can.
    cap, promised = asked.cap, guarantee_of(player, asked.menu).robustness
    if cap is None and walked.worst.ratio <= promised * (1 + GAIN):
        cap = promised if Planner(Hindsight(asked.menu)).meets(promised) else None
    strategy, last_day = _completed(walked, cap)
    if last_day is not None:
        asked.notes.append(
            f"The policy's own purchases cover {period(last_day)}. What follows them is added, so "
            "that the plan holds for a trip of any length."
        )
    return strategy


def _completed(walked: Strategy, cap: float | None) -> tuple[Strategy, int | None]:
    """A policy's purchases up to its horizon, and then the safest way to go on without end.

    A policy that counts on the horizon may leave no way on within the cap. Its last purchases are
    then given up, as few as will do.

    Returns:
        The strategy, and the last day that the policy's own purchases cover; None for forever.
    """
    hindsight = Hindsight(walked.hindsight.menu)
    menu, lines = hindsight.menu, walked.lines_until(walked.hindsight.horizon)
    if menu.days[lines[-1][0]] == math.inf:
        return Strategy(hindsight, lines), None

    def after(day: int) -> Planner:
        """The planner for what follows the policy's purchases up to that day."""
        bought = walked.until(day)
        covered = sum(line.times * int(menu.days[line.option]) for line in bought)
        return Planner(hindsight, covered, bought[-1].spent if bought else 0.0)

    day = int(walked.hindsight.horizon)
    if cap is not None and not after(day).meets(cap):
        day = bisect.bisect(range(1, day), False, key=lambda day: not after(day).meets(cap))
    planner, kept = after(day), list(walked.lines_until(day))
    rest = Solution(planner, Span(), cap).fewest_lines(NEAR).lines
    if kept and len(rest) > 1 and kept[-1][0] == rest[0][0]:  # two lines of one option become one
        option, times = kept.pop()
        rest = ((option, times + rest[0][1]), *rest[1:])
    return Strategy(hindsight, (*kept, *rest)), planner.covered
