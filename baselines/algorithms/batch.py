"""Running any built-in algorithm's steps on many episodes, in compiled loops."""

import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from baselines.algorithms.solution import APPENDED, REPEATS, ROW, TOTALS, Solution
from baselines.schedule import COUNT, OPTION, PLAN, START
from ski_env.common.state import Records, record_type
from ski_env.menu import MAX_STEPS
from ski_env.optima.trip import Cover, Steps, cover, find_steps, spell
from ski_env.plumbing.checks import Floats, Ints
from ski_env.plumbing.compiled import inner_kernel, kernel, lean_kernel, no_literal

ROWS_AT_ONCE = 2**15
"""The steps of opt that a batch holds, 1.3 MB: more would not stay in a processor's cache."""
HEAD = record_type(
    ("start", np.int64),  # a menu's table of steps is rows[start:stop]
    ("stop", np.int64),
    ("tail", np.int64),  # this and the rest are the other fields of its `Steps`
    ("best", np.int64),
    ("best_days", np.float64),
    ("best_cost", np.float64),
    ("forever", np.int64),
    ("forever_cost", np.float64),
)
STEP_COLUMNS = 5
PART_OPTION, PART_COUNT = range(2)
"""The columns in which `spell` writes out a plan."""


class Batch(NamedTuple):
    """Many episodes. Each field but `rows` has an entry for each, or one that they all share.

    Attributes:
        rows: The tables of all the menus' `Steps`, one after another.
        heads: Where a menu's table is in `rows`, with the other fields of its `Steps`.
        days: A menu's durations.
        costs: A menu's prices.
        predictions: The predicted trip's days.
        untils: The days that the algorithm has to cover.
        draws: The algorithm's one random number.
    """

    rows: Floats
    heads: Records
    days: Floats
    costs: Floats
    predictions: Floats
    untils: Floats
    draws: Floats


def on_one_menu(steps: Steps, days: Floats, costs: Floats, *episodes: Any) -> Batch:
    """The batch of episodes that share a menu, from their predictions, untils and draws."""
    heads = np.array([(0, len(steps.rows), *steps[1:])], HEAD)
    columns = (np.array(column, float, ndmin=1) for column in episodes)
    return Batch(steps.rows, heads, days[None], costs[None], *columns)


def on_own_menus(days: Floats, costs: Floats, *episodes: Any) -> Iterator[Batch]:
    """Episodes that have a menu each, in batches. Each batch overwrites the one before."""
    columns = [np.ascontiguousarray(column, float) for column in (days, costs, *episodes)]
    rows, heads = np.empty((ROWS_AT_ONCE, STEP_COLUMNS)), np.empty(len(days), HEAD)
    while len(columns[0]):
        if count := _tabulate(columns[0], columns[1], rows, heads):
            yield Batch(rows, heads[:count], *(column[:count] for column in columns))
            columns = [column[count:] for column in columns]
        else:  # not even one menu's table fits
            rows = np.empty((4 * len(rows), STEP_COLUMNS))


def split(batch: Batch, size: int) -> Iterator[Batch]:
    """The batch in parts of at most so many episodes."""
    for start in range(0, len(batch.draws), size):
        part = slice(start, start + size)
        columns: list[Any] = [field if len(field) == 1 else field[part] for field in batch[1:]]
        yield Batch(batch.rows, *columns)


@kernel
def _tabulate(days: Floats, costs: Floats, rows: Floats, heads: Records) -> int:
    """Find the steps of as many menus as fit in `rows`, and return how many that is."""
    start = 0
    for i in range(len(days)):
        steps = find_steps(days[i], costs[i], no_literal(MAX_STEPS))
        stop = start + len(steps.rows)
        if stop > len(rows):
            return i
        source, target = steps.rows, rows[start:stop]
        for cell in range(source.size):
            target.flat[cell] = source.flat[cell]
        head = heads[i]
        head.start, head.stop, head.tail = start, stop, steps.tail
        head.best, head.best_days, head.best_cost = steps.best, steps.best_days, steps.best_cost
        head.forever, head.forever_cost = steps.forever, steps.forever_cost
        start = stop
    return len(days)


