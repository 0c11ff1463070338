"""From a contest of either problem to its results, on any number of workers."""

import functools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from baselines.policy import note_of
from baselines.progress import progress_bar
from baselines.scoring import workers
from baselines.scoring.contest import BaseContest
from baselines.scoring.results import Result, mean_and_ci95
from ski_env.plumbing.checks import Floats

PROBE = 32
"""Episodes of the next part on which a worker finds out whether a policy remembers."""
REPLAYED = 256
"""Episodes that the calling process plays again, to see that the workers play as it does."""


def tally(
    contest: BaseContest,
    parts: Sequence[Any],
    labels: Sequence[str],
    jobs: int,
    scheduler: str | None,
    progress: bool,
) -> list[Result]:
    """Play all the parts, and give each policy's ratios with their mean."""
    players, count = contest.players, parts[-1].stop
    ratios = np.empty((len(players), count))
    money = np.empty((len(parts), len(players) + 1))  # each policy's total in a part, then OPT's
    for number, rows, spent, opt in _played(contest, parts, jobs, scheduler, progress):
        ratios[rows, parts[number].start : parts[number].stop] = spent / opt
        money[number, rows], money[number, -1] = spent.sum(axis=1), opt.sum()

    *totals, optimum = money.sum(axis=0).tolist()
    results = [
        Result(label, row, *mean_and_ci95(row), float(row.max()), total, optimum)
        for label, row, total in zip(labels, ratios, totals, strict=True)
    ]
    yardsticks = [r.mean for r, p in zip(results, players, strict=True) if p.offers.yardstick]
    for result, player in zip(results, players, strict=True):
        result.gap = result.mean / min(yardsticks) - 1 if yardsticks else None
        result.note = contest.note(player)
    return results


def _played(
    contest: BaseContest, parts: Sequence[Any], jobs: int, scheduler: str | None, progress: bool
) -> Iterator[tuple[int, list[int], Floats, Floats]]:
    """Yield a part's number, some policies' rows, what those paid in it, and what OPT paid.

    The outcome must not depend on the workers, though each starts from a fresh copy of the
    policies, and imports its modules anew. So a policy is played again in this process, in order,
    if it remembers earlier episodes, adds to its note, or plays otherwise here than on a worker.
    """
    everyone, count = list(range(len(contest.players))), parts[-1].stop
    unshared = np.ones(len(everyone), bool)
    if jobs != 1 or scheduler is not None:
        first = parts[0].head(REPLAYED)
        unshared[workers.same_on_workers(lambda: contest.play(first)[0], jobs, scheduler)] = False
    if not unshared.all():
        suspects = [i for i in everyone if not contest.players[i].offers.memoryless]
        probes = [part.head(PROBE) if suspects else None for part in parts[1:]]
        tasks = list(zip(range(len(parts)), parts, [*probes, None], strict=True))
        done = workers.run(functools.partial(_play, contest, suspects), tasks, jobs, scheduler)
        with progress_bar("Evaluating on the workers", count, progress) as advance:
            for (number, _, _), (spent, opt, changed) in done:
                yield number, everyone, spent, opt
                unshared |= changed
                advance(len(opt))
    if rows := np.flatnonzero(unshared).tolist():
        in_order = contest.only(rows)
        with progress_bar("Evaluating", count, progress) as advance:
            for number, part in enumerate(parts):
                yield number, rows, *in_order.play(part)
                advance(part.stop - part.start)


def _play(
    contest: BaseContest, suspects: list[int], task: tuple[int, Any, Any]
) -> tuple[Floats, Floats, np.ndarray]:
    """Play a part. Also say of each policy whether that changed it."""
    _, part, probe = task
    notes = list(map(note_of, contest.policies))
    fresh = None if probe is None else workers.copied(contest.only(suspects))
    spent, opt = contest.play(part)
    changed = np.array(notes) != list(map(note_of, contest.policies))
    if fresh is not None:
        changed[suspects] |= _differ(contest.only(suspects), fresh, probe)
    return spent, opt, changed


def _differ(used: BaseContest, fresh: BaseContest, probe: Any) -> np.ndarray:
    """For each policy, whether its two copies play the probe differently, or hold other data."""
    import cloudpickle

    differs = (used.play(probe)[0] != fresh.play(probe)[0]).any(axis=1)
    for i, copies in enumerate(zip(used.policies, fresh.policies, strict=True)):
        try:
            differs[i] |= len(set(map(cloudpickle.dumps, copies))) > 1
        except Exception:  # it now holds something that cannot be compared
            differs[i] = True
    return differs
