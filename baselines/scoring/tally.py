"""From a contest of either problem to its results, on any number of workers."""

import copy
import functools
from collections.abc import Iterator, Sequence
from typing import Any, Protocol

import numpy as np

from baselines.policy import extras
from baselines.progress import progress_bar
from baselines.scoring import workers
from baselines.scoring.results import Result, mean_and_ci95
from ski_env.plumbing.checks import Floats

PROBE = 32
"""Episodes of the next part on which a worker finds out whether a policy remembers."""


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
        Result(label, own, *mean_and_ci95(own), float(own.max()), total, optimum)
        for label, own, total in zip(labels, ratios, totals, strict=True)
    ]
    yardsticks = [r.mean for r, p in zip(results, policies, strict=True) if extras(p).yardstick]
    for result, policy in zip(results, policies, strict=True):
        result.gap = result.mean / min(yardsticks) - 1 if yardsticks else None
        result.note = extras(policy).note
    return results


def _played(
    contest: Playable, parts: Sequence[Any], jobs: int, scheduler: str | None, progress: bool
) -> Iterator[tuple[int, list[int], Floats, Floats]]:
    """Yield a part's number, some policies' rows, what those paid in it, and what OPT paid.

    The outcome must not depend on the workers, though each starts from a fresh copy of the
    policies. So they look out for a policy that remembers earlier episodes. Its parts are then
    played again in this process, in order.
    """
    everyone, count = list(range(len(contest.policies))), parts[-1].stop
    on_workers = jobs != 1 or scheduler is not None
    suspects = [i for i in everyone if on_workers and not extras(contest.policies[i]).memoryless]
    probes = [part.head(PROBE) if suspects else None for part in parts[1:]]
    tasks = list(zip(range(len(parts)), parts, [*probes, None], strict=True))
    work = functools.partial(_play, contest, _only(contest, suspects))
    remembering: set[int] = set()
    with progress_bar("Evaluating", count, progress) as advance:
        for task, (spent, opt, found) in workers.run(work, tasks, jobs, scheduler):
            yield task[0], everyone, spent, opt
            remembering.update(suspects[i] for i in found)
            advance(len(opt))
    if rows := sorted(remembering):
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
    contest: Playable, suspects: Playable, task: tuple[int, Any, Any]
) -> tuple[Floats, Floats, list[int]]:
    """Play a part. Also list the suspects that then play the probe unlike a fresh copy."""
    _, part, probe = task
    if probe is None:
        return *contest.play(part), []
    import cloudpickle

    fresh = cloudpickle.loads(cloudpickle.dumps(suspects))
    played = contest.play(part)
    differs = (suspects.play(probe)[0] != fresh.play(probe)[0]).any(axis=1)
    for i, copies in enumerate(zip(suspects.policies, fresh.policies, strict=True)):
        try:
            differs[i] |= len(set(map(cloudpickle.dumps, copies))) > 1
        except Exception:  # it now holds something that cannot be compared
            differs[i] = True
    return *played, np.flatnonzero(differs).tolist()
