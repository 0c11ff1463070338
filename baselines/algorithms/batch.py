"""Running any built-in algorithm's steps on many episodes, in compiled loops."""

import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from baselines.algorithms.solution import APPENDED, REPEATS, ROW, Solution
from baselines.schedule import COUNT, OPTION, PLAN, START
from ski_env.menu import MAX_STEPS
from ski_env.plumbing.checks import Floats, Ints
from ski_env.plumbing.compiled import inner_kernel, kernel, lean_kernel
from ski_env.trip.optimum import Cover, Steps, cover, find_steps, spell

ROWS_AT_ONCE = 2**15
"""The steps of opt that a batch holds, 1.3 MB: more would not stay in a processor's cache."""


class Batch(NamedTuple):
    """Episodes, with a row each in all but `rows`. One row can stand for them all.

    A menu's `Steps` are a slice of `rows`; its row of `heads` has that slice and the other fields.
    """

    rows: Floats
    heads: Floats
    days: Floats
    costs: Floats
    predictions: Floats
    untils: Floats
    draws: Floats


def on_one_menu(steps: Steps, days: Floats, costs: Floats, *episodes: Any) -> Batch:
    """The batch of these predictions, untils and draws."""
    heads = np.array([[0, len(steps.rows), *steps[1:]]], float)
    columns = (np.array(column, float, ndmin=1) for column in episodes)
    return Batch(steps.rows, heads, days[None], costs[None], *columns)


def on_own_menus(days: Floats, costs: Floats, *episodes: Any) -> Iterator[Batch]:
    """The same for episodes that have a menu each. A batch lasts until the next is asked for."""
    columns = [np.ascontiguousarray(column, float) for column in (days, costs, *episodes)]
    rows, heads = np.empty((ROWS_AT_ONCE, 5)), np.empty((len(days), 8))
    while len(columns[0]):
        if count := _tabulate(columns[0], columns[1], rows, heads):
            yield Batch(rows, heads[:count], *(column[:count] for column in columns))
            columns = [column[count:] for column in columns]
        else:
            rows = np.empty((4 * len(rows), 5))


def split(batch: Batch, size: int) -> Iterator[Batch]:
    """The batch in parts of at most so many episodes."""
    if size >= len(batch.draws):
        yield batch
        return
    for i in range(0, len(batch.draws), size):
        yield Batch(batch.rows, *(c if len(c) == 1 else c[i : i + size] for c in batch[1:]))


@kernel
def _tabulate(days: Floats, costs: Floats, rows: Floats, heads: Floats) -> int:
    """Find the steps of as many menus as fit in `rows`, and return how many that is."""
    start = 0
    for i in range(len(days)):
        steps = find_steps(days[i], costs[i], MAX_STEPS)
        stop = start + len(steps.rows)
        if stop > len(rows):
            return i
        source, target = steps.rows, rows[start:stop]
        for cell in range(source.size):
            target.flat[cell] = source.flat[cell]
        head = heads[i]
        head[0], head[1], head[2], head[3] = start, stop, steps.tail, steps.best
        head[4], head[5] = steps.best_days, steps.best_cost
        head[6], head[7], start = steps.forever, steps.forever_cost, stop
    return len(days)


@inner_kernel
def _steps(rows: Floats, head: Floats) -> Steps:
    own = rows[int(head[0]) : int(head[1])]
    return Steps(own, int(head[2]), int(head[3]), head[4], head[5], int(head[6]), head[7])


def runs(steps: Any, arguments: tuple[float, ...], batch: Batch) -> tuple[Floats, Ints]:
    """The runs of every episode's schedule in one array, and how many belong to each episode."""
    (ends, sizes), totals = np.empty((2, len(batch.draws)), np.int64), np.empty(5)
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
                _steps(batch.rows, batch.heads[menu]),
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
        steps = _steps(batch.rows, batch.heads[menu])
        for place in range(ends[i - 1] if i else 0, ends[i]):
            row, repeats, appended_at = int(plans[place, ROW]), plans[place, REPEATS], covered
            parts[0, 0], parts[0, 1] = -1 - row, repeats
            for part in range(1 if row < 0 else spell(steps, Cover(0.0, 0.0, row, repeats), parts)):
                option, count = parts[part, 0], parts[part, 1]
                if used < len(table):
                    run = table[used]
                    run[START], run[OPTION], run[COUNT] = covered, option, count
                    run[PLAN] = appended_at
                used, covered = used + 1, covered + count * batch.days[menu, int(option)]
        sizes[i] = used - before
    return used


@lean_kernel
def optima(rows: Floats, heads: Floats, trips: Floats, costs: Floats) -> None:
    """Fill in what OPT pays for each trip."""
    for i in range(len(trips)):
        costs[i] = cover(_steps(rows, heads[min(i, len(heads) - 1)]), trips[i]).cost
