"""What all the answers of `plan` say alike: the names of options, their prices and break-evens."""

import math
from collections.abc import Sequence
from datetime import date

from baselines.advice.break_even import break_even
from baselines.terminal.shell import table
from ski_env.menu import Menu, period

ROWS = 12
"""The most rows of a table, or options in a line, to print without --all."""
OUTRIGHT = ("buy", "purchase", "own", "forever")
"""Names for an option that lasts forever, which do not read as a thing to buy."""


def named(menu: Menu, option: int) -> str:
    """An option's name, set off from the sentence around it."""
    return f'"{menu.names[option]}"'


def spoken(menu: Menu, option: int) -> str:
    """What follows "buy" in a sentence."""
    outright = menu.days[option] == math.inf and menu.names[option].lower() in OUTRIGHT
    return "outright" if outright else named(menu, option)


def listed(parts: Sequence[str]) -> str:
    """As in "a, b and c"."""
    *first, last = parts
    return f"{', '.join(first)} and {last}" if first else last


def prices(menu: Menu, dated: bool, everything: bool) -> str:
    """The menu as it was read. Where it is `dated`, months are calendar months."""
    parts = []
    for name, days, months, cost in zip(
        menu.names, menu.days, menu.months, menu.costs, strict=True
    ):
        length = period(days)
        if dated and months:
            length = "1 month" if months == 1 else f"{months:,} months"
        label = name if length in (name, f"1 {name.lower()}") else f"{name} ({length})"
        parts.append(f"{label}: {menu.price(cost)}")
    return f"Prices: {'; '.join(_first(parts, everything))}."


def break_evens(menu: Menu, first: date | None, everything: bool) -> list[str]:
    """A line on when each pass pays off; or none, if the menu has only one option.

    `first` is the first date of use, or None for a trip.
    """
    if len(menu) == 1:
        return []
    needs = [(named(menu, i), days) for i, days in enumerate(break_even(menu, first)) if i]
    paying = [
        f"{name} from {days:,}" if i else f"{name} pays off from {period(days)} of use"
        for i, (name, days) in enumerate((name, days) for name, days in needs if days)
    ]
    never = [f"{name} never pays off" for name, days in needs if days is None]
    basis = f"against {named(menu, 0)}" if first and menu.days[0] == 1 else "for days in a row"
    return [f"Break-even, {basis}: {'; '.join(_first(paying + never, everything))}."]


def _first(parts: list[str], everything: bool) -> list[str]:
    if everything or len(parts) <= ROWS:
        return parts
    return [*parts[: ROWS - 1], f"and {len(parts) - ROWS + 1:,} more (see --all)"]


def short_table(headers: Sequence[str], rows: list[tuple[str, ...]], everything: bool) -> None:
    """Print a table of purchases. A long one shows its first rows and its last."""
    if len(rows) > ROWS and not everything:
        gap = f"({len(rows) - ROWS + 1:,} more rows: see --all)", *[""] * (len(headers) - 1)
        rows = [*rows[: ROWS - 2], gap, rows[-1]]
    table(headers, rows, left=(0, 1))
