"""Advice for known dates, as `plan` prints it."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from itertools import groupby
from typing import Any

from baselines.advice.break_even import break_even
from baselines.advice.dates import Passes
from baselines.plan.words import ROWS, break_evens, listed, named, prices, short_table, spoken
from baselines.terminal.shell import say, table
from ski_env.menu import Menu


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
    return {
        "advice": _sentence(known, menu),
        "purchases": purchases,
        "then": None,
        "cost": known.cost,
        "needed": len(known.dates),
        "alone": known.alone,
        "break_even": break_even(menu, known.dates[0]),
    }


def print_passes(known: Passes, menu: Menu, notes: Sequence[str], everything: bool) -> None:
    """The advice and what it assumes. With `everything`, also what one option alone would cost."""
    say(_sentence(known, menu), "  Nothing cheaper covers your dates. If they change, ask again.")
    if everything or not _sentence_says_all(known, menu):
        headers = "on", "buy", "price", "covered to", "needed days"
        short_table(headers, _rows(known, menu, everything), everything)
    else:
        say("")
    first, last = dated(known.dates[0]), dated(known.dates[-1])
    days = first if first == last else f"these {len(known.dates):,} days, from {first} to {last}"
    say(
        *break_evens(menu, known.dates[0], everything),
        prices(menu, True, everything),
        *notes,
        f"Assumes: you need only {days}. {how_passes_run(menu)}",
    )
    if not everything:
        say("--all lists every purchase, and what each option alone would cost.")
        return
    options = sorted(range(len(menu)), key=known.alone.__getitem__)
    costs = [(f"only ever {named(menu, i)}", menu.price(known.alone[i])) for i in options]
    table(("compared with", "cost"), [("these passes", menu.price(known.cost)), *costs])


def _rows(known: Passes, menu: Menu, everything: bool) -> list[tuple[str, ...]]:
    """A row for each purchase. In a long table, a run of day tickets shares one."""
    rows: list[tuple[str, ...]] = []
    long = len(known.passes) > ROWS and not everything
    for option, group in groupby(known.passes, lambda bought: bought.option):
        run, name, price = list(group), menu.names[option], menu.price(menu.costs[option])
        if long and menu.days[option] == 1 and len(run) > 2:
            when, count = f"each use from {dated(run[0].first)}", f"{len(run):,}"
            rows.append((when, name, f"{price} x {count}", dated(run[-1].first), count))
        else:
            rows += [(dated(p.first), name, price, dated(p.last), f"{p.serves:,}") for p in run]
    return rows


def _sentence_says_all(known: Passes, menu: Menu) -> bool:
    """Whether there is one purchase, or the same day ticket on every date."""
    options = {bought.option for bought in known.passes}
    return len(known.passes) == 1 or (len(options) == 1 and menu.days[options.pop()] == 1)


def _sentence(known: Passes, menu: Menu) -> str:
    total, first = menu.price(known.cost), known.passes[0]
    if len(known.passes) == 1:
        return f"Buy {spoken(menu, first.option)} on {dated(first.first)}, for {total}."
    if _sentence_says_all(known, menu):
        days = f"each of your {len(known.dates):,} days"
        return f"Buy {named(menu, first.option)} on {days}, for {total} in all."
    counts, times = Counter(bought.option for bought in known.passes), {1: "once", 2: "twice"}
    parts = [f"{named(menu, i)} {times.get(n, f'{n:,} times')}" for i, n in counts.items()]
    return f"Buy {listed(parts)}, on the dates below, for {total} in all."


def how_passes_run(menu: Menu) -> str:
    """What the answers with dates take a pass to be."""
    runs = "A pass runs from the day that you buy it"
    if any(menu.months):
        return f"{runs}: a month from the 15th ends on the 14th."
    return f"{runs}, whether you use it or not."


def dated(day: date | None) -> str:
    """A date with its weekday. None is the end of a pass that lasts forever."""
    return "the end" if day is None else f"{day:%a} {day}"
