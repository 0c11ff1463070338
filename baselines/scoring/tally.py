"""From a contest of either problem to its results, on any number of workers."""

import copy
import functools
from collections.abc import Sequence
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
    """Play all the parts, with the results of playing them here, in order.

    A worker starts each part from a fresh copy of the policies. So one that turns out to remember
    earlier episodes is played again, here.
    """
    policies, count = contest.policies, parts[-1].stop
    ratios, money = np.empty((len(policies), count)), np.empty((len(parts), len(policies) + 1))
    everyone, again = list(range(len(policies))), set[int]()

    def record(number: int, rows: list[int], spent: Floats, opt: Floats) -> None:
        ratios[rows, parts[number].start : parts[number].stop] = spent / opt
        money[number, rows], money[number, -1] = spent.sum(axis=1), opt.sum()
        advance(len(opt))

    elsewhere = jobs != 1 or scheduler is not None
    suspects = [i for i in everyone if elsewhere and not extras(policies[i]).memoryless]
    probes = [part.head(PROBE) if suspects else None for part in parts[1:]]
    tasks = list(zip(range(len(parts)), parts, [*probes, None], strict=True))
    with progress_bar("Evaluating", count, progress) as advance:
        work = functools.partial(_play, contest, _only(contest, suspects))
        for (number, *_), (played, remembering) in workers.run(work, tasks, jobs, scheduler):
            record(number, everyone, *played)
            again.update(suspects[i] for i in remembering)
    if rows := sorted(again):
        in_order = _only(contest, rows)
        with progress_bar("Evaluating in order", count, progress) as advance:
            for number, part in enumerate(parts):
                record(number, rows, *in_order.play(part))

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


def _only(contest: Playable, rows: list[int]) -> Playable:
    fewer = copy.copy(contest)
    fewer.policies = [contest.policies[row] for row in rows]
    return fewer


def _play(
    contest: Playable, suspects: Playable, task: tuple[int, Any, Any]
) -> tuple[tuple[Floats, Floats], list[int]]:
    """Play a part. Also list the suspects that then play the probe unlike a fresh copy."""
    _, part, probe = task
    if probe is None:
        return contest.play(part), []
    import cloudpickle

    fresh = cloudpickle.loads(cloudpickle.dumps(suspects))
    played = contest.play(part)
    differs = (suspects.play(probe)[0] != fresh.play(probe)[0]).any(axis=1)
    for i, twins in enumerate(zip(suspects.policies, fresh.policies, strict=True)):
        try:
            differs[i] |= len(set(map(cloudpickle.dumps, twins))) > 1
        except Exception:  # it now holds something that cannot be compared
            differs[i] = True
    return played, np.flatnonzero(differs).tolist()
