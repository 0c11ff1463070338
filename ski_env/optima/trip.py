"""The offline optimum of a menu, stored as the steps of opt(t).

A cover is some options bought one after another. A step is a cover that no other beats on both days
and cost. Far enough out, every step is an earlier one plus the option with the best daily rate, so
a short table answers for any number of days. Days are floats, since an option can last forever.
"""

from typing import NamedTuple

import numpy as np

from ski_env.optima.prices import TOLERANCE, at_most, best_rate
from ski_env.plumbing.checks import Floats, Ints
from ski_env.plumbing.compiled import inner_kernel, kernel, lean_kernel, no_literal

SHORT_TABLE = 512
"""Up to this many days, the plain day-by-day recurrence runs in SIMD and beats the steps by
a factor of 2.5 on the paper's menus, which every reset of the default environment tabulates."""

# A row of the table: COUNT times OPTION, added to the cover in row REST. Row 0 is the empty cover.
DAYS, COST, OPTION, COUNT, REST = range(5)
# While it is built, each option has notes: its DAYS and COST, the row that it would extend, the
# cover which that makes, and the days of the last row that it ended.
_BASE, _NEXT_DAYS, _NEXT_COST, _LAST_USED = range(2, 6)
# What lies past the last row.
UNKNOWN, PERIODIC, FOREVER = range(3)


class Steps(NamedTuple):
    """The table, with the two options that extend it. A missing option costs infinity."""

    rows: Floats
    tail: int
    best: int
    best_days: float
    best_cost: float
    forever: int
    forever_cost: float


class Cover(NamedTuple):
    """A row of the table plus `repeats` of the best-rate option; or the forever option alone."""

    days: float
    cost: float
    row: int
    repeats: float


class TableTooShort(Exception):
    """The answer lies past the last row. `Menu.solve` builds a longer table and asks again."""


@lean_kernel
def _extend(
    rows: Floats,
    last: int,
    options: Ints,
    notes: Floats,
    active: int,
    forever_cost: float,
) -> tuple[int, int, int]:
    """Add steps until the table is full or its tail is known. Returns (last, active, tail).

    Each active option offers the cheapest cover that it ends and that is longer than the last row.
    """
    least = forever_cost
    for j in range(active):
        least = min(least, notes[j, _NEXT_COST])
    while last + 1 < len(rows):
        if at_most(forever_cost, least):
            return last, active, FOREVER
        # The next step is the longest of the cheapest offers.
        pick, reached = 0, 0.0
        for j in range(active):
            if at_most(notes[j, _NEXT_COST], least):
                offer = notes[j, _NEXT_DAYS]
                if offer > reached or (offer == reached and not notes[pick, _BASE]):
                    pick, reached = j, offer

        # One more of the option that a row ends with only raises that row's count.
        rest, count = np.uint32(notes[pick, _BASE]), 1.0
        if rest and rows[rest, OPTION] == options[pick]:
            rest, count = np.uint32(rows[rest, REST]), rows[rest, COUNT] + 1
        last += 1
        rows[last, DAYS] = notes[pick, _LAST_USED] = reached
        rows[last, COST] = rows[rest, COST] + count * notes[pick, COST]  # gathers no rounding
        rows[last, OPTION], rows[last, COUNT], rows[last, REST] = options[pick], count, rest

        # The last option extends only covers of itself and of retired options. Once those are too
        # far behind, it retires too; and with the best rate alone left, the table repeats.
        while active > 1 and notes[active - 1, _LAST_USED] + notes[active - 1, DAYS] <= reached:
            active -= 1
            notes[active - 1, _LAST_USED] = max(
                notes[active - 1, _LAST_USED], notes[active, _LAST_USED]
            )
        if active == 1 and pick == 0:
            return last, active, PERIODIC

        # An offer that reaches no further than the new step moves on to a later row.
        least = forever_cost
        for j in range(active):
            if notes[j, _NEXT_DAYS] <= reached:
                row, length = np.uint32(notes[j, _BASE] + 1), notes[j, DAYS]
                if row == 1 and j != pick and j != 0:
                    notes[j, COST] = np.inf  # other options do as well together, and are paid later
                while rows[row, DAYS] + length <= reached and row < last:
                    row = np.uint32(row + 1)
                notes[j, _BASE], notes[j, _NEXT_DAYS] = row, rows[row, DAYS] + length
                lost = notes[j, _NEXT_DAYS] <= reached  # too short to change so large a float
                notes[j, _NEXT_COST] = np.inf if lost else rows[row, COST] + notes[j, COST]
            least = min(least, notes[j, _NEXT_COST])
    return last, active, UNKNOWN


@kernel
def find_steps(days: Floats, costs: Floats, limit: int) -> Steps:
    """Tabulate a sorted menu, until the rest is known or there are `limit` steps."""
    finite = len(days)
    while finite and days[finite - 1] == np.inf:
        finite -= 1
    forever_cost = costs[finite] if finite < len(days) else np.inf
    best = best_rate(days[:finite], costs[:finite])

    # A row's OPTION is the one in its cover that comes first here: the best rate, then the longest.
    options, active = np.full(finite + 1, best), no_literal(1)
    for i in range(finite - 1, -1, -1):
        if not at_most(np.ceil(days[i] / days[best]) * costs[best], costs[i]):
            options[active] = i
            active += 1
    size, last = min(limit, 512), no_literal(0)
    tail = UNKNOWN if finite else FOREVER
    rows, notes = np.empty((size + 1, 5)), np.zeros((active, 6))
    rows[0] = 0
    for j in range(active):
        notes[j, DAYS] = notes[j, _NEXT_DAYS] = days[options[j]]
        notes[j, COST] = notes[j, _NEXT_COST] = costs[options[j]]
    while tail == UNKNOWN and last < limit:
        if last == size:  # the table is full, so move it to a larger one
            size = min(limit, 4 * size)
            rows, old = np.empty((size + 1, 5)), rows
            for cell in range(old.size):
                rows.flat[cell] = old.flat[cell]
        last, active, tail = _extend(rows, last, options, notes, active, forever_cost)
    return Steps(rows[: last + 1], tail, best, days[best], costs[best], finite, forever_cost)


