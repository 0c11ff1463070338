"""Advice for one trip, as `plan` prints it."""

import math
from typing import Any

from baselines.advice.answer import Advice
from baselines.advice.break_even import break_even
from baselines.advice.choosing import as_cap, within
from baselines.advice.graph import GAIN
from baselines.advice.outlook import likely
from baselines.advice.pricing import Risk
from baselines.plan import comparisons, steps
from baselines.plan.words import break_evens, prices
from baselines.terminal.shell import say
from ski_env.menu import Menu, period
from ski_env.records import Trips


def advice_as_dict(advice: Advice, menu: Menu) -> dict[str, Any]:
    """The advice as plain data."""
    return _plan_as_dict(advice, menu) | {
        "any_length": advice.any_length,
        "horizon": advice.horizon,
        "choices": {
            name: {"score": choice.score, "worst": choice.worst._asdict()}
            for name, choice in advice.choices.items()
        },
        "notes": advice.notes,
        "audits": [audit.as_dict(ratios=False) for audit in advice.audits],
        "cheapest": advice.cheapest and _plan_as_dict(advice.cheapest, menu),
        "break_even": break_even(menu),
    }


def _plan_as_dict(advice: Advice, menu: Menu) -> dict[str, Any]:
    """What each of the two answers has."""
    return {
        "advice": steps.sentence(advice, menu),
        "aim": advice.aim,
        "purchases": [
            p._asdict() | {"name": menu.names[p.option], "cost": menu.costs[p.option]}
            for p in advice.purchases
        ],
        "then": advice.then,
        "worst": advice.worst[0],
        "worst_days": advice.worst[1],
        "worst_from": advice.worst_from,
        "cap": advice.cap,
        "risks": {name: risk._asdict() for name, risk in advice.risks.items()},
        "backtest": [result.as_dict() for result in advice.backtest],
    }


def print_advice(
    advice: Advice, menu: Menu, trips: Trips | None, predicted: bool, everything: bool
) -> None:
    """The answers and what they assume. With `everything`, also their tables and comparisons."""
    if advice.cheapest is None:
        _print_plan(advice, menu, "Buy", everything)
        say(f"  Aim: {advice.aim}.")
        if everything or len(steps.lines(advice, menu)) > steps.SPOKEN:
            steps.print_table(advice, menu, everything)
        else:
            say("")
    else:
        _print_both(advice, advice.cheapest, menu, everything)
    say(
        *comparisons.losses(advice, menu, predicted),
        *break_evens(menu, None, everything),
        prices(menu, False, everything),
        *(trips.notes if trips else ()),
        *advice.notes,
        f"Assumes: {_assumed(advice, trips, predicted)}",
        "Hindsight is the cheapest way to buy, had you known the trip's length.",
    )
    if not everything:
        say("--all adds tables and comparisons. For days with gaps, see --help.")
        return
    comparisons.print_choices(advice, menu)
    if trips is not None and advice.worst_from == 1:
        comparisons.print_backtest(advice, menu, trips, predicted)


def _print_both(advice: Advice, cheapest: Advice, menu: Menu, everything: bool) -> None:
    """The cheapest plan; and the other, unless it has nothing to add."""
    shown, remarks = [(cheapest, "Cheapest on average: buy")], []
    safer = advice.worst[0] < cheapest.worst[0] * (1 - GAIN)
    if (advice.purchases, advice.then) == (cheapest.purchases, cheapest.then):
        remarks.append(f"  It is also the plan for {_aim(advice)}.")
    elif safer:
        shown.append((advice, "Safer: buy"))
    elif not (advice.expected or advice.from_past):
        remarks.append("  That is within 5% of the least worst case.")
    elif everything or _does_better(advice, cheapest):
        shown.append((advice, f"For {_aim(advice)}: buy"))
    else:
        remarks.append(f"  It is as good as the plan for {_aim(advice)}.")
    if not safer and "safest" in advice.choices:
        least = as_cap(advice.choices["safest"].worst.ratio)
        remarks.append(f"  For less risk, set --robustness, which can be as low as {least:.10g}.")
    for answer, opening in shown:
        _print_plan(answer, menu, opening, everything)
        if answer is shown[-1][0]:
            say(*remarks)
        if everything:
            say(f"  Aim: {answer.aim}.")
            steps.print_table(answer, menu, everything)
        else:
            say("")


