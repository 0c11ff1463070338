"""The two answers for one trip: the strategy for the buyer's aim, and the cheapest on average."""

import contextlib
import math
from dataclasses import replace

from baselines.advice.answer import Advice, described
from baselines.advice.cheapest import cheapest, moved_up
from baselines.advice.graph import GAIN
from baselines.advice.outlook import Outlook
from baselines.advice.planner import NEAR, Planner, Solution
from baselines.advice.pricing import Aim, Hindsight, Mean, Span, Strategy
from baselines.advice.question import Question
from ski_env.menu import period
from ski_env.plumbing.checks import InputError

MARGIN = 1.25
"""With a prediction and no robustness, the cap is this times the least that the menu allows."""
DISTANT = 100_000
"""A horizon past this day may be too far off to change any purchase but the last few."""


def planner_for(asked: Question) -> Planner:
    """The planner for the trip. A distant horizon is planned for as none."""
    so_far = asked.covered, asked.spent
    if asked.horizon is None:
        return Planner(Hindsight(asked.menu), *so_far)
    if asked.horizon > DISTANT:
        with contextlib.suppress(InputError):
            planner = Planner(Hindsight(asked.menu), *so_far)
            if asked.horizon > asked.covered + 2 * planner.far:
                return planner
    return Planner(Hindsight(asked.menu, asked.horizon), *so_far)


def as_cap(ratio: float) -> float:
    """A worst case rounded up to two decimals, so that it can be given as a cap as printed."""
    return math.ceil(100 * ratio - 1e-9) / 100


def for_aim(
    planner: Planner, aim: Aim | None, outlook: Outlook, cap: float | None, exact: bool
) -> Strategy:
    """The strategy of fewest lines that is near the best by the aim; or, if `exact`, the best.

    It moves up once the aim's days are over.
    """
    strategy = Solution(planner, aim or Span(), cap).fewest_lines(1 if exact else NEAR)
    if aim is None:
        return strategy
    last_day = strategy.covered + len(aim.chances) if isinstance(aim, Mean) else int(aim.longest)
    return moved_up(strategy, last_day, outlook, cap)


def planned(asked: Question, aim: Aim | None, exact: bool, capped: bool) -> tuple[Advice, Strategy]:
    """The advice for the aim, and its strategy. `capped` is whether the user chose a robustness."""
    planner, cap = planner_for(asked), asked.cap
    if not capped and isinstance(aim, Span) and asked.single:
        cap = as_cap(MARGIN * planner.safest.worst.ratio)
    strategy = for_aim(planner, aim, asked.outlook, cap, exact)
    if exact and aim is None and planner.floor < strategy.worst.ratio * (1 - GAIN):
        asked.notes.append(
            "On this menu, a plan of still more lines can do slightly better, though none "
            f"has a worst case below {math.floor(planner.floor * 1e4) / 1e4}."
        )

    others, measure = {}, aim or Span()
    if not exact:
        optimum = for_aim(planner, aim, asked.outlook, cap, exact=True)
        if measure.score(optimum) < measure.score(strategy) * (1 - GAIN):
            others["exact"] = optimum
    if aim is not None and cap is not None:
        others["uncapped"] = Solution(planner, aim, None).optimum()
    if aim is not None and planner.safest.worst.ratio * NEAR < strategy.worst.ratio:
        others["safest"] = Solution(planner, aim, planner.safest.worst.ratio).optimum()

    strategy = _ended(strategy, asked.horizon)
    others = {name: _ended(other, asked.horizon) for name, other in others.items()}
    advice = replace(described(strategy, aim, others), aim=_in_words(aim, asked, cap), cap=cap)
    advice.cheapest = None if exact else _cheapest_advice(asked, planner, aim)
    return advice, strategy


def _cheapest_advice(asked: Question, planner: Planner, aim: Aim | None) -> Advice | None:
    """The advice that is cheapest on average, if the cap allows any. The aim only scores it."""
    strategy = cheapest(planner, asked.outlook, asked.cap)
    if strategy is None:
        asked.notes.append(
            "The cap leaves no room for a plan that just moves up to the best rate, so there is "
            "no cheapest plan beside this one."
        )
        return None
    advice = described(_ended(strategy, asked.horizon), aim, {})
    return replace(advice, aim=f"the least cost on average{within(asked.cap)}", cap=asked.cap)


def _ended(strategy: Strategy, horizon: int | None) -> Strategy:
    """The strategy for trips that end by the horizon."""
    if horizon is None or horizon == strategy.hindsight.horizon:
        return strategy
    hindsight = strategy.hindsight.until(horizon)
    return replace(strategy, hindsight=hindsight, lines=strategy.lines_until(horizon))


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
    return words + within(cap)


def within(cap: float | None) -> str:
    """What a cap adds to the words for an aim."""
    return "" if cap is None else f", with a worst case of at most {cap:g}"
