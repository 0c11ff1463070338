"""Advice for one trip: what to buy on which day, what it risks, and how other choices compare."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from baselines.advice.answer import Advice, described
from baselines.advice.choosing import planned, within
from baselines.advice.following import checked, followed, player_for
from baselines.advice.learners import CheapestLearner, Learner
from baselines.advice.pricing import Strategy
from baselines.advice.question import Question
from baselines.auditing import audit
from baselines.evaluation import evaluate
from baselines.policy import Guarantee, as_key, extras
from baselines.scoring.backtest import FIT_SHARE, LEAST_ROWS_TO_FIT
from baselines.trip.auditing import Audit, default_horizon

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

    There are two answers. `Advice.cheapest` is the plan that is cheapest on average. The advice
    itself has an aim: the least mean ratio given `trips`, the least cost given a `prediction`, the
    least worst case over its lengths given a range, and otherwise the least worst case. After the
    days that its aim is about, it moves up to longer options as soon as the cheapest plan would and
    the cap allows.

    Args:
        menu: Any form that the environment takes.
        prediction: The days that you expect: a number, a length such as "1 year", or a range such
            as (10, 30) or "2-3 weeks".
        trips: Past trips: a `Trips`, a list of days, or a file.
        robustness: A cap on the worst case of both plans. With a single prediction, the plan for
            the aim has one by default; see `choosing.MARGIN`.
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
        >>> advice.cheapest.purchases[0], advice.cheapest.worst
        (Purchase(day=1, option=0, times=2, spent=20.0), (2.4, 3))
    """
    asked = Question(menu, prediction, trips, robustness, horizon, covered, spent)
    key, aim, days = as_key(seed), asked.aim(), _walked_days(asked)
    method: Any = None  # what the backtest scores
    if policy is None:
        advice, strategy = planned(asked, aim, exact, capped=robustness is not None)
    else:
        label, method = checked(policy, asked, exact)
        strategy = followed(label, method, asked, days, key)
        words = f"the purchases of {label}{within(asked.cap)}"
        if extras(method).deterministic is False:
            words += f" (one random draw, from seed {seed})"
        advice = replace(described(strategy, aim, {}), aim=words, cap=asked.cap)
    advice.horizon, advice.notes = days, asked.notes
    if advice.cheapest is not None:
        advice.cheapest.horizon = days
    if asked.covered:
        return advice

    cap = None if policy is None else asked.cap  # the planner's strategies keep their cap unaided
    usual = [*USUAL] if aim is None else [*USUAL, "trust"]
    if audits:
        terms = asked.menu, asked.guess, days
        if policy is None:
            audited = _own_audit(strategy, asked, days)
        else:
            audited = audit(player_for(method, asked, days)[0], *terms, robustness=cap, seed=seed)
        advice.audits = [audited, *(audit(other, *terms) for other in usual)]
    if asked.trips is not None and len(asked.trips) >= LEAST_ROWS_TO_FIT:
        past: dict[str, Any] = {"menu": asked.menu, "durations": asked.trips, "horizon": days}
        past |= {"fit_share": FIT_SHARE, "progress": progress}
        if policy is None:
            method = Learner(asked, asked.trips, exact)
        advice.backtest = evaluate([method], robustness=cap, **past)
        advice.backtest += evaluate([*usual, "doubling-pred:lam=fit"], **past)
        if advice.cheapest is not None:
            advice.cheapest.backtest = evaluate([CheapestLearner(asked, asked.trips)], **past)
    return advice


def _walked_days(asked: Question) -> int:
    """The horizon for all that is played day by day: policies, audits and backtests."""
    if asked.horizon is not None:
        return asked.horizon
    likely = min(max(asked.guess, asked.longest_past), _WALKED)
    return max(default_horizon(asked.menu, likely), asked.longest_past)


def _own_audit(strategy: Strategy, asked: Question, days: int) -> Audit:
    ratios, proven = strategy.ratios(np.arange(1, days + 1)), strategy.worst.ratio
    method, guarantee = "exact: one walk", Guarantee(proven, proven)
    return Audit("plan", asked.menu, asked.guess, ratios, None, method, guarantee, exact=True)
