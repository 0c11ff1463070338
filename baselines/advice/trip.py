"""Advice for one trip: what to buy on which day, what it risks, and how other choices compare."""

import contextlib
import hashlib
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from baselines.advice.aims import GAIN, NEAR, Aim, Mean, Planner, Span
from baselines.advice.answer import Advice, Choice, Purchase, Risk, described
from baselines.advice.following import checked, followed, player_for
from baselines.advice.pricing import Hindsight, Plan
from baselines.advice.question import Question
from baselines.optimal import Optimal
from baselines.optimal.beliefs import Past
from baselines.policy import Guarantee, as_key, extras
from baselines.scoring.auditing import Audit, audit, default_horizon
from baselines.scoring.evaluation import FIT_SHARE, LEAST_ROWS_TO_FIT, evaluate, rows_to_fit
from ski_env.menu import Menu, period
from ski_env.plumbing.checks import MAX_DAYS, Floats, InputError
from ski_env.trip.records import Trips

__all__ = ["MARGIN", "USUAL", "Advice", "Choice", "Purchase", "Risk", "advise"]

MARGIN = 1.25
"""With a prediction and no robustness, the cap is this times the least that the menu allows."""
USUAL = ("shortest", "best-rate", "doubling")
_WALKED = 50_000
"""Policies are walked day by day, so no prediction sets their horizon past twice this."""


def advise(
    menu: Any,
    prediction: float | Sequence[float] | str | None = None,
    trips: Any = None,
    robustness: float | None = None,
    horizon: int | None = None,
    policy: Any = None,
    seed: int = 0,
    *,
    exact: bool = False,
    covered: int | None = None,
    spent: float | None = None,
    audits: bool = True,
    progress: bool = False,
) -> Advice:
    """Plan one trip of consecutive days, whose end you learn only when it comes.

    The aim is the least mean ratio given `trips`, the least cost given a `prediction`, the least
    worst case over its lengths given a range, and otherwise the least worst case.

    Args:
        menu: Any form that the environment takes.
        prediction: The days that you expect: a number, or a range such as (10, 30) or "10-30".
        trips: Past trips: a `Trips`, a list of days, or a file.
        robustness: A cap on the worst case. A single prediction has one by default; see `MARGIN`.
        horizon: The longest that the trip can last. Without it, the plan is for any length.
        policy: A policy to follow, or its name, in place of the best plan.
        seed: Fixes the draw of a random policy.
        exact: Give the optimum, and not the plan of fewest lines whose aim is within 5% of it.
        covered: For a trip under way, the days from its start that are paid for.
        spent: What was paid for them.
        audits: Whether to fill `Advice.audits`, which takes most of the time.
        progress: Whether to show a progress bar for the backtest.

    Example:
        >>> advice = advise("transit")
        >>> [(p.day, p.option, p.times) for p in advice.purchases], advice.then, advice.worst
        ([(1, 0, 1), (2, 2, 6)], 3, (1.9, 2))
    """
    asked = Question(menu, prediction, trips, robustness, horizon, covered, spent)
    key, aim = as_key(seed), asked.aim()
    longest = 0 if asked.trips is None else int(asked.trips.days.max())
    walked = asked.horizon or max(
        default_horizon(asked.menu, min(max(asked.guess, longest), _WALKED)), longest
    )
    others: dict[str, Plan] = {}
    method: Any
    if policy is None:
        planner, cap = _planner(asked), asked.cap
        if robustness is None and isinstance(aim, Span) and asked.single:
            cap = math.ceil(100 * MARGIN * planner.safest.worst[0] - 1e-9) / 100
        plan, others = _best(planner, aim, cap, exact)
        if exact and aim is None and planner.floor < plan.worst[0] * (1 - GAIN):
            asked.notes.append(
                "On this menu, a plan of still more lines can do slightly better, though none "
                f"has a worst case below {math.floor(planner.floor * 1e4) / 1e4}."
            )
        plan, words = _ended(plan, asked.horizon), _in_words(aim, asked)
        method = _Learner(asked, exact) if isinstance(aim, Mean) else None
    else:
        label, method = checked(policy, asked, exact)
        plan, words, cap = (
            followed(label, method, asked, walked, key),
            f"the purchases of {label}",
            asked.cap,
        )
    if cap is not None and (aim is not None or policy is not None):
        words += f", with a worst case of at most {cap:g}"
    if extras(method).deterministic is False:
        words += f" (one random draw, from seed {seed})"

    advice = described(plan, aim, {name: _ended(p, asked.horizon) for name, p in others.items()})
    advice = replace(advice, aim=words, horizon=walked, cap=cap, notes=asked.notes)
    if asked.covered:
        return advice
    shield = None if policy is None else cap  # the best plans keep their cap unaided
    usual = [*USUAL] if aim is None else [*USUAL, "trust"]
    if audits:
        terms = asked.menu, asked.guess, walked
        if policy is None:
            ratios, proven = plan.ratios(np.arange(1, walked + 1)), advice.worst[0]
            own = Audit(
                "plan", *terms[:2], ratios, None, "exact: one walk", Guarantee(proven, proven)
            )
        else:
            own = audit(player_for(method, asked, walked)[0], *terms, robustness=shield, seed=seed)
        advice.audits = [own, *(audit(other, *terms) for other in usual)]
    if asked.trips is not None and len(asked.trips) >= LEAST_ROWS_TO_FIT:
        past: dict[str, Any] = {"menu": asked.menu, "durations": asked.trips, "horizon": walked}
        past |= {"fit_share": FIT_SHARE, "progress": progress}
        advice.backtest = evaluate([method], robustness=shield, **past)
        advice.backtest += evaluate([*usual, "doubling-pred:lam=fit"], **past)
    return advice