@inner_kernel
def _steps_of(rows: Floats, head: Any) -> Steps:
    """One menu's `Steps`, put together again."""
    table = rows[head.start : head.stop]
    return Steps(
        table, head.tail, head.best, head.best_days, head.best_cost, head.forever, head.forever_cost
    )


def runs(steps: Any, arguments: tuple[float, ...], batch: Batch) -> tuple[Floats, Ints]:
    """The runs of every episode's schedule in one array, and how many belong to each episode."""
    (ends, sizes), totals = np.empty((2, len(batch.draws)), np.int64), np.empty(TOTALS)
    # A kernel returns the rows that it needed, and runs again if it was given too few.
    plans = np.empty((32 * len(ends), 2))
    while (needed := _loop(steps)(tuple(batch), arguments, totals, plans, ends)) > len(plans):
        plans = np.empty((needed, 2))
    parts, table = np.empty((len(batch.rows), 2)), np.empty((3 * needed, 4))
    while (needed := _spell_out(tuple(batch), plans, ends, parts, table, sizes)) > len(table):
        table = np.empty((needed, 4))
    return table[:needed], sizes


@functools.cache
def _loop(steps: Callable[..., None]) -> Callable[..., int]:
    """The kernel that calls `steps(solution, *arguments)` for each episode of a batch.

    It returns the rows that `plans` needs.
    """

    def loop(fields: Any, arguments: Any, totals: Floats, plans: Floats, ends: Ints) -> int:
        batch, used = Batch(*fields), 0
        for i in range(len(ends)):
            menu, trip = min(i, len(batch.heads) - 1), min(i, len(batch.untils) - 1)
            for total in range(len(totals)):
                totals[total] = 0
            solution = Solution(
                _steps_of(batch.rows, batch.heads[menu]),
                batch.days[menu],
                batch.costs[menu],
                batch.predictions[trip],
                batch.draws[i],
                batch.untils[trip],
                totals,
                plans[used:],
            )
            steps(solution, *arguments)
            ends[i] = used = used + int(totals[APPENDED])
        return used

    loop.__qualname__ = f"loop_{steps.__name__}"  # which names its files in the cache
    return lean_kernel(loop)


@lean_kernel
def _spell_out(
    fields: Any, plans: Floats, ends: Ints, parts: Floats, table: Floats, sizes: Ints
) -> int:
    """Write the plans as runs of `baselines.schedule`. Returns the rows that `table` needs."""
    batch, used = Batch(*fields), 0
    for i in range(len(ends)):
        menu, before, covered = min(i, len(batch.heads) - 1), used, 0.0
        steps = _steps_of(batch.rows, batch.heads[menu])
        for place in range(ends[i - 1] if i else 0, ends[i]):
            row, repeats, appended_at = int(plans[place, ROW]), plans[place, REPEATS], covered
            if row < 0:  # one option alone
                size = 1
                parts[0, PART_OPTION], parts[0, PART_COUNT] = -1 - row, repeats
            else:
                size = spell(steps, Cover(0.0, 0.0, row, repeats), parts)
            for part in range(size):
                option, count = parts[part, PART_OPTION], parts[part, PART_COUNT]
                if used < len(table):
                    run = table[used]
                    run[START], run[OPTION], run[COUNT] = covered, option, count
                    run[PLAN] = appended_at
                used, covered = used + 1, covered + count * batch.days[menu, int(option)]
        sizes[i] = used - before
    return used


@lean_kernel
def optima(rows: Floats, heads: Records, trips: Floats, costs: Floats) -> None:
    """Fill in what OPT pays for each trip."""
    for i in range(len(trips)):
        costs[i] = cover(_steps_of(rows, heads[min(i, len(heads) - 1)]), trips[i]).cost
