"""Advice for one trip: what to buy on which day, what it risks, and how other choices compare."""

import contextlib
import hashlib
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from baselines.advice.aims import Aim, Mean, Span
from baselines.advice.answer import Advice, Choice, Risk, described
from baselines.advice.following import checked, followed, player_for
from baselines.advice.graph import GAIN
from baselines.advice.planner import NEAR, Planner
from baselines.advice.pricing import Hindsight, Purchase, Strategy
from baselines.advice.question import Question
from baselines.optimal import Optimal
from baselines.optimal.beliefs import Past
from baselines.policy import Guarantee, as_key, extras
from baselines.scoring.auditing import audit
from baselines.scoring.backtest import FIT_SHARE, LEAST_ROWS_TO_FIT, rows_to_fit
from baselines.scoring.evaluation import evaluate
from baselines.trip.auditing import Audit, default_horizon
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
        covered: For a trip under way, the days from its start that are paid for. The worst case
            and the cap then cover only trips that go on past them.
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
    method: Any = None  # what the backtest scores
    if policy is None:
        advice, strategy = _planned(asked, aim, exact, default_cap=robustness is None)
        if isinstance(aim, Mean):
            method = _Learner(asked, exact)
    else:
        label, method = checked(policy, asked, exact)
        strategy = followed(label, method, asked, _walked_days(asked), key)
        words = f"the purchases of {label}{_within(asked.cap)}"
        if extras(method).deterministic is False:
            words += f" (one random draw, from seed {seed})"
        advice = replace(described(strategy, aim, {}), aim=words, cap=asked.cap)
    days = _walked_days(asked)
    advice.horizon, advice.notes = days, asked.notes
    if asked.covered:
        return advice

    cap = None if policy is None else asked.cap  # the planner's strategies keep their cap unaided
    usual = [*USUAL] if aim is None else [*USUAL, "trust"]
    if audits:
        terms = asked.menu, asked.guess, days
        if policy is None:
            own = _own_audit(strategy, asked, days)
        else:
            own = audit(player_for(method, asked, days)[0], *terms, robustness=cap, seed=seed)
        advice.audits = [own, *(audit(other, *terms) for other in usual)]
    if asked.trips is not None and len(asked.trips) >= LEAST_ROWS_TO_FIT:
        past: dict[str, Any] = {"menu": asked.menu, "durations": asked.trips, "horizon": days}
        past |= {"fit_share": FIT_SHARE, "progress": progress}
        advice.backtest = evaluate([method], robustness=cap, **past)
        advice.backtest += evaluate([*usual, "doubling-pred:lam=fit"], **past)
    return advice


def _walked_days(asked: Question) -> int:
    """The horizon for all that is played day by day: policies, audits and backtests."""
    if asked.horizon is not None:
        return asked.horizon
    likely = min(max(asked.guess, asked.longest_past), _WALKED)
    return max(default_horizon(asked.menu, likely), asked.longest_past)


def _own_audit(strategy: Strategy, asked: Question, days: int) -> Audit:
    ratios, proven = strategy.ratios(np.arange(1, days + 1)), strategy.worst.ratio
    method = "exact: one walk"
    return Audit("plan", asked.menu, asked.guess, ratios, None, method, Guarantee(proven, proven))


def _planned(
    asked: Question, aim: Aim | None, exact: bool, default_cap: bool
) -> tuple[Advice, Strategy]:
    """The planner's advice for the aim, and the strategy that it describes."""
    planner, cap = _planner(asked), asked.cap
    if default_cap and isinstance(aim, Span) and asked.single:
        cap = math.ceil(100 * MARGIN * planner.safest.worst.ratio - 1e-9) / 100
    strategy, others = _best(planner, aim, cap, exact)
    if exact and aim is None and planner.floor < strategy.worst.ratio * (1 - GAIN):
        asked.notes.append(
            "On this menu, a plan of still more lines can do slightly better, though none "
            f"has a worst case below {math.floor(planner.floor * 1e4) / 1e4}."
        )
    strategy = _ended(strategy, asked.horizon)
    others = {name: _ended(other, asked.horizon) for name, other in others.items()}
    words = _in_words(aim, asked, cap)
    return replace(described(strategy, aim, others), aim=words, cap=cap), strategy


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


def _ended(strategy: Strategy, horizon: int | None) -> Strategy:
    """The strategy for trips that end by the horizon."""
    if horizon is None or horizon == strategy.hindsight.horizon:
        return strategy
    hindsight = strategy.hindsight.until(horizon)
    return replace(strategy, hindsight=hindsight, lines=strategy.lines_until(horizon))


def _best(
    planner: Planner, aim: Aim | None, cap: float | None, exact: bool
) -> tuple[Strategy, dict[str, Strategy]]:
    """The strategy to give, and those to compare it with."""
    measure = aim or Span()
    solution = planner.solve(measure, cap)
    strategy = solution.fewest_lines(1 if exact else NEAR)
    others = {}
    if not exact:
        optimum = solution.optimum()
        if measure.score(optimum) < measure.score(strategy) * (1 - GAIN):
            others["exact"] = optimum
    if aim is not None and cap is not None:
        others["uncapped"] = planner.solve(aim, None).optimum()
    if aim is not None and planner.safest.worst.ratio * NEAR < strategy.worst.ratio:
        others["safest"] = planner.solve(aim, planner.safest.worst.ratio).optimum()
    return strategy, others


def _in_words(aim: Aim | None, asked: Question, cap: float | None) -> str:
    if aim is None:
        return "the least worst case"
    if isinstance(aim, Mean):
        words = "the least mean ratio on past trips"
        if asked.single or asked.covered:
            words += " like this"
    elif aim.shortest == aim.longest:
        words = f"the least cost for {period(aim.shortest)}"
    else:
        words = f"the least worst case over trips of {aim.shortest:,} to {period(aim.longest)}"
    return words + _within(cap)


def _within(cap: float | None) -> str:
    return "" if cap is None else f", with a worst case of at most {cap:g}"


class _Learner(Optimal):
    """The method behind a plan from past trips, as a policy that has seen only the earlier ones."""

    name = "plan"

    def __init__(self, asked: Question, exact: bool) -> None:
        super().__init__(asked.cap, False)
        trips: Trips = asked.trips or Trips([1])
        self._belief = Past(trips[: max(rows_to_fit(trips, FIT_SHARE), 1)])
        self._planner = _planner(asked)
        self._factor = 1 if exact else NEAR
        self._longest = asked.horizon or MAX_DAYS
        self._strategies: dict[bytes, Strategy] = {}  # many predictions lead to the same chances
        self.uses_prediction = self._belief.uses_prediction

    @property
    def note(self) -> str:
        """What it learned."""
        return str(self._belief)

    def solve(self, menu: Menu, prediction: int, horizon: int) -> Floats:
        chances = self._belief(prediction, self._longest)
        key = hashlib.sha256(chances.tobytes()).digest()
        if key not in self._strategies:
            solution = self._planner.solve(Mean(chances), self.cap)
            self._strategies[key] = solution.fewest_lines(self._factor)
        bought = self._strategies[key].until(horizon)
        return np.array([(p.day - 1, p.option, p.times, p.day - 1) for p in bought], float)
