"""Scoring policies by their mean competitive ratio on the same episodes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from baselines.optimal import Bayes
from baselines.policy import Policy, fitted
from baselines.progress import progress_bar
from baselines.registry import resolve
from baselines.scoring import workers
from baselines.scoring.playing import Contest, check_billing
from ski_env.checks import Floats, InputError, known_arguments, number, whole
from ski_env.setting import ARGUMENTS, Setting
from ski_env.trips import Trips

EPISODES = 10_000
MAX_RATIOS = 10**9
"""The most that episodes times policies may be."""
FIT_SHARE = 0.7
LEAST_ROWS_TO_FIT = 20
"""With fewer past trips, the commands fit nothing unless they are told to."""
OWN_ARGUMENTS = ("episodes", "seed", "billing", "fit_share", "jobs", "scheduler", "progress")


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
        gap: The mean over that of the best `bayes` in the same call, minus 1; or None.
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


def evaluate(
    policies: Iterable[str | Policy] | str | Policy,
    episodes: int | None = None,
    seed: int = 0,
    *,
    billing: str = "lazy",
    fit_share: float | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
    **arguments: Any,
) -> list[Result]:
    """Score policies on the episodes that the environment deals after `reset(seed=seed)`.

    With `durations`, and neither `episodes` nor `sigma`, it is a backtest: rows are replayed once,
    each with its own prediction or else the median of the rows before it. If a policy has to be
    fitted, that is done on the first rows, and all policies are scored on the rest.

    Args:
        policies: Names for `make`, or policies.
        episodes: How many to draw; 10,000 by default.
        seed: Fixes the episodes and the seeds that the policies get.
        billing: "lazy", or "upfront" to charge a plan as a whole when it is appended.
        fit_share: The share of a backtest's rows to fit on: 0.7 if needed, and otherwise 0.
        jobs: The number of processes. No result depends on it.
        scheduler: The address of a Dask scheduler to use in their place.
        progress: Whether to show a progress bar.
        **arguments: The environment's.

    Returns:
        One result a policy, in order.
    """
    known_arguments("argument", arguments, (*ARGUMENTS, *OWN_ARGUMENTS))
    setting, seed = Setting(**arguments), whole("seed", seed, 0, math.inf)
    upfront = check_billing(billing, setting)
    given = (
        [policies] if isinstance(policies, str) or not isinstance(policies, Iterable) else policies
    )
    entries = [resolve(policy) for policy in given]
    if not entries:
        raise InputError("There is no policy to evaluate.")
    players = [policy for _, policy in entries]

    source: int | Trips
    if setting.trips is not None and is_backtest(setting, episodes):
        known, source = _split(setting, setting.trips, players, fit_share)
        setting = setting.without_trips(setting.step)
    elif fit_share is not None:
        raise InputError("fit_share is for a backtest: durations, without episodes or sigma.")
    else:
        known = setting
        count = EPISODES if episodes is None else episodes
        source = whole("episodes", count, 1, MAX_RATIOS // len(players))
    players = [fitted(policy, known) for policy in players]

    contest = Contest(players, setting, seed, upfront)
    parts = contest.parts(source)
    ratios = np.empty((len(players), parts[-1].stop))
    money = {}
    with progress_bar("Evaluating", parts[-1].stop, progress) as advance:
        for part, (spent, opt) in workers.run(contest.play, parts, jobs, scheduler):
            ratios[:, part.start : part.stop] = spent / opt
            money[part.start] = np.append(spent.sum(axis=1), opt.sum())
            advance(len(opt))
    *totals, optimum = np.sum([money[part.start] for part in parts], axis=0).tolist()

    results = [
        Result(label, own, *mean_and_ci95(own), float(own.max()), total, optimum)
        for (label, _), own, total in zip(entries, ratios, totals, strict=True)
    ]
    yardsticks = [r.mean for r, p in zip(results, players, strict=True) if isinstance(p, Bayes)]
    for result, player in zip(results, players, strict=True):
        result.gap = result.mean / min(yardsticks) - 1 if yardsticks else None
        result.note = getattr(player, "note", "")
    return results


def is_backtest(setting: Setting, episodes: int | None) -> bool:
    """Whether `evaluate` replays the setting's trips, and does not draw from them."""
    return episodes is None and not setting.noisy


def rows_to_fit(trips: Trips, share: float) -> int:
    """How many of the first rows make up this share."""
    return int(share * len(trips) + 1e-9)


def _split(
    setting: Setting, trips: Trips, players: list[Any], fit_share: float | None
) -> tuple[Setting, Trips]:
    """What a backtest's policies may know, and the later rows to score them on."""
    needed = any(getattr(policy, "needs_fit", False) for policy in players)
    share = FIT_SHARE * needed if fit_share is None else number("fit_share", fit_share, 0, 1)
    first = rows_to_fit(trips, share)
    if first == len(trips) or (needed and not first):
        raise InputError(
            f"Fitting on {share:.0%} of {len(trips):,} rows leaves no rows to "
            f"{'score' if first else 'fit on'}."
        )
    known = setting.without_trips(setting.step)
    if needed:
        known = known.replace(sigma=None, durations=trips[:first])
    return known, Trips(trips.days, trips.given_or_medians())[first:]


def mean_and_ci95(values: Floats) -> tuple[float, float]:
    """The mean, and half the width of its 95% interval by the normal approximation."""
    count, mean = len(values), float(values.mean())
    blocks = (values[i : i + 2**16] for i in range(0, count, 2**16))  # no copy of the whole
    squares = sum(float(np.square(block - mean).sum()) for block in blocks)
    return mean, 1.96 * math.sqrt(squares / count / max(count - 1, 1))
