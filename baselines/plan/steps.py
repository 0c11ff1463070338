"""A trip's plan as a sentence and as a table."""

import math

from baselines.advice.answer import Advice
from baselines.advice.pricing import Purchase
from baselines.plan.words import short_table, spoken
from ski_env.menu import Menu, period

SPOKEN = 5
"""The most lines of a plan to put in its sentence."""
ENDLESS = 0
"""The `times` of a line that is renewed for as long as needed."""


def lines(advice: Advice, menu: Menu) -> list[Purchase]:
    """The plan's purchases, with the option to renew as a last line."""
    if advice.then is None:
        return advice.purchases
    *earlier, last = advice.purchases
    if last.option == advice.then:
        return [*earlier, last._replace(times=ENDLESS)]
    day = last.day + last.times * int(menu.days[last.option])
    return [*earlier, last, Purchase(day, advice.then, ENDLESS, last.spent)]


def sentence(advice: Advice, menu: Menu, verb: str = "Buy") -> str:
    """The plan in one sentence. Of a long plan, it gives the beginning."""
    first, *later = lines(advice, menu)
    parts = [f"{verb} {_clause(menu, first, True)}", *(_clause(menu, p, False) for p in later)]
    if len(parts) > SPOKEN:
        told = SPOKEN - 2
        return f"{', then '.join(parts[:told])}, then {len(parts) - told:,} more steps."
    needed = " if you still need it" if later and advice.then is None else ""
    return f"{', then '.join(parts)}{needed}."


def _clause(menu: Menu, line: Purchase, first: bool) -> str:
    """One line in words. The first says on which day it begins, unless that is plain."""
    name, daily = spoken(menu, line.option), menu.days[line.option] == 1
    if name == "outright" and not first:
        name = "buy outright"
    start = f" from day {line.day:,}" if first and line.day > 1 else ""
    if line.times == 1:
        return f"{name} on day {line.day:,}"
    if line.times != ENDLESS:
        last_day = line.day + line.times - 1
        if daily:
            return f"{name} daily{start} up to day {last_day:,}"
        return f"{name} up to {line.times:,} times{start}"
    if not first:
        return f"renew {name} for as long as needed"
    if daily:
        return f"{name} daily{start}, for as long as needed"
    return f"{name} on day {line.day:,}, then renew it for as long as needed"


def print_table(advice: Advice, menu: Menu, everything: bool) -> None:
    """A row for each line of the plan."""
    headers = "if still needed on", "buy", "price", "covered to", "spent by then"
    short_table(headers, [_row(menu, line) for line in lines(advice, menu)], everything)


def _row(menu: Menu, line: Purchase) -> tuple[str, ...]:
    day, option, times, spent = line
    length, name, price = menu.days[option], menu.names[option], menu.price(menu.costs[option])
    if times == ENDLESS:
        every = "daily" if length == 1 else f"every {period(length)}"
        return f"day {day:,}, then {every}", name, f"{price} each", "the end", ""
    end = "the end" if length == math.inf else f"day {day - 1 + times * length:,.0f}"
    if times == 1:
        return f"day {day:,}", name, price, end, menu.price(spent)
    last = f"{day + (times - 1) * length:,.0f}"
    if times == 2:
        when = f"days {day:,} and {last}"
    elif length == 1:
        when = f"days {day:,} to {last}, daily"
    else:
        when = f"day {day:,}, then every {period(length)} to day {last}"
    return when, name, f"{price} x {times:,}", end, menu.price(spent)
