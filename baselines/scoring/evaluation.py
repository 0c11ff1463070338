"""Scoring policies by their mean competitive ratio on the same episodes."""

import math
from collections.abc import Iterable
from typing import Any

from baselines.policy import Policy, extras, fitted
from baselines.registry import resolve
from baselines.scoring._tally import Result as Result
from baselines.scoring._tally import mean_and_ci95 as mean_and_ci95
from baselines.scoring._tally import tally
from baselines.scoring.playing import Contest, check_billing
from ski_env.checks import InputError, known_arguments, number, whole
from ski_env.setting import ARGUMENTS, Setting
from ski_env.trips import Trips

EPISODES = 10_000
MAX_RATIOS = 10**9
"""The most that episodes times policies may be."""
FIT_SHARE = 0.7
LEAST_ROWS_TO_FIT = 20
"""With fewer past trips, the commands fit nothing unless they are told to."""
OWN_ARGUMENTS = ("episodes", "seed", "billing", "fit_share", "jobs", "scheduler", "progress")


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
        jobs: The number of processes. No result depends on it: a policy that remembers earlier
            episodes is played here, in order.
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
    labels = [label for label, _ in entries]
    return tally(contest, contest.parts(source), labels, jobs, scheduler, progress)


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
    needed = any(extras(policy).needs_fit for policy in players)
    share = FIT_SHARE * needed if fit_share is None else number("fit_share", fit_share, 0, 1)
    first = rows_to_fit(trips, share)
    if first == len(trips) or (needed and not first):
        raise InputError(
            f"Fitting on {share:.0%} of {len(trips):,} rows leaves no rows to "
            f"{'score' if first else 'fit on'}."
        )
    known = setting.without_trips(setting.step)
    if needed:
        known = known.replace(sigma=None, durations=trips[:first]).as_past()
    return known, Trips(trips.days, trips.given_or_medians())[first:]