def _planner(asked: Question) -> Planner:
    """The planner for the trip. A distant horizon changes nothing, and is planned for as none."""
    so_far = asked.covered, asked.spent
    if asked.horizon is None:
        return Planner(Hindsight(asked.menu), *so_far)
    if asked.horizon > 2 * _WALKED:
        with contextlib.suppress(InputError):
            planner = Planner(Hindsight(asked.menu), *so_far)
            if asked.horizon > asked.covered + 2 * planner.far:
                return planner
    return Planner(Hindsight(asked.menu, asked.horizon), *so_far)


def _ended(plan: Plan, horizon: int | None) -> Plan:
    """The plan for trips that end by the horizon."""
    if horizon is None or horizon == plan.hindsight.horizon:
        return plan
    lines = tuple((option, times) for _, option, times, _ in plan.until(horizon))
    return replace(plan, hindsight=plan.hindsight.until(horizon), lines=lines)


def _best(
    planner: Planner, aim: Aim | None, cap: float | None, exact: bool
) -> tuple[Plan, dict[str, Plan]]:
    """The plan to give, and those to compare it with."""
    measure = aim or Span()
    solution = planner.solve(measure, cap)
    plan = solution.fewest_lines(1 if exact else NEAR)
    others, best = {}, plan if exact else solution.optimum()
    if measure.of(best) < measure.of(plan) * (1 - GAIN):
        others["exact"] = best
    if aim is not None and cap is not None:
        others["uncapped"] = planner.solve(aim, None).optimum()
    if aim is not None and planner.safest.worst[0] * NEAR < plan.worst[0]:
        others["safest"] = planner.solve(aim, planner.safest.worst[0]).optimum()
    return plan, others


def _in_words(aim: Aim | None, asked: Question) -> str:
    if aim is None:
        return "the least worst case"
    if isinstance(aim, Mean):
        return "the least mean ratio on past trips" + " like this" * (
            asked.single or asked.covered > 0
        )
    if aim.shortest == aim.longest:
        return f"the least cost for {period(aim.shortest)}"
    return f"the least worst case over trips of {aim.shortest:,} to {period(aim.longest)}"


class _Learner(Optimal):
    """The method behind a plan from past trips, as a policy that has seen only the earlier ones."""

    name = "plan"

    def __init__(self, asked: Question, exact: bool) -> None:
        super().__init__(asked.cap, False)
        trips: Trips = asked.trips or Trips([1])
        self._belief = Past(trips[: max(rows_to_fit(trips, FIT_SHARE), 1)])
        self._planner, self._factor = _planner(asked), 1 if exact else NEAR
        self._longest, self._plans = asked.horizon or MAX_DAYS, dict[bytes, Plan]()
        self.uses_prediction = self._belief.uses_prediction

    @property
    def note(self) -> str:
        """What it learned."""
        return str(self._belief)

    def solve(self, menu: Menu, prediction: int, horizon: int) -> Floats:
        chances = self._belief(prediction, self._longest)
        key = hashlib.sha256(chances.tobytes()).digest()
        if key not in self._plans:
            self._plans[key] = self._planner.solve(Mean(chances), self.cap).fewest_lines(
                self._factor
            )
        lines = self._plans[key].until(horizon)
        return np.array(
            [(day - 1, option, times, day - 1) for day, option, times, _ in lines], float
        )
