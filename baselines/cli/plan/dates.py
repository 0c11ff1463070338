"""Advice for known dates and from a history of use, as `plan` prints it."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from itertools import groupby
from typing import Any

from baselines.advice.dates import Decision, Passes, Way
from baselines.cli.plan.trip import ROWS, named, spoken
from baselines.cli.shell import say, table
from ski_env.menu import Menu, period

RUNS_ON = "A pass starts on the day that you buy it, and runs for consecutive days, needed or not."
WAYS = {
    "habit": "this advice: expect use to go on as it has",
    "meyerson": "buy a pass once it would have paid off lately",
}
FEW_DAYS = 10


def passes_as_dict(known: Passes, menu: Menu) -> dict[str, Any]:
    """The purchases for known dates as plain data. Day 1 is the first of the dates."""
    purchases, spent = [], 0.0
    for first, last, option, serves in known.passes:
        spent += menu.costs[option]
        purchases.append(
            {"date": str(first), "last": last and str(last), "serves": serves}
            | {"day": (first - known.dates[0]).days + 1, "option": option, "times": 1}
            | {"spent": spent, "name": menu.names[option], "cost": menu.costs[option]}
        )
    content = {"advice": _sentence(known, menu), "purchases": purchases, "then": None}
    return content | {"cost": known.cost, "needed": len(known.dates), "alone": known.alone}


def print_passes(known: Passes, menu: Menu, notes: Sequence[str], everything: bool) -> None:
    """The advice, its table, what it assumes and risks, and what one kind of pass would cost."""
    say(_sentence(known, menu))
    rows: list[tuple[str, ...]] = []
    for option, run in groupby(known.passes, lambda bought: bought.option):
        own, name, price = list(run), menu.names[option], menu.price(menu.costs[option])
        if menu.days[option] == 1 and len(own) > 2 and len(known.passes) > ROWS and not everything:
            when = f"each needed day from {_dated(own[0].first)}"
            rows.append(
                (when, name, f"{price} x {len(own):,}", _dated(own[-1].first), f"{len(own):,}")
            )
        else:
            rows += [(_dated(p.first), name, price, _dated(p.last), f"{p.serves:,}") for p in own]
    if len(rows) > 2 * ROWS and not everything:
        rows[2 * ROWS - 1 :] = [(f"({len(rows) - 2 * ROWS + 1:,} more rows: see --all)", *[""] * 4)]
    table(("on", "buy", "price", "covered to", "needed days"), rows, left=(0, 1))
    first, last = _dated(known.dates[0]), _dated(known.dates[-1])
    days = f"just {period(len(known.dates))}, from {first} to {last}"
    say(
        f"Assumes: you need {days if first != last else f'just {first}'}.",
        f"  {RUNS_ON}",
        f"Prices: {menu}.",
        *notes,
        "Risks: none if the dates hold, as nothing cheaper covers them. If they change, ask again.",
    )
    others = sorted(range(len(menu)), key=known.alone.__getitem__)[:ROWS]
    costs = [(f"only ever {named(menu, i)}", menu.price(known.alone[i])) for i in others]
    table(("compared with", "cost"), [("this plan", menu.price(known.cost)), *costs])


def _sentence(known: Passes, menu: Menu) -> str:
    counts = Counter(bought.option for bought in known.passes)
    total, first = menu.price(known.cost), known.passes[0]
    if len(known.passes) == 1:
        return f"Buy {spoken(menu, first.option)} on {_dated(first.first)}, for {total}."
    if len(counts) == 1 and menu.days[first.option] == 1:
        days = f"each of your {len(known.dates):,} days"
        return f"Buy {named(menu, first.option)} on {days}, for {total} in all."
    times = {1: "once", 2: "twice"}
    *parts, last = (f"{named(menu, i)} {times.get(n, f'{n:,} times')}" for i, n in counts.items())
    listed = f"{', '.join(parts)} and {last}" if parts else last
    return f"Buy {listed}, on the dates below, for {total} in all."


def decision_as_dict(decision: Decision, menu: Menu) -> dict[str, Any]:
    """Today's purchase and its backtest as plain data."""
    first, last, option, _ = decision.purchase
    purchase = {"date": str(first), "last": last and str(last), "option": option}
    return {
        "advice": _todays(decision, menu),
        "today": str(first),
        "purchases": [purchase | {"name": menu.names[option], "cost": menu.costs[option]}],
        "then": None,
        "horizon": decision.horizon,
        "needed": len(decision.dates),
        "optimum": decision.optimum,
        "backtest": [
            way._asdict() | {"ratio": way.spent / decision.optimum} for way in decision.backtest
        ],
    }


def print_decision(decision: Decision, menu: Menu, notes: Sequence[str], dated: bool) -> None:
    """Today's purchase, what each way of buying would have cost, and what it assumes and risks."""
    own, *others = decision.backtest
    today, _, option, _ = decision.purchase
    past, cheapest = decision.dates, min(decision.backtest, key=lambda way: way.spent)

    def label(way: Way) -> str:
        return WAYS.get(way.policy) or f"only ever {named(menu, way.option)}"

    say(_todays(decision, menu))
    hint = "" if dated else " (see --today)"
    shown = [own, *sorted(others, key=lambda way: way.spent)[:ROWS]]
    costs = [(label(way), menu.names[way.option], way.spent) for way in shown]
    table(
        ("way of buying", "buys today", "would have cost", "times hindsight"),
        (
            (name, buys, menu.price(spent), f"{spent / decision.optimum:,.3f}")
            for name, buys, spent in [*costs, ("hindsight", "", decision.optimum)]
        ),
        left=(0, 1),
    )
    say(
        f"Backtest: the table replays the {period(len(past))} that you needed from {past[0]} to "
        f"{past[-1]}.",
        "  Each way learns of a day only when it comes. Hindsight knows them all in advance.",
        *[f"  Left out: {period(decision.later)} from today on."] * bool(decision.later),
        f"Assumes: today is {_dated(today)}{hint}, and no pass covers it yet.",
        f"  Your use goes on much as it has, for {period(decision.horizon)} (see --horizon).",
        f"  {RUNS_ON}",
        f"Prices: {menu}.",
        *notes,
    )
    risks = ["Risks: past use is no promise. Ask again on the next needed day that is not covered."]
    if (lost := menu.costs[option] - menu.costs.min()) > 0:
        risks.append(
            f"  If today is the last day that you need, {menu.price(lost)} of this is wasted."
        )
    if cheapest.spent < own.spent * (1 - 1e-9):
        more = menu.price(own.spent - cheapest.spent)
        risks.append(f"  In the past, another way would have cost {more} less ({label(cheapest)}).")
    if len(past) < FEW_DAYS:
        risks.append("  So few days say little about your habits.")
    say(*risks)


def _todays(decision: Decision, menu: Menu) -> str:
    today, last, option, _ = decision.purchase
    price = menu.price(menu.costs[option])
    until = "" if last in (today, None) else f", which covers you to {_dated(last)}"
    return f"If you need it today, {_dated(today)}, buy {spoken(menu, option)} for {price}{until}."


def _dated(day: date | None) -> str:
    return "the end" if day is None else f"{day:%a} {day}"
