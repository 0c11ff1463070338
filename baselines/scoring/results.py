"""From a contest of any environment to its results, on any number of workers."""

import copy
import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from baselines.policy import extras
from baselines.progress import progress_bar
from baselines.scoring import workers
from ski_env.plumbing.checks import Floats

PROBE = 32
"""Episodes of the next part on which a worker finds out whether a policy remembers."""


@dataclass
class Result:
    """One policy's score.

    Attributes:
        policy: Its label.
        ratios: The competitive ratio of each episode.
        mean: Their mean.
        ci95: Half the width of the mean's 95% interval; 0 for a single episode.
        worst: The highest ratio seen.
        spent: The money paid over all episodes.
        optimum: The same for OPT.
        gap: The mean over that of the best `bayes`, or of `informed`, in the same call,
            minus 1; or None.
        note: What a fitted policy learned.
    """

    policy: str
    ratios: Floats = field(repr=False)
    mean: float
    ci95: float
    worst: float
    spent: float
    optimum: float
    gap: float | None = None
    note: str = ""

    @property
    def episodes(self) -> int:
        """The number of episodes."""
        return len(self.ratios)

    def as_dict(self) -> dict[str, Any]:
        """Everything but the ratios, as plain data."""
        plain = {key: value for key, value in vars(self).items() if key != "ratios"}
        return {"policy": self.policy, "episodes": self.episodes} | plain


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
    players, count = contest.policies, parts[-1].stop
    ratios, money = np.empty((len(players), count)), np.empty((len(parts), len(players) + 1))
    everyone, again = list(range(len(players))), set[int]()

    def record(number: int, rows: list[int], spent: Floats, opt: Floats) -> None:
        ratios[rows, parts[number].start : parts[number].stop] = spent / opt
        money[number, rows], money[number, -1] = spent.sum(axis=1), opt.sum()
        advance(len(opt))

    elsewhere = jobs != 1 or scheduler is not None
    probes = [part.head(PROBE) if elsewhere else None for part in parts[1:]]
    tasks = list(zip(range(len(parts)), parts, [*probes, None], strict=True))
    with progress_bar("Evaluating", count, progress) as advance:
        work = functools.partial(_play, contest)
        for (number, *_), (played, remembering) in workers.run(work, tasks, jobs, scheduler):
            record(number, everyone, *played)
            again.update(remembering)
    if rows := sorted(again):
        with progress_bar("Evaluating in order", count, progress) as advance:
            for number, part in enumerate(parts):
                record(number, rows, *_only(contest, rows).play(part))

    *totals, optimum = money.sum(axis=0).tolist()
    results = [
        Result(label, own, *mean_and_ci95(own), float(own.max()), total, optimum)
        for label, own, total in zip(labels, ratios, totals, strict=True)
    ]
    yardsticks = [r.mean for r, p in zip(results, players, strict=True) if extras(p).yardstick]
    for result, player in zip(results, players, strict=True):
        result.gap = result.mean / min(yardsticks) - 1 if yardsticks else None
        result.note = extras(player).note
    return results


def _only(contest: Playable, rows: list[int]) -> Playable:
    fewer = copy.copy(contest)
    fewer.policies = [contest.policies[row] for row in rows]
    return fewer


def _play(contest: Playable, task: tuple[int, Any, Any]) -> tuple[tuple[Floats, Floats], list[int]]:
    """Play a part. Also list the policies that then play the probe unlike a fresh copy."""
    _, part, probe = task
    suspects = () if probe is None else enumerate(contest.policies)
    if not (rows := [i for i, policy in suspects if not extras(policy).memoryless]):
        return contest.play(part), []
    import cloudpickle

    used = _only(contest, rows)
    fresh = cloudpickle.loads(cloudpickle.dumps(used))
    played = contest.play(part)
    differs = (used.play(probe)[0] != fresh.play(probe)[0]).any(axis=1)
    for i, twins in enumerate(zip(used.policies, fresh.policies, strict=True)):
        try:
            differs[i] |= len(set(map(cloudpickle.dumps, twins))) > 1
        except Exception:  # it now holds something that cannot be compared
            differs[i] = True
    return played, np.array(rows)[differs].tolist()


def mean_and_ci95(values: Floats) -> tuple[float, float]:
    """The mean, and half the width of its 95% interval by the normal approximation."""
    count, mean = len(values), float(values.mean())
    blocks = (values[i : i + 2**16] for i in range(0, count, 2**16))  # no copy of the whole
    squares = sum(float(np.square(block - mean).sum()) for block in blocks)
    return mean, 1.96 * math.sqrt(squares / count / max(count - 1, 1))
