"""From a contest of either problem to its results, on any number of workers."""

import copy
import functools
from collections.abc import Iterator, Sequence
from typing import Any, Protocol

import numpy as np

from baselines.policy import extras, note_of
from baselines.progress import progress_bar
from baselines.scoring import workers
from baselines.scoring.results import Result, mean_and_ci95
from ski_env.plumbing.checks import Floats

PROBE = 32
"""Episodes of the next part on which a worker finds out whether a policy remembers."""
REPLAYED = 256
"""Episodes that the calling process plays again, to see that the workers play as it does."""


class Playable(Protocol):
    """Policies that meet the same episodes."""

    policies: Sequence[Any]

    def play(self, part: Any) -> tuple[Floats, Floats]:
        """What each policy pays in each episode, a row per policy; and what OPT pays.

        A part has the episodes' `start` and `stop`, and `head(n)` is the part of its first n.
        """


def tally(
    contest: Playable,
    parts: Sequence[Any],
    labels: Sequence[str],
    jobs: int,
    scheduler: str | None,
    progress: bool,
) -> list[Result]:
    """Play all the parts, and give each policy's ratios with their mean."""
    policies, count = contest.policies, parts[-1].stop
    ratios = np.empty((len(policies), count))
    money = np.empty((len(parts), len(policies) + 1))  # each policy's total in a part, then OPT's
    for number, rows, spent, opt in _played(contest, parts, jobs, scheduler, progress):
        ratios[rows, parts[number].start : parts[number].stop] = spent / opt
        money[number, rows], money[number, -1] = spent.sum(axis=1), opt.sum()

    *totals, optimum = money.sum(axis=0).tolist()
    results = [
        Result(label, row, *mean_and_ci95(row), float(row.max()), total, optimum)
        for label, row, total in zip(labels, ratios, totals, strict=True)
    ]
    yardsticks = [r.mean for r, p in zip(results, policies, strict=True) if extras(p).yardstick]
    for result, policy in zip(results, policies, strict=True):
        result.gap = result.mean / min(yardsticks) - 1 if yardsticks else None
        result.note = note_of(policy)
    return results


def _played(
    contest: Playable, parts: Sequence[Any], jobs: int, scheduler: str | None, progress: bool
) -> Iterator[tuple[int, list[int], Floats, Floats]]:
    """Yield a part's number, some policies' rows, what those paid in it, and what OPT paid.

    The outcome must not depend on the workers, though each starts from a fresh copy of the
    policies, and imports its modules anew. So a policy is played again in this process, in order,
    if it remembers earlier episodes, adds to its note, or plays otherwise here than on a worker.
    """
    everyone, count = list(range(len(contest.policies))), parts[-1].stop
    on_workers = jobs != 1 or scheduler is not None
    suspects = [i for i in everyone if on_workers and not extras(contest.policies[i]).memoryless]
    probes = [part.head(PROBE) if suspects else None for part in parts[1:]]
    tasks = list(zip(range(len(parts)), parts, [*probes, None], strict=True))
    work = functools.partial(_play, contest, suspects)
    unshared = np.zeros(len(everyone), bool)
    with progress_bar("Evaluating", count, progress) as advance:
        for (number, part, _), (spent, opt, changed) in workers.run(work, tasks, jobs, scheduler):
            yield number, everyone, spent, opt
            unshared |= changed
            if on_workers and number == 0 and (rows := np.flatnonzero(~unshared).tolist()):
                here = workers.copied(_only(contest, rows)).play(part.head(REPLAYED))[0]
                unshared[rows] = ~np.isclose(here, spent[rows, :REPLAYED], 1e-9, 0).all(axis=1)
            advance(len(opt))
    if on_workers and (rows := np.flatnonzero(unshared).tolist()):
        in_order = _only(contest, rows)
        with progress_bar("Evaluating in order", count, progress) as advance:
            for number, part in enumerate(parts):
                yield number, rows, *in_order.play(part)
                advance(part.stop - part.start)


def _only(contest: Playable, rows: list[int]) -> Playable:
    fewer = copy.copy(contest)
    fewer.policies = [contest.policies[row] for row in rows]
    return fewer


def _play(
    contest: Playable, suspects: list[int], task: tuple[int, Any, Any]
) -> tuple[Floats, Floats, np.ndarray]:
    """Play a part. Also say of each policy whether that changed it."""
    _, part, probe = task
    notes = list(map(note_of, contest.policies))
    fresh = None if probe is None else workers.copied(_only(contest, suspects))
    spent, opt = contest.play(part)
    changed = np.array(notes) != list(map(note_of, contest.policies))
    if fresh is not None:
        changed[suspects] |= _differ(_only(contest, suspects), fresh, probe)
    return spent, opt, changed


def _differ(used: Playable, fresh: Playable, probe: Any) -> np.ndarray:
    """For each policy, whether its two copies play the probe differently, or hold other data."""
    import cloudpickle

    differs = (used.play(probe)[0] != fresh.play(probe)[0]).any(axis=1)
    for i, copies in enumerate(zip(used.policies, fresh.policies, strict=True)):
        try:
            differs[i] |= len(set(map(cloudpickle.dumps, copies))) > 1
        except Exception:  # it now holds something that cannot be compared
            differs[i] = True
    return differs
