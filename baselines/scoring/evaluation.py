"""Scoring policies by their mean competitive ratio on the same episodes."""

import math
from collections.abc import Iterable, Sized
from typing import Any

from baselines.permits.contest import CalendarContest
from baselines.permits.playing import player
from baselines.policy import Policy, _meant_for, extras, fitted
from baselines.registry import resolve
from baselines.scoring.results import Result as Result
from baselines.scoring.results import mean_and_ci95 as mean_and_ci95
from baselines.scoring.results import tally
from baselines.trip.contest import Contest, check_billing
from ski_env.permits import setting as permits
from ski_env.plumbing.checks import InputError, known_arguments, number, whole
from ski_env.problems import is_scattered
from ski_env.trip.records import Trips
from ski_env.trip.setting import ARGUMENTS, Setting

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

    The problem is scattered days if the scenario is "spells" or returns a calendar, or if there are
    `calendars`. Those are replayed likewise, each with its own forecast or else one learned from
    the calendars before it. Of fewer than 20, none is set aside: `best-single` then takes, for each
    one, the best option on those before it.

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
    known_arguments("argument", arguments, (*ARGUMENTS, "calendars", "forecasts", *OWN_ARGUMENTS))
    scattered, seed = is_scattered(arguments), whole("seed", seed, 0, math.inf)
    own = permits.ARGUMENTS if scattered else ARGUMENTS
    arguments = {key: value for key, value in arguments.items() if key in own or value is not None}
    given = (
        [policies] if isinstance(policies, str) or not isinstance(policies, Iterable) else policies
    )
    entries = [resolve(policy) for policy in given]
    if not entries:
        raise InputError("There is no policy to evaluate.")
    labels = [label for label, _ in entries]
    if scattered:
        if billing != "lazy":
            raise InputError("On scattered days nothing is planned ahead, so billing is lazy.")
        scene = permits.PermitSetting(**arguments)
        played = _on_calendars([player(*e) for e in entries], scene, episodes, seed, fit_share)
        return tally(*played, labels, jobs, scheduler, progress)

    setting, players = Setting(**arguments), [policy for _, policy in entries]
    upfront = check_billing(billing, setting)
    for entry in entries:
        _meant_for("trip", *entry)
    source: int | Trips
    if setting.trips is not None and is_backtest(setting, episodes):
        known, source = _split(setting, setting.trips, players, fit_share)
        setting = setting.without_trips(setting.step)
    elif fit_share is not None:
        raise InputError("fit_share is for a backtest: durations, without episodes or sigma.")
    else:
        known, source = setting, _count(episodes, players)
    players = [fitted(policy, known) for policy in players]

    contest = Contest(players, setting, seed, upfront)
    return tally(contest, contest.parts(source), labels, jobs, scheduler, progress)


def _count(episodes: int | None, players: list[Any]) -> int:
    count = EPISODES if episodes is None else episodes
    return whole("episodes", count, 1, MAX_RATIOS // len(players))


def _on_calendars(
    players: list[Any],
    setting: permits.PermitSetting,
    episodes: int | None,
    seed: int,
    fit_share: float | None,
) -> tuple[CalendarContest, list[Any]]:
    """The contest of fitted policies on scattered days, and its parts."""
    calendars, forecasts = setting.calendars, setting.forecasts
    if calendars is None or forecasts is None or episodes is not None:
        if fit_share is not None:
            raise InputError("fit_share is for a backtest: calendars, without episodes.")
        count = _count(episodes, players)
        contest = CalendarContest([fitted(policy, setting) for policy in players], setting, seed)
        return contest, contest.drawn(count)

    learners = [policy for policy in players if extras(policy).needs_fit]
    must = not all(extras(policy)._walking_forward for policy in learners)
    if fit_share is None:
        fit_share = FIT_SHARE * (must or (bool(learners) and len(calendars) >= LEAST_ROWS_TO_FIT))
    first = _first_scored(calendars, fit_share, must, "calendars")
    rules = setting.listing(None, None)
    earlier = setting.listing(calendars[:first], forecasts[:first]) if first else rules
    players = [
        policy._walking_forward(setting)
        if policy in learners and not first
        else fitted(policy, earlier)
        for policy in players
    ]
    contest = CalendarContest(players, rules, seed)
    return contest, contest.replayed(calendars[first:], forecasts[first:])


def is_backtest(setting: Setting, episodes: int | None) -> bool:
    """Whether `evaluate` replays the setting's trips, and does not draw from them."""
    return episodes is None and not setting.noisy


def rows_to_fit(trips: Sized, share: float) -> int:
    """How many of the first rows make up this share."""
    return int(share * len(trips) + 1e-9)


def _first_scored(rows: Sized, share: float, needed: bool, kind: str = "rows") -> int:
    """How many rows a backtest sets aside. `needed` says that it must be some."""
    first = rows_to_fit(rows, number("fit_share", share, 0, 1))
    if first == len(rows) or (needed and not first):
        raise InputError(
            f"Fitting on {share:.0%} of {len(rows):,} {kind} leaves no {kind} to "
            f"{'score' if first else 'fit on'}."
        )
    return first


def _split(
    setting: Setting, trips: Trips, players: list[Any], fit_share: float | None
) -> tuple[Setting, Trips]:
    """What a backtest's policies may know, and the later rows to score them on."""
    needed = any(extras(policy).needs_fit for policy in players)
    first = _first_scored(trips, FIT_SHARE * needed if fit_share is None else fit_share, needed)
    known = setting.without_trips(setting.step)
    if needed:
        known = known.replace(sigma=None, durations=trips[:first]).as_past()
    return known, Trips(trips.days, trips.given_or_medians())[first:]