@inner_kernel
def _rows_below(rows: Floats, column: int, value: float) -> int:
    """How many rows have less than `value` in this column, by bisection."""
    low, high = 0, len(rows)
    while low < high:
        middle = (low + high) // 2
        if rows[middle, column] < value:
            low = middle + 1
        else:
            high = middle
    return low


@inner_kernel
def _periods(steps: Steps, excess: float, period: float) -> float:
    """How many of the best-rate option make up for an excess past the table's end."""
    if excess > 0 and steps.tail == UNKNOWN:
        raise TableTooShort
    return np.ceil(excess / period) if excess > 0 else 0.0


@inner_kernel
def _extended(steps: Steps, row: int, repeats: float) -> Cover:
    """A row's cover with so many of the best-rate option; or forever, if that costs no more."""
    days = steps.rows[row, DAYS] + (repeats * steps.best_days if repeats else 0.0)
    cost = steps.rows[row, COST] + repeats * steps.best_cost
    if at_most(steps.forever_cost, cost):
        return Cover(np.inf, steps.forever_cost, 0, 0.0)
    return Cover(days, cost, row, repeats)


@lean_kernel
def cover(steps: Steps, days: float) -> Cover:
    """The paper's opt(t): the cheapest cover for `days` days; of equals, the longest."""
    excess = days - steps.rows[-1, DAYS]
    if days == np.inf or (excess > 0 and steps.tail == FOREVER):
        return Cover(np.inf, steps.forever_cost, 0, 0.0)
    repeats = _periods(steps, excess, steps.best_days)
    row = _rows_below(steps.rows, DAYS, days - repeats * steps.best_days if repeats else days)
    return _extended(steps, min(row, len(steps.rows) - 1), repeats)


@lean_kernel
def within(steps: Steps, budget: float) -> Cover:
    """The paper's b(j): the cover of most days for `budget`. It may be empty."""
    if at_most(steps.forever_cost, budget):
        return Cover(np.inf, steps.forever_cost, 0, 0.0)
    budget *= 1 + TOLERANCE
    excess = 0.0 if steps.tail == FOREVER else budget - steps.rows[-1, COST]
    repeats = _periods(steps, excess, steps.best_cost)
    row = _rows_below(steps.rows, COST, budget - repeats * steps.best_cost) - 1
    return _extended(steps, max(row, 0), repeats)


@inner_kernel
def spell(steps: Steps, found: Cover, parts: Floats) -> int:
    """Write a cover as rows of (option, count), longest option first, and return how many.

    `parts` needs as many rows as the table has.
    """
    forever = found.days == np.inf
    parts[0, 0], parts[0, 1] = (steps.forever, 1.0) if forever else (steps.best, found.repeats)
    size = 1 if parts[0, 1] else 0
    row = found.row
    while row:  # insert each row's option in its place, by length
        option, place = steps.rows[row, OPTION], size
        while place and parts[place - 1, 0] < option:
            parts[place, 0], parts[place, 1] = parts[place - 1, 0], parts[place - 1, 1]
            place -= 1
        parts[place, 0], parts[place, 1] = option, steps.rows[row, COUNT]
        size, row = size + 1, int(steps.rows[row, REST])
    return size


@kernel
def contents(steps: Steps, found: Cover) -> list[tuple[int, float]]:
    """A cover as (option, count) pairs, longest option first."""
    parts = np.empty((len(steps.rows), 2))
    return [(int(parts[i, 0]), parts[i, 1]) for i in range(spell(steps, found, parts))]


@kernel
def tabulate(days: Floats, costs: Floats, opt: Floats) -> None:
    """Fill `opt[t]` for every t that the array holds."""
    if len(opt) <= SHORT_TABLE:
        _tabulate_daily(days, costs, opt)
    else:
        _tabulate_steps(find_steps(days, costs, len(opt)), opt)


@lean_kernel
def _tabulate_daily(days: Floats, costs: Floats, opt: Floats) -> None:
    opt[0], opt[1:] = 0.0, np.inf
    for i in range(len(days)):
        length, cost = int(min(days[i], len(opt))), costs[i]
        alone, later, earlier = opt[1 : length + 1], opt[length + 1 :], opt[1:]
        for t in range(len(alone)):
            alone[t] = alone[t] if alone[t] < cost else cost
        for t in range(len(later)):
            offer = earlier[t] + cost
            later[t] = later[t] if later[t] < offer else offer


@lean_kernel
def _tabulate_steps(steps: Steps, opt: Floats) -> None:
    opt[0], known = 0.0, 1
    for row in range(1, len(steps.rows)):
        end = int(min(steps.rows[row, DAYS] + 1, len(opt)))
        opt[known:end] = steps.rows[row, COST]
        known = end
    if steps.tail == PERIODIC and known < len(opt):
        period = int(steps.best_days)
        pattern = opt[known - period : known]
        for repeats, start in enumerate(range(known, len(opt), period)):
            block, extra = opt[start : start + period], (repeats + 1) * steps.best_cost
            for t in range(len(block)):
                block[t] = pattern[t] + extra
    else:
        opt[known:] = np.inf
    if steps.forever_cost < np.inf:
        for t in range(1, len(opt)):
            if at_most(steps.forever_cost, opt[t]):
                opt[t] = steps.forever_cost