def _does_better(advice: Advice, cheapest: Advice) -> bool:
    """Whether a plan beats the cheapest by its own aim, or paid less in the backtest."""
    if advice.backtest and advice.backtest[0].spent < cheapest.backtest[0].spent * (1 - GAIN):
        return True
    return advice.choices["plan"].score < cheapest.choices["plan"].score * (1 - GAIN)


def _aim(advice: Advice) -> str:
    """The aim in words. A cap that costs nothing is left out, lest it be read as the worst case."""
    free = advice.choices.get("uncapped")
    if free is not None and math.isclose(free.score, advice.choices["plan"].score):
        return advice.aim.removesuffix(within(advice.cap))
    return advice.aim


def _print_plan(advice: Advice, menu: Menu, opening: str, everything: bool) -> None:
    """A plan's sentence, its worst case, and how it does on the trips that the buyer described."""
    risks = advice.risks
    worst = "Worst case"
    if advice.worst_from > 1:
        worst += f" from day {advice.worst_from:,} on"
    say(steps.sentence(advice, menu, opening), f"  {worst}: {_risk(risks['any'], menu)}.")
    if advice.expected is not None:
        say(f"  {_as_expected(advice.expected, risks['expected'], menu)}.")
    for name in ("shorter", "longer"):
        if everything and name in risks:
            say(f"  A {name} trip, at worst: {_risk(risks[name], menu)}.")
    if advice.backtest:
        tested = advice.backtest[0]
        paid = f"{menu.price(tested.spent)} against hindsight's {menu.price(tested.optimum)}"
        say(f"  Its method, tested on your last {tested.episodes:,} trips: {paid}.")


def _risk(risk: Risk, menu: Menu) -> str:
    if math.isclose(risk.ratio, 1):
        return "no more than hindsight's cost"
    if risk.days is None or risk.paid is None or risk.optimum is None:
        return f"{risk.ratio:,.2f} times hindsight's cost, which very long trips come close to"
    money = f"{menu.price(risk.paid)} against {menu.price(risk.optimum)}"
    return f"{risk.ratio:,.2f} times hindsight's cost, if it lasts {period(risk.days)} ({money})"


def _as_expected(expected: tuple[int, int], risk: Risk, menu: Menu) -> str:
    shortest, longest = expected
    perfect = math.isclose(risk.ratio, 1)
    if shortest < longest:
        most = "no more than" if perfect else f"up to {risk.ratio:,.2f} times"
        return f"If it lasts {shortest:,} to {period(longest)}: {most} hindsight's cost"
    paid, least = menu.price(risk.paid or 0), menu.price(risk.optimum or 0)
    against = ", as hindsight would pay" if perfect else f" against hindsight's {least}"
    return f"If it lasts {period(longest)}: {paid}{against}"


def _assumed(advice: Advice, trips: Trips | None, predicted: bool) -> str:
    """What the answers take the trip to be."""
    length = "of any length" if advice.any_length else f"up to {period(advice.horizon or 0)} long"
    if advice.worst_from > 1:
        length = f"which goes on past day {advice.worst_from - 1:,}"
        length += "" if advice.any_length else f" and ends by day {advice.horizon:,}"
    trip = f"one trip of consecutive days, {length}."
    if advice.cheapest is None:
        return trip
    if advice.from_past and trips is not None:
        past = "past trip" if len(trips) == 1 else f"{len(trips):,} past trips"
        adjusted = ", adjusted to this prediction" if predicted else ""
        return f"{trip} It is like your {past}{adjusted}."
    if advice.expected is not None and advice.worst_from == 1:
        shortest, longest = likely(*advice.expected)
        days = period(longest) if shortest == longest else f"{shortest:,} to {period(longest)}"
        return f"{trip} It most likely lasts {days}."
    return f"{trip} The longer it has lasted, the longer it is likely to go on."
